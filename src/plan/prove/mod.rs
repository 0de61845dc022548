//! The exact search: branch and price over classes. `docs/proof.md` tells the whole story.
//!
//! It answers two questions with one method: whether any placement keeps the limits (every read then
//! counts as free), and which placement within them is cheapest.
//!
//! | Part | Owns |
//! | --- | --- |
//! | [`Bounds`] | what is proven and what would be enough, on a [`Scale`] |
//! | [`Node`] | the files still open, the decisions about them, and the room left |
//! | [`Relaxation`] | column generation at a node: the dual prices, the pricer, the pool, the master |
//! | [`Dive`] | the search for a placement below a node, and when it is due |
//! | [`Tree`] | the path of decisions to the node, and the branches left |
//! | [`Opening`] | with many files, the way to a good plan before the first exact round |
//!
//! Nearly all the time goes to the relaxation. The others only steer: they make it a
//! [`Request`], and go on from its [`Reply`]. So all their state is in the [`Prover`], not on the stack.
//!
//! A function that is inlined adds its locals to its caller's frame, under all the caller's other calls.
//! Each `#[inline(never)]` here keeps one such frame out of the deepest chain, which is held to 2 KiB.

mod bounds;
mod convergence;
mod dive;
mod duals;
mod groups;
mod master;
mod matrix;
mod node;
mod opening;
mod pool;
mod pricer;
mod pricing;
mod relaxation;
mod rounding;
mod scale;
mod start;
unit_tests!(
    mod tests;
);
mod tree;

use bounds::Bounds;
use convergence::{Tolerance, Verdict};
use dive::Dive;
use node::Node;
use opening::Opening;
pub(super) use pricer::Pricer;
pub(super) use pricing::is_tight;
use relaxation::{Relaxation, Reply, Request, Rounds};
use scale::Scale;
pub(super) use start::Start;
use tree::Tree;

use super::context::Context;
use super::formulation::Formulation;
use super::incumbent::Cutoff;
use super::memory::{Halt, Memory};
use super::planner;
use super::tuning;
use super::{Space, bisync};
use crate::Cost;
use crate::budget::Stopped;
use crate::workspace::Size;

/// A class's scaled cost is at most this, and so is what it pays in prices.
const MAX_VALUE: i64 = 1 << 60;

/// More than any class is worth.
const NEVER: i64 = 4 * MAX_VALUE;

/// What rounds of column generation are run for. Only the first three give true bounds.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Mode {
    /// A bound on every placement.
    Root,
    /// A bound on those that keep some decisions.
    Branch,
    /// A loose bound on every placement, where the pool's classes are likely to be the best.
    Checking,
    /// Prices near the best, from classes that local search finds.
    Estimating,
    /// The same, from a few files that stand for all.
    Sampling,
    /// A placement, with some files settled.
    Diving,
    /// The same, from the columns in the pool alone.
    Mixing,
}

impl Mode {
    fn is_estimate(self) -> bool {
        matches!(self, Self::Estimating | Self::Sampling)
    }

    fn is_dive(self) -> bool {
        matches!(self, Self::Diving | Self::Mixing)
    }
}

/// The next request to the relaxation, unless the part that steers has come to its end.
type Steering = Result<Option<Request>, Stopped>;

/// What the next step does.
#[derive(Clone, Copy)]
enum Next {
    Serve(Request),
    /// It goes on with the opening, or else enters the present node.
    Resume,
    /// The same, after the caller has had the rounded mix to mend.
    Mend,
    /// It starts a dive, after the same.
    MendThenDive,
    /// It ends a dive that has come to a dead end, after the same.
    MendDeadEnd,
    Finish,
}

/// Where a step has left the search.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Event {
    Working,
    /// Between two rounds that prove, which is the place to let others have a turn.
    Resting,
    /// The trial placement is the rounded mix, which local search may be able to mend.
    Rounded,
    /// No node is left.
    Finished,
}

pub(super) struct Prover<'w> {
    next: Next,
    opening: Option<Opening>,
    /// Whether the first prices are the best for much the same problem, and so as good as a sample's.
    pub(super) is_warm: bool,
    /// About what the best plan costs, scaled. It is no bound.
    estimate: i64,
    bounds: Bounds<'w>,
    node: &'w mut Node<'w>,
    relaxation: &'w mut Relaxation<'w>,
    dive: Dive<'w>,
    tree: Tree<'w>,
}

const _: () = assert!(size_of::<(Prover, Node)>() + Relaxation::SHELF + 32 <= Prover::SHELF);

#[bisync]
impl<'w> Prover<'w> {
    /// The bytes of the shelf that holds a prover and its larger parts.
    pub(super) const SHELF: usize = 2304;

    /// The columns for each file that the search is meant to have. It works with half as many.
    pub(super) const fn depth(sites: usize, files: usize) -> usize {
        tuning::COLUMNS_PER_FILE + tuning::COLUMNS_PER_SITE * sites / files
    }

    pub(super) const fn size(sites: usize, files: usize, depth: usize) -> Size {
        Bounds::size(sites)
            .plus(Node::size(sites, files))
            .plus(Relaxation::size(sites, files, depth))
            .plus(Dive::size(sites))
            .plus(Tree::size(sites, files))
    }

    /// With a pool of `depth` columns for each file. [`Self::start`] must follow.
    pub(super) async fn new(
        formulation: &Formulation<'_>,
        depth: usize,
        space: &mut Space<'w>,
        memory: &mut Memory<'_, 'w, '_>,
    ) -> Result<Self, Halt> {
        Ok(Self {
            next: Next::Finish,
            opening: None,
            is_warm: false,
            estimate: 0,
            node: space.keep(async |_| Node::new(formulation, memory).await).await?,
            relaxation: space
                .keep(async |space| Relaxation::new(formulation, depth, space, memory).await)
                .await?,
            bounds: Bounds::new(formulation, memory).await?,
            dive: Dive::new(formulation, memory).await?,
            tree: Tree::new(formulation, memory).await?,
        })
    }

    /// Starts a search within the limits now set, and forgets any other.
    pub(super) async fn start(
        &mut self,
        context: &mut Context<'_, '_, '_>,
        start: Start<'_, '_>,
    ) -> Result<(), Stopped> {
        let scale = Scale::new(context.formulation, start.objective(), context.budget).await?;
        self.bounds.start(scale);
        self.tree.clear(&mut self.node.groups);
        self.dive.clear();
        self.node.start(context, start.objective()).await?;
        self.relaxation.clear(scale);
        let is_tight = scale != Scale::Feasibility && is_tight(context.formulation);
        self.relaxation.pricing.is_tight = is_tight;
        start::guess_prices(context, self.node, self.relaxation, scale, start).await?;
        let has_opening =
            is_tight || scale != Scale::Feasibility && context.formulation.has_many_files;
        (self.next, self.opening) = (Next::Resume, has_opening.then_some(Opening::FirstBound));
        self.estimate = scale.apply(context.incumbent.score.map_or(0, |score| score.cost));
        start::add_incumbent(context, &self.node.groups, &mut self.relaxation.pool, scale).await
    }

    /// Starts again with less room in some row, for a plan that costs no more than `cost`, the least.
    pub(super) fn restart(&mut self, formulation: &Formulation<'_>, cost: Cost) {
        self.tree.clear(&mut self.node.groups);
        self.dive.clear();
        self.node.reopen(formulation);
        self.bounds.restart(cost);
        self.relaxation.duals.centre.copy_from_slice(self.bounds.root_prices());
        self.relaxation.restart_near(self.bounds.proven(), self.node, &self.bounds);
        (self.next, self.opening) = (Next::Resume, None);
    }

    /// Does one round of column generation, or less. It takes up any plan found since the last step.
    pub(super) async fn step(
        &mut self,
        context: &mut Context<'_, '_, '_>,
    ) -> Result<Event, Stopped> {
        match self.next {
            // A dive sets its own target, and a sample's bound says nothing of any plan.
            Next::Serve(_) if self.dive.is_under_way() => {}
            Next::Serve(Request::Solve(Rounds { mode: Mode::Sampling, .. })) => {
                self.bounds.aim(Cutoff::Any)
            }
            _ => self.bounds.aim(context.incumbent.cutoff),
        }
        let mut reply = Some(Reply::Done);
        if let Next::Serve(request) = &self.next {
            reply = self.relaxation.serve(context, self.node, &mut self.bounds, request).await?;
        }
        if let Some(reply) = reply {
            self.next = self.steer(context, reply).await?;
        }
        Ok(match self.next {
            Next::Serve(Request::Solve(_))
                if self.opening.is_none() && !self.dive.is_under_way() =>
            {
                Event::Resting
            }
            Next::Mend | Next::MendThenDive | Next::MendDeadEnd => {
                if self.write_rounding(context).await? { Event::Rounded } else { Event::Working }
            }
            Next::Finish => Event::Finished,
            _ => Event::Working,
        })
    }

    /// Goes on from the `reply` to the last request, or from a step that made none.
    #[inline(never)] // Its frame must stay off the stack that the relaxation runs on.
    async fn steer(
        &mut self,
        context: &mut Context<'_, '_, '_>,
        reply: Reply,
    ) -> Result<Next, Stopped> {
        self.bounds.aim(context.incumbent.cutoff);
        match (self.next, self.opening) {
            (Next::Finish, _) => Ok(Next::Finish),
            (Next::MendThenDive, _) => self.start_dive(context).await,
            (Next::MendDeadEnd, _) => self.end_dive(context).await,
            _ if self.dive.is_under_way() => {
                let request = self
                    .dive
                    .steer(context, self.node, self.relaxation, &mut self.bounds, reply)
                    .await?;
                self.follow_dive(context, request).await
            }
            // An estimate that reaches the best plan leaves nothing to look for but the proof.
            (_, Some(_)) if reply == Reply::Solved(Verdict::Closed) => {
                self.open(context, Opening::Prove).await
            }
            (_, Some(stage)) if !self.bounds.is_proven() => self.open(context, stage).await,
            (_, Some(_)) => Ok(Next::Finish),
            (Next::Resume | Next::Mend, None) => self.enter(context).await,
            (Next::Serve(_), None) => match reply {
                Reply::Solved(Verdict::Closed) => self.leave(context).await,
                Reply::Solved(Verdict::Open) if self.bounds.scale != Scale::Feasibility => {
                    Ok(Next::Serve(Request::BreakTies))
                }
                Reply::Solved(Verdict::Open) | Reply::Done => self.go_deeper(context).await,
            },
        }
    }

    /// Asks for a bound on the present node, or on the next whose decisions fit the rows.
    async fn enter(&mut self, context: &mut Context<'_, '_, '_>) -> Result<Next, Stopped> {
        while !self.bounds.is_proven() {
            if self.node.find_full(context).await? {
                let mode = if self.tree.is_at_root() { Mode::Root } else { Mode::Branch };
                return Ok(Next::Serve(Request::Solve(Rounds {
                    mode,
                    tolerance: self.tolerance(),
                })));
            } else if !self.backtrack(context) {
                break;
            }
        }
        Ok(Next::Finish)
    }

    /// Goes on from a node that needs no more search.
    async fn leave(&mut self, context: &mut Context<'_, '_, '_>) -> Result<Next, Stopped> {
        if self.backtrack(context) { self.enter(context).await } else { Ok(Next::Finish) }
    }

    /// Goes to the next node not yet searched, and says whether there is one.
    fn backtrack(&mut self, context: &mut Context<'_, '_, '_>) -> bool {
        let target = self.bounds.target();
        let next = self.tree.backtrack(&mut self.node.groups, &mut self.relaxation.pool, target);
        self.bounds.raise(context, self.tree.open_bound());
        let Some(bound) = next else { return false };
        self.relaxation.restart_below(bound, self.node, &self.bounds);
        true
    }

    /// The root is solved exactly, since a dive from there should land on the optimum.
    fn tolerance(&self) -> Tolerance {
        if !self.tree.is_at_root() {
            return Tolerance::of_gap(tuning::BRANCH_GAP_TOLERANCE);
        }
        let magnitude = self.relaxation.duals.magnitude(self.node.room);
        Tolerance {
            of_gap: tuning::ROOT_GAP_TOLERANCE,
            of_bound: 0.0,
            absolute: tuning::ROOT_TOLERANCE * magnitude.min(self.bounds.target() as f64),
        }
    }

    /// Goes on from a node that prices cannot close: looks for a better plan, or else branches.
    #[inline(never)] // Its frame must stay off the stack that a dive runs on.
    async fn go_deeper(&mut self, context: &mut Context<'_, '_, '_>) -> Result<Next, Stopped> {
        let inherited = self.tree.parent_bound().unwrap_or(self.bounds.proven());
        let bound = inherited.max(self.relaxation.state.bound);
        // The choice is made first, because a dive changes the mix.
        self.tree.choose(context, self.node, &self.relaxation.pool, bound).await?;
        if self.tree.nodes() < self.dive.due {
            return self.branch(context).await;
        }
        self.dive.prepare(self.node, self.relaxation, &self.bounds, bound);
        self.estimate = bound;
        Ok(Next::MendThenDive)
    }

    async fn start_dive(&mut self, context: &mut Context<'_, '_, '_>) -> Result<Next, Stopped> {
        let request = self.dive.step(context, self.node, self.relaxation, &mut self.bounds).await?;
        self.follow_dive(context, request).await
    }

    /// Among many files, a dive's last few can find the others' spare copies in their way.
    async fn follow_dive(
        &mut self,
        context: &mut Context<'_, '_, '_>,
        request: Option<Request>,
    ) -> Result<Next, Stopped> {
        let formulation = context.formulation;
        let is_dead_end = (1..formulation.files).contains(&self.node.open_files);
        match request {
            Some(request) => Ok(Next::Serve(request)),
            None if is_dead_end && self.relaxation.pricing.guesses(formulation, Mode::Diving) => {
                Ok(Next::MendDeadEnd)
            }
            None => self.end_dive(context).await,
        }
    }

    async fn end_dive(&mut self, context: &mut Context<'_, '_, '_>) -> Result<Next, Stopped> {
        let again = self.dive.finish(context.formulation, self.node, self.relaxation, &self.bounds);
        if again || self.opening.is_some() {
            return Ok(Next::Resume);
        }
        self.dive.due = tuning::DIVE_BACKOFF * self.tree.nodes() + tuning::DIVE_INTERVAL;
        self.branch(context).await
    }

    async fn branch(&mut self, context: &mut Context<'_, '_, '_>) -> Result<Next, Stopped> {
        let Some(bound) = self.tree.branch(&mut self.node.groups, &mut self.relaxation.pool) else {
            return self.leave(context).await;
        };
        self.relaxation.restart_below(bound, self.node, &self.bounds);
        self.enter(context).await
    }

    /// Makes the rounded mix the trial placement, and says whether there is a mix.
    pub(super) async fn write_rounding(
        &mut self,
        context: &mut Context<'_, '_, '_>,
    ) -> Result<bool, Stopped> {
        rounding::write_whole(context, self.node, &mut self.relaxation.pool).await
    }

    /// Whether the best plan is so near the mix that negotiating from its rounding would gain nothing.
    pub(super) fn is_near(&self) -> bool {
        self.is_within(tuning::MEND_WORTH_PARTS)
    }

    /// Whether the best plan costs at most one of so many `parts` more than the estimate.
    fn is_within(&self, parts: i64) -> bool {
        let estimate = self.estimate.max(self.bounds.proven());
        self.bounds.target() - estimate <= estimate / parts
    }

    /// The mean of the best dual prices so far, in units of cost.
    pub(super) fn mean_price(&self) -> f64 {
        self.relaxation.duals.mean() / self.bounds.scale.apply(1) as f64
    }

    /// Writes those prices, by row.
    pub(super) fn write_duals(&self, duals: &mut [f64]) {
        // A dive's prices are for the few files that it has left.
        if self.dive.is_under_way() {
            return;
        }
        for (dual, &centre) in duals.iter_mut().zip(&*self.relaxation.duals.centre) {
            *dual = centre as f64 / self.bounds.scale.apply(1) as f64;
        }
    }

    pub(super) fn pricer(&mut self) -> &mut Pricer<'w> {
        self.relaxation.pricing.pricer
    }

    /// Writes the slot prices that gave the best bound before any branching.
    pub(super) fn write_prices(&self, prices: &mut [Cost]) {
        self.bounds.write_prices(prices);
    }

    /// Whether it is proven that no placement within the limits passes the incumbent's cutoff.
    pub(super) fn is_proven(&self) -> bool {
        self.bounds.is_proven()
    }

    /// No plan within the limits costs less.
    pub(super) fn bound(&self) -> Cost {
        self.bounds.cost()
    }
}
