//! Problems that have each shown a fault that the seeded ones seldom reach.

use geoplace::{Ratio, Stretch};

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
