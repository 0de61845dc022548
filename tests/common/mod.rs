//! Small random problems, and a naive model of them to judge the crate by.

// Each test program uses a different part.
#![allow(dead_code)]

mod generate;
mod naive;
pub mod sweeps;

#[allow(unused_imports)]
pub use generate::{cases, config, placements, plain_cases, stretches, with_rules};

use geoplace::{Demand, Micros, Network, Problem, Rule, Rules, Weight};

/// A problem that owns its tables. The naive model is its methods.
#[derive(Clone, Debug, Default)]
pub struct Case {
    pub files: usize,
    pub rtt: Vec<Micros>,
    pub capacity: Vec<u32>,
    pub demand: Vec<Weight>,
    pub copies: u32,
    pub zones: Option<Vec<u32>>,
    pub regions: Option<Vec<u32>>,
    pub list: Vec<Rule>,
    pub max_latency: Option<Vec<Micros>>,
    pub current: Option<Vec<u8>>,
    pub max_moves: Option<u64>,
    /// For the naive model alone: the problem whose bans set the divisors, if not this one.
    pub limits_of: Option<Box<Case>>,
}

impl Case {
    /// Sites on a line, 10 microseconds apart, that ask once for each file under no rules.
    pub fn line(capacity: &[u32], files: usize) -> Self {
        let sites = capacity.len();
        let rtt = (0..sites * sites).map(|cell| 10 * (cell / sites).abs_diff(cell % sites) as u32);
        Self {
            files,
            rtt: rtt.collect(),
            capacity: capacity.to_vec(),
            demand: vec![1; sites * files],
            copies: 1,
            ..Self::default()
        }
    }

    /// Example 1 of the paper.
    pub fn example() -> Self {
        Self {
            rtt: vec![0, 2, 7, 2, 2, 0, 5, 2, 7, 5, 0, 5, 2, 2, 5, 0],
            demand: vec![8, 1, 1, 1, 8, 1, 1, 1, 8, 1, 1, 8],
            ..Self::line(&[1; 4], 3)
        }
    }

    /// Three sites whose nearest neighbours go round in a ring: no plain plan of its two files meets
    /// the floors.
    pub fn ring() -> Self {
        Self { rtt: vec![0, 1, 2, 2, 0, 1, 1, 2, 0], ..Self::line(&[1; 3], 2) }
    }

    pub fn sites(&self) -> usize {
        self.capacity.len()
    }

    pub fn problem(&self) -> Problem<'_> {
        let mut rules = Rules::default();
        rules.copies = self.copies;
        rules.zones = self.zones.as_deref();
        rules.regions = self.regions.as_deref();
        rules.list = &self.list;
        rules.max_latency = self.max_latency.as_deref();
        rules.current = self.current.as_deref();
        rules.max_moves = self.max_moves;
        let network = Network::new(&self.rtt, &self.capacity).unwrap();
        let problem = Problem::new(network, Demand::new(self.files, &self.demand)).unwrap();
        problem.with_rules(rules).unwrap()
    }
}
