//! The search for the best plan.
//!
//! [`plan`] finds and proves the best plain placement. [`paper`] is the paper's method step by step,
//! [`coded`] lets slots mix files, and [`conflict`] says which rules stand in the way of any plan.

mod best;
mod chains;
pub mod coded;
pub mod conflict;
mod greedy;
mod improve;
mod memory;
mod outcome;
pub mod paper;
mod prove;
mod search;
mod setting;
mod stretch;
mod witness;

pub use outcome::{Outcome, Plan, Witness};

use best::Best;
use improve::Improver;
use memory::{Halt, Memory};
use prove::Prover;
use search::{Answer, Search, skip_without_room};
use setting::Setting;
use witness::Reason;

use crate::model::bits;
use crate::workspace::Size;
use crate::{
    Budget, Cost, Error, Input, MAX_CELLS, MAX_FILES, MAX_SITES, Problem, Ratio, Site, Stretch,
    Workspace,
};

/// The workspace that [`plan`] is meant to have, in bytes, with `rules` entries in
/// [`Rules::list`](crate::Rules::list). Past the crate's limits it is `usize::MAX`.
pub const fn workspace_size(sites: usize, files: usize, rules: usize) -> usize {
    if !within_limits(sites, files) {
        return usize::MAX;
    }
    let parts = Prover::size(sites, files, Prover::depth(sites, files))
        .or(greedy::size(sites, files))
        .or(witness::size(sites));
    fixed_size(sites, files, rules).plus(Improver::size(sites, files)).plus(parts).buffer()
}

/// The least workspace that [`plan`] accepts. Below [`workspace_size`] the search is slower, or
/// leaves its plan unproven, but is never wrong.
pub const fn min_workspace_size(sites: usize, files: usize, rules: usize) -> usize {
    if !within_limits(sites, files) {
        return usize::MAX;
    }
    fixed_size(sites, files, rules).plus(greedy::size(sites, files)).buffer()
}

const fn within_limits(sites: usize, files: usize) -> bool {
    sites > 0
        && sites <= MAX_SITES
        && files > 0
        && files <= MAX_FILES
        && sites.saturating_mul(files) <= MAX_CELLS
}

/// What is in use from the start of a call to its end.
const fn fixed_size(sites: usize, files: usize, rules: usize) -> Size {
    let results = Size::ZERO.and::<u8>(sites * files).and::<Cost>(sites).and::<Site>(sites);
    results.plus(Setting::size(sites, files, rules)).plus(Best::size(sites, files))
}

/// Finds the plan of least cost within the limits that `stretch` sets, and proves it.
///
/// When the budget runs out, the best plan so far is returned with the best bound so far.
///
/// # Errors
///
/// The stretch is below 1, or the workspace is below [`min_workspace_size`].
pub fn plan<'w>(
    problem: &Problem<'_>,
    stretch: Stretch,
    budget: &mut Budget<'_>,
    workspace: Workspace<'w>,
) -> Result<Outcome<'w>, Error> {
    solve(problem, stretch, true, budget, workspace)
}

/// As [`plan`], but stops at the first plan within the limits.
fn feasible<'w>(
    problem: &Problem<'_>,
    stretch: Stretch,
    budget: &mut Budget<'_>,
    workspace: Workspace<'w>,
) -> Result<Outcome<'w>, Error> {
    solve(problem, stretch, false, budget, workspace)
}

fn solve<'w>(
    problem: &Problem<'_>,
    stretch: Stretch,
    optimise: bool,
    budget: &mut Budget<'_>,
    mut workspace: Workspace<'w>,
) -> Result<Outcome<'w>, Error> {
    if matches!(stretch, Stretch::AtMost(ratio) if ratio < Ratio::ONE) {
        return Err(Error::Range(Input::Stretch, 0));
    }
    let least = min_workspace_size(problem.sites(), problem.files(), problem.rules.list.len());
    if Size::ZERO.and::<u8>(workspace.free()).buffer() < least {
        return Err(Error::Workspace);
    }
    if let Some(witness) = witness::too_few_slots(problem) {
        return Ok(Outcome::Impossible(witness));
    }
    (budget.progress.cost, budget.progress.bound, budget.progress.stretch) = (None, 0, None);
    match run(problem, stretch, optimise, budget, &mut workspace) {
        Ok(outcome) => Ok(outcome),
        Err(Halt::Stopped) => Ok(Outcome::Undecided),
        Err(Halt::NoRoom) => Err(Error::Workspace),
    }
}

fn run<'w>(
    problem: &Problem<'_>,
    stretch: Stretch,
    optimise: bool,
    budget: &mut Budget<'_>,
    workspace: &mut Workspace<'w>,
) -> Result<Outcome<'w>, Halt> {
    let (sites, files) = (problem.sites(), problem.files());
    let mut memory = Memory { workspace, budget };
    let (placement, prices, crowded) = (
        memory.take::<u8>(sites * files)?,
        memory.take::<Cost>(sites)?,
        memory.take::<Site>(sites)?,
    );

    let mut rest = workspace.scratch();
    let mut memory = Memory { workspace: &mut rest, budget };
    let mut setting = Setting::new(problem, &mut memory)?;
    if let Stretch::AtMost(ratio) = stretch {
        setting.limit_stretch(Some(ratio));
    }
    if let Some(witness) = witness::lone_cause(&setting, memory.budget)? {
        return Ok(Outcome::Impossible(witness));
    }
    let best = Best::new(&setting, &mut memory)?;
    let roomy = memory.workspace.free()
        >= Improver::size(sites, files).plus(greedy::size(sites, files)).bytes();
    let improver =
        if roomy { skip_without_room(Improver::new(&setting, &mut memory))? } else { None };
    let mut search = Search {
        setting,
        best,
        improver,
        budget,
        workspace: rest,
        least_stretch: Ratio::ONE,
        bound: 0,
        prices,
    };

    if search.find_any()? == Answer::No {
        return Ok(Outcome::Impossible(match search.explain(crowded) {
            Ok(Some(Reason::Crowded(count))) => Witness::Crowded(&crowded[..count]),
            Ok(Some(Reason::Weights { needed, available })) => {
                Witness::Weights { weights: prices, needed, available }
            }
            _ => Witness::Search,
        }));
    }
    if optimise && search.best.score.is_some() {
        // A spent budget leaves the best plan as it is.
        _ = search.optimise(stretch);
    }
    let Some(score) = search.best.score else {
        return Ok(Outcome::Undecided);
    };
    for file in 0..files {
        for site in bits::members(&search.best.classes[file]) {
            placement[site * files + file] = 1;
        }
    }
    let (bound, stretch_bound) = (search.bound.min(score.cost), search.least_stretch);
    Ok(Outcome::Plan(Plan {
        placement,
        cost: score.cost,
        bound,
        stretch: score.stretch,
        stretch_bound,
        optimal: bound == score.cost
            && (stretch != Stretch::Least || stretch_bound == score.stretch),
        moves: score.moves,
        slot_prices: prices,
    }))
}
