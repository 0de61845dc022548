//! The search for a plan whose slots may mix files.
//!
//! A code can always meet every floor, where a plain plan often cannot. The search starts from the
//! best plain plan and anneals it, ending with mostly plain slots and a few coded ones. Each code
//! is checked by [`code::evaluate`] before it is kept.
//!
//! ```
//! use geoplace::plan::coded;
//! use geoplace::{Budget, Demand, Network, Problem, Stretch, Workspace};
//!
//! // Example 1 of the paper, where the best plain plan at the floor costs 50.
//! let network = Network::new(&[0, 2, 7, 2, 2, 0, 5, 2, 7, 5, 0, 5, 2, 2, 5, 0], &[1; 4])?;
//! let problem = Problem::new(network, Demand::new(3, &[8, 1, 1, 1, 8, 1, 1, 1, 8, 1, 1, 8]))?;
//! let mut memory = vec![0; coded::workspace_size(4, 3, 4, 0)];
//! let workspace = Workspace::new(&mut memory);
//! let outcome = coded::plan(&problem, Stretch::Least, &mut Budget::unlimited(), workspace)?;
//! let plan = outcome.plan().unwrap();
//! assert_eq!((plan.cost, plan.code.coded_slots()), (38, 1));
//! # Ok::<(), geoplace::Error>(())
//! ```

mod anneal;
mod best;
mod draft;
mod limits;
mod moves;
mod outcome;
mod reads;
mod search;
mod trial;
mod window;

pub use outcome::{Outcome, Plain, Plan};

use crate::budget::Stopped;
use crate::workspace::Size;
use crate::{Budget, Error, Input, Problem, Progress, Ratio, Stretch, Workspace, code};
use best::Best;
use search::Search;

/// The workspace that [`plan`] is meant to have, in bytes, for a network of `slots` slots in all
/// and `rules` entries in [`Rules::list`](crate::Rules::list).
pub const fn workspace_size(sites: usize, files: usize, slots: usize, rules: usize) -> usize {
    size(sites, files, slots, rules, super::workspace_size(sites, files, rules))
}

/// The least workspace that [`plan`] accepts. Below [`workspace_size`] the search for the plain
/// plan has less room.
pub const fn min_workspace_size(sites: usize, files: usize, slots: usize, rules: usize) -> usize {
    size(sites, files, slots, rules, super::min_workspace_size(sites, files, rules))
}

const fn size(sites: usize, files: usize, slots: usize, rules: usize, plain: usize) -> usize {
    if plain == usize::MAX {
        return usize::MAX;
    }
    // No site has a use for more slots than there are files.
    let cells = sites.saturating_mul(files);
    let slots = if slots < cells { slots } else { cells };
    let plain = Size::ZERO.and::<u8>(plain);
    let result = Best::size(files, slots).and::<u64>(sites);
    result.plus(Search::size(sites, files, slots, rules, plain)).buffer()
}

/// Finds a code of low cost within the limits that `stretch` sets. The search ends by itself, after
/// work that grows with the problem, or sooner if `budget` says so.
///
/// [`Stretch::Least`] means 1. Where pins, bans or copies leave the search no code there, it takes
/// the least stretch that it has seen, which is at most the plain plan's.
///
/// A ban covers every term of a coded slot. Only plain slots meet a pin, or
/// [`copies`](crate::Rules::copies) above 1.
///
/// # Errors
///
/// The rules have a current placement or a cap on moves ([`Error::Unsupported`]), the stretch is
/// below 1, or the workspace is below [`min_workspace_size`].
pub fn plan<'w>(
    problem: &Problem<'_>,
    stretch: Stretch,
    budget: &mut Budget<'_>,
    mut workspace: Workspace<'w>,
) -> Result<Outcome<'w>, Error> {
    let (sites, files, rules) = (problem.sites(), problem.files(), problem.rules());
    problem.network().require_links()?;
    if rules.max_moves.is_some() {
        return Err(Error::Unsupported(Input::MaxMoves));
    }
    if rules.current.is_some() {
        return Err(Error::Unsupported(Input::Current));
    }
    if matches!(stretch, Stretch::AtMost(ratio) if ratio < Ratio::ONE) {
        return Err(Error::Range(Input::Stretch, 0));
    }
    let slots = code::mds_slots(problem.network(), files);
    let least = min_workspace_size(sites, files, slots, rules.list.len());
    if workspace.free() < least - Size::ZERO.buffer() {
        return Err(Error::Workspace);
    }
    budget.note_memory(false);
    if let Some(witness) = super::witness::too_few_slots(problem) {
        return Ok(Outcome::Impossible(witness));
    }
    let mut best = Best::new(files, slots, stretch, &mut workspace)?;
    let weights = workspace.take(sites)?;
    budget.progress = Progress { steps: budget.steps(), ..Progress::default() };
    let ended = match &mut Search::new(problem, stretch, &mut best, budget, workspace.scratch()) {
        Ok(search) => search.run(budget, weights),
        Err(halt) => Err(*halt),
    };
    match ended {
        Err(Halt::Failed(error)) => Err(error),
        Ok(Some(witness)) => Ok(Outcome::Impossible(witness)),
        Ok(None) | Err(Halt::Stopped) => Ok(best.into_outcome()),
    }
}

/// Why the search could not go on.
#[derive(Clone, Copy, Debug)]
enum Halt {
    Stopped,
    Failed(Error),
}

impl From<Stopped> for Halt {
    fn from(_: Stopped) -> Self {
        Self::Stopped
    }
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

/// Charges the work of [`code`]'s functions to `budget`.
fn meter(budget: &mut Budget<'_>) -> impl code::Meter<Halt> {
    |steps| Ok(budget.spend(steps)?)
}
