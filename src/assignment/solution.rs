//! From the end of a search to the caller's answer and its proof.

use super::lane::{Lane, Wide};
use super::matrix::Matrix;
use super::{Assignment, FORBIDDEN, Outcome, UNASSIGNED, Witness};
use crate::{Budget, Error, Workspace};

/// The tables that outlive a search, in the orientation of its [`Matrix`].
pub(super) struct Solution<'w> {
    /// It has room for the rows that pad a wide matrix.
    pub(super) column_of: &'w mut [u32],
    pub(super) row_of: &'w mut [u32],
    pub(super) column_duals: &'w mut [Wide],
    row_duals: &'w mut [Wide],
}

impl<'w> Solution<'w> {
    #[inline]
    pub(super) fn new(matrix: Matrix<'_>, workspace: &mut Workspace<'w>) -> Result<Self, Error> {
        Ok(Self {
            column_of: workspace.filled(matrix.columns, UNASSIGNED)?,
            row_of: workspace.filled(matrix.columns, UNASSIGNED)?,
            column_duals: workspace.take(matrix.columns)?,
            row_duals: workspace.take(matrix.rows)?,
        })
    }

    /// Every row has a column by now, though it may be a forbidden one.
    pub(super) fn into_outcome(
        self,
        matrix: Matrix<'_>,
        budget: &mut Budget<'_>,
        workspace: Workspace<'w>,
    ) -> Result<Outcome<'w>, Error> {
        let Self { column_of, row_of, column_duals, row_duals } = self;
        let column_of = &column_of[..matrix.rows];
        row_of
            .iter_mut()
            .filter(|row| **row as usize >= matrix.rows)
            .for_each(|row| *row = UNASSIGNED);

        let mut total = 0;
        for (row, (&column, dual)) in column_of.iter().zip(&mut *row_duals).enumerate() {
            let cost = matrix.cost(row, column as usize);
            if cost == FORBIDDEN {
                return witness(matrix, row, row_of, budget, workspace);
            }
            *dual = Wide::narrow(cost.into()) - column_duals[column as usize];
            total += i128::from(cost);
        }
        let (column_of, row_of) = oriented(matrix, column_of, row_of);
        let (row_duals, column_duals) = oriented(matrix, row_duals, column_duals);
        Ok(Outcome::Optimal(Assignment { column_of, row_of, total, row_duals, column_duals }))
    }
}

/// Collects all that `stranded` can reach by allowed pairs, each column leading on to its row.
///
/// The search used as few forbidden pairs as can be. So each column reached is held by an allowed
/// pair, or shifting the rows along the way would have saved one.
fn witness<'w>(
    matrix: Matrix<'_>,
    stranded: usize,
    row_of: &[u32],
    budget: &mut Budget<'_>,
    mut workspace: Workspace<'w>,
) -> Result<Outcome<'w>, Error> {
    let rows = workspace.filled(matrix.rows, stranded as u32)?;
    let columns = workspace.filled(matrix.columns, UNASSIGNED)?;
    let (mut scanned, mut count) = (0, 1);
    while scanned < count {
        if budget.spend(matrix.columns).is_err() {
            return Ok(Outcome::Undecided);
        }
        for (column, reached) in columns.iter_mut().enumerate() {
            if *reached == UNASSIGNED && matrix.cost(rows[scanned] as usize, column) != FORBIDDEN {
                (*reached, rows[count]) = (column as u32, row_of[column]);
                count += 1;
            }
        }
        scanned += 1;
    }
    crate::model::sort::by_key(&mut rows[..count], |row| row);
    crate::model::sort::by_key(columns, |column| column);
    let (rows, columns) = oriented(matrix, &rows[..count], &columns[..count - 1]);
    Ok(Outcome::Impossible(Witness { rows, columns }))
}

/// Turns a table for the search's rows and one for its columns into those for the caller's.
fn oriented<'w, T>(matrix: Matrix<'_>, rows: &'w [T], columns: &'w [T]) -> (&'w [T], &'w [T]) {
    if matrix.transposed { (columns, rows) } else { (rows, columns) }
}
