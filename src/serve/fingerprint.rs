//! One number for a whole problem. It is stored in packed placements, so it never changes: a later
//! input joins it only where that input is set.

use core::ops::Range;

use super::pieces::in_pieces;
use crate::migration::at_once;
use crate::model::limits;
use crate::pace::Pace;
use crate::{Bulk, Entries, Minimise, NO_LIMIT, Place, Problem, Quorum, Ratio, Rule, Store, Terms};

/// The steps that one number takes.
const STEPS: usize = 2;

/// A table of sites by files, as its entry at any site and file.
trait Cells: Fn(usize, usize) -> u64 + Copy {}

impl<F: Fn(usize, usize) -> u64 + Copy> Cells for F {}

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

    async fn add_table(&mut self, tag: u8, table: Option<&[impl Copy + Into<u64>]>, pace: &Pace) {
        if let Some(table) = table {
            self.add(tag);
            let add = |piece: Range<usize>| self.add_all(table[piece].iter().copied());
            in_pieces((table.len(), STEPS), pace, add).await;
        }
    }

    async fn add_row(&mut self, cell: impl Cells, site: usize, files: usize, pace: &Pace) {
        let add = |piece: Range<usize>| self.add_all(piece.map(|file| cell(site, file)));
        in_pieces((files, STEPS), pace, add).await;
    }

    async fn add_cells(&mut self, tag: u8, cell: Option<impl Cells>, of: &Store<'_>, pace: &Pace) {
        if let Some(cell) = cell {
            self.add(tag);
            for site in 0..of.sites() {
                self.add_row(cell, site, of.files(), pace).await;
            }
        }
    }

    /// A table by its entries that are not 0, each after its place.
    fn add_entries(&mut self, tag: u8, entries: Option<Entries<'_>>) {
        if let Some(entries) = entries {
            self.add(tag);
            for file in 0..entries.files() {
                entries.for_each(file, |site, weight| self.add_all([place(site, file), weight]));
            }
        }
    }
}

/// A number that nodes compare to tell that they have the same problem, today's placement included.
///
/// It is the same on every target and in every version. The order of the rules and the diagonal of the
/// RTT table play no part. It guards against mistakes, not against an adversary.
pub fn fingerprint(problem: &Problem<'_>) -> u64 {
    store_fingerprint(&problem.as_store())
}

/// As [`fingerprint`], with the terms. Under the default terms it is that of the problem.
pub fn store_fingerprint(store: &Store<'_>) -> u64 {
    let pace = Pace::default();
    at_once(&pace, of_store(store, &pace))
}

/// As [`store_fingerprint`], and the same as that of an equal [`Store`], however the tables are given.
///
/// Where no `Store` could be as large, its time grows only with the entries.
pub fn bulk_fingerprint(bulk: &Bulk<'_>) -> u64 {
    let (tables, pace) = (&bulk.tables, Pace::default());
    let is_small = limits::check_shape(bulk.sites(), bulk.files()).is_ok();
    let small = is_small.then_some(tables);
    let [reads, writes] = [small.map(|it| &it.reads), small.and_then(|it| it.writes.as_ref())]
        .map(|entries| entries.map(|it| move |site, file| it.weight(site, file)));
    let current = small.and_then(|it| it.current.as_ref());
    let current = current.map(|it| move |site, file| it.has(site, file).into());
    let mut hash = at_once(&pace, of_parts(&bulk.store, (reads, writes, current), &pace));
    if is_small {
        return hash.0;
    }
    hash.add_entries(20, Some(tables.reads));
    hash.add_entries(21, tables.writes);
    let places = tables.current.map(|current| {
        (0..bulk.files()).flat_map(move |file| current.holders(file).map(move |it| place(it, file)))
    });
    hash.add_input(22, places);
    hash.0
}

/// A site and a file as one number, which is above every tag.
fn place(site: usize, file: usize) -> u64 {
    (file as u64 + 1) << 16 | site as u64
}

pub(super) async fn of_store(store: &Store<'_>, pace: &Pace) -> u64 {
    let (problem, files) = (&store.problem, store.files());
    let reads = |site, file| problem.demand.weight(site, file);
    let writes = store.terms.writes.map(|it| move |site, file| it[site * files + file]);
    let current =
        problem.rules.current.map(|it| move |site, file| u64::from(it[site * files + file]));
    of_parts(store, (Some(reads), writes, current), pace).await.0
}

async fn of_problem(
    store: &Store<'_>,
    (reads, current): (Option<impl Cells>, Option<impl Cells>),
    pace: &Pace,
) -> Hash {
    let Problem { network, rules, .. } = &store.problem;
    let (sites, files) = (store.sites(), store.files());
    let mut hash = Hash::START;
    hash.add_all([sites as u32, files as u32, rules.copies]);
    for site in 0..sites {
        hash.add(network.capacity(site));
        hash.add(rules.zone(site) as u32);
        hash.add(rules.service_level(site).unwrap_or(NO_LIMIT));
        hash.add_all((0..sites).map(|holder| network.rtt(site, holder)));
        pace.spend(STEPS * sites).await;
        if let Some(reads) = reads {
            hash.add_row(reads, site, files, pace).await;
        }
    }
    let mut sum = 0;
    let add = |piece: Range<usize>| {
        sum = rules.list[piece].iter().map(of_rule).fold(sum, u64::wrapping_add);
    };
    in_pieces((rules.list.len(), 4 * STEPS), pace, add).await;
    hash.add(sum);
    hash.add_table(1, rules.regions, pace).await;
    hash.add_cells(2, current, store, pace).await;
    hash.add_input(3, rules.max_moves.map(|most| [most]));
    hash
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

/// All of `store` but its tables of sites by files, and those of them that are given here.
async fn of_parts(
    store: &Store<'_>,
    (reads, writes, current): (Option<impl Cells>, Option<impl Cells>, Option<impl Cells>),
    pace: &Pace,
) -> Hash {
    // Every field is named, so that a new one cannot be forgotten.
    let Terms {
        capacity,
        sizes,
        copies,
        max_copies,
        max_per_zone,
        writes: _,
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
    let mut hash = of_problem(store, (reads, current), pace).await;
    hash.add_table(4, capacity, pace).await;
    hash.add_table(5, sizes, pace).await;
    hash.add_table(6, copies, pace).await;
    hash.add_table(7, max_copies, pace).await;
    hash.add_input(8, max_per_zone.map(|most| [most]));
    hash.add_cells(9, writes, store, pace).await;
    hash.add_input(10, quorum);
    hash.add_table(11, current_leaders, pace).await;
    hash.add_input(12, survive.then_some([1u8]));
    hash.add_input(13, slo.map(|slo| parts(slo.share).into_iter().chain([slo.latency])));
    hash.add_table(14, prices, pace).await;
    hash.add_input(15, max_bill.map(|most| [most as u64, (most >> 64) as u64]));
    hash.add_input(16, max_moved.map(|most| [most]));
    hash.add_input(17, (min_gain > 0).then_some([min_gain]));
    hash.add_input(18, minimise);
    hash.add_input(19, (leeway != Ratio::ONE).then(|| parts(leeway)));
    hash
}
