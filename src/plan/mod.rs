//! The search for the best plan.
//!
//! [`plan`] finds and proves the best plain placement. [`paper`] is the paper's method step by step,
//! [`coded`] lets slots mix files, and [`conflict`] says which rules stand in the way of any plan.

mod chains;
pub mod coded;
pub mod conflict;
mod construct;
mod formulation;
mod ideal;
mod improve;
mod incumbent;
mod memory;
mod outcome;
pub mod paper;
mod prove;
mod search;
mod stretch;
mod tuning;
mod witness;

pub use outcome::{Outcome, Plan, Witness};

use formulation::Formulation;
use improve::Improver;
use incumbent::Incumbent;
use memory::{Halt, Memory, skip_without_room};
use prove::Prover;
use search::{Answer, Search};
use witness::Reason;

use crate::model::bits;
use crate::workspace::{Shelf, Size, Space};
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
        .or(construct::size(sites, files))
        .or(witness::size(sites))
        .or(ideal::SIZE);
    fixed_size(sites, files, rules).plus(Improver::size(sites, files)).plus(parts).buffer()
}

/// The least workspace that [`plan`] accepts. Below [`workspace_size`] the search is slower, or
/// leaves its plan unproven, but is never wrong.
pub const fn min_workspace_size(sites: usize, files: usize, rules: usize) -> usize {
    if !within_limits(sites, files) {
        return usize::MAX;
    }
    fixed_size(sites, files, rules).plus(construct::size(sites, files)).buffer()
}

const fn within_limits(sites: usize, files: usize) -> bool {
    sites > 0
        && sites <= MAX_SITES
        && files > 0
        && files <= MAX_FILES
        && sites.saturating_mul(files) <= MAX_CELLS
}

const SHELF: usize = 1024;
const _: () = assert!(size_of::<(Search, Formulation, Incumbent, Improver)>() + 24 <= SHELF);

/// What is in use from the start of a call to its end.
#[inline(never)]
const fn fixed_size(sites: usize, files: usize, rules: usize) -> Size {
    let results = Size::ZERO.and::<u8>(sites * files).and::<Cost>(sites).and::<Site>(sites);
    results
        .and::<u8>(SHELF)
        .plus(Formulation::size(sites, files, rules))
        .plus(Incumbent::size(sites, files))
}

/// Finds the plan of least cost within the limits that `stretch` sets, and proves it.
///
/// When the budget runs out, the best plan so far is returned with the best bound so far.
///
/// # Errors
///
/// The stretch is below 1, or the workspace is below [`min_workspace_size`].
#[inline(always)] // One frame fewer under the search.
pub fn plan<'w>(
    problem: &Problem<'_>,
    stretch: Stretch,
    budget: &mut Budget<'_>,
    workspace: Workspace<'w>,
) -> Result<Outcome<'w>, Error> {
    solve(problem, stretch, true, budget, workspace)
}

/// As [`plan`], but stops at the first plan within the limits.
pub(crate) fn feasible<'w>(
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

    let mut outer = workspace.scratch();
    let mut shelf = Shelf::new(&mut outer, SHELF)?;
    let search = shelf
        .space()
        .keep(|space| prepare(problem, stretch, budget, space, outer.scratch(), prices))?;
    if let Some(witness) = witness::lone_cause(search.formulation, search.budget)? {
        return Ok(Outcome::Impossible(witness));
    }
    if search.find_any()? == Answer::No {
        return Ok(Outcome::Impossible(match search.explain(crowded) {
            Ok(Some(Reason::Crowded(count))) => Witness::Crowded(&crowded[..count]),
            Ok(Some(Reason::Weights { needed, available })) => {
                Witness::Weights { weights: prices, needed, available }
            }
            _ => Witness::Search,
        }));
    }
    if optimise && search.incumbent.score.is_some() {
        // A spent budget leaves the best plan as it is.
        _ = search.optimise(stretch);
    }
    let Some(score) = search.incumbent.score else {
        return Ok(Outcome::Undecided);
    };
    write_placement(search, placement);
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

fn prepare<'a, 'b>(
    problem: &'a Problem<'a>,
    stretch: Stretch,
    budget: &'a mut Budget<'b>,
    space: &mut Space<'a>,
    mut workspace: Workspace<'a>,
    prices: &'a mut [Cost],
) -> Result<Search<'a, 'b>, Halt> {
    let (sites, files) = (problem.sites(), problem.files());
    let mut memory = Memory { workspace: &mut workspace, budget };
    let formulation = space.keep(|_| Formulation::new(problem, &mut memory))?;
    if let Stretch::AtMost(ratio) = stretch {
        formulation.limit_stretch(Some(ratio));
    }
    let incumbent = space.keep(|_| Incumbent::new(formulation, &mut memory))?;
    let roomy = memory.workspace.free()
        >= Improver::size(sites, files).plus(construct::size(sites, files)).bytes();
    let improver = if roomy {
        skip_without_room(space.keep(|_| Improver::new(formulation, &mut memory)))?
    } else {
        None
    };
    Ok(Search {
        formulation,
        incumbent,
        improver,
        budget,
        workspace,
        least_stretch: Ratio::ONE,
        bound: 0,
        priced_bound: 0,
        prices,
    })
}

#[inline(never)]
fn write_placement(search: &Search<'_, '_>, placement: &mut [u8]) {
    let files = search.formulation.files;
    for file in 0..files {
        for site in bits::members(&search.incumbent.classes[file]) {
            placement[site * files + file] = 1;
        }
    }
}
