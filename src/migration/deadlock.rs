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

use super::changes::{Changes, Flag, Group, copies, deletions};
use crate::pace::Pace;
use crate::workspace::{List, Size};
use crate::{Error, Site, Workspace};

/// In `Search::exit`: the site leads to no sink so far.
const UNREACHED: u32 = u32::MAX;
/// In `Search::exit`: the site is a sink, or others lead through it, so its exit may not change.
const SETTLED: u32 = u32::MAX - 1;

pub(super) const fn size(sites: usize) -> Size {
    Size::ZERO.and::<u32>(sites).and::<Site>(sites).and::<bool>(sites)
}

/// Marks every last exit in `changes`, and fills `spare` with the least room that allows that.
///
/// A token is the room for a site's largest copy. Where sizes differ, the marks are only good advice.
pub(super) async fn prevent(
    changes: &mut Changes<'_>,
    spare: &mut [u64],
    pace: &Pace,
    mut workspace: Workspace<'_>,
) -> Result<(), Error> {
    let sites = spare.len();
    let (exit, queue) = (workspace.take(sites)?, workspace.list(sites)?);
    let stuck = workspace.take::<bool>(sites)?;
    let mut search = Search { changes, exit, queue };

    // A site that is stuck until a later one is made a sink lies upstream of that one. So a second
    // search, which takes them in the opposite order, lends room to closed components alone.
    search.start_at_sinks(pace).await;
    for (site, stuck) in stuck.iter_mut().enumerate() {
        *stuck = search.make_sink(site, pace).await;
    }
    if stuck.contains(&true) {
        search.start_at_sinks(pace).await;
    }
    for site in (0..sites).rev() {
        let is_lent = stuck[site] && search.make_sink(site, pace).await;
        let token = if is_lent { search.short_of_token(site) } else { 0 };
        spare[site] = search.changes.excess(site).saturating_add(token);
    }
    Ok(())
}

/// A search from the sinks, against the direction in which tokens pass.
struct Search<'a, 'w> {
    changes: &'a mut Changes<'w>,
    /// For each site, the copy that is to be its last exit, `UNREACHED` or `SETTLED`.
    exit: &'a mut [u32],
    /// The sites that have been reached, in that order.
    queue: List<'a, Site>,
}

impl Search<'_, '_> {
    /// The room that `site` lacks to end with a token.
    fn short_of_token(&self, site: usize) -> u64 {
        let free = self.changes.store.capacity(site).saturating_sub(self.changes.then[site]);
        self.changes.largest[site].saturating_sub(free)
    }

    /// Forgets any earlier search, and reaches all that leads to a sink with no spare room.
    async fn start_at_sinks(&mut self, pace: &Pace) {
        self.exit.fill(UNREACHED);
        for site in 0..self.exit.len() {
            if self.short_of_token(site) == 0 || self.changes.span(copies(site)).is_empty() {
                self.exit[site] = SETTLED;
                self.queue.push(site as Site);
            }
        }
        let mut later = 0;
        while let Some(file) = self.changes.next_file(&mut later) {
            for change in &mut self.changes.all[file.clone()] {
                [Flag::Reached, Flag::FileReached, Flag::Borrows, Flag::LastZone, Flag::Last]
                    .into_iter()
                    .for_each(|flag| change.set(flag, false));
            }
            let (mut rest, mut zones) = (file.clone(), 0);
            while let Some(group) = self.changes.next_group(&mut rest) {
                let kept = self.changes.all[group.first].is(Flag::Kept);
                zones += u16::from(!kept && group.copies > 0);
                if kept || group.copies > 1 {
                    self.reach_group(group);
                }
            }
            if zones > self.changes.all[file.start].owed {
                self.reach_file(file.start);
            }
            pace.spend(20 * file.len()).await;
        }
        self.spread(pace).await;
    }

    /// If `site` leads to no sink, makes it one and says so.
    async fn make_sink(&mut self, site: usize, pace: &Pace) -> bool {
        let stuck = self.exit[site] == UNREACHED;
        if stuck {
            self.exit[site] = SETTLED;
            self.queue.push(site as Site);
            self.spread(pace).await;
        }
        stuck
    }

    /// Reaches all that leads to the sites in the queue, and empties it.
    async fn spread(&mut self, pace: &Pace) {
        let mut next = 0;
        while let Some(site) = self.queue.get(next).map(|&site| usize::from(site)) {
            next += 1;
            match core::mem::replace(&mut self.exit[site], SETTLED) {
                SETTLED => {}
                copy => self.changes.all[copy as usize].set(Flag::Last, true),
            }
            for place in self.changes.span(deletions(site)) {
                let deletion = self.changes.lists[place] as usize;
                pace.spend(60 + 4 * self.changes.of_file(deletion).len()).await;
                let group = self.changes.group(deletion);
                if !self.reach_group(group) {
                    continue;
                }
                self.changes.all[deletion].set(Flag::Last, true);
                if group.copies == 0 && self.reach_file(group.first) {
                    self.changes.all[group.first].set(Flag::LastZone, true);
                }
            }
        }
        self.queue.truncate(0);
    }

    /// Reaches `group` and the sites that copy in it, and says whether that is news.
    fn reach_group(&mut self, group: Group) -> bool {
        let all = &mut *self.changes.all;
        if all[group.first].is(Flag::Reached) {
            return false;
        }
        all[group.first].set(Flag::Reached, true);
        for copy in (group.first..group.end).filter(|&change| all[change].is(Flag::Copy)) {
            let site = all[copy].site;
            match self.exit[usize::from(site)] {
                SETTLED => continue,
                UNREACHED => _ = self.queue.push(site),
                // The copy that has to wait had better be the one that gains least.
                other if all[other as usize].value <= all[copy].value => continue,
                _ => {}
            }
            self.exit[usize::from(site)] = copy as u32;
        }
        true
    }

    /// Reaches the file of `change` and the groups that pass it a token, and says whether that is news.
    fn reach_file(&mut self, change: usize) -> bool {
        let mut rest = self.changes.of_file(change);
        if self.changes.all[rest.start].is(Flag::FileReached) {
            return false;
        }
        self.changes.all[rest.start].set(Flag::FileReached, true);
        while let Some(group) = self.changes.next_group(&mut rest) {
            if group.copies > 0 && self.reach_group(group) {
                self.changes.all[group.first].set(Flag::Borrows, group.deletions > 0);
            }
        }
        true
    }
}
