//! Counters stay a valid demand, and stay within rounding of exact arithmetic.

use geoplace::serve::Counters;
use geoplace::{Error, Input, MAX_WEIGHT, Network, Problem, Ratio};
use proptest::collection::vec;
use proptest::prelude::*;

use crate::common::config;

fn amounts() -> impl Strategy<Value = u64> {
    prop_oneof![0..9u64, MAX_WEIGHT / 3..=MAX_WEIGHT, any::<u64>(), Just(u64::MAX)]
}

/// Checks that `counters` is `exact` over the least power of two that brings it within the limit.
fn expect_scaled(counters: &Counters<'_>, exact: &[u128]) {
    let total: u128 = exact.iter().sum();
    let halvings = (0..).find(|&it| total >> it <= MAX_WEIGHT.into()).unwrap();
    for (&weight, exact) in counters.weights().iter().zip(exact) {
        assert!(u128::from(weight).abs_diff(exact >> halvings) <= u128::from(halvings > 0));
    }
    let network = Network::new(&[0; 4], &[1; 2]).unwrap();
    assert_eq!(Problem::new(network, counters.demand()).unwrap().weight(), counters.total());
}

fn wide(weights: &[u64]) -> Vec<u128> {
    weights.iter().map(|&weight| weight.into()).collect()
}

proptest! {
    #![proptest_config(config(300))]

    #[test]
    fn any_counts_and_decays_keep_the_shares(
        mut table in vec(amounts(), 6),
        turns in vec((0..6usize, amounts(), any::<[u32; 2]>()), 1..20),
    ) {
        let start = wide(&table);
        let mut counters = Counters::new(3, &mut table).unwrap();
        expect_scaled(&counters, &start);
        for (cell, amount, [a, b]) in turns {
            let mut exact = wide(counters.weights());
            exact[cell] += u128::from(amount);
            counters.count(cell / 3, cell % 3, amount).unwrap();
            expect_scaled(&counters, &exact);

            let (kept, of) = (a.min(b), a.max(b).max(1));
            let faded = |weight: u64| (u128::from(weight) * u128::from(kept) / u128::from(of)) as u64;
            let (before, total) = (counters.weights().to_vec(), counters.total());
            counters.decay(Ratio::new(kept, of).unwrap()).unwrap();
            assert_eq!(counters.total(), faded(total));
            for (&now, before) in counters.weights().iter().zip(before) {
                assert!((faded(before)..=before.min(faded(before) + 1)).contains(&now));
            }
        }
    }
}

#[test]
fn a_long_tail_of_single_reads_fades_at_the_stated_pace() {
    let mut table = [1; 1000];
    let mut counters = Counters::new(100, &mut table).unwrap();
    counters.decay(Ratio::new(99, 100).unwrap()).unwrap();
    assert_eq!(counters.total(), 990);
    (0..1000).for_each(|_| counters.decay(Ratio::new(99, 100).unwrap()).unwrap());
    assert_eq!(counters.weights(), [0; 1000]);
}

#[test]
fn misuse_is_refused() {
    assert_eq!(Counters::new(0, &mut []).err(), Some(Error::Files));
    assert_eq!(Counters::new(2, &mut [0; 3]).err(), Some(Error::Length(Input::Demand)));
    let mut table = [0; 4];
    let mut counters = Counters::new(2, &mut table).unwrap();
    assert_eq!(counters.count(0, 2, 1), Err(Error::Range(Input::File, 2)));
    assert_eq!(counters.count(usize::MAX, 1, 1), Err(Error::Range(Input::Site, usize::MAX)));
    assert_eq!(counters.decay(Ratio::new(3, 2).unwrap()), Err(Error::Range(Input::Decay, 0)));
}
