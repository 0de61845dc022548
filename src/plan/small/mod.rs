//! Planners for small parts, in a quarter and in half of the flash of [`plan`](super::plan), and in far
//! less memory. Both keep every limit and rule.
//!
//! [`plan`] has negotiation and the flow, with no floating point. It has only the simple
//! bound, so its plans are seldom called optimal. [`prove`] goes on from there with a compact exact search.

mod negotiation;
mod proof;
mod search;
mod tuning;

use proof::Proof;
use search::Search;

use super::assemble::{BASE_SHELF, base_size};
use super::formulation::Formulation;
use super::memory::{Halt, Memory};
use super::neighbourhood::max_price;
use super::{Outcome, Plan, Witness, ideal, witness};
use crate::workspace::{Shelf, Size, Space};
use crate::{Budget, Cost, Error, Input, Problem, Ratio, Stretch, Workspace};

/// The workspace that [`plan`] needs, in bytes, with `rules` entries in
/// [`Rules::list`](crate::Rules::list). Past the crate's limits it is `usize::MAX`.
pub const fn workspace_size(sites: usize, files: usize, rules: usize) -> usize {
    if !super::within_limits(sites, files) {
        return usize::MAX;
    }
    search_size(sites, files, rules).buffer()
}

/// The same for [`prove`].
pub const fn prove_workspace_size(sites: usize, files: usize, rules: usize) -> usize {
    if !super::within_limits(sites, files) {
        return usize::MAX;
    }
    search_size(sites, files, rules).plus(Proof::size(sites, files)).buffer()
}

const fn search_size(sites: usize, files: usize, rules: usize) -> Size {
    base_size(sites, files, rules).plus(negotiation::Negotiation::size(sites))
}

/// Looks for the plan of least cost within the limits that `stretch` sets. It ends by itself, once
/// its tries bring nothing more, or else with the budget. The plan's slot prices are 0.
///
/// It calls a problem impossible only for want of slots, or where one reader or one file is the cause.
///
/// # Errors
///
/// The stretch is below 1, or the workspace is below [`workspace_size`].
pub fn plan<'w>(
    problem: &Problem<'_>,
    stretch: Stretch,
    budget: &mut Budget<'_>,
    workspace: Workspace<'w>,
) -> Result<Outcome<'w>, Error> {
    let needed = search_size(problem.sites(), problem.files(), problem.rules.list.len());
    solve(problem, stretch, budget, workspace, needed, |search, memory, _| {
        Ok(search.run(stretch, tuning::ALONE, memory.budget)?)
    })
}

/// Finds the plan of least cost within the limits that `stretch` sets and proves it, or proves that
/// there is none. When the budget runs out, it returns the best plan and bound so far.
///
/// It is meant for up to about 20 sites and 100 files. Unlike [`plan`](super::plan), it does not look for
/// the fewest moves among equally good plans, nor for a shorter reason than [`Witness::Search`].
///
/// # Errors
///
/// The stretch is below 1, or the workspace is below [`prove_workspace_size`].
pub fn prove<'w>(
    problem: &Problem<'_>,
    stretch: Stretch,
    budget: &mut Budget<'_>,
    workspace: Workspace<'w>,
) -> Result<Outcome<'w>, Error> {
    let (sites, files) = (problem.sites(), problem.files());
    let needed =
        search_size(sites, files, problem.rules.list.len()).plus(Proof::size(sites, files));
    solve(problem, stretch, budget, workspace, needed, |search, memory, prices| {
        search.run(stretch, tuning::BEFORE_PROOF, memory.budget)?;
        proof::run(search, stretch, prices, memory)
    })
}

/// Checks the arguments, and has `method` search. It is given the slot prices to write.
#[inline(always)] // One frame fewer under a search.
fn solve<'w>(
    problem: &Problem<'_>,
    stretch: Stretch,
    budget: &mut Budget<'_>,
    mut workspace: Workspace<'w>,
    needed: Size,
    method: impl FnOnce(&mut Search<'_>, &mut Memory<'_, '_, '_>, &mut [Cost]) -> Result<(), Halt>,
) -> Result<Outcome<'w>, Error> {
    if matches!(stretch, Stretch::AtMost(ratio) if ratio < Ratio::ONE) {
        return Err(Error::Range(Input::Stretch, 0));
    }
    if workspace.free() < needed.bytes() {
        return Err(Error::Workspace);
    }
    budget.note_memory(false);
    if let Some(witness) = witness::too_few_slots(problem) {
        return Ok(Outcome::Impossible(witness));
    }
    (budget.progress.cost, budget.progress.bound, budget.progress.stretch) = (None, 0, None);
    match run(problem, stretch, budget, &mut workspace, method) {
        Ok(outcome) => Ok(outcome),
        Err(Halt::Stopped) => Ok(Outcome::Undecided),
        Err(Halt::NoRoom) => Err(Error::Workspace),
    }
}

#[inline(always)] // Likewise.
fn run<'w>(
    problem: &Problem<'_>,
    stretch: Stretch,
    budget: &mut Budget<'_>,
    workspace: &mut Workspace<'w>,
    method: impl FnOnce(&mut Search<'_>, &mut Memory<'_, '_, '_>, &mut [Cost]) -> Result<(), Halt>,
) -> Result<Outcome<'w>, Halt> {
    let mut memory = Memory { workspace, budget };
    let placement = memory.take::<u8>(problem.sites() * problem.files())?;
    let prices = memory.take::<Cost>(problem.sites())?;

    let mut workspace = workspace.scratch();
    let mut shelf = Shelf::new(&mut workspace, BASE_SHELF)?;
    let memory = &mut Memory { workspace: &mut workspace.scratch(), budget };
    let search = &mut Search::new(problem, stretch, &mut Space::on(&mut shelf), memory)?;
    if let Some(witness) = witness::lone_cause(search.formulation, memory.budget)? {
        return Ok(Outcome::Impossible(witness));
    }
    memory.budget.progress.bound = ideal::cost(search.formulation, memory.budget)?;
    // A spent budget leaves the best plan so far.
    if method(search, memory, prices) == Err(Halt::NoRoom) {
        return Err(Halt::NoRoom);
    }
    let Some(score) = search.incumbent.score else {
        return Ok(if search.is_refuted {
            Outcome::Impossible(Witness::Search)
        } else {
            Outcome::Undecided
        });
    };
    search.incumbent.write(placement, problem.sites(), budget);
    let (score, proven) =
        ((score.cost, score.moves, score.stretch), (budget.progress.bound, search.least_stretch));
    Ok(Outcome::Plan(Plan::new(placement, score, proven, prices, stretch)))
}

/// Costs are shifted left by so many bits, so that whole-number prices are fine enough. Any placement's
/// then stays below half of [`max_price`], unless it is above that with no shift.
fn scale(formulation: &Formulation<'_>) -> u32 {
    let room = max_price(formulation).leading_zeros() + 2;
    formulation.cost_ceiling().leading_zeros().saturating_sub(room).min(tuning::MAX_SCALE)
}
