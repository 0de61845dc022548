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
use relaxation::{Relaxation, Rounds};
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

/// Where [`Prover::visit`] left the search.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Visit {
    /// At a node that needs work.
    Continued,
    Paused,
    /// No node is left.
    Finished,
}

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
    pub(super) const SHELF: usize = 1664;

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
        while !self.bounds.is_proven() {
            let mode = if self.tree.is_at_root() { Mode::Root } else { Mode::Branch };
            match self.visit(context, mode, until)? {
                Visit::Continued => {}
                Visit::Paused => return Ok(false),
                Visit::Finished => break,
            }
        }
        Ok(true)
    }

    /// Bounds the present node, and then goes below it or on to the next.
    fn visit(
        &mut self,
        context: &mut Context<'_, '_, '_>,
        mode: Mode,
        until: u64,
    ) -> Result<Visit, Stopped> {
        if self.node.find_full(context)? {
            let rounds = &Rounds { mode, tolerance: self.tolerance(), until };
            match self.relaxation.solve(context, self.node, &mut self.bounds, rounds)? {
                Verdict::Paused => {
                    self.mend(context)?;
                    return Ok(Visit::Paused);
                }
                Verdict::Open if self.go_deeper(context)? => return Ok(Visit::Continued),
                Verdict::Open | Verdict::Closed => {}
            }
        }
        let target = self.bounds.target();
        let next = self.tree.backtrack(&mut self.node.groups, &mut self.relaxation.pool, target);
        self.bounds.raise(context, self.tree.open_bound());
        let Some(bound) = next else { return Ok(Visit::Finished) };
        self.relaxation.restart_near(bound, self.node, &self.bounds);
        Ok(Visit::Continued)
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

    /// Goes on from a node that prices cannot close: looks for a better plan, or else branches. Says
    /// whether there is more to do at or below this node.
    fn go_deeper(&mut self, context: &mut Context<'_, '_, '_>) -> Result<bool, Stopped> {
        let inherited = self.tree.parent_bound().unwrap_or(self.bounds.proven());
        let bound = inherited.max(self.relaxation.state.bound);
        if self.bounds.scale != Scale::Feasibility {
            self.relaxation.break_ties(context, self.node, self.bounds.scale)?;
        }
        if self.dive.waits_for_fit(self.relaxation.violation()) {
            // Some file lacks the class that would make the mix fit. A round at these prices finds it.
            self.relaxation.state.demand_round();
            return Ok(true);
        }
        // The choice is made first, because a dive changes the mix.
        self.tree.choose(context, self.node, &self.relaxation.pool, bound)?;
        if self.dive.is_due(self.tree.nodes()) && self.dive_below(context, bound)? {
            return Ok(true);
        }
        let branched = self.tree.branch(&mut self.node.groups, &mut self.relaxation.pool);
        if branched {
            self.relaxation.restart_near(bound, self.node, &self.bounds);
        }
        Ok(branched)
    }

    /// Looks for a better plan below the present node, which has `bound`. Says whether more rounds may
    /// now close the node.
    fn dive_below(
        &mut self,
        context: &mut Context<'_, '_, '_>,
        bound: i64,
    ) -> Result<bool, Stopped> {
        let (target, step) = (self.bounds.target(), self.relaxation.state.proximal_step);
        let early = self.dive.is_early();
        self.mend(context)?;
        self.dive.run(context, self.node, self.relaxation, &mut self.bounds)?;
        let again = early || self.bounds.target() < target;
        if again {
            self.relaxation.restart_near(bound, self.node, &self.bounds);
            self.relaxation.state.proximal_step = step.min(tuning::FIRST_STEP);
        } else {
            self.dive.schedule_at(tuning::DIVE_BACKOFF * self.tree.nodes() + tuning::DIVE_INTERVAL);
        }
        Ok(again)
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
