//! Plans for a [`Bulk`]: millions of files, on every core.

// Each module uses only those above it.
mod dense;

mod tuning;

mod batch;

mod tally;

mod worker;

mod audit;

mod crew;

mod kinds;

mod sample;

mod pool;

mod master;

mod relaxation;

mod layout;

mod quench;

mod incumbent;

mod search;

mod first;

mod best;

#[cfg(test)]
mod tests;

use incumbent::Incumbent;
use search::Halt;

use crate::MAX_THREADS;
use crate::plan::store;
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
pub fn workspace_size(bulk: &Bulk<'_>, threads: usize) -> usize {
    if has_few_files(bulk) { dense::size(bulk).buffer() } else { size(bulk, threads) }
}

fn has_few_files(bulk: &Bulk<'_>) -> bool {
    bulk.files() <= FEW_FILES
}

fn size(bulk: &Bulk<'_>, threads: usize) -> usize {
    Incumbent::size(bulk).plus(search::size(bulk, threads.clamp(1, MAX_THREADS))).buffer()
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
    if has_few_files(bulk) {
        return dense::plan(bulk, stretch, budget, workspace);
    }
    solve(bulk, stretch, threads, budget, workspace)
}

#[inline(never)] // Its frame must stay off the stack that the exact search runs on.
fn solve<'w>(
    bulk: &Bulk<'_>,
    stretch: Stretch,
    threads: &dyn Threads,
    budget: &mut Budget<'_>,
    mut workspace: Workspace<'w>,
) -> Result<Outcome<'w>, Error> {
    budget.note_memory(false);
    (budget.progress.cost, budget.progress.bound, budget.progress.stretch) = (None, 0, None);
    let Some(mut incumbent) = Incumbent::new(bulk, &mut workspace, budget)? else {
        return Ok(Outcome::Undecided);
    };
    let crew = (threads, threads.count().clamp(1, MAX_THREADS));
    match search::run(bulk, stretch, crew, &mut incumbent, budget, workspace.scratch()) {
        Err(Halt::Refuted(witness)) => return Ok(Outcome::Impossible(witness)),
        Err(Halt::Misuse(error)) => return Err(error),
        Ok(()) | Err(Halt::Stopped) => {}
    }
    let Some(plan) = incumbent.into_plan(bulk) else { return Ok(Outcome::Undecided) };
    if !plan.optimal
        && budget.gap().is_some_and(|gap| gap.spans(plan.objective_bound, plan.objective))
    {
        budget.note_gap();
    }
    Ok(Outcome::Plan(plan))
}
