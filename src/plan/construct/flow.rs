//! Passes copies on from sites that are over their capacity, along augmenting paths.
//!
//! One site leads to another if some file can shift its copy there and keep a valid class. A path ends
//! at a free slot, or at a copy that its file can do without. Under copies, zones, bans and pins on
//! sites this is a maximum flow, so it fails only if there is no plan. The files in least demand go first.

use super::Builder;
use super::planner::bisync;
use super::planner::context::Context;
use super::planner::formulation::{excess, within_limits};
use super::planner::neighbourhood::Change;
use crate::budget::Stopped;
use crate::model::bits;
use crate::plan::tuning;
use crate::{NO_SITE, Site};

#[bisync]
impl Builder<'_> {
    /// Says whether the trial, whose classes are valid, now keeps every row.
    pub(super) async fn relieve(
        &mut self,
        context: &mut Context<'_, '_, '_>,
    ) -> Result<bool, Stopped> {
        let sites = context.formulation.sites;
        self.neighbourhood.price.fill(0);
        // Under limits few paths exist, and looking for them all takes far longer than negotiating.
        let most = context.formulation.slots() / tuning::HOPELESS_EXCESS + sites as u64;
        let is_hopeless = context.formulation.has_limits() && excess(context.incumbent.room) > most;
        if is_hopeless || !self.relieve_totals(context).await? {
            return Ok(false);
        }
        for site in 0..sites {
            // Under limits, one shift may undo what made the next possible.
            let mut stalled = 0;
            while let before @ ..0 = context.incumbent.room[site] {
                if stalled > sites || !self.augment(context, site).await? {
                    return Ok(false);
                }
                stalled = if context.incumbent.room[site] > before { 0 } else { stalled + 1 };
            }
        }
        debug_assert!(within_limits(context.incumbent.room));
        Ok(true)
    }

    /// Drops the copies that add to a total over its limit, or shifts them to sites that do not, full
    /// or not. Says whether that was enough.
    async fn relieve_totals(&mut self, context: &mut Context<'_, '_, '_>) -> Result<bool, Stopped> {
        let formulation = context.formulation;
        for file in self.by_demand.iter().rev().map(|&file| file as usize) {
            if within_limits(&context.incumbent.room[formulation.sites..]) {
                break;
            }
            let (usage, mut cursor) = (formulation.rows().usage(file), 0);
            while let Some(site) = bits::next(&context.incumbent.trial[file], &mut cursor) {
                if usage.overruns_total(site, context.incumbent.room) {
                    self.load(context, file).await?;
                    let room = &*context.incumbent.room;
                    bits::retain(self.neighbourhood.open, |to| !usage.overruns_total(to, room));
                    self.vacate(context, file, site).await?;
                }
            }
            context.budget.spend(formulation.sites).await?;
        }
        Ok(within_limits(&context.incumbent.room[formulation.sites..]))
    }

    /// Finds a shortest path from `source`, if there is one, and sends all that it can along it.
    async fn augment(
        &mut self,
        context: &mut Context<'_, '_, '_>,
        source: usize,
    ) -> Result<bool, Stopped> {
        self.previous.fill(NO_SITE);
        (self.previous[source], self.reached[0]) = (source as Site, source as Site);
        let (mut searched, mut reached, excess) = (0, 1, -context.incumbent.room[source]);
        while searched < reached {
            let mut site = usize::from(self.reached[searched]);
            let mut amount = self.shed(context, site, None, excess).await?;
            if amount > 0 {
                while site != source {
                    let from = usize::from(self.previous[site]);
                    amount = self.shed(context, from, Some(site), amount).await?;
                    site = from;
                }
                return Ok(true);
            }
            self.reach_on(context, site, &mut reached).await?;
            searched += 1;
        }
        Ok(false)
    }

    /// Takes up to `most` copies off `site` and returns their number. Each goes `to` a given site, or
    /// else to any with room, or else is dropped.
    async fn shed(
        &mut self,
        context: &mut Context<'_, '_, '_>,
        site: usize,
        to: Option<usize>,
        most: i64,
    ) -> Result<i64, Stopped> {
        let mut amount = 0;
        for file in self.by_demand.iter().rev().map(|&file| file as usize) {
            if amount == most {
                break;
            }
            if bits::contains(&context.incumbent.trial[file], site) {
                self.load(context, file).await?;
                let (usage, room) =
                    (context.formulation.rows().usage(file), &*context.incumbent.room);
                bits::retain(self.neighbourhood.open, |other| {
                    to.is_none_or(|to| to == other) && usage.shift_fits(site, other, room)
                });
                amount += i64::from(self.vacate(context, file, site).await?);
            }
            context.budget.spend(2).await?;
        }
        Ok(amount)
    }

    /// Shifts the loaded `file`'s copy at `site` to the best open site, or else drops it. Says whether
    /// either keeps its class valid.
    async fn vacate(
        &mut self,
        context: &mut Context<'_, '_, '_>,
        file: usize,
        site: usize,
    ) -> Result<bool, Stopped> {
        let (formulation, neighbourhood) = (context.formulation, &mut self.neighbourhood);
        let change = if neighbourhood.can_shift(formulation, site, context.budget).await? {
            neighbourhood.survey(formulation, context.budget).await?;
            neighbourhood.best_shift(formulation, site, i64::MIN, context.budget).await?
        } else {
            let removal = Change { drop: Some(site), add: None, gain: 0 };
            neighbourhood.allows(formulation, site, None).then_some(removal)
        };
        if let Some(change) = change {
            neighbourhood.apply(formulation, change, context.budget).await?;
            self.store(context, file);
        }
        Ok(change.is_some())
    }

    /// Adds the sites that `site` leads to, and that are new, to the first `count` of `reached`.
    async fn reach_on(
        &mut self,
        context: &mut Context<'_, '_, '_>,
        site: usize,
        count: &mut usize,
    ) -> Result<(), Stopped> {
        let formulation = context.formulation;
        for file in 0..formulation.files {
            context.budget.spend(2).await?;
            if *count == formulation.holders {
                break;
            } else if !bits::contains(&context.incumbent.trial[file], site) {
                continue;
            }
            self.load(context, file).await?;
            let (usage, neighbourhood) = (formulation.rows().usage(file), &mut self.neighbourhood);
            // Nearest first, so that a copy goes no farther than it must.
            for &next in formulation.order(site) {
                let to = usize::from(next);
                if self.previous[to] == NO_SITE
                    && bits::contains(neighbourhood.open, to)
                    && !bits::contains(neighbourhood.class(), to)
                    && usage.shift_keeps_totals(site, to, context.incumbent.room)
                {
                    if neighbourhood.allows(formulation, site, Some(to)) {
                        (self.previous[to], self.reached[*count]) = (site as Site, next);
                        *count += 1;
                    }
                    context.budget.spend(16 + formulation.sites / 8).await?;
                }
            }
            context.budget.spend(formulation.sites).await?;
        }
        Ok(())
    }
}
