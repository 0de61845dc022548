//! The classes found so far for each group: the columns of the master problem.

use core::ops::Range;

use super::groups::Groups;
use super::planner::bisync;
use super::planner::memory::{Halt, Memory, Sets};
use crate::model::bits;
use crate::plan::tuning;
use crate::workspace::Size;

/// Each position has room for `depth` columns, and a group has the room of all its positions. Its
/// columns come first there, and of those first the *active* ones, which the master may use.
pub(super) struct Pool<'w> {
    depth: usize,
    pub(super) class: Sets<'w>,
    /// The scaled cost of a column's reads.
    pub(super) cost: &'w mut [i64],
    /// How many of the group's files the master gives this class; a fraction, in general.
    pub(super) share: &'w mut [f64],
    /// By how much the class is dearer than the group's best. Each user works it out afresh.
    pub(super) reduced_cost: &'w mut [f64],
    active: &'w mut [u32],
    stored: &'w mut [u32],
}

#[bisync]
impl<'w> Pool<'w> {
    /// The bytes that each column takes.
    pub(super) const fn column_bytes(sites: usize) -> usize {
        8 * (3 + bits::words(sites))
    }

    pub(super) const fn size(sites: usize, files: usize, depth: usize) -> Size {
        let columns = files.saturating_mul(depth);
        Size::ZERO
            .and::<u8>(columns.saturating_mul(Self::column_bytes(sites)))
            .and::<u32>(files)
            .and::<u32>(files)
    }

    pub(super) async fn new(
        files: usize,
        words: usize,
        depth: usize,
        memory: &mut Memory<'_, 'w, '_>,
    ) -> Result<Self, Halt> {
        let columns = files * depth;
        Ok(Self {
            depth,
            class: memory.sets(columns, words).await?,
            cost: memory.take(columns).await?,
            share: memory.take(columns).await?,
            reduced_cost: memory.take(columns).await?,
            active: memory.take(files).await?,
            stored: memory.take(files).await?,
        })
    }

    pub(super) fn clear(&mut self) {
        self.active.fill(0);
        self.stored.fill(0);
    }

    /// The active columns of `group`.
    #[inline]
    pub(super) fn active(&self, group: usize) -> Range<usize> {
        group * self.depth..group * self.depth + self.active[group] as usize
    }

    pub(super) fn stored(&self, group: usize) -> Range<usize> {
        group * self.depth..group * self.depth + self.stored[group] as usize
    }

    /// The active column of `group` with the largest share.
    pub(super) fn favourite(&self, group: usize) -> usize {
        self.least(self.active(group), |column| -self.share[column])
    }

    /// The active column of `group` with the least reduced cost.
    pub(super) fn cheapest(&self, group: usize) -> usize {
        self.least(self.active(group), |column| self.reduced_cost[column])
    }

    /// Makes active just those columns of `group` that pass `test`.
    pub(super) fn activate(&mut self, group: usize, test: impl Fn(&Self, usize) -> bool) {
        let (active, mut next) = (self.active(group), group * self.depth);
        for column in self.stored(group) {
            if test(self, column) {
                if column >= active.end {
                    self.share[column] = 0.0;
                }
                if column != next {
                    self.swap(column, next);
                }
                next += 1;
            }
        }
        self.active[group] = (next - active.start) as u32;
    }

    /// Makes `class` an active column of `group`, and returns it. With no room left, the least useful
    /// one goes.
    pub(super) fn add(
        &mut self,
        groups: &Groups<'_>,
        group: usize,
        class: &[u64],
        cost: i64,
    ) -> usize {
        let (active, stored) = (self.active(group), self.stored(group));
        let column = match stored.clone().find(|&column| self.class[column] == *class) {
            Some(column) if column < active.end => return column,
            Some(column) => column,
            None if stored.end < groups.end(group) * self.depth => {
                self.stored[group] += 1;
                stored.end
            }
            None if active.end < stored.end => stored.end - 1,
            None => self.least(active.clone(), |column| {
                -self.reduced_cost[column] / (self.share[column] + tuning::EVICTION_SHARE)
            }),
        };
        self.class[column].copy_from_slice(class);
        (self.cost[column], self.share[column], self.reduced_cost[column]) = (cost, 0.0, 0.0);
        if column < active.end {
            return column;
        }
        self.swap(column, active.end);
        self.active[group] += 1;
        active.end
    }

    /// Gives the two parts of a group just split at `at` its columns, as many as each has room for.
    pub(super) fn split(&mut self, groups: &Groups<'_>, group: usize, at: usize) {
        // The columns with real shares go first, so that they are the ones kept.
        let active = self.active(group);
        self.activate(group, |pool, column| {
            column < active.end && pool.share[column] > tuning::SPLIT_SHARE
        });
        let kept = self.stored(group).len().min((at - group) * self.depth);
        let copied = self.stored(group).len().min((groups.end(at) - at) * self.depth);
        for index in (0..copied).rev() {
            let (from, to) = (group * self.depth + index, at * self.depth + index);
            self.class.copy_within(from, to);
            (self.cost[to], self.share[to], self.reduced_cost[to]) =
                (self.cost[from], self.share[from], self.reduced_cost[from]);
        }
        (self.stored[group], self.stored[at]) = (kept as u32, copied as u32);
        (self.active[group], self.active[at]) = (kept as u32, copied as u32);
    }

    fn least(&self, columns: Range<usize>, key: impl Fn(usize) -> f64) -> usize {
        columns.clone().fold(
            columns.start,
            |least, column| if key(column) < key(least) { column } else { least },
        )
    }

    fn swap(&mut self, a: usize, b: usize) {
        self.class.swap(a, b);
        self.cost.swap(a, b);
        self.share.swap(a, b);
        self.reduced_cost.swap(a, b);
    }
}
