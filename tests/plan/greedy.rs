//! The plain greedy that any plan must match: one copy after another, each where it gains most.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use geoplace::{Cost, MAX_RTT, Place, RuleKind};

use crate::common::Case;

/// Gives each file its required copies, and then uses the spare slots. It knows zones, bans and pins
/// to a site, but no limits on latency.
pub fn greedy(case: &Case) -> Vec<u8> {
    let holders = vec![Vec::new(); case.files];
    let mut greedy = Greedy { case, holders, room: case.capacity.clone() };
    for rule in case.list.iter().filter(|rule| rule.kind() == RuleKind::Pin) {
        let Place::Site(site) = rule.place() else { panic!("a pin to a region") };
        greedy.add(site as usize, rule.file() as usize);
    }
    greedy.add_required_copies();
    greedy.use_spare_slots();
    let cells = 0..case.sites() * case.files;
    cells
        .map(|cell| greedy.holders[cell % case.files].contains(&(cell / case.files)).into())
        .collect()
}

struct Greedy<'a> {
    case: &'a Case,
    holders: Vec<Vec<usize>>,
    room: Vec<u32>,
}

impl Greedy<'_> {
    /// Files with rules choose first, and then those in highest demand.
    fn add_required_copies(&mut self) {
        let (case, copies) = (self.case, self.case.copies as usize);
        let mut order = Vec::from_iter(0..case.files);
        order.sort_by_cached_key(|&file| {
            let demand: u64 = case.demand[file..].iter().step_by(case.files).sum();
            Reverse((case.list.iter().any(|rule| rule.file() as usize == file), demand))
        });
        let mut owed: usize = self.holders.iter().map(|pins| copies - pins.len()).sum();
        for (turn, &file) in order.iter().enumerate() {
            let later = case.files - 1 - turn;
            owed -= copies - self.holders[file].len();
            while self.holders[file].len() < copies {
                // A later file takes at most one slot of a zone, and each must still find its copies.
                let mut room = vec![0; case.sites()];
                (0..case.sites())
                    .for_each(|site| room[self.zone(site)] += self.room[site] as usize);
                let usable: usize = room.iter().map(|&slots| slots.min(later)).sum();
                let fits = |zone: usize| {
                    (usable > owed || room[zone] > later)
                        && self.holders[file].iter().all(|&holder| self.zone(holder) != zone)
                };
                let best = self.best_copy(file, |site| fits(self.zone(site)));
                self.add(best.expect("the greedy is stuck").1, file);
            }
        }
    }

    fn use_spare_slots(&mut self) {
        let offer = |it: &Self, file| it.best_copy(file, |_| true).map(|best| (best, file));
        let mut offers = BinaryHeap::from_iter((0..self.case.files).flat_map(|it| offer(self, it)));
        while let Some(((_, site), file)) = offers.pop() {
            if self.room[site] > 0 {
                self.add(site, file);
            }
            offers.extend(offer(self, file));
        }
    }

    /// The gain and the site of the best further copy of `file`.
    fn best_copy(&self, file: usize, is_open: impl Fn(usize) -> bool) -> Option<(Cost, usize)> {
        let (case, holders) = (self.case, &self.holders[file]);
        let nearest =
            |reader| holders.iter().map(|&it| case.rtt(reader, it)).fold(MAX_RTT, u32::min);
        let latencies = Vec::from_iter((0..case.sites()).map(nearest));
        let gain = |site| {
            let saved = |(reader, latency): (usize, &u32)| {
                let saved = latency.saturating_sub(case.rtt(reader, site));
                case.demand[reader * case.files + file] * Cost::from(saved)
            };
            latencies.iter().enumerate().map(saved).sum()
        };
        (0..case.sites())
            .filter(|&site| self.room[site] > 0 && !holders.contains(&site))
            .filter(|&site| is_open(site) && !case.banned(site, file))
            .map(|site| (gain(site), site))
            .max()
    }

    fn zone(&self, site: usize) -> usize {
        self.case.zone(site) as usize
    }

    fn add(&mut self, site: usize, file: usize) {
        self.holders[file].push(site);
        self.room[site] -= 1;
    }
}
