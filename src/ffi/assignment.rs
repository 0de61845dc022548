//! `geoplace_assignment`: the Hungarian method.

use core::ffi::c_void;

use super::error::answer;
use super::options::geoplace_options;
use super::plan::geoplace_status;
use super::pointer::{Pointers, cells};
use super::versioned::{Versioned, end_of};
use crate::assignment::{self, Outcome};
use crate::workspace::Size;

/// `high * 2^64 + low`. A value that fits in 64 bits is `(int64_t)low`.
#[repr(C)]
pub struct geoplace_int128 {
    pub low: u64,
    pub high: i64,
}

/// What `geoplace_assign` ends with. Fields that do not apply to the status are 0 or NULL.
#[repr(C)]
pub struct geoplace_assignment {
    pub struct_size: u32,
    /// A `geoplace_status`: optimal, impossible or undecided.
    pub status: u32,
    /// `[rows]`
    pub column_of: *const u32,
    /// `[columns]`
    pub row_of: *const u32,
    /// `[rows]` and `[columns]`: the proof. No allowed pair costs less than its two duals, none on
    /// the longer side of a rectangular matrix is positive, and they add up to `total`.
    pub row_duals: *const geoplace_int128,
    pub column_duals: *const geoplace_int128,
    /// Why it is impossible: these rows are allowed only these columns, which are one fewer. With
    /// more rows than columns it is the other way round.
    pub witness_rows: *const u32,
    pub witness_row_count: usize,
    pub witness_columns: *const u32,
    pub witness_column_count: usize,
    /// The sum of the assigned pairs' costs.
    pub total: geoplace_int128,
}

// SAFETY: it holds only numbers and raw pointers, the widest last.
unsafe impl Versioned for geoplace_assignment {
    const FIRST_SIZE: usize = end_of!(total);
}

/// A [`geoplace_int128`], as the workspace holds it.
type Halves = [u64; 2];

impl geoplace_assignment {
    /// `duals` has room for those of the rows and then those of the columns.
    fn new(outcome: &Outcome<'_>, duals: &mut [Halves]) -> Self {
        match outcome {
            Outcome::Optimal(best) => {
                let values = best.row_duals().chain(best.column_duals());
                for (halves, dual) in duals.iter_mut().zip(values) {
                    *halves = [dual as u64, (dual >> 64) as u64];
                }
                Self {
                    status: geoplace_status::Optimal as u32,
                    column_of: best.column_of.as_ptr(),
                    row_of: best.row_of.as_ptr(),
                    row_duals: duals.as_ptr().cast(),
                    column_duals: duals.as_ptr().wrapping_add(best.column_of.len()).cast(),
                    total: geoplace_int128 {
                        low: best.total as u64,
                        high: (best.total >> 64) as i64,
                    },
                    ..Self::DEFAULT
                }
            }
            Outcome::Impossible(witness) => Self {
                status: geoplace_status::Impossible as u32,
                witness_rows: witness.rows.as_ptr(),
                witness_row_count: witness.rows.len(),
                witness_columns: witness.columns.as_ptr(),
                witness_column_count: witness.columns.len(),
                ..Self::DEFAULT
            },
            Outcome::Undecided => Self::DEFAULT,
        }
    }
}

fn dual_count(rows: u32, columns: u32) -> usize {
    (rows as usize).saturating_add(columns as usize)
}

fn with_duals(size: usize, rows: u32, columns: u32) -> usize {
    size.saturating_add(Size::ZERO.and::<Halves>(dual_count(rows, columns)).bytes())
}

/// The bytes that `geoplace_assign` is meant to have.
#[unsafe(no_mangle)]
pub extern "C" fn geoplace_assign_workspace_size(rows: u32, columns: u32) -> usize {
    with_duals(assignment::workspace_size(rows as usize, columns as usize), rows, columns)
}

/// The fewest that it accepts, linear in the sides. A large solve is then slower, but ends the same.
#[unsafe(no_mangle)]
pub extern "C" fn geoplace_assign_min_workspace_size(rows: u32, columns: u32) -> usize {
    with_duals(assignment::min_workspace_size(rows as usize, columns as usize), rows, columns)
}

/// Gives every row of `costs[rows][columns]` a column of its own (or, with more rows than columns,
/// every column a row) at the least total cost. Each side is from 0 to 2^24. Of `options`, only the
/// budget counts.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn geoplace_assign(
    costs: *const i64,
    rows: u32,
    columns: u32,
    options: *const geoplace_options,
    workspace: *mut c_void,
    workspace_size: usize,
    assignment: *mut geoplace_assignment,
) -> i32 {
    // SAFETY: the caller's contract.
    answer(|| unsafe {
        let (pointers, mut workspace) = Pointers::lend(workspace, workspace_size)?;
        let costs = pointers.table(costs, cells(rows, columns))?;
        let options = pointers.options(options)?;
        let output = pointers.output(assignment)?;
        let duals = workspace.take::<Halves>(dual_count(rows, columns))?;
        let outcome = options.with_gapless_budget(|budget| {
            assignment::assign(costs, rows as usize, columns as usize, budget, workspace)
        })?;
        output.set(geoplace_assignment::new(&outcome, duals));
        Ok(())
    })
}
