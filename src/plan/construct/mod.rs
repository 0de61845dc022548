//! Makes a whole plan of the trial placement, in time close to linear in the input.
//!
//! [`greedy`] gives each file the copies that it needs and then uses the spare slots. In between,
//! [`flow`] passes copies on from the sites that are over their capacity. [`exchange`] suits the
//! classes of a plan to their files.

mod exchange;
mod flow;
mod greedy;
mod heap;
unit_tests!(
    mod tests;
);

use greedy::Aim;
pub(super) use greedy::keep_current;
use heap::{Entry, Heap};

use super::bisync;
use super::context::Context;
use super::formulation::Formulation;
use super::incumbent::Incumbent;
use super::memory::{Halt, Memory};
use super::neighbourhood::Neighbourhood;
use super::planner;
use super::tuning;
use crate::Site;
use crate::budget::Stopped;
use crate::model::random::Random;
use crate::workspace::Size;

/// How much work a first plan gets.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Care {
    /// Each file has only the copies that it needs, near its busiest reader.
    Hasty,
    /// Each copy is rated by all its readers, and the spare slots are used.
    Thorough,
    /// The plan is then [polished](Builder::polish) too.
    Polished,
}

pub(super) struct Builder<'w> {
    pub(super) neighbourhood: Neighbourhood<'w>,
    /// The files, most asked for first.
    pub(super) by_demand: &'w [u32],
    heap: Heap<'w>,
    /// The flow's search: the sites in the order that it reached them, and each one's predecessor.
    reached: &'w mut [Site],
    previous: &'w mut [Site],
}

#[bisync]
impl<'w> Builder<'w> {
    pub(super) const fn size(sites: usize, files: usize) -> Size {
        Neighbourhood::size(sites).plus(Heap::size(files)).and::<u32>(files).and::<Site>(2 * sites)
    }

    pub(super) async fn new(
        formulation: &Formulation<'_>,
        memory: &mut Memory<'_, 'w, '_>,
    ) -> Result<Self, Halt> {
        let (sites, files) = (formulation.sites, formulation.files);
        let (mut heap, by_demand) =
            (Heap::new(files, memory).await?, memory.take::<u32>(files).await?);
        for file in 0..files {
            heap.push(Entry { file, site: 0 }, formulation.demand(file) as i64);
            memory.budget.spend(16 + sites).await?;
        }
        for file in &mut *by_demand {
            *file = heap.pop(memory.budget).await?.map_or(0, |entry| entry.file as u32);
        }
        let (reached, previous) = memory.take::<Site>(2 * sites).await?.split_at_mut(sites);
        let neighbourhood = Neighbourhood::new(sites, memory).await?;
        Ok(Self { neighbourhood, by_demand, heap, reached, previous })
    }

    /// Builds a plan from nothing and offers it. Says whether it was kept; if not, the trial has valid
    /// classes that may overfill some rows.
    pub(super) async fn build(
        &mut self,
        context: &mut Context<'_, '_, '_>,
        care: Care,
    ) -> Result<bool, Stopped> {
        context.incumbent.trial.clear(context.budget).await;
        context.count_room().await?;
        if context.formulation.max_moves.is_some() {
            // The moves go first to the copies that files lack.
            keep_current(context).await?;
        } else if care != Care::Hasty && !context.formulation.has_limits() {
            self.add_by_gain(context, Aim::Ahead).await?;
        }
        self.complete(context, care).await?;
        match care {
            Care::Hasty => Ok(self.relieve(context).await? && context.offer().await?),
            Care::Thorough => self.finish(context).await,
            Care::Polished => Ok(self.relieve(context).await?
                && self.polish(context, tuning::FIRST_EXCHANGES).await?),
        }
    }

    /// Gives the files of the trial the copies that they lack, and finishes it.
    pub(super) async fn mend(
        &mut self,
        context: &mut Context<'_, '_, '_>,
    ) -> Result<bool, Stopped> {
        context.count_room().await?;
        self.complete(context, Care::Thorough).await?;
        self.finish(context).await
    }

    /// Fits the trial, which is a plan, to its demand and offers it. Files exchange copies, so many
    /// `pairs` for each, and then the copies that they can do without are placed afresh.
    pub(super) async fn polish(
        &mut self,
        context: &mut Context<'_, '_, '_>,
        pairs: usize,
    ) -> Result<bool, Stopped> {
        let files = context.formulation.files;
        self.exchange(context, (pairs * files).min(tuning::MAX_EXCHANGES.max(files))).await?;
        self.trim(context).await?;
        self.finish(context).await
    }

    /// Brings the trial, whose classes are valid, within the rows, uses the slots that are left and
    /// offers it. Says whether it was kept.
    pub(super) async fn finish(
        &mut self,
        context: &mut Context<'_, '_, '_>,
    ) -> Result<bool, Stopped> {
        context.count_room().await?;
        if !self.relieve(context).await? {
            return Ok(false);
        }
        self.add_by_gain(context, Aim::Demand).await?;
        // What no demand claims stays as it is today, since anything else would be a move.
        if context.formulation.current(0).is_some() {
            keep_current(context).await?;
        } else {
            self.add_by_gain(context, Aim::AnyRead).await?;
        }
        context.offer().await
    }

    /// A file that wants about as many copies as the one of this `rank` in demand.
    #[inline]
    pub(super) fn lender(&self, rank: usize, random: &mut Random) -> usize {
        let near =
            (rank + random.below(2 * tuning::LENDER_RANGE)).saturating_sub(tuning::LENDER_RANGE);
        self.by_demand[near.min(self.by_demand.len() - 1)] as usize
    }

    /// Turns the neighbourhood to `file`, as the trial holds it.
    async fn load(
        &mut self,
        context: &mut Context<'_, '_, '_>,
        file: usize,
    ) -> Result<(), Stopped> {
        let class = &context.incumbent.trial[file];
        self.neighbourhood.load(context.formulation, file, class, 1, context.budget).await
    }

    /// Gives `file` the neighbourhood's class in the trial.
    fn store(&self, context: &mut Context<'_, '_, '_>, file: usize) {
        let Incumbent { trial, room, .. } = context.incumbent;
        context.formulation.rows().usage(file).replace(
            &mut trial[file],
            self.neighbourhood.class(),
            room,
        );
    }
}
