//! The capacities, rules and terms that a placement breaks.

use super::reads::Readers;
use super::writes::Election;
use super::{Sizes, check_leaders};
use crate::evaluate::latency::Reads;
use crate::evaluate::violations::{broken_rules, ill_served};
use crate::evaluate::{self, table, windows};
use crate::model::RuleIndex;
use crate::{Bulk, Copies, Error, MAX_RTT, NO_SITE, Site, Store, Weight, Workspace};

/// One way in which a placement breaks its store's capacities, rules or terms.
///
/// Holders are `counted` as [`Terms::max_per_zone`](crate::Terms::max_per_zone) says: without it,
/// one for each zone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Violation {
    /// A pin, a ban, a service level, a missing link or the cap on moves. Under
    /// [`Terms::survive`](crate::Terms::survive), a reader's longest read is that after a loss.
    Rule(evaluate::Violation),
    /// A site holds more than its capacity, or has none and holds a file.
    Capacity {
        /// The site.
        site: Site,
        /// The size of its copies.
        stored: u64,
    },
    /// A file has fewer than its least copies.
    Copies {
        /// The file.
        file: u32,
        /// Its holders that count: 0 when nobody holds it.
        counted: u32,
    },
    /// A file has more than its most copies.
    MaxCopies {
        /// The file.
        file: u32,
        /// Its holders.
        copies: u32,
    },
    /// A zone has more copies of a file than any may.
    MaxPerZone {
        /// The file.
        file: u32,
        /// The zone's number.
        zone: u32,
        /// Its holders there.
        copies: u32,
    },
    /// A file lies in just one zone, and must survive the loss of any.
    Survive {
        /// The file.
        file: u32,
    },
    /// A file is written, and its holders are too few for its quorum.
    Quorum {
        /// The file.
        file: u32,
        /// Its holders that count.
        counted: u32,
    },
    /// A file is written and has the holders for its quorum, but its leader lacks a link from a writer
    /// or to those holders; if none is given, every holder does.
    Unwritable {
        /// The file.
        file: u32,
    },
    /// A reader must survive the loss of any zone, and has links to fewer than two of those that hold
    /// some files.
    CutOffAfterLoss {
        /// The reader.
        reader: Site,
        /// How many files, of those that lie in two zones or more.
        files: u32,
    },
    /// A file's leader does not hold it.
    Leader {
        /// The file.
        file: u32,
        /// The leader.
        site: Site,
    },
    /// Too many reads wait longer than the latency of [`Terms::slo`](crate::Terms::slo).
    Slo {
        /// Their weight.
        slow: Weight,
        /// The most that it may be.
        most: Weight,
    },
    /// The bill is over [`Terms::max_bill`](crate::Terms::max_bill).
    MaxBill {
        /// The bill.
        bill: u128,
    },
    /// The moves are larger than [`Terms::max_moved`](crate::Terms::max_moved).
    MaxMoved {
        /// Their size.
        moved: u128,
    },
}

/// Gives `found` everything that `placement` and its `leaders` break: capacities, copies and leaders
/// by file, pins and bans by file, service levels, and then the budgets. A leader of [`NO_SITE`] is
/// left to be chosen, and breaks nothing.
///
/// # Errors
///
/// As [`evaluate`](super::evaluate()). Then `found` is not called.
pub fn violations(
    store: &Store<'_>,
    placement: &[u8],
    leaders: Option<&[Site]>,
    workspace: Workspace<'_>,
    mut found: impl FnMut(Violation),
) -> Result<(), Error> {
    table::check(&store.problem, placement)?;
    let placement = Copies::table(store.files(), placement);
    find_violations(&Bulk::from(*store), placement, leaders, workspace, &mut found)
}

/// The same for a `placement` that is known to fit.
pub(in crate::evaluate) fn find_violations(
    bulk: &Bulk<'_>,
    placement: Copies<'_>,
    leaders: Option<&[Site]>,
    mut workspace: Workspace<'_>,
    found: &mut dyn FnMut(Violation),
) -> Result<(), Error> {
    let (store @ Store { problem, terms, .. }, sites) = (&bulk.store, bulk.sites());
    check_leaders(store, leaders)?;
    // Nothing may fail once `found` has been called.
    if workspace.free() < super::size(sites, bulk.files(), problem.rules.list.len()).bytes() {
        return Err(Error::Workspace);
    }
    let Sizes { stored, is_used, bill, moves, moved } =
        Sizes::new(bulk, placement, &mut workspace)?;
    for site in 0..sites {
        if stored[site] > store.capacity(site) || store.capacity(site) == 0 && is_used[site] {
            found(Violation::Capacity { site: site as Site, stored: stored[site] });
        }
    }
    let lacks_links = (0..sites).any(|it| lacks_links(store, it));
    let (mut election, mut redundant) = (Election::new(bulk, &mut workspace)?, 0);
    for file in 0..store.files() {
        election.turn_to(file, placement.holders(file));
        redundant += u32::from(election.holders.zones > 1);
        let leader = leaders.map_or(NO_SITE, |leaders| leaders[file]);
        wrong_holders(store, file, leader, lacks_links, &mut election, found);
    }
    if !problem.rules.list.is_empty() {
        wrong_places(bulk, placement, workspace.scratch(), found)?;
    }
    if lacks_links || problem.rules.max_latency.is_some() || terms.slo.is_some() {
        slow_readers(store, &Readers::new(bulk, placement, &[], &mut workspace)?, redundant, found);
    }

    if problem.rules.max_moves.is_some_and(|most| moves > most) {
        found(Violation::Rule(evaluate::Violation::MaxMoves { moves }));
    }
    if terms.max_moved.is_some_and(|most| moved > most.into()) {
        found(Violation::MaxMoved { moved });
    }
    if terms.max_bill.is_some_and(|most| bill > most) {
        found(Violation::MaxBill { bill });
    }
    Ok(())
}

fn wrong_holders(
    store: &Store<'_>,
    index: usize,
    leader: Site,
    lacks_links: bool,
    election: &mut Election<'_>,
    found: &mut dyn FnMut(Violation),
) {
    let holders = &election.holders;
    let (file, copies, counted) = (index as u32, holders.sites.len() as u32, holders.counted);
    if counted < store.copies(index) {
        found(Violation::Copies { file, counted });
    }
    if copies > store.max_copies(index) {
        found(Violation::MaxCopies { file, copies });
    }
    if store.terms.survive && holders.zones == 1 {
        found(Violation::Survive { file });
    }
    if leader != NO_SITE && !holders.sites.contains(&leader) {
        found(Violation::Leader { file, site: leader });
    }
    if election.is_written() {
        if counted < store.acks(index).unwrap_or(1) {
            found(Violation::Quorum { file, counted });
        } else if lacks_links && election.leader(index, leader).1.is_none() {
            found(Violation::Unwritable { file });
        }
    }
    if let Some(most) = store.terms.max_per_zone {
        for (zone, copies) in election.holders.crowded_zones(most) {
            found(Violation::MaxPerZone { file, zone, copies });
        }
    }
}

/// The pins and bans.
fn wrong_places(
    bulk: &Bulk<'_>,
    placement: Copies<'_>,
    workspace: Workspace<'_>,
    found: &mut dyn FnMut(Violation),
) -> Result<(), Error> {
    windows::for_each(bulk, Some(placement), &[], workspace, |window, mut scratch| {
        let problem = &window.store.problem;
        let (index, named) = (RuleIndex::new(problem, &mut scratch)?, scratch.take(bulk.sites())?);
        broken_rules(problem, window.copies, &index, named, &mut |mut broken| {
            use evaluate::Violation::{Ban, Pin};
            if let Pin { rule } | Ban { rule, .. } = &mut broken {
                *rule = window.rules[*rule] as usize;
            }
            found(Violation::Rule(broken));
        });
        Ok(())
    })
}

fn lacks_links(store: &Store<'_>, reader: usize) -> bool {
    (0..store.sites()).any(|holder| store.problem.network.rtt(reader, holder) > MAX_RTT)
}

/// `redundant` is the number of files that lie in two zones or more.
fn slow_readers(
    store: &Store<'_>,
    readers: &Readers<'_>,
    redundant: u32,
    found: &mut dyn FnMut(Violation),
) {
    for reader in 0..store.sites() {
        let mut longest = readers.worst[reader];
        if store.terms.survive {
            longest = longest.max(readers.second[reader]);
            if let files @ 1.. = redundant - readers.reached[reader] {
                found(Violation::CutOffAfterLoss { reader: reader as Site, files });
            }
        }
        let reads = Reads { longest, cut_off: readers.cut_off[reader], ..Reads::default() };
        ill_served(&store.problem, reader, reads, &mut |it| found(Violation::Rule(it)));
    }
    let slow = store.terms.slo.map_or(0, |slo| readers.spread.slower_than(slo.latency));
    if let Some(most) = store.max_slow().filter(|&most| slow > most) {
        found(Violation::Slo { slow, most });
    }
}
