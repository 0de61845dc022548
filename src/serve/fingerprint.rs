//! One number for a whole problem. It is stored in packed placements, so it never changes: a later
//! input joins it only where that input is set.

use crate::{Minimise, NO_LIMIT, Place, Problem, Quorum, Ratio, Rule, Store, Terms};

/// Mixes numbers, not their bytes, so that it is the same on every target. Each step can be undone, so
/// two lists that differ in one number never meet.
#[derive(Clone, Copy)]
struct Hash(u64);

impl Hash {
    /// 2^64 over the golden ratio, which is odd.
    const MULTIPLIER: u64 = 0x9E37_79B9_7F4A_7C15;
    const START: Self = Self(Self::MULTIPLIER);

    fn add(&mut self, number: impl Into<u64>) {
        let product = (self.0 ^ number.into()).wrapping_mul(Self::MULTIPLIER);
        self.0 = product ^ product >> 32;
    }

    fn add_all(&mut self, numbers: impl IntoIterator<Item = impl Into<u64>>) {
        numbers.into_iter().for_each(|number| self.add(number));
    }

    /// An input that may be left out: nothing if it is, and else its tag and its numbers.
    fn add_input(&mut self, tag: u8, numbers: Option<impl IntoIterator<Item = impl Into<u64>>>) {
        if let Some(numbers) = numbers {
            self.add(tag);
            self.add_all(numbers);
        }
    }

    fn add_table(&mut self, tag: u8, table: Option<&[impl Copy + Into<u64>]>) {
        self.add_input(tag, table.map(|table| table.iter().copied()));
    }
}

/// A number that nodes compare to tell that they have the same problem, today's placement included.
///
/// It is the same on every target and in every version. The order of the rules and the diagonal of the
/// RTT table play no part. It guards against mistakes, not against an adversary.
pub fn fingerprint(problem: &Problem<'_>) -> u64 {
    let Problem { network, demand, rules, .. } = problem;
    let (sites, files) = (problem.sites(), problem.files());
    let mut hash = Hash::START;
    hash.add_all([sites as u32, files as u32, rules.copies]);
    for site in 0..sites {
        hash.add(network.capacity(site));
        hash.add(rules.zone(site) as u32);
        hash.add(rules.service_level(site).unwrap_or(NO_LIMIT));
        hash.add_all((0..sites).map(|holder| network.rtt(site, holder)));
        hash.add_all((0..files).map(|file| demand.weight(site, file)));
    }
    hash.add(rules.list.iter().map(of_rule).fold(0, u64::wrapping_add));
    hash.add_table(1, rules.regions);
    hash.add_table(2, rules.current);
    hash.add_input(3, rules.max_moves.map(|most| [most]));
    hash.0
}

fn of_rule(rule: &Rule) -> u64 {
    let (scope, place) = match rule.place() {
        Place::Site(site) => (0, site),
        Place::Region(region) => (1, region),
    };
    let mut hash = Hash::START;
    hash.add_all([rule.kind() as u32, scope, place, rule.file()]);
    hash.0
}

/// As [`fingerprint`], with the terms. Under the default terms it is that of the problem.
pub fn store_fingerprint(store: &Store<'_>) -> u64 {
    // Every field is named, so that a new one cannot be forgotten.
    let Terms {
        capacity,
        sizes,
        copies,
        max_copies,
        max_per_zone,
        writes,
        quorum,
        current_leaders,
        survive,
        slo,
        prices,
        max_bill,
        max_moved,
        min_gain,
        minimise,
        leeway,
    } = store.terms;
    let parts = |ratio: Ratio| [ratio.numerator(), ratio.denominator()];
    let quorum = match quorum {
        Quorum::Majority => None,
        Quorum::Zones(zones) => Some([zones]),
        Quorum::All => Some([0]),
    };
    let minimise = match minimise {
        Minimise::Latency => None,
        Minimise::Bill => Some([1u8]),
    };
    let mut hash = Hash(fingerprint(&store.problem));
    hash.add_table(4, capacity);
    hash.add_table(5, sizes);
    hash.add_table(6, copies);
    hash.add_table(7, max_copies);
    hash.add_input(8, max_per_zone.map(|most| [most]));
    hash.add_table(9, writes);
    hash.add_input(10, quorum);
    hash.add_table(11, current_leaders);
    hash.add_input(12, survive.then_some([1u8]));
    hash.add_input(13, slo.map(|slo| parts(slo.share).into_iter().chain([slo.latency])));
    hash.add_table(14, prices);
    hash.add_input(15, max_bill.map(|most| [most as u64, (most >> 64) as u64]));
    hash.add_input(16, max_moved.map(|most| [most]));
    hash.add_input(17, (min_gain > 0).then_some([min_gain]));
    hash.add_input(18, minimise);
    hash.add_input(19, (leeway != Ratio::ONE).then(|| parts(leeway)));
    hash.0
}
