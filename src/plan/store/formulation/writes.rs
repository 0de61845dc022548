//! A class's leader, and how long it waits for its quorum.

use super::{Formulation, NO_WAY};
use crate::model::bits;
use crate::{Cost, MAX_RTT, Micros, NO_LIMIT};

impl Formulation<'_> {
    /// The least radius round `site` that holds `count` of `class`, with at most `per_zone` from a zone.
    #[inline]
    pub(super) fn radius(
        &self,
        site: usize,
        class: &[u64],
        count: u32,
        per_zone: u32,
    ) -> Option<Micros> {
        Some(self.radii(site, class, count, per_zone).1).filter(|&rtt| rtt <= MAX_RTT)
    }

    /// That radius for one holder fewer, and for `count`. Where there is none it is [`NO_LIMIT`].
    #[inline]
    fn radii(&self, site: usize, class: &[u64], mut count: u32, per_zone: u32) -> (Micros, Micros) {
        let seen = &mut *self.scratch.borrow_mut().seen;
        let has_zones = self.store.problem.rules.zones.is_some();
        if has_zones {
            seen.fill(0);
        }
        let mut before = 0;
        for (&holder, &rtt) in self.order[site].iter().zip(&self.distances[site]) {
            let holder = usize::from(holder);
            if bits::contains(class, holder)
                && (!has_zones || self.zone_lacks(seen, holder, per_zone))
            {
                if count == 1 {
                    return (before, rtt);
                }
                bits::insert(seen, holder);
                (before, count) = (rtt, count - 1);
            }
        }
        (if count == 1 { before } else { NO_LIMIT }, NO_LIMIT)
    }

    /// What `leader` waits for the quorum of `file` in `class`, if it reaches one.
    #[inline]
    fn commit(&self, file: usize, class: &[u64], leader: usize) -> Option<Micros> {
        match self.store.acks(file) {
            Some(acks) => self.radius(leader, class, acks, self.store.counted_per_zone()),
            None => bits::members(class)
                .map(|it| self.rtts_to[it][leader])
                .max()
                .filter(|&rtt| rtt <= MAX_RTT),
        }
    }

    /// The holder that makes the writes to `file` cheapest, and what they then cost. Among ties it is
    /// `favourite`, or else the first. There is none if no holder reaches a quorum.
    pub(in crate::plan::store) fn leader(
        &self,
        file: usize,
        class: &[u64],
        favourite: Option<usize>,
    ) -> Option<(usize, Cost)> {
        let favourite = favourite.filter(|&site| site < self.sites && bits::contains(class, site));
        let mut holders = favourite.into_iter().chain(bits::members(class));
        if self.writes[file] == 0 {
            return holders.next().map(|leader| (leader, 0));
        }
        let (mut best, mut least) = (None, NO_WAY);
        for leader in holders {
            let way = self.ways[file][leader];
            if way >= least {
                continue;
            }
            let commit = self.commit(file, class, leader);
            let cost = commit.map_or(NO_WAY, |rtt| way + self.writes[file] * Cost::from(rtt));
            if cost < least {
                (best, least) = (Some((leader, cost)), cost);
            }
        }
        best
    }

    /// For each site outside `base`, writes a bound on what the writes to `file` cost if it joins.
    pub(in crate::plan::store) fn bound_writes(
        &self,
        file: usize,
        base: &[u64],
        bounds: &mut [Cost],
    ) {
        let (ways, writes, acks) = (&self.ways[file], self.writes[file], self.store.acks(file));
        let cost = |leader: usize, wait: Micros| {
            ways[leader].min(writes * Cost::from(self.longest))
                + writes * Cost::from(wait.min(self.longest))
        };
        {
            // The site as the leader. Zones are not heeded, nor a quorum of more than three.
            let [first, second, last] = &mut self.scratch.borrow_mut().waits;
            first.fill(NO_LIMIT);
            second.fill(NO_LIMIT);
            last.fill(0);
            for holder in bits::members(base) {
                let waits = first.iter_mut().zip(&mut **second).zip(&mut **last);
                for (((first, second), last), &rtt) in waits.zip(&self.rtts_to[holder]) {
                    (*first, *second, *last) =
                        (rtt.min(*first), rtt.max(*first).min(*second), rtt.max(*last));
                }
            }
            for (site, bound) in bounds.iter_mut().enumerate() {
                let wait = match acks {
                    Some(1) => 0,
                    Some(2) => first[site],
                    Some(_) => second[site],
                    None => last[site],
                };
                *bound = cost(site, wait);
            }
        }
        // No bound is above this any more.
        let mut highest = Cost::MAX;
        for leader in bits::members(base) {
            if ways[leader] >= highest {
                continue;
            }
            // One more holder can shorten the wait for a quorum, and can lengthen the wait for all.
            let (least, most) = match acks {
                Some(acks) => self.radii(leader, base, acks, self.store.counted_per_zone()),
                None => (self.commit(file, base, leader).unwrap_or(NO_LIMIT), NO_LIMIT),
            };
            if cost(leader, least) >= highest {
                continue;
            }
            highest = highest.min(cost(leader, most));
            for (&site, &rtt) in self.order[leader].iter().zip(&self.distances[leader]) {
                let bound = &mut bounds[usize::from(site)];
                *bound = cost(leader, rtt.max(least).min(most)).min(*bound);
            }
        }
    }
}
