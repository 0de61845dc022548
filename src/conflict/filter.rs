//! Shrinks a set of causes that conflict, by waiving ever smaller runs of them.

use core::cell::Cell;

use super::causes::Causes;
use super::trial::{Trial, Verdict};
use crate::workspace::Size;
use crate::{Error, Store, Stretch, Workspace};

/// Is given the flags, and the items whose flags have just been turned over.
type Accept<'a> = dyn FnMut(&[bool], &[u32]) -> Option<bool> + 'a;

/// Offers `accept` the items that `choose` picks by number and flag: all of them, then halves,
/// quarters and so on down to single ones, leaving out those that it has accepted. Their `flags` are
/// turned over for each offer, and back if it is refused. No answer ends the search.
///
/// If k of n items are refused in the end, that takes about k log(n / k) offers. Going through the
/// sizes in turn needs no stack, and settles the long runs first in case the budget is short.
pub(super) fn sift(
    room: &mut [u32],
    choose: &dyn Fn(usize, bool) -> bool,
    flags: &mut [bool],
    accept: &mut Accept<'_>,
) {
    let mut size = 0;
    for (item, _) in flags.iter().enumerate().filter(|&(item, &flag)| choose(item, flag)) {
        room[size] = item as u32;
        size += 1;
    }
    let mut items = &mut room[..size];
    while !items.is_empty() {
        let mut left = 0;
        for start in (0..items.len()).step_by(size) {
            let run = start..items.len().min(start + size);
            let turn_run = |flags: &mut [bool]| {
                items[run.clone()].iter().for_each(|&item| flags[item as usize] ^= true);
            };
            turn_run(flags);
            let answer = accept(flags, &items[run.clone()]);
            if answer != Some(true) {
                turn_run(flags);
                if answer.is_none() {
                    return;
                }
                items.copy_within(run.clone(), left);
                left += run.len();
            }
        }
        if size == 1 {
            return;
        }
        items = &mut items[..left];
        size = size.min(left).div_ceil(2);
    }
}

pub(super) struct Filter<'w> {
    pub(super) all: Causes<'w>,
    /// The causes that are proven to conflict.
    pub(super) members: &'w mut [bool],
    /// The members without which the others are known to have a plan.
    needed: &'w mut [bool],
    /// Room for [`sift`].
    pub(super) room: &'w mut [u32],
}

impl<'w> Filter<'w> {
    pub(super) const fn size(sites: usize, rules: usize) -> Size {
        let causes = Causes::count(sites, rules);
        Size::ZERO.and::<bool>(causes).and::<bool>(causes).and::<u32>(causes)
    }

    /// Starts from every demand that the problem makes.
    pub(super) fn new(
        store: &Store<'_>,
        stretch: Stretch,
        all: Causes<'w>,
        workspace: &mut Workspace<'w>,
    ) -> Result<Self, Error> {
        let count = all.numbers().len();
        let members = workspace.take(count)?;
        for (cause, member) in members.iter_mut().enumerate() {
            *member = all.applies(cause, store, stretch);
        }
        Ok(Self { all, members, needed: workspace.take(count)?, room: workspace.take(count)? })
    }

    /// Waives every member of one kind that the conflict can do without.
    pub(super) fn shrink(&mut self, kind: usize, trial: &mut Trial<'_, '_, '_>) {
        let (all, store) = (self.all, trial.store);
        let needed = Cell::from_mut(&mut *self.needed).as_slice_of_cells();
        trial.begin_task();
        let open =
            |cause: usize, member| member && !needed[cause].get() && all.kind(cause, store) == kind;
        sift(self.room, &open, self.members, &mut |members, waived| {
            let verdict = trial.judge(members)?;
            if let &[cause] = waived {
                needed[cause as usize].set(verdict.is_plan());
            }
            Some(verdict == Verdict::Impossible)
        });
    }

    pub(super) fn is_irreducible(&self) -> bool {
        self.members == self.needed
    }
}
