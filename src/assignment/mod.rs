//! The Hungarian method: pairs rows with columns at the least total cost.

mod outcome;

pub use outcome::{Assignment, Outcome, UNASSIGNED, Witness};

use crate::model::sort;
use crate::workspace::Size;
use crate::{Budget, Error, Input, Workspace};
use outcome::Dual;

/// The cost of a pair that may not be assigned. Every other `i64` is an ordinary cost.
pub const FORBIDDEN: i64 = i64::MAX;

/// The most rows, and the most columns, that a matrix may have.
pub const MAX_SIDE: usize = 1 << 24;

/// The workspace that [`solve`] is meant to have, in bytes.
pub const fn workspace_size(rows: usize, columns: usize) -> usize {
    min_workspace_size(rows, columns)
}

/// The least workspace that [`solve`] accepts, linear in the sides. Below [`workspace_size`] a
/// large solve is slower, but its result is the same.
pub const fn min_workspace_size(rows: usize, columns: usize) -> usize {
    size(rows, columns).buffer()
}

/// What [`solve`] must be able to take from its workspace.
pub(crate) const fn size(rows: usize, columns: usize) -> Size {
    let long = if rows > columns { rows } else { columns };
    let results = Size::ZERO.and::<u32>(rows).and::<u32>(columns);
    let duals = Size::ZERO.and::<Dual>(rows).and::<Dual>(columns);
    results.plus(duals).and::<Dual>(long).and::<u32>(long).and::<u32>(long)
}

/// Gives every row a column of its own (or, with more rows than columns, every column a row) at
/// the least total cost. `costs[row * columns + column]` is a pair's cost, or [`FORBIDDEN`].
///
/// # Errors
///
/// `costs` is not `rows * columns` long, a side is over [`MAX_SIDE`], or the workspace is below
/// [`min_workspace_size`].
pub fn solve<'w>(
    costs: &[i64],
    rows: usize,
    columns: usize,
    budget: &mut Budget<'_>,
    mut workspace: Workspace<'w>,
) -> Result<Outcome<'w>, Error> {
    if rows.max(columns) > MAX_SIDE {
        return Err(Error::Unsupported(Input::Costs));
    }
    if rows.checked_mul(columns) != Some(costs.len()) {
        return Err(Error::Length(Input::Costs));
    }
    let tall = rows > columns;
    let (short, long) = (rows.min(columns), rows.max(columns));
    let cost = |i: usize, j: usize| costs[if tall { j * columns + i } else { i * columns + j }];
    let column_of = workspace.filled(short, UNASSIGNED)?;
    let row_of = workspace.filled(long, UNASSIGNED)?;
    let row_duals = workspace.take::<Dual>(short)?;
    let column_duals = workspace.take::<Dual>(long)?;
    let distance = workspace.take::<Dual>(long)?;
    let from = workspace.take::<u32>(long)?;
    let order = workspace.take::<u32>(long)?;
    let get = i128::from_ne_bytes;

    for start in 0..short {
        distance.fill(i128::MAX.to_ne_bytes());
        order.iter_mut().zip(0..).for_each(|(slot, column)| *slot = column);
        let (mut row, mut offset, mut done) = (start, 0, 0);
        let (mut column, least) = loop {
            if budget.spend(long).is_err() {
                return Ok(Outcome::Undecided);
            }
            let (mut least, mut at) = (i128::MAX, done);
            for (place, &j) in order.iter().enumerate().skip(done) {
                let j = j as usize;
                let through = i128::from(cost(row, j)) - get(column_duals[j]) + offset;
                if cost(row, j) != FORBIDDEN && through < get(distance[j]) {
                    (distance[j], from[j]) = (through.to_ne_bytes(), row as u32);
                }
                if get(distance[j]) < least {
                    (least, at) = (get(distance[j]), place);
                }
            }
            if least == i128::MAX {
                let (few, many) = (&mut order[..done], &mut from[..=done]);
                many.iter_mut().zip(&*few).for_each(|(row, &j)| *row = row_of[j as usize]);
                many[done] = start as u32;
                sort::by_key(few, |index| index);
                sort::by_key(many, |index| index);
                let (rows, columns) = if tall { (few, many) } else { (many, few) };
                return Ok(Outcome::Impossible(Witness { rows, columns }));
            }
            order.swap(done, at);
            let column = order[done] as usize;
            if row_of[column] == UNASSIGNED {
                break (column, least);
            }
            done += 1;
            row = row_of[column] as usize;
            offset = least - i128::from(cost(row, column)) + get(column_duals[column]);
        };
        for &j in &order[..done] {
            let j = j as usize;
            column_duals[j] = (get(column_duals[j]) + get(distance[j]) - least).to_ne_bytes();
        }
        loop {
            let row = from[column];
            row_of[column] = row;
            column = core::mem::replace(&mut column_of[row as usize], column as u32) as usize;
            if row as usize == start {
                break;
            }
        }
    }

    let mut total = 0;
    for (row, &column) in column_of.iter().enumerate() {
        let paid = i128::from(cost(row, column as usize));
        row_duals[row] = (paid - get(column_duals[column as usize])).to_ne_bytes();
        total += paid;
    }
    let (column_of, row_of) = if tall { (row_of, column_of) } else { (column_of, row_of) };
    let (row_duals, column_duals) =
        if tall { (column_duals, row_duals) } else { (row_duals, column_duals) };
    Ok(Outcome::Optimal(Assignment { column_of, row_of, total, row_duals, column_duals }))
}
