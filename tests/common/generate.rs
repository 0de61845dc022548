//! Strategies for problems with ties, zero RTTs, asymmetric tables, zero demand, mixed capacities
//! and rules in combination.

use geoplace::{NO_LIMIT, Place, Ratio, Rule, RuleKind, Stretch};
use proptest::collection::vec;
use proptest::option::weighted;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use super::Case;

/// The same `cases` inputs on every run, and no failure files. `GEOPLACE_TEST_FACTOR` multiplies them.
pub fn config(cases: u32) -> ProptestConfig {
    let factor = std::env::var("GEOPLACE_TEST_FACTOR").map_or(1, |text| text.parse().unwrap());
    let (cases, rng_seed) = (cases * factor, RngSeed::Fixed(0x6765_6F70));
    ProptestConfig { cases, rng_seed, failure_persistence: None, ..ProptestConfig::default() }
}

/// Problems of up to `sites` sites and `files` files, with no rules.
pub fn plain_cases(sites: usize, files: usize) -> impl Strategy<Value = Case> {
    // The larger of two draws, since the smallest problems are few and dull.
    let size = |most: usize| (1..=most, 1..=most).prop_map(|(a, b)| a.max(b));
    // Few distinct RTTs make ties and zeros.
    let longest = select(&[2, 6, 40, geoplace::MAX_RTT]);
    (size(sites), size(files), longest).prop_flat_map(|(sites, files, longest)| {
        let slots = prop_oneof![1 => Just(0), 3 => Just(1), 4 => 1..=files as u32 / 2 + 2];
        let weight = prop_oneof![1 => Just(0), 2 => 0..4u64, 2 => 0..1000u64];
        let rtt = vec(0..=longest, sites * sites);
        (rtt, any::<bool>(), vec(slots, sites), vec(weight, sites * files)).prop_map(
            move |(mut rtt, symmetric, capacity, demand)| {
                for cell in (0..rtt.len()).filter(|_| symmetric) {
                    rtt[cell] = rtt[cell % sites * sites + cell / sites];
                }
                Case { files, rtt, capacity, demand, copies: 1, ..Case::default() }
            },
        )
    })
}

/// Problems of up to `sites` sites and `files` files, each with some of the kinds of rule.
pub fn cases(sites: usize, files: usize) -> impl Strategy<Value = Case> {
    with_rules(plain_cases(sites, files))
}

/// The problems of `plain`, each with some of the kinds of rule.
pub fn with_rules(plain: impl Strategy<Value = Case>) -> impl Strategy<Value = Case> {
    plain.prop_flat_map(|case| {
        let (sites, files) = (case.sites(), case.files);
        let copies = prop_oneof![6 => Just(1), 3 => Just(2), 1 => Just(3)];
        let zones = weighted(0.4, vec(0..sites.min(3 + sites / 8) as u32, sites));
        let list = weighted(0.6, vec(rules(sites, files), 1..=files + 2));
        let level = prop_oneof![2 => Just(NO_LIMIT), 1 => select(case.rtt.clone())];
        let levels = weighted(0.3, vec(level, sites));
        let today = weighted(0.4, (placements(sites, files), weighted(0.6, 0..=files as u64 + 2)));
        (copies, zones, vec(0..3u32, sites), list, levels, today).prop_map(
            move |(copies, zones, regions, list, max_latency, today)| Case {
                copies,
                zones,
                regions: list.is_some().then_some(regions),
                list: list.unwrap_or_default(),
                max_latency,
                max_moves: today.as_ref().and_then(|(_, most)| *most),
                current: today.map(|(current, _)| current),
                ..case.clone()
            },
        )
    })
}

fn rules(sites: usize, files: usize) -> impl Strategy<Value = Rule> {
    let kind = select(&[RuleKind::Pin, RuleKind::Forbid, RuleKind::Only]);
    let site = (0..sites as u32).prop_map(Place::Site);
    let place = prop_oneof![site, (0..3u32).prop_map(Place::Region)];
    (kind, place, 0..files as u32).prop_map(|(kind, place, file)| Rule::new(kind, place, file))
}

/// Sparse and dense placements that heed no capacity or rule.
pub fn placements(sites: usize, files: usize) -> impl Strategy<Value = Vec<u8>> {
    select(&[0.1, 0.3, 0.5, 0.8]).prop_flat_map(move |density| {
        vec(proptest::bool::weighted(density).prop_map(u8::from), sites * files)
    })
}

pub fn stretches() -> impl Strategy<Value = Stretch> {
    let at_most = |quarters| Stretch::AtMost(Ratio::new(quarters, 4).unwrap());
    prop_oneof![
        Just(Stretch::Least),
        Just(Stretch::None),
        Just(at_most(4)),
        (5..=12u32).prop_map(at_most),
    ]
}
