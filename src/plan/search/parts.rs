//! What the stages of a search work with, and what they have proven.

use core::ops::Range;

use super::planner::construct::Builder;
use super::planner::context::Context;
use super::planner::formulation::Formulation;
use super::planner::improve::{Annealer, Negotiation, Schedule, Status};
use super::planner::incumbent::{Cutoff, Incumbent};
use super::planner::prove::{Event, Prover};
use super::planner::{Budget, bisync};
use crate::budget::Stopped;
use crate::model::bits;
use crate::plan::tuning;
use crate::{Cost, Ratio};

pub(in crate::plan) struct Parts<'a> {
    pub(in crate::plan) formulation: &'a mut Formulation<'a>,
    pub(in crate::plan) incumbent: &'a mut Incumbent<'a>,
    pub(in crate::plan) tools: Tools<'a>,
    /// No plan has a lower stretch.
    pub(in crate::plan) least_stretch: Ratio,
    /// No plan within the best plan's limits has a lower cost.
    pub(in crate::plan) bound: Cost,
    /// The best bound that has come from prices.
    pub(in crate::plan) priced_bound: Cost,
    /// The slot prices behind that, or behind the proof that there is no plan.
    pub(in crate::plan) prices: &'a mut [Cost],
}

/// The methods. All but the first are left out where the workspace has no room for them.
pub(in crate::plan) struct Tools<'a> {
    pub(in crate::plan) builder: &'a mut Builder<'a>,
    pub(in crate::plan) negotiation: Option<&'a mut Negotiation<'a>>,
    pub(in crate::plan) annealer: Option<&'a mut Annealer<'a>>,
    pub(in crate::plan) prover: Option<&'a mut Prover<'a>>,
}

#[bisync]
impl<'a> Parts<'a> {
    pub(super) fn split<'p, 'b>(
        &'p mut self,
        budget: &'p mut Budget<'b>,
    ) -> (Context<'p, 'a, 'b>, &'p mut Tools<'a>) {
        (
            Context { formulation: self.formulation, incumbent: self.incumbent, budget },
            &mut self.tools,
        )
    }

    /// That of the best plan.
    pub(super) fn stretch(&self) -> Ratio {
        self.incumbent.score.map_or(Ratio::ONE, |score| score.stretch)
    }

    /// That of the best plan, or else the bound.
    pub(super) fn cost(&self) -> Cost {
        self.incumbent.score.map_or(self.bound, |score| score.cost)
    }

    /// Whether the best plan's cost is proven least.
    pub(super) fn is_proven(&self) -> bool {
        self.bound >= self.cost()
    }

    /// Whether the best plan is not proven best, but is proven to be within `gap` of it.
    pub(super) fn is_within(&self, gap: Option<Ratio>) -> bool {
        let is_settled = !self.incumbent.ranks_stretch || self.least_stretch >= self.stretch();
        is_settled
            && !self.is_proven()
            && gap.is_some_and(|gap| gap.spans(self.bound.into(), self.cost().into()))
    }

    /// The steps of a first turn at the cost.
    pub(super) fn effort(&self) -> u64 {
        first_effort(self.formulation.sites * self.formulation.files)
    }

    /// The steps of a first turn at finding any plan. Without their demand most files are alike, so
    /// past a few hundred they add little.
    pub(super) fn probe_effort(&self) -> u64 {
        let Formulation { sites, files, .. } = *self.formulation;
        first_effort(sites * files.min(tuning::ANNEALER_FILES))
            + tuning::PROBE_STEPS_PER_CELL * (sites * files) as u64
    }

    /// The steps of local search in a probe of this `turn`, whose exact search has `effort`. The first
    /// turn is short, since most questions are easy.
    pub(super) fn local_effort(&self, turn: u32, effort: u64) -> u64 {
        match turn {
            0 => tuning::FIRST_REPAIRS * Annealer::quick_effort(self.formulation),
            _ => effort,
        }
    }

    /// Whether negotiation is worth its time beside the annealer.
    pub(super) fn prefers_negotiation(&self) -> bool {
        self.formulation.has_many_files
            || self.tools.annealer.is_none() && self.tools.prover.is_none()
    }

    /// Whether it is when only the limits matter. On a few dozen sites the exact search is then the
    /// quicker, however many the files are.
    pub(super) fn probes_by_negotiation(&self) -> bool {
        self.prefers_negotiation()
            && (self.tools.prover.is_none() || self.formulation.has_many_sites)
    }

    /// Starts a negotiation from the trial placement, if there is room for one, and says whether there is.
    pub(super) fn start_negotiation(&mut self, schedule: Schedule) -> bool {
        let (cost, negotiation) = (self.cost(), self.tools.negotiation.as_mut());
        negotiation.map(|it| it.start(self.formulation, schedule, cost)).is_some()
    }

    /// A step of the negotiation.
    pub(super) async fn negotiate(&mut self, budget: &mut Budget<'_>) -> Result<Status, Stopped> {
        let (context, Tools { negotiation, builder, .. }) = &mut self.split(budget);
        let Some(negotiation) = negotiation else { return Ok(Status::Ended) };
        negotiation.step(context, builder).await
    }

    /// A step of the annealer.
    pub(super) async fn anneal(&mut self, budget: &mut Budget<'_>) -> Result<Status, Stopped> {
        let (context, tools) = &mut self.split(budget);
        let Some(annealer) = &mut tools.annealer else { return Ok(Status::Ended) };
        annealer.step(context).await
    }

    /// A step of the exact search for the least cost. Its bound and prices are kept, even if it is stopped.
    pub(super) async fn prove(&mut self, budget: &mut Budget<'_>) -> Result<Event, Stopped> {
        let Self { formulation, incumbent, tools, .. } = self;
        let Some(prover) = &mut tools.prover else { return Ok(Event::Finished) };
        let event = prover.step(&mut Context { formulation, incumbent, budget }).await;
        if let Some(negotiation) = &mut tools.negotiation {
            prover.write_duals(negotiation.duals);
        }
        if prover.bound() >= self.priced_bound {
            (self.priced_bound, self.bound) = (prover.bound(), self.bound.max(prover.bound()));
            prover.write_prices(self.prices);
        }
        event
    }

    /// The sweeps that `effort` steps buy.
    pub(super) fn sweeps(&self, effort: u64) -> u32 {
        let Formulation { sites, files, .. } = *self.formulation;
        let each = (sites * files) as u64 * (tuning::SWEEP_STEPS + 3 * sites as u64);
        (effort / each).min(tuning::MAX_SWEEPS) as u32
    }

    /// Uses the slots that the best plan leaves.
    pub(super) async fn fill_spare_slots(
        &mut self,
        budget: &mut Budget<'_>,
    ) -> Result<(), Stopped> {
        let (classes, mut copies) = (&self.incumbent.classes, 0);
        let count =
            |files: Range<usize>| files.for_each(|file| copies += bits::count(&classes[file]));
        budget.in_pieces(self.formulation.files, count).await;
        if copies as u64 == self.formulation.slots() {
            return Ok(());
        }
        self.incumbent.resume(Cutoff::no_worse_than);
        let (context, tools) = &mut self.split(budget);
        context.take_up_incumbent().await;
        tools.builder.finish(context).await?;
        self.incumbent.resume(Cutoff::better_than);
        Ok(())
    }
}

fn first_effort(cells: usize) -> u64 {
    let (cells, (each, most)) = (cells as u64, tuning::SMALL_EFFORT);
    (each * cells).min(most) + tuning::EFFORT_PER_CELL * cells
}
