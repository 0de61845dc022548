//! Meets every need, by local search that learns which needs are hard.
//!
//! Each move takes an unmet need and meets it in the way that breaks least. Needs that stay unmet
//! grow heavier, which pushes the search out of any placement that it keeps coming back to.

use super::Improver;
use super::layout::{EMPTY, Layout};
use crate::Budget;
use crate::budget::Stopped;
use crate::model::bits;
use crate::plan::formulation::Formulation;
use crate::plan::incumbent::Incumbent;

impl Improver<'_> {
    /// The steps of the shortest repair worth trying.
    pub(in crate::plan) fn quick_effort(formulation: &Formulation<'_>) -> u64 {
        75 * (formulation.sites * formulation.files) as u64
    }

    /// Searches from the trial placement for one within the limits, for `tries` times the quick effort,
    /// and offers it. Says whether it was taken. With a `price` for each unmet need, reads count too.
    #[inline(never)]
    pub(in crate::plan) fn repair(
        &mut self,
        formulation: &Formulation<'_>,
        incumbent: &mut Incumbent<'_>,
        budget: &mut Budget<'_>,
        tries: u64,
        price: Option<i64>,
    ) -> Result<bool, Stopped> {
        let rise = price.unwrap_or(1).min(Layout::MAX_PENALTY);
        self.load(formulation, &incumbent.trial, price.is_some(), rise, budget)?;
        let until =
            budget.steps().saturating_add(tries.saturating_mul(Self::quick_effort(formulation)));
        if !self.meet_needs(formulation, budget, until, rise)? {
            return Ok(false);
        }
        incumbent.trial.copy_from(&self.layout.classes);
        incumbent.offer(formulation, budget)
    }

    /// Works on the layout until every need is met, which it reports, or the step count passes `until`.
    pub(super) fn meet_needs(
        &mut self,
        formulation: &Formulation<'_>,
        budget: &mut Budget<'_>,
        until: u64,
        rise: i64,
    ) -> Result<bool, Stopped> {
        self.changed.fill(0);
        // The clock starts past any tenure, so that no slot is barred at first.
        let mut clock = 8u32;
        while !self.layout.unmet().is_empty() {
            if budget.steps() > until {
                return Ok(false);
            }
            clock = clock.wrapping_add(1);
            let unmet = self.layout.unmet();
            let need = unmet[self.random.below(unmet.len())] as usize;
            self.meet(formulation, need, clock, rise);
            self.charge(budget)?;
        }
        Ok(true)
    }

    /// Writes, for each site, how hard the last repair found the readers that it is within reach of.
    pub(in crate::plan) fn blame(
        &self,
        formulation: &Formulation<'_>,
        blame: &mut [f64],
        budget: &mut Budget<'_>,
    ) -> Result<(), Stopped> {
        blame.fill(0.0);
        for reader in 0..formulation.sites {
            let needs = self.layout.penalty[reader..].iter().step_by(self.layout.stride);
            let hardness = needs.map(|&penalty| (penalty - 1).max(0)).sum::<i64>() as f64;
            for &site in &formulation.order(reader)[..formulation.reach(reader, 0)] {
                blame[usize::from(site)] += hardness;
            }
            budget.spend(formulation.files + formulation.reach(reader, 0))?;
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
        let tenure = 1 + self.random.below(3) as u32;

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
        for index in 0..layout.unmet().len().min(16) {
            let need = layout.unmet()[index] as usize;
            layout.set_penalty(formulation, need, layout.penalty[need] + rise);
        }
    }
}
