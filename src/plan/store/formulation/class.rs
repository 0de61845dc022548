//! One file's class: whether it is valid, and what it costs.

use super::{Formulation, Goal};
use crate::model::bits;
use crate::plan::store::exact::float;
use crate::plan::store::memory::Memory;
use crate::workspace::Size;
use crate::{Cost, Error, Micros, NO_LIMIT, RuleKind, Weight};

/// What a file's reads and writes come to with a valid class.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(in crate::plan::store) struct Figures {
    pub(in crate::plan::store) reads: Cost,
    /// With the best leader.
    pub(in crate::plan::store) writes: Cost,
    /// The reads that wait longer than [`Terms::slo`](crate::Terms::slo) would have them.
    pub(in crate::plan::store) slow: Weight,
}

pub(super) struct Scratch<'a> {
    /// By reader: its RTT to the nearest holder, to the nearest in a second zone, and to one zone's.
    pub(super) waits: [&'a mut [Micros]; 3],
    pub(super) seen: &'a mut [u64],
}

impl<'a> Scratch<'a> {
    pub(super) const fn size(sites: usize) -> Size {
        Size::ZERO.and::<Micros>(sites).times(3).and::<u64>(bits::words(sites))
    }

    pub(super) fn new(sites: usize, memory: &mut Memory<'a>) -> Result<Self, Error> {
        let waits = [memory.take(sites)?, memory.take(sites)?, memory.take(sites)?];
        Ok(Self { waits, seen: memory.set(sites)? })
    }
}

impl Formulation<'_> {
    /// The steps that [`Self::measure`] is charged.
    #[inline]
    pub(in crate::plan::store) fn measure_steps(&self, file: usize, class: &[u64]) -> usize {
        let passes = 1 + usize::from(self.store.terms.survive) + usize::from(self.writes[file] > 0);
        30 + self.sites * (4 + passes * bits::count(class)) / 3
    }

    /// The figures of `file` with `class`, if that keeps the file's rules and every reader's limit.
    pub(in crate::plan::store) fn measure(&self, file: usize, class: &[u64]) -> Option<Figures> {
        if !self.keeps_rules(file, class) {
            return None;
        }
        let writes = if self.writes[file] > 0 { self.leader(file, class, None)?.1 } else { 0 };
        let mut scratch = self.scratch.borrow_mut();
        let (nearest, worst) = self.find_waits(class, &mut scratch);
        // With no early way out, the comparison runs on vectors.
        if worst
            .iter()
            .zip(self.limits(file))
            .fold(false, |late, (wait, limit)| late | (wait > limit))
        {
            return None;
        }
        let by_reader = || self.reads[file].iter().zip(nearest);
        let reads = by_reader().map(|(weight, &wait)| weight * Cost::from(wait)).sum();
        let slow = self.store.terms.slo.map_or(0, |slo| {
            by_reader().map(|(&weight, &wait)| if wait > slo.latency { weight } else { 0 }).sum()
        });
        Some(Figures { reads, writes, slow })
    }

    /// Each reader's wait, and the wait that its limit applies to.
    pub(super) fn find_waits<'s>(
        &self,
        class: &[u64],
        scratch: &'s mut Scratch<'_>,
    ) -> (&'s [Micros], &'s [Micros]) {
        let ([first, second, zone], seen) = (&mut scratch.waits, &mut *scratch.seen);
        let lower = |waits: &mut [Micros], holder: usize| {
            for (wait, &rtt) in waits.iter_mut().zip(&self.rtts_to[holder]) {
                *wait = rtt.min(*wait);
            }
        };
        first.fill(NO_LIMIT);
        if !self.store.terms.survive {
            bits::for_each(class, |holder| lower(first, holder));
            return (first, first);
        }
        second.fill(NO_LIMIT);
        seen.fill(0);
        for holder in bits::members(class) {
            if bits::contains(seen, holder) {
                continue;
            }
            zone.fill(NO_LIMIT);
            for mate in bits::members(&self.zones[holder]).filter(|&it| bits::contains(class, it)) {
                bits::insert(seen, mate);
                lower(zone, mate);
            }
            for ((first, second), &zone) in first.iter_mut().zip(&mut **second).zip(&**zone) {
                (*first, *second) = (zone.min(*first), zone.max(*first).min(*second));
            }
        }
        (first, second)
    }

    /// Whether it is plain that `rest`, a class less its holder `site`, is worse for `file` or not valid: the
    /// site itself would have to read from farther than it may, or at a cost that no write makes good.
    #[inline]
    pub(in crate::plan::store) fn is_missed(&self, file: usize, rest: &[u64], site: usize) -> bool {
        let wait = bits::members(rest).map(|holder| self.rtts_to[holder][site]).min();
        let reads_count =
            self.objective() == Goal::Latency && self.writes[file] == 0 && self.move_cost == 0;
        wait.is_none_or(|wait| {
            wait > self.limits(file)[site] || reads_count && wait > 0 && self.reads[file][site] > 0
        })
    }

    fn keeps_rules(&self, file: usize, class: &[u64]) -> bool {
        let (store, count) = (self.store, bits::count(class) as u32);
        (store.copies(file)..=store.max_copies(file)).contains(&count)
            && bits::is_subset(class, &self.allowed[file])
            && match store.terms.max_per_zone {
                Some(most) => bits::members(class).all(|site| self.in_zone(class, site) <= most),
                None => store.copies(file) == 1 || self.counted(class) >= store.copies(file),
            }
            && self.keeps_pins(file, class)
    }

    pub(in crate::plan::store) fn keeps_pins(&self, file: usize, class: &[u64]) -> bool {
        let mut pins = self.rules.of(file).filter(|(_, rule)| rule.kind() == RuleKind::Pin);
        let rules = &self.store.problem.rules;
        pins.all(|(_, pin)| bits::members(class).any(|site| rules.is_in(site, pin.place())))
    }

    /// For each of `file`'s pins that only one of `possible` can keep, that site.
    pub(in crate::plan::store) fn pinned(
        &self,
        file: usize,
        possible: &[u64],
    ) -> impl Iterator<Item = usize> {
        let pins = self.rules.of(file).filter(|(_, rule)| rule.kind() == RuleKind::Pin);
        pins.filter_map(move |(_, pin)| {
            let is_in = |&site: &usize| self.store.problem.rules.is_in(site, pin.place());
            let mut sites = bits::members(possible).filter(is_in);
            sites.next().filter(|_| sites.next().is_none())
        })
    }

    /// How many of `sites` lie in the zone of `site`.
    #[inline]
    pub(in crate::plan::store) fn in_zone(&self, sites: &[u64], site: usize) -> u32 {
        sites.iter().zip(&self.zones[site]).map(|(sites, zone)| (sites & zone).count_ones()).sum()
    }

    /// Whether fewer than `per_zone` of `sites` lie in the zone of `site`.
    #[inline]
    pub(in crate::plan::store) fn zone_lacks(
        &self,
        sites: &[u64],
        site: usize,
        per_zone: u32,
    ) -> bool {
        match per_zone {
            // Not every processor can count bits.
            1 => sites.iter().zip(&self.zones[site]).all(|(sites, zone)| sites & zone == 0),
            _ => self.in_zone(sites, site) < per_zone,
        }
    }

    /// How many of `class` count as copies.
    pub(in crate::plan::store) fn counted(&self, class: &[u64]) -> u32 {
        if self.store.problem.rules.zones.is_none() {
            return bits::count(class) as u32;
        }
        let mut scratch = self.scratch.borrow_mut();
        scratch.seen.fill(0);
        let mut counted = 0;
        bits::for_each(class, |site| {
            counted +=
                u32::from(self.zone_lacks(scratch.seen, site, self.store.counted_per_zone()));
            bits::insert(scratch.seen, site);
        });
        counted
    }

    /// What a copy adds under `goal`, whatever the other copies are.
    #[inline]
    pub(in crate::plan::store) fn copy_cost(&self, goal: Goal, file: usize, site: usize) -> u128 {
        match goal {
            Goal::Latency if self.is_move(file, site) => self.move_cost.into(),
            Goal::Any | Goal::Latency => 0,
            Goal::Bill => u128::from(self.store.size(file)) * u128::from(self.store.price(site)),
        }
    }

    /// What `file` costs under `goal`, with a `class` that has these `figures`.
    #[inline]
    pub(in crate::plan::store) fn cost(
        &self,
        goal: Goal,
        file: usize,
        class: &[u64],
        figures: Figures,
    ) -> u128 {
        match goal {
            Goal::Any => 0,
            Goal::Latency => {
                let moves = u128::from(self.move_cost) * u128::from(self.moves(file, class));
                u128::from(figures.reads + figures.writes) + moves
            }
            Goal::Bill => self.bill(file, class),
        }
    }

    #[inline]
    pub(in crate::plan::store) fn bill(&self, file: usize, class: &[u64]) -> u128 {
        let price: u64 = bits::members(class).map(|site| u64::from(self.store.price(site))).sum();
        u128::from(self.store.size(file)) * u128::from(price)
    }

    #[inline]
    pub(in crate::plan::store) fn moves(&self, file: usize, class: &[u64]) -> u32 {
        self.current(file).map_or(0, |current| bits::count_outside(class, current))
    }

    /// No class makes the reads and writes of `file` cost more.
    pub(in crate::plan::store) fn latency_ceiling(&self, file: usize) -> f64 {
        let weight = self.reads[file].iter().sum::<Weight>() + 2 * self.writes[file];
        float((weight * Cost::from(self.longest)).into())
    }
}
