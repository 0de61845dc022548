//! [Negotiation](crate::plan::improve::Negotiation) at its plainest, and in whole numbers.
//!
//! In a *sweep* each file in turn takes the best class that local search finds, at each row's dual price
//! plus a penalty that rises with the row's excess. After the sweep the dual prices take in the penalties.
//! These soften whenever the placement fits, and harden again while it does not, so it keeps to the edge of
//! the limits, where the best plans are.

use super::{scale, tuning};
use crate::Progress;
use crate::budget::Stopped;
use crate::model::random::Random;
use crate::plan::construct::Builder;
use crate::plan::context::Context;
use crate::plan::formulation::{Formulation, Rows, excess, within_limits};
use crate::plan::incumbent::Incumbent;
use crate::plan::memory::{Halt, Memory};
use crate::plan::neighbourhood::max_price;
use crate::workspace::Size;

/// What became of the trial after a sweep.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Status {
    Overfull,
    /// It is a plan, but no better than the best.
    Refused,
    Kept,
}

/// Prices are in units of scaled cost.
pub(super) struct Negotiation<'w> {
    /// By row: its dual price, and what half a unit of excess adds to that.
    duals: &'w mut [i64],
    penalties: &'w mut [i64],
    /// No row is dearer. A copy pays for two at most.
    most: i64,
    scale: u32,
    /// The mean cost of a slot.
    slot_cost: u64,
    /// A row that is full twice over costs more by so many parts of that and its dual price together.
    stiffness: u32,
    random: Random,
}

impl<'w> Negotiation<'w> {
    pub(super) const fn size(sites: usize) -> Size {
        Size::ZERO.and::<i64>(2 * Rows::most(sites))
    }

    pub(super) fn new(
        formulation: &Formulation<'_>,
        memory: &mut Memory<'_, 'w, '_>,
    ) -> Result<Self, Halt> {
        let rows = formulation.rows().count();
        Ok(Self {
            duals: memory.take(rows)?,
            penalties: memory.take(rows)?,
            most: max_price(formulation) / 2,
            scale: scale(formulation),
            slot_cost: 0,
            stiffness: 0,
            random: Random::new(1),
        })
    }

    /// Starts a run from the best plan, or without one from the trial placement, whatever it holds.
    pub(super) fn start(&mut self, context: &mut Context<'_, '_, '_>) {
        context.take_up_incumbent();
        let Progress { cost, bound, .. } = context.budget.progress;
        self.slot_cost = (cost.unwrap_or(bound) << self.scale) / context.formulation.slots();
        self.stiffness = tuning::MOST_STIFFNESS;
        self.duals.fill(0);
    }

    /// Makes one sweep, and offers the trial if it then fits, or the flow can pass on a `small_excess`.
    pub(super) fn step(
        &mut self,
        context: &mut Context<'_, '_, '_>,
        builder: &mut Builder<'_>,
        small_excess: u64,
    ) -> Result<Status, Stopped> {
        context.count_room()?;
        self.sweep(context, builder)?;
        let is_near = excess(context.incumbent.room) <= small_excess;
        let is_kept = is_near && builder.finish(context)?;
        if !within_limits(context.incumbent.room) {
            self.stiffness = (self.stiffness + self.stiffness / tuning::HARDENING_PARTS)
                .min(tuning::MOST_STIFFNESS);
            return Ok(Status::Overfull);
        }
        self.stiffness = (self.stiffness / 2).max(tuning::LEAST_STIFFNESS);
        if !is_kept {
            return Ok(Status::Refused);
        }
        context.take_up_incumbent();
        Ok(Status::Kept)
    }

    /// The price of `row` at an excess of so many `halves`.
    fn price(&self, row: usize, halves: i64) -> i64 {
        let penalty = self.penalties[row].saturating_mul(halves).min(self.most);
        (self.duals[row] + penalty).clamp(0, self.most)
    }

    #[inline(never)] // Its frame must stay off the stack that the flow runs on.
    fn sweep(
        &mut self,
        context: &mut Context<'_, '_, '_>,
        builder: &mut Builder<'_>,
    ) -> Result<(), Stopped> {
        let Context { formulation, incumbent: Incumbent { trial, room, .. }, budget } = context;
        formulation.rows().write_limits(self.penalties);
        for (penalty, &dual) in self.penalties.iter_mut().zip(&*self.duals) {
            let parts = 2 * u64::from(tuning::STIFFNESS_PARTS) * (*penalty).max(1) as u64;
            let part = (self.slot_cost + dual as u64) / parts + 1;
            *penalty = (part * u64::from(self.stiffness)) as i64;
        }
        let start = self.random.below(formulation.files);
        for turn in 0..formulation.files {
            let rank = (start + turn) % formulation.files;
            let file = builder.by_demand[rank] as usize;
            let usage = formulation.rows().usage(file);
            let lender = builder.lender(rank, &mut self.random);
            let neighbourhood = &mut builder.neighbourhood;
            usage.release(&trial[file], room);
            // A copy pays the mean of the prices with it and without.
            usage.write_copy_prices(|row| self.price(row, 1 - 2 * room[row]), neighbourhood.price);
            budget.spend(4 * formulation.sites)?;
            neighbourhood.load(formulation, file, &trial[file], 1 << self.scale, budget)?;
            neighbourhood.explore(
                formulation,
                trial,
                Some(lender),
                Some(&mut self.random),
                budget,
            )?;
            usage.take(&trial[file], 1, room);
        }
        for (row, &room) in room.iter().enumerate() {
            self.duals[row] = self.price(row, -2 * room);
        }
        Ok(())
    }
}
