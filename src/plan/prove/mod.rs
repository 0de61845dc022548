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
//!
//! Nearly all the time goes to the relaxation. The tree and the dive only steer: they make it a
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
mod pool;
mod pricer;
mod pricing;
mod relaxation;
mod rounding;
mod scale;
mod start;
#[cfg(test)]
mod tests;
mod tree;

use bounds::Bounds;
use convergence::{Tolerance, Verdict};
use dive::Dive;
use node::Node;
pub(super) use pricer::Pricer;
use relaxation::{Relaxation, Reply, Request, Rounds};
use scale::Scale;
use tree::Tree;

use super::formulation::{Formulation, Objective};
use super::improve::Improver;
use super::incumbent::Incumbent;
use super::memory::{Halt, Memory, skip_without_room};
use super::tuning;
use crate::budget::Stopped;
use crate::workspace::{Shelf, Size, Space, Workspace};
use crate::{Budget, Cost};

/// A class's scaled cost is at most this, and so is what it pays in prices.
const MAX_VALUE: i64 = 1 << 60;

/// More than any class is worth.
const NEVER: i64 = 4 * MAX_VALUE;

/// What the exact search shares with the rest of the planner.
pub(super) struct Context<'a, 'w, 'b> {
    pub(super) formulation: &'a Formulation<'a>,
    pub(super) incumbent: &'a mut Incumbent<'w>,
    pub(super) improver: Option<&'a mut Improver<'w>>,
    pub(super) budget: &'a mut Budget<'b>,
}

/// What rounds of column generation are run for. Only the first two give true bounds.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Mode {
    /// A bound on every placement.
    Root,
    /// A bound on those that keep some decisions.
    Branch,
    /// First prices, from a few files that stand for all.
    Sampling,
    /// A placement, with some files settled.
    Diving,
    /// The same, from the columns in the pool alone.
    Mixing,
}

impl Mode {
    fn is_dive(self) -> bool {
        matches!(self, Self::Diving | Self::Mixing)
    }
}

/// The next request to the relaxation, unless the part that steers has come to its end.
type Steering = Result<Option<Request>, Stopped>;

pub(super) struct Prover<'w> {
    bounds: Bounds<'w>,
    node: &'w mut Node<'w>,
    relaxation: &'w mut Relaxation<'w>,
    dive: Dive<'w>,
    tree: Tree<'w>,
}

const _: () = assert!(size_of::<(Prover, Node)>() + Relaxation::SHELF + 32 <= Prover::SHELF);

impl<'w> Prover<'w> {
    /// The bytes of the [`Shelf`] that holds a prover and its larger parts.
    pub(super) const SHELF: usize = 1728;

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
            .and::<u8>(Self::SHELF)
    }

    /// A search within the limits now set. There is none without room for it.
    pub(super) fn on(
        shelf: &'w mut Option<Shelf<'_>>,
        formulation: &Formulation<'_>,
        objective: Objective,
        mut workspace: Workspace<'w>,
        budget: &mut Budget<'_>,
    ) -> Result<Option<&'w mut Self>, Stopped> {
        let Some(shelf) = shelf else { return Ok(None) };
        let memory = &mut Memory { workspace: &mut workspace, budget };
        skip_without_room(
            shelf.space().keep(|space| Self::new(formulation, objective, space, memory)),
        )
    }

    fn new(
        formulation: &Formulation<'_>,
        objective: Objective,
        space: &mut Space<'w>,
        memory: &mut Memory<'_, 'w, '_>,
    ) -> Result<Self, Halt> {
        let (sites, files) = (formulation.sites, formulation.files);
        let spare = (memory.workspace.free() + Self::SHELF)
            .saturating_sub(Self::size(sites, files, 0).bytes());
        let depth =
            (spare / files / Relaxation::column_bytes(sites)).min(Self::depth(sites, files));
        if depth < Self::depth(sites, files) / 2 {
            return Err(Halt::NoRoom);
        }
        let scale = Scale::new(formulation, objective, memory.budget)?;
        Ok(Self {
            node: space.keep(|_| Node::new(formulation, objective, memory))?,
            relaxation: space
                .keep(|space| Relaxation::new(formulation, scale, depth, space, memory))?,
            bounds: Bounds::new(formulation, scale, memory)?,
            dive: Dive::new(formulation, memory)?,
            tree: Tree::new(formulation, memory)?,
        })
    }

    /// Must be called once, before the search is run. It takes up the prices of an `earlier` one.
    pub(super) fn start(
        &mut self,
        context: &mut Context<'_, '_, '_>,
        earlier: Option<&[Cost]>,
    ) -> Result<(), Stopped> {
        let scale = self.bounds.scale;
        start::guess_prices(context, self.node, self.relaxation, scale, earlier)?;
        if scale != Scale::Feasibility && context.formulation.files >= 2 * tuning::SAMPLE_FILES {
            start::price_sample(context, self.node, self.relaxation, &mut self.bounds)?;
            self.dive.schedule_early();
        }
        start::add_incumbent(context, &self.node.groups, &mut self.relaxation.pool, scale)
    }

    /// Starts again with less room in some row, for a plan that costs no more than `cost`, the least.
    pub(super) fn restart(&mut self, formulation: &Formulation<'_>, cost: Cost) {
        self.tree.clear(&mut self.node.groups);
        self.node.reopen(formulation);
        self.bounds.restart(cost);
        self.dive.schedule_at(self.tree.nodes());
        self.relaxation.duals.centre.copy_from_slice(self.bounds.root_prices());
        self.relaxation.restart_near(self.bounds.proven(), self.node, &self.bounds);
    }

    /// Searches on until the tree is done, which it reports, or the step count passes `until`. It can
    /// be called again, and takes up any better plan found in the meantime.
    pub(super) fn run(
        &mut self,
        context: &mut Context<'_, '_, '_>,
        until: u64,
    ) -> Result<bool, Stopped> {
        self.bounds.aim(context.incumbent.cutoff);
        let mut reply = None;
        while let Some(request) = &self.steer(context, reply)? {
            reply = Some(self.relaxation.serve(
                context,
                self.node,
                &mut self.bounds,
                request,
                until,
            )?);
            if reply == Some(Reply::Solved(Verdict::Paused)) {
                self.mend(context)?;
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Goes on from the `reply` to the last request, if any, to the next. There is none at the end.
    #[inline(never)] // Its frame must stay off the stack that the relaxation runs on.
    fn steer(&mut self, context: &mut Context<'_, '_, '_>, reply: Option<Reply>) -> Steering {
        let Some(reply) = reply else { return self.enter(context) };
        if self.dive.is_under_way() {
            let request =
                self.dive.steer(context, self.node, self.relaxation, &mut self.bounds, reply)?;
            return if request.is_some() { Ok(request) } else { self.after_dive(context) };
        }
        match reply {
            Reply::Solved(Verdict::Paused) => self.enter(context),
            Reply::Solved(Verdict::Closed) => self.leave(context),
            Reply::Solved(Verdict::Open) if self.bounds.scale != Scale::Feasibility => {
                Ok(Some(Request::BreakTies))
            }
            Reply::Solved(Verdict::Open) | Reply::TiesBroken => self.go_deeper(context),
        }
    }

    /// Asks for a bound on the present node, or on the next whose decisions fit the rows.
    fn enter(&mut self, context: &mut Context<'_, '_, '_>) -> Steering {
        while !self.bounds.is_proven() {
            if self.node.find_full(context)? {
                let mode = if self.tree.is_at_root() { Mode::Root } else { Mode::Branch };
                return Ok(Some(Request::Solve(Rounds { mode, tolerance: self.tolerance() })));
            } else if !self.backtrack(context) {
                break;
            }
        }
        Ok(None)
    }

    /// Goes on from a node that needs no more search.
    fn leave(&mut self, context: &mut Context<'_, '_, '_>) -> Steering {
        if self.backtrack(context) { self.enter(context) } else { Ok(None) }
    }

    /// Goes to the next node not yet searched, and says whether there is one.
    fn backtrack(&mut self, context: &mut Context<'_, '_, '_>) -> bool {
        let target = self.bounds.target();
        let next = self.tree.backtrack(&mut self.node.groups, &mut self.relaxation.pool, target);
        self.bounds.raise(context, self.tree.open_bound());
        let Some(bound) = next else { return false };
        self.relaxation.restart_near(bound, self.node, &self.bounds);
        true
    }

    /// The root is solved exactly, since a dive from there should land on the optimum. An early dive
    /// does not wait for that.
    fn tolerance(&self) -> Tolerance {
        if !self.tree.is_at_root() {
            return Tolerance::of_gap(tuning::BRANCH_GAP_TOLERANCE);
        }
        let magnitude = self.relaxation.duals.magnitude(self.node.room);
        Tolerance {
            of_gap: tuning::ROOT_GAP_TOLERANCE,
            of_bound: if self.dive.is_early() { tuning::EARLY_DIVE_TOLERANCE } else { 0.0 },
            absolute: tuning::ROOT_TOLERANCE * magnitude.min(self.bounds.target() as f64),
        }
    }

    /// Goes on from a node that prices cannot close: looks for a better plan, or else branches.
    fn go_deeper(&mut self, context: &mut Context<'_, '_, '_>) -> Steering {
        if self.dive.waits_for_fit(self.relaxation.violation()) {
            // Some file lacks the class that would make the mix fit. A round at these prices finds it.
            self.relaxation.state.demand_round();
            return self.enter(context);
        }
        let inherited = self.tree.parent_bound().unwrap_or(self.bounds.proven());
        let bound = inherited.max(self.relaxation.state.bound);
        // The choice is made first, because a dive changes the mix.
        self.tree.choose(context, self.node, &self.relaxation.pool, bound)?;
        if !self.dive.is_due(self.tree.nodes()) {
            return self.branch(context);
        }
        self.dive.prepare(self.node, self.relaxation, &self.bounds, bound);
        self.mend(context)?;
        let request = self.dive.step(context, self.node, self.relaxation, &mut self.bounds)?;
        if request.is_some() { Ok(request) } else { self.after_dive(context) }
    }

    fn after_dive(&mut self, context: &mut Context<'_, '_, '_>) -> Steering {
        if self.dive.finish(context.formulation, self.node, self.relaxation, &self.bounds) {
            return self.enter(context);
        }
        self.dive.schedule_at(tuning::DIVE_BACKOFF * self.tree.nodes() + tuning::DIVE_INTERVAL);
        self.branch(context)
    }

    fn branch(&mut self, context: &mut Context<'_, '_, '_>) -> Steering {
        let Some(bound) = self.tree.branch(&mut self.node.groups, &mut self.relaxation.pool) else {
            return self.leave(context);
        };
        self.relaxation.restart_near(bound, self.node, &self.bounds);
        self.enter(context)
    }

    fn mend(&mut self, context: &mut Context<'_, '_, '_>) -> Result<(), Stopped> {
        let Relaxation { pool, duals, .. } = self.relaxation;
        rounding::mend(context, self.node, pool, duals, &mut self.bounds)
    }

    /// Writes the slot prices that gave the best bound before any branching.
    pub(super) fn write_prices(&self, prices: &mut [Cost]) {
        for (price, &scaled) in prices.iter_mut().zip(self.bounds.root_prices()) {
            *price = self.bounds.scale.round(scaled);
        }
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
