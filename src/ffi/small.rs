//! The planners for small parts.

use core::ffi::c_void;

use super::error::{answer, in_place};
use super::options::geoplace_options;
use super::plan::geoplace_result;
use super::pointer::Pointers;
use super::problem::geoplace_problem;
use crate::plan::small;
use crate::{Budget, Error, Outcome, Problem, Stretch, Workspace};

/// The bytes that `geoplace_plan_small` needs.
#[unsafe(no_mangle)]
pub extern "C" fn geoplace_plan_small_workspace_size(
    sites: u32,
    files: u32,
    rule_count: usize,
) -> usize {
    small::workspace_size(sites as usize, files as usize, rule_count)
}

/// `geoplace_plan` without its proof, for parts with little flash and RAM. Its plans keep every limit
/// and rule, but its bound is a simple one and its slot prices are 0. Where `geoplace_plan` needs a
/// search to prove that there is no plan, this is undecided. It ends by itself, and takes no
/// notice of `gap`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn geoplace_plan_small(
    problem: *const geoplace_problem,
    options: *const geoplace_options,
    workspace: *mut c_void,
    workspace_size: usize,
    result: *mut geoplace_result,
) -> i32 {
    // SAFETY: the caller's contract.
    unsafe { plan_by(small::plan, problem, options, workspace, workspace_size, result) }
}

/// The bytes that `geoplace_plan_small_prove` needs.
#[unsafe(no_mangle)]
pub extern "C" fn geoplace_plan_small_prove_workspace_size(
    sites: u32,
    files: u32,
    rule_count: usize,
) -> usize {
    small::prove_workspace_size(sites as usize, files as usize, rule_count)
}

/// `geoplace_plan_small`, and then a compact exact search, which proves the least stretch, the least
/// cost or that there is no plan. It is meant for up to about 20 sites and 100 files. Among equally good
/// plans it does not look for the fewest moves, and its witness of a search is `GEOPLACE_WITNESS_SEARCH`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn geoplace_plan_small_prove(
    problem: *const geoplace_problem,
    options: *const geoplace_options,
    workspace: *mut c_void,
    workspace_size: usize,
    result: *mut geoplace_result,
) -> i32 {
    // SAFETY: the caller's contract.
    unsafe { plan_by(small::prove, problem, options, workspace, workspace_size, result) }
}

/// Converts the arguments of a call of `planner`, and its outcome.
#[inline(always)] // One frame fewer under a search.
unsafe fn plan_by<'w>(
    planner: impl FnOnce(
        &Problem<'_>,
        Stretch,
        &mut Budget<'_>,
        Workspace<'w>,
    ) -> Result<Outcome<'w>, Error>,
    problem: *const geoplace_problem,
    options: *const geoplace_options,
    workspace: *mut c_void,
    workspace_size: usize,
    result: *mut geoplace_result,
) -> i32 {
    // SAFETY: the caller's contract.
    answer(|| unsafe {
        let (pointers, workspace) = Pointers::lend(workspace, workspace_size)?;
        let (problem, options) = (&pointers.problem(problem), &pointers.options(options));
        let (problem, options) = (in_place(problem)?, in_place(options)?);
        let result = pointers.output(result)?;
        options.with_budget(|budget| {
            let outcome = planner(problem, options.stretch()?, budget, workspace);
            result.set_outcome(in_place(&outcome)?, problem.weight(), budget);
            Ok(())
        })
    })
}
