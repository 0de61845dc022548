//! The plain planner against exhaustive search. A false "optimal" or "impossible" must fail here.
//!
//! `GEOPLACE_TEST_FACTOR=100 cargo test --test plan` runs a hundred times the cases.

#[path = "../common/mod.rs"]
mod common;

mod budgets;
mod bulk;
mod everyday;
mod exact;
mod gaps;
mod generate;
mod greedy;
mod judge;
mod large;
mod limits;
mod links;
mod oracle;
mod prices;
mod regressions;
mod sample;
mod slices;
mod small;
mod store;
mod tight;
mod witnesses;
mod workspaces;

use std::cell::RefCell;

use proptest::strategy::Strategy;
use proptest::test_runner::{TestError, TestRunner};

/// Runs `test` on `cases` seeded inputs, and shrinks the first that it panics on.
#[track_caller]
fn for_all<S: Strategy>(cases: u32, inputs: S, test: impl FnMut(S::Value)) {
    let mut config = common::config(cases);
    config.max_shrink_time = 10_000;
    let test = RefCell::new(test);
    let result = TestRunner::new(config).run(&inputs, |input| {
        test.borrow_mut()(input);
        Ok(())
    });
    match result {
        Err(TestError::Fail(reason, input)) => panic!("{reason}\nfor {input:?}"),
        other => other.unwrap(),
    }
}
