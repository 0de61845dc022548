//! Places one copy after another where it gains most.

use super::planner::bisync;
use super::planner::context::Context;
use super::planner::formulation::Formulation;
use super::planner::incumbent::Incumbent;
use super::planner::neighbourhood::max_price;
use super::{Builder, Care, Entry};
use crate::budget::Stopped;
use crate::model::bits;

/// What copies are added for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Aim {
    /// The cost, before files have the copies that they need: slots are kept back for those. So a
    /// quiet file's copies do not take the sites that a busy file has most use for.
    Ahead,
    /// The cost.
    Demand,
    /// The reads that nobody has asked for yet.
    AnyRead,
}

#[bisync]
impl Builder<'_> {
    /// Gives every file of the trial a valid class, by adding to what it has. Files in high demand
    /// choose first. One that finds no room overfills a row.
    pub(super) async fn complete(
        &mut self,
        context: &mut Context<'_, '_, '_>,
        care: Care,
    ) -> Result<(), Stopped> {
        let formulation = context.formulation;
        self.raise_prices(formulation);
        for file in self.by_demand.iter().map(|&file| file as usize) {
            self.load_with_room(context, file).await?;
            let neighbourhood = &mut self.neighbourhood;
            if care == Care::Hasty {
                neighbourhood.weigh_busiest();
            }
            if !neighbourhood.complete(formulation, context.budget).await? {
                neighbourhood.open.copy_from_slice(formulation.allowed(file));
                neighbourhood.complete(formulation, context.budget).await?;
            }
            self.store(context, file);
        }
        Ok(())
    }

    /// Drops every copy of the trial that its file can do without, the least useful first.
    pub(super) async fn trim(&mut self, context: &mut Context<'_, '_, '_>) -> Result<(), Stopped> {
        self.raise_prices(context.formulation);
        for file in 0..context.formulation.files {
            self.load(context, file).await?;
            self.neighbourhood.open.fill(0);
            self.neighbourhood.descend(context.formulation, context.budget).await?;
            context.incumbent.trial[file].copy_from_slice(self.neighbourhood.class());
        }
        Ok(())
    }

    /// At a price above any saving, a file takes as few sites as will do.
    fn raise_prices(&mut self, formulation: &Formulation<'_>) {
        self.neighbourhood
            .price
            .fill(max_price(formulation).min(formulation.cost_ceiling() as i64));
    }

    /// Adds the copies that gain, best first, while there is room. A file's gain only falls as others
    /// take slots, so it is rated again only when it comes to the top.
    pub(super) async fn add_by_gain(
        &mut self,
        context: &mut Context<'_, '_, '_>,
        aim: Aim,
    ) -> Result<(), Stopped> {
        let formulation = context.formulation;
        let mut spare = match aim {
            Aim::Ahead => formulation.spare_slots() as i64,
            Aim::Demand | Aim::AnyRead => context.incumbent.room[..formulation.sites].iter().sum(),
        };
        if spare == 0 {
            return Ok(());
        }
        self.heap.clear();
        self.neighbourhood.price.fill(0);
        for file in 0..formulation.files {
            self.queue(context, aim, file).await?;
        }
        while spare > 0
            && let Some(Entry { file, site }) = self.heap.pop(context.budget).await?
        {
            let Incumbent { trial, room, .. } = context.incumbent;
            let usage = formulation.rows().usage(file);
            if usage.copy_fits(site, room) {
                spare -= i64::from(!formulation.lacks_copy(&trial[file], site));
                bits::insert(&mut trial[file], site);
                usage.take_copy(site, room);
            }
            self.queue(context, aim, file).await?;
        }
        Ok(())
    }

    /// Queues the copy of `file` that would gain most, if any would.
    async fn queue(
        &mut self,
        context: &mut Context<'_, '_, '_>,
        aim: Aim,
        file: usize,
    ) -> Result<(), Stopped> {
        self.load_with_room(context, file).await?;
        if aim == Aim::AnyRead {
            self.neighbourhood.weigh_evenly();
        }
        self.neighbourhood.survey(context.formulation, context.budget).await?;
        if let Some(best) = self.neighbourhood.best_addition().filter(|best| best.gain > 0)
            && let Some(site) = best.add
        {
            self.heap.push(Entry { file, site }, best.gain);
        }
        Ok(())
    }

    /// Turns the neighbourhood to `file`, with only those sites open that have room for it.
    async fn load_with_room(
        &mut self,
        context: &mut Context<'_, '_, '_>,
        file: usize,
    ) -> Result<(), Stopped> {
        self.load(context, file).await?;
        let usage = context.formulation.rows().usage(file);
        bits::retain(self.neighbourhood.open, |site| usage.copy_fits(site, context.incumbent.room));
        context.budget.spend(2 * context.formulation.sites).await
    }
}

/// Adds today's copies to the trial, as far as the rules and the room allow.
#[bisync]
pub(in crate::plan) async fn keep_current(
    context: &mut Context<'_, '_, '_>,
) -> Result<(), Stopped> {
    let (formulation, Incumbent { trial, room, .. }) =
        (context.formulation, &mut context.incumbent);
    for file in 0..formulation.files {
        let (class, usage) = (&mut trial[file], formulation.rows().usage(file));
        for site in bits::members(formulation.current(file).unwrap_or_default()) {
            if !bits::contains(class, site)
                && bits::contains(formulation.allowed(file), site)
                && usage.copy_fits(site, room)
            {
                bits::insert(class, site);
                usage.take_copy(site, room);
            }
        }
        context.budget.spend(formulation.sites).await?;
    }
    Ok(())
}
