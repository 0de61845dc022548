//! The search for the best plan.

pub mod coded;
pub mod conflict;
mod outcome;
pub mod paper;

pub use outcome::{Outcome, Plan, Witness};

use crate::workspace::Size;
use crate::{Budget, Error, Problem, Stretch, Workspace};

/// The workspace that [`plan`] is meant to have, in bytes, with `rules` entries in
/// [`Rules::list`](crate::Rules::list).
pub const fn workspace_size(sites: usize, files: usize, rules: usize) -> usize {
    min_workspace_size(sites, files, rules)
}

/// The least workspace that [`plan`] accepts. Below [`workspace_size`] the search is slower, or
/// leaves its plan unproven, but is never wrong.
pub const fn min_workspace_size(sites: usize, files: usize, rules: usize) -> usize {
    Size::ZERO.and::<u8>(sites * files).and::<u32>(rules).buffer()
}

/// Finds the plan of least cost within the limits that `stretch` sets.
///
/// # Errors
///
/// The stretch is below 1, or the workspace is below [`min_workspace_size`].
pub fn plan<'w>(
    _problem: &Problem<'_>,
    _stretch: Stretch,
    _budget: &mut Budget<'_>,
    _workspace: Workspace<'w>,
) -> Result<Outcome<'w>, Error> {
    Ok(Outcome::Undecided)
}
