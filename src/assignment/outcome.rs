//! What a solve ends with.

use super::lane::{Lane, Wide};

/// Marks a row or column that has no partner.
pub const UNASSIGNED: u32 = u32::MAX;

/// How a solve ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome<'w> {
    /// A complete assignment of least total cost.
    Optimal(Assignment<'w>),
    /// The forbidden pairs leave no complete assignment.
    Impossible(Witness<'w>),
    /// The budget ran out first.
    Undecided,
}

impl<'w> Outcome<'w> {
    /// The assignment, if there is one.
    pub const fn assignment(self) -> Option<Assignment<'w>> {
        match self {
            Self::Optimal(assignment) => Some(assignment),
            _ => None,
        }
    }
}

/// A complete assignment of least total cost, and the dual values that prove it least.
///
/// The proof: no allowed pair costs less than its row's dual plus its column's, no dual on the
/// longer side of a rectangular matrix is positive, and all the duals add up to `total`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Assignment<'w> {
    /// The column of each row, or [`UNASSIGNED`] for the spare rows of a tall matrix.
    pub column_of: &'w [u32],
    /// The row of each column, or [`UNASSIGNED`] for the spare columns of a wide matrix.
    pub row_of: &'w [u32],
    /// The sum of the assigned pairs' costs.
    pub total: i128,
    pub(super) row_duals: &'w [Wide],
    pub(super) column_duals: &'w [Wide],
}

impl<'w> Assignment<'w> {
    /// The dual value of each row.
    pub fn row_duals(&self) -> impl ExactSizeIterator<Item = i128> + Clone + use<'w> {
        self.row_duals.iter().copied().map(Wide::widen)
    }

    /// The dual value of each column.
    pub fn column_duals(&self) -> impl ExactSizeIterator<Item = i128> + Clone + use<'w> {
        self.column_duals.iter().copied().map(Wide::widen)
    }
}

/// Why no complete assignment exists: a set that breaks Hall's condition.
///
/// These rows are allowed only these columns, which are one fewer. In a matrix with more rows than
/// columns it is the other way round: these columns are allowed only these rows, one fewer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Witness<'w> {
    /// The rows, in rising order.
    pub rows: &'w [u32],
    /// The columns, in rising order.
    pub columns: &'w [u32],
}
