//! A small workspace slows the search or leaves it unproven. It never makes it wrong, or endless.

use geoplace::Budget;
use geoplace::plan::{min_workspace_size, workspace_size};

use crate::common::sweeps::in_every_workspace;
use crate::common::{Case, stretches};
use crate::for_all;
use crate::generate::{problems, ruled};
use crate::judge::AMPLE;
use crate::oracle::Oracle;

/// The least and the recommended size.
fn sizes(case: &Case) -> [usize; 2] {
    [min_workspace_size, workspace_size].map(|size| size(case.sites(), case.files, case.list.len()))
}

/// Tries the sizes from the least to the recommended one, `stride` apart.
fn sweep(oracle: &Oracle, steps: u64, stride: usize) {
    let [least, recommended] = sizes(oracle.case);
    let mut buffer = vec![0xFF; recommended];
    for size in (least..=recommended).step_by(stride) {
        let mut budget = Budget::max_steps(steps);
        let outcome = oracle.plan(&mut budget, &mut buffer[..size]);
        assert!(steps < AMPLE || !budget.is_spent(), "no end in {size} bytes: {outcome:?}");
    }
}

#[test]
fn every_size_gives_a_true_outcome() {
    // A workspace is used in whole words, so these are all the sizes that differ.
    for_all(3, problems(), |(case, stretch)| sweep(&Oracle::new(&case, stretch), 100_000, 8));
}

#[test]
fn the_search_ends_in_any_workspace() {
    for_all(6, (ruled(), stretches()), |(case, stretch)| {
        let [least, recommended] = sizes(&case);
        sweep(&Oracle::new(&case, stretch), AMPLE, (recommended - least) / 3);
    });
}

#[test]
fn the_least_room_for_a_proof_gives_a_true_one() {
    for_all(100, problems(), |(case, stretch)| {
        let (oracle, [mut low, mut high]) = (Oracle::new(&case, stretch), sizes(&case));
        let mut buffer = vec![0xFF; high];
        while low < high {
            let size = low.midpoint(high);
            let plan = oracle.plan(&mut Budget::max_steps(100_000), &mut buffer[..size]).plan();
            (low, high) = match plan {
                Some(plan) if plan.slot_prices.iter().any(|&price| price > 0) => (low, size),
                _ => (size + 1, high),
            };
        }
        let mut budget = Budget::max_steps(AMPLE);
        let outcome = oracle.plan(&mut budget, &mut buffer[..high]);
        assert!(!budget.is_spent(), "no end in {high} bytes: {outcome:?}");
    });
}

#[test]
fn the_least_is_enough_and_less_is_refused() {
    for_all(20, problems(), |(case, stretch)| {
        let (oracle, [least, _]) = (Oracle::new(&case, stretch), sizes(&case));
        let (first, _) = in_every_workspace(least, |workspace| {
            let budget = &mut Budget::max_steps(100_000);
            let outcome = geoplace::plan(&case.problem(), stretch, budget, workspace)?;
            oracle.check_claims(outcome);
            Ok(format!("{outcome:?} {budget:?}"))
        });
        assert_eq!(first, least);
    });
}

#[test]
fn address_and_contents_change_nothing() {
    for_all(60, (problems(), 0..=8usize), |((case, stretch), eighths)| {
        let (oracle, [least, recommended]) = (Oracle::new(&case, stretch), sizes(&case));
        let size = recommended - (recommended - least) * eighths * eighths / 64;
        let run = |start: usize| {
            let dirt = [0, 0xFF, 0x7F, 0x80, 1, 0xA5, 0x40, 0xF0][start];
            let (mut buffer, mut budget) = (vec![dirt; size + 8], Budget::max_steps(300_000));
            let outcome = format!("{:?}", oracle.plan(&mut budget, &mut buffer[start..][..size]));
            (outcome, budget.steps())
        };
        let first = run(0);
        (1..8).for_each(|start| assert_eq!(run(start), first));
    });
}
