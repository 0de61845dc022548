//! The slot prices as evidence: the bound that they give, worked out again by brute force.

use geoplace::{Budget, Cost, Plan, Stretch};
use proptest::prelude::*;

use crate::common::stretches;
use crate::for_all;
use crate::generate::{tangled, tight};
use crate::judge::buffer;
use crate::oracle::Oracle;

/// Each file's cheapest class at the plan's prices, less the price of all slots; rounded up by as much
/// as it can have lost when the prices were made whole numbers.
fn price_bound(oracle: &Oracle, plan: &Plan<'_>) -> i128 {
    let (case, prices) = (oracle.case, plan.slot_prices);
    let cheapest = |file| {
        let classes = oracle.classes(file, oracle.limit(plan.stretch));
        classes.map(|class| u128::from(class.cost) + class.price(prices)).min().unwrap()
    };
    let values = (0..case.files).map(cheapest).sum::<u128>();
    (values + (case.sites() * case.files) as u128) as i128 - oracle.rent(prices) as i128
}

#[test]
fn branching_closes_the_gap_that_prices_leave() {
    let (mut by_prices, mut by_branching) = (0, 0);
    for_all(60, (tangled(), stretches()), |(case, stretch)| {
        let (oracle, mut buffer) = (Oracle::new(&case, stretch), buffer(&case));
        let Some(plan) = oracle.solve(&mut buffer).plan() else { return };
        if price_bound(&oracle, &plan) >= plan.cost.into() {
            by_prices += 1;
        } else {
            by_branching += 1;
            crate::budgets::sweep(&oracle, |at| at / 4);
        }
    });
    assert!(by_prices >= 10 && by_branching >= 10, "{by_prices} and {by_branching}");
}

#[test]
fn prices_alone_prove_most_plans() {
    let (mut plans, mut by_prices) = (0, 0);
    for_all(100, (tight(), stretches()), |(case, stretch)| {
        let (oracle, mut buffer) = (Oracle::new(&case, stretch), buffer(&case));
        if let Some(plan) = oracle.solve(&mut buffer).plan() {
            plans += 1;
            by_prices += u32::from(price_bound(&oracle, &plan) >= plan.cost.into());
        }
    });
    assert!(10 * by_prices > 9 * plans, "{by_prices} of {plans}");
}

/// The plan of the fewest steps whose bound is over `bound`, if there is one.
fn first_above<'w>(oracle: &Oracle, bound: Cost, buffer: &'w mut [u8]) -> Option<Plan<'w>> {
    let mut budget = Budget::unlimited();
    oracle.plan(&mut budget, buffer).plan().filter(|plan| plan.bound > bound)?;
    let (mut low, mut high) = (0, budget.steps());
    while low < high {
        let steps = low.midpoint(high);
        (low, high) = match oracle.plan(&mut Budget::max_steps(steps), buffer).plan() {
            Some(plan) if plan.bound > bound => (low, steps),
            _ => (steps + 1, high),
        };
    }
    oracle.plan(&mut Budget::max_steps(high), buffer).plan()
}

#[test]
fn a_bound_from_before_any_branching_is_that_of_its_prices() {
    let fixed = stretches().prop_filter("fixed limits", |&stretch| stretch != Stretch::Least);
    let mut checked = 0;
    for_all(60, (tight(), fixed), |(case, stretch)| {
        let (oracle, mut buffer) = (Oracle::new(&case, stretch), buffer(&case));
        // The very first bound needs no prices. The next leaves no time to branch.
        let Some(first) = first_above(&oracle, 0, &mut buffer) else { return };
        let Some(plan) = first_above(&oracle, first.bound, &mut buffer) else { return };
        assert!(price_bound(&oracle, &plan) >= plan.bound.into(), "{plan:?}");
        checked += 1;
    });
    assert!(checked >= 20, "{checked}");
}
