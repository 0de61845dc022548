//! The stages of the search: any plan, the least stretch, the least objective, and under
//! [`Minimise::Bill`](crate::Minimise) the least latency at that bill.

use core::cell::{Cell, RefCell};

use super::context::Context;
use super::exact::float;
use super::formulation::{Formulation, Goal};
use super::improve::Improver;
use super::incumbent::{Findings, Incumbent};
use super::memory::Memory;
use super::outcome::Witness;
use super::pricer::Pricer;
use super::prove::Prover;
use super::turns::Turns;
use super::{tuning, witness};
use crate::model::random::Random;
use crate::workspace::Size;
use crate::{Error, Input, Ratio, Store, Stretch};

/// A factor so near 1 that no two stretches are as close: their terms have 26 bits.
const JUST_BELOW: (u64, u64) = ((1 << 56) - 1, 1 << 56);

/// What is wanted of a search.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Wanted {
    AnyPlan,
    BestPlan,
}

/// What a search is asked for.
#[derive(Clone, Copy)]
pub(super) struct Request<'a> {
    pub(super) stretch: Stretch,
    pub(super) wanted: Wanted,
    pub(super) gap: Option<Ratio>,
    /// Those of a plan for much the same store. They are only hints.
    pub(super) last_placement: Option<&'a [u8]>,
    pub(super) last_prices: Option<&'a [f64]>,
}

impl Request<'_> {
    pub(super) fn new(stretch: Stretch, wanted: Wanted) -> Result<Self, Error> {
        if matches!(stretch, Stretch::AtMost(ratio) if ratio < Ratio::ONE) {
            return Err(Error::Range(Input::Stretch, 0));
        }
        Ok(Self { stretch, wanted, gap: None, last_placement: None, last_prices: None })
    }
}

/// How a stage ended.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Verdict {
    /// It has what it looked for.
    Settled,
    Refuted(Witness),
    /// Its plan is proven to be within the gap.
    Close,
    /// Its steps or its room ran out.
    Open,
}

struct Search<'a> {
    request: &'a Cell<Request<'a>>,
    /// Until they have been tried.
    last_prices: Option<&'a [f64]>,
    cx: Context<'a>,
    improver: Improver<'a>,
    prover: Prover<'a>,
}

pub(super) const fn size(sites: usize, files: usize, rules: usize) -> Size {
    Formulation::size(sites, files, rules)
        .plus(Incumbent::size(sites, files))
        .plus(Pricer::size(sites))
        .plus(Improver::size(sites, files))
        .plus(Prover::size(sites, files))
}

/// The whole search. It keeps `findings` up to date, and ends with a witness if there is no plan.
pub(super) async fn run<'a>(
    store: &'a Store<'a>,
    request: &'a Cell<Request<'a>>,
    findings: &'a RefCell<Findings<'a>>,
    mut memory: Memory<'a>,
) -> Result<Option<Witness>, Error> {
    let Request { stretch, wanted, last_prices, .. } = request.get();
    let (sites, files, pace) = (store.sites(), store.files(), memory.pace);
    if let Some(witness) = witness::too_little_room(store, pace).await {
        return Ok(Some(witness));
    }
    let form = Formulation::new(store, &mut memory).await?;
    let incumbent = Incumbent::new(&form, findings, &mut memory).await?;
    let pricer = Pricer::new(&form, &mut memory).await?;
    let mut search = Search {
        request,
        last_prices,
        cx: Context { form, incumbent, pricer, random: Random::new(0), pace },
        improver: Improver::new(sites, files, &mut memory).await?,
        prover: Prover::new(sites, files, &mut memory).await?,
    };
    let limit = if let Stretch::AtMost(ratio) = stretch { Some(ratio) } else { None };
    search.cx.form.limit_stretch(limit, pace).await;
    if let Some(current) = store.problem.rules.current.map(|_| 0..files) {
        for file in current {
            let Context { form, incumbent, .. } = &mut search.cx;
            form.current(file).inspect(|class| incumbent.trial[file].copy_from_slice(class));
            pace.spend(8).await;
        }
        search.cx.offer().await;
    }
    search.offer_last().await;
    match search.find_any(search.cx.form.objective(), u64::MAX).await {
        Verdict::Refuted(witness) => return Ok(Some(witness)),
        Verdict::Settled if wanted == Wanted::BestPlan => search.find_best(stretch).await,
        _ => {}
    }
    Ok(None)
}

impl Search<'_> {
    /// Offers the last plan's placement, unless it is today's. One that is no plan is left in the
    /// layout, to be mended.
    async fn offer_last(&mut self) {
        if let Some(placement) = self.request.get().last_placement
            && self.improver.load(&self.cx, placement).await
        {
            self.improver.layout.propose(&mut self.cx).await;
            self.cx.offer().await;
        }
    }

    async fn find_best(&mut self, stretch: Stretch) {
        let mut read_bound = 0;
        for file in 0..self.cx.form.files {
            read_bound += self.cx.form.least_read_cost(file);
            self.cx.pace.spend(4 * self.cx.form.sites).await;
        }
        self.cx.incumbent.findings.borrow_mut().read_bound = read_bound;
        if stretch == Stretch::Least && !self.least_stretch().await {
            return;
        }
        self.cx.incumbent.findings.borrow_mut().limits_are_final = true;
        let objective = self.cx.form.objective();
        let verdict = self.minimise(objective, u64::MAX).await;
        if objective == Goal::Bill && verdict != Verdict::Open {
            self.cx.form.rows.limit_bill(self.cx.incumbent.cutoff(Goal::Bill));
            self.improver.prices.fill(0.0);
            // The gap is the bill's, so it leaves the latency no more than one pass.
            if self.request.get().gap.is_some() {
                self.improver.top_up(&mut self.cx, Goal::Latency).await;
            } else {
                self.minimise(Goal::Latency, u64::MAX).await;
            }
        }
    }

    /// Bisects the stretch, and sets the limits from the least. While a ratio is undecided, that takes
    /// turns with the objective, each longer than the last. Says whether the least is proven.
    async fn least_stretch(&mut self) -> bool {
        let (pace, leeway) = (self.cx.pace, self.cx.form.store.terms.leeway);
        let leeway = (leeway.numerator().into(), leeway.denominator().into());
        let objective = self.cx.form.objective();
        let Some(mut achieved) = self.cx.incumbent.score.map(|score| score.stretch) else {
            return false;
        };
        let (mut least, mut turn) = (Ratio::ONE, tuning::FIRST_TURN.max(2 * pace.steps()));
        // The ratios below this have been tried, and found too tight or too hard.
        // The last plan's stretch is likely to be the least still, so one try may refute them all.
        let (first, has_last) = (achieved, self.request.get().last_placement.is_some());
        let mut low = if has_last { achieved } else { least };
        loop {
            while least < achieved {
                // Short tries narrow the range. A long one at its top may refute all the rest.
                let is_last = low >= achieved;
                let ratio = match low {
                    _ if is_last => {
                        self.cx.form.stretches_round(achieved, JUST_BELOW, pace).await.0
                    }
                    Ratio::ONE => low,
                    _ => self.between(low, achieved).await,
                };
                self.cx.form.limit_stretch(Some(ratio), pace).await;
                self.cx.incumbent.score = None;
                // The floors are often met, and then the plan is worth making well.
                let guide = if ratio == Ratio::ONE { objective } else { Goal::Any };
                let steps = if is_last { turn } else { turn / tuning::SHORT_PARTS };
                let verdict = self.find_any(guide, steps).await;
                if let Some(score) = self.cx.incumbent.score {
                    achieved = score.stretch;
                    if guide == Goal::Any {
                        self.improver.top_up(&mut self.cx, objective).await;
                    }
                    low = if is_last { least } else { low };
                    continue;
                }
                low = self.cx.form.stretches_round(ratio, (1, 1), pace).await.1.unwrap_or(achieved);
                match verdict {
                    Verdict::Open if is_last => break,
                    Verdict::Open => {}
                    _ => least = low,
                }
                self.cx.incumbent.findings.borrow_mut().stretch_bound = Some(least);
            }
            let (allowed, _) = self.cx.form.stretches_round(achieved, leeway, pace).await;
            self.cx.form.limit_stretch(Some(allowed), pace).await;
            self.cx.incumbent.review(&self.cx.form, pace).await;
            if achieved < first && first <= allowed {
                self.offer_last().await;
            }
            if least == achieved {
                return true;
            }
            self.minimise(objective, 2 * turn).await;
            achieved =
                self.cx.incumbent.score.map_or(achieved, |score| score.stretch.min(achieved));
            let Some(longer) = turn.checked_mul(8) else { return false };
            turn = longer / 2;
        }
    }

    /// A stretch that a plan can have, from `low` up to but not including `high`, near their middle.
    async fn between(&self, low: Ratio, high: Ratio) -> Ratio {
        const PARTS: u64 = 1 << 16;
        let factor = libm::sqrt(f64::from(high) / f64::from(low)) * PARTS as f64;
        let factor = ((factor as u64).max(PARTS), PARTS);
        let (middle, _) = self.cx.form.stretches_round(low, factor, self.cx.pace).await;
        if middle < high { middle } else { low }
    }

    /// Looks for any plan within the limits, with an eye to `goal`. Once the quick ways have failed, it
    /// goes on for about `steps`, or as long as they took.
    async fn find_any(&mut self, goal: Goal, steps: u64) -> Verdict {
        let Self { cx, improver, prover, .. } = self;
        let start = cx.pace.steps();
        if cx.incumbent.score.is_some() {
            return Verdict::Settled;
        }
        if let Err(file) = improver.layout.adopt(cx, goal).await {
            return Verdict::Refuted(Witness::File(file as u32));
        }
        improver.prices.fill(0.0);
        improver.negotiate(cx, tuning::FIRST_SWEEPS).await;
        improver.settle(cx).await;
        if cx.incumbent.score.is_none() {
            prover.begin(cx, Goal::Any, &improver.layout.classes, improver.prices).await;
        }
        let end = cx.pace.steps().saturating_add(steps.max(cx.pace.steps() - start));
        let mut turns = Turns::new(cx);
        while cx.incumbent.score.is_none() {
            if cx.pace.steps() > end {
                return Verdict::Open;
            }
            if !prover.advance(cx).await && cx.incumbent.score.is_none() {
                return if prover.has_proof(cx) {
                    Verdict::Refuted(Witness::Search)
                } else {
                    Verdict::Open
                };
            }
            if let Some(length) = turns.take(cx).filter(|_| cx.incumbent.score.is_none()) {
                prover.round(cx, &mut improver.layout.classes).await;
                _ = improver.layout.adopt(cx, goal).await;
                improver.settle(cx).await;
                if cx.incumbent.score.is_none() {
                    improver.anneal(cx, None, length).await;
                }
                turns.end(cx, false);
            }
        }
        Verdict::Settled
    }

    /// Makes `goal` least within the limits, for about `steps`. There is a plan to start from.
    async fn minimise(&mut self, goal: Goal, steps: u64) -> Verdict {
        let Self { request, last_prices, cx, improver, prover } = self;
        let is_close =
            |cx: &Context<'_>| cx.incumbent.findings.borrow().is_within(request.get().gap);
        let start = cx.pace.steps();
        if cx.incumbent.cutoff(goal).is_none_or(|cost| cost == 0) {
            return Verdict::Settled;
        }
        if is_close(cx) {
            return Verdict::Close;
        }
        if let Some(prices) = last_prices.take().filter(|_| goal == cx.form.objective()) {
            bound_at(prices, cx, improver, prover).await;
            if prover.has_proof(cx) {
                return Verdict::Settled;
            } else if is_close(cx) {
                return Verdict::Close;
            }
        }
        improver.take_up_best(cx, goal).await;
        let has_many_files = cx.form.files > tuning::ANNEALER_FILES;
        let sweeps = if has_many_files { tuning::SWEEPS_OF_MANY_FILES } else { tuning::SWEEPS };
        improver.negotiate(cx, sweeps).await;
        prover.begin(cx, goal, &improver.layout.classes, improver.prices).await;
        improver.settle(cx).await;
        let mut turns = Turns::new(cx);
        while !is_close(cx) {
            let has_more = prover.advance(cx).await;
            if goal == cx.form.objective() {
                keep_bound(cx, prover);
            }
            if !has_more || cx.pace.steps() - start > steps {
                return if prover.has_proof(cx) { Verdict::Settled } else { Verdict::Open };
            }
            let Some(length) = turns.take(cx).filter(|_| !is_close(cx)) else { continue };
            let before = cx.incumbent.cutoff(goal);
            if prover.prices.iter().any(|&price| price > 0.0) {
                improver.prices.copy_from_slice(prover.prices);
            }
            prover.round(cx, &mut improver.layout.classes).await;
            _ = improver.layout.adopt(cx, goal).await;
            improver.settle(cx).await;
            if !has_many_files && !is_close(cx) {
                if turns.count.is_multiple_of(2) {
                    improver.take_up_best(cx, goal).await;
                }
                let cutoff = cx.incumbent.cutoff(goal).unwrap_or(0);
                improver.anneal(cx, Some(float(cutoff - prover.bound(cx))), length).await;
            }
            if goal == Goal::Bill && (turns.count == 1 || cx.incumbent.cutoff(goal) < before) {
                let old = cx.form.rows.limit_bill(cx.incumbent.cutoff(goal));
                improver.top_up(cx, Goal::Latency).await;
                cx.form.rows.limit_bill(old);
            }
            turns.end(cx, cx.incumbent.cutoff(goal) < before);
        }
        Verdict::Close
    }
}

/// Bounds the objective in one round at the sites' `prices`, which may be any numbers. They become the
/// estimates, unless that shows them to be far off.
async fn bound_at(
    prices: &[f64],
    cx: &mut Context<'_>,
    improver: &mut Improver<'_>,
    prover: &mut Prover<'_>,
) {
    let goal = cx.form.objective();
    let cost = float(cx.incumbent.cutoff(goal).unwrap_or(0));
    for (estimate, &price) in improver.prices.iter_mut().zip(prices) {
        *estimate = if price > 0.0 { price.min(cost) } else { 0.0 };
    }
    cx.incumbent.recall(&mut improver.layout.classes, cx.pace).await;
    prover.begin(cx, goal, &improver.layout.classes, improver.prices).await;
    prover.bound_at_estimates(cx).await;
    keep_bound(cx, prover);
    if float(prover.bound(cx)) < cost * tuning::LEAST_HINTED_BOUND {
        improver.prices.fill(0.0);
    }
}

fn keep_bound(cx: &Context<'_>, prover: &Prover<'_>) {
    let mut findings = cx.incumbent.findings.borrow_mut();
    if prover.bound(cx) > findings.bound {
        findings.bound = prover.bound(cx);
        findings.prices.copy_from_slice(&prover.prices[..cx.form.sites]);
    }
}
