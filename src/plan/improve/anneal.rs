//! Lowers the cost by simulated annealing: replace one slot, swap two, or exchange two files along a
//! Kempe chain. A limit may be broken on the way, at a penalty that grows while it stays broken.

use super::Improver;
use super::layout::{EMPTY, Layout};
use crate::Budget;
use crate::budget::Stopped;
use crate::model::bits;
use crate::plan::best::Best;
use crate::plan::setting::Setting;

/// The temperature falls in this many equal ratios.
const STAGES: u64 = 64;

impl Improver<'_> {
    /// Anneals from the trial placement for about `effort` steps, and offers what it finds. `heat` is
    /// the first temperature, as a share of the best plan's cost for each slot.
    #[inline(never)]
    pub(in crate::plan) fn anneal(
        &mut self,
        setting: &Setting<'_>,
        best: &mut Best<'_>,
        budget: &mut Budget<'_>,
        effort: u64,
        heat: f64,
    ) -> Result<(), Stopped> {
        let Some(score) = best.score else {
            return Ok(());
        };
        let mut temperature = heat * score.cost as f64 / self.layout.slots.len() as f64;
        let penalty = ((2.0 * temperature) as i64).clamp(1, Layout::MAX_PENALTY);
        self.load(setting, &best.trial, true, penalty, budget)?;
        let mut least = score.cost as i64;
        for _ in 0..STAGES {
            let (until, before) = (budget.used().saturating_add(effort / STAGES), least);
            while budget.used() <= until {
                for site in 0..setting.sites {
                    if setting.capacity[site] > 0 {
                        let slack = self.slack(temperature);
                        if self.random.below(2) == 0 {
                            self.replace(setting, site, slack);
                        } else {
                            self.swap(setting, site, slack);
                        }
                    }
                    if self.layout.unmet().is_empty() && self.layout.cost < least {
                        least = self.layout.cost;
                        best.trial.copy_from(&self.layout.classes);
                        self.layout.steps += setting.files * setting.words;
                    }
                    self.layout.steps += 16;
                    self.charge(budget)?;
                }
                if self.random.below(2) == 0 {
                    self.exchange(setting, temperature, budget)?;
                }
                self.adapt_penalties(setting, temperature);
            }
            if least < before {
                best.offer(setting, budget)?;
            }
            temperature *= 0.94;
        }
        Ok(())
    }

    /// How much worse a move may be: the temperature times an exponential draw, here piecewise linear.
    fn slack(&mut self, temperature: f64) -> i64 {
        let draw = self.random.next();
        let halvings = (draw as u32).leading_zeros() << 8 | (draw >> 56) as u32;
        (temperature * f64::from(halvings) * (core::f64::consts::LN_2 / 256.0)) as i64
    }

    fn random_slot(&mut self, site: usize) -> usize {
        let slots = self.layout.slots_of(site);
        slots.start + self.random.below(slots.len())
    }

    fn replace(&mut self, setting: &Setting<'_>, site: usize, slack: i64) {
        let (slot, file) = (self.random_slot(site), self.random.below(setting.files));
        let layout = &mut self.layout;
        let old = layout.slots[slot];
        let loss = if old == EMPTY { 0 } else { layout.loss(setting, old as usize, site) };
        if loss - layout.gain(setting, file, site) <= slack
            && layout.may_put(setting, site, slot, file as u32)
        {
            layout.put(setting, site, slot, file as u32);
        }
    }

    /// Swaps a slot of `site` with one of a site nearby.
    fn swap(&mut self, setting: &Setting<'_>, site: usize, slack: i64) {
        let spread = (2 * setting.files * setting.holders / self.layout.slots.len())
            .min(setting.holders - 1);
        let other =
            usize::from(setting.order(site)[self.random.below(spread + 1).max(1).min(spread)]);
        let (slot, other_slot) = (self.random_slot(site), self.random_slot(other));
        let layout = &mut self.layout;
        let (file, other_file) = (layout.slots[slot], layout.slots[other_slot]);
        if file == EMPTY
            || other_file == EMPTY
            || !layout.may_put(setting, site, slot, other_file)
            || !layout.may_put(setting, other, other_slot, file)
        {
            return;
        }
        let change = layout.shift_cost(setting, file as usize, site, other)
            + layout.shift_cost(setting, other_file as usize, other, site);
        if change <= slack {
            layout.put(setting, site, slot, other_file);
            if layout.may_put(setting, other, other_slot, file) {
                layout.put(setting, other, other_slot, file);
            }
        }
    }

    /// Exchanges two files along some of their Kempe chains.
    fn exchange(
        &mut self,
        setting: &Setting<'_>,
        temperature: f64,
        budget: &mut Budget<'_>,
    ) -> Result<(), Stopped> {
        let files = [self.random.below(setting.files), self.random.below(setting.files)];
        if files[0] == files[1] {
            return Ok(());
        }
        self.chains.reset();
        for reader in 0..setting.sites {
            let layout = &self.layout;
            let needs = files.map(|file| file * layout.stride + reader);
            if needs.iter().any(|&need| layout.first[need] == layout.reach[need]) {
                continue;
            }
            let ranks = needs.map(|need| usize::from(layout.first[need]));
            let [a, b] = ranks.map(|rank| setting.order(reader)[rank].into());
            let [near, far] = ranks.map(|rank| i64::from(setting.distances(reader)[rank]));
            self.chains.link(
                a,
                b,
                (layout.weight[needs[0]] - layout.weight[needs[1]]) * (far - near),
            );
        }
        self.layout.steps += 16 * setting.sites;
        for site in 0..setting.sites {
            if self.chains.root(site) == site {
                let slack = self.slack(temperature);
                *self.chains.change(site) -= slack;
            }
        }
        for site in 0..setting.sites {
            let held = files.map(|file| bits::contains(&self.layout.classes[file], site));
            if held[0] != held[1] && *self.chains.change(site) < 0 {
                let (old, new) =
                    (files[usize::from(held[1])] as u32, files[usize::from(held[0])] as u32);
                let layout = &mut self.layout;
                let slot = layout.slots_of(site).find(|&slot| layout.slots[slot] == old);
                if let Some(slot) = slot.filter(|&slot| layout.may_put(setting, site, slot, new)) {
                    layout.put(setting, site, slot, new);
                }
                self.charge(budget)?;
            }
        }
        Ok(())
    }

    /// Raises the penalties of unmet needs, and lets a few others sink back.
    fn adapt_penalties(&mut self, setting: &Setting<'_>, temperature: f64) {
        let layout = &mut self.layout;
        let rise = 1 + (temperature * 0.05) as i64;
        for _ in 0..layout.unmet().len().min(32) {
            let need = layout.unmet()[self.random.below(layout.unmet().len())] as usize;
            layout.set_penalty(
                setting,
                need,
                layout.penalty[need]
                    .saturating_add(rise + (layout.penalty[need] as f64 * 0.02) as i64),
            );
        }
        for _ in 0..2 {
            let need = self.random.below(layout.penalty.len());
            layout.set_penalty(setting, need, layout.penalty[need] - layout.penalty[need] / 16);
        }
    }
}
