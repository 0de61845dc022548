//! The difference between two placements, and what each part of it is worth.

use core::ops::Range;

use crate::evaluate::table::{TILE, Table, ones};
use crate::evaluate::{self, Nearest, Route};
use crate::model::sort;
use crate::workspace::Size;
use crate::{Error, NO_SITE, Problem, Rules, Site, Workspace};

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
    /// Its value has improved, since a gap has opened (a copy) or no longer can (a deletion).
    Improved,
    /// It is in its site's queue.
    Queued,
    /// It has been made.
    Done,
}

/// The gain of a copy that a file is short of: above any cost.
const URGENT: f32 = 1e30;

/// The words of one change. They lie together, since ordering visits the files at random.
type Record = [u32; 5];
const FILE: usize = 0;
/// The site in the low half, and the flags in the high.
const STATE: usize = 1;
/// The bits of an `f32`. It only steers the order.
const VALUE: usize = 2;
/// In how many zones the file must stay, beyond those with a copy that stays.
const OWED: usize = 3;
/// The bits of an `f32`: the further cost while a deletion is made and the copy that takes over its
/// readers is not. It stands at both.
const GAP: usize = 4;

/// The copies and deletions to be made, sorted by file, zone and site.
pub(super) struct Changes<'w> {
    records: &'w mut [Record],
    /// For each site, its capacity less the files that it holds today.
    pub(super) free: &'w mut [i64],
    /// For each site, how many deletions and how many copies it has.
    pub(super) counts: &'w mut [[u32; 2]],
}

impl<'w> Changes<'w> {
    pub(super) const fn size(sites: usize, steps: usize) -> Size {
        Size::ZERO.and::<Record>(steps).and::<i64>(sites).and::<[u32; 2]>(sites)
    }

    /// What [`Self::new`] needs only while it runs.
    pub(super) const fn scratch_size(sites: usize, files: usize) -> Size {
        Table::size(sites, files).and::<Site>(sites).and::<u32>(files.saturating_add(1))
    }

    /// The `count` changes from `old` to `placement`.
    pub(super) fn new(
        problem: &Problem<'_>,
        old: &Table<'_>,
        placement: &[u8],
        count: usize,
        nearest: &mut Nearest<'_>,
        workspace: &mut Workspace<'w>,
    ) -> Result<Self, Error> {
        let (sites, files) = (problem.sites(), problem.files());
        let records = workspace.take(count)?;
        let mut changes =
            Self { records, free: workspace.take(sites)?, counts: workspace.take(sites)? };
        let mut scratch = workspace.scratch();
        let new = Table::of_copies(problem, placement, &[], &mut scratch)?;
        let (by_zone, starts) = (scratch.take::<Site>(sites)?, scratch.take::<u32>(files + 1)?);
        for (site, free) in changes.free.iter_mut().enumerate() {
            by_zone[site] = site as Site;
            *free = problem.network.capacity(site).into();
        }
        sort::by_key(by_zone, |site| (problem.rules.zone(site.into()), site));

        let mut end = 0;
        for (tile, ends) in starts[1..].chunks_mut(TILE).enumerate() {
            let mut changed = 0;
            for (site, (old, new)) in old.tile(tile).iter().zip(new.tile(tile)).enumerate() {
                changes.free[site] -= i64::from(old.count_ones());
                changed |= old ^ new;
            }
            for (bit, file_end) in ends.iter_mut().enumerate() {
                if changed >> bit & 1 == 1 {
                    end = changes.list_file(problem, [old, &new], by_zone, tile * TILE + bit, end);
                }
                *file_end = end as u32;
            }
        }
        for reader in 0..sites {
            let order = nearest.order(&problem.network, reader);
            changes.add_values(problem, [old, &new], order, starts);
        }
        Ok(changes)
    }

    /// Writes the changes to `file` from `start` on, and returns where they end.
    fn list_file(
        &mut self,
        problem: &Problem<'_>,
        tables: [&Table<'_>; 2],
        by_zone: &[Site],
        file: usize,
        start: usize,
    ) -> usize {
        let (rules, mut end) = (&problem.rules, start);
        let (mut zones_today, mut zones_then, mut zones_kept) = (0, 0, 0);
        for zone in by_zone.chunk_by(|&a, &b| rules.zone(a.into()) == rules.zone(b.into())) {
            let (first, mut today, mut then, mut kept) = (end, false, false, false);
            for site in zone.iter().map(|&site| usize::from(site)) {
                let [old, new] = tables.map(|table| table.contains(site, file));
                (today, then, kept) = (today | old, then | new, kept | (old & new));
                if old != new {
                    self.records[end] = [file as u32, site as u32, 0, 0, 0];
                    self.set(end, Flag::Copy, new);
                    self.counts[site][usize::from(new)] += 1;
                    end += 1;
                }
            }
            if first < end {
                self.set(first, Flag::Opens, true);
                self.set(first, Flag::Kept, kept);
            }
            zones_today += u32::from(today);
            zones_then += u32::from(then);
            zones_kept += u32::from(kept);
        }
        let wanted = rules.copies.min(zones_then);
        for change in start..end {
            self.records[change][OWED] = wanted.min(zones_today).saturating_sub(zones_kept);
            if zones_today < wanted && self.is(change, Flag::Copy) {
                // A file that nobody can read comes before one that is only short.
                let value = if zones_today == 0 { 2.0 * URGENT } else { URGENT };
                self.records[change][VALUE] = value.to_bits();
            }
        }
        end
    }

    /// Credits each read that gets faster to the copy that serves it, and charges each that gets
    /// slower to the deletion that ends it, for the reader whose sites are in `order`.
    fn add_values(
        &mut self,
        problem: &Problem<'_>,
        [old, new]: [&Table<'_>; 2],
        order: &[Site],
        starts: &[u32],
    ) {
        let (Problem { network, demand, rules, .. }, reader) = (problem, usize::from(order[0]));
        for tile in (0..old.tiles()).filter(|&tile| old.tile(tile) != new.tile(tile)) {
            let mut before = [Route::NONE; TILE];
            evaluate::fill_routes(old, tile, order, &mut before);
            new.first(tile, order, |after, files| {
                for bit in ones(files) {
                    let (file, Route { holder, next_holder: next }) =
                        (tile * TILE + bit, before[bit]);
                    if holder == NO_SITE || usize::from(holder) == after {
                        continue;
                    }
                    let holder = usize::from(holder);
                    let (was, is) = (network.rtt(reader, holder), network.rtt(reader, after));
                    let deleted = !new.contains(holder, file);
                    let stopgap = if deleted && next != NO_SITE {
                        network.rtt(reader, next.into())
                    } else {
                        0
                    };
                    let gap = stopgap.saturating_sub(was.max(is));
                    let of_file =
                        &mut self.records[starts[file] as usize..starts[file + 1] as usize];
                    let weight = demand.weight(reader, file) as f32;
                    for (site, value) in
                        [(after, was.saturating_sub(is)), (holder, is.saturating_sub(was))]
                    {
                        if value > 0 || gap > 0 {
                            add(rules, of_file, site, [value, gap].map(|it| weight * it as f32));
                        }
                    }
                }
            });
        }
    }

    pub(super) fn len(&self) -> usize {
        self.records.len()
    }

    pub(super) fn moves(&self) -> u64 {
        self.counts.iter().map(|&[_, copies]| u64::from(copies)).sum()
    }

    pub(super) fn file(&self, change: usize) -> usize {
        self.records[change][FILE] as usize
    }

    pub(super) fn site(&self, change: usize) -> usize {
        site_of(&self.records[change])
    }

    /// About how much cost a copy saves, or a deletion adds, if made now. It is never negative.
    pub(super) fn value(&self, change: usize) -> f32 {
        let [value, gap] = [VALUE, GAP].map(|word| f32::from_bits(self.records[change][word]));
        if self.is(change, Flag::Copy) == self.is(change, Flag::Improved) {
            value + gap
        } else {
            value
        }
    }

    /// In how many zones this change's file must stay, beyond those with a copy that stays.
    pub(super) fn owed(&self, change: usize) -> u32 {
        self.records[change][OWED]
    }

    pub(super) fn is(&self, change: usize, flag: Flag) -> bool {
        self.records[change][STATE] >> (16 + flag as u32) & 1 == 1
    }

    pub(super) fn set(&mut self, change: usize, flag: Flag, to: bool) {
        let (state, bit) = (&mut self.records[change][STATE], 16 + flag as u32);
        *state = *state & !(1 << bit) | u32::from(to) << bit;
    }

    /// The changes to the same file as `change`.
    pub(super) fn of_file(&self, change: usize) -> Range<usize> {
        let same = |other: &usize| self.file(*other) == self.file(change);
        let earlier = (0..change).rev().take_while(same).count();
        change - earlier..change + (change..self.len()).take_while(same).count()
    }

    /// The group that `change` is in.
    pub(super) fn group(&self, change: usize) -> Group {
        let first = (0..=change).rfind(|&change| self.is(change, Flag::Opens)).unwrap_or(0);
        let mut group = Group { first, end: first, copies: 0, deletions: 0, present: 0 };
        loop {
            let (copy, done) = (self.is(group.end, Flag::Copy), self.is(group.end, Flag::Done));
            group.copies += u32::from(copy);
            group.deletions += u32::from(!copy & !done);
            group.present += u32::from(copy == done);
            group.end += 1;
            if group.end == self.len() || self.is(group.end, Flag::Opens) {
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
}

/// Adds to the value and the gap of the change at `site`, among the changes to one file.
fn add(rules: &Rules<'_>, of_file: &mut [Record], site: usize, [value, gap]: [f32; 2]) {
    let rank = |site| rules.zone(site) << 16 | site;
    if let Ok(found) = of_file.binary_search_by_key(&rank(site), |it| rank(site_of(it))) {
        for (word, more) in [(VALUE, value), (GAP, gap)] {
            of_file[found][word] = (f32::from_bits(of_file[found][word]) + more).to_bits();
        }
    }
}

fn site_of(record: &Record) -> usize {
    usize::from(record[STATE] as Site)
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
