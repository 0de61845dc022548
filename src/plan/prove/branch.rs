//! Branch and price: depth-first search over who holds what, where prices alone leave a gap.
//!
//! A decision is about a group and a site: either at least `count` of the group's files are held
//! there, or fewer are. Every path ends with all sites decided for all files, so the search is exact
//! whatever the master suggests.

use super::relax::{Patience, Verdict};
use super::{Context, Prover};
use crate::budget::Stopped;
use crate::model::bits;
use crate::plan::formulation::within_limits;

/// A decision on the trail, which stores it as plain numbers.
#[derive(Clone, Copy)]
pub(super) struct Decision {
    group: u32,
    site: u16,
    count: u32,
    /// Whether at least `count` files are held at the site, or fewer.
    holds: bool,
    /// Whether the other branch is still to be searched.
    pending: bool,
    /// Whether it split its group.
    split: bool,
    /// The bound of the node that it was made at.
    bound: i64,
}

pub(super) type Packed = [u64; 3];

impl Decision {
    fn pack(self) -> Packed {
        let flags =
            u64::from(self.holds) | u64::from(self.pending) << 1 | u64::from(self.split) << 2;
        [
            u64::from(self.group) << 32 | u64::from(self.count),
            flags << 16 | u64::from(self.site),
            self.bound as u64,
        ]
    }

    fn unpack([files, place, bound]: Packed) -> Self {
        let flag = |bit: u32| place >> (16 + bit) & 1 == 1;
        Self {
            group: (files >> 32) as u32,
            count: files as u32,
            site: place as u16,
            holds: flag(0),
            pending: flag(1),
            split: flag(2),
            bound: bound as i64,
        }
    }
}

impl Prover<'_> {
    /// Searches on until the tree is done, which it reports, or the step count passes `until`. It can
    /// be called again, and takes up any better plan found in the meantime.
    #[inline(never)]
    pub(in crate::plan) fn run(
        &mut self,
        context: &mut Context<'_, '_, '_>,
        until: u64,
    ) -> Result<bool, Stopped> {
        self.read_target(context.incumbent);
        while !self.is_proven() {
            let verdict = match self.find_full(context)? {
                true => self.relax(context, self.patience(), until)?,
                false => Verdict::Closed,
            };
            if verdict == Verdict::Paused {
                self.mend(context)?;
                return Ok(false);
            } else if verdict == Verdict::Open && self.go_deeper(context)? {
                continue;
            } else if !self.backtrack() {
                self.raise_proven(context, self.abandoned);
                break;
            }
            self.raise_proven(context, self.open_bound());
        }
        Ok(true)
    }

    /// The root is solved exactly, since a dive from there should land on the optimum. A hurried one
    /// comes sooner.
    fn patience(&self) -> Patience {
        if !self.trail.is_empty() {
            return Patience { share: 0.2, relative: 0.0, absolute: f64::MAX };
        }
        let relative = if self.hurried > 0 { 0.01 } else { 0.0 };
        Patience { share: 0.05, relative, absolute: 1e-7 * self.rent().min(self.target as f64) }
    }

    /// Goes on from a node that prices cannot close: looks for a better plan, or else branches. Says
    /// whether there is more to do at or below this node.
    #[inline(never)]
    fn go_deeper(&mut self, context: &mut Context<'_, '_, '_>) -> Result<bool, Stopped> {
        let (bound, target, give) = (self.node_bound(), self.target, self.state.give);
        if self.scale > 0 {
            self.sharpen(context)?;
        }
        if self.hurried > 0 && self.overflow() > 0.01 {
            // Some file lacks the class that would make the mix fit. A round at these prices finds it.
            self.hurried -= 1;
            self.state.hope = f64::MAX;
            return Ok(true);
        }
        self.choose(context, bound)?;
        if self.nodes >= self.next_dive {
            self.mend(context)?;
            self.dive(context)?;
            if core::mem::take(&mut self.hurried) > 0 || self.target < target {
                // More rounds may close the node now.
                self.restart_near(bound);
                self.state.give = give.min(1.0);
                return Ok(true);
            }
            self.next_dive = 2 * self.nodes + 8;
        }
        let Some(decision) = self.choice else {
            // Every site is decided, and the one placement here has been offered.
            return Ok(false);
        };
        if self.trail.room() == 0 {
            self.abandoned = self.abandoned.min(bound);
            return Ok(false);
        }
        self.apply(decision);
        Ok(true)
    }

    /// The bound of the present node, which is at least its parent's.
    fn node_bound(&self) -> i64 {
        self.trail
            .last()
            .map_or(self.proven, |&last| Decision::unpack(last).bound)
            .max(self.state.bound)
    }

    /// The least bound of any node not yet searched.
    #[inline(never)]
    fn open_bound(&self) -> i64 {
        let pending = self
            .trail
            .iter()
            .map(|&packed| Decision::unpack(packed))
            .find(|decision| decision.pending);
        pending.map_or(self.node_bound(), |decision| decision.bound).min(self.abandoned)
    }

    /// Sets `choice` to the decision that the mix is most divided on; or to any that is left, if it is
    /// divided on none.
    #[inline(never)]
    fn choose(&mut self, context: &mut Context<'_, '_, '_>, bound: i64) -> Result<(), Stopped> {
        let (formulation, mut most) = (context.formulation, 0.0);
        self.choice = None;
        for group in self.groups.iter() {
            self.tally.fill(0.0);
            for column in self.pool.active(group) {
                for site in bits::members(&self.pool.class[column]) {
                    self.tally[site] += self.pool.share[column];
                }
                context.budget.spend(formulation.sites)?;
            }
            // A cheap file is likely to have a twin that would just take its place.
            let (files, stake) =
                (self.groups.open[group], 1.0 + self.pool.cost[self.pool.favourite(group)] as f64);
            self.groups.write_undecided(formulation, &self.full, group, &mut self.pair[0]);
            for site in bits::members(&self.pair[0]) {
                let held = self.tally[site].max(0.0).min(files.into());
                let count = ((held + 0.99) as u32).clamp(1, files);
                let part = held - f64::from(count - 1);
                // A whole number of files, but not all: splitting them off lets later decisions bite.
                let split = 0.05 * held.min(f64::from(files) - held).min(1.0);
                let score = stake * part.min(1.0 - part).max(split);
                if score > most || self.choice.is_none() {
                    most = score;
                    self.choice = Some(Decision {
                        group: group as u32,
                        site: site as u16,
                        count,
                        holds: part > 0.3,
                        pending: true,
                        split: false,
                        bound,
                    });
                }
            }
            context.budget.spend(2 * formulation.file_steps())?;
        }
        Ok(())
    }

    /// Goes down to the node that `decision` makes.
    fn apply(&mut self, mut decision: Decision) {
        let (group, site) = (decision.group as usize, decision.site.into());
        // The first `count` files hold the site, or else none does but for the first `count` − 1.
        let at = group + decision.count as usize - usize::from(!decision.holds);
        decision.split = group < at && at < self.groups.end(group);
        if decision.split {
            self.groups.split(group, at);
            self.pool.split(self.groups, group, at);
        }
        if decision.holds {
            bits::insert(&mut self.groups.held[group], site);
        } else {
            bits::insert(&mut self.groups.barred[at], site);
        }
        self.trail.push(decision.pack());
        self.restart_near(decision.bound);
        self.nodes += 1;
    }

    /// Goes to the next node not yet searched, if there is one.
    pub(super) fn backtrack(&mut self) -> bool {
        while let Some(&packed) = self.trail.last() {
            self.trail.truncate(self.trail.len() - 1);
            let decision = Decision::unpack(packed);
            let (group, site) = (decision.group as usize, decision.site.into());
            if decision.split {
                self.groups.join(group);
            }
            bits::remove(&mut self.groups.held[group], site);
            bits::remove(&mut self.groups.barred[group], site);
            if decision.pending && decision.bound < self.target {
                self.apply(Decision { holds: !decision.holds, pending: false, ..decision });
                return true;
            }
        }
        false
    }

    /// Marks the rows that the decisions have filled. Fails if one is overfull.
    pub(super) fn find_full(&mut self, context: &mut Context<'_, '_, '_>) -> Result<bool, Stopped> {
        let (rows, left) = (context.formulation.rows(), &mut *context.incumbent.room);
        left.copy_from_slice(self.room);
        for group in self.groups.iter() {
            rows.usage(self.groups.file(group)).take(
                &self.groups.held[group],
                self.groups.open[group],
                left,
            );
            context.budget.spend(4 * context.formulation.words)?;
        }
        self.full.find(rows, left);
        Ok(within_limits(left))
    }
}
