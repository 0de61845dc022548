//! The search for the best plan.
//!
//! [`plan`] finds and proves the best plain placement. [`paper`] is the paper's method step by step,
//! [`coded`] lets slots mix files, and [`conflict`] says which rules stand in the way of any plan.
//! [`resume`] is the search of [`plan`], a slice at a time, and [`small`] does without the proof.

/// Declares modules of unit tests, which [`resume`] leaves out of its copy.
macro_rules! unit_tests {
    ($module:item) => {
        #[cfg(test)]
        $module
    };
}

mod assemble;
mod chains;
pub mod coded;
pub mod conflict;
mod construct;
mod context;
mod formulation;
mod ideal;
mod improve;
mod incumbent;
mod memory;
mod neighbourhood;
mod outcome;
pub mod paper;
mod prove;
pub mod resume;
mod search;
pub mod small;
mod solve;
pub mod store;
mod tuning;
mod unpaused;
mod witness;

pub use outcome::{Outcome, Plan, Witness};

/// Plans for a [`Bulk`](crate::Bulk): millions of files, on every core.
pub mod bulk {
    pub use super::store::bulk::{FEW_FILES, Outcome, Plan, Witness, plan, workspace_size};
}

use bisync2::synchronous::*;
use search::Goal;
use solve::solve;

// The search's modules find one another, and these, through `planner`: it is this module or `resume`'s.
use crate::plan as planner;
use crate::workspace::Space;
use crate::{Budget, Error, MAX_CELLS, MAX_FILES, MAX_SITES, Problem, Stretch, Workspace};

/// The workspace that [`plan`] is meant to have, in bytes, with `rules` entries in
/// [`Rules::list`](crate::Rules::list). Past the crate's limits it is `usize::MAX`.
pub const fn workspace_size(sites: usize, files: usize, rules: usize) -> usize {
    if !within_limits(sites, files) {
        return usize::MAX;
    }
    assemble::full_size(sites, files, rules).buffer()
}

/// The least workspace that [`plan`] accepts. Below [`workspace_size`] the search is slower, or
/// leaves its plan unproven, but is never wrong.
pub const fn min_workspace_size(sites: usize, files: usize, rules: usize) -> usize {
    if !within_limits(sites, files) {
        return usize::MAX;
    }
    assemble::least_buffer(sites, files, rules)
}

const fn within_limits(sites: usize, files: usize) -> bool {
    sites > 0
        && sites <= MAX_SITES
        && files > 0
        && files <= MAX_FILES
        && sites.saturating_mul(files) <= MAX_CELLS
}

/// Finds the plan of least cost within the limits that `stretch` sets, and proves it.
///
/// When the budget runs out, the best plan so far is returned with the best bound so far.
/// [`Budget::ended`] then says what ended the search.
///
/// # Errors
///
/// The stretch is below 1, or the workspace is below [`min_workspace_size`].
#[inline(always)] // One frame fewer under a search.
pub fn plan<'w>(
    problem: &Problem<'_>,
    stretch: Stretch,
    budget: &mut Budget<'_>,
    workspace: Workspace<'w>,
) -> Result<Outcome<'w>, Error> {
    solve(problem, stretch, Goal::BestPlan, budget, workspace)
}

/// As [`plan`], but stops at the first plan within the limits.
pub(crate) fn feasible<'w>(
    problem: &Problem<'_>,
    stretch: Stretch,
    budget: &mut Budget<'_>,
    workspace: Workspace<'w>,
) -> Result<Outcome<'w>, Error> {
    solve(problem, stretch, Goal::AnyPlan, budget, workspace)
}
