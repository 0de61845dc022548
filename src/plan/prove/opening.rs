//! The way to a good plan and a first bound where files are many, and exact rounds slow.
//!
//! Rounds that price by local search bring the master near its best prices, on a sample first if the
//! files are thousands. Their mix is rounded, and a dive follows if that leaves much to gain. On many
//! sites, a rough bound comes before and after, since the first exact round is far off.
//! Tight limits on many sites make exact rounds slow even for a few files, and get an opening too.

use super::convergence::Tolerance;
use super::groups::{Cursor, Groups};
use super::planner::bisync;
use super::relaxation::{Request, Rounds};
use super::{Context, Mode, Next, Prover};
use crate::budget::Stopped;
use crate::plan::tuning::{self, SAMPLE_FILES};

/// What the opening does next.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Opening {
    FirstBound,
    Sample,
    Reopen,
    Estimate,
    /// Under tight limits, the second bound comes in the midst of the estimate.
    EarlyBound,
    EstimateOn,
    /// With so many more tries at a mix that fits.
    BreakTies {
        tries: u32,
    },
    Round {
        tries: u32,
    },
    SecondBound,
    Dive,
    Prove,
}

#[bisync]
impl Prover<'_> {
    /// Goes on with the opening, from `stage`.
    pub(super) async fn open(
        &mut self,
        context: &mut Context<'_, '_, '_>,
        stage: Opening,
    ) -> Result<Next, Stopped> {
        let formulation = context.formulation;
        let is_sampled = formulation.files >= 2 * SAMPLE_FILES;
        let has_prices = is_sampled || self.is_warm;
        // Where limits leave no slot to spare, only a dive finds a plan soon. On many sites it is slow.
        let dives_first = formulation.has_limits() && !formulation.has_many_sites;
        // The pricer is slow on many sites, and on thousands of files that must have several copies.
        let is_slow =
            formulation.has_many_sites || is_sampled && formulation.copies() > 1 && !dives_first;
        let is_wide =
            self.bounds.target() - self.bounds.proven() > self.estimate / tuning::WIDE_ROUGH_PARTS;
        let is_tight = self.relaxation.pricing.is_tight;
        let bound = |(iterations, share), is_wanted| match is_wanted {
            true => Next::Serve(Request::RoughBound { iterations, share }),
            false => Next::Resume,
        };
        let (following, next) = match stage {
            Opening::FirstBound if self.is_warm && !is_tight => {
                if !formulation.has_many_sites {
                    self.relaxation.pricing.deepen(tuning::NODES_AFTER_OPENING);
                }
                let gain = formulation.by_sites(tuning::QUICK_GAIN) * self.estimate as f64;
                (Opening::Sample, Next::Serve(Request::QuickBound { gain }))
            }
            Opening::FirstBound => (Opening::Sample, bound(tuning::FIRST_ROUGH_BOUND, is_slow)),
            Opening::Sample if is_sampled && !self.is_warm => {
                choose_sample(context, &mut self.node.groups).await?;
                let rounds = formulation.by_sites(tuning::ESTIMATE_ROUNDS);
                (Opening::Reopen, self.estimate_prices(Mode::Sampling, rounds))
            }
            Opening::Sample | Opening::Reopen => {
                self.node.reopen(formulation);
                (Opening::Estimate, Next::Resume)
            }
            // Among thousands of files an exact round takes little longer than the master does. It gives
            // a bound, and the rare classes that tight limits ask for.
            Opening::Estimate if has_prices && !is_slow => {
                self.relaxation.pricing.deepen(tuning::NODES_AFTER_OPENING);
                (
                    Opening::BreakTies { tries: tuning::FIT_TRIES },
                    self.estimate_prices(Mode::Root, 1),
                )
            }
            Opening::Estimate => {
                let rounds = if has_prices {
                    tuning::ROUNDS_AFTER_SAMPLE
                } else if is_tight {
                    tuning::TIGHT_ROUNDS.0
                } else {
                    formulation.by_sites(tuning::ESTIMATE_ROUNDS)
                };
                let following =
                    if is_tight { Opening::EarlyBound } else { Opening::BreakTies { tries: 0 } };
                (following, self.estimate_prices(Mode::Estimating, rounds))
            }
            Opening::EarlyBound => {
                (Opening::EstimateOn, bound(tuning::SECOND_ROUGH_BOUND, is_wide))
            }
            Opening::EstimateOn => {
                let step = self.relaxation.state.proximal_step;
                let rounds =
                    if has_prices { tuning::ROUNDS_AFTER_SAMPLE } else { tuning::TIGHT_ROUNDS.1 };
                let next = self.estimate_prices(Mode::Estimating, rounds);
                self.relaxation.state.proximal_step = step;
                (Opening::BreakTies { tries: 0 }, next)
            }
            Opening::BreakTies { tries } => {
                (Opening::Round { tries }, Next::Serve(Request::BreakTies))
            }
            // Some file lacks the class that would make the mix fit. A round at these prices finds it.
            Opening::Round { tries: tries @ 1.. }
                if self.relaxation.violation() > tuning::FIT_VIOLATION =>
            {
                self.relaxation.state.demand_round();
                self.relaxation.state.rounds_left = 1;
                let rounds = Rounds { mode: Mode::Root, tolerance: Tolerance::of_gap(0.0) };
                (Opening::BreakTies { tries: tries - 1 }, Next::Serve(Request::Solve(rounds)))
            }
            Opening::Round { .. } => {
                self.estimate = self.relaxation.state.bound;
                (Opening::SecondBound, if dives_first { Next::Resume } else { Next::Mend })
            }
            Opening::SecondBound => (
                Opening::Dive,
                bound(
                    tuning::SECOND_ROUGH_BOUND,
                    formulation.has_many_sites && is_wide && !is_tight,
                ),
            ),
            Opening::Dive
                if is_tight || !self.is_within(formulation.by_sites(tuning::DIVE_WORTH_PARTS)) =>
            {
                self.dive.prepare(self.node, self.relaxation, &self.bounds, self.estimate);
                self.opening = Some(Opening::Prove);
                return self.start_dive(context).await;
            }
            Opening::Dive | Opening::Prove => {
                if is_tight || !formulation.has_many_sites {
                    self.relaxation.pricing.deepen(tuning::NODES_AFTER_OPENING);
                }
                self.node.reopen(formulation);
                self.restart_close();
                self.opening = None;
                return Ok(Next::Resume);
            }
        };
        self.opening = Some(following);
        Ok(next)
    }

    fn estimate_prices(&mut self, mode: Mode, rounds: u32) -> Next {
        self.restart_close();
        self.relaxation.state.rounds_left = rounds;
        let absolute = self.bounds.scale.unit() as f64;
        let tolerance =
            Tolerance { of_gap: f64::MAX, of_bound: tuning::ESTIMATE_TOLERANCE, absolute };
        Next::Serve(Request::Solve(Rounds { mode, tolerance }))
    }

    /// Starts the relaxation again at prices that are near the best.
    fn restart_close(&mut self) {
        let magnitude = self.relaxation.duals.magnitude(self.node.room);
        let cost = (self.estimate as f64).max(1.0);
        self.relaxation.restart(tuning::OPENING_GAIN * cost + 1.0);
        self.relaxation.state.proximal_step =
            (tuning::OPENING_STEP * cost / magnitude).min(tuning::FIRST_STEP);
    }
}

/// Lets some groups stand for the files before them, and leaves the others with no open file.
#[bisync]
async fn choose_sample(
    context: &mut Context<'_, '_, '_>,
    groups: &mut Groups<'_>,
) -> Result<(), Stopped> {
    let (formulation, mut cursor, mut skipped) = (context.formulation, Cursor::default(), 0);
    while let Some(group) = cursor.next(groups) {
        let asked = formulation.demand(groups.file(group));
        let last = groups.end(group) == formulation.files;
        // A file in high demand is like no other, and stands for itself.
        if last || asked <= formulation.problem.weight() / (2 * SAMPLE_FILES as u64) {
            skipped += groups.open[group];
            let stands = last || skipped as usize >= formulation.files / SAMPLE_FILES;
            groups.open[group] = if stands { core::mem::take(&mut skipped) } else { 0 };
        }
        context.budget.spend(2 * formulation.sites).await?;
    }
    groups.skip_settled();
    Ok(())
}
