//! Meets every need, by local search that learns which needs are hard.
//!
//! Each move takes an unmet need and meets it in the way that breaks least. Needs that stay unmet
//! grow heavier, which pushes the search out of any placement that it keeps coming back to.

use super::Improver;
use super::layout::{EMPTY, Layout};
use crate::Budget;
use crate::budget::Stopped;
use crate::model::bits;
use crate::plan::best::Best;
use crate::plan::setting::Setting;

impl Improver<'_> {
    /// The steps of the shortest repair worth trying.
    pub(in crate::plan) fn quick_effort(setting: &Setting<'_>) -> u64 {
        75 * (setting.sites * setting.files) as u64
    }

    /// Searches from the trial placement for one within the limits, for `tries` times the quick effort,
    /// and offers it. Says whether it was taken. With a `price` for each unmet need, reads count too.
    #[inline(never)]
    pub(in crate::plan) fn repair(
        &mut self,
        setting: &Setting<'_>,
        best: &mut Best<'_>,
        budget: &mut Budget<'_>,
        tries: u64,
        price: Option<i64>,
    ) -> Result<bool, Stopped> {
        let rise = price.unwrap_or(1).min(Layout::MAX_PENALTY);
        self.load(setting, &best.trial, price.is_some(), rise, budget)?;
        let until =
            budget.steps().saturating_add(tries.saturating_mul(Self::quick_effort(setting)));
        if !self.meet_needs(setting, budget, until, rise)? {
            return Ok(false);
        }
        best.trial.copy_from(&self.layout.classes);
        best.offer(setting, budget)
    }

    /// Works on the layout until every need is met, which it reports, or the step count passes `until`.
    pub(super) fn meet_needs(
        &mut self,
        setting: &Setting<'_>,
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
            self.meet(setting, need, clock, rise);
            self.charge(budget)?;
        }
        Ok(true)
    }

    /// Writes, for each site, how hard the last repair found the readers that it is within reach of.
    pub(in crate::plan) fn blame(
        &self,
        setting: &Setting<'_>,
        blame: &mut [f64],
        budget: &mut Budget<'_>,
    ) -> Result<(), Stopped> {
        blame.fill(0.0);
        for reader in 0..setting.sites {
            let needs = self.layout.penalty[reader..].iter().step_by(self.layout.stride);
            let hardness = needs.map(|&penalty| (penalty - 1).max(0)).sum::<i64>() as f64;
            for &site in &setting.order(reader)[..setting.reach(reader, 0)] {
                blame[usize::from(site)] += hardness;
            }
            budget.spend(setting.files + setting.reach(reader, 0))?;
        }
        Ok(())
    }

    /// Meets `need` if that does more good than harm. If not, the unmet needs grow heavier by `rise`.
    fn meet(&mut self, setting: &Setting<'_>, need: usize, clock: u32, rise: i64) {
        let layout = &mut self.layout;
        let (file, reader) = (need / layout.stride, need % layout.stride);
        let sites = if reader < setting.sites {
            &setting.order(reader)[..layout.reach[need].into()]
        } else {
            setting.order(0)
        };
        // A slot that has just changed is left alone for a few moves, or the search would undo itself.
        let tenure = 1 + self.random.below(3) as u32;

        // The least harm, then the slot that has gone longest unchanged.
        let mut choice = None;
        for site in sites.iter().map(|&site| usize::from(site)) {
            if !bits::contains(setting.allowed(file), site)
                || reader == setting.sites && setting.count_in_zone(&layout.classes[file], site) > 0
            {
                continue;
            }
            let gain = layout.gain(setting, file, site);
            for slot in layout.slots_of(site) {
                let old = layout.slots[slot];
                let loss = if old == EMPTY { -1 } else { layout.loss(setting, old as usize, site) };
                let option = (loss - gain, self.changed[slot], site, slot);
                if choice.is_none_or(|choice| option < choice)
                    && clock.wrapping_sub(self.changed[slot]) > tenure
                    && layout.may_put(setting, site, slot, file as u32)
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
            layout.put(setting, site, slot, file as u32);
            self.changed[slot] = clock;
            return;
        }
        for index in 0..layout.unmet().len().min(16) {
            let need = layout.unmet()[index] as usize;
            layout.set_penalty(setting, need, layout.penalty[need] + rise);
        }
    }
}
