//! Local search over slots: [`repair`] meets the limits, and [`anneal`] lowers the cost.

mod anneal;
mod clients;
mod layout;
mod repair;
unit_tests!(
    mod tests;
);

use anneal::Cooling;
use layout::Layout;

use super::Status;
use super::planner;
use super::planner::chains::Chains;
use super::planner::context::Context;
use super::planner::formulation::{Formulation, Objective};
use super::planner::memory::{Halt, Memory};
use super::planner::{Budget, bisync};
use crate::budget::Stopped;
use crate::model::random::Random;
use crate::plan::tuning;
use crate::workspace::Size;

pub(in crate::plan) struct Annealer<'w> {
    layout: Layout<'w>,
    random: Random,
    /// When each slot last changed, in moves of the repair.
    changed: &'w mut [u32],
    chains: Chains<'w>,
    job: Job,
}

/// What the annealer has been started on.
#[derive(Clone, Copy)]
enum Job {
    /// Meeting every need before the step count passes `until`. Unmet ones grow heavier by `rise`.
    Repair {
        until: u64,
        rise: i64,
    },
    Anneal(Cooling),
}

#[bisync]
impl<'w> Annealer<'w> {
    pub(in crate::plan) const fn size(sites: usize, files: usize) -> Size {
        Layout::size(sites, files).and::<u32>(sites * files).plus(Chains::size(sites))
    }

    pub(in crate::plan) async fn new(
        formulation: &Formulation<'_>,
        memory: &mut Memory<'_, 'w, '_>,
    ) -> Result<Self, Halt> {
        let layout = Layout::new(formulation, memory).await?;
        Ok(Self {
            changed: memory.take(layout.slots.len()).await?,
            layout,
            random: Random::new(1),
            chains: Chains::new(formulation.sites, memory).await?,
            job: Job::Repair { until: 0, rise: 1 },
        })
    }

    /// The steps of the shortest repair worth trying.
    pub(in crate::plan) fn quick_effort(formulation: &Formulation<'_>) -> u64 {
        tuning::REPAIR_STEPS_PER_CELL * (formulation.sites * formulation.files) as u64
    }

    /// Goes on with the repair or the annealing that was started last.
    pub(in crate::plan) async fn step(
        &mut self,
        context: &mut Context<'_, '_, '_>,
    ) -> Result<Status, Stopped> {
        let pause = context.budget.steps()
            + tuning::ANNEALER_STEP * Self::quick_effort(context.formulation);
        match self.job {
            Job::Repair { until, rise } => self.repair(context, until, pause, rise).await,
            Job::Anneal(mut cooling) => {
                let status = self.anneal(context, &mut cooling, pause).await?;
                self.job = Job::Anneal(cooling);
                Ok(status)
            }
        }
    }

    /// Makes the trial placement the layout, as far as it fits.
    async fn load(
        &mut self,
        context: &mut Context<'_, '_, '_>,
        objective: Objective,
        penalty: i64,
    ) -> Result<(), Stopped> {
        context.count_room().await?;
        self.layout.reset(context.incumbent.room);
        for file in 0..context.formulation.files {
            let class = &context.incumbent.trial[file];
            self.layout
                .load(context.formulation, file, class, objective, penalty, context.budget)
                .await?;
        }
        Ok(())
    }

    async fn charge(&mut self, budget: &mut Budget<'_>) -> Result<(), Stopped> {
        budget.spend(core::mem::take(&mut self.layout.steps)).await
    }
}
