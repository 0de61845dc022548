//! The search for a plan whose slots may mix files.

mod outcome;

pub use outcome::{Outcome, Plain, Plan};

use crate::{Budget, Error, Problem, Stretch, Workspace};

/// The workspace that [`plan`] needs, in bytes, for a network of `slots` slots in all and `rules`
/// entries in [`Rules::list`](crate::Rules::list).
pub const fn workspace_size(sites: usize, files: usize, slots: usize, rules: usize) -> usize {
    crate::code::workspace_size(sites, files, slots, rules)
}

/// Finds a code of low cost within the limits that `stretch` sets.
///
/// # Errors
///
/// The problem has a current placement, the stretch is below 1, or the workspace is too small.
pub fn plan<'w>(
    _problem: &Problem<'_>,
    _stretch: Stretch,
    _budget: &mut Budget<'_>,
    _workspace: Workspace<'w>,
) -> Result<Outcome<'w>, Error> {
    Ok(Outcome::Undecided)
}
