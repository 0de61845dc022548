//! The difference between two placements, and which of its deletions are safe.

use core::ops::Range;

use crate::workspace::{Plain, Size};
use crate::{Site, Store};

/// Something that is so of a change, or of its *group*: the changes to one file in one zone.
#[derive(Clone, Copy)]
pub(super) enum Flag {
    /// It is a copy, not a deletion.
    Copy,
    /// It is the first change of its group.
    Opens,
    /// On a group's first change: the zone also has a copy that stays.
    Kept,
    /// On a group's first change: the search against deadlock has reached it.
    Reached,
    /// On a file's first change: that search has reached the file.
    FileReached,
    /// On a group's first change: it may delete the zone's last copy before it makes the new one.
    Borrows,
    /// On a group's first change: of the zones that give the file up, this one must be last.
    LastZone,
    /// It must be the last copy of its site, or the last deletion of its group.
    Last,
    /// It is a deletion that may be made now.
    Allowed,
    /// It is a deletion whose room is counted as free, though it has not been made.
    Released,
    /// It has been made.
    Done,
}

/// One copy or deletion. Its fields lie together, since ordering visits the files at random.
#[derive(Clone, Copy)]
#[repr(C)]
pub(super) struct Change {
    pub(super) file: u32,
    flags: u32,
    /// About how much cost it saves or adds, for each unit of size. It only steers the order, and is
    /// never negative.
    pub(super) value: f32,
    /// The further cost while a deletion is made and the copy that takes over its readers is not. It
    /// stands at both.
    pub(super) gap: f32,
    /// Its place in its site's list.
    pub(super) place: u32,
    /// Its rank in its site's queue, or 0 if it is not there.
    pub(super) rank: u32,
    pub(super) site: Site,
    /// On a group's first change: how many more copies in the zone count, beyond those that stay.
    pub(super) countable: u16,
    /// How many copies of the file must count at all times, beyond those that stay.
    pub(super) owed: u16,
    /// In how many zones it must lie, beyond those with a copy that stays.
    pub(super) owed_zones: u16,
}

#[allow(unsafe_code)]
// SAFETY: six numbers of four bytes and four of two, in C layout, have no padding.
unsafe impl Plain for Change {
    const ZERO: Self = Self {
        file: 0,
        flags: 0,
        value: 0.0,
        gap: 0.0,
        place: 0,
        rank: 0,
        site: 0,
        countable: 0,
        owed: 0,
        owed_zones: 0,
    };
}

impl Change {
    pub(super) fn is(&self, flag: Flag) -> bool {
        self.flags >> flag as u32 & 1 == 1
    }

    pub(super) fn set(&mut self, flag: Flag, to: bool) {
        self.flags = self.flags & !(1 << flag as u32) | u32::from(to) << flag as u32;
    }

    /// The number of its list: its site's [`deletions`] or [`copies`].
    pub(super) fn list(&self) -> usize {
        2 * usize::from(self.site) + usize::from(self.is(Flag::Copy))
    }
}

pub(super) fn deletions(site: usize) -> usize {
    2 * site
}

pub(super) fn copies(site: usize) -> usize {
    2 * site + 1
}

/// The changes to one file in one zone.
#[derive(Clone, Copy)]
pub(super) struct Group {
    pub(super) first: usize,
    pub(super) end: usize,
    /// Its copies, made or not.
    pub(super) copies: u32,
    /// Its deletions that are still to be made.
    pub(super) deletions: u32,
    /// How many of its sites hold the file now.
    pub(super) present: u32,
}

/// The copies and deletions to be made.
pub(super) struct Changes<'a> {
    pub(super) store: &'a Store<'a>,
    /// Sorted by file, zone and site.
    pub(super) all: &'a mut [Change],
    /// List `l` is `lists[starts[l]..starts[l + 1]]`.
    pub(super) lists: &'a mut [u32],
    pub(super) starts: &'a mut [u32],
    /// For each site, the size that it holds today, that it holds in the end, and of its largest copy.
    pub(super) today: &'a mut [u64],
    pub(super) then: &'a mut [u64],
    pub(super) largest: &'a mut [u64],
    /// The size of all copies.
    pub(super) moved: u128,
    /// All files that change have one size, and it is not 0.
    pub(super) is_even: bool,
}

impl Changes<'_> {
    pub(super) const fn size(sites: usize, steps: usize) -> Size {
        let lists = Size::ZERO.and::<u32>(steps).and::<u32>(sites.saturating_mul(2) | 1);
        lists.and::<Change>(steps).plus(Size::ZERO.and::<u64>(sites).times(3))
    }

    pub(super) fn span(&self, list: usize) -> Range<usize> {
        self.starts[list] as usize..self.starts[list + 1] as usize
    }

    pub(super) fn size_of(&self, change: usize) -> u64 {
        self.store.size(self.all[change].file as usize)
    }

    /// By how much `site` is over its capacity in the end.
    pub(super) fn excess(&self, site: usize) -> u64 {
        self.then[site].saturating_sub(self.store.capacity(site))
    }

    /// The changes to the same file as `change`. There are none past the last.
    pub(super) fn of_file(&self, change: usize) -> Range<usize> {
        let Some(own) = self.all.get(change) else { return change..change };
        let is_same = |other: &&Change| other.file == own.file;
        let earlier = self.all[..change].iter().rev().take_while(is_same).count();
        change - earlier..change + self.all[change..].iter().take_while(is_same).count()
    }

    /// The changes to the file that starts `rest`, which then starts after them.
    pub(super) fn next_file(&self, rest: &mut usize) -> Option<Range<usize>> {
        let file = self.of_file(*rest);
        *rest = file.end;
        (!file.is_empty()).then_some(file)
    }

    /// The group that `change` is in.
    pub(super) fn group(&self, change: usize) -> Group {
        let first = (0..=change).rfind(|&change| self.all[change].is(Flag::Opens)).unwrap_or(0);
        let mut group = Group { first, end: first, copies: 0, deletions: 0, present: 0 };
        loop {
            let [copy, done] = [Flag::Copy, Flag::Done].map(|flag| self.all[group.end].is(flag));
            group.copies += u32::from(copy);
            group.deletions += u32::from(!copy & !done);
            group.present += u32::from(copy == done);
            group.end += 1;
            if self.all.get(group.end).is_none_or(|next| next.is(Flag::Opens)) {
                return group;
            }
        }
    }

    /// The group that starts `rest`, which then starts after it.
    pub(super) fn next_group(&self, rest: &mut Range<usize>) -> Option<Group> {
        let group = self.group(rest.clone().next()?);
        rest.start = group.end;
        Some(group)
    }

    /// Works out which of the changes to one `file` are deletions that may be made now: those that
    /// keep its copies and, if `heeds_marks`, need not wait for a [deadlock](super::deadlock)'s sake.
    pub(super) fn allow_deletions(&mut self, mut file: Range<usize>, heeds_marks: bool) {
        let leaves_zone = |first: &Change, group: Group| {
            let may_go_first = group.copies == 0 || first.is(Flag::Borrows);
            group.deletions > 0 && !first.is(Flag::Kept) && may_go_first
        };
        let (mut rest, mut counted, mut zones, mut leaving) = (file.clone(), 0, 0, 0);
        while let Some(group) = self.next_group(&mut rest) {
            let first = &self.all[group.first];
            counted += group.present.min(first.countable.into());
            zones += u32::from(group.present > 0 && !first.is(Flag::Kept));
            leaving += u32::from(leaves_zone(first, group));
        }
        while let Some(group) = self.next_group(&mut file) {
            let first = &self.all[group.first];
            let is_its_turn = !heeds_marks
                || leaves_zone(first, group) && (leaving == 1 || !first.is(Flag::LastZone));
            let keeps_copies = group.present > first.countable.into()
                || counted > first.owed.into() && is_its_turn;
            let keeps_zones =
                first.is(Flag::Kept) || group.present > 1 || zones > first.owed_zones.into();
            for change in &mut self.all[group.first..group.end] {
                let waits = heeds_marks && change.is(Flag::Last) && group.deletions > 1;
                let is_due = !change.is(Flag::Copy) && !change.is(Flag::Done) && !waits;
                change.set(Flag::Allowed, is_due && keeps_copies && keeps_zones);
            }
        }
    }
}
