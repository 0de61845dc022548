//! What some files achieve.

use crate::plan::store::formulation::Goal;
use crate::{Cost, Ratio};

#[derive(Clone, Copy)]
pub(super) struct Tally {
    pub(super) objective: u128,
    /// The cost under [`Goal::Latency`].
    pub(super) latency: u128,
    pub(super) reads: Cost,
    pub(super) writes: Cost,
    pub(super) bill: u128,
    pub(super) moves: u64,
    pub(super) moved: u128,
    pub(super) stretch: Ratio,
}

impl Tally {
    pub(super) const ZERO: Self = Self {
        objective: 0,
        latency: 0,
        reads: 0,
        writes: 0,
        bill: 0,
        moves: 0,
        moved: 0,
        stretch: Ratio::ONE,
    };

    pub(super) fn add(&mut self, other: &Self) {
        self.objective += other.objective;
        self.latency += other.latency;
        self.reads += other.reads;
        self.writes += other.writes;
        self.bill += other.bill;
        self.moves += other.moves;
        self.moved += other.moved;
        self.stretch = self.stretch.max(other.stretch);
    }

    /// The lower, the better.
    pub(super) fn rank(&self) -> (u128, u128, u64) {
        (self.objective, self.latency, self.moves)
    }

    pub(super) fn cost(&self, goal: Goal) -> u128 {
        match goal {
            Goal::Any => 0,
            Goal::Latency => self.latency,
            Goal::Bill => self.bill,
        }
    }
}
