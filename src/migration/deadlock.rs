//! Marks the steps that must wait, so that any order which heeds the marks gets to the end.
//!
//! Think of a free slot, a second copy in a zone and a zone more than a file needs as tokens. A copy
//! passes a token from its site to its group, and a group that brings the file into its zone passes
//! one on to the file. A deletion passes one from its group to its site, and a group that gives up
//! its zone first takes one from the file. Each of these edges is used once, so an order is a set of
//! Euler trails, and the only way to get stuck is to leave a cycle behind with no token on it.
//!
//! Call a node a *sink* if it ends with a token or passes none on. As in the BEST theorem, give every
//! other node a *last exit*, such that last exits lead to a sink. If each node uses its last exit
//! last, no cycle is left behind: its last exits would still be unused, and lead out of it.
//!
//! A set of sites that leads to no sink is stuck in every order, since the last token to move in it
//! would have to stay. A spare slot makes a sink of a site, so each closed strong component takes
//! exactly one.
//!
//! A group that replaces its zone's one copy can wait for the new copy, or borrow a token from the
//! file and give it back. It borrows only where giving back is its last exit.

use super::changes::{Changes, Flag, Group};
use crate::workspace::{List, Size};
use crate::{Error, Site, Workspace};

/// In `Search::exit`: the site leads to no sink so far.
const UNREACHED: u32 = u32::MAX;
/// In `Search::exit`: the site is a sink, or others lead through it, so its exit may not change.
const SETTLED: u32 = u32::MAX - 1;

pub(super) const fn size(sites: usize, steps: usize) -> Size {
    let by_site = Size::ZERO.and::<u32>(sites.saturating_add(1)).and::<u32>(steps);
    by_site.and::<u32>(sites).and::<Site>(sites).and::<bool>(sites)
}

/// Marks every last exit in `changes`, and fills `spare` with the fewest slots that allow that.
pub(super) fn prevent(
    changes: &mut Changes<'_>,
    spare: &mut [u32],
    mut workspace: Workspace<'_>,
) -> Result<(), Error> {
    let sites = spare.len();
    let (starts, deletions) = (workspace.take::<u32>(sites + 1)?, workspace.take(changes.len())?);
    let mut end = 0;
    for (start, [deletions, _]) in starts.iter_mut().zip(changes.counts.iter().chain(&[[0; 2]])) {
        end += deletions;
        *start = end;
    }
    for change in (0..changes.len()).filter(|&change| !changes.is(change, Flag::Copy)) {
        let start = &mut starts[changes.site(change)];
        *start -= 1;
        deletions[*start as usize] = change as u32;
    }
    let (exit, queue) = (workspace.take(sites)?, workspace.list(sites)?);
    let stuck = workspace.take::<bool>(sites)?;
    let mut search = Search { changes, starts, deletions, exit, queue };

    // A site that is stuck until a later one is made a sink lies upstream of that one. So a second
    // search, which takes them in the opposite order, lends slots to closed components alone.
    search.start_at_sinks();
    for (site, stuck) in stuck.iter_mut().enumerate() {
        *stuck = search.make_sink(site);
    }
    if stuck.contains(&true) {
        search.start_at_sinks();
    }
    for site in (0..sites).rev() {
        let excess = (-search.free_at_end(site)).max(0) as u32;
        spare[site] = excess + u32::from(stuck[site] && search.make_sink(site));
    }
    Ok(())
}

/// A search from the sinks, against the direction in which tokens pass.
struct Search<'a, 'w> {
    changes: &'a mut Changes<'w>,
    /// Site `s` has the deletions `deletions[starts[s]..starts[s + 1]]`.
    starts: &'a [u32],
    deletions: &'a [u32],
    /// For each site, the copy that is to be its last exit, `UNREACHED` or `SETTLED`.
    exit: &'a mut [u32],
    /// The sites that have been reached, in that order.
    queue: List<'a, Site>,
}

impl Search<'_, '_> {
    fn free_at_end(&self, site: usize) -> i64 {
        let [deletions, copies] = self.changes.counts[site];
        self.changes.free[site] + i64::from(deletions) - i64::from(copies)
    }

    /// Forgets any earlier search, and reaches all that leads to a sink with no spare slot.
    fn start_at_sinks(&mut self) {
        for change in 0..self.changes.len() {
            for flag in
                [Flag::Reached, Flag::FileReached, Flag::Borrows, Flag::LastZone, Flag::Last]
            {
                self.changes.set(change, flag, false);
            }
        }
        self.exit.fill(UNREACHED);
        for site in 0..self.exit.len() {
            if self.free_at_end(site) > 0 || self.changes.counts[site][1] == 0 {
                self.exit[site] = SETTLED;
                self.queue.push(site as Site);
            }
        }
        let mut start = 0;
        while start < self.changes.len() {
            let file = self.changes.of_file(start);
            let (mut rest, mut zones) = (file.clone(), 0);
            while let Some(group) = self.changes.next_group(&mut rest) {
                let kept = self.changes.is(group.first, Flag::Kept);
                zones += u32::from(!kept && group.copies > 0);
                if kept || group.copies > 1 {
                    self.reach_group(group);
                }
            }
            if zones > self.changes.owed(start) {
                self.reach_file(start);
            }
            start = file.end;
        }
        self.spread();
    }

    /// If `site` leads to no sink, makes it one and says so.
    fn make_sink(&mut self, site: usize) -> bool {
        let stuck = self.exit[site] == UNREACHED;
        if stuck {
            self.exit[site] = SETTLED;
            self.queue.push(site as Site);
            self.spread();
        }
        stuck
    }

    /// Reaches all that leads to the sites in the queue, and empties it.
    fn spread(&mut self) {
        let mut next = 0;
        while let Some(site) = self.queue.get(next).map(|&site| usize::from(site)) {
            next += 1;
            match core::mem::replace(&mut self.exit[site], SETTLED) {
                SETTLED => {}
                copy => self.changes.set(copy as usize, Flag::Last, true),
            }
            for &deletion in
                &self.deletions[self.starts[site] as usize..self.starts[site + 1] as usize]
            {
                let group = self.changes.group(deletion as usize);
                if !self.reach_group(group) {
                    continue;
                }
                self.changes.set(deletion as usize, Flag::Last, true);
                if group.copies == 0 && self.reach_file(group.first) {
                    self.changes.set(group.first, Flag::LastZone, true);
                }
            }
        }
        self.queue.truncate(0);
    }

    /// Reaches `group` and the sites that copy in it, and says whether that is news.
    fn reach_group(&mut self, group: Group) -> bool {
        if self.changes.is(group.first, Flag::Reached) {
            return false;
        }
        self.changes.set(group.first, Flag::Reached, true);
        for copy in (group.first..group.end).filter(|&change| self.changes.is(change, Flag::Copy)) {
            let site = self.changes.site(copy);
            match self.exit[site] {
                SETTLED => continue,
                UNREACHED => _ = self.queue.push(site as Site),
                // The copy that has to wait had better be the one that gains least.
                other if self.changes.value(other as usize) <= self.changes.value(copy) => continue,
                _ => {}
            }
            self.exit[site] = copy as u32;
        }
        true
    }

    /// Reaches the file of `change` and the groups that pass it a token, and says whether that is news.
    fn reach_file(&mut self, change: usize) -> bool {
        let mut rest = self.changes.of_file(change);
        if self.changes.is(rest.start, Flag::FileReached) {
            return false;
        }
        self.changes.set(rest.start, Flag::FileReached, true);
        while let Some(group) = self.changes.next_group(&mut rest) {
            if group.copies > 0 && self.reach_group(group) {
                self.changes.set(group.first, Flag::Borrows, group.deletions > 0);
            }
        }
        true
    }
}
