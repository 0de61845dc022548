//! Problems past the reach of exhaustive search, built from small ones so that a good plan is known.
//! They take the paths that only many sites, or many files, do.

use geoplace::{Budget, MAX_RTT, Outcome, Ratio, Stretch, Workspace};
use proptest::collection::vec;
use proptest::prelude::*;

use crate::common::{Case, stretches};
use crate::for_all;
use crate::generate::{alike, extreme, tangled, tight};
use crate::judge::{buffer, check_plan};
use crate::oracle::Oracle;

/// Plans for a while, and checks that there is a plan, with no claim refuted by `rival`, which keeps the limits.
fn withstands(case: &Case, stretch: Stretch, rival: &[u8]) {
    assert!(case.keeps(rival, stretch));
    let (budget, buffer) = (&mut Budget::max_steps(10_000_000), &mut buffer(case));
    let outcome = geoplace::plan(&case.problem(), stretch, budget, Workspace::new(buffer)).unwrap();
    let Outcome::Plan(plan) = outcome else { panic!("no plan: {outcome:?}") };
    check_plan(case, stretch, &plan);
    let own = case.stretch(rival).unwrap();
    assert!(plan.stretch_bound <= own);
    let compared = stretch != Stretch::Least || own <= plan.stretch;
    assert!(!compared || plan.bound <= case.cost(rival), "a false bound: {}", plan.bound);
}

fn optimum(case: &Case, stretch: Stretch) -> Option<Vec<u8>> {
    let mut buffer = buffer(case);
    Oracle::new(case, stretch).solve(&mut buffer).plan().map(|plan| plan.placement.to_vec())
}

/// `count` copies of `island`, too far apart to read from each other.
fn archipelago(island: &Case, count: usize) -> Case {
    let (each, sites) = (island.sites(), island.sites() * count);
    let rtt = |reader: usize, holder: usize| match reader / each == holder / each {
        true => island.rtt(reader % each, holder % each),
        false => MAX_RTT,
    };
    Case {
        rtt: (0..sites * sites).map(|cell| rtt(cell / sites, cell % sites)).collect(),
        capacity: island.capacity.repeat(count),
        demand: island.demand.repeat(count),
        ..island.clone()
    }
}

/// Repeats each row of a table with one column a file.
fn widen<T: Copy>(table: &[T], files: usize, times: usize) -> Vec<T> {
    table.chunks(files).flat_map(|row| row.repeat(times)).collect()
}

#[test]
fn more_sites_than_a_word_has_bits() {
    let limits = stretches().prop_map(|stretch| match stretch {
        // With no limit at all, an island might gain by reading from another.
        Stretch::None => Stretch::AtMost(Ratio::new(1000, 1).unwrap()),
        other => other,
    });
    let islands = prop_oneof![tight(), tangled()];
    for_all(16, (islands, limits, any::<bool>()), |(island, stretch, heavy)| {
        let Some(placement) = optimum(&island, stretch) else { return };
        let count = 64 / island.sites() + 1;
        let case = archipelago(&island, count);
        let case = if heavy { extreme(case, false) } else { case };
        withstands(&case, stretch, &placement.repeat(count));
    });
}

#[test]
fn hundreds_of_files_of_a_few_kinds() {
    let inputs = (tight(), 1..=5usize, stretches(), vec(0..2u64, 1..200), any::<bool>());
    for_all(16, inputs, |(small, kinds, stretch, noise, heavy)| {
        let small = alike(small, kinds);
        let Some(placement) = optimum(&small, stretch) else { return };
        let (files, times) = (small.files, 600 / small.files);
        let demand = widen(&small.demand, files, times).into_iter().zip(noise.iter().cycle());
        let case = Case {
            files: files * times,
            capacity: small.capacity.iter().map(|slots| slots * times as u32).collect(),
            demand: demand.map(|(weight, noise)| 100 * weight + noise).collect(),
            ..small
        };
        let case = if heavy { extreme(case, false) } else { case };
        withstands(&case, stretch, &widen(&placement, files, times));
    });
}
