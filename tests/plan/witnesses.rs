//! Each reason for "impossible", checked as a sceptical user would check it.

use std::collections::HashSet;

use geoplace::plan::Witness;
use geoplace::{MAX_RTT, Micros, NO_LINK, Outcome, Ratio, Stretch};
use proptest::prelude::*;

use crate::for_all;
use crate::generate::{problems, tight};
use crate::judge::buffer;
use crate::oracle::Oracle;

pub fn verify(oracle: &Oracle, witness: Witness<'_>) {
    let (case, limit) = (oracle.case, oracle.given_limit());
    let files = case.files as u64;
    match witness {
        Witness::Slots { needed, available } => {
            assert_eq!(needed, files * u64::from(case.copies));
            assert_eq!(u128::from(available), oracle.rent(&vec![1; case.sites()]));
            assert!(needed > available);
        }
        Witness::Reader { reader, available: slots } => {
            let level = case.level(reader.into()).unwrap_or(MAX_RTT);
            assert_eq!(slots, slots_within(oracle, reader.into(), level));
            assert!(slots < files);
        }
        Witness::File(file) => assert_eq!(oracle.classes(file as usize, limit).count(), 0),
        Witness::Crowded(sites) => {
            let sites: Vec<usize> = sites.iter().map(|&site| site.into()).collect();
            assert!(sites.is_sorted_by(|a, b| a < b));
            assert!(sites.iter().map(|&site| u64::from(case.capacity[site])).sum::<u64>() > files);
            for (a, b) in sites.iter().flat_map(|&a| sites.iter().map(move |&b| (a, b))) {
                assert!(must_differ(oracle, a, b), "{a} and {b} of {sites:?} may share a file");
            }
        }
        Witness::Weights { weights, needed, available } => {
            let lightest = |file| oracle.classes(file, limit).map(|it| it.price(weights)).min();
            assert_eq!(Some(needed.into()), (0..case.files).map(lightest).sum::<Option<u128>>());
            assert_eq!(u128::from(available), oracle.rent(weights));
            assert!(needed > available);
        }
        _ => assert_eq!(witness, Witness::Search),
    }
}

/// Whether some reader has both sites within its limit, and no slot to spare there.
fn must_differ(oracle: &Oracle, a: usize, b: usize) -> bool {
    let case = oracle.case;
    let floors = case.floors().unwrap();
    (0..case.sites()).any(|reader| {
        let may_wait = |&rtt: &Micros| match (case.level(reader), oracle.given_limit()) {
            (Some(level), _) => rtt <= level,
            (None, limit) => (0..case.files).any(|file| {
                limit.is_none_or(|it| case.read_stretch(reader, file, floors[reader], rtt) <= it)
            }),
        };
        let rtts = (0..case.sites()).map(|site| case.rtt(reader, site));
        let radius = rtts.filter(|&rtt| rtt != NO_LINK).filter(may_wait).max().unwrap();
        case.rtt(reader, a).max(case.rtt(reader, b)) <= radius
            && slots_within(oracle, reader, radius) == case.files as u64
    })
}

fn slots_within(oracle: &Oracle, reader: usize, radius: Micros) -> u64 {
    let case = oracle.case;
    let within = (0..case.sites()).filter(|&site| case.rtt(reader, site) <= radius);
    within.map(|site| u64::from(case.capacity[site])).sum()
}

#[test]
fn every_kind_of_witness_turns_up_and_holds() {
    let at_the_floor = (tight(), Just(Stretch::AtMost(Ratio::ONE)));
    let mut kinds = HashSet::new();
    for_all(500, prop_oneof![problems(), at_the_floor], |(case, stretch)| {
        if let Outcome::Impossible(witness) = Oracle::new(&case, stretch).solve(&mut buffer(&case))
        {
            kinds.extend(format!("{witness:?}").split([' ', '(']).next().map(String::from));
        }
    });
    assert_eq!(kinds.len(), 6, "{kinds:?}");
}
