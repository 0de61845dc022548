//! Column generation: the best bound that dual prices can give for the open files.
//!
//! In each round every file picks its cheapest class at the present prices, which gives a bound. The
//! classes join the pool as columns, and the master finds better prices for the pool.

use super::bounds::Bounds;
use super::convergence::{Convergence, Tolerance, Verdict};
use super::duals::Duals;
use super::master::{Estimate, Goal, Master, Mix};
use super::node::Node;
use super::planner::formulation::{Formulation, Rows};
use super::planner::memory::{Halt, Memory};
use super::planner::{Budget, Space, bisync};
use super::pool::Pool;
use super::pricing::{Priced, Pricing};
use super::scale::Scale;
use super::{Context, Mode, rounding};
use crate::budget::Stopped;
use crate::plan::tuning;
use crate::workspace::Size;

pub(super) struct Relaxation<'w> {
    pub(super) duals: Duals<'w>,
    pub(super) pricing: Pricing<'w>,
    pub(super) pool: Pool<'w>,
    master: &'w mut Master<'w>,
    pub(super) state: Convergence,
}

/// What the tree or a dive asks of the relaxation.
#[derive(Clone, Copy)]
pub(super) enum Request {
    Solve(Rounds),
    /// Bound the root by so many iterations of the subgradient method for each file, at this share of
    /// the centre's prices.
    RoughBound {
        iterations: u32,
        share: f64,
    },
    /// Bound the root at the centre's prices, as loosely as a round would that expects this `gain`.
    QuickBound {
        gain: f64,
    },
    /// Break the mix's ties. It spreads a file evenly over equally good classes; with their costs
    /// perturbed it goes to a vertex, where no more files are divided than there are rows.
    BreakTies,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Reply {
    Solved(Verdict),
    Done,
}

/// What rounds are run for, and when they have gone far enough.
#[derive(Clone, Copy)]
pub(super) struct Rounds {
    pub(super) mode: Mode,
    pub(super) tolerance: Tolerance,
}

#[bisync]
impl<'w> Relaxation<'w> {
    /// The bytes that it takes of a shelf, with its parts.
    pub(super) const SHELF: usize = size_of::<(Self, Master)>() + Pricing::SHELF;

    /// With room for `depth` columns for each file.
    pub(super) const fn size(sites: usize, files: usize, depth: usize) -> Size {
        Duals::size(Rows::most(sites))
            .plus(Pricing::size(sites))
            .plus(Pool::size(sites, files, depth))
            .plus(Master::size(Rows::most(sites), files.saturating_mul(depth)))
    }

    pub(super) async fn new(
        formulation: &Formulation<'_>,
        depth: usize,
        space: &mut Space<'w>,
        memory: &mut Memory<'_, 'w, '_>,
    ) -> Result<Self, Halt> {
        let (rows, files) = (formulation.rows().count(), formulation.files);
        Ok(Self {
            pricing: Pricing::new(formulation, space, memory).await?,
            master: space.keep(async |_| Master::new(rows, files * depth, memory).await).await?,
            duals: Duals::new(rows, memory).await?,
            pool: Pool::new(files, formulation.words, depth, memory).await?,
            state: Convergence::new(1.0),
        })
    }

    /// Forgets all that it has found, for a search on `scale`.
    pub(super) fn clear(&mut self, scale: Scale) {
        self.duals.least_price = scale.least_price();
        self.pricing.clear(scale);
        self.pool.clear();
        self.master.clear();
    }

    /// Starts again at the centre. `guess` is how much the rounds after the first may add to the bound.
    pub(super) fn restart(&mut self, guess: f64) {
        self.duals.offset.fill(0.0);
        self.state = Convergence::new(guess);
    }

    /// The same, for a problem a little tighter than one that had `bound`.
    pub(super) fn restart_near(&mut self, bound: i64, node: &Node<'_>, bounds: &Bounds<'_>) {
        let mut magnitude = self.duals.magnitude(node.room);
        if bounds.scale != Scale::Feasibility {
            magnitude = magnitude.min(bounds.target() as f64).max(1.0);
        }
        let (least, most) = tuning::RESTART_GAIN;
        let gap = (bounds.target() - bound) as f64;
        self.restart(gap.clamp(least * magnitude, most * magnitude) + 1.0);
    }

    /// The same, after a decision. The narrower the gap, the less far the prices have to go.
    pub(super) fn restart_below(&mut self, bound: i64, node: &Node<'_>, bounds: &Bounds<'_>) {
        self.restart_near(bound, node, bounds);
        let share = self.state.predicted_gain / self.duals.magnitude(node.room);
        self.state.proximal_step = (tuning::BRANCH_STEP * share).min(tuning::FIRST_STEP);
    }

    /// The most that the mix uses beyond any row's room.
    pub(super) fn violation(&self) -> f64 {
        self.master.violation.iter().fold(0.0, |most, &violation| violation.max(most))
    }

    /// Does one round of `request`, or all of it if it has no rounds. There is a reply once it is done.
    pub(super) async fn serve(
        &mut self,
        context: &mut Context<'_, '_, '_>,
        node: &Node<'_>,
        bounds: &mut Bounds<'_>,
        request: &Request,
    ) -> Result<Option<Reply>, Stopped> {
        match *request {
            Request::Solve(rounds) => {
                if self.verdict(bounds, &rounds).is_none() {
                    self.run_round(context, node, bounds, rounds.mode).await?;
                }
                return Ok(self.verdict(bounds, &rounds).map(Reply::Solved));
            }
            Request::RoughBound { iterations, share } => {
                let Self { duals, pricing, pool, .. } = self;
                duals.discount(context.formulation.rows(), share);
                let mut cover = 0;
                if pricing.is_tight {
                    cover = pricing
                        .find_cover(context, node, duals.prices, tuning::COVER_NODES.1)
                        .await?;
                }
                let effort = (iterations, cover);
                let bound =
                    pricing.bound_roughly(context, node, pool, duals.prices, effort).await?;
                bounds.raise_root(context, bound, duals.prices);
            }
            Request::QuickBound { gain } => {
                let priced = self.price(context, node, Mode::Checking, gain).await?;
                bounds.raise_root(context, priced.bound, self.duals.prices);
            }
            Request::BreakTies => self.break_ties(context, node, bounds.scale).await?,
        }
        Ok(Some(Reply::Done))
    }

    /// There is none while more rounds are worth running.
    fn verdict(&self, bounds: &Bounds<'_>, rounds: &Rounds) -> Option<Verdict> {
        if bounds.closes(self.state.bound) {
            return Some(Verdict::Closed);
        }
        self.state.has_converged(bounds.target(), &rounds.tolerance).then_some(Verdict::Open)
    }

    async fn run_round(
        &mut self,
        context: &mut Context<'_, '_, '_>,
        node: &Node<'_>,
        bounds: &mut Bounds<'_>,
        mode: Mode,
    ) -> Result<(), Stopped> {
        let mut gain = self.state.predicted_gain;
        if self.pricing.is_tight && mode == Mode::Root {
            let gap = (bounds.target() - bounds.proven()) as f64;
            gain = gain.max(tuning::TIGHT_GAIN * gap.min(self.state.possible_gain));
        }
        // Prices that have been bounded closely before need only the pool's classes.
        let is_first = mode == Mode::Root && self.state.centre_value.is_none();
        let mut known = bounds.root_at(self.duals.centre).filter(|_| is_first);
        let priced = loop {
            let mode = if known.is_some() { Mode::Mixing } else { mode };
            let priced = self.price(context, node, mode, gain).await?;
            let Some(bound) = known.take() else { break priced };
            let gap = (priced.bound - bound) as f64;
            if gap <= tuning::RECALLED_GAP * self.state.predicted_gain {
                break Priced { bound, gap };
            }
        };
        self.end_round(context, node, bounds, mode, priced).await
    }

    /// Takes in the pricing, solves the master for the next prices, and offers its mix.
    #[inline(never)] // Its frame must stay off the stack that the pricer runs on.
    async fn end_round(
        &mut self,
        context: &mut Context<'_, '_, '_>,
        node: &Node<'_>,
        bounds: &mut Bounds<'_>,
        mode: Mode,
        priced: Priced,
    ) -> Result<(), Stopped> {
        if let Some(goal) = self.take_in(context, node, bounds, mode, priced).await? {
            let estimate = self.solve_master(context, node, &goal).await?;
            self.note_estimate(
                &estimate,
                bounds.scale,
                mode,
                self.pricing.guesses(context.formulation, mode),
            );
            if mode != Mode::Sampling {
                rounding::offer_mix(context, node, &mut self.pool, bounds).await?;
            }
        }
        self.state.note_progress(bounds.target());
        Ok(())
    }

    /// Prices the open files at the master's latest prices.
    #[inline(always)] // One frame fewer under the pricer.
    async fn price(
        &mut self,
        context: &mut Context<'_, '_, '_>,
        node: &Node<'_>,
        mode: Mode,
        gain: f64,
    ) -> Result<Priced, Stopped> {
        self.duals.round(context.formulation.rows());
        let prices = &*self.duals.prices;
        if self.pricing.is_tight && (mode.is_estimate() || mode == Mode::Diving) {
            self.pricing.find_cover(context, node, prices, tuning::COVER_NODES.0).await?;
        }
        self.pricing.price(context, node, &mut self.pool, prices, mode, gain).await
    }

    /// Takes in a round's pricing and, unless that closes the node, sets the master its next goal.
    async fn take_in(
        &mut self,
        context: &mut Context<'_, '_, '_>,
        node: &Node<'_>,
        bounds: &mut Bounds<'_>,
        mode: Mode,
        priced: Priced,
    ) -> Result<Option<Goal>, Stopped> {
        let gain = self.take_step(context, bounds, mode, priced);
        if self.state.bound >= bounds.target() {
            return Ok(None);
        }
        let predicted = self.state.predicted_gain;
        if priced.gap > tuning::MAX_PRICING_GAP * predicted {
            self.pricing.deepen(if self.pricing.is_tight { tuning::TIGHT_DEEPENING } else { 2 });
            self.state.end_stall();
        }
        self.state.adapt_step(gain, node.open_files);
        self.master.set_steps(&self.duals, node.room, self.state.proximal_step);

        // A pool that has just mispredicted is not worth solving exactly.
        let error = (predicted - gain).max(0.0);
        let (finest, roughest) = tuning::MASTER_ACCURACY;
        self.set_aside(node, error.max(predicted), context.budget).await?;
        Ok(Some(Goal::Prices {
            guess: error.max(1.0),
            centre_value: self.state.centre_value.unwrap_or(0) - node.settled_cost,
            accuracy: (tuning::ACCURACY_PER_ERROR * error / predicted).clamp(finest, roughest),
        }))
    }

    /// Records the bound, and moves the centre if the prices beat it. Returns what they gained over it.
    fn take_step(
        &mut self,
        context: &mut Context<'_, '_, '_>,
        bounds: &mut Bounds<'_>,
        mode: Mode,
        priced: Priced,
    ) -> f64 {
        let (bound, before) = (priced.bound, self.state.bound);
        let gain = self.state.note_round(priced);
        match mode {
            Mode::Root => bounds.raise_root(context, bound, self.duals.prices),
            // An estimate has no target to measure its progress by.
            Mode::Sampling | Mode::Estimating
                if bound - bound.abs() / tuning::ESTIMATE_PROGRESS > before =>
            {
                self.state.end_stall();
            }
            _ => {}
        }
        if gain.is_none_or(|gain| gain > 0) {
            self.duals.move_centre();
        }
        gain.unwrap_or(0) as f64
    }

    /// Keeps out of the next solve the columns that the mix does not use, and that are too dear for
    /// it to take up for the sake of `gain`. The next round looks at them again.
    async fn set_aside(
        &mut self,
        node: &Node<'_>,
        gain: f64,
        budget: &mut Budget<'_>,
    ) -> Result<(), Stopped> {
        let too_dear = tuning::SET_ASIDE_GAINS * gain / node.open_files as f64;
        for group in node.groups.iter() {
            let active = self.pool.active(group);
            self.pool.activate(group, |pool, column| {
                column < active.end
                    && (pool.reduced_cost[column] <= too_dear
                        || pool.share[column] > tuning::SET_ASIDE_SHARE)
            });
            budget.spend(2 * active.len()).await?;
        }
        Ok(())
    }

    async fn solve_master(
        &mut self,
        context: &mut Context<'_, '_, '_>,
        node: &Node<'_>,
        goal: &Goal,
    ) -> Result<Estimate, Stopped> {
        let mix = &mut Mix {
            formulation: context.formulation,
            groups: &node.groups,
            room: node.room,
            pool: &mut self.pool,
            duals: &mut self.duals,
        };
        self.master.solve(mix, goal, context.budget).await
    }

    /// Works out the predicted and the possible gain from the master's new prices.
    fn note_estimate(&mut self, estimate: &Estimate, scale: Scale, mode: Mode, is_guess: bool) {
        let (mean, violation, state) = (self.duals.mean(), self.violation(), &mut self.state);
        let centre_value = state.centre_value.unwrap_or(0) - estimate.shortfall;
        // The mix bounds what any prices can give. Take the most over those nearby.
        let mut possible = estimate.mix;
        for (&violation, &centre) in self.master.violation.iter().zip(&*self.duals.centre) {
            let radius = tuning::NEARBY * state.proximal_step.min(1.0) * (centre as f64 + mean);
            possible +=
                violation * if violation > 0.0 { radius } else { -radius.min(centre as f64) };
        }
        state.centre_value = Some(centre_value);
        if is_guess {
            // What local search gave was no bound, and better classes take it back.
            state.bound = centre_value;
        }
        state.predicted_gain = estimate.prices.max(1.0);
        state.possible_gain = possible.max(estimate.prices) + (centre_value - state.bound) as f64;
        if scale == Scale::Feasibility && violation < tuning::FEASIBLE_VIOLATION {
            // Reads are free and the mix fits, so no prices can refute it.
            state.possible_gain = 0.0;
        } else if violation > tuning::MAX_VIOLATION && (mode.is_dive() || mode.is_estimate()) {
            // Settling a file by a mix that does not fit is how a dive comes to a dead end.
            state.demand_round();
        }
    }

    #[inline(never)] // Its frame must stay off the stack that rounds run on.
    async fn break_ties(
        &mut self,
        context: &mut Context<'_, '_, '_>,
        node: &Node<'_>,
        scale: Scale,
    ) -> Result<(), Stopped> {
        let (files, magnitude) = (node.open_files as f64, self.duals.magnitude(node.room));
        let cost = match scale {
            Scale::Feasibility => magnitude,
            Scale::Cost { unit, .. } => magnitude.min(self.state.bound.max(unit) as f64),
        };
        // A mix that fits shows which columns are worth keeping. One that does not needs them all.
        let (step, total, guess) = if self.violation() < tuning::MAX_VIOLATION {
            self.keep_used(node, context.budget).await?;
            let total = tuning::PERTURBATION * cost;
            (self.state.proximal_step.max(tuning::FIRST_STEP), total, total)
        } else {
            let total = tuning::UNFIT_PERTURBATION * cost;
            (tuning::MAX_STEP_PER_FILE * files, total, tuning::UNFIT_GAIN * magnitude)
        };
        self.master.set_steps(&self.duals, node.room, step);
        let goal = Goal::Vertex { guess, perturbation: total / files };
        self.solve_master(context, node, &goal).await.map(drop)
    }

    /// Sets aside the columns that the mix has no use for.
    async fn keep_used(&mut self, node: &Node<'_>, budget: &mut Budget<'_>) -> Result<(), Stopped> {
        for group in node.groups.iter() {
            let (active, favourite) = (self.pool.active(group), self.pool.favourite(group));
            self.pool.activate(group, |pool, column| {
                column == favourite
                    || column < active.end && pool.share[column] >= tuning::VERTEX_SHARE
            });
            budget.spend(4 * active.len()).await?;
        }
        Ok(())
    }
}
