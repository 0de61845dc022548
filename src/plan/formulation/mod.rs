//! The problem as the search reads it: each reader's holders in order, and the limits now in force.

use super::memory::{Halt, Memory, Sets};
use crate::model::{Divisor, RuleIndex, bits};
use crate::workspace::Size;
use crate::{Micros, Place, Problem, Ratio, RuleKind, Site};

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
    /// The most moves now allowed.
    pub(super) max_moves: Option<u64>,
    /// For each reader, the sites that have slots, nearest first.
    order: &'a [Site],
    /// For each site, every reader's rank of it.
    ranks: &'a [u16],
    /// The RTTs to those sites.
    distance: &'a [Micros],
    floor: &'a [Micros],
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

impl<'a> Formulation<'a> {
    pub(super) const fn size(sites: usize, files: usize, rules: usize) -> Size {
        let (pairs, words) = (sites * sites, bits::words(sites));
        RuleIndex::size(files, rules)
            .and::<Site>(pairs + sites)
            .and::<u16>(pairs)
            .and::<Micros>(pairs)
            .and::<u32>(sites)
            .and::<Micros>(sites)
            .and::<u32>(sites)
            .and::<u16>(sites)
            .and::<u64>((if rules > 0 { files + 1 } else { 1 }) * words)
            .and::<u64>(files * words)
    }

    /// Indexes `problem`, which has at least as many slots as files. It starts with no stretch limit.
    pub(super) fn new(
        problem: &'a Problem<'a>,
        memory: &mut Memory<'_, 'a, '_>,
    ) -> Result<Self, Halt> {
        let (network, sites, files) = (&problem.network, problem.sites(), problem.files());
        let words = bits::words(sites);
        let capacity = memory.take::<u32>(sites)?;
        for (site, slots) in capacity.iter_mut().enumerate() {
            *slots = network.capacity(site).min(files as u32);
        }
        let holders = capacity.iter().filter(|&&slots| slots > 0).count();

        // The spare row lets each reader sort all sites in place, before those with no slots go.
        let order = memory.take::<Site>(sites * holders + sites)?;
        let ranks = memory.take::<u16>(sites * sites)?;
        let distance = memory.take::<Micros>(sites * holders)?;
        let floor = memory.take::<Micros>(sites)?;
        let divisor = memory.take::<u32>(sites)?;
        for reader in 0..sites {
            let row = &mut order[reader * holders..][..sites];
            network.nearest_first(reader, row);
            let (mut rank, mut slots) = (0, 0);
            for index in 0..sites {
                let holder = usize::from(row[index]);
                if capacity[holder] > 0 {
                    let rtt = network.rtt(reader, holder);
                    (row[rank], distance[reader * holders + rank]) = (row[index], rtt);
                    ranks[holder * sites + reader] = rank as u16;
                    rank += 1;
                    if slots < files {
                        floor[reader] = rtt;
                        slots += capacity[holder] as usize;
                    }
                }
            }
            divisor[reader] = Divisor::new(network, reader, floor[reader]).halves;
            memory.budget.spend(32 * sites)?;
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
            max_moves: problem.rules.max_moves,
            order,
            ranks,
            distance,
            floor,
            divisor,
            allowed: memory
                .sets(if problem.rules.list.is_empty() { 1 } else { files + 1 }, words)?,
            current: memory.sets(problem.rules.current.map_or(0, |_| files), words)?,
            stretch: None,
            reach: memory.take(sites)?,
        };
        formulation.index_files(memory)?;
        formulation.limit_stretch(None);
        Ok(formulation)
    }

    fn index_files(&mut self, memory: &mut Memory<'_, 'a, '_>) -> Result<(), Halt> {
        for site in (0..self.sites).filter(|&site| self.capacity[site] > 0) {
            bits::insert(&mut self.allowed[0], site);
        }
        for file in 0..if self.has_rules() { self.files } else { 0 } {
            self.rules.allowed(file, &mut self.allowed[file + 1]);
            memory.budget.spend(self.sites * (2 + 2 * self.rules.of(file).count()))?;
        }
        for (cell, &held) in self.problem.rules.current.unwrap_or_default().iter().enumerate() {
            if held != 0 {
                bits::insert(&mut self.current[cell % self.files], cell / self.files);
            }
            memory.budget.spend(1)?;
        }
        Ok(())
    }

    /// Sets the limits from `stretch`, or lifts them. Service levels stay either way.
    pub(super) fn limit_stretch(&mut self, stretch: Option<Ratio>) {
        self.stretch = stretch;
        for reader in 0..self.sites {
            self.reach[reader] =
                self.within(reader, Divisor { halves: self.divisor[reader] }) as u16;
        }
    }

    fn within(&self, reader: usize, divisor: Divisor) -> usize {
        let level = self.problem.rules.service_level(reader);
        match level.or_else(|| self.stretch.map(|stretch| divisor.limit(stretch))) {
            Some(limit) => self.distances(reader).partition_point(|&rtt| rtt <= limit),
            None => self.holders,
        }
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

    /// What `reader`'s latency for `file` is measured against.
    pub(super) fn divisor(&self, reader: usize, file: usize) -> Divisor {
        let nearest = self.nearest(reader, self.allowed(file), 0, self.holders);
        match self.distances(reader).get(nearest) {
            Some(&rtt) if rtt > self.floor[reader] => {
                Divisor::new(&self.problem.network, reader, rtt)
            }
            _ => Divisor { halves: self.divisor[reader] },
        }
    }

    /// `reader`'s rank of its nearest site in `set`, among ranks `start..end`; or `end` if none is.
    #[inline]
    pub(super) fn nearest(&self, reader: usize, set: &[u64], start: usize, end: usize) -> usize {
        let order = &self.order(reader)[..end];
        (start..end).find(|&rank| bits::contains(set, order[rank].into())).unwrap_or(end)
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

    pub(super) fn floor(&self, reader: usize) -> Micros {
        self.floor[reader]
    }

    #[inline]
    pub(super) fn weight(&self, reader: usize, file: usize) -> u64 {
        self.problem.demand.weight(reader, file)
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

    /// Whether a copy of `file` at `site` is a move.
    #[inline]
    pub(super) fn is_move(&self, file: usize, site: usize) -> bool {
        self.current(file).is_some_and(|current| !bits::contains(current, site))
    }

    /// The moves that it takes to give `file` the holders `class`.
    pub(super) fn moves(&self, file: usize, class: &[u64]) -> u64 {
        bits::count_outside(class, self.current(file).unwrap_or_default()).into()
    }

    /// The places that must each hold a copy of `file`.
    pub(super) fn pins(&self, file: usize) -> impl Iterator<Item = Place> + Clone + 'a {
        let pins = self.rules.of(file).filter(|(_, rule)| rule.kind() == RuleKind::Pin);
        pins.map(|(_, rule)| rule.place())
    }

    /// How many sites of `class` lie in `place`.
    pub(super) fn count_in(&self, class: &[u64], place: Place) -> usize {
        bits::members(class).filter(|&site| self.problem.rules.is_in(site, place)).count()
    }

    /// Whether `site` is all that keeps one of `file`'s pins, with `class` as its holders.
    pub(super) fn is_pinned(&self, file: usize, class: &[u64], site: usize) -> bool {
        self.has_rules()
            && self.pins(file).any(|place| {
                self.problem.rules.is_in(site, place) && self.count_in(class, place) == 1
            })
    }

    pub(super) fn copies(&self) -> usize {
        self.problem.rules.copies as usize
    }

    /// How many sites of `class` share `site`'s zone, itself included if it is one.
    pub(super) fn count_in_zone(&self, class: &[u64], site: usize) -> usize {
        match self.problem.rules.zones {
            Some(zones) => {
                bits::members(class).filter(|&other| zones[other] == zones[site]).count()
            }
            None => bits::contains(class, site).into(),
        }
    }

    /// The zones that `class` spans, counted no further than one past the copies needed.
    pub(super) fn spread(&self, class: &[u64]) -> usize {
        let Some(zones) = self.problem.rules.zones else {
            return bits::count(class).min(self.copies().saturating_add(1));
        };
        let leads = |&site: &usize| {
            bits::members(class).find(|&other| zones[other] == zones[site]) == Some(site)
        };
        bits::members(class).filter(leads).take(self.copies().saturating_add(1)).count()
    }

    /// Whether `file`'s bans, pins and copies allow `class`. The limits are not looked at.
    pub(super) fn keeps_rules(&self, file: usize, class: &[u64]) -> bool {
        bits::is_subset(class, self.allowed(file))
            && self.spread(class) >= self.copies()
            && self.pins(file).all(|place| self.count_in(class, place) > 0)
    }

    /// What `file`'s reads cost from `class`, unless some reader finds no holder within its limit.
    pub(super) fn cost(&self, file: usize, class: &[u64]) -> Option<u64> {
        (0..self.sites).try_fold(0, |cost, reader| {
            let reach = self.reach(reader, file);
            let rank = self.nearest(reader, class, 0, reach);
            (rank < reach)
                .then(|| cost + self.weight(reader, file) * u64::from(self.distances(reader)[rank]))
        })
    }
}
