//! Stores that mix every term, with empty files, huge ones, and sites without room.

use geoplace::{Minimise, NO_LINK, NO_SITE, Quorum, Ratio, Site, Slo};
use proptest::collection::vec;
use proptest::option::weighted;
use proptest::prelude::*;
use proptest::sample::{Index, select};

use crate::common::Case;
use crate::naive::Shop;

pub fn leaders(sites: usize, files: usize) -> impl Strategy<Value = Option<Vec<Site>>> {
    weighted(0.5, vec(prop_oneof![1 => Just(NO_SITE), 5 => 0..sites as Site], files))
}

/// The problems of `cases`, a fifth of them with some links missing.
pub fn some_unlinked(cases: impl Strategy<Value = Case>) -> impl Strategy<Value = Case> {
    (cases, weighted(0.2, vec(any::<Index>(), 1..12))).prop_map(|(mut case, cuts)| {
        cuts.iter().flatten().for_each(|cut| *cut.get_mut(&mut case.rtt) = NO_LINK);
        case
    })
}

/// The problems of `cases`, each with some of the terms.
pub fn shops(cases: impl Strategy<Value = Case>) -> impl Strategy<Value = Shop> {
    cases.prop_flat_map(|case| {
        let (sites, files) = (case.sites(), case.files);
        // The largest unit makes sums over sites pass 64 bits.
        let unit = select(vec![1, 1, 1000, u64::MAX / (4 * files as u64 + 2)]);
        let sizes = (vec(0..=4u64, files), vec(0..=4 * files as u64 + 2, sites), unit);
        let copies = (
            weighted(0.4, vec(prop_oneof![3 => Just(1), 2 => Just(2), 1 => Just(3)], files)),
            weighted(0.3, vec(1..=4u32, files)),
            weighted(0.3, 1..=2u32),
        );
        let quorum = select(&[Quorum::Majority, Quorum::All, Quorum::Zones(1), Quorum::Zones(2)]);
        let writes = vec(prop_oneof![2 => Just(0), 1 => 0..3u64, 1 => 0..500u64], sites * files);
        let writes = (weighted(0.6, writes), quorum, leaders(sites, files));
        let slo = (0..=10u32, select(case.rtt.clone()));
        let slo = slo.prop_map(|(tenths, rtt)| Slo::new(Ratio::new(tenths, 10).unwrap(), rtt));
        let levels = (proptest::bool::weighted(0.3), weighted(0.3, slo));
        let prices = weighted(0.5, vec(prop_oneof![9 => 0..4u32, 1 => Just(u32::MAX)], sites));
        let budgets = (prices, weighted(0.3, 0..12 * files as u64), weighted(0.4, 0..9u64));
        let aim = (0..3u32, select(&[Minimise::Latency, Minimise::Bill]));
        (weighted(0.7, sizes), copies, writes, levels, budgets, aim).prop_map(
            move |(sizes, copies, writes, (survive, slo), budgets, (min_gain, minimise))| {
                let unit = sizes.as_ref().map_or(1, |it| it.2);
                let scaled = |table: &[u64]| table.iter().map(|it| it * unit).collect();
                let max_moved = budgets.2.filter(|_| case.current.is_some());
                Shop {
                    case: case.clone(),
                    sizes: sizes.as_ref().map(|it| scaled(&it.0)),
                    capacity: sizes.as_ref().map(|it| scaled(&it.1)),
                    copies: copies.0,
                    max_copies: copies.1,
                    max_per_zone: copies.2,
                    writes: writes.0,
                    quorum: writes.1,
                    current_leaders: writes.2,
                    survive,
                    slo,
                    prices: budgets.0,
                    max_bill: budgets.1.map(|most| u128::from(most) * u128::from(unit)),
                    max_moved: max_moved.map(|most| most.saturating_mul(unit)),
                    min_gain,
                    minimise,
                }
            },
        )
    })
}
