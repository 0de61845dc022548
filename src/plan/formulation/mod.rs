//! The problem as the search sees it. This is the only part of the planner that knows the model.
//!
//! A placement gives each file a *class*, the set of sites that hold it. [`class`] says which classes
//! are valid and what they cost, [`rows`] what ties the files together, and [`likeness`] which files
//! can trade places. Here are each reader's holders in order, and the limits now in force.

unit_tests!(
    pub(super) mod bench;
);
mod class;
mod likeness;
mod ratios;
mod rows;
unit_tests!(
    mod tests;
);

pub(super) use ratios::midpoint;
pub(super) use rows::{FullRows, Rows, Usage, excess, within_limits};

use super::bisync;
use super::memory::{Halt, Memory, Sets};
use super::planner;
use super::tuning;
use crate::model::{Divisor, RuleIndex, bits};
use crate::workspace::Size;
use crate::{MAX_RTT, Micros, Problem, Ratio, Site};

/// What a search is after.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Objective {
    /// Any placement within the limits: every read counts as free.
    Feasibility,
    /// The cheapest one.
    Cost,
}

/// A problem, indexed for search. A reader's *rank* of a holder is its place in that reader's order.
pub(super) struct Formulation<'a> {
    pub(super) problem: &'a Problem<'a>,
    pub(super) rules: RuleIndex<'a>,
    pub(super) sites: usize,
    pub(super) files: usize,
    /// The words in a set of sites.
    pub(super) words: usize,
    /// How many sites have slots.
    pub(super) holders: usize,
    /// Each site's slots, but no more than one for each file.
    pub(super) capacity: &'a [u32],
    /// Whether the files are so many that rough prices pay before exact ones.
    pub(super) has_many_files: bool,
    /// Whether the sites are so many that finding one file's cheapest class exactly is slow.
    pub(super) has_many_sites: bool,
    /// The most moves now allowed.
    pub(super) max_moves: Option<u64>,
    /// For each reader, the sites that have slots, nearest first.
    order: &'a [Site],
    /// For each site, every reader's rank of it.
    ranks: &'a [u16],
    /// The RTTs to those sites.
    distance: &'a [Micros],
    /// Each reader's rank of the holder at its floor.
    floor: &'a [u16],
    /// Each reader's [`Divisor`] for a file with no bans.
    divisor: &'a [u32],
    /// Where each file may go, if there are rules; then the sites that have slots.
    allowed: Sets<'a>,
    /// Each file's holders today, if those are given.
    current: Sets<'a>,
    /// The stretch now allowed.
    stretch: Option<Ratio>,
    /// How many holders lie within each reader's limit for a file with no bans.
    reach: &'a mut [u16],
}

#[bisync]
impl<'a> Formulation<'a> {
    pub(super) const fn size(sites: usize, files: usize, rules: usize) -> Size {
        let (pairs, words) = (sites * sites, bits::words(sites));
        RuleIndex::size(files, rules)
            .and::<Site>(pairs)
            .and::<u16>(pairs)
            .and::<Micros>(pairs)
            .and::<u32>(sites)
            .and::<u16>(sites)
            .and::<u32>(sites)
            .and::<u16>(sites)
            .and::<u64>((if rules > 0 { files + 1 } else { 1 }) * words)
            .and::<u64>(files * words)
    }

    /// [Indexes](Self::index) `problem`, and works out whether its files are many.
    #[inline]
    pub(super) async fn new(
        problem: &'a Problem<'a>,
        memory: &mut Memory<'_, 'a, '_>,
    ) -> Result<Self, Halt> {
        let mut formulation = Self::index(problem, memory).await?;
        formulation.has_many_files = formulation.is_slow_to_price();
        Ok(formulation)
    }

    /// Indexes `problem`, which has a slot for every copy. It starts with no stretch limit.
    pub(super) async fn index(
        problem: &'a Problem<'a>,
        memory: &mut Memory<'_, 'a, '_>,
    ) -> Result<Self, Halt> {
        let (network, sites, files) = (&problem.network, problem.sites(), problem.files());
        let words = bits::words(sites);
        let capacity = memory.take::<u32>(sites).await?;
        for (site, slots) in capacity.iter_mut().enumerate() {
            *slots = network.capacity(site).min(files as u32);
        }
        let holders = capacity.iter().filter(|&&slots| slots > 0).count();

        let order = memory.take::<Site>(sites * holders).await?;
        let ranks = memory.take::<u16>(sites * sites).await?;
        let distance = memory.take::<Micros>(sites * holders).await?;
        let floor = memory.take::<u16>(sites).await?;
        let divisor = memory.take::<u32>(sites).await?;
        let reach = memory.take::<u16>(sites).await?;
        for reader in 0..sites {
            // `reach` is free to sort in until the limits are set.
            network.nearest_first(reader, reach);
            let mut slots = 0;
            let with_slots = reach.iter().filter(|&&site| capacity[usize::from(site)] > 0);
            for (rank, &site) in with_slots.enumerate() {
                let holder = usize::from(site);
                order[reader * holders + rank] = site;
                distance[reader * holders + rank] = network.rtt(reader, holder);
                ranks[holder * sites + reader] = rank as u16;
                if slots < files {
                    floor[reader] = rank as u16;
                    slots += capacity[holder] as usize;
                }
            }
            let floor = distance[reader * holders + usize::from(floor[reader])];
            divisor[reader] = Divisor::new(network, reader, floor).halves;
            memory.budget.spend(32 * sites).await?;
        }

        let rules = RuleIndex::new(problem, memory.workspace)?;
        let mut formulation = Self {
            problem,
            rules,
            sites,
            files,
            words,
            holders,
            capacity,
            has_many_files: false,
            has_many_sites: sites >= tuning::MANY_SITES,
            max_moves: problem.rules.max_moves,
            order,
            ranks,
            distance,
            floor,
            divisor,
            allowed: memory
                .sets(if problem.rules.list.is_empty() { 1 } else { files + 1 }, words)
                .await?,
            current: memory.sets(problem.rules.current.map_or(0, |_| files), words).await?,
            stretch: None,
            reach,
        };
        formulation.index_files(memory).await?;
        formulation.limit_stretch(None);
        Ok(formulation)
    }

    /// Exact rounds are slow where files are many, and many where their copies nearly fill the slots.
    fn is_slow_to_price(&self) -> bool {
        // With a slot for every copy, there are no more copies than sites, and the work is below 2^64.
        let breadth = (self.sites * self.copies()) as u64;
        let work = breadth * breadth * self.files as u64;
        let is_full = self.spare_slots() < self.slots() / tuning::NEARLY_FULL_PARTS;
        self.files > tuning::ANNEALER_FILES
            || self.files >= tuning::MANY_FILES && (work >= tuning::SLOW_ROUND || is_full)
    }

    async fn index_files(&mut self, memory: &mut Memory<'_, 'a, '_>) -> Result<(), Halt> {
        for site in (0..self.sites).filter(|&site| self.capacity[site] > 0) {
            bits::insert(&mut self.allowed[0], site);
        }
        if self.has_rules() {
            for file in 0..self.files {
                self.rules.allowed(file, &mut self.allowed[file + 1]);
                memory.budget.spend(self.sites * (2 + 2 * self.rules.of(file).count())).await?;
            }
        }
        for (cell, &held) in self.problem.rules.current.unwrap_or_default().iter().enumerate() {
            if held != 0 {
                bits::insert(&mut self.current[cell % self.files], cell / self.files);
            }
            memory.budget.spend(1).await?;
        }
        Ok(())
    }

    #[inline]
    pub(super) fn rows(&self) -> Rows<'_> {
        Rows(self)
    }

    /// Sets the limits from `stretch`, or lifts them. Service levels and missing links stay either way.
    pub(super) fn limit_stretch(&mut self, stretch: Option<Ratio>) {
        self.stretch = stretch;
        for reader in 0..self.sites {
            self.reach[reader] =
                self.within(reader, Divisor { halves: self.divisor[reader] }) as u16;
        }
    }

    fn within(&self, reader: usize, divisor: Divisor) -> usize {
        let level = self.problem.rules.service_level(reader);
        let limit = level.unwrap_or_else(|| self.stretch.map_or(MAX_RTT, |it| divisor.limit(it)));
        self.distances(reader).partition_point(|&rtt| rtt <= limit)
    }

    /// How many of `reader`'s nearest holders lie within its limit for `file`.
    #[inline]
    pub(super) fn reach(&self, reader: usize, file: usize) -> usize {
        if self.has_bans(file) {
            self.within(reader, self.divisor(reader, file))
        } else {
            self.reach[reader].into()
        }
    }

    /// Which of two tunings applies.
    pub(super) fn by_sites<T>(&self, (few, many): (T, T)) -> T {
        if self.has_many_sites { many } else { few }
    }

    /// Whether the limits keep some reader from some site.
    pub(super) fn has_limits(&self) -> bool {
        self.reach.iter().any(|&reach| usize::from(reach) < self.holders)
    }

    /// The slots that copies could use.
    pub(super) fn slots(&self) -> u64 {
        self.capacity.iter().map(|&slots| u64::from(slots)).sum()
    }

    /// The slots beyond those that every file's copies take.
    pub(super) fn spare_slots(&self) -> u64 {
        self.slots().saturating_sub(self.files as u64 * self.copies() as u64)
    }

    /// What `reader`'s latency for `file` is measured against.
    pub(super) fn divisor(&self, reader: usize, file: usize) -> Divisor {
        let nearest = self.nearest(reader, self.allowed(file), 0, self.holders);
        match self.distances(reader).get(nearest) {
            Some(&rtt) if rtt > self.floor(reader) => {
                Divisor::new(&self.problem.network, reader, rtt)
            }
            _ => Divisor { halves: self.divisor[reader] },
        }
    }

    /// `reader`'s rank of its nearest site in `set`, among ranks `start..end`; or `end` if none is.
    #[inline]
    pub(super) fn nearest(&self, reader: usize, set: &[u64], start: usize, end: usize) -> usize {
        let order = &self.order[reader * self.holders..][..end];
        let mut rank = start.min(end);
        while rank < end && !bits::contains(set, order[rank].into()) {
            rank += 1;
        }
        rank
    }

    #[inline]
    pub(super) fn order(&self, reader: usize) -> &'a [Site] {
        &self.order[reader * self.holders..][..self.holders]
    }

    /// Every reader's rank of `site`, which has slots.
    #[inline]
    pub(super) fn ranks(&self, site: usize) -> &'a [u16] {
        &self.ranks[site * self.sites..][..self.sites]
    }

    #[inline]
    pub(super) fn distances(&self, reader: usize) -> &'a [Micros] {
        &self.distance[reader * self.holders..][..self.holders]
    }

    /// The same, up to the first holder that `reader` has no link to.
    pub(super) fn linked_distances(&self, reader: usize) -> &'a [Micros] {
        let distances = self.distances(reader);
        &distances[..distances.partition_point(|&rtt| rtt <= MAX_RTT)]
    }

    pub(super) fn floor(&self, reader: usize) -> Micros {
        self.distances(reader)[usize::from(self.floor[reader])]
    }

    #[inline]
    pub(super) fn weight(&self, reader: usize, file: usize) -> u64 {
        self.problem.demand.weight(reader, file)
    }

    /// The sum of every reader's weight for `file`.
    pub(super) fn demand(&self, file: usize) -> u64 {
        (0..self.sites).map(|reader| self.weight(reader, file)).sum()
    }

    /// The steps that one pass over a file's readers is charged.
    pub(super) fn file_steps(&self) -> usize {
        8 * self.sites
    }

    #[inline]
    pub(super) fn has_rules(&self) -> bool {
        !self.problem.rules.list.is_empty()
    }

    #[inline]
    pub(super) fn has_bans(&self, file: usize) -> bool {
        self.has_rules() && self.allowed[file + 1] != self.allowed[0]
    }

    /// The sites that may hold `file`.
    #[inline]
    pub(super) fn allowed(&self, file: usize) -> &[u64] {
        &self.allowed[if self.has_rules() { file + 1 } else { 0 }]
    }

    /// The sites that hold `file` today, if today's placement is given.
    #[inline]
    pub(super) fn current(&self, file: usize) -> Option<&[u64]> {
        (!self.current.is_empty()).then(|| &self.current[file])
    }

    /// The moves that it takes to give `file` the holders `class`.
    pub(super) fn moves(&self, file: usize, class: &[u64]) -> u64 {
        bits::count_outside(class, self.current(file).unwrap_or_default()).into()
    }
}
