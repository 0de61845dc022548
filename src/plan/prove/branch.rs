//! Branch and price: depth-first search over who holds what, where prices alone leave a gap.
//!
//! A decision is about a group and a site: either at least `count` of the group's files are held
//! there, or fewer are. Every path ends with all sites decided for all files, so the search is exact
//! whatever the master suggests.

use super::relax::{Relaxation, Verdict};
use super::{Context, Prover};
use crate::budget::Stopped;
use crate::model::bits;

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
    /// Searches on until the tree is done, which it reports, or the step count passes `until`.
    #[inline(never)]
    pub(super) fn search(
        &mut self,
        context: &mut Context<'_, '_, '_>,
        until: u64,
    ) -> Result<bool, Stopped> {
        while self.proven < self.target {
            let mut node = self.node;
            let patience =
                if self.trail.is_empty() { [0.05, 1e-7 * self.rent()] } else { [0.2, f64::MAX] };
            let verdict = if self.find_full(context)? {
                self.relax(context, &mut node, patience, until)?
            } else {
                Verdict::Closed
            };
            self.node = node;
            match verdict {
                Verdict::Paused => return self.mend(context).map(|()| false),
                Verdict::Open => {
                    if context.setting.files > context.setting.sites && self.scale > 0 {
                        self.sharpen(context)?;
                    }
                    let decision = self.choose(context)?;
                    if self.nodes >= self.next_dive {
                        let target = self.target;
                        self.next_dive = 2 * self.nodes + 8;
                        self.mend(context)?;
                        if self.node.bound.max(self.proven) < self.target {
                            self.dive(context)?;
                        }
                        if self.target < target {
                            // A better plan may be near enough for more rounds to close the node.
                            self.next_dive = self.nodes;
                            self.node.resume();
                            continue;
                        }
                    }
                    match decision {
                        Some(decision) if self.trail.room() > 0 => {
                            self.apply(decision);
                            continue;
                        }
                        Some(_) => self.abandoned = self.abandoned.min(self.node_bound()),
                        // Every site is decided, and the one placement here has been offered.
                        None => {}
                    }
                }
                Verdict::Closed => {}
            }
            if !self.backtrack() {
                self.raise_proven(context, self.abandoned);
                break;
            }
            self.raise_proven(context, self.open_bound());
        }
        Ok(true)
    }

    /// The bound of the present node, which is at least its parent's.
    fn node_bound(&self) -> i64 {
        self.trail
            .last()
            .map_or(self.proven, |&last| Decision::unpack(last).bound)
            .max(self.node.bound)
    }

    /// The least bound of any node not yet searched.
    fn open_bound(&self) -> i64 {
        let pending = self
            .trail
            .iter()
            .map(|&packed| Decision::unpack(packed))
            .find(|decision| decision.pending);
        pending.map_or(self.node_bound(), |decision| decision.bound).min(self.abandoned)
    }

    /// The decision that the mix is most divided on; or any that is left, if it is divided on none.
    fn choose(&mut self, context: &mut Context<'_, '_, '_>) -> Result<Option<Decision>, Stopped> {
        let (setting, bound) = (context.setting, self.node_bound());
        let (mut choice, mut most) = (None, -1.0);
        for group in self.groups.iter() {
            // A cheap file is likely to have a twin that would just take its place.
            let (files, stake) =
                (self.groups.open[group], 1.0 + self.pool.cost[self.pool.favourite(group)] as f64);
            self.tally.fill(0.0);
            for column in self.pool.active(group) {
                bits::members(&self.pool.class[column])
                    .for_each(|site| self.tally[site] += self.pool.share[column]);
                context.budget.spend(setting.sites)?;
            }
            for site in bits::members(setting.allowed(self.groups.file(group))) {
                if bits::contains(&self.groups.held[group], site)
                    || bits::contains(&self.groups.barred[group], site)
                    || bits::contains(self.full, site)
                {
                    continue;
                }
                let held = self.tally[site].max(0.0).min(files.into());
                let count = ((held + 0.99) as u32).clamp(1, files);
                let part = held - f64::from(count - 1);
                // A whole number of files, but not all: splitting them off lets later decisions bite.
                let doubt =
                    part.min(1.0 - part).max(held.min(f64::from(files) - held).min(1.0) * 0.05);
                let score = doubt * stake;
                if score > most || choice.is_none() {
                    most = score;
                    choice = Some(Decision {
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
            context.budget.spend(setting.file_steps())?;
        }
        Ok(choice)
    }

    /// Goes down to the node that `decision` makes.
    fn apply(&mut self, mut decision: Decision) {
        let (group, site) = (decision.group as usize, decision.site.into());
        // The first `count` files hold the site, or else none does but for the first `count` − 1.
        let at = group + decision.count as usize - usize::from(!decision.holds);
        decision.split = group < at && at < self.groups.end(group);
        if decision.split {
            self.groups.split(group, at);
            self.pool.split(&self.groups, group, at);
        }
        if decision.holds {
            bits::insert(&mut self.groups.held[group], site);
        } else {
            bits::insert(&mut self.groups.barred[at], site);
        }
        self.trail.push(decision.pack());
        self.node.bound = decision.bound;
        self.typical_gap = self.dive_gap();
        self.node = Relaxation::START;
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

    /// Marks the sites that the decisions have filled. Fails if they overfill one.
    pub(super) fn find_full(&mut self, context: &mut Context<'_, '_, '_>) -> Result<bool, Stopped> {
        let load = &mut *context.best.load;
        load.fill(0);
        for group in self.groups.iter() {
            bits::members(&self.groups.held[group])
                .for_each(|site| load[site] += self.groups.open[group]);
            context.budget.spend(4 * context.setting.words)?;
        }
        self.full.fill(0);
        for (site, &load) in load.iter().enumerate() {
            match i64::from(load).cmp(&self.room[site]) {
                core::cmp::Ordering::Less => {}
                core::cmp::Ordering::Equal => bits::insert(self.full, site),
                core::cmp::Ordering::Greater => return Ok(false),
            }
        }
        Ok(true)
    }
}
