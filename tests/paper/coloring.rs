//! The lists of colorings against exhaustive search.

use std::collections::BTreeSet;

use geoplace::coloring::{self, Coloring, Colorings, Next};
use geoplace::graph::{self, Graph};
use geoplace::{Budget, Error, Input, Workspace};
use proptest::collection::vec;
use proptest::prelude::*;

use crate::graph::holders;
use crate::naive::{Case, case, classes, product, subsets};

type Classes = Vec<Vec<u8>>;

fn dirty_memory(sites: usize, colors: usize) -> Vec<u8> {
    vec![0xA5; coloring::workspace_size(sites, colors)]
}

/// The table of each coloring in turn, with a new budget of `steps` whenever the search stops.
fn tables(mut search: Colorings<'_>, steps: u64) -> Vec<Vec<u8>> {
    let mut tables = vec![];
    loop {
        match search.next(&mut Budget::max_steps(steps)) {
            Next::Found(coloring) => tables.push(coloring.table().to_vec()),
            Next::Stopped => {}
            Next::Exhausted => return tables,
        }
    }
}

fn network_tables(case: &Case, steps: u64) -> Vec<Vec<u8>> {
    let mut memory = dirty_memory(case.sites(), case.files);
    tables(Colorings::new(&case.network(), case.files, Workspace::new(&mut memory)).unwrap(), steps)
}

/// Sorted, with any repeats kept.
fn sorted_classes(tables: &[Vec<u8>], colors: usize) -> Vec<Classes> {
    let mut all: Vec<Classes> = tables.iter().map(|table| classes(table, colors)).collect();
    all.sort();
    all
}

pub fn listed(case: &Case) -> Vec<Classes> {
    sorted_classes(&network_tables(case, u64::MAX), case.files)
}

fn listed_on(graph: &Graph<'_>, capacity: &[u32], colors: usize) -> Vec<Classes> {
    let mut memory = dirty_memory(graph.sites(), colors);
    let search = Colorings::of_graph(graph, capacity, colors, Workspace::new(&mut memory));
    sorted_classes(&tables(search.unwrap(), u64::MAX), colors)
}

/// Sparse directed graphs, each with capacities and a number of colors.
fn graphs() -> impl Strategy<Value = (Vec<u64>, Vec<u32>, usize)> {
    (1..=5usize, 1..=4usize).prop_flat_map(|(sites, colors)| {
        let rows = vec([0..1u64 << sites, 0..1 << sites], sites).prop_map(|masks| {
            masks.iter().enumerate().map(|(site, [a, b])| a & b & !(1 << site)).collect()
        });
        (rows, vec(prop_oneof![Just(1), 0..4u32], sites), Just(colors))
    })
}

proptest! {
    #![proptest_config(crate::seeded(600))]

    #[test]
    fn every_admissible_coloring_of_sub_nodes_is_listed_once(case in case(7, 7, 4)) {
        // Sub-nodes may repeat a file within a site, which gains nothing and is not listed.
        let repeats_nothing = |table: &[u8]| {
            table.chunks(case.files).zip(&case.capacity).all(|(row, &slots)| {
                u32::from(row.iter().sum::<u8>()) == slots.min(case.files as u32)
            })
        };
        let admissible = case.admissible();
        let full = admissible.iter().filter(|(table, _)| repeats_nothing(table));
        let expected: BTreeSet<_> = full.map(|(table, _)| classes(table, case.files)).collect();
        prop_assert_eq!(expected.is_empty(), admissible.is_empty());
        prop_assert_eq!(listed(&case), Vec::from_iter(expected));
    }

    #[test]
    fn every_coloring_of_a_bare_graph_is_listed_once((rows, capacity, colors) in graphs()) {
        let graph = Graph::new(rows.len(), &rows).unwrap();
        let palette = Vec::from_iter(0..colors);
        let options = capacity.iter().map(|&slots| subsets(&palette, colors.min(slots as usize)));
        let mut expected = BTreeSet::new();
        for sets in product(options) {
            let differ = |a: usize, b: usize| sets[a].iter().all(|color| !sets[b].contains(color));
            if (0..rows.len()).all(|a| graph.neighbours(a).all(|b| differ(a, b))) {
                let cells = sets.iter().flat_map(|set| palette.iter().map(|c| set.contains(c).into()));
                expected.insert(classes(&Vec::from_iter(cells), colors));
            }
        }
        prop_assert_eq!(listed_on(&graph, &capacity, colors), Vec::from_iter(expected));
    }

    /// Theorem III.1, over every nearest-neighbour graph that the ties allow.
    #[test]
    fn admissible_means_a_coloring_of_some_extended_graph(case in case(4, 4, 3)) {
        let case = case.split();
        let (sites, mut all) = (case.sites(), BTreeSet::new());
        for sets in product((0..sites).map(|reader| case.neighbourhoods(reader))) {
            let row = |reader: usize| sets[reader].iter().filter(|&&s| s != reader).map(|s| 1u64 << s).sum();
            let (first, mut second) = (Vec::from_iter((0..sites).map(row)), vec![0; sites]);
            let nearest = Graph::new(sites, &first).unwrap();
            let extended = graph::extended(&case.network(), case.files, &nearest, &mut second);
            all.extend(listed_on(&extended.unwrap(), &case.capacity, case.files));
        }
        prop_assert_eq!(listed(&case), Vec::from_iter(all));
    }

    #[test]
    fn a_coloring_is_admissible_on_its_recovery_graph(case in case(6, 8, 4)) {
        let (network, sites) = (case.network(), case.sites());
        for table in network_tables(&case, u64::MAX) {
            let coloring = Coloring::new(case.files, &table).unwrap();
            let (mut first, mut second) = (vec![u64::MAX; sites], vec![u64::MAX; sites]);
            let nearest = coloring.recovery_graph(&network, &mut first).unwrap();
            let extended = graph::extended(&network, case.files, &nearest, &mut second).unwrap();
            for (a, color) in coloring.slots() {
                prop_assert!(extended.neighbours(a).all(|b| table[b * case.files + color] == 0));
            }
            for reader in (0..sites).filter(|_| case.nodes().len() == sites) {
                prop_assert!(case.neighbourhoods(reader).contains(&holders(&case, &nearest, reader)));
            }
        }
    }

    #[test]
    fn a_stopped_search_goes_on_where_it_was(case in case(6, 8, 4), steps in 0..50u64) {
        prop_assert_eq!(network_tables(&case, steps), network_tables(&case, u64::MAX));
    }
}

#[test]
fn sites_without_edges_have_a_coloring_for_each_partition() {
    let count = |n| listed_on(&Graph::new(n, &vec![0; n]).unwrap(), &vec![1; n], n).len();
    let bell_numbers = [1, 2, 5, 15, 52, 203, 877, 4140];
    assert_eq!([1, 2, 3, 4, 5, 6, 7, 8].map(count), bell_numbers);
}

#[test]
fn a_long_line_has_one_coloring() {
    let every_third = Vec::from_iter((0..150 * 3).map(|cell| u8::from(cell / 3 % 3 == cell % 3)));
    assert_eq!(listed(&Case::on_a_line(&Vec::from_iter(0..150), 3)), [classes(&every_third, 3)]);
}

#[test]
fn a_knot_is_not_met_anew_under_every_coloring_of_the_rest() {
    // Fourteen stars go first, with 2^13 colorings. Then comes a triangle, which has none.
    let star = |site: usize| if site.is_multiple_of(4) { 0b1110 << site } else { 0 };
    let rows = Vec::from_iter((0..56).map(star).chain([1 << 57, 1 << 58, 1 << 56]));
    let (graph, mut memory) = (Graph::new(59, &rows).unwrap(), dirty_memory(59, 2));
    let mut search = Colorings::of_graph(&graph, &[1; 59], 2, Workspace::new(&mut memory)).unwrap();
    assert_eq!(search.next(&mut Budget::max_steps(20_000)), Next::Exhausted);
}

#[test]
fn bad_arguments_are_named() {
    assert_eq!(Coloring::new(0, &[]), Err(Error::Files));
    assert_eq!(Coloring::new(2, &[]), Err(Error::Sites));
    assert_eq!(Coloring::new(2, &[1, 0, 1]), Err(Error::Length(Input::Coloring)));
    assert_eq!(Coloring::new(2, &[1, 2]), Err(Error::Range(Input::Coloring, 1)));

    let (case, mut memory) = (Case::on_a_line(&[0, 1], 2), dirty_memory(2, 2));
    let refusal = |files, memory: &mut [u8]| {
        Colorings::new(&case.network(), files, Workspace::new(memory)).unwrap_err()
    };
    assert_eq!(refusal(0, &mut memory), Error::Files);
    assert_eq!(refusal(usize::MAX, &mut memory), Error::Files);
    assert_eq!(refusal(2, &mut memory[1..]), Error::Workspace);
    let graph = Graph::new(2, &[0, 0]).unwrap();
    let short = Colorings::of_graph(&graph, &[1], 2, Workspace::new(&mut memory));
    assert_eq!(short.unwrap_err(), Error::Length(Input::Capacity));
    assert_eq!(coloring::workspace_size(usize::MAX, usize::MAX), usize::MAX);
}
