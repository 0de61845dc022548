//! The worst single failure.
//!
//! A failure changes only the reads whose nearest holder it takes, and each of those goes to its
//! nearest holder elsewhere. So one walk as far as that second holder prices every failure at once.

use core::cmp::Reverse;

use super::nearest::Nearest;
use super::table::{TILE, Table, ones, tiles};
use crate::workspace::Size;
use crate::{Cost, Error, Micros, Problem, Site, Weight, Workspace};

/// What fails as one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Domain {
    /// One site.
    Site,
    /// Every site with the same number in [`Rules::zones`](crate::Rules::zones). Without that table,
    /// one site.
    Zone,
}

/// A failure, and what is left after it: the figures of [`evaluate`](super::evaluate()) with its
/// sites failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Failure {
    /// The number of the site or zone that fails.
    pub index: u32,
    /// How many files no working site holds.
    pub lost_files: u32,
    /// The sum of weight times latency over the other files.
    pub cost: Cost,
    /// The demand for those files. `cost` over this is the average in microseconds.
    pub weight: Weight,
    /// The longest read of any of them.
    pub worst: Micros,
}

pub(super) const fn size(sites: usize, files: usize) -> Size {
    let tables = Table::size(sites, files).plus(Nearest::size(sites));
    tables.plus(Tally::size(sites)).and::<u64>(tiles(files))
}

/// The site or zone whose failure loses most files. Among equals it is the one that leaves least
/// demand served, then the highest cost, then the longest read, and then the lowest number.
///
/// # Errors
///
/// `placement` is not a table of zeros and ones for `problem`, or the workspace is below
/// [`workspace_size`](super::workspace_size).
pub fn worst_failure(
    problem: &Problem<'_>,
    placement: &[u8],
    domain: Domain,
    mut workspace: Workspace<'_>,
) -> Result<Failure, Error> {
    let copies = Table::of_copies(problem, placement, &[], &mut workspace)?;
    let mut tally = Tally::new(problem, domain, &mut workspace)?;
    tally.add(problem, &copies, workspace)?;
    Ok(tally.worst())
}

/// What each domain's failure would change. All but `domain` are indexed by domain.
pub(super) struct Tally<'w> {
    /// Each site's domain.
    domain: &'w mut [Site],
    /// The files that lie in this domain alone.
    sole: &'w mut [u32],
    /// The demand for those.
    unserved: &'w mut [Weight],
    /// The cost of the reads that it serves, and of the same reads once it has failed.
    cost: &'w mut [[Cost; 2]],
    /// The longest of those reads, before and after.
    longest: &'w mut [[Micros; 2]],
    /// Some of one tile's files. All zero between calls.
    marks: &'w mut [u64],
    served: Weight,
    /// The files that are lost already.
    unheld: u32,
}

impl<'w> Tally<'w> {
    const fn size(sites: usize) -> Size {
        let counts = Size::ZERO.and::<Site>(sites).and::<u32>(sites).and::<Weight>(sites);
        counts.and::<[Cost; 2]>(sites).and::<[Micros; 2]>(sites).and::<u64>(sites)
    }

    pub(super) fn new(
        problem: &Problem<'_>,
        by: Domain,
        workspace: &mut Workspace<'w>,
    ) -> Result<Self, Error> {
        let sites = problem.sites();
        let domain = workspace.take(sites)?;
        for (site, domain) in domain.iter_mut().enumerate() {
            *domain = if by == Domain::Zone { problem.rules.zone(site) } else { site } as Site;
        }
        Ok(Self {
            domain,
            sole: workspace.take(sites)?,
            unserved: workspace.take(sites)?,
            cost: workspace.take(sites)?,
            longest: workspace.take(sites)?,
            marks: workspace.take(sites)?,
            served: 0,
            unheld: 0,
        })
    }

    /// Adds the files of `problem`.
    pub(super) fn add(
        &mut self,
        problem: &Problem<'_>,
        copies: &Table<'_>,
        mut workspace: Workspace<'_>,
    ) -> Result<(), Error> {
        let mut nearest = Nearest::new(problem.sites(), &mut workspace)?;
        let redundant = workspace.take::<u64>(copies.tiles())?;
        for (tile, redundant) in redundant.iter_mut().enumerate() {
            *redundant = self.count_sole_copies(copies.tile(tile));
        }
        for reader in 0..problem.sites() {
            let order = nearest.order(&problem.network, reader);
            for (tile, &redundant) in redundant.iter().enumerate() {
                self.add_reads(problem, copies, order, tile, redundant);
            }
        }
        let held: u32 = (0..copies.tiles()).map(|tile| copies.anywhere(tile).count_ones()).sum();
        self.unheld += problem.files() as u32 - held;
        Ok(())
    }

    /// Counts the files of a tile that lie in one domain, and returns those that lie in more.
    fn count_sole_copies(&mut self, words: &[u64]) -> u64 {
        for (&domain, files) in self.domain.iter().zip(words) {
            self.marks[usize::from(domain)] |= files;
        }
        let (mut once, mut twice) = (0, 0);
        for files in self.marks.iter() {
            twice |= once & files;
            once |= files;
        }
        for (sole, files) in self.sole.iter_mut().zip(self.marks.iter_mut()) {
            *sole += (core::mem::take(files) & !twice).count_ones();
        }
        twice
    }

    /// Adds the reads of `tile` by the reader whose sites are in `order`.
    fn add_reads(
        &mut self,
        problem: &Problem<'_>,
        copies: &Table<'_>,
        order: &[Site],
        tile: usize,
        redundant: u64,
    ) {
        let (words, reader) = (copies.tile(tile), usize::from(order[0]));
        let weight = |bit| problem.demand.weight(reader, tile * TILE + bit);
        // Files with no holder so far, and files whose holders so far are all in `first[bit]`.
        let (mut unseen, mut waiting) = (copies.anywhere(tile), 0);
        let mut first: [Site; TILE] = [0; TILE];
        let mut walked = 0;
        while unseen | waiting != 0
            && let Some(site) = order.get(walked).map(|&site| usize::from(site))
        {
            walked += 1;
            if words[site] & (unseen | waiting) == 0 {
                continue;
            }
            let (domain, rtt) = (usize::from(self.domain[site]), problem.network.rtt(reader, site));

            let fallbacks = words[site] & waiting & !self.marks[domain];
            for bit in ones(fallbacks) {
                let failed = usize::from(first[bit]);
                self.cost[failed][1] += weight(bit) * Cost::from(rtt);
                self.longest[failed][1] = self.longest[failed][1].max(rtt);
            }

            let fresh = words[site] & unseen;
            if fresh != 0 {
                let sole: Weight = ones(fresh & !redundant).map(weight).sum();
                let mut served = sole;
                for bit in ones(fresh & redundant) {
                    first[bit] = domain as Site;
                    served += weight(bit);
                }
                self.served += served;
                self.unserved[domain] += sole;
                self.cost[domain][0] += served * Cost::from(rtt);
                self.longest[domain][0] = self.longest[domain][0].max(rtt);
                self.marks[domain] |= fresh;
            }
            unseen ^= fresh;
            waiting = waiting ^ fallbacks | fresh & redundant;
        }
        // The reader has no link to these files' holders elsewhere.
        ones(waiting).for_each(|bit| self.unserved[usize::from(first[bit])] += weight(bit));
        for &site in &order[..walked] {
            self.marks[usize::from(self.domain[usize::from(site)])] = 0;
        }
    }

    pub(super) fn worst(&self) -> Failure {
        let whole: Cost = self.cost.iter().map(|[before, _]| before).sum();
        // The longest read that a failure leaves alone is that of one of the two slowest domains.
        let (mut slowest, mut second) = (0, 0);
        for &[before, _] in self.longest.iter() {
            (slowest, second) = (slowest.max(before), second.max(slowest.min(before)));
        }
        let failure = |domain: Site| {
            let index = usize::from(domain);
            let ([cost, cost_after], [longest, longest_after]) =
                (self.cost[index], self.longest[index]);
            Failure {
                index: domain.into(),
                lost_files: self.unheld + self.sole[index],
                cost: whole - cost + cost_after,
                weight: self.served - self.unserved[index],
                worst: longest_after.max(if longest == slowest { second } else { slowest }),
            }
        };
        let harm = |it: &Failure| {
            (it.lost_files, Reverse(it.weight), it.cost, it.worst, Reverse(it.index))
        };
        let failures = self.domain.iter().map(|&domain| failure(domain));
        failures.fold(failure(self.domain[0]), |a, b| if harm(&b) > harm(&a) { b } else { a })
    }
}
