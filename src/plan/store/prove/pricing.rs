//! A round of pricing: each file looks for a cheaper class than the pool has, and so gives a bound.

use super::Prover;
use crate::plan::store::context::Context;
use crate::plan::store::exact::{self, product_up, shifted, shifted_up};
use crate::plan::store::formulation::{Goal, Total};
use crate::plan::store::pricer::Effort;

/// What a round found.
#[derive(Default)]
pub(super) struct Round {
    /// How many classes are new to the pool, and what they would gain at the round's prices.
    pub(super) columns: usize,
    pub(super) gain: f64,
    /// No plan in the branch costs less. It is 0 unless the round was exact.
    pub(super) bound: u128,
}

/// The bits of a bound that the whole program's cost takes up. The rest keep its fractions, and leave
/// room for the sum over all files.
const BOUND_BITS: i32 = 70;
const FILE_BITS: i32 = 104;

impl Prover<'_> {
    /// Prices every file at the master's prices: exactly, with `effort`, or else by local search.
    ///
    /// For any prices of 0 or more, no plan costs less than the sum of each file's least value, less
    /// the price of every row's limit.
    pub(super) async fn price(&mut self, cx: &mut Context<'_>, effort: Option<Effort>) -> Round {
        let exponent = BOUND_BITS - exact::magnitude(self.master.scale);
        let (mut round, mut values, mut last) = (Round::default(), 0, 0);
        for file in 0..cx.form.files {
            // Files that are alike mostly come together, and then one search serves them all.
            let is_repeat = file > 0 && self.has_same_problem(cx, file - 1, file);
            self.last_class.copy_from_slice(cx.pricer.best.class);
            let to_beat = self.load(cx, file, effort.is_some());
            let (Context { form, pricer, pace, .. }, sites) = (&mut *cx, self.tree.sites(file));
            pricer.descend(form, sites, pace).await;
            if (is_repeat || self.goal == Goal::Any) && self.tree.admits(file, self.last_class) {
                pricer.consider(form, self.last_class, pace);
            }
            if let Some(effort) = effort {
                let (size, before) =
                    (form.store.size(file), form.store.size(file.saturating_sub(1)));
                last = if !is_repeat {
                    let least = pricer.solve(form, sites, effort, pace).await as u128;
                    shifted(least, exponent - pricer.quote.exponent)
                } else if size == before {
                    last
                } else {
                    (last / u128::from(before)).saturating_mul(size.into())
                };
                last = last.min(1 << FILE_BITS);
                values += last;
            }
            let gain = libm::ldexp((to_beat - pricer.best.value) as f64, -pricer.quote.exponent);
            let found = (&*pricer.best.class, pricer.best.figures);
            if pricer.has_class()
                && gain > self.master.tolerance
                && self.program.pool.add(form, self.goal, file, found)
            {
                round.columns += 1;
                round.gain += gain;
            }
            pace.spend(0).await;
        }
        let charge =
            |row| product_up(self.master.prices[row], self.program.limit(&cx.form, row), exponent);
        let charges = (0..self.program.rows(&cx.form)).map(charge).fold(0, u128::saturating_add);
        let unit = cx.form.cost_unit(self.goal);
        let bound = shifted_up(values.saturating_sub(charges), -exponent).min(u128::MAX / 2);
        round.bound = bound.div_ceil(unit) * unit;
        round
    }

    /// Turns the pricer to `file`, with the best class that the pool has for it. Returns its value.
    pub(super) fn load(&self, cx: &mut Context<'_>, file: usize, is_exact: bool) -> i64 {
        let (Context { form, pricer, pace, .. }, program, prices) =
            (cx, &self.program, &*self.master.prices);
        program.write_copy_prices(form, file, prices, pricer.copy_prices);
        pricer.load(form, self.goal, file, prices[form.rows.row(Total::Slow)], pace);
        if is_exact {
            pricer.quote.correct(form, self.goal, |pay| {
                for site in 0..form.sites {
                    form.copy_usage(file, site, |row, amount| pay(site, prices[row], amount));
                }
                program.cut_usage(form, file, |site, row, weight| {
                    pay(site, prices[row], weight.into())
                });
            });
            pace.count(10 * (form.sites + program.cuts.count));
        }
        if let Some(column) = program.cheapest(form, file, prices, pricer.copy_prices) {
            pricer.consider(form, &program.pool.classes[column], pace);
        }
        pricer.best.value
    }

    /// Whether each class's value for file `b` is that for `a`, times the ratio of their sizes.
    fn has_same_problem(&self, cx: &Context<'_>, a: usize, b: usize) -> bool {
        let (form, cuts) = (&cx.form, &self.program.cuts);
        let is_free = |total| self.master.prices[form.rows.row(total)] == 0.0;
        let goes_by_size = self.goal != Goal::Latency
            && cuts.count == 0
            && is_free(Total::Moves)
            && is_free(Total::Slow);
        let (from, to) = (form.store.size(a), form.store.size(b));
        (from == to || goes_by_size && from > 0)
            && form.are_alike_but_for_size(self.goal, a, b)
            && self.tree.sites(a) == self.tree.sites(b)
            && cuts.weights[a][..cuts.count] == cuts.weights[b][..cuts.count]
    }
}
