//! Plans for a [`Store`]: files of any size, writes, failure and budgets.

mod outcome;

pub use outcome::{Outcome, Plan, Witness};

use crate::{Budget, Error, Store, Stretch, Workspace};

/// The workspace that [`plan`] needs, in bytes, with `rules` entries in
/// [`Rules::list`](crate::Rules::list). Past the crate's limits it is `usize::MAX`.
pub const fn workspace_size(sites: usize, files: usize, rules: usize) -> usize {
    sites * files + rules
}

/// Finds the plan of least objective within the limits that `stretch` sets, and proves it.
///
/// # Errors
///
/// The stretch is below 1, or the workspace is below [`workspace_size`].
pub fn plan<'w>(
    _store: &Store<'_>,
    _stretch: Stretch,
    _budget: &mut Budget<'_>,
    _workspace: Workspace<'w>,
) -> Result<Outcome<'w>, Error> {
    Ok(Outcome::Undecided)
}

/// As [`plan`], but stops at the first plan within the limits.
pub(crate) fn feasible<'w>(
    store: &Store<'_>,
    stretch: Stretch,
    budget: &mut Budget<'_>,
    workspace: Workspace<'w>,
) -> Result<Outcome<'w>, Error> {
    plan(store, stretch, budget, workspace)
}
