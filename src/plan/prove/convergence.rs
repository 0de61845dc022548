//! How far column generation has got, how long its next step may be, and when it should stop.

use super::NEVER;
use super::pricing::Priced;
use crate::plan::tuning;

/// The state of column generation at a node, or at a step of a dive. All costs are scaled.
#[derive(Clone, Copy)]
pub(super) struct Convergence {
    /// The best bound so far.
    pub(super) bound: i64,
    /// What the stability centre would give, if the classes found were the cheapest. Steering by this
    /// lets the early rounds make do with a short search. There is none before the first round.
    pub(super) centre_value: Option<i64>,
    /// The most that prices near the centre could add to the bound.
    pub(super) possible_gain: f64,
    /// What the master expects its latest prices to add to the centre's value; at first, a guess.
    pub(super) predicted_gain: f64,
    /// One copy too many in every slot moves a price by this times itself.
    pub(super) proximal_step: f64,
    /// The least possible gain, and the least gap to the target, as of the last round with progress.
    least_gain: f64,
    least_gap: f64,
    /// The rounds since then.
    stalled: u32,
    /// It counts as converged after this many more.
    pub(super) rounds_left: u32,
}

/// When a relaxation that cannot close its node has gone far enough: once its possible gain is under
/// both a share of the gap that would be left, and a share of the bound plus an absolute amount.
#[derive(Clone, Copy)]
pub(super) struct Tolerance {
    pub(super) of_gap: f64,
    pub(super) of_bound: f64,
    pub(super) absolute: f64,
}

impl Tolerance {
    /// One that looks at the gap alone.
    pub(super) const fn of_gap(share: f64) -> Self {
        Self { of_gap: share, of_bound: 0.0, absolute: f64::MAX }
    }
}

/// How a relaxation ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Verdict {
    /// No plan here beats the incumbent.
    Closed,
    /// Prices cannot show that.
    Open,
}

impl Convergence {
    /// `guess` is how much the rounds after the first may add to its bound.
    pub(super) const fn new(guess: f64) -> Self {
        Self {
            bound: -NEVER,
            centre_value: None,
            possible_gain: f64::MAX,
            predicted_gain: guess,
            proximal_step: tuning::FIRST_STEP,
            least_gain: f64::MAX,
            least_gap: f64::MAX,
            stalled: 0,
            rounds_left: u32::MAX,
        }
    }

    /// Whether more rounds are not worth running, for a bound that is still below `target`.
    pub(super) fn has_converged(&self, target: i64, tolerance: &Tolerance) -> bool {
        let gap = (target - self.bound) as f64 - self.possible_gain;
        let precision = tolerance.of_bound * self.bound.max(0) as f64 + tolerance.absolute;
        self.rounds_left == 0
            || self.stalled > tuning::MAX_STALL
            || self.possible_gain <= (tolerance.of_gap * gap).min(precision)
    }

    /// Withdraws the last estimate, so that no tolerance is met before another round.
    pub(super) fn demand_round(&mut self) {
        self.possible_gain = f64::MAX;
    }

    /// Takes in a round's pricing. Returns what its prices gained over the centre, if there was one.
    pub(super) fn note_round(&mut self, priced: Priced) -> Option<i64> {
        let value = priced.bound.saturating_add(priced.gap as i64).min(NEVER - 1);
        let gain = self.centre_value.map(|centre| value - centre);
        self.centre_value = self.centre_value.max(Some(value));
        self.bound = self.bound.max(priced.bound);
        (self.stalled, self.rounds_left) = (self.stalled + 1, self.rounds_left.saturating_sub(1));
        gain
    }

    pub(super) fn end_stall(&mut self) {
        self.stalled = 0;
    }

    /// Lengthens the proximal step while the pool foretells the `gain` well, and shortens it when the
    /// pool misleads.
    pub(super) fn adapt_step(&mut self, gain: f64, open_files: usize) {
        let change = match gain / self.predicted_gain {
            tuning::EXACT_PREDICTION.. if self.predicted_gain > 1.0 => {
                self.end_stall();
                tuning::STEP_AFTER_EXACT
            }
            tuning::GOOD_PREDICTION.. => tuning::STEP_AFTER_GOOD,
            ..tuning::BAD_PREDICTION => tuning::STEP_AFTER_BAD,
            _ => 1.0,
        };
        let shortest = self.proximal_step.min(tuning::MIN_STEP);
        let longest = tuning::MAX_STEP + tuning::MAX_STEP_PER_FILE * open_files as f64;
        self.proximal_step = (self.proximal_step * change).clamp(shortest, longest);
    }

    /// Ends a stall if the possible gain, or the gap to `target`, is clearly the least so far.
    pub(super) fn note_progress(&mut self, target: i64) {
        let (gain, gap) = (self.possible_gain, (target - self.bound) as f64);
        if gain < tuning::GAIN_PROGRESS * self.least_gain && gain > 1.0
            || gap < tuning::GAP_PROGRESS * self.least_gap
        {
            self.end_stall();
            (self.least_gain, self.least_gap) =
                (self.least_gain.min(gain), self.least_gap.min(gap));
        }
    }
}
