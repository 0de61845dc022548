//! One round's pricing: each group's cheapest class, the bound that those give, and the new columns.

use super::groups::Cursor;
use super::pricer::{Answer, Query};
use super::{Context, Mode, NEVER, Prover};
use crate::budget::Stopped;
use crate::model::bits;
use crate::plan::formulation::Formulation;
use crate::plan::tuning::DIVE_NODES;

impl Prover<'_> {
    /// The sum of the open files' least values, less the price of all their room: a lower bound,
    /// whatever the prices. It is exact to within a small share of `gain`, but for searches cut short.
    /// Returns it, and the most that those may have lost.
    #[inline(never)]
    pub(super) fn price_files(
        &mut self,
        context: &mut Context<'_, '_, '_>,
        gain: f64,
    ) -> Result<(i64, f64), Stopped> {
        let formulation = context.formulation;
        let rent = self
            .prices
            .iter()
            .zip(&*self.room)
            .map(|(&price, &room)| i128::from(price) * i128::from(room));
        let (mut bound, mut doubt) = (i128::from(self.settled_cost) - rent.sum::<i128>(), 0.0);
        // With no tolerance at all, the simplex's rounding would keep ties from being pruned.
        let rounding = (self.unit / 64).min(formulation.sites as i64 / 2);
        let tolerance = (((0.1 * gain).max(0.25 * self.unit as f64) / self.open_files as f64)
            as i64)
            .max(rounding);
        // Where local search cannot mend a dive that goes wrong, it must not be misled by a short search.
        let exact = self.mode == Mode::Proving || context.improver.is_none();
        let nodes = if exact { self.pricer_nodes } else { self.pricer_nodes.clamp(2, DIVE_NODES) };

        let mut cursor = Cursor::default();
        while let Some(group) = cursor.next(self.groups) {
            let known = self.pose(formulation, group);
            context.budget.spend(
                2 * formulation.sites + self.pool.stored(group).len() * (8 + formulation.sites / 4),
            )?;
            let mut answer = Answer { bound: known, value: known, cut_short: false };
            if self.mode != Mode::Mixing || known == NEVER {
                let query = Query {
                    file: self.groups.file(group),
                    scale: self.scale,
                    known,
                    tolerance,
                    nodes,
                };
                answer = self.pricer.solve(formulation, query, context.budget)?;
            }
            if answer.value == NEVER {
                return Ok((NEVER, 0.0));
            } else if answer.value < known {
                self.add_columns(context, group, answer.value)?;
            }
            let files = self.groups.open[group];
            bound +=
                i128::from(if exact { answer.bound } else { answer.value }) * i128::from(files);
            if answer.cut_short && exact {
                doubt += (answer.value - answer.bound) as f64 * f64::from(files);
            }
        }
        Ok((bound.clamp((1 - NEVER).into(), (NEVER - 1).into()) as i64, doubt))
    }

    /// Gives the pricer `group`'s prices and choices, and makes active the columns that keep to those.
    /// Returns the least value among them.
    #[inline(never)]
    fn pose(&mut self, formulation: &Formulation<'_>, group: usize) -> i64 {
        let usage = formulation.rows().usage(self.groups.file(group));
        usage.write_copy_prices(self.prices, self.pricer.price);
        self.pricer.bids.open.copy_from_slice(&self.groups.held[group]);
        self.groups.write_undecided(formulation, &self.full, group, self.pricer.bids.free);
        let (pricer, pool) = (&*self.pricer, &mut *self.pool);
        pool.activate(group, &|pool, column| {
            let words = pool.class[column].iter().zip(&*pricer.bids.open).zip(&*pricer.bids.free);
            words.into_iter().all(|((class, open), free)| class & !free == *open)
        });
        let mut least = NEVER;
        for column in pool.active(group) {
            let value = pool.cost[column] + pricer.rent(&pool.class[column]);
            (least, pool.excess[column]) = (least.min(value), value as f64);
        }
        pool.active(group).for_each(|column| pool.excess[column] -= least as f64);
        least
    }

    /// Adds the pricer's class, which has `value`, and the classes between it and the cheapest before:
    /// the one changed into the other along a single Kempe chain. Distant parts of a network are nearly
    /// independent, and from whole classes alone the master would be slow to learn each part's worth.
    #[inline(never)]
    fn add_columns(
        &mut self,
        context: &mut Context<'_, '_, '_>,
        group: usize,
        value: i64,
    ) -> Result<(), Stopped> {
        let (formulation, file, new) =
            (context.formulation, self.groups.file(group), &*self.pricer.best);
        let old = if self.pool.active(group).is_empty() {
            new
        } else {
            &self.pool.class[self.pool.cheapest(group)]
        };
        self.pair[0].copy_from_slice(old);
        self.pool.add(self.groups, group, new, value - self.pricer.rent(new));

        self.chains.reset();
        self.pricer.nearest.find(formulation, new);
        for (reader, &is) in self.pricer.nearest.ranks().iter().enumerate() {
            let order = formulation.order(reader);
            let was = formulation.nearest(reader, &self.pair[0], 0, formulation.holders - 1);
            if was != is.into() {
                self.chains.link(order[was].into(), order[usize::from(is)].into(), 0);
            }
            context.budget.spend(16)?;
        }
        for first in 0..formulation.sites {
            let new = &*self.pricer.best;
            let differs =
                |old: &[u64], site| bits::contains(old, site) != bits::contains(new, site);
            if !differs(&self.pair[0], first)
                || core::mem::replace(self.chains.change(first), 1) == 1
            {
                continue;
            }
            self.pair.copy_within(0, 1);
            for site in first..formulation.sites {
                if differs(&self.pair[0], site) && self.chains.root(site) == self.chains.root(first)
                {
                    bits::flip(&mut self.pair[1], site);
                }
            }
            let hybrid = &self.pair[1];
            if hybrid != new
                && formulation.keeps_rules(file, hybrid)
                && let Some(cost) = self.pricer.reads(formulation, hybrid)
            {
                self.pool.add(self.groups, group, hybrid, cost);
            }
            context.budget.spend(formulation.file_steps() + self.pool.stored(group).len())?;
        }
        Ok(())
    }
}
