//! Files that are alike, handled as one with a count, and the decisions made about them.
//!
//! Files stand in an order in which each group is a run of positions, and a group is known by its
//! first position. A decision about some of a group's files splits the run. Since the files are
//! alike, it does not matter which: that is what keeps a search from trying every relabelling.

use super::planner::formulation::{Formulation, Objective};
use super::planner::memory::{Halt, Memory, Sets, clear};
use super::planner::{Budget, bisync};
use crate::budget::Stopped;
use crate::model::bits;
use crate::model::random::Random;
use crate::workspace::Size;

pub(super) struct Groups<'w> {
    /// The file at each position.
    file: &'w mut [u32],
    /// By group: the position after its last.
    end: &'w mut [u32],
    /// By group: how many of its files, from its start, have no class yet. Only a dive lowers this.
    pub(super) open: &'w mut [u32],
    /// By group: the sites that all its files hold, and those that none does.
    pub(super) held: Sets<'w>,
    pub(super) barred: Sets<'w>,
    /// By group: a later one, or the end of all, with no open file in between.
    next: &'w mut [u32],
    /// Scratch: an open hash table of each group's first file, plus 1.
    table: &'w mut [u32],
}

#[bisync]
impl<'w> Groups<'w> {
    pub(super) const fn size(sites: usize, files: usize) -> Size {
        let each =
            Size::ZERO.and::<u32>(files).and::<u32>(files).and::<u64>(files * bits::words(sites));
        each.plus(each).and::<u32>(2 * files)
    }

    /// [`Self::regroup`] must follow.
    pub(super) async fn new(
        formulation: &Formulation<'_>,
        memory: &mut Memory<'_, 'w, '_>,
    ) -> Result<Self, Halt> {
        let (files, words) = (formulation.files, formulation.words);
        Ok(Self {
            file: memory.take(files).await?,
            end: memory.take(files).await?,
            open: memory.take(files).await?,
            held: memory.sets(files, words).await?,
            barred: memory.sets(files, words).await?,
            table: memory.take(2 * files).await?,
            next: memory.take(files).await?,
        })
    }

    /// Groups the files that are alike, with nothing decided.
    pub(super) async fn regroup(
        &mut self,
        formulation: &Formulation<'_>,
        objective: Objective,
        budget: &mut Budget<'_>,
    ) -> Result<(), Stopped> {
        let Self { file: order, end, open, held, barred, table, next: first_alike } = self;
        let files = formulation.files;
        clear(table, budget).await;
        clear(open, budget).await;
        held.clear(budget).await;
        barred.clear(budget).await;
        for file in 0..files {
            let mut hash = 0u64;
            for word in formulation.traits(objective, file) {
                hash = (hash ^ word).wrapping_mul(0x9E37_79B9_7F4A_7C15).rotate_left(23);
            }
            let mut bucket = Random::new(hash).below(table.len());
            while table[bucket] != 0
                && !formulation.are_alike(objective, table[bucket] as usize - 1, file)
            {
                bucket = (bucket + 1) % table.len();
                budget.spend(16).await?;
            }
            if table[bucket] == 0 {
                table[bucket] = file as u32 + 1;
            }
            first_alike[file] = table[bucket] - 1;
            open[first_alike[file] as usize] += 1;
            budget
                .spend(match objective {
                    Objective::Cost => formulation.file_steps(),
                    Objective::Feasibility => 32,
                })
                .await?;
        }

        // `open` turns from each group's size into its next free position.
        let mut position = 0;
        for file in 0..files {
            let next = &mut open[first_alike[file] as usize];
            if first_alike[file] as usize == file {
                end[position as usize] = position + *next;
                (*next, position) = (position, position + *next);
            }
            order[*next as usize] = file as u32;
            *next += 1;
            budget.spend(8).await?;
        }
        self.reopen();
        Ok(())
    }

    /// The file at `position`.
    pub(super) fn file(&self, position: usize) -> usize {
        self.file[position] as usize
    }

    pub(super) fn end(&self, group: usize) -> usize {
        self.end[group] as usize
    }

    /// The groups that have open files.
    pub(super) fn iter(&self) -> impl Iterator<Item = usize> + Clone {
        let mut cursor = Cursor::default();
        core::iter::from_fn(move || cursor.next(self))
    }

    /// Makes every file open again.
    pub(super) fn reopen(&mut self) {
        let mut group = 0;
        while group < self.end.len() {
            self.open_all(group);
            group = self.end(group);
        }
    }

    fn open_all(&mut self, group: usize) {
        (self.open[group], self.next[group]) = (self.end[group] - group as u32, self.end[group]);
    }

    /// Lets walks leap the groups that have no open file now, until [`Self::reopen`].
    pub(super) fn skip_settled(&mut self) {
        let (mut cursor, mut last) = (Cursor::default(), 0);
        while let Some(group) = cursor.next(self) {
            if group > last {
                self.next[last] = group as u32;
            }
            last = group;
        }
        self.next[last] = self.end.len() as u32;
    }

    /// Makes the files of `group` from position `at` on a group of their own.
    pub(super) fn split(&mut self, group: usize, at: usize) {
        debug_assert!(group < at && at < self.end(group));
        self.held.copy_within(group, at);
        self.barred.copy_within(group, at);
        (self.end[at], self.end[group]) = (self.end[group], at as u32);
        self.open_all(group);
        self.open_all(at);
    }

    /// Undoes a split. The joined group has the decisions of its first part.
    pub(super) fn join(&mut self, group: usize) {
        self.end[group] = self.end[self.end(group)];
        self.open_all(group);
    }
}

/// Walks the groups that have open files without keeping them borrowed.
#[derive(Clone, Copy, Default)]
pub(super) struct Cursor(usize);

impl Cursor {
    #[inline]
    pub(super) fn next(&mut self, groups: &Groups<'_>) -> Option<usize> {
        loop {
            let group = self.0;
            self.0 = *groups.next.get(group)? as usize;
            if groups.open[group] > 0 {
                return Some(group);
            }
        }
    }
}
