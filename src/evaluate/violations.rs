//! The capacities and rules that a placement breaks.

use super::latency::{Reads, moves, reads};
use super::limits::sites_in;
use super::nearest::Nearest;
use super::table::{TILE, Table, every_file, ones};
use crate::model::RuleIndex;
use crate::workspace::Size;
use crate::{Error, Micros, Problem, RuleKind, Site, Workspace};

/// One way in which a placement breaks its problem's capacities or rules.
///
/// A `rule` is an index in [`Rules::list`](crate::Rules::list).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Violation {
    /// A site holds more files than it has slots.
    Capacity {
        /// The site.
        site: Site,
        /// The files that it holds.
        held: u32,
    },
    /// A file lies in fewer zones than [`Rules::copies`](crate::Rules::copies).
    Copies {
        /// The file.
        file: u32,
        /// The zones that hold it: 0 when nobody does.
        zones: u32,
    },
    /// No site of a pin's place holds its file.
    Pin {
        /// The pin.
        rule: usize,
    },
    /// A site holds a file that is banned there. Each such copy is reported, once for each rule that
    /// it breaks. A file's `Only` rules form a union, and the first of them stands for all.
    Ban {
        /// The `Forbid` or `Only` rule.
        rule: usize,
        /// The site that holds the copy.
        site: Site,
    },
    /// A reader waits longer than its service level for a file that some site holds.
    MaxLatency {
        /// The reader.
        reader: Site,
        /// Its longest read.
        worst: Micros,
    },
    /// The placement takes more moves than [`Rules::max_moves`](crate::Rules::max_moves).
    MaxMoves {
        /// The moves that it takes.
        moves: u64,
    },
    /// A reader has no link to any holder of some files.
    CutOff {
        /// The reader.
        reader: Site,
        /// How many files.
        files: u32,
    },
}

pub(super) const fn size(sites: usize, files: usize, rules: usize) -> Size {
    let indices = Nearest::size(sites).plus(RuleIndex::size(files, rules));
    Table::size(sites, files).plus(indices).and::<u64>(sites).and::<bool>(sites)
}

/// Gives `found` every capacity and rule that `placement` breaks: capacities, copies, pins and bans
/// by file, service levels and links, and then moves.
///
/// # Errors
///
/// `placement` is not a table of zeros and ones for `problem`, or the workspace is below
/// [`workspace_size`](super::workspace_size). Then `found` is not called.
pub fn violations(
    problem: &Problem<'_>,
    placement: &[u8],
    mut workspace: Workspace<'_>,
    mut found: impl FnMut(Violation),
) -> Result<(), Error> {
    let sites = problem.sites();
    let copies = Table::of_copies(problem, placement, &[], &mut workspace)?;
    let mut nearest = Nearest::new(sites, &mut workspace)?;
    let index = RuleIndex::new(problem, &mut workspace)?;
    let (by_zone, named) = (workspace.take(sites)?, workspace.take(sites)?);

    for (site, row) in placement.chunks_exact(problem.files()).enumerate() {
        let held = row.iter().map(|&cell| u32::from(cell)).sum();
        if held > problem.network.capacity(site) {
            found(Violation::Capacity { site: site as Site, held });
        }
    }
    too_few_copies(problem, &copies, by_zone, &mut found);
    broken_rules(problem, &copies, &index, named, &mut found);
    slow_readers(problem, &copies, &mut nearest, &mut found);
    let moves = moves(problem, placement);
    if problem.rules.max_moves.is_some_and(|most| moves > most) {
        found(Violation::MaxMoves { moves });
    }
    Ok(())
}

fn too_few_copies(
    problem: &Problem<'_>,
    copies: &Table<'_>,
    by_zone: &mut [u64],
    found: &mut dyn FnMut(Violation),
) {
    let rules = &problem.rules;
    for tile in 0..copies.tiles() {
        by_zone.fill(0);
        for (site, files) in copies.tile(tile).iter().enumerate() {
            by_zone[rules.zone(site)] |= files;
        }
        let (mut zones, mut short) = ([0u16; TILE], every_file(tile, problem.files()));
        for files in by_zone.iter() {
            for bit in ones(files & short) {
                zones[bit] += 1;
                short ^= u64::from(u32::from(zones[bit]) == rules.copies) << bit;
            }
        }
        for bit in ones(short) {
            found(Violation::Copies { file: (tile * TILE + bit) as u32, zones: zones[bit].into() });
        }
    }
}

pub(super) fn broken_rules(
    problem: &Problem<'_>,
    copies: &Table<'_>,
    index: &RuleIndex<'_>,
    named: &mut [bool],
    found: &mut dyn FnMut(Violation),
) {
    let ban = |rule, site: usize| Violation::Ban { rule, site: site as Site };
    for file in 0..problem.files() {
        let holds = |site: &usize| copies.contains(*site, file);
        let mut first_only = None;
        for (rule, entry) in index.of(file) {
            let mut sites = sites_in(problem, entry.place());
            match entry.kind() {
                RuleKind::Pin if sites.any(|site| holds(&site)) => {}
                RuleKind::Pin => found(Violation::Pin { rule }),
                RuleKind::Forbid => sites.filter(holds).for_each(|site| found(ban(rule, site))),
                RuleKind::Only => {
                    if *first_only.get_or_insert(rule) == rule {
                        named.fill(false);
                    }
                    sites.for_each(|site| named[site] = true);
                }
            }
        }
        if let Some(rule) = first_only {
            let outside = (0..problem.sites()).filter(|&site| !named[site]);
            outside.filter(holds).for_each(|site| found(ban(rule, site)));
        }
    }
}

fn slow_readers(
    problem: &Problem<'_>,
    copies: &Table<'_>,
    nearest: &mut Nearest<'_>,
    found: &mut dyn FnMut(Violation),
) {
    for reader in 0..problem.sites() {
        let order = nearest.order(&problem.network, reader);
        if problem.rules.service_level(reader).is_some() || order.len() < problem.sites() {
            ill_served(problem, reader, reads(problem, copies, order), found);
        }
    }
}

pub(super) fn ill_served(
    problem: &Problem<'_>,
    reader: usize,
    reads: Reads,
    found: &mut dyn FnMut(Violation),
) {
    if problem.rules.service_level(reader).is_some_and(|level| reads.longest > level) {
        found(Violation::MaxLatency { reader: reader as Site, worst: reads.longest });
    }
    if reads.cut_off > 0 {
        found(Violation::CutOff { reader: reader as Site, files: reads.cut_off });
    }
}
