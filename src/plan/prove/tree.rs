//! Depth-first search over who holds what, where prices alone leave a gap.
//!
//! A decision is about a group and a site: either at least `count` of the group's files are held
//! there, or fewer are. Every path ends with all sites decided for all files, so the search is exact
//! whatever the master suggests.

use super::groups::Groups;
use super::node::Node;
use super::planner::bisync;
use super::planner::formulation::Formulation;
use super::planner::memory::{Halt, Memory};
use super::pool::Pool;
use super::{Context, NEVER};
use crate::budget::Stopped;
use crate::model::bits;
use crate::plan::tuning;
use crate::workspace::{List, Size};

pub(super) struct Tree<'w> {
    /// The decisions on the way to the present node.
    trail: List<'w, Packed>,
    /// The decision to branch on next.
    choice: Option<Decision>,
    /// The least bound of any node that the trail had no room to search.
    abandoned: i64,
    nodes: u64,
    /// Scratch: a group's undecided sites, and by site how many of its files the mix holds there.
    undecided: &'w mut [u64],
    held: &'w mut [f64],
}

/// A decision on the trail, which stores it as plain numbers.
#[derive(Clone, Copy)]
struct Decision {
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

type Packed = [u64; 3];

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

#[bisync]
impl<'w> Tree<'w> {
    /// A path has at most one decision for each site and file, and seldom nearly so many.
    const fn trail_length(sites: usize, files: usize) -> usize {
        let (all, plenty) = (sites * files, tuning::DECISIONS_PER_SITE * sites + files);
        if all < plenty { all } else { plenty }
    }

    pub(super) const fn size(sites: usize, files: usize) -> Size {
        Size::ZERO
            .and::<Packed>(Self::trail_length(sites, files))
            .and::<u64>(bits::words(sites))
            .and::<f64>(sites)
    }

    pub(super) async fn new(
        formulation: &Formulation<'_>,
        memory: &mut Memory<'_, 'w, '_>,
    ) -> Result<Self, Halt> {
        Ok(Self {
            trail: memory
                .workspace
                .list(Self::trail_length(formulation.sites, formulation.files))?,
            choice: None,
            abandoned: NEVER,
            nodes: 0,
            undecided: memory.take(formulation.words).await?,
            held: memory.take(formulation.sites).await?,
        })
    }

    pub(super) fn is_at_root(&self) -> bool {
        self.trail.is_empty()
    }

    /// How many nodes below the root it has been to.
    pub(super) fn nodes(&self) -> u64 {
        self.nodes
    }

    pub(super) fn parent_bound(&self) -> Option<i64> {
        self.trail.last().map(|&last| Decision::unpack(last).bound)
    }

    /// The least bound of any node not yet searched, just after [`Self::backtrack`]. Bounds never fall
    /// along a path, so it is that of the first branch left.
    pub(super) fn open_bound(&self) -> i64 {
        let mut decisions = self.trail.iter().map(|&packed| Decision::unpack(packed));
        let pending = decisions.find(|decision| decision.pending).map(|decision| decision.bound);
        pending.or(self.parent_bound()).unwrap_or(NEVER).min(self.abandoned)
    }

    /// Chooses the decision that the mix is most divided on; or any that is left, if it is divided on
    /// none. The present node has `bound`.
    pub(super) async fn choose(
        &mut self,
        context: &mut Context<'_, '_, '_>,
        node: &Node<'_>,
        pool: &Pool<'_>,
        bound: i64,
    ) -> Result<(), Stopped> {
        debug_assert!(self.parent_bound() <= Some(bound));
        let (formulation, mut most) = (context.formulation, 0.0);
        self.choice = None;
        for group in node.groups.iter() {
            self.held.fill(0.0);
            for column in pool.active(group) {
                bits::for_each(&pool.class[column], |site| self.held[site] += pool.share[column]);
                context.budget.spend(formulation.sites).await?;
            }
            // A cheap file is likely to have a twin that would just take its place.
            let stake = 1.0 + pool.cost[pool.favourite(group)] as f64;
            node.write_undecided(formulation, group, self.undecided);
            for site in bits::members(self.undecided) {
                let division = Division::new(self.held[site], node.groups.open[group]);
                if stake * division.score > most || self.choice.is_none() {
                    most = stake * division.score;
                    self.choice = Some(Decision {
                        group: group as u32,
                        site: site as u16,
                        count: division.count,
                        holds: division.holds,
                        pending: true,
                        split: false,
                        bound,
                    });
                }
            }
            context.budget.spend(2 * formulation.file_steps()).await?;
        }
        Ok(())
    }

    /// Goes down the first branch of the chosen decision, if it can. Returns the parent's bound.
    pub(super) fn branch(&mut self, groups: &mut Groups<'_>, pool: &mut Pool<'_>) -> Option<i64> {
        // With no choice every site is decided, and the one placement here has been offered.
        let decision = self.choice.take()?;
        if self.trail.room() == 0 {
            self.abandoned = self.abandoned.min(decision.bound);
            return None;
        }
        self.apply(groups, pool, decision);
        Some(decision.bound)
    }

    /// Goes to the next node not yet searched whose parent's bound is below `target`, if there is one.
    /// Returns that bound.
    pub(super) fn backtrack(
        &mut self,
        groups: &mut Groups<'_>,
        pool: &mut Pool<'_>,
        target: i64,
    ) -> Option<i64> {
        loop {
            let decision = self.undo(groups)?;
            if decision.pending && decision.bound < target {
                self.apply(
                    groups,
                    pool,
                    Decision { holds: !decision.holds, pending: false, ..decision },
                );
                return Some(decision.bound);
            }
        }
    }

    /// Goes back to the root, with nothing searched.
    pub(super) fn clear(&mut self, groups: &mut Groups<'_>) {
        while self.undo(groups).is_some() {}
        (self.abandoned, self.nodes) = (NEVER, 0);
    }

    /// Goes down to the node that `decision` makes.
    fn apply(&mut self, groups: &mut Groups<'_>, pool: &mut Pool<'_>, mut decision: Decision) {
        let (group, site) = (decision.group as usize, decision.site.into());
        debug_assert!(!bits::contains(&groups.held[group], site));
        debug_assert!(!bits::contains(&groups.barred[group], site));
        // The first `count` files hold the site, or else none does but for the first `count` − 1.
        let count = decision.count as usize;
        let at = if decision.holds { group + count } else { group + count - 1 };
        decision.split = group < at && at < groups.end(group);
        if decision.split {
            groups.split(group, at);
            pool.split(groups, group, at);
        }
        if decision.holds {
            bits::insert(&mut groups.held[group], site);
        } else {
            bits::insert(&mut groups.barred[at], site);
        }
        let pushed = self.trail.push(decision.pack());
        debug_assert!(pushed);
        self.nodes += 1;
    }

    /// Takes back the last decision, if there is one.
    fn undo(&mut self, groups: &mut Groups<'_>) -> Option<Decision> {
        let decision = Decision::unpack(*self.trail.last()?);
        self.trail.truncate(self.trail.len() - 1);
        let (group, site) = (decision.group as usize, decision.site.into());
        if decision.split {
            groups.join(group);
        }
        bits::remove(&mut groups.held[group], site);
        bits::remove(&mut groups.barred[group], site);
        Some(decision)
    }
}

/// How to branch on a group and a site.
struct Division {
    count: u32,
    /// Whether to try first that `count` files are held there.
    holds: bool,
    /// How divided the mix is.
    score: f64,
}

impl Division {
    /// The mix holds `held` of the group's `files` at the site.
    fn new(held: f64, files: u32) -> Self {
        let held = held.max(0.0).min(files.into());
        let count = ((held + tuning::WHOLE_SHARE) as u32).clamp(1, files);
        let fraction = held - f64::from(count - 1);
        let split = tuning::SPLIT_SCORE * held.min(f64::from(files) - held).min(1.0);
        let score = fraction.min(1.0 - fraction).max(split);
        Self { count, holds: fraction > tuning::HOLD_FIRST, score }
    }
}
