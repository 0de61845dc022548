//! The Hungarian method: pairs rows with columns at the least total cost.
//!
//! It takes O(k³) steps at worst, uses integers alone, and proves its answer either way: with dual
//! values, or with a set of rows that has too few columns. Ties are broken alike on every target.
//!
//! ```
//! use geoplace::assignment::{self, FORBIDDEN};
//! use geoplace::{Budget, Workspace};
//!
//! let costs = [
//!     4, 2, 3,
//!     2, 0, FORBIDDEN,
//! ];
//! let mut buffer = [0; assignment::workspace_size(2, 3)];
//! let workspace = Workspace::new(&mut buffer);
//! let outcome = assignment::assign(&costs, 2, 3, &mut Budget::unlimited(), workspace)?;
//!
//! let best = outcome.assignment().expect("each row can have a column");
//! assert_eq!((best.column_of, best.total), (&[2, 1][..], 3));
//! assert_eq!(best.row_duals().chain(best.column_duals()).sum::<i128>(), 3);
//! # Ok::<(), geoplace::Error>(())
//! ```

// A target without SSE must leave the vector registers alone. SGX and Miri have no `cpuid`.
#[cfg(all(target_arch = "x86_64", target_feature = "sse2", not(any(target_env = "sgx", miri))))]
mod avx2;
mod kernel;
mod lane;
mod matrix;
mod outcome;
mod search;
mod solution;
#[cfg(test)]
mod tests;

pub use outcome::{Assignment, Outcome, UNASSIGNED, Witness};

use crate::workspace::Size;
use crate::{Budget, Error, Input, Workspace};
use kernel::{Kernel, Portable};
use lane::{Lane, Wide};
use matrix::{Matrix, Range};
use search::Search;
use solution::Solution;

/// The cost of a pair that may not be assigned. Every other `i64` is an ordinary cost.
pub const FORBIDDEN: i64 = i64::MAX;

/// The most rows, and the most columns, that a matrix may have.
pub const MAX_SIDE: usize = 1 << 24;

/// A microcontroller keeps one copy of the search in flash: the one that takes any costs.
const NARROWS: bool = !cfg!(all(target_os = "none", not(target_pointer_width = "64")));

/// The workspace that [`assign`] is meant to have, in bytes: it has room for a copy of the costs.
pub const fn workspace_size(rows: usize, columns: usize) -> usize {
    size(rows, columns).and::<i64>(rows.saturating_mul(columns)).buffer()
}

/// The least workspace that [`assign`] accepts, linear in the sides. Below [`workspace_size`] a
/// solve is slower, but its result and its steps are the same.
pub const fn min_workspace_size(rows: usize, columns: usize) -> usize {
    size(rows, columns).buffer()
}

/// What [`assign`] must be able to take from its workspace.
pub(crate) const fn size(rows: usize, columns: usize) -> Size {
    let longer = if rows > columns { rows } else { columns };
    let partners = Size::ZERO.and::<u32>(longer).and::<u32>(longer);
    partners.and::<Wide>(rows).and::<Wide>(columns).plus(search::size(longer))
}

/// Gives every row a column of its own (or, with more rows than columns, every column a row) at
/// the least total cost. `costs[row * columns + column]` is a pair's cost, or [`FORBIDDEN`].
///
/// It spends one step of the budget for each cost that it scans.
///
/// # Errors
///
/// `costs` is not `rows * columns` long, a side is over [`MAX_SIDE`], or the workspace is below
/// [`min_workspace_size`].
pub fn assign<'w>(
    costs: &[i64],
    rows: usize,
    columns: usize,
    budget: &mut Budget<'_>,
    workspace: Workspace<'w>,
) -> Result<Outcome<'w>, Error> {
    if rows.max(columns) > MAX_SIDE {
        return Err(Error::Unsupported(Input::Costs));
    }
    if rows.checked_mul(columns) != Some(costs.len()) {
        return Err(Error::Length(Input::Costs));
    }
    if workspace.free() < size(rows, columns).bytes() {
        return Err(Error::Workspace);
    }
    let matrix = Matrix::new(costs, rows, columns);
    #[cfg(all(
        target_arch = "x86_64",
        target_feature = "sse2",
        not(any(target_env = "sgx", miri))
    ))]
    if let Some(kernel) = avx2::for_cells(costs.len()) {
        return solve_with(kernel, matrix, budget, workspace);
    }
    solve_with(Portable, matrix, budget, workspace)
}

/// Solves in the narrowest lanes that the costs allow.
fn solve_with<'w>(
    kernel: impl Kernel<i32> + Kernel<i64>,
    matrix: Matrix<'_>,
    budget: &mut Budget<'_>,
    workspace: Workspace<'w>,
) -> Result<Outcome<'w>, Error> {
    let Ok(range) = matrix.range(kernel, budget) else {
        return Ok(Outcome::Undecided);
    };
    if NARROWS && range.magnitude <= i32::LIMIT {
        solve_in::<i32>(kernel, matrix, &range, budget, workspace)
    } else if NARROWS && range.magnitude <= i64::LIMIT {
        solve_in::<i64>(kernel, matrix, &range, budget, workspace)
    } else {
        solve_in::<Wide>(Portable, matrix, &range, budget, workspace)
    }
}

fn solve_in<'w, T: Lane>(
    kernel: impl Kernel<T>,
    matrix: Matrix<'_>,
    range: &Range,
    budget: &mut Budget<'_>,
    mut workspace: Workspace<'w>,
) -> Result<Outcome<'w>, Error> {
    let mut solution = Solution::new(matrix, &mut workspace)?;
    if matrix.rows > 0 {
        let Solution { column_of, row_of, column_duals, .. } = &mut solution;
        let mut search =
            Search::new(kernel, matrix, range, column_of, row_of, workspace.scratch())?;
        if search.run(budget).is_err() {
            return Ok(Outcome::Undecided);
        }
        search.write_duals(column_duals);
    }
    solution.into_outcome(matrix, budget, workspace)
}
