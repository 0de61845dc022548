//! The search as a value, advanced by steps.
//!
//! Its stages come in order, each within the result of the last: any plan, the least stretch, the least
//! cost, the fewest moves. A step does one bounded piece of a stage, such as one pass over the files.
//!
//! The core reads no clock, so it cannot know how long it has. Work that may not end is therefore done
//! in turns of growing effort, and whenever the budget stops it, each part has had a fair share.

mod cost;
mod last;
mod moves;
mod parts;
mod probe;
mod stretch;

use cost::Lowering;
use moves::Bisection;
pub(super) use parts::{Parts, Tools};
use probe::{Answer, Means, Probe};
use stretch::Narrowing;

use super::construct::Care;
use super::incumbent::Cutoff;
use super::planner;
use super::{Budget, bisync};
use super::{ideal, tuning};
use crate::budget::Stopped;
use crate::plan::resume::Last;
use crate::{Ratio, Stretch};

/// How far a search goes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Goal {
    AnyPlan,
    BestPlan,
}

pub(super) struct Search<'a> {
    pub(super) parts: Parts<'a>,
    stretch: Stretch,
    goal: Goal,
    stage: Stage,
    /// The turns that the stage has had without an answer.
    turn: u32,
}

enum Stage {
    First,
    Any(Probe),
    /// The cost has a turn before the stretch, on the last plan.
    Prelude(Lowering),
    Stretch(Narrowing),
    /// The cost gets a turn while the least stretch is still in doubt.
    Interlude(Lowering),
    Cost(Lowering),
    Moves(Bisection),
    Last(End),
    Done(End),
}

/// How a search that needs no more steps has ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum End {
    /// It has proven that there is no plan.
    Refuted,
    /// It has nothing more to try.
    Exhausted,
    /// Its plan is proven to be within the budget's gap.
    Gap,
}

#[bisync]
impl<'a> Search<'a> {
    pub(super) fn new(parts: Parts<'a>, stretch: Stretch, goal: Goal) -> Self {
        Self { parts, stretch, goal, stage: Stage::First, turn: 0 }
    }

    /// Does one piece of work. After a spent budget, the parts hold the best plan and bound so far.
    pub(super) async fn step(&mut self, budget: &mut Budget<'_>) -> Result<Option<End>, Stopped> {
        let parts = &mut self.parts;
        match &mut self.stage {
            Stage::First => self.begin(budget).await?,
            Stage::Any(probe) => {
                if let Some(answer) = probe.step(parts, budget).await? {
                    self.after_any(answer, budget);
                }
            }
            Stage::Stretch(narrowing) => {
                if let Some(answer) = narrowing.step(parts, budget).await? {
                    self.after_stretch(answer, budget);
                }
            }
            Stage::Prelude(lowering) | Stage::Interlude(lowering) => {
                if lowering.step(parts, budget).await? {
                    self.turn += u32::from(matches!(self.stage, Stage::Interlude(_)));
                    self.narrow(budget);
                }
            }
            Stage::Cost(_) if parts.is_within(budget.gap()) => self.stage = Stage::Last(End::Gap),
            Stage::Cost(lowering) => {
                if lowering.step(parts, budget).await? {
                    self.stage = if parts.is_proven() {
                        Stage::Moves(Bisection::new())
                    } else if parts.is_within(budget.gap()) {
                        Stage::Last(End::Gap)
                    } else {
                        Stage::Last(End::Exhausted)
                    };
                }
            }
            Stage::Moves(bisection) => {
                if bisection.step(parts, budget).await? {
                    self.stage = Stage::Last(End::Exhausted);
                }
            }
            &mut Stage::Last(end) => {
                parts.fill_spare_slots(budget).await?;
                self.stage = Stage::Done(end);
            }
            Stage::Done(end) => return Ok(Some(*end)),
        }
        Ok(None)
    }

    /// Finds a first bound, and offers the plans that need no search: today's and the greedy one.
    #[inline(never)] // Its frame must stay off the stack that the search runs on.
    async fn begin(&mut self, budget: &mut Budget<'_>) -> Result<(), Stopped> {
        self.parts.incumbent.ranks_stretch = self.stretch == Stretch::Least;
        if self.goal == Goal::BestPlan {
            self.parts.bound = ideal::cost(self.parts.formulation, budget).await?;
            budget.progress.bound = self.parts.bound;
            budget.show_bound(self.parts.bound);
        }
        self.parts.split(budget).0.offer_current().await?;
        if let Some(last) = budget.last_plan()
            && self.parts.take_up(last, budget).await?
        {
            self.go_on_from_last(last, budget);
            return Ok(());
        }
        let (context, tools) = &mut self.parts.split(budget);
        let formulation = context.formulation;
        let (sites, files) = (formulation.sites as u64, formulation.files as u64);
        let is_hurried = self.goal == Goal::AnyPlan || sites * sites * files > tuning::SLOW_GREEDY;
        if is_hurried && context.incumbent.score.is_none() {
            tools.builder.build(context, Care::Hasty).await?;
        }
        if self.goal == Goal::BestPlan {
            // Polishing would spend capped moves twice, and the search for the least stretch would undo it.
            let polishes = formulation.files >= tuning::MANY_FILES
                && formulation.max_moves.is_none()
                && self.stretch != Stretch::Least;
            let (cells, (few, many)) =
                (formulation.sites * formulation.files, tuning::POLISHED_CELLS);
            let care = if polishes && cells <= few { Care::Polished } else { Care::Thorough };
            if tools.builder.build(context, care).await?
                && polishes
                && (few + 1..=many).contains(&cells)
            {
                context.take_up_incumbent().await;
                tools.builder.polish(context, tuning::FIRST_EXCHANGES).await?;
            }
        }
        match self.parts.incumbent.score {
            Some(_) => self.after_any(Answer::Found, budget),
            None => self.look_for_any(),
        }
        Ok(())
    }

    /// The least stretch does not depend on demand, so the last plan most likely has it, and the cost
    /// has the first turn.
    fn go_on_from_last(&mut self, last: Last<'_>, budget: &Budget<'_>) {
        let has_prices = last.prices.is_some_and(|prices| prices.iter().any(|&price| price > 0));
        let is_in_doubt = self.stretch == Stretch::Least && self.parts.stretch() > Ratio::ONE;
        if self.stretch == Stretch::Least {
            self.parts.formulation.limit_stretch(Some(self.parts.stretch()));
        }
        let until = if is_in_doubt { budget.steps() } else { u64::MAX };
        let lowering = Lowering::new(&self.parts, until).near_best(has_prices);
        self.stage = if is_in_doubt { Stage::Prelude(lowering) } else { Stage::Cost(lowering) };
    }

    fn look_for_any(&mut self) {
        let effort = self.parts.probe_effort().saturating_mul(1 << self.turn.min(32));
        // Without limits or a cap, what the flow could not place is nearly always impossible.
        let formulation = &self.parts.formulation;
        let is_flow = !formulation.has_limits() && formulation.max_moves.is_none();
        let local =
            if is_flow && self.turn == 0 { 0 } else { self.parts.local_effort(self.turn, effort) };
        let means = Means { negotiates: self.parts.probes_by_negotiation(), local, exact: effort };
        self.stage = Stage::Any(Probe::new(means));
    }

    fn after_any(&mut self, answer: Answer, budget: &Budget<'_>) {
        match answer {
            Answer::Found | Answer::Solved if self.goal == Goal::BestPlan => {
                self.turn = 0;
                match self.stretch {
                    Stretch::Least => self.narrow(budget),
                    _ => self.stage = Stage::Cost(Lowering::new(&self.parts, u64::MAX)),
                }
            }
            Answer::Refuted => self.stage = Stage::Done(End::Refuted),
            _ if self.deserves_turn(answer) => {
                self.turn += 1;
                self.look_for_any();
            }
            _ => self.stage = Stage::Done(End::Exhausted),
        }
    }

    /// Whether more effort may bring an answer. Without room for a proof, only local search gets more.
    fn deserves_turn(&self, answer: Answer) -> bool {
        answer == Answer::Unknown || answer == Answer::Unknowable && self.turn < tuning::BLIND_TURNS
    }

    /// How many times the first turn's effort the stretch and the cost get now.
    fn growth(&self) -> u64 {
        tuning::STRETCH_GROWTH.saturating_pow(self.turn)
    }

    fn narrow(&mut self, budget: &Budget<'_>) {
        let effort = self.parts.probe_effort().saturating_mul(self.growth());
        self.stage = Stage::Stretch(Narrowing::new(&self.parts, self.turn, effort, budget));
    }

    #[inline(never)] // Its frame must stay off the stack that the search runs on.
    fn after_stretch(&mut self, answer: Answer, budget: &Budget<'_>) {
        let stretch = self.parts.stretch();
        debug_assert!(
            Ratio::ONE <= self.parts.least_stretch && self.parts.least_stretch <= stretch
        );
        self.parts.formulation.limit_stretch(Some(stretch));
        self.parts.incumbent.resume(Cutoff::better_than);
        self.stage = if self.deserves_turn(answer) {
            let steps = self.parts.effort().saturating_mul(self.growth()).saturating_mul(2);
            Stage::Interlude(Lowering::new(&self.parts, budget.steps().saturating_add(steps)))
        } else {
            Stage::Cost(Lowering::new(&self.parts, u64::MAX))
        };
    }
}
