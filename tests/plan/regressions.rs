//! Problems that have each shown a fault that the seeded ones seldom reach.

use geoplace::{MAX_WEIGHT, Ratio, Stretch};

use crate::common::Case;
use crate::judge::buffer;
use crate::oracle::Oracle;

fn table(files: usize, rtt: &[u32], capacity: &[u32], demand: &[u64]) -> Case {
    Case { rtt: rtt.to_vec(), demand: demand.to_vec(), ..Case::line(capacity, files) }
}

#[test]
fn a_cap_on_moves_that_only_just_allows_a_plan() {
    let rtt = [0, 1, 1, 1, 2, 1, 2, 2, 1, 1, 1, 1, 0, 1, 0, 0, 1, 2, 0, 2, 0, 2, 1, 0, 1];
    let demand = [817, 3, 2, 856, 468, 437, 3, 576, 60, 853, 645, 0, 1, 0, 499];
    let mut case = table(3, &rtt, &[0, 3, 2, 1, 2], &demand);
    case.current = Some(vec![0, 1, 0, 0, 0, 1, 0, 0, 0, 0, 0, 0, 0, 0, 0]);
    case.max_moves = Some(6);
    Oracle::new(&case, Stretch::AtMost(Ratio::ONE)).solve(&mut buffer(&case));
}

#[test]
fn no_move_is_allowed_and_one_is_worth_far_more_than_any_slot() {
    let rtt = [
        73, 400, 663, 80, 123, 841, 909, 295, 812, 396, 781, 944, 468, 33, 798, 444, 45, 402, 458,
        72, 138, 23, 151, 450, 821, 665, 566, 430, 979, 283, 508, 284, 489, 802, 892, 2, 352, 531,
        109, 325, 706, 959, 978, 407, 508, 975, 676, 927, 719, 129, 817, 159, 273, 698, 348, 13,
        232, 636, 332, 816, 633, 978, 740, 83,
    ];
    let demand = [8, 7, 6, 7, 8, 6, 7, 7, 8, 6, 9, 7, 4, 6, 6, 8, 6, 9, 4, 7, 8, 7, 5, 5];
    let mut case = table(3, &rtt, &[1, 1, 1, 1, 2, 1, 2, 2], &demand);
    case.demand[4] += MAX_WEIGHT - demand.iter().sum::<u64>();
    case.current =
        Some(vec![1, 0, 0, 1, 0, 0, 1, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 1, 1, 0, 0, 0, 0, 1]);
    case.max_moves = Some(0);
    Oracle::new(&case, Stretch::Least).solve(&mut buffer(&case));
}

#[test]
fn a_dive_over_identical_files_whose_prices_wander_without_gain() {
    let rtt = [
        1, 2, 3, 2, 1, 2, 2, 3, 1, 1, 2, 3, 3, 1, 2, 2, 1, 1, 3, 3, 2, 3, 1, 2, 1, 1, 3, 1, 1, 1,
        2, 3, 2, 3, 1, 3, 1, 3, 1, 3, 2, 1, 2, 3, 3, 2, 2, 2, 3,
    ];
    let demand = [587, 881, 587, 820, 646, 859, 503].map(|weight| [weight; 4]).concat();
    let case = table(4, &rtt, &[2, 1, 1, 2, 1, 1, 1], &demand);
    Oracle::new(&case, Stretch::Least).solve(&mut buffer(&case));
}

#[test]
fn a_tiny_cost_beside_the_largest_weight() {
    let rtt = [
        1, 3, 2, 3, 2, 3, 3, 2, 3, 1, 3, 1, 2, 2, 1, 1, 1, 1, 2, 1, 1, 1, 3, 3, 1, 3, 1, 1, 2, 3,
        3, 2, 1, 3, 2, 2, 3, 2, 3, 2, 3, 3, 1, 3, 1, 1, 1, 3, 3, 1, 2, 3, 1, 1, 3, 2, 1, 2, 3, 3,
        2, 2, 2, 2,
    ];
    let demand = [
        5, 5, 8, 5, 7, 7, 7, 4, 8, 8, 4, 9, 5, 5, 9, 9, 4, 6, 6, 5, 9, 9, 5, 6, 9, 6, 9, 8, 6, 5,
        6, 7,
    ];
    let mut case = table(4, &rtt, &[2, 2, 2, 1, 1, 1, 1, 1], &demand);
    case.demand[7] += MAX_WEIGHT - demand.iter().sum::<u64>();
    Oracle::new(&case, Stretch::AtMost(Ratio::new(3, 1).unwrap())).solve(&mut buffer(&case));
}
