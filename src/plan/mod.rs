//! The search for the best plan.
//!
//! [`plan`] finds and proves the best plain placement. [`paper`] is the paper's method step by step,
//! [`coded`] lets slots mix files, and [`conflict`] says which rules stand in the way of any plan.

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
mod search;
pub mod store;
mod tuning;
mod witness;

pub use outcome::{Outcome, Plan, Witness};

use assemble::Fit;
use memory::{Halt, Memory};
use search::{End, Goal, Parts, Search};
use witness::Reason;

use crate::model::bits;
use crate::workspace::Shelf;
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

fn solve<'w>(
    problem: &Problem<'_>,
    stretch: Stretch,
    goal: Goal,
    budget: &mut Budget<'_>,
    mut workspace: Workspace<'w>,
) -> Result<Outcome<'w>, Error> {
    if matches!(stretch, Stretch::AtMost(ratio) if ratio < Ratio::ONE) {
        return Err(Error::Range(Input::Stretch, 0));
    }
    let least = min_workspace_size(problem.sites(), problem.files(), problem.rules.list.len());
    if workspace.buffer_size() < least {
        return Err(Error::Workspace);
    }
    budget.note_memory(false);
    if let Some(witness) = witness::too_few_slots(problem) {
        return Ok(Outcome::Impossible(witness));
    }
    (budget.progress.cost, budget.progress.bound, budget.progress.stretch) = (None, 0, None);
    let outcome = match run(problem, stretch, goal, budget, &mut workspace) {
        Ok(outcome) => outcome,
        Err(Halt::Stopped) => Outcome::Undecided,
        Err(Halt::NoRoom) => return Err(Error::Workspace),
    };
    // With room for its proof, only the budget leaves a search short of its goal.
    budget.note_memory(match outcome {
        Outcome::Plan(plan) => goal == Goal::BestPlan && !plan.optimal,
        Outcome::Impossible(_) => false,
        Outcome::Undecided => true,
    });
    Ok(outcome)
}

fn run<'w>(
    problem: &Problem<'_>,
    stretch: Stretch,
    goal: Goal,
    budget: &mut Budget<'_>,
    workspace: &mut Workspace<'w>,
) -> Result<Outcome<'w>, Halt> {
    let fit = Fit::new(problem, workspace.free());
    let (sites, files) = (problem.sites(), problem.files());
    let mut memory = Memory { workspace, budget };
    let placement = memory.take::<u8>(sites * files)?;
    let (prices, crowded) = (memory.take::<Cost>(sites)?, memory.take::<Site>(sites)?);

    let mut workspace = workspace.scratch();
    let mut shelf = Shelf::new(&mut workspace, fit.shelf())?;
    let memory = &mut Memory { workspace: &mut workspace.scratch(), budget };
    let search = fit.assemble(problem, stretch, goal, prices, &mut shelf.space(), memory)?;
    if let Some(witness) = witness::lone_cause(search.parts.formulation, memory.budget)? {
        return Ok(Outcome::Impossible(witness));
    }
    if advance(search, memory.budget) == Some(End::Refuted) {
        return Ok(Outcome::Impossible(
            match witness::explain(&mut search.parts, crowded, memory) {
                Ok(Some(Reason::Crowded(count))) => Witness::Crowded(&crowded[..count]),
                Ok(Some(Reason::Weights { needed, available })) => {
                    Witness::Weights { weights: prices, needed, available }
                }
                _ => Witness::Search,
            },
        ));
    }
    let Parts { incumbent, bound, least_stretch, .. } = &search.parts;
    let Some(score) = incumbent.score else {
        return Ok(Outcome::Undecided);
    };
    for file in 0..files {
        bits::for_each(&incumbent.classes[file], |site| placement[site * files + file] = 1);
    }
    let (bound, stretch_bound) = (score.cost.min(*bound), *least_stretch);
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

/// Takes steps until the search ends, or else the budget does.
fn advance(search: &mut Search<'_>, budget: &mut Budget<'_>) -> Option<End> {
    loop {
        if let Some(end) = search.step(budget).ok()? {
            return Some(end);
        }
    }
}
