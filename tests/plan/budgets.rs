//! Wherever a search is stopped, what it says is true.

use geoplace::{Budget, Outcome, Progress, Ratio, Stretch};

use crate::common::Case;
use crate::common::sweeps::at_every_step;
use crate::for_all;
use crate::generate::{extreme, problems};
use crate::judge::{AMPLE, buffer};
use crate::oracle::Oracle;

/// Stops the search at its `last` call of the callback, and returns all that the callback saw.
fn watch<'w>(oracle: &Oracle, last: usize, buffer: &'w mut [u8]) -> (Outcome<'w>, Vec<Progress>) {
    let mut seen = Vec::new();
    let mut stop = |progress: &Progress| {
        seen.push(*progress);
        seen.len() >= last
    };
    let outcome = oracle.plan(&mut Budget::max_steps(AMPLE).with_stop(&mut stop), buffer);
    (outcome, seen)
}

/// Stops the search at limits from 0 to all that it needs, each `stride` of the last past it.
pub fn sweep(oracle: &Oracle, stride: impl Fn(u64) -> u64) {
    let (mut buffer, mut limit, mut planned) = (buffer(oracle.case), 0, false);
    loop {
        let mut budget = Budget::max_steps(limit);
        let outcome = oracle.plan(&mut budget, &mut buffer);
        assert!(outcome.plan().is_some() || !planned, "{limit} steps lose the plan of fewer");
        planned = outcome.plan().is_some();
        if !budget.is_spent() {
            assert!(outcome.plan().is_none_or(|plan| plan.optimal));
            return assert!(!matches!(outcome, Outcome::Undecided));
        }
        assert!(limit < AMPLE, "the search does not end");
        limit += stride(limit).max(1);
    }
}

#[test]
fn at_step_limits_of_every_size() {
    for_all(150, problems(), |(case, stretch)| sweep(&Oracle::new(&case, stretch), |at| at / 8));
}

#[test]
fn at_every_step_of_a_small_problem() {
    let moving = Case { current: Some(vec![1, 0, 1, 0, 0, 1]), max_moves: Some(2), ..Case::ring() };
    for (case, stretch) in [
        (Case::example(), Stretch::Least),
        (Case::ring(), Stretch::AtMost(Ratio::ONE)),
        (moving, Stretch::Least),
    ] {
        let (oracle, mut buffer) = (Oracle::new(&case, stretch), buffer(&case));
        at_every_step(|budget| _ = oracle.plan(budget, &mut buffer));
    }
}

#[test]
fn at_step_limits_close_together() {
    for_all(12, problems(), |(case, stretch)| sweep(&Oracle::new(&case, stretch), |at| at / 200));
}

#[test]
fn at_step_limits_with_the_largest_costs() {
    for_all(50, problems(), |(case, stretch)| {
        sweep(&Oracle::new(&extreme(case, false), stretch), |at| at / 4);
    });
}

#[test]
fn with_costs_too_close_for_floating_point_to_tell_apart() {
    for_all(100, problems(), |(case, stretch)| {
        let case = extreme(case, true);
        Oracle::new(&case, stretch).plan(&mut Budget::max_steps(1 << 20), &mut buffer(&case));
    });
}

#[test]
fn at_each_call_of_the_callback() {
    for_all(150, problems(), |(case, stretch)| {
        let (oracle, mut buffer) = (Oracle::new(&case, stretch), buffer(&case));
        let (_, all) = watch(&oracle, usize::MAX, &mut buffer);
        for last in (1..=all.len()).filter(|&call| call <= 64 || call.is_power_of_two()) {
            let (outcome, seen) = watch(&oracle, last, &mut buffer);
            assert_eq!(seen, all[..last], "called after it asked to stop, or not repeatable");
            // A caller that stops at some gap must get a plan with that gap.
            let (progress, plan) = (seen[last - 1], outcome.plan());
            assert_eq!(
                plan.map(|plan| (plan.cost, plan.stretch)),
                progress.cost.zip(progress.stretch)
            );
            assert!(plan.is_none_or(|plan| plan.bound >= progress.bound), "{progress:?} {plan:?}");
        }
    });
}

#[test]
fn progress_is_true_and_frequent() {
    for_all(400, problems(), |(case, stretch)| {
        let oracle = Oracle::new(&case, stretch);
        let (_, mut seen) = watch(&oracle, usize::MAX, &mut buffer(&case));
        for pair in seen.windows(2) {
            let steps = pair[1].steps - pair[0].steps;
            assert!(
                (Budget::STOP_INTERVAL..2 * Budget::STOP_INTERVAL).contains(&steps),
                "{pair:?}"
            );
            assert!(pair[0].bound <= pair[1].bound, "{pair:?}");
        }
        seen.dedup_by_key(|progress| (progress.cost, progress.bound, progress.stretch));
        for progress in seen {
            assert_eq!(progress.cost.is_some(), progress.stretch.is_some());
            let Some((cost, own)) = progress.cost.zip(progress.stretch) else { continue };
            assert!(Some(own) >= oracle.least_stretch, "{progress:?}");
            assert!((progress.bound..=cost).contains(&oracle.cost_at(own)), "{progress:?}");
        }
    });
}
