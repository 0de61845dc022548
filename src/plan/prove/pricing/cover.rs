//! Tight limits make each file's class a cover of the readers. That is the hard part of pricing, and it
//! is the same for every file with no rule of its own, so it is solved once for all.
//!
//! The cheapest cover is a good class to search from. It also bounds: split the prices in two parts, and
//! any class pays at least the cheapest cover's price in one, and is worth at least the least value in
//! the other. Only the second needs a rough bound, and the less price it has, the less that falls short.

use super::Pricing;
use super::planner::bisync;
use super::planner::context::Context;
use super::planner::formulation::Formulation;
use super::planner::prove::node::Node;
use super::planner::prove::pool::Pool;
use super::planner::prove::pricer::Query;
use super::planner::prove::scale::Scale;
use super::planner::prove::{MAX_VALUE, NEVER};
use crate::budget::Stopped;
use crate::model::bits;
use crate::plan::tuning;

/// Prices are split in this many parts.
const PARTS: i64 = 64;

/// Whether the limits leave readers so few slots for each file that exact rounds are very slow.
pub(in crate::plan) fn is_tight(formulation: &Formulation<'_>) -> bool {
    let Formulation { sites, files, holders, .. } = *formulation;
    let parts =
        (0..sites).map(|reader| holders as f64 / formulation.reach(reader, 0).max(1) as f64);
    // About how many copies a cover takes, and what share of the slots those of all files do.
    let copies = parts.sum::<f64>() / sites as f64;
    let need = copies * files as f64 / formulation.slots() as f64;
    formulation.has_many_sites
        && files >= tuning::COVER_FILES
        && copies > tuning::TIGHT.0
        && need > tuning::TIGHT.1
}

#[bisync]
impl Pricing<'_> {
    /// Searches so many `nodes` for the cheapest cover at the slots' `prices`, and keeps the best found.
    /// Returns a bound on what an ordinary file pays for any class that the `node` has room for.
    #[inline(never)] // Its frame must stay off the stack that rounds run on.
    pub(in super::super) async fn find_cover(
        &mut self,
        context: &mut Context<'_, '_, '_>,
        node: &Node<'_>,
        prices: &[i64],
        nodes: u32,
    ) -> Result<i64, Stopped> {
        let formulation = context.formulation;
        let Some(file) = (0..formulation.files).find(|&file| formulation.is_ordinary(file)) else {
            return Ok(0);
        };
        self.pricer.price.copy_from_slice(&prices[..formulation.sites]);
        let (open, free) = self.pricer.choices();
        open.fill(0);
        free.copy_from_slice(formulation.allowed(file));
        bits::retain(free, |site| node.room[site] > 0);
        let tolerance =
            self.best_cost(context) / tuning::COVER_TOLERANCE_PARTS / formulation.files as i64;
        let query = Query { file, scale: Scale::Feasibility, known: NEVER, tolerance, nodes };
        let answer = self.pricer.solve(formulation, query, None, context.budget).await?;
        self.cover.copy_from_slice(self.pricer.best);
        Ok(answer.bound.min(MAX_VALUE))
    }

    /// With free reads all files are a group or two, and one class a round tells the master little. This
    /// adds those that local search finds below the `known` value, and returns the least.
    #[inline(never)] // Its frame must stay off the stack that the pricer runs on.
    pub(super) async fn add_covers(
        &mut self,
        context: &mut Context<'_, '_, '_>,
        node: &Node<'_>,
        pool: &mut Pool<'_>,
        group: usize,
        known: i64,
    ) -> Result<i64, Stopped> {
        self.load(context, node, pool, group).await?;
        let Self { neighbourhood, lenders, .. } = self;
        let (formulation, budget, mut least) = (context.formulation, &mut *context.budget, known);
        for _ in 0..tuning::COVER_TRIES * node.groups.open[group] as usize / formulation.files {
            let columns = pool.active(group);
            let start = columns.start + lenders.random.below(columns.len());
            neighbourhood.set_class(formulation, &pool.class[start], budget).await?;
            neighbourhood.descend(formulation, budget).await?;
            let value = neighbourhood.value(formulation);
            if value < known && neighbourhood.is_open() {
                let column = pool.add(&node.groups, group, neighbourhood.class(), 0);
                (pool.reduced_cost[column], least) = ((value - known) as f64, least.min(value));
            }
            budget.spend(formulation.sites + columns.len()).await?;
        }
        pool.active(group).for_each(|column| pool.reduced_cost[column] += (known - least) as f64);
        Ok(least)
    }

    /// A rough bound on the least value of `file`, which is loaded. Each of its classes pays at least
    /// `cover`. Ever more of the prices is left to that, for as long as the bound gains.
    pub(super) async fn bound_file(
        &mut self,
        context: &mut Context<'_, '_, '_>,
        file: usize,
        cover: i64,
        effort: (u32, i64),
    ) -> Result<i64, Stopped> {
        let (formulation, good) = (context.formulation, &mut self.neighbourhood);
        let (mut best, mut parts) = (0, PARTS);
        while parts > 0 {
            // Both parts are rounded down, so together they are no more than the whole.
            for (price, &whole) in good.price.iter_mut().zip(&*self.pricer.price) {
                *price = if parts == PARTS { whole } else { whole / PARTS * parts };
            }
            good.descend(formulation, context.budget).await?;
            let rest =
                self.subgradient.bound(formulation, file, good, effort, context.budget).await?;
            let bound = rest + cover / PARTS * (PARTS - parts);
            if bound <= best || cover == 0 {
                return Ok(bound.max(best));
            }
            (best, parts) = (bound, parts / 2);
        }
        Ok(best)
    }
}
