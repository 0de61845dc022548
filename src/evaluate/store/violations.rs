//! The capacities, rules and terms that a placement breaks.

use super::writes::Election;
use super::{add_sizes, check_leaders};
use crate::evaluate::latency::{moves, reads_in};
use crate::evaluate::limits::Limits;
use crate::evaluate::table::Table;
use crate::evaluate::violations::{broken_rules, ill_served};
use crate::evaluate::{self, Nearest};
use crate::model::RuleIndex;
use crate::workspace::Size;
use crate::{Error, NO_SITE, Site, Store, Weight, Workspace};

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

pub(super) const fn size(sites: usize, files: usize, rules: usize) -> Size {
    let tables = Table::size(sites, files).plus(Limits::size(sites, files, rules));
    let indices = Nearest::size(sites).plus(RuleIndex::size(files, rules));
    tables.plus(indices).plus(Election::size(sites)).and::<u64>(sites).and::<bool>(sites)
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
    mut workspace: Workspace<'_>,
    mut found: impl FnMut(Violation),
) -> Result<(), Error> {
    let (problem, terms, sites) = (&store.problem, &store.terms, store.sites());
    check_leaders(store, leaders)?;
    let copies = Table::of_copies(problem, placement, &[], &mut workspace)?;
    let mut limits = Limits::new(store, &mut workspace)?;
    let mut nearest = Nearest::new(sites, &mut workspace)?;
    let index = RuleIndex::new(problem, &mut workspace)?;
    let mut election = Election::new(store, &mut workspace)?;
    let (stored, named) = (workspace.take(sites)?, workspace.take(sites)?);

    let (bill, moved) = add_sizes(store, placement, stored);
    for (site, row) in placement.chunks_exact(store.files()).enumerate() {
        if stored[site] > store.capacity(site) || store.capacity(site) == 0 && row.contains(&1) {
            found(Violation::Capacity { site: site as Site, stored: stored[site] });
        }
    }
    let lacks_links = (0..sites).any(|it| nearest.order(&problem.network, it).len() < sites);
    let mut redundant = 0;
    for file in 0..store.files() {
        election.turn_to(&copies, file);
        redundant += usize::from(election.holders.zones > 1);
        let leader = leaders.map_or(NO_SITE, |leaders| leaders[file]);
        wrong_holders(store, file, leader, lacks_links, &mut election, &mut found);
    }
    broken_rules(problem, &copies, &index, named, &mut |it| found(Violation::Rule(it)));
    slow_readers(store, &copies, &mut nearest, &mut limits, redundant, &mut found);

    let moves = moves(problem, placement);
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

/// `redundant` is the number of files that lie in two zones or more.
fn slow_readers(
    store: &Store<'_>,
    copies: &Table<'_>,
    nearest: &mut Nearest<'_>,
    limits: &mut Limits<'_>,
    redundant: usize,
    found: &mut dyn FnMut(Violation),
) {
    let (problem, slo, mut slow) = (&store.problem, store.terms.slo, 0);
    for reader in 0..store.sites() {
        let order = nearest.order(&problem.network, reader);
        let has_limit =
            problem.rules.service_level(reader).is_some() || order.len() < store.sites();
        if !has_limit && slo.is_none() {
            continue;
        }
        let mut reads = reads_in(problem, copies, order, 0..copies.tiles(), |holder, weight| {
            if slo.is_some_and(|slo| problem.network.rtt(reader, holder) > slo.latency) {
                slow += weight;
            }
        });
        if store.terms.survive && has_limit {
            let (longest, reached) = limits.zones.longest_after_loss(problem, copies, order);
            reads.longest = reads.longest.max(longest);
            if reached < redundant {
                let (reader, files) = (reader as Site, (redundant - reached) as u32);
                found(Violation::CutOffAfterLoss { reader, files });
            }
        }
        ill_served(problem, reader, reads, &mut |it| found(Violation::Rule(it)));
    }
    if let Some(most) = store.max_slow().filter(|&most| slow > most) {
        found(Violation::Slo { slow, most });
    }
}
