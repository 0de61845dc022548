//! Meets every need, by local search that learns which needs are hard.
//!
//! Each move takes an unmet need and meets it in the way that breaks least. Needs that stay unmet
//! grow heavier, which pushes the search out of any placement that it keeps coming back to.

use super::layout::{EMPTY, Layout};
use super::planner::context::Context;
use super::planner::formulation::{Formulation, Objective};
use super::planner::improve::Status;
use super::planner::{Budget, bisync};
use super::{Annealer, Job};
use crate::budget::Stopped;
use crate::model::bits;
use crate::plan::tuning;

#[bisync]
impl Annealer<'_> {
    /// Starts a search of about `effort` steps, from the trial placement for one within the limits.
    /// Each unmet need costs `penalty` at first. Reads count too, if the `objective` is the cost.
    pub(in crate::plan) async fn start_repair(
        &mut self,
        context: &mut Context<'_, '_, '_>,
        objective: Objective,
        penalty: i64,
        effort: u64,
    ) -> Result<(), Stopped> {
        let rise = penalty.min(Layout::MAX_PENALTY);
        self.load(context, objective, rise).await?;
        self.job = Job::Repair { until: context.budget.steps().saturating_add(effort), rise };
        Ok(())
    }

    /// Goes on with the repair until the step count passes `pause`, and offers what it finds.
    pub(super) async fn repair(
        &mut self,
        context: &mut Context<'_, '_, '_>,
        until: u64,
        pause: u64,
        rise: i64,
    ) -> Result<Status, Stopped> {
        if self.meet_needs(context.formulation, context.budget, until.min(pause), rise).await? {
            context.incumbent.trial.copy_from(&self.layout.classes, context.budget).await;
            return context.offer().await.map(Status::after_offer);
        }
        Ok(if context.budget.steps() > until { Status::Ended } else { Status::Working })
    }

    /// Works on the layout until every need is met, which it reports, or the step count passes `until`.
    pub(super) async fn meet_needs(
        &mut self,
        formulation: &Formulation<'_>,
        budget: &mut Budget<'_>,
        until: u64,
        rise: i64,
    ) -> Result<bool, Stopped> {
        self.changed.fill(0);
        // The clock starts past any tenure, so that no slot is barred at first.
        let mut clock = 1 + tuning::MAX_TENURE as u32;
        while !self.layout.unmet().is_empty() {
            if budget.steps() > until {
                return Ok(false);
            }
            clock = clock.wrapping_add(1);
            let unmet = self.layout.unmet();
            let need = unmet[self.random.below(unmet.len())] as usize;
            self.meet(formulation, need, clock, rise);
            self.charge(budget).await?;
        }
        Ok(true)
    }

    /// Writes, for each site, how hard the last repair found the readers that it is within reach of.
    pub(in crate::plan) async fn write_hardness(
        &self,
        formulation: &Formulation<'_>,
        by_site: &mut [f64],
        budget: &mut Budget<'_>,
    ) -> Result<(), Stopped> {
        by_site.fill(0.0);
        for reader in 0..formulation.sites {
            let needs = self.layout.penalty[reader..].iter().step_by(self.layout.stride);
            let hardness = needs.map(|&penalty| (penalty - 1).max(0)).sum::<i64>() as f64;
            for &site in &formulation.order(reader)[..formulation.reach(reader, 0)] {
                by_site[usize::from(site)] += hardness;
            }
            budget.spend(formulation.files + formulation.reach(reader, 0)).await?;
        }
        Ok(())
    }

    /// Meets `need` if that does more good than harm. If not, the unmet needs grow heavier by `rise`.
    fn meet(&mut self, formulation: &Formulation<'_>, need: usize, clock: u32, rise: i64) {
        let layout = &mut self.layout;
        let (file, reader) = (need / layout.stride, need % layout.stride);
        let sites = if reader < formulation.sites {
            &formulation.order(reader)[..layout.reach[need].into()]
        } else {
            formulation.order(0)
        };
        // A slot that has just changed is left alone for a few moves, or the search would undo itself.
        let tenure = 1 + self.random.below(tuning::MAX_TENURE) as u32;

        // The least harm, then the slot that has gone longest unchanged.
        let mut choice = None;
        for site in sites.iter().map(|&site| usize::from(site)) {
            if !bits::contains(formulation.allowed(file), site)
                || reader == formulation.sites
                    && formulation.count_in_zone(&layout.classes[file], site) > 0
            {
                continue;
            }
            let gain = layout.gain(formulation, file, site);
            for slot in layout.slots_of(site) {
                let old = layout.slots[slot];
                let loss =
                    if old == EMPTY { -1 } else { layout.loss(formulation, old as usize, site) };
                let option = (loss - gain, self.changed[slot], site, slot);
                if choice.is_none_or(|choice| option < choice)
                    && clock.wrapping_sub(self.changed[slot]) > tenure
                    && layout.may_put(formulation, site, slot, file as u32)
                {
                    choice = Some(option);
                }
            }
            layout.steps += 4 + 3 * layout.slots_of(site).len();
        }
        layout.steps += 16;
        let Some((harm, _, site, slot)) = choice else {
            return;
        };
        if harm < 0 {
            layout.put(formulation, site, slot, file as u32);
            self.changed[slot] = clock;
            return;
        }
        for index in 0..layout.unmet().len().min(tuning::REPAIR_RAISES) {
            let need = layout.unmet()[index] as usize;
            layout.set_penalty(formulation, need, layout.penalty[need] + rise);
        }
    }
}
