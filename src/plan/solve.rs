//! One search, from the checks of its arguments to its outcome.

use super::assemble::Fit;
use super::memory::{Halt, Memory};
use super::search::{End, Goal, Parts, Search};
use super::witness::{self, Reason};
use super::{Budget, Space, bisync};
use crate::plan::{Outcome, Plan, Witness, min_workspace_size, tuning};
use crate::workspace::Shelf;
use crate::{Cost, Ended, Error, Input, Problem, Ratio, Site, Stretch, Workspace};

#[bisync]
pub(super) async fn solve<'w>(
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
    let outcome = match run(problem, stretch, goal, budget, &mut workspace).await {
        Ok(outcome) => outcome,
        Err(Halt::Stopped) => Outcome::Undecided,
        Err(Halt::NoRoom) => return Err(Error::Workspace),
    };
    // With room for its proof, only the budget or its gap leaves a search short of its goal.
    let is_short = match outcome {
        Outcome::Plan(plan) => goal == Goal::BestPlan && !plan.optimal,
        Outcome::Impossible(_) => false,
        Outcome::Undecided => true,
    };
    if !is_short || budget.ended() != Ended::Gap {
        budget.note_memory(is_short);
    }
    Ok(outcome)
}

#[bisync]
async fn run<'w>(
    problem: &Problem<'_>,
    stretch: Stretch,
    goal: Goal,
    budget: &mut Budget<'_>,
    workspace: &mut Workspace<'w>,
) -> Result<Outcome<'w>, Halt> {
    let fit = Fit::new(problem, workspace.free());
    let (sites, files) = (problem.sites(), problem.files());
    budget.set_drag(tuning::FRESH_MEMORY_DRAG);
    let mut memory = Memory { workspace, budget };
    let placement = memory.take::<u8>(sites * files).await?;
    let (prices, crowded) = (memory.take::<Cost>(sites).await?, memory.take::<Site>(sites).await?);

    let mut workspace = workspace.scratch();
    let mut shelf = Shelf::new(&mut workspace, fit.shelf())?;
    let memory = &mut Memory { workspace: &mut workspace.scratch(), budget };
    let search =
        fit.assemble(problem, stretch, goal, prices, &mut Space::on(&mut shelf), memory).await?;
    memory.budget.set_drag(1 + sites / tuning::SITES_PER_DRAG);
    if let Some(witness) = witness::lone_cause(search.parts.formulation, memory.budget).await? {
        return Ok(Outcome::Impossible(witness));
    }
    let end = advance(search, memory.budget).await;
    if end == Some(End::Gap) {
        memory.budget.note_gap();
    } else if end == Some(End::Refuted) {
        return Ok(Outcome::Impossible(
            match witness::explain(&mut search.parts, crowded, memory).await {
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
    incumbent.write(placement, sites, memory.budget).await;
    let (score, proven) = ((score.cost, score.moves, score.stretch), (*bound, *least_stretch));
    Ok(Outcome::Plan(Plan::new(placement, score, proven, prices, stretch)))
}

/// Takes steps until the search ends, or else the budget does.
#[bisync]
async fn advance(search: &mut Search<'_>, budget: &mut Budget<'_>) -> Option<End> {
    loop {
        if let Some(end) = search.step(budget).await.ok()? {
            return Some(end);
        }
    }
}
