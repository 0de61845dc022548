//! The columns that the pricer's class gives.

use super::Pricing;
use super::planner::bisync;
use super::planner::context::Context;
use super::planner::prove::node::Node;
use super::planner::prove::pool::Pool;
use crate::budget::Stopped;
use crate::model::bits;

#[bisync]
impl Pricing<'_> {
    /// Adds the pricer's class, which has `value`, and the classes between it and the cheapest before:
    /// the one changed into the other along a single Kempe chain. Distant parts of a network are nearly
    /// independent, and from whole classes alone the master would be slow to learn each part's worth.
    #[inline(never)] // Its frame must stay off the stack that the pricer runs on.
    pub(super) async fn add_columns(
        &mut self,
        context: &mut Context<'_, '_, '_>,
        node: &Node<'_>,
        pool: &mut Pool<'_>,
        group: usize,
        value: i64,
    ) -> Result<(), Stopped> {
        let (formulation, file, new) =
            (context.formulation, node.groups.file(group), &*self.pricer.best);
        let cost = value - self.pricer.price_of(new);
        debug_assert!(formulation.keeps_rules(file, new));
        debug_assert_eq!(
            formulation.cost(file, new).map(|cost| self.scale.apply(cost)),
            Some(cost)
        );
        let old =
            if pool.active(group).is_empty() { new } else { &pool.class[pool.cheapest(group)] };
        self.old.copy_from_slice(old);
        pool.add(&node.groups, group, new, cost);

        // Among many files the master learns the parts from different ones, and once a file has a
        // few columns, its places in the pool are better kept for whole classes.
        if self.searches_locally(formulation) && pool.stored(group).len() > 2 {
            return Ok(());
        }
        self.link_chains(context).await?;
        for first in 0..formulation.sites {
            if !self.cross(first, formulation.sites) {
                continue;
            }
            if self.hybrid != self.pricer.best
                && formulation.keeps_rules(file, self.hybrid)
                && let Some(cost) = self.pricer.reads(formulation, self.hybrid)
            {
                pool.add(&node.groups, group, self.hybrid, cost);
            }
            context.budget.spend(formulation.file_steps() + pool.stored(group).len()).await?;
        }
        Ok(())
    }

    /// Links each reader's holder in the old class to its holder in the new one.
    async fn link_chains(&mut self, context: &mut Context<'_, '_, '_>) -> Result<(), Stopped> {
        let formulation = context.formulation;
        self.chains.reset();
        for (reader, &is) in self.pricer.ranks_of_best(formulation).iter().enumerate() {
            let order = formulation.order(reader);
            let was = formulation.nearest(reader, self.old, 0, formulation.holders - 1);
            if was != usize::from(is) {
                self.chains.link(order[was].into(), order[usize::from(is)].into(), 0);
            }
            context.budget.spend(16).await?;
        }
        Ok(())
    }

    /// Sets `hybrid` to the old class, changed into the new along the chain of `first`. Fails unless
    /// that is the chain's first site at which the two differ.
    fn cross(&mut self, first: usize, sites: usize) -> bool {
        let differs =
            |site| bits::contains(self.old, site) != bits::contains(self.pricer.best, site);
        // A chain's change is set to 1 once it has been crossed.
        if !differs(first) || core::mem::replace(self.chains.change(first), 1) == 1 {
            return false;
        }
        self.hybrid.copy_from_slice(self.old);
        let chain = self.chains.root(first);
        for site in (first..sites).filter(|&site| differs(site)) {
            if self.chains.root(site) == chain {
                bits::flip(self.hybrid, site);
            }
        }
        true
    }
}
