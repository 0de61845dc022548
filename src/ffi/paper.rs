//! `geoplace_paper_plan`: the paper's method in one call.

use core::ffi::c_void;

use super::error::{answer, in_place};
use super::options::geoplace_options;
use super::plan::geoplace_status;
use super::pointer::Pointers;
use super::problem::geoplace_problem;
use super::versioned::{Versioned, end_of};
use crate::plan::paper::{self, Outcome};

/// What `geoplace_plan_paper` ends with. Without a placement, the other fields are 0 or NULL.
#[repr(C)]
pub struct geoplace_paper_plan {
    pub struct_size: u32,
    /// A `geoplace_status`, among the placements admissible on some nearest-neighbour graph. With
    /// ties or capacities above 1, `geoplace_plan` may meet every floor where none of those does.
    pub status: u32,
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
unsafe impl Versioned for geoplace_paper_plan {
    const FIRST_SIZE: usize = end_of!(colorings);
}

impl From<&Outcome<'_>> for geoplace_paper_plan {
    fn from(outcome: &Outcome<'_>) -> Self {
        let without = |status: geoplace_status| Self { status: status as u32, ..Self::DEFAULT };
        match outcome {
            Outcome::Plan(best) => Self {
                struct_size: 0,
                status: geoplace_status::of_plan(best.optimal),
                placement: best.placement.as_ptr(),
                coloring: best.coloring.table().as_ptr(),
                file_of: best.file_of.as_ptr(),
                cost: best.cost,
                colorings: best.colorings,
            },
            Outcome::Impossible => without(geoplace_status::Impossible),
            Outcome::Undecided => without(geoplace_status::Undecided),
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
    solution: *mut geoplace_paper_plan,
) -> i32 {
    // SAFETY: the caller's contract.
    answer(|| unsafe {
        let (pointers, workspace) = Pointers::lend(workspace, workspace_size)?;
        let (problem, options) = (&pointers.problem(problem), &pointers.options(options));
        let (problem, options) = (in_place(problem)?, in_place(options)?);
        let output = pointers.output(solution)?;
        let outcome = options.with_gapless_budget(|budget| paper::plan(problem, budget, workspace));
        output.set(in_place(&outcome)?.into());
        Ok(())
    })
}
