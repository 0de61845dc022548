//! The graphs against their definitions, and shortest paths against plain relaxation.

use geoplace::graph::{self, Graph, Paths};
use geoplace::{Budget, Error, Input, MAX_RTT, Micros, NO_LIMIT};
use proptest::collection::vec;
use proptest::prelude::*;

use crate::naive::{Case, case};

pub fn edges(graph: &Graph<'_>) -> Vec<Vec<usize>> {
    (0..graph.sites()).map(|site| graph.neighbours(site).collect()).collect()
}

/// `reader` and its neighbours, less those without slots.
pub fn holders(case: &Case, nearest: &Graph<'_>, reader: usize) -> Vec<usize> {
    let used = (0..case.sites()).filter(|&site| site == reader || nearest.has_edge(reader, site));
    used.filter(|&site| case.capacity[site] > 0).collect()
}

fn dirty_rows(case: &Case) -> Vec<u64> {
    vec![u64::MAX; Graph::words(case.sites())]
}

/// Tables of links, from nearly full to nearly empty, with some paths past the longest RTT.
fn links() -> impl Strategy<Value = (usize, Vec<Micros>)> {
    (1..40usize, 1..40u32).prop_flat_map(|(sites, gaps)| {
        let link = prop_oneof![3 => 0..50u32, 1 => MAX_RTT - 50..=MAX_RTT, gaps => Just(NO_LIMIT)];
        (Just(sites), vec(link, sites * sites))
    })
}

fn relaxed(sites: usize, links: &[Micros]) -> Vec<Micros> {
    let mut best: Vec<u64> = links.iter().map(|&link| link.into()).collect();
    best.iter_mut().step_by(sites + 1).for_each(|own| *own = 0);
    loop {
        let before = best.clone();
        for (cell, rtt) in best.iter_mut().enumerate() {
            let via = |s| before[cell / sites * sites + s] + before[s * sites + cell % sites];
            *rtt = (0..sites).map(via).min().unwrap();
        }
        if best == before {
            let kept = |rtt| if rtt > MAX_RTT.into() { NO_LIMIT } else { rtt as Micros };
            return best.into_iter().map(kept).collect();
        }
    }
}

proptest! {
    #![proptest_config(crate::seeded(300))]

    #[test]
    fn the_floor_is_the_rtt_to_the_kth_nearest_slot(case in case(8, 20, 8)) {
        for reader in 0..case.sites() {
            let slots = |site| vec![case.rtt(reader, site); case.capacity[site] as usize];
            let mut rtts: Vec<Micros> = (0..case.sites()).flat_map(slots).collect();
            rtts.sort();
            prop_assert_eq!(case.network().floor(reader, case.files), rtts.get(case.files - 1).copied());
        }
    }

    #[test]
    fn graphs_of_sub_nodes_follow_definitions_1_and_3(case in case(7, 7, 4)) {
        let case = case.split();
        let (network, mut first, mut second) = (case.network(), dirty_rows(&case), dirty_rows(&case));
        let Some(nearest) = graph::nearest(&network, case.files, &mut first).unwrap() else {
            prop_assert!(case.neighbourhoods(0).is_empty());
            return Ok(());
        };
        let sets: Vec<_> = (0..case.sites()).map(|site| holders(&case, &nearest, site)).collect();
        let extended = graph::extended(&network, case.files, &nearest, &mut second).unwrap();
        for a in 0..case.sites() {
            prop_assert!(case.neighbourhoods(a).contains(&sets[a]));
            for b in 0..case.sites() {
                let together = sets.iter().any(|set| set.contains(&a) && set.contains(&b));
                prop_assert_eq!(extended.has_edge(a, b), together && a != b);
            }
        }
    }

    #[test]
    fn shortest_paths_agree_with_relaxation((sites, links) in links(), steps in 0..20_000u64) {
        let expected = relaxed(sites, &links);
        let missing = expected.iter().position(|&rtt| rtt == NO_LIMIT);
        let missing = missing.map(|cell| Paths::Missing { reader: cell / sites, holder: cell % sites });
        let mut rtt = links;
        let mut ended = graph::shortest_paths(sites, &mut rtt, &mut Budget::max_steps(steps)).unwrap();
        if ended == Paths::Stopped {
            prop_assert!(steps < sites.pow(3) as u64);
            ended = graph::shortest_paths(sites, &mut rtt, &mut Budget::unlimited()).unwrap();
        }
        prop_assert_eq!((rtt, ended), (expected, missing.unwrap_or(Paths::Connected)));
    }
}

#[test]
fn a_holder_that_is_needed_only_in_part_stays_unlinked() {
    let case = Case { capacity: vec![2, 1, 3], ..Case::on_a_line(&[0, 1, 5], 4) };
    let (network, mut first, mut second) = (case.network(), dirty_rows(&case), dirty_rows(&case));
    let nearest = graph::nearest(&network, 4, &mut first).unwrap().unwrap();
    assert_eq!(edges(&nearest), [&[1, 2][..], &[0, 2], &[1]]);
    let extended = graph::extended(&network, 4, &nearest, &mut second).unwrap();
    assert_eq!(edges(&extended), [&[1][..], &[0, 2], &[1]]);
}

#[test]
fn graphs_span_several_words() {
    let case = Case::on_a_line(&Vec::from_iter(0..150), 3);
    let (network, mut first, mut second) = (case.network(), dirty_rows(&case), dirty_rows(&case));
    let nearest = graph::nearest(&network, 3, &mut first).unwrap().unwrap();
    graph::extended(&network, 3, &nearest, &mut second).unwrap();
    let close = |a: usize| (0..150).filter(|&b| (1..=2).contains(&a.abs_diff(b))).collect();
    assert_eq!(
        edges(&Graph::new(150, &second).unwrap()),
        (0..150).map(close).collect::<Vec<Vec<_>>>()
    );
}

#[test]
fn bad_arguments_are_named_and_nothing_is_written() {
    assert_eq!(Graph::new(0, &[]), Err(Error::Sites));
    assert_eq!(Graph::new(2, &[0]), Err(Error::Length(Input::Graph)));
    assert_eq!(Graph::new(2, &[0, 0b10]), Err(Error::Range(Input::Graph, 1)));
    assert_eq!(Graph::new(2, &[0b100, 0]), Err(Error::Range(Input::Graph, 0)));
    let pair = Graph::new(2, &[0b10, 0b01]).unwrap();
    assert!(!pair.has_edge(0, 64) && !pair.has_edge(2, 0) && pair.neighbours(2).eq([]));

    let (case, mut rows) = (Case::on_a_line(&[0, 1, 2], 2), [7; 3]);
    let network = case.network();
    assert_eq!(graph::nearest(&network, 0, &mut rows), Err(Error::Files));
    assert_eq!(graph::nearest(&network, 4, &mut rows), Ok(None));
    assert_eq!(graph::nearest(&network, 2, &mut rows[1..]), Err(Error::Length(Input::Output)));
    assert_eq!(graph::extended(&network, 2, &pair, &mut rows), Err(Error::Length(Input::Graph)));
    assert_eq!(rows, [7; 3]);

    let (mut rtt, budget) = ([NO_LIMIT, 1, MAX_RTT + 1, 5], &mut Budget::unlimited());
    assert_eq!(graph::shortest_paths(0, &mut [], budget), Err(Error::Sites));
    assert_eq!(graph::shortest_paths(3, &mut rtt, budget), Err(Error::Length(Input::Rtt)));
    assert_eq!(graph::shortest_paths(2, &mut rtt, budget), Err(Error::Rtt(2)));
    assert_eq!(rtt, [NO_LIMIT, 1, MAX_RTT + 1, 5]);
}
