//! Example 1: sites A to D, three files, RTTs in milliseconds and demand in thousandths.

use geoplace::graph::{self, Graph};
use geoplace::plan::paper;
use geoplace::{Budget, Cost, units};

use crate::coloring::listed;
use crate::graph::edges;
use crate::method::{solved, with_outcome};
use crate::naive::{Case, classes};

/// The paper's text fixes every RTT but AC, which need only be over 5.
pub fn example() -> Case {
    let rtt = [[0, 2, 7, 2], [2, 0, 5, 2], [7, 5, 0, 5], [2, 2, 5, 0]];
    let table_1 = [[200, 25, 25], [25, 200, 25], [25, 25, 200], [25, 25, 200]];
    let rtt = rtt.concat().iter().map(|milliseconds| milliseconds * 1000).collect();
    Case { files: 3, rtt, capacity: vec![1; 4], demand: table_1.concat() }
}

fn milliseconds(case: &Case, cost: Cost) -> f64 {
    cost as f64 / (case.problem().weight() * 1000) as f64
}

#[test]
fn floors_and_graphs_are_those_of_figure_1() {
    let case = example();
    let network = case.network();
    assert_eq!([0, 1, 2, 3].map(|site| network.floor(site, 3).unwrap()), [2000, 2000, 5000, 2000]);
    let [mut first, mut second] = [[0; Graph::words(4)]; 2];
    let nearest = graph::nearest(&network, 3, &mut first).unwrap().unwrap();
    assert_eq!(edges(&nearest), [[1, 3], [0, 3], [1, 3], [0, 1]]);
    let extended = graph::extended(&network, 3, &nearest, &mut second).unwrap();
    assert_eq!(edges(&extended), [&[1, 3][..], &[0, 2, 3], &[1, 3], &[0, 1, 2]]);
}

#[test]
fn the_only_coloring_pairs_a_with_c() {
    assert_eq!(listed(&example()), [classes(&[1, 0, 0, 0, 1, 0, 1, 0, 0, 0, 0, 1], 3)]);
}

#[test]
fn the_cost_tables_are_tables_2_and_3() {
    let case = example();
    with_outcome(&case, &mut Budget::unlimited(), |outcome| {
        let coloring = solved(outcome).coloring;
        let mut transmit = [7; 12];
        paper::transmit_costs(&case.problem(), &coloring, &mut transmit).unwrap();
        let table_2 = [[0.1, 0.45, 0.45], [0.575, 0.225, 1.45], [0.0; 3], [0.575, 0.575, 1.1]];
        assert_eq!(transmit.map(|cost| milliseconds(&case, cost)), *table_2.as_flattened());

        let mut costs = [7; 9];
        paper::color_costs(&case.problem(), &coloring, &mut costs).unwrap();
        let row_of = |site| {
            let (_, color) = coloring.slots().nth(site).unwrap();
            [0, 1, 2].map(|file| milliseconds(&case, costs[color * 3 + file]))
        };
        let red_green_blue = [0, 1, 3].map(row_of);
        assert_eq!(red_green_blue, [[0.1, 0.45, 0.45], [0.575, 0.225, 1.45], [0.575, 0.575, 1.1]]);
    });
}

#[test]
fn the_best_average_is_1_25_from_counts_and_from_probabilities() {
    let (counts, mut converted) = (example(), example());
    let probabilities: Vec<f64> = counts.demand.iter().map(|&count| count as f64 / 1e3).collect();
    units::weights(&probabilities, &mut converted.demand).unwrap();
    for case in [counts, converted] {
        with_outcome(&case, &mut Budget::unlimited(), |outcome| {
            let best = solved(outcome);
            assert_eq!(best.placement, [0, 0, 1, 0, 1, 0, 0, 0, 1, 1, 0, 0]);
            assert_eq!(best.cost, 1250 * case.problem().weight());
            assert_eq!((best.optimal, best.colorings), (true, 1));
        });
    }
}
