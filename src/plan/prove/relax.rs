//! Column generation: the best bound that prices can give for the open files.
//!
//! In each round every file picks its cheapest class at the present prices, which gives a bound. The
//! classes join the pool, and the master finds better prices for the pool.

use super::master::{Estimate, Mix};
use super::{Context, Mode, NEVER, Prover};
use crate::budget::Stopped;
use crate::plan::formulation::Rows;

/// After this many rounds with no progress, branching is the better way on.
const MAX_STALL: u32 = 8;

/// How far column generation has got with a node, or with a step of a dive. All costs are scaled.
#[derive(Clone, Copy)]
pub(super) struct Relaxation {
    /// The best bound so far.
    pub(super) bound: i64,
    /// What the prices in [`Prover::centre`] would give, if the classes found were the cheapest. Steering
    /// by this lets the early rounds make do with a short search.
    level: i64,
    /// The most that prices near those could add to the bound.
    pub(super) hope: f64,
    /// What the master expects its latest prices to add to the level. Before the first round, a guess.
    expected: f64,
    /// How far the springs give: one copy too many in every slot moves a price by this times itself.
    pub(super) give: f64,
    /// The least hope, and the least that the bound has lacked, as of the last round with progress.
    record: [f64; 2],
    stalled: u32,
    started: bool,
}

impl Relaxation {
    /// `guess` is how much the rounds after the first may add to its bound.
    pub(super) const fn new(guess: f64) -> Self {
        Self {
            bound: -NEVER,
            level: -NEVER,
            hope: f64::MAX,
            expected: guess,
            give: 1.0,
            record: [f64::MAX; 2],
            stalled: 0,
            started: false,
        }
    }
}

/// When a relaxation that cannot close its node has gone far enough: once its hope is under both.
#[derive(Clone, Copy)]
pub(super) struct Patience {
    /// A share of what the bound would still lack.
    pub(super) share: f64,
    /// A share of the bound, plus this much.
    pub(super) relative: f64,
    pub(super) absolute: f64,
}

/// How a relaxation ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Verdict {
    /// No plan here beats the best one.
    Closed,
    /// Prices cannot show that.
    Open,
    /// The steps allowed for now are used.
    Paused,
}

impl Prover<'_> {
    /// Runs rounds on `state` until there is a verdict, or the step count passes `until`.
    #[inline(never)]
    pub(super) fn relax(
        &mut self,
        context: &mut Context<'_, '_, '_>,
        patience: Patience,
        until: u64,
    ) -> Result<Verdict, Stopped> {
        loop {
            if let Some(verdict) = self.verdict(&patience) {
                return Ok(verdict);
            } else if context.budget.steps() > until {
                return Ok(Verdict::Paused);
            }
            self.state.stalled += 1;
            self.round_prices(context.formulation.rows());
            let (bound, doubt) = self.price_files(context, self.state.expected)?;
            self.learn(context, bound, doubt)?;
            if self.state.bound < self.target && self.mode != Mode::Sampling {
                self.round_off(context)?;
            }
            self.note_progress();
        }
    }

    /// There is none while more rounds are worth running.
    #[inline(never)]
    fn verdict(&self, patience: &Patience) -> Option<Verdict> {
        let Relaxation { bound, hope, stalled, .. } = self.state;
        if bound.max(self.proven) >= self.target {
            return Some(Verdict::Closed);
        }
        let lack = (self.target - bound) as f64 - hope;
        let precision = patience.relative * bound.max(0) as f64 + patience.absolute;
        (stalled > MAX_STALL || hope <= (patience.share * lack).min(precision))
            .then_some(Verdict::Open)
    }

    /// Ends a stall if the hope, or what the bound lacks, is clearly the least so far.
    #[inline(never)]
    fn note_progress(&mut self) {
        let state = &mut self.state;
        let lack = (self.target - state.bound) as f64;
        if state.hope < 0.99 * state.record[0] && state.hope > 1.0 || lack < 0.9 * state.record[1] {
            (state.stalled, state.record) =
                (0, [state.record[0].min(state.hope), state.record[1].min(lack)]);
        }
    }

    /// Sets the whole-number prices for this round: the centre's at first, and then the master's.
    #[inline(never)]
    fn round_prices(&mut self, rows: Rows<'_>) {
        if !self.state.started {
            self.master.offset.fill(0.0);
        }
        // No class may cost more than 2^60 in prices.
        let mut left = 1 << 60;
        for (row, (&centre, &offset)) in self.centre.iter().zip(&*self.master.offset).enumerate() {
            let rounded = (offset + 0.5f64.copysign(offset)) as i64;
            let most = left / rows.most_use(row);
            self.prices[row] = centre.saturating_add(rounded).clamp(0, most);
            left -= self.prices[row] * rows.most_use(row);
        }
    }

    /// Takes in a round's `bound`, and solves the master for the next prices. Had the pricer searched to
    /// the end, the bound might be up to `doubt` higher.
    #[inline(never)]
    fn learn(
        &mut self,
        context: &mut Context<'_, '_, '_>,
        bound: i64,
        doubt: f64,
    ) -> Result<(), Stopped> {
        let Relaxation { expected, started, .. } = self.state;
        let level = bound.saturating_add(doubt as i64).min(NEVER - 1);
        let gained = if started { (level - self.state.level) as f64 } else { 0.0 };
        self.note_bound(context, bound);
        if level > self.state.level {
            self.move_centre(level);
        }
        if self.state.bound >= self.target {
            return Ok(());
        }
        let state = &mut self.state;
        if doubt > 0.7 * expected {
            self.pricer_nodes = self.pricer_nodes.saturating_mul(2);
            state.stalled = 0;
        }
        // The springs slacken while the pool foretells the bound well, and stiffen when it misleads.
        let change = match gained / expected {
            0.95.. if expected > 1.0 => {
                state.stalled = 0;
                4.0
            }
            0.5.. => 2.0,
            ..-0.5 => 0.7,
            _ => 1.0,
        };
        (state.give, state.started) = (
            (state.give * change).clamp(state.give.min(1e-4), 1e3 + 10.0 * self.open_files as f64),
            true,
        );

        // A pool that has just been surprised is not worth solving exactly.
        let surprise = (expected - gained).max(0.0);
        self.set_aside(context, surprise.max(expected))?;
        self.solve_master(context, surprise.max(1.0), (2.0 * surprise / expected).clamp(1e-3, 0.5))
    }

    /// Keeps out of the next solve the columns that the mix does not use, and that are too dear for
    /// it to take up for the sake of `gain`. The next round looks at them again.
    #[inline(never)]
    fn set_aside(&mut self, context: &mut Context<'_, '_, '_>, gain: f64) -> Result<(), Stopped> {
        let too_dear = 15.0 * gain / self.open_files as f64;
        for group in self.groups.iter() {
            let active = self.pool.active(group);
            self.pool.activate(group, &|pool, column| {
                column < active.end
                    && (pool.excess[column] <= too_dear || pool.share[column] > 0.01)
            });
            context.budget.spend(2 * active.len())?;
        }
        Ok(())
    }

    fn move_centre(&mut self, level: i64) {
        self.state.level = level;
        for ((centre, offset), &price) in
            self.centre.iter_mut().zip(&mut *self.master.offset).zip(&*self.prices)
        {
            *offset -= (price - *centre) as f64;
            *centre = price;
        }
    }

    fn note_bound(&mut self, context: &mut Context<'_, '_, '_>, bound: i64) {
        // A sample has no target to measure its progress by.
        if self.mode == Mode::Sampling && bound - (bound.abs() >> 10) > self.state.bound {
            self.state.stalled = 0;
        }
        self.state.bound = self.state.bound.max(bound);
        if self.trail.is_empty() && self.mode == Mode::Proving && bound > self.root_bound {
            self.root_bound = bound;
            self.root.copy_from_slice(self.prices);
            self.raise_proven(context, bound);
        }
    }

    #[inline(never)]
    fn solve_master(
        &mut self,
        context: &mut Context<'_, '_, '_>,
        guess: f64,
        accuracy: f64,
    ) -> Result<(), Stopped> {
        self.set_springs(self.state.give);
        let mut mix = Mix {
            formulation: context.formulation,
            groups: self.groups,
            pool: self.pool,
            room: self.room,
            centre: self.centre,
            tilt: 0.0,
        };
        let estimate = self.master.solve(
            &mut mix,
            self.state.level - self.settled_cost,
            guess,
            accuracy,
            context.budget,
        )?;
        self.note_estimate(&estimate);
        Ok(())
    }

    /// Works out what to expect, and what to hope for, from the master's new prices.
    #[inline(never)]
    fn note_estimate(&mut self, estimate: &Estimate) {
        let mean = self.mean_price();
        self.state.level -= estimate.shortfall;
        // The mix bounds what any prices can give. Take the most over those nearby.
        let mut hope = estimate.mix;
        for (&over, &centre) in self.master.over.iter().zip(&*self.centre) {
            let reach = 0.05 * self.state.give.min(1.0) * (centre as f64 + mean);
            hope += over * if over > 0.0 { reach } else { -reach.min(centre as f64) };
        }
        (self.state.expected, self.state.hope) = (
            estimate.prices.max(1.0),
            hope.max(estimate.prices) + (self.state.level - self.state.bound) as f64,
        );
        let overflow = self.overflow();
        if self.scale == 0 && overflow < 1e-3 {
            // Reads are free and the mix fits, so no prices can refute it.
            self.state.hope = 0.0;
        } else if overflow > 0.05 && matches!(self.mode, Mode::Diving | Mode::Mixing) {
            // Settling a file by a mix that does not fit is how a dive comes to a dead end.
            self.state.hope = f64::MAX;
        }
    }

    /// The most that the mix uses beyond any row's room.
    pub(super) fn overflow(&self) -> f64 {
        self.master.over.iter().fold(0.0, |most, &over| over.max(most))
    }

    pub(super) fn set_springs(&mut self, give: f64) {
        let mean = self.mean_price();
        for ((spring, &centre), &room) in
            self.master.give.iter_mut().zip(&*self.centre).zip(&*self.room)
        {
            *spring = give * 0.5 * (centre as f64 + mean) / room.max(1) as f64;
        }
    }

    /// A price too small to matter. Free reads need one of their own: if the limits can be kept, the
    /// best prices are all 0.
    fn least_price(&self) -> f64 {
        if self.scale == 0 { 1e6 } else { self.unit as f64 }
    }

    /// The mean of the centre's prices, kept above 0.
    pub(super) fn mean_price(&self) -> f64 {
        self.centre.iter().sum::<i64>() as f64 / self.centre.len() as f64 + self.least_price()
    }

    /// What all the room left costs at the centre's prices, kept above 0. It is the scale of all gaps.
    pub(super) fn rent(&self) -> f64 {
        let rents =
            self.centre.iter().zip(&*self.room).map(|(&price, &room)| price as f64 * room as f64);
        rents.sum::<f64>() + self.least_price()
    }

    /// Starts a relaxation at the centre, for a problem a little tighter than one that had `bound`.
    pub(super) fn restart_near(&mut self, bound: i64) {
        let rent =
            if self.scale > 0 { self.rent().min(self.target as f64).max(1.0) } else { self.rent() };
        self.state =
            Relaxation::new(((self.target - bound) as f64).clamp(1e-4 * rent, 0.02 * rent) + 1.0);
    }
}
