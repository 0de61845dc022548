//! Thousands of files, whose first prices come from a sample.

use geoplace::{Budget, Progress, Stretch, Workspace};
use proptest::collection::vec;
use proptest::prelude::*;

use crate::common::Case;
use crate::for_all;
use crate::judge::{buffer, check_plan};

const SITES: usize = 12;
const FILES: usize = 20_000;
const REGIONS: usize = 4;

/// Sites in clusters on a plane, Zipf demand with a taste for each cluster, and slots for a fifth of
/// the files at each site.
fn stores() -> impl Strategy<Value = Case> {
    let points = |count, side| vec((0..side, 0..side), count);
    let tastes = vec(1..100u64, REGIONS * FILES);
    let parts = (points(REGIONS, 100_000u32), points(SITES, 20_000), tastes).no_shrink();
    parts.prop_map(|(centres, offsets, tastes)| {
        let at = |site: usize| {
            let ((x, y), (dx, dy)) = (centres[site % REGIONS], offsets[site]);
            (x + dx, y + dy)
        };
        let rtt = |(x, y): (u32, u32), (u, v): (u32, u32)| x.abs_diff(u) + y.abs_diff(v);
        let asked = |site: usize, file: usize| {
            tastes[site % REGIONS * FILES + file] * 100_000 / (1 + file as u64)
        };
        Case {
            files: FILES,
            rtt: (0..SITES * SITES).map(|cell| rtt(at(cell / SITES), at(cell % SITES))).collect(),
            capacity: vec![FILES as u32 / 5; SITES],
            demand: (0..SITES * FILES).map(|cell| asked(cell / FILES, cell % FILES)).collect(),
            copies: 1,
            ..Case::default()
        }
    })
}

#[test]
fn a_few_rounds_over_all_files_leave_a_narrow_gap() {
    let mut steps_a_file = Vec::new();
    for_all(3, stores(), |case| {
        let narrow = |cost: u64, bound: u64| cost - bound <= cost / 50;
        let mut stop = |now: &Progress| now.cost.is_some_and(|cost| narrow(cost, now.bound));
        let (mut budget, mut buffer) =
            (Budget::max_steps(200_000 * FILES as u64).with_stop(&mut stop), buffer(&case));
        let workspace = Workspace::new(&mut buffer);
        let outcome = geoplace::plan(&case.problem(), Stretch::Least, &mut budget, workspace);
        let plan = outcome.unwrap().plan().unwrap();
        check_plan(&case, Stretch::Least, &plan);
        assert!(narrow(plan.cost, plan.bound), "{} over {}", plan.cost, plan.bound);
        steps_a_file.push(budget.steps() / FILES as u64);
    });
    // A sample that stops short of its best prices makes this about 60,000.
    steps_a_file.sort();
    assert!(steps_a_file[steps_a_file.len() / 2] < 30_000, "{steps_a_file:?}");
}
