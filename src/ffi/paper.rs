//! `geoplace_paper_solution`: the paper's method in one call.

use core::ffi::c_void;

use super::options::geoplace_options;
use super::plan::geoplace_outcome;
use super::pointer::Pointers;
use super::problem::geoplace_problem;
use super::status::{geoplace_status, in_place, status};
use super::versioned::Versioned;
use crate::plan::paper::{self, Outcome};

/// What `geoplace_plan_paper` ends with. Without a placement, the other fields are 0 or NULL.
#[repr(C)]
pub struct geoplace_paper_solution {
    pub struct_size: u32,
    /// A `geoplace_outcome`, among the placements admissible on some nearest-neighbour graph. With
    /// ties or capacities above 1, `geoplace_plan` may meet every floor where none of those does.
    pub outcome: u32,
    /// `[sites][files]`
    pub placement: *const u8,
    /// `[sites][files]`
    pub coloring: *const u8,
    /// `[files]`: the file of each color.
    pub file_of: *const u32,
    pub cost: u64,
    /// The number of colorings that were given their best assignment.
    pub colorings: u64,
}

// SAFETY: it holds only numbers and raw pointers, the widest last.
unsafe impl Versioned for geoplace_paper_solution {}

impl From<&Outcome<'_>> for geoplace_paper_solution {
    fn from(outcome: &Outcome<'_>) -> Self {
        let without = |outcome: geoplace_outcome| Self { outcome: outcome as u32, ..Self::DEFAULT };
        match outcome {
            Outcome::Solved(best) => Self {
                struct_size: 0,
                outcome: geoplace_outcome::of_plan(best.optimal),
                placement: best.placement.as_ptr(),
                coloring: best.coloring.table().as_ptr(),
                file_of: best.file_of.as_ptr(),
                cost: best.cost,
                colorings: best.colorings,
            },
            Outcome::NotColorable => without(geoplace_outcome::Impossible),
            Outcome::Undecided => without(geoplace_outcome::Undecided),
        }
    }
}

/// The bytes that `geoplace_plan_paper` needs.
#[unsafe(no_mangle)]
pub extern "C" fn geoplace_plan_paper_workspace_size(sites: u32, files: u32) -> usize {
    paper::workspace_size(sites as usize, files as usize)
}

/// Finds the best assignment over every coloring. It takes no rules, and of `options` only the budget.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn geoplace_plan_paper(
    problem: *const geoplace_problem,
    options: *const geoplace_options,
    workspace: *mut c_void,
    workspace_size: usize,
    solution: *mut geoplace_paper_solution,
) -> geoplace_status {
    // SAFETY: the caller's contract.
    status(|| unsafe {
        let (pointers, workspace) = Pointers::lend(workspace, workspace_size)?;
        let (problem, options) = (&pointers.problem(problem), &pointers.options(options));
        let (problem, options) = (in_place(problem)?, in_place(options)?);
        let output = pointers.output(solution)?;
        let outcome = options.with_budget(|budget| paper::solve(problem, budget, workspace));
        output.set(in_place(&outcome)?.into());
        Ok(())
    })
}
