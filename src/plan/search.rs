//! The order of the work: any plan, then the least stretch, then the least cost, then the fewest moves.
//!
//! The core reads no clock, so it cannot know how long it has. Work that may not end is therefore done
//! in rounds of growing effort, and whenever the budget stops it, each part has had a fair share.

use super::formulation::{Formulation, Objective};
use super::improve::Improver;
use super::incumbent::{Cutoff, Incumbent};
use super::memory::skip_without_room;
use super::prove::{Context, Prover};
use super::{construct, ideal};
use crate::budget::Stopped;
use crate::workspace::Shelf;
use crate::{Budget, Cost, Ratio, Stretch, Workspace};

/// Whether some placement keeps the limits now set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Answer {
    /// One does, and it is now the best plan.
    Yes,
    No,
    /// More effort may tell.
    Unknown,
    /// The workspace is too small to tell.
    Unknowable,
}

pub(super) struct Search<'a, 'b> {
    pub(super) formulation: &'a mut Formulation<'a>,
    pub(super) incumbent: &'a mut Incumbent<'a>,
    pub(super) improver: Option<&'a mut Improver<'a>>,
    pub(super) budget: &'a mut Budget<'b>,
    /// What is left, for one part at a time.
    pub(super) workspace: Workspace<'a>,
    /// No plan has a lower stretch.
    pub(super) least_stretch: Ratio,
    /// No plan within the best plan's limits has a lower cost.
    pub(super) bound: Cost,
    /// The best bound that has come from prices.
    pub(super) priced_bound: Cost,
    /// The prices behind that, or behind the last [`Answer::No`] while there is no plan.
    pub(super) prices: &'a mut [Cost],
}

/// How many rounds of local search are tried when there is no room to prove anything.
const BLIND_ROUNDS: u32 = 2;

impl Search<'_, '_> {
    /// The steps of a first round.
    pub(super) fn effort(&self) -> u64 {
        let cells = (self.formulation.sites * self.formulation.files) as u64;
        (200_000 * cells).min(20_000_000) + 4000 * cells
    }

    /// Looks for a first plan within the limits now set. It answers `Unknown` only by running out of budget.
    #[inline(never)]
    pub(super) fn find_any(&mut self) -> Result<Answer, Stopped> {
        skip_without_room(construct::build(
            self.formulation,
            self.incumbent,
            self.budget,
            self.workspace.scratch(),
        ))?;
        skip_without_room(construct::fill(
            self.formulation,
            self.incumbent,
            self.budget,
            self.workspace.scratch(),
        ))?;
        if self.incumbent.offer(self.formulation, self.budget)? {
            return Ok(Answer::Yes);
        }
        let (mut effort, mut round) = (self.effort(), 0);
        loop {
            if self.repair(if round == 0 {
                4
            } else {
                effort / Improver::quick_effort(self.formulation)
            })? {
                return Ok(Answer::Yes);
            }
            match self.decide(effort)? {
                Answer::Unknown => {}
                Answer::Unknowable if round < BLIND_ROUNDS && self.improver.is_some() => {}
                answer => return Ok(answer),
            }
            skip_without_room(construct::build(
                self.formulation,
                self.incumbent,
                self.budget,
                self.workspace.scratch(),
            ))?;
            (effort, round) = (effort.saturating_mul(2), round + 1);
        }
    }

    /// Searches locally from the best plan, or without one from the trial, for one within the limits.
    pub(super) fn repair(&mut self, tries: u64) -> Result<bool, Stopped> {
        let Some(improver) = &mut self.improver else {
            return Ok(false);
        };
        if self.incumbent.score.is_some() {
            self.incumbent.trial.copy_from(&self.incumbent.classes);
        }
        self.incumbent.cutoff = Cutoff::Any;
        improver.repair(self.formulation, self.incumbent, self.budget, tries, None)
    }

    /// Searches exactly, for about `effort` steps, for a placement within the limits.
    #[inline(never)]
    pub(super) fn decide(&mut self, effort: u64) -> Result<Answer, Stopped> {
        let until = self.budget.steps().saturating_add(effort);
        let mut workspace = self.workspace.scratch();
        let mut shelf = Shelf::new(&mut workspace, Prover::SHELF).ok();
        let Some(prover) = Prover::on(
            &mut shelf,
            self.formulation,
            Objective::Feasibility,
            workspace.scratch(),
            self.budget,
        )?
        else {
            return Ok(Answer::Unknowable);
        };
        self.incumbent.cutoff = Cutoff::Any;
        let context = &mut Context {
            formulation: self.formulation,
            incumbent: self.incumbent,
            improver: self.improver.as_deref_mut(),
            budget: self.budget,
        };
        prover.start(context, None)?;
        Ok(match prover.run(context, until)? {
            _ if self.incumbent.cutoff != Cutoff::Any => Answer::Yes,
            false => Answer::Unknown,
            true if prover.is_proven() => {
                if self.incumbent.score.is_none() {
                    prover.write_prices(self.prices);
                }
                Answer::No
            }
            true => Answer::Unknowable,
        })
    }

    /// Improves on the first plan until all is proven, or nothing more can be.
    pub(super) fn optimise(&mut self, stretch: Stretch) -> Result<(), Stopped> {
        self.bound = skip_without_room(ideal::cost(
            self.formulation,
            self.budget,
            self.workspace.scratch(),
        ))?
        .unwrap_or(0);
        self.budget.progress.bound = self.bound;
        let (mut effort, mut round) = (self.effort(), 0);
        if stretch == Stretch::Least {
            loop {
                let answer = self.narrow_stretch(effort, round == 0)?;
                self.formulation.limit_stretch(self.incumbent.score.map(|score| score.stretch));
                match answer {
                    Answer::Unknown => {}
                    Answer::Unknowable if round < BLIND_ROUNDS && self.improver.is_some() => {}
                    _ => break,
                }
                self.lower_cost(effort.saturating_mul(2))?;
                (effort, round) = (effort.saturating_mul(4), round + 1);
            }
        }
        self.lower_cost(u64::MAX)
    }

    /// Lowers the cost and raises the bound within the limits now set, for about `steps` steps.
    #[inline(never)]
    fn lower_cost(&mut self, steps: u64) -> Result<(), Stopped> {
        let until = self.budget.steps().saturating_add(steps);
        let mut effort = self.effort();
        self.fill_spare_slots()?;
        self.try_current()?;
        let mut workspace = self.workspace.scratch();
        let mut shelf = Shelf::new(&mut workspace, Prover::SHELF).ok();
        let prover = &mut Prover::on(
            &mut shelf,
            self.formulation,
            Objective::Cost,
            workspace.scratch(),
            self.budget,
        )?;
        let context = &mut Context {
            formulation: self.formulation,
            incumbent: self.incumbent,
            improver: self.improver.as_deref_mut(),
            budget: self.budget,
        };

        // On a large network, proving is slow to give a good plan.
        if context.formulation.sites > 64 {
            anneal(context, effort / 8)?;
        }
        let mut finished = prover.is_none();
        if let Some(prover) = prover {
            prover.start(context, (self.priced_bound > 0).then_some(self.prices))?;
        }
        let (mut blind, mut idle) = (0, 0);
        while context.budget.steps() < until && blind < BLIND_ROUNDS {
            if let Some(prover) = prover.as_mut().filter(|_| !finished) {
                let start = context.budget.steps();
                let result = prover.run(context, start.saturating_add(effort));
                // It pauses only between rounds, and on a large network those are long.
                effort = effort.max(context.budget.steps() - start);
                if prover.bound() >= self.priced_bound {
                    (self.priced_bound, self.bound) =
                        (prover.bound(), self.bound.max(prover.bound()));
                    prover.write_prices(self.prices);
                }
                finished = result?;
                if prover.is_proven() {
                    break;
                }
            }
            let gap =
                context.incumbent.cutoff.cost().unwrap_or(Cost::MAX).saturating_sub(self.bound);
            if gap == 0 {
                break;
            }
            // With few sites, or a narrow gap, annealing has little to add to the prover's own plans.
            let share = match context.formulation.sites.min(90) as u64 {
                _ if finished => 128,
                sites if gap < self.bound / 100 => sites / 3,
                sites => sites,
            };
            let before = context.incumbent.cutoff.cost().unwrap_or(Cost::MAX);
            anneal(context, (effort >> idle) / (128 * 128) * share * share)?;
            // Its share halves each time that it leaves the gap much as it was, down to an eighth.
            let helped = before - context.incumbent.cutoff.cost().unwrap_or(Cost::MAX)
                > (gap / 16).min(before / 1024);
            idle = if helped || finished { 0 } else { (idle + 1).min(3) };
            effort = effort.saturating_mul(2);
            blind += u32::from(finished);
        }
        if let Some(prover) =
            prover.as_mut().filter(|prover| prover.is_proven() && steps == u64::MAX)
        {
            lower_moves(prover, self.formulation, self.incumbent, self.budget)?;
        }
        drop(shelf);
        self.fill_spare_slots()
    }

    fn fill_spare_slots(&mut self) -> Result<(), Stopped> {
        let Some(score) = self.incumbent.score else {
            return Ok(());
        };
        self.incumbent.cutoff = Cutoff::NoWorse { cost: score.cost, moves: score.moves };
        self.incumbent.trial.copy_from(&self.incumbent.classes);
        skip_without_room(construct::fill(
            self.formulation,
            self.incumbent,
            self.budget,
            self.workspace.scratch(),
        ))?;
        self.incumbent.offer(self.formulation, self.budget).map(drop)
    }

    /// Offers today's placement, which needs no move at all.
    fn try_current(&mut self) -> Result<(), Stopped> {
        if self.formulation.current(0).is_some() {
            for file in 0..self.formulation.files {
                self.incumbent.trial[file]
                    .copy_from_slice(self.formulation.current(file).unwrap_or_default());
                self.budget.spend(self.formulation.words)?;
            }
            self.incumbent.offer(self.formulation, self.budget)?;
        }
        Ok(())
    }
}

fn anneal(context: &mut Context<'_, '_, '_>, effort: u64) -> Result<(), Stopped> {
    let Some(improver) = context.improver.as_mut() else {
        return Ok(());
    };
    improver.anneal(context.formulation, context.incumbent, context.budget, effort)
}

/// Finds the fewest moves among the plans of least cost, by bisecting a cap on them.
fn lower_moves(
    prover: &mut Prover<'_>,
    formulation: &mut Formulation<'_>,
    incumbent: &mut Incumbent<'_>,
    budget: &mut Budget<'_>,
) -> Result<(), Stopped> {
    let (mut fewest, mut cut) = (0, 1u64);
    while let Some(score) = incumbent.score.filter(|score| score.moves > fewest) {
        // Most often the plan has the fewest already, and the first cap shows it.
        let cap = score.moves.saturating_sub(cut).max(fewest.midpoint(score.moves - 1));
        (formulation.max_moves, incumbent.cutoff) = (Some(cap), Cutoff::CostAtMost(score.cost));
        prover.restart(formulation, score.cost);
        prover.run(&mut Context { formulation, incumbent, improver: None, budget }, u64::MAX)?;
        if incumbent.cutoff == Cutoff::CostAtMost(score.cost) {
            fewest = cap + 1;
        }
        cut = cut.saturating_mul(2);
    }
    formulation.max_moves = formulation.problem.rules.max_moves;
    Ok(())
}
