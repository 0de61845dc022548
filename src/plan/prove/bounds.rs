//! What the search has proven, and what it has to prove. All bounds here are scaled.

use super::planner::bisync;
use super::planner::formulation::{Formulation, Rows};
use super::planner::incumbent::Cutoff;
use super::planner::memory::{Halt, Memory};
use super::scale::Scale;
use super::{Context, NEVER};
use crate::Cost;
use crate::workspace::Size;

pub(super) struct Bounds<'w> {
    pub(super) scale: Scale,
    target: i64,
    proven: i64,
    /// The best bound before any branching, and by row the dual prices that gave it.
    root: i64,
    root_prices: &'w mut [i64],
    /// Whether the bounds are on the least cost of the problem as it was given.
    is_on_cost: bool,
}

#[bisync]
impl<'w> Bounds<'w> {
    pub(super) const fn size(sites: usize) -> Size {
        Size::ZERO.and::<i64>(Rows::most(sites))
    }

    pub(super) async fn new(
        formulation: &Formulation<'_>,
        memory: &mut Memory<'_, 'w, '_>,
    ) -> Result<Self, Halt> {
        let root_prices = memory.take(formulation.rows().count()).await?;
        Ok(Self {
            scale: Scale::Feasibility,
            target: 0,
            proven: 0,
            root: -NEVER,
            root_prices,
            is_on_cost: false,
        })
    }

    /// Starts a search on `scale`, with nothing proven.
    pub(super) fn start(&mut self, scale: Scale) {
        (self.scale, self.target, self.proven, self.root) =
            (scale, scale.target(Cutoff::Any), 0, -NEVER);
        self.root_prices.fill(0);
        self.is_on_cost = scale != Scale::Feasibility;
    }

    /// The least bound that closes a node: it then has no placement that is still sought.
    pub(super) fn target(&self) -> i64 {
        self.target
    }

    /// No plan has a lower cost, unless this is past the target.
    pub(super) fn proven(&self) -> i64 {
        self.proven
    }

    pub(super) fn root_prices(&self) -> &[i64] {
        self.root_prices
    }

    /// The best bound before any branching, if it came from these `prices`.
    pub(super) fn root_at(&self, prices: &[i64]) -> Option<i64> {
        (self.is_on_cost && self.root > -NEVER && prices == self.root_prices).then_some(self.root)
    }

    /// Writes the slots' among those, in units of cost.
    pub(super) fn write_prices(&self, prices: &mut [Cost]) {
        for (price, &scaled) in prices.iter_mut().zip(&*self.root_prices) {
            *price = self.scale.round(scaled);
        }
    }

    pub(super) fn is_proven(&self) -> bool {
        self.closes(self.proven)
    }

    /// Whether a node with this bound needs no more search.
    pub(super) fn closes(&self, bound: i64) -> bool {
        bound.max(self.proven) >= self.target
    }

    /// No plan within the limits costs less.
    pub(super) fn cost(&self) -> Cost {
        self.scale.least_cost(self.proven.min(self.target))
    }

    /// Sets the target from the incumbent's cutoff.
    pub(super) fn aim(&mut self, cutoff: Cutoff) {
        self.target = self.scale.target(cutoff);
    }

    /// Lowers the target until the next [`Self::aim`]. Nothing can be proven meanwhile.
    pub(super) fn aim_below(&mut self, target: i64) {
        self.target = self.target.min(target);
    }

    /// Starts a search for another plan of `cost`, which is proven least.
    pub(super) fn restart(&mut self, cost: Cost) {
        self.proven = self.scale.apply(cost);
        (self.target, self.is_on_cost) = (self.proven + 1, false);
    }

    /// Takes in that no plan below the target costs less than `bound`, and reports the progress.
    pub(super) fn raise(&mut self, context: &mut Context<'_, '_, '_>, bound: i64) {
        self.proven = self.proven.max(bound);
        if self.is_on_cost {
            context.budget.show_prices(self.cost(), |prices| self.write_prices(prices));
        }
        if let Some(score) = context.incumbent.score {
            let progress = &mut context.budget.progress;
            progress.bound = progress.bound.max(self.cost().min(score.cost));
        }
    }

    /// Takes in that `prices` give `bound` with no decision made.
    pub(super) fn raise_root(
        &mut self,
        context: &mut Context<'_, '_, '_>,
        bound: i64,
        prices: &[i64],
    ) {
        if bound > self.root {
            self.root = bound;
            self.root_prices.copy_from_slice(prices);
            self.raise(context, bound);
        }
    }
}
