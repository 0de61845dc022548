//! How good the plans are for stores of an everyday size, within budgets of steps.

use geoplace::plan::{min_workspace_size, workspace_size};
use geoplace::{Budget, Cost, Ended, Plan, Progress, Ratio, Stretch, Workspace};

use crate::common::Case;
use crate::greedy::greedy;
use crate::judge::{AMPLE, buffer, check_plan};
use crate::store::Store;

/// In those marked full, the required copies take every slot.
const STORES: [Store; 8] = [
    Store::new(12, 60, 15),
    Store::new(20, 300, 40).ruled(),
    Store::new(20, 600, 75).copies(2).zones(5).ruled(),
    Store::new(24, 400, 50).copies(3),                  // Full.
    Store::new(30, 200, 20).copies(3).zones(6).ruled(), // Full.
    Store::new(10, 3000, 700).copies(2),
    Store::new(25, 500, 20), // Full.
    Store::new(70, 100, 6).copies(3).zones(14).ruled(),
];

/// The steps of one pass that rates every site, for every reader of every file.
fn pass(case: &Case) -> u64 {
    (case.sites() * case.sites() * case.files) as u64
}

/// Requires a plan, and checks it.
#[track_caller]
fn plan<'w>(case: &Case, stretch: Stretch, budget: &mut Budget, buffer: &'w mut [u8]) -> Plan<'w> {
    let outcome = geoplace::plan(&case.problem(), stretch, budget, Workspace::new(buffer)).unwrap();
    let Some(plan) = outcome.plan() else { panic!("{outcome:?} after {budget:?}") };
    check_plan(case, stretch, &plan);
    plan
}

fn greedy_cost(case: &Case) -> Cost {
    let placement = greedy(case);
    assert!(case.keeps(&placement, Stretch::None));
    case.cost(&placement)
}

/// Lower is better.
fn rank(stretch: Stretch, own: Ratio, cost: Cost) -> (Option<Ratio>, Cost) {
    ((stretch == Stretch::Least).then_some(own), cost)
}

#[test]
fn the_first_plan_comes_soon_and_is_no_worse_than_the_greedy() {
    for store in STORES {
        for seed in 0..4 {
            let case = store.case(seed);
            let mut stop = |progress: &Progress| progress.cost.is_some();
            let budget = &mut Budget::max_steps(100 * pass(&case)).with_stop(&mut stop);
            let cost = plan(&case, Stretch::None, budget, &mut buffer(&case)).cost;
            let rival = greedy_cost(&case);
            assert!(cost <= rival, "{store:?}, seed {seed}: {cost} against {rival}");
        }
    }
}

#[test]
fn a_modest_budget_beats_the_greedy_and_proves_a_gap_of_one_percent() {
    for (store, seed) in STORES.into_iter().zip(0..) {
        let case = store.case(seed);
        let (budget, buffer) = (&mut Budget::max_steps(100_000_000), &mut buffer(&case));
        let Plan { cost, bound, .. } = plan(&case, Stretch::None, budget, buffer);
        assert!(cost < greedy_cost(&case), "{store:?}: {cost}");
        assert!(100 * (cost - bound) <= cost, "{store:?}: {cost} over {bound}");
    }
}

#[test]
fn a_hundred_sites_in_twenty_zones_get_a_plan_with_three_copies() {
    // The copies take nine slots in ten, or all.
    for ((files, slots), seed) in [(150, 5), (100, 3), (600, 18)].into_iter().zip(0..) {
        let case = Store::new(100, files, slots).copies(3).zones(20).ruled().case(seed);
        for stretch in [Stretch::None, Stretch::Least] {
            let mut stop = |progress: &Progress| progress.cost.is_some();
            let budget = &mut Budget::max_steps(10 * pass(&case)).with_stop(&mut stop);
            plan(&case, stretch, budget, &mut buffer(&case));
        }
    }
}

#[test]
fn a_valid_current_placement_is_a_plan_at_once_and_never_given_up_for_a_worse() {
    let wide = Store::new(100, 100, 3).copies(3).zones(20);
    for (store, seed) in [STORES[1], STORES[4], wide].into_iter().zip(0..) {
        let case = store.case(seed);
        // A long search gives a placement that short ones do not reach by themselves.
        let (budget, buffer) = (&mut Budget::max_steps(30_000_000), &mut buffer(&case));
        let current = plan(&case, Stretch::Least, budget, buffer).placement.to_vec();
        let (own, cost) = (case.stretch(&current).unwrap(), case.cost(&current));
        let due = 50 * (case.sites() * (case.sites() + case.files)) as u64;
        for max_moves in [None, Some(0), Some(20)] {
            let case = Case { current: Some(current.clone()), max_moves, ..case.clone() };
            for stretch in [Stretch::None, Stretch::Least, Stretch::AtMost(own)] {
                for steps in [due, due + 5_000_000] {
                    let plan = plan(&case, stretch, &mut Budget::max_steps(steps), buffer);
                    assert!(
                        rank(stretch, plan.stretch, plan.cost) <= rank(stretch, own, cost),
                        "{store:?}, {max_moves:?} moves, {stretch:?}, {steps} steps"
                    );
                }
            }
        }
    }
}

#[test]
fn more_steps_never_give_a_worse_plan() {
    for (store, seed) in [STORES[0], STORES[2], STORES[4], STORES[7]].into_iter().zip(0..) {
        let (case, mut buffer) = (store.case(seed), buffer(&store.case(seed)));
        for stretch in [Stretch::None, Stretch::Least] {
            let mut ranks = Vec::new();
            let mut watch = |progress: &Progress| {
                let best = progress.stretch.zip(progress.cost);
                ranks.extend(best.map(|(own, cost)| (progress.steps, rank(stretch, own, cost))));
                false
            };
            let budget = &mut Budget::max_steps(40_000_000).with_stop(&mut watch);
            plan(&case, stretch, budget, &mut buffer);
            // A search that is cut short must fit in with what the callback saw of the long one.
            let (first, last) = (ranks[0].0, ranks[ranks.len() - 1].0);
            for steps in [64, 27, 8, 3].map(|parts| first + (last - first) / parts) {
                let plan = plan(&case, stretch, &mut Budget::max_steps(steps), &mut buffer);
                let place = ranks.partition_point(|&(taken, _)| taken <= steps);
                ranks.insert(place, (steps, rank(stretch, plan.stretch, plan.cost)));
            }
            for pair in ranks.windows(2) {
                assert!(pair[1].1 <= pair[0].1, "{store:?}, {stretch:?}: {pair:?}");
            }
        }
    }
}

/// From the least workspace to the full one. Each step up may admit another method.
fn workspace_sizes(case: &Case) -> [usize; 6] {
    let [least, full] = [min_workspace_size, workspace_size].map(|it| it(16, 64, case.list.len()));
    [0, 2, 16, 32, 48, 64].map(|parts| least + (full - least) * parts / 64)
}

fn is_near_the_optimum_in_any_workspace(stretch: Stretch) {
    let stores =
        [Store::new(16, 64, 8), Store::new(16, 64, 16), Store::new(16, 64, 12).copies(2).zones(4)];
    for (store, seed) in stores.into_iter().zip(0..) {
        let case = store.case(seed);
        let (mut first, mut second) = (buffer(&case), buffer(&case));
        let best = plan(&case, stretch, &mut Budget::max_steps(AMPLE), &mut first);
        assert!(best.optimal, "{store:?}");
        let goal = rank(stretch, best.stretch, best.cost + best.cost / 50);
        for size in workspace_sizes(&case) {
            let mut is_near = |progress: &Progress| {
                let best = progress.stretch.zip(progress.cost);
                best.is_some_and(|(own, cost)| rank(stretch, own, cost) <= goal)
            };
            let budget = &mut Budget::max_steps(200_000_000).with_stop(&mut is_near);
            let plan = plan(&case, stretch, budget, &mut second[..size]);
            assert!(
                rank(stretch, plan.stretch, plan.cost) <= goal,
                "{store:?} in {size} bytes: {} at {}, for a goal of {goal:?}",
                plan.cost,
                plan.stretch
            );
        }
    }
}

#[test]
fn any_workspace_comes_within_two_percent_of_the_optimum() {
    is_near_the_optimum_in_any_workspace(Stretch::None);
}

#[test]
fn any_workspace_comes_within_two_percent_at_the_least_stretch() {
    is_near_the_optimum_in_any_workspace(Stretch::Least);
}

#[test]
fn the_budget_says_what_ended_the_search() {
    let case = Store::new(16, 64, 8).case(0);
    let ([least, .., full], mut buffer) = (workspace_sizes(&case), buffer(&case));
    let mut ended = |size: usize, mut budget: Budget| {
        let is_optimal = plan(&case, Stretch::None, &mut budget, &mut buffer[..size]).optimal;
        (budget.ended(), is_optimal)
    };
    assert_eq!(ended(full, Budget::max_steps(AMPLE)), (Ended::Finished, true));
    assert_eq!(ended(least, Budget::max_steps(AMPLE)), (Ended::Memory, false));
    for size in workspace_sizes(&case) {
        let mut first_plan_steps = 0;
        let mut stop = |progress: &Progress| {
            first_plan_steps = progress.steps;
            progress.cost.is_some()
        };
        assert_eq!(ended(size, Budget::unlimited().with_stop(&mut stop)), (Ended::Callback, false));
        assert_eq!(ended(size, Budget::max_steps(first_plan_steps)), (Ended::Steps, false));
    }
}
