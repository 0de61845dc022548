//! A file's cheapest class as far as local search can tell, at a hundredth of the pricer's effort.

use super::Pricing;
use super::planner::context::Context;
use super::planner::formulation::Formulation;
use super::planner::neighbourhood::Neighbourhood;
use super::planner::prove::node::Node;
use super::planner::prove::pool::Pool;
use super::planner::{Budget, bisync};
use crate::budget::Stopped;
use crate::model::bits;
use crate::model::random::Random;
use crate::plan::tuning;

#[bisync]
impl Pricing<'_> {
    /// Descends from the cheapest column of `group`, whose value is `known`, and from a borrowed class.
    /// Adds the better result to the pool if it is cheaper, and returns the least value now there.
    #[inline(never)] // Its frame must stay off the stack that the pricer runs on.
    pub(super) async fn search_locally(
        &mut self,
        context: &mut Context<'_, '_, '_>,
        node: &Node<'_>,
        pool: &mut Pool<'_>,
        group: usize,
        known: i64,
    ) -> Result<i64, Stopped> {
        self.load(context, node, pool, group).await?;
        let Self { neighbourhood, lenders, old: best, cover, is_tight, .. } = self;
        let (formulation, budget, mut least) = (context.formulation, &mut *context.budget, known);
        best.copy_from_slice(neighbourhood.class());
        let mut descend = async |neighbourhood: &mut Neighbourhood<'_>,
                                 best: &mut [u64],
                                 budget: &mut Budget<'_>| {
            neighbourhood.descend(formulation, budget).await?;
            let value = neighbourhood.value(formulation);
            if value < least && bits::is_subset(&node.groups.held[group], neighbourhood.class()) {
                least = value;
                best.copy_from_slice(neighbourhood.class());
            }
            Ok(())
        };
        descend(neighbourhood, best, budget).await?;
        if lenders.borrow(formulation, pool, neighbourhood, best, budget).await? {
            descend(neighbourhood, best, budget).await?;
        }
        if *is_tight {
            neighbourhood.set_class(formulation, cover, budget).await?;
            if neighbourhood.is_open() && neighbourhood.is_valid(formulation) {
                descend(neighbourhood, best, budget).await?;
            }
        }
        lenders.note(group);
        if least < known {
            pool.active(group)
                .for_each(|column| pool.reduced_cost[column] += (known - least) as f64);
            pool.add(&node.groups, group, best, least - self.pricer.price_of(best));
        }
        Ok(least)
    }
}

/// The groups that were priced last. Where limits bind, files differ less in their best classes than
/// one file's local optima do, so each also searches from the best class of another.
pub(super) struct Lenders {
    recent: [u32; tuning::LENDERS],
    pub(super) random: Random,
}

#[bisync]
impl Lenders {
    pub(super) const fn new() -> Self {
        Self { recent: [0; tuning::LENDERS], random: Random::new(1) }
    }

    /// Lets `group` take the place of one of them.
    fn note(&mut self, group: usize) {
        self.recent[self.random.below(tuning::LENDERS)] = group as u32;
    }

    /// Makes the neighbourhood's class the best of a few lenders' that `fits` and is valid, other than
    /// `own`. Says whether there is one.
    async fn borrow(
        &mut self,
        formulation: &Formulation<'_>,
        pool: &Pool<'_>,
        neighbourhood: &mut Neighbourhood<'_>,
        own: &[u64],
        budget: &mut Budget<'_>,
    ) -> Result<bool, Stopped> {
        let mut best = None;
        for _ in 0..tuning::LENDERS_ASKED {
            let lender = self.recent[self.random.below(tuning::LENDERS)] as usize;
            let column = pool.cheapest(lender);
            if pool.active(lender).is_empty() || pool.class[column] == *own {
                continue;
            }
            neighbourhood.set_class(formulation, &pool.class[column], budget).await?;
            if neighbourhood.is_open() && neighbourhood.is_valid(formulation) {
                let offer = (neighbourhood.value(formulation), column);
                best = Some(best.map_or(offer, |best| offer.min(best)));
            }
            budget.spend(2 * formulation.sites).await?;
        }
        let Some((_, column)) = best else { return Ok(false) };
        neighbourhood.set_class(formulation, &pool.class[column], budget).await?;
        Ok(true)
    }
}
