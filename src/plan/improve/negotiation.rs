//! Files negotiate for slots: the method of multipliers, with one file changing at a time.
//!
//! Every class stays valid, and rows may overfill. In a *sweep* each file in turn takes the best class
//! that local search finds at the present prices: a row's dual price, plus a penalty that rises with
//! its excess. After the sweep, the dual prices take in the penalties. Because a file sees at once what
//! the last one took, files that are nearly alike spread out, where prices alone would herd them.
//!
//! The penalties first soften, so that the placement nears the best mix. In the *quench* they harden
//! until it fits.

use super::Status;
use super::planner::bisync;
use super::planner::construct::Builder;
use super::planner::context::Context;
use super::planner::formulation::{Formulation, Rows, excess, within_limits};
use super::planner::incumbent::Incumbent;
use super::planner::memory::{Halt, Memory};
use super::planner::neighbourhood::max_price;
use crate::Cost;
use crate::budget::Stopped;
use crate::model::random::Random;
use crate::plan::tuning;
use crate::workspace::Size;

pub(in crate::plan) struct Negotiation<'w> {
    /// By row, in units of cost: the best dual prices known. Others may improve them between runs.
    pub(in crate::plan) duals: &'w mut [f64],
    /// By row: what each unit of excess adds to the price, and what the quench has added for good.
    terms: &'w mut [[f32; 2]],
    random: Random,
    schedule: Schedule,
    /// The sweeps of this run so far.
    sweep: u32,
    /// A row that is full twice over costs this much more.
    stiffness: f64,
    /// The mean cost of a slot, which is the measure of prices.
    slot_cost: f64,
    /// The excess at which an impatient quench gives up.
    tolerated: f32,
}

/// How hard a run tries.
#[derive(Clone, Copy, Default)]
pub(in crate::plan) struct Schedule {
    /// The sweeps with softening penalties. Without any, the dual prices are taken to be right.
    pub(in crate::plan) sweeps: u32,
    /// The most sweeps of the quench.
    pub(in crate::plan) quench: u32,
    /// Whether it gives up once the quench falls behind, as it does where the prices are far off.
    pub(in crate::plan) is_impatient: bool,
    /// Whether a file also searches from the class of another, and from its own with a part redrawn.
    /// Under limits the quench borrows in any case.
    pub(in crate::plan) borrows: bool,
    pub(in crate::plan) kicks: bool,
}

#[bisync]
impl<'w> Negotiation<'w> {
    pub(in crate::plan) const fn size(sites: usize) -> Size {
        Size::ZERO.and::<f64>(Rows::most(sites)).and::<[f32; 2]>(Rows::most(sites))
    }

    pub(in crate::plan) async fn new(
        formulation: &Formulation<'_>,
        memory: &mut Memory<'_, 'w, '_>,
    ) -> Result<Self, Halt> {
        let rows = formulation.rows().count();
        Ok(Self {
            duals: memory.take(rows).await?,
            terms: memory.take(rows).await?,
            random: Random::new(1),
            schedule: Schedule::default(),
            sweep: 0,
            stiffness: 0.0,
            slot_cost: 0.0,
            tolerated: 0.0,
        })
    }

    /// Starts a run from the trial placement, whatever it holds. Plans cost about `cost`.
    pub(in crate::plan) fn start(
        &mut self,
        formulation: &Formulation<'_>,
        schedule: Schedule,
        cost: Cost,
    ) {
        self.slot_cost = (cost as f64 / formulation.slots() as f64).max(1.0);
        let stiffness = match schedule.sweeps {
            0 => tuning::LAST_STIFFNESS,
            _ => tuning::FIRST_STIFFNESS,
        };
        (self.schedule, self.sweep, self.stiffness) = (schedule, 0, stiffness * self.slot_cost);
        self.terms.fill([0.0; 2]);
    }

    /// Makes one sweep, and at the end offers the placement.
    pub(in crate::plan) async fn step(
        &mut self,
        context: &mut Context<'_, '_, '_>,
        builder: &mut Builder<'_>,
    ) -> Result<Status, Stopped> {
        let formulation = context.formulation;
        formulation.rows().write_limits(context.incumbent.room);
        for ([penalty, _], &limit) in self.terms.iter_mut().zip(&*context.incumbent.room) {
            *penalty = (self.stiffness / limit.max(1) as f64) as f32;
        }
        context.count_room().await?;
        let level_penalty = self.level_penalty(formulation);
        self.sweep_files(context, builder, level_penalty).await?;
        self.update_prices(context, level_penalty);

        let Schedule { sweeps, quench, .. } = self.schedule;
        self.sweep += 1;
        if self.sweep < sweeps {
            self.stiffness /= 1.0 + tuning::SOFTENING / f64::from(sweeps);
            return Ok(Status::Working);
        }
        self.stiffness *= 1.0 + tuning::HARDENING / f64::from(quench.max(tuning::QUENCH_SWEEPS));
        let excess = excess(context.incumbent.room);
        if self.sweep == sweeps {
            self.tolerated = tuning::QUENCH_GRACE * excess as f32;
        }
        self.tolerated *= tuning::QUENCH_PACE;
        // The last few copies find their places by luck, at no steady pace.
        let is_behind = excess as f32 > self.tolerated && excess > formulation.sites as u64 / 4;
        let is_last = self.sweep >= sweeps + quench || self.schedule.is_impatient && is_behind;
        if is_last || excess <= formulation.slots() / tuning::NEGLIGIBLE_EXCESS {
            let kept = builder.finish(context).await?;
            if kept || is_last || within_limits(context.incumbent.room) {
                return Ok(Status::after_offer(kept));
            }
        }
        Ok(Status::Working)
    }

    /// What each copy too many in the whole store adds to the price of every site.
    ///
    /// Where the copies that files need nearly fill the slots, prices must keep the busiest file from
    /// taking one more, and are then far above the differences between them that steer the others. This
    /// finds their level, and no shift of a copy feels it.
    fn level_penalty(&self, formulation: &Formulation<'_>) -> f64 {
        let mean = self.duals[..formulation.sites].iter().sum::<f64>() / formulation.sites as f64;
        (self.slot_cost + mean) / (formulation.spare_slots() as f64 + tuning::LEVEL_COPIES)
    }

    /// The copies too many in the whole store. Room that has no price is not there to be used.
    fn total_excess(&self, sites: usize, room: &[i64]) -> f64 {
        let of_site =
            |(&room, &dual): (&i64, &f64)| if dual > 0.0 { -room } else { (-room).max(0) };
        room[..sites].iter().zip(&*self.duals).map(of_site).sum::<i64>() as f64
    }

    /// The price of `row`, if it has this `excess` and the level has risen by `rise`.
    #[inline]
    fn price(&self, sites: usize, row: usize, excess: f64, rise: f64) -> f64 {
        let (dual, [penalty, history]) = (self.duals[row], self.terms[row].map(f64::from));
        let rise = if row < sites && (dual > 0.0 || excess >= 0.0) { rise } else { 0.0 };
        (dual + history + rise + penalty * excess).max(0.0)
    }

    fn update_prices(&mut self, context: &Context<'_, '_, '_>, level_penalty: f64) {
        let (sites, room) = (context.formulation.sites, &*context.incumbent.room);
        let rise = level_penalty * self.total_excess(sites, room);
        for (row, &room) in room.iter().enumerate() {
            let price = self.price(sites, row, -room as f64, rise);
            let price = price.min(max_price(context.formulation) as f64);
            if self.sweep < self.schedule.sweeps {
                self.duals[row] = price;
            } else {
                self.terms[row][1] = (price - self.duals[row]) as f32;
            }
        }
    }

    #[inline(never)] // Its frame must stay off the stack that the flow runs on.
    async fn sweep_files(
        &mut self,
        context: &mut Context<'_, '_, '_>,
        builder: &mut Builder<'_>,
        level_penalty: f64,
    ) -> Result<(), Stopped> {
        let Context { formulation, incumbent: Incumbent { trial, room, .. }, budget } = context;
        let (sites, files, most) = (formulation.sites, formulation.files, max_price(formulation));
        let borrows =
            self.schedule.borrows || self.sweep >= self.schedule.sweeps && formulation.has_limits();
        let start = self.random.below(files);
        for turn in (start..files).chain(0..start) {
            let file = builder.by_demand[turn] as usize;
            let usage = formulation.rows().usage(file);
            // The quench leaves alone the files that are in nobody's way.
            if self.sweep > self.schedule.sweeps && !usage.overruns(&trial[file], room) {
                budget.spend(8 + sites / 4).await?;
                continue;
            }
            let lender = borrows.then(|| builder.lender(turn, &mut self.random));
            let neighbourhood = &mut builder.neighbourhood;
            let rise = level_penalty * self.total_excess(sites, room);
            usage.release(&trial[file], room);
            // A copy pays the mean of the prices with it and without.
            let price = |row: usize| self.price(sites, row, 0.5 - room[row] as f64, rise) as i64;
            usage.write_copy_prices(|row| price(row).min(most), neighbourhood.price);
            budget.spend(4 * sites).await?;

            neighbourhood.load(formulation, file, &trial[file], 1, budget).await?;
            let kicks = self.schedule.kicks.then_some(&mut self.random);
            neighbourhood.explore(formulation, trial, lender, kicks, budget).await?;
            usage.take(&trial[file], 1, room);
        }
        Ok(())
    }
}
