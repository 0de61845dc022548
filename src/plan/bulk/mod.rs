//! Plans for a [`Bulk`]: millions of files, on every core.

mod dense;

use super::store;
use crate::{Budget, Bulk, Copies, Error, Input, Ratio, Stretch, Threads, Workspace};

pub use store::Witness;

/// How the search ended.
pub type Outcome<'w> = store::Outcome<'w, Copies<'w>>;

/// A placement, and how good it is known to be. It has no leaders unless there are writes.
pub type Plan<'w> = store::Plan<'w, Copies<'w>>;

/// Up to this many files, [`plan`] makes whole tables of the lists, and runs the exact search of
/// [`plan`](super::plan) or [`store::plan`] on one thread.
pub const FEW_FILES: usize = 1 << 15;

/// The workspace that [`plan`] needs with so many `threads`, in bytes.
pub fn workspace_size(bulk: &Bulk<'_>, _threads: usize) -> usize {
    dense::size(bulk).buffer()
}

/// Looks for the plan of least objective within the limits that `stretch` sets, and bounds it.
///
/// When the budget runs out, the best plan so far is returned with the best bound so far.
/// [`Budget::ended`] then says what ended the search. The result does not depend on `threads`.
///
/// # Errors
///
/// The stretch is below 1, or the workspace is below [`workspace_size`].
pub fn plan<'w>(
    bulk: &Bulk<'_>,
    stretch: Stretch,
    threads: &dyn Threads,
    budget: &mut Budget<'_>,
    workspace: Workspace<'w>,
) -> Result<Outcome<'w>, Error> {
    if matches!(stretch, Stretch::AtMost(ratio) if ratio < Ratio::ONE) {
        return Err(Error::Range(Input::Stretch, 0));
    }
    if workspace.buffer_size() < workspace_size(bulk, threads.count()) {
        return Err(Error::Workspace);
    }
    dense::plan(bulk, stretch, budget, workspace)
}
