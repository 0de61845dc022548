//! Lowers the cost by simulated annealing: replace one slot, swap two, or exchange two files along a
//! Kempe chain. A limit may be broken on the way, at a penalty that grows while it stays broken.

use super::layout::{EMPTY, Layout};
use super::planner::context::Context;
use super::planner::formulation::{Formulation, Objective};
use super::planner::improve::Status;
use super::planner::{Budget, bisync};
use super::{Annealer, Job};
use crate::budget::Stopped;
use crate::model::bits;
use crate::plan::tuning::{self, ANNEALING_STAGES};

/// How far an annealing has got.
#[derive(Clone, Copy)]
pub(super) struct Cooling {
    /// The steps of the whole.
    effort: u64,
    temperature: f64,
    /// The penalty of an unmet need at the start, and then in each rescue.
    penalty: i64,
    stage: u64,
    sweeps: u32,
    phase: Phase,
    /// The step count at which the phase ends.
    until: u64,
}

#[derive(Clone, Copy)]
enum Phase {
    /// Random moves at the stage's temperature.
    Wander,
    /// A repair at the end of the stage.
    Settle,
    /// Where the limits are tight, the layout may never have kept them. Now they outweigh the reads.
    Rescue,
}

#[bisync]
impl Annealer<'_> {
    /// Starts to anneal from the best plan, for about `effort` steps.
    pub(in crate::plan) async fn start_annealing(
        &mut self,
        context: &mut Context<'_, '_, '_>,
        effort: u64,
    ) -> Result<(), Stopped> {
        let cost = context.incumbent.score.map_or(0, |score| score.cost);
        let temperature = tuning::FIRST_TEMPERATURE * cost as f64 / self.layout.slots.len() as f64;
        let penalty = penalty_of(tuning::ANNEALING_PENALTY * temperature);
        context.take_up_incumbent().await;
        self.load(context, Objective::Cost, penalty).await?;
        let (phase, until) = (Phase::Wander, context.budget.steps() + effort / ANNEALING_STAGES);
        self.job = Job::Anneal(Cooling {
            effort,
            temperature,
            penalty,
            stage: 0,
            sweeps: 0,
            phase,
            until,
        });
        Ok(())
    }

    /// Goes on with a phase until the step count passes `pause`, and offers what it finds.
    pub(super) async fn anneal(
        &mut self,
        context: &mut Context<'_, '_, '_>,
        cooling: &mut Cooling,
        pause: u64,
    ) -> Result<Status, Stopped> {
        let (formulation, pause) = (context.formulation, pause.min(cooling.until));
        let rise = match cooling.phase {
            Phase::Wander => {
                return self.wander(context, cooling, pause).await.map(|()| Status::Working);
            }
            Phase::Settle => penalty_of(tuning::SETTLING_RISE * cooling.temperature),
            Phase::Rescue => cooling.penalty,
        };
        let is_met = self.meet_needs(formulation, context.budget, pause, rise).await?;
        if !is_met && context.budget.steps() <= cooling.until {
            return Ok(Status::Working);
        }
        self.graft(context).await?;
        cooling.stage += 1;
        let steps = if cooling.stage < ANNEALING_STAGES {
            cooling.temperature *= tuning::COOLING;
            cooling.phase = Phase::Wander;
            cooling.effort / ANNEALING_STAGES
        } else if is_met
            || cooling.stage == ANNEALING_STAGES + tuning::RESCUES
            || !context.incumbent.cutoff.seeks(self.layout.cost as u64)
        {
            return Ok(Status::Ended);
        } else {
            if let Phase::Rescue = core::mem::replace(&mut cooling.phase, Phase::Rescue) {
                cooling.penalty = (2 * cooling.penalty).min(Layout::MAX_PENALTY);
            }
            (cooling.effort / tuning::RESCUE_PARTS).max(Self::quick_effort(formulation))
        };
        cooling.until = context.budget.steps().saturating_add(steps);
        Ok(Status::Working)
    }

    async fn wander(
        &mut self,
        context: &mut Context<'_, '_, '_>,
        cooling: &mut Cooling,
        pause: u64,
    ) -> Result<(), Stopped> {
        let (formulation, temperature) = (context.formulation, cooling.temperature);
        while context.budget.steps() <= pause {
            for site in (0..formulation.sites).filter(|&site| formulation.capacity[site] > 0) {
                let slack = self.slack(temperature);
                if self.random.below(2) == 0 {
                    self.replace(formulation, site, slack);
                } else {
                    self.swap(formulation, site, slack);
                }
                self.layout.steps += 16;
                self.charge(context.budget).await?;
            }
            if self.random.below(2) == 0 {
                self.exchange(formulation, temperature, context.budget).await?;
            }
            self.raise_penalties(formulation, temperature);
            let (sinking, period) = tuning::SINKING_STAGES;
            if cooling.stage % period < sinking {
                self.sink_penalties(formulation);
            }
            cooling.sweeps += 1;
            if cooling.sweeps.is_multiple_of(tuning::GRAFT_SWEEPS * formulation.files as u32) {
                self.graft(context).await?;
            }
        }
        if context.budget.steps() > cooling.until {
            let steps = cooling.effort / ANNEALING_STAGES / tuning::SETTLING_PARTS;
            (cooling.phase, cooling.sweeps) = (Phase::Settle, 0);
            cooling.until = context.budget.steps().saturating_add(steps);
        }
        Ok(())
    }

    /// Offers the best plan with each part replaced in which the layout is better. A part is a chain of
    /// sites that differ, so a run that is worse on the whole still gives what it found in one region.
    async fn graft(&mut self, context: &mut Context<'_, '_, '_>) -> Result<(), Stopped> {
        let Context { formulation, incumbent, budget } = context;
        let layout = &self.layout;
        if layout.unmet().is_empty() && incumbent.cutoff.seeks(layout.cost as u64) {
            incumbent.trial.copy_from(&layout.classes, budget).await;
            return incumbent.offer(formulation, budget).await.map(drop);
        }
        self.chains.reset();
        for file in 0..formulation.files {
            let (old, new) = (&incumbent.classes[file], &layout.classes[file]);
            if old == new {
                continue;
            }
            for reader in 0..formulation.sites {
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
                budget.spend(8 + was).await?;
            }
        }
        incumbent.trial.copy_from(&incumbent.classes, budget).await;
        let mut changed = false;
        for site in 0..formulation.sites {
            if *self.chains.change(site) < 0 {
                changed = true;
                for file in 0..formulation.files {
                    let class = &mut incumbent.trial[file];
                    if bits::contains(class, site) != bits::contains(&layout.classes[file], site) {
                        bits::flip(class, site);
                    }
                }
                budget.spend(2 * formulation.files).await?;
            }
        }
        if changed {
            incumbent.offer(formulation, budget).await?;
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
    async fn exchange(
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
                let [a, b] = files.map(|file| file as u32);
                let (old, new) = if held[0] { (a, b) } else { (b, a) };
                let layout = &mut self.layout;
                let slot = layout.slots_of(site).find(|&slot| layout.slots[slot] == old);
                if let Some(slot) =
                    slot.filter(|&slot| layout.may_put(formulation, site, slot, new))
                {
                    layout.put(formulation, site, slot, new);
                }
                self.charge(budget).await?;
            }
        }
        Ok(())
    }

    fn raise_penalties(&mut self, formulation: &Formulation<'_>, temperature: f64) {
        let layout = &mut self.layout;
        let rise = penalty_of(1.0 + tuning::PENALTY_RISE * temperature);
        for _ in 0..layout.unmet().len().min(tuning::ANNEALING_RAISES) {
            let mut need = layout.unmet()[self.random.below(layout.unmet().len())] as usize;
            let penalty =
                layout.penalty[need] + layout.penalty[need] / tuning::PENALTY_GROWTH_PARTS + rise;
            for _ in 0..tuning::RAISED_TOGETHER {
                if layout.penalty[need] < penalty {
                    layout.set_penalty(formulation, need, penalty);
                }
                need = self.random.below(formulation.files) * layout.stride + need % layout.stride;
            }
        }
    }

    fn sink_penalties(&mut self, formulation: &Formulation<'_>) {
        let (layout, (count, parts)) = (&mut self.layout, tuning::SINKING);
        for _ in 0..count {
            let need = self.random.below(layout.penalty.len());
            layout.set_penalty(
                formulation,
                need,
                layout.penalty[need] - layout.penalty[need] / parts,
            );
        }
    }
}

fn penalty_of(amount: f64) -> i64 {
    (amount as i64).clamp(1, Layout::MAX_PENALTY)
}
