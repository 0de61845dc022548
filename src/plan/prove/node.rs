//! The problem that is left at a node of the tree, or at a step of a dive from there.

use super::Context;
use super::groups::Groups;
use super::planner::bisync;
use super::planner::formulation::{Formulation, FullRows, Objective, Rows, within_limits};
use super::planner::memory::{Halt, Memory, Sets};
use crate::budget::Stopped;
use crate::model::bits;
use crate::workspace::Size;

pub(super) struct Node<'w> {
    pub(super) groups: Groups<'w>,
    /// By row: what is left for the open files.
    pub(super) room: &'w mut [i64],
    /// The rows that have no room beyond what the decisions have promised.
    full: FullRows<'w>,
    /// By file: the class that a dive has settled it on.
    settled: Sets<'w>,
    /// The scaled cost of those.
    pub(super) settled_cost: i64,
    pub(super) open_files: usize,
}

#[bisync]
impl<'w> Node<'w> {
    pub(super) const fn size(sites: usize, files: usize) -> Size {
        Groups::size(sites, files)
            .and::<i64>(Rows::most(sites))
            .plus(FullRows::size(sites))
            .and::<u64>(files * bits::words(sites))
    }

    /// [`Self::start`] must follow.
    pub(super) async fn new(
        formulation: &Formulation<'_>,
        memory: &mut Memory<'_, 'w, '_>,
    ) -> Result<Self, Halt> {
        Ok(Self {
            groups: Groups::new(formulation, memory).await?,
            room: memory.take(formulation.rows().count()).await?,
            full: FullRows::new(formulation.sites, memory).await?,
            settled: memory.sets(formulation.files, formulation.words).await?,
            settled_cost: 0,
            open_files: formulation.files,
        })
    }

    /// Becomes the root: every file is open, and nothing is decided.
    pub(super) async fn start(
        &mut self,
        context: &mut Context<'_, '_, '_>,
        objective: Objective,
    ) -> Result<(), Stopped> {
        self.groups.regroup(context.formulation, objective, context.budget).await?;
        self.reopen(context.formulation);
        self.find_full(context).await.map(drop)
    }

    /// Makes every file open again. The decisions stay.
    pub(super) fn reopen(&mut self, formulation: &Formulation<'_>) {
        self.groups.reopen();
        formulation.rows().write_limits(self.room);
        (self.settled_cost, self.open_files) = (0, formulation.files);
    }

    /// Marks the rows that the decisions have filled. Fails if one is overfull.
    pub(super) async fn find_full(
        &mut self,
        context: &mut Context<'_, '_, '_>,
    ) -> Result<bool, Stopped> {
        let (rows, left) = (context.formulation.rows(), &mut *context.incumbent.room);
        left.copy_from_slice(self.room);
        for group in self.groups.iter() {
            let usage = rows.usage(self.groups.file(group));
            usage.take(&self.groups.held[group], self.groups.open[group], left);
            context.budget.spend(4 * context.formulation.words).await?;
        }
        self.full.find(rows, left);
        Ok(within_limits(left))
    }

    /// Writes the sites on which `group` is not yet decided, and that have room for it.
    pub(super) fn write_undecided(
        &self,
        formulation: &Formulation<'_>,
        group: usize,
        sites: &mut [u64],
    ) {
        let file = self.groups.file(group);
        let decided = self.groups.held[group].iter().zip(&self.groups.barred[group]);
        for ((word, allowed), (held, barred)) in
            sites.iter_mut().zip(formulation.allowed(file)).zip(decided)
        {
            *word = allowed & !(held | barred);
        }
        formulation.rows().usage(file).remove_blocked(&self.full, sites);
    }

    /// Whether there is room for a file of `group` to have `class`.
    pub(super) fn fits(&self, formulation: &Formulation<'_>, group: usize, class: &[u64]) -> bool {
        formulation.rows().usage(self.groups.file(group)).fits(class, self.room)
    }

    /// Gives the last open file of `group` a `class` that fits, and has the scaled `cost`.
    pub(super) fn settle(
        &mut self,
        formulation: &Formulation<'_>,
        group: usize,
        class: &[u64],
        cost: i64,
    ) {
        self.groups.open[group] -= 1;
        self.open_files -= 1;
        let file = self.groups.file(group + self.groups.open[group] as usize);
        self.settled[file].copy_from_slice(class);
        self.settled_cost += cost;
        formulation.rows().usage(file).take(class, 1, self.room);
        debug_assert!(within_limits(self.room));
    }

    /// Writes the settled files' classes into the trial placement.
    pub(super) async fn write_settled(
        &self,
        context: &mut Context<'_, '_, '_>,
    ) -> Result<(), Stopped> {
        let mut group = 0;
        while group < context.formulation.files {
            for position in group + self.groups.open[group] as usize..self.groups.end(group) {
                let file = self.groups.file(position);
                context.incumbent.trial[file].copy_from_slice(&self.settled[file]);
                context.budget.spend(4 * context.formulation.words).await?;
            }
            group = self.groups.end(group);
        }
        Ok(())
    }
}
