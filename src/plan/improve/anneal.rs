//! Lowers the cost by simulated annealing: replace one slot, swap two, or exchange two files along a
//! Kempe chain. A limit may be broken on the way, at a penalty that grows while it stays broken.

use super::Improver;
use super::layout::{EMPTY, Layout};
use crate::Budget;
use crate::budget::Stopped;
use crate::model::bits;
use crate::plan::formulation::Formulation;
use crate::plan::incumbent::Incumbent;

/// The temperature starts at this share of the best plan's cost for each slot, and falls by the same
/// ratio at each stage.
const HEAT: f64 = 0.15;
const COOLING: f64 = 0.952;
const STAGES: u64 = 64;

impl Improver<'_> {
    /// Anneals from the best plan for about `effort` steps, and offers what it finds.
    #[inline(never)]
    pub(in crate::plan) fn anneal(
        &mut self,
        formulation: &Formulation<'_>,
        incumbent: &mut Incumbent<'_>,
        budget: &mut Budget<'_>,
        effort: u64,
    ) -> Result<(), Stopped> {
        let Some(score) = incumbent.score else {
            return Ok(());
        };
        let mut temperature = HEAT * score.cost as f64 / self.layout.slots.len() as f64;
        let penalty = ((4.0 * temperature) as i64).clamp(1, Layout::MAX_PENALTY);
        self.load(formulation, &incumbent.classes, true, penalty, budget)?;
        for stage in 0..STAGES {
            let until = budget.steps().saturating_add(effort / STAGES);
            let mut sweeps = 0u32;
            while budget.steps() <= until {
                for site in (0..formulation.sites).filter(|&site| formulation.capacity[site] > 0) {
                    let slack = self.slack(temperature);
                    if self.random.below(2) == 0 {
                        self.replace(formulation, site, slack);
                    } else {
                        self.swap(formulation, site, slack);
                    }
                    self.layout.steps += 16;
                    self.charge(budget)?;
                }
                if self.random.below(2) == 0 {
                    self.exchange(formulation, temperature, budget)?;
                }
                // Now and then no penalty sinks, so that the layout comes back within the limits.
                self.adapt_penalties(formulation, temperature, if stage % 8 < 6 { 20 } else { 0 });
                sweeps += 1;
                if sweeps.is_multiple_of(4 * formulation.files as u32) {
                    self.graft(formulation, incumbent, budget)?;
                }
            }
            let until = budget.steps().saturating_add(effort / STAGES / 4);
            self.meet_needs(
                formulation,
                budget,
                until,
                ((0.5 * temperature) as i64).clamp(1, Layout::MAX_PENALTY),
            )?;
            self.graft(formulation, incumbent, budget)?;
            temperature *= COOLING;
        }
        // Where the limits are tight, the layout may never have kept them. Now they outweigh the reads.
        let mut rise = penalty;
        for _ in 0..8 {
            if self.layout.unmet().is_empty() || !incumbent.cutoff.seeks(self.layout.cost as u64) {
                break;
            }
            let until =
                budget.steps().saturating_add((effort / 32).max(Self::quick_effort(formulation)));
            self.meet_needs(formulation, budget, until, rise)?;
            self.graft(formulation, incumbent, budget)?;
            rise = (2 * rise).min(Layout::MAX_PENALTY);
        }
        Ok(())
    }

    /// Offers the best plan with each part replaced in which the layout is better. A part is a chain of
    /// sites that differ, so a run that is worse on the whole still gives what it found in one region.
    #[inline(never)]
    fn graft(
        &mut self,
        formulation: &Formulation<'_>,
        incumbent: &mut Incumbent<'_>,
        budget: &mut Budget<'_>,
    ) -> Result<(), Stopped> {
        let layout = &self.layout;
        if layout.unmet().is_empty() && incumbent.cutoff.seeks(layout.cost as u64) {
            incumbent.trial.copy_from(&layout.classes);
            return incumbent.offer(formulation, budget).map(drop);
        }
        self.chains.reset();
        for file in 0..formulation.files {
            let (old, new) = (&incumbent.classes[file], &layout.classes[file]);
            for reader in 0..if old == new { 0 } else { formulation.sites } {
                let (need, order) = (file * layout.stride + reader, formulation.order(reader));
                let was = formulation.nearest(reader, old, 0, formulation.holders - 1);
                let (now, met) =
                    (usize::from(layout.first[need]), layout.first[need] < layout.reach[need]);
                if !met {
                    self.chains.link(order[was].into(), order[was].into(), i64::MAX);
                } else if now != was {
                    let (from, to) = (usize::from(order[was]), usize::from(order[now]));
                    let change = i64::from(formulation.distances(reader)[now])
                        - i64::from(formulation.distances(reader)[was]);
                    let ends = [
                        if bits::contains(new, from) { to } else { from },
                        if bits::contains(old, to) { from } else { to },
                    ];
                    self.chains.link(ends[0], ends[1], layout.weight[need] * change);
                }
                budget.spend(8 + was)?;
            }
        }
        incumbent.trial.copy_from(&incumbent.classes);
        let mut changed = false;
        for site in 0..formulation.sites {
            if *self.chains.change(site) < 0 {
                changed = true;
                for file in 0..formulation.files {
                    let word = &mut incumbent.trial[file][site / 64];
                    *word ^= (*word ^ layout.classes[file][site / 64]) & 1 << (site % 64);
                }
                budget.spend(2 * formulation.files)?;
            }
        }
        if changed {
            incumbent.offer(formulation, budget)?;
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

    fn replace(&mut self, formulation: &Formulation<'_>, site: usize, slack: i64) {
        let (slot, file) = (self.random_slot(site), self.random.below(formulation.files));
        let layout = &mut self.layout;
        let old = layout.slots[slot];
        let loss = if old == EMPTY { 0 } else { layout.loss(formulation, old as usize, site) };
        if loss - layout.gain(formulation, file, site) <= slack
            && layout.may_put(formulation, site, slot, file as u32)
        {
            layout.put(formulation, site, slot, file as u32);
        }
    }

    /// Swaps a slot of `site` with one of a site nearby.
    fn swap(&mut self, formulation: &Formulation<'_>, site: usize, slack: i64) {
        let spread = (2 * formulation.files * formulation.holders / self.layout.slots.len())
            .min(formulation.holders - 1);
        let other =
            usize::from(formulation.order(site)[self.random.below(spread + 1).max(1).min(spread)]);
        let (slot, other_slot) = (self.random_slot(site), self.random_slot(other));
        let layout = &mut self.layout;
        let (file, other_file) = (layout.slots[slot], layout.slots[other_slot]);
        if file == EMPTY
            || other_file == EMPTY
            || !layout.may_put(formulation, site, slot, other_file)
            || !layout.may_put(formulation, other, other_slot, file)
        {
            return;
        }
        let change = layout.shift_cost(formulation, file as usize, site, other)
            + layout.shift_cost(formulation, other_file as usize, other, site);
        if change <= slack {
            layout.put(formulation, site, slot, other_file);
            if layout.may_put(formulation, other, other_slot, file) {
                layout.put(formulation, other, other_slot, file);
            }
        }
    }

    /// Exchanges two files along some of their Kempe chains.
    fn exchange(
        &mut self,
        formulation: &Formulation<'_>,
        temperature: f64,
        budget: &mut Budget<'_>,
    ) -> Result<(), Stopped> {
        let files = [self.random.below(formulation.files), self.random.below(formulation.files)];
        if files[0] == files[1] {
            return Ok(());
        }
        self.chains.reset();
        for reader in 0..formulation.sites {
            let layout = &self.layout;
            let needs = files.map(|file| file * layout.stride + reader);
            if needs.iter().any(|&need| layout.first[need] == layout.reach[need]) {
                continue;
            }
            let ranks = needs.map(|need| usize::from(layout.first[need]));
            let [a, b] = ranks.map(|rank| formulation.order(reader)[rank].into());
            let [near, far] = ranks.map(|rank| i64::from(formulation.distances(reader)[rank]));
            self.chains.link(
                a,
                b,
                (layout.weight[needs[0]] - layout.weight[needs[1]]) * (far - near),
            );
        }
        self.layout.steps += 16 * formulation.sites;
        for site in 0..formulation.sites {
            if self.chains.root(site) == site {
                let slack = self.slack(temperature);
                self.chains.link(site, site, -slack);
            }
        }
        for site in 0..formulation.sites {
            let held = files.map(|file| bits::contains(&self.layout.classes[file], site));
            if held[0] != held[1] && *self.chains.change(site) < 0 {
                let (old, new) =
                    (files[usize::from(held[1])] as u32, files[usize::from(held[0])] as u32);
                let layout = &mut self.layout;
                let slot = layout.slots_of(site).find(|&slot| layout.slots[slot] == old);
                if let Some(slot) =
                    slot.filter(|&slot| layout.may_put(formulation, site, slot, new))
                {
                    layout.put(formulation, site, slot, new);
                }
                self.charge(budget)?;
            }
        }
        Ok(())
    }

    /// Raises the penalties of unmet needs, and lets `sinking` others sink back.
    fn adapt_penalties(&mut self, formulation: &Formulation<'_>, temperature: f64, sinking: u32) {
        let layout = &mut self.layout;
        let rise = 1 + (temperature * 0.1) as i64;
        for _ in 0..layout.unmet().len().min(32) {
            let mut need = layout.unmet()[self.random.below(layout.unmet().len())] as usize;
            let penalty =
                layout.penalty[need] + layout.penalty[need] / 64 + rise.min(Layout::MAX_PENALTY);
            // A reader that is hard to serve one file is hard to serve the others, so they follow.
            for _ in 0..3 {
                if layout.penalty[need] < penalty {
                    layout.set_penalty(formulation, need, penalty);
                }
                need = self.random.below(formulation.files) * layout.stride + need % layout.stride;
            }
        }
        for _ in 0..sinking {
            let need = self.random.below(layout.penalty.len());
            layout.set_penalty(formulation, need, layout.penalty[need] - layout.penalty[need] / 16);
        }
    }
}
