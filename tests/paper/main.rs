//! The paper's method: its worked example, and each step against a naive model.

mod codes;
mod coloring;
mod example;
mod graph;
mod map;
mod method;
mod naive;

use proptest::test_runner::{Config, RngSeed};

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1852), failure_persistence: None, ..Config::default() }
}
