//! Warnings of RTTs that cannot be right.

use super::{MISSING, Table, pairs};
use crate::host::read::Coordinates;
use crate::host::read::error::{Note, some_of};
use crate::host::read::source::Source;
use crate::host::text;
use crate::host::wording::spelt;
use crate::{MAX_RTT, Micros, units};

const MILLISECOND: Micros = 1000;
/// How many other sites are asked whether two are far apart.
const WITNESSES: usize = 16;

impl Table {
    /// Warns of what looks wrong between `sites`.
    pub fn check(
        &self,
        sites: &[usize],
        places: &[Option<Coordinates>],
        source: &Source,
        notes: &mut Vec<Note>,
    ) {
        let mut warn = |text: &str| notes.push(Note::warning(source, text));
        let known = pairs(sites).map(|(from, to)| self.get(from, to)).filter(|&rtt| rtt <= MAX_RTT);
        let are_most = |test: fn(&Micros) -> bool| {
            known.clone().filter(test).count() * 4 > known.clone().count() * 3
        };
        if self.unit_assumed && are_most(|&rtt| rtt < MILLISECOND) {
            warn(&spelt("most RTTs are under 1 ms; if they are in seconds, give --rtt-unit=s"));
        } else if self.unit_assumed && are_most(|&rtt| rtt > 1000 * MILLISECOND) {
            warn(&spelt("most RTTs are over 1 s; if they are in microseconds, give --rtt-unit=us"));
        }

        let mut warn_of_pairs = |test: &dyn Fn(usize, usize) -> bool, what: &str| {
            let found = pairs(sites).filter(|&(from, to)| test(from, to));
            let count = found.clone().count();
            if count > 0 {
                let named = some_of(found.map(|pair| self.pair(pair)));
                warn(&format!("{what} for {}: {named}", text::count(count, "pair")));
            }
        };
        warn_of_pairs(
            &|from, to| self.get(from, to) == 0 && self.are_apart(from, to, sites),
            "the RTT is 0 between distant sites (leave a cell empty if it was not measured)",
        );
        warn_of_pairs(
            &|from, to| {
                places[from]
                    .zip(places[to])
                    .is_some_and(|(a, b)| outruns_light(self.get(from, to), a, b))
            },
            "the RTT is faster than light between the coordinates",
        );

        let is_far_from_itself = |&&site: &&usize| {
            let nearer = sites.iter().filter(|&&to| self.get(site, to) < self.get(site, site));
            self.get(site, site) <= MAX_RTT && nearer.count() * 2 > sites.len()
        };
        let odd =
            some_of(sites.iter().filter(is_far_from_itself).map(|&site| self.pair((site, site))));
        if !odd.is_empty() {
            warn(&format!(
                "the RTT from {odd} is one of its row's longest, and counts as 0; is the row misnamed?"
            ));
        }
    }

    /// Whether other RTTs show that `a` and `b` are not in one place.
    fn are_apart(&self, a: usize, b: usize, sites: &[usize]) -> bool {
        let differ = |x: Micros, y: Micros| x.max(y) != MISSING && x.abs_diff(y) > MILLISECOND;
        let others = sites
            .iter()
            .step_by(sites.len().div_ceil(WITNESSES))
            .filter(|&&other| other != a && other != b);
        differ(0, self.get(b, a))
            || others.into_iter().any(|&other| differ(self.get(a, other), self.get(b, other)))
    }
}

fn outruns_light(rtt: Micros, from: Coordinates, to: Coordinates) -> bool {
    // An estimate adds 1 ms to a route half as long again, at two thirds of the speed of light.
    let in_vacuum =
        estimate(from, to).map_or(0, |estimate| estimate.saturating_sub(MILLISECOND) * 4 / 9);
    (1..in_vacuum.saturating_sub(MILLISECOND)).contains(&rtt)
}

pub fn estimate(from: Coordinates, to: Coordinates) -> Option<Micros> {
    let point = |place: Coordinates| units::Coordinates::new(place.latitude, place.longitude);
    Some(units::estimated_rtt(point(from)?, point(to)?))
}
