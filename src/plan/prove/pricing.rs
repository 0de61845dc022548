//! One round's pricing: each group's cheapest class, the bound that those give, and the new columns.

use super::node::Node;
use super::pool::Pool;
use super::pricer::{Answer, Pricer, Query};
use super::scale::Scale;
use super::{Context, Mode, NEVER};
use crate::budget::Stopped;
use crate::model::bits;
use crate::plan::chains::Chains;
use crate::plan::formulation::Formulation;
use crate::plan::memory::{Halt, Memory};
use crate::plan::tuning;
use crate::workspace::{Size, Space};

pub(super) struct Pricing<'w> {
    pricer: &'w mut Pricer<'w>,
    scale: Scale,
    /// The nodes that the pricer may search. It grows whenever that holds the bound back.
    pub(super) node_limit: u32,
    /// Scratch: a group's cheapest class before the new one, their chains, and a class between them.
    old: &'w mut [u64],
    chains: Chains<'w>,
    hybrid: &'w mut [u64],
}

/// What a round's prices give.
#[derive(Clone, Copy)]
pub(super) struct Priced {
    /// The Lagrangian bound. It is [`NEVER`] if some file has no class.
    pub(super) bound: i64,
    /// How much higher it might be, had the pricer always searched to the end.
    pub(super) gap: f64,
}

impl<'w> Pricing<'w> {
    pub(super) const fn size(sites: usize) -> Size {
        Pricer::size(sites).plus(Chains::size(sites)).and::<u64>(2 * bits::words(sites))
    }

    pub(super) fn new(
        formulation: &Formulation<'_>,
        scale: Scale,
        space: &mut Space<'w>,
        memory: &mut Memory<'_, 'w, '_>,
    ) -> Result<Self, Halt> {
        Ok(Self {
            pricer: Pricer::on(space, formulation, memory)?,
            scale,
            node_limit: tuning::FIRST_PRICER_NODES,
            old: memory.take(formulation.words)?,
            chains: Chains::new(formulation.sites, memory)?,
            hybrid: memory.take(formulation.words)?,
        })
    }

    /// Lets the pricer search `factor` times as many nodes.
    pub(super) fn deepen(&mut self, factor: u32) {
        self.node_limit = self.node_limit.saturating_mul(factor);
    }

    /// The sum of the open files' least values, less the price of all their room: a lower bound,
    /// whatever the prices. It is exact to within a small share of `gain`, but for searches cut short.
    pub(super) fn price(
        &mut self,
        context: &mut Context<'_, '_, '_>,
        node: &Node<'_>,
        pool: &mut Pool<'_>,
        prices: &[i64],
        mode: Mode,
        gain: f64,
    ) -> Result<Priced, Stopped> {
        debug_assert!(prices.iter().all(|&price| price >= 0));
        let formulation = context.formulation;
        let tolerance = self.tolerance(formulation, node, gain);
        // With no local search to mend a dive that goes wrong, no short search may mislead it.
        let exact = matches!(mode, Mode::Root | Mode::Branch) || context.improver.is_none();
        let nodes = if exact { self.node_limit } else { self.node_limit.min(tuning::DIVE_NODES) };

        let (mut bound, mut gap) = (i128::from(node.settled_cost), 0.0);
        for (&price, &room) in prices.iter().zip(&*node.room) {
            bound -= i128::from(price) * i128::from(room);
        }
        for group in node.groups.iter() {
            let known = self.pose(formulation, node, pool, prices, group);
            context.budget.spend(
                2 * formulation.sites + pool.stored(group).len() * (8 + formulation.sites / 4),
            )?;
            let answer = if mode == Mode::Mixing && known < NEVER {
                Answer { bound: known, value: known, cut_short: false }
            } else {
                let file = node.groups.file(group);
                let query = Query { file, scale: self.scale, known, tolerance, nodes };
                self.pricer.solve(formulation, query, context.budget)?
            };
            debug_assert!(answer.value <= known);
            if answer.value == NEVER {
                return Ok(Priced { bound: NEVER, gap: 0.0 });
            } else if answer.value < known {
                self.add_columns(context, node, pool, group, answer.value)?;
            }
            let files = node.groups.open[group];
            let least = if exact { answer.bound } else { answer.value };
            bound += i128::from(least) * i128::from(files);
            if answer.cut_short {
                gap += (answer.value - least) as f64 * f64::from(files);
            }
        }
        Ok(Priced { bound: bound.clamp((1 - NEVER).into(), (NEVER - 1).into()) as i64, gap })
    }

    /// How far above its least value each file's class may be.
    fn tolerance(&self, formulation: &Formulation<'_>, node: &Node<'_>, gain: f64) -> i64 {
        let unit = self.scale.unit();
        let total = (tuning::PRICING_TOLERANCE * gain).max(tuning::UNIT_TOLERANCE * unit as f64);
        // With no tolerance at all, the simplex's rounding would keep ties from being pruned.
        let rounding = (unit / tuning::ROUNDING_PARTS).min(formulation.sites as i64 / 2);
        ((total / node.open_files as f64) as i64).max(rounding)
    }

    /// Gives the pricer `group`'s prices and choices, and makes active the columns that keep to those.
    /// Returns the least value among them.
    #[inline(never)] // Its frame must stay off the stack that the pricer runs on.
    fn pose(
        &mut self,
        formulation: &Formulation<'_>,
        node: &Node<'_>,
        pool: &mut Pool<'_>,
        prices: &[i64],
        group: usize,
    ) -> i64 {
        let pricer = &mut *self.pricer;
        formulation.rows().usage(node.groups.file(group)).write_copy_prices(prices, pricer.price);
        let (open, free) = pricer.choices();
        open.copy_from_slice(&node.groups.held[group]);
        node.write_undecided(formulation, group, free);
        pool.activate(group, |pool, column| {
            let mut words = pool.class[column].iter().zip(&*open).zip(&*free);
            words.all(|((class, open), free)| class & !free == *open)
        });
        let mut least = NEVER;
        for column in pool.active(group) {
            let value = pool.cost[column] + pricer.price_of(&pool.class[column]);
            (least, pool.reduced_cost[column]) = (least.min(value), value as f64);
        }
        pool.active(group).for_each(|column| pool.reduced_cost[column] -= least as f64);
        least
    }

    /// Adds the pricer's class, which has `value`, and the classes between it and the cheapest before:
    /// the one changed into the other along a single Kempe chain. Distant parts of a network are nearly
    /// independent, and from whole classes alone the master would be slow to learn each part's worth.
    #[inline(never)] // Its frame must stay off the stack that the pricer runs on.
    fn add_columns(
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

        self.link_chains(context)?;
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
            context.budget.spend(formulation.file_steps() + pool.stored(group).len())?;
        }
        Ok(())
    }

    /// Links each reader's holder in the old class to its holder in the new one.
    fn link_chains(&mut self, context: &mut Context<'_, '_, '_>) -> Result<(), Stopped> {
        let formulation = context.formulation;
        self.chains.reset();
        for (reader, &is) in self.pricer.ranks_of_best(formulation).iter().enumerate() {
            let order = formulation.order(reader);
            let was = formulation.nearest(reader, self.old, 0, formulation.holders - 1);
            if was != is.into() {
                self.chains.link(order[was].into(), order[usize::from(is)].into(), 0);
            }
            context.budget.spend(16)?;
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
