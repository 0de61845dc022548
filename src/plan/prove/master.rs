//! The master problem: the prices that would give the best bound if the known classes were all.
//!
//! It has one row for each site, and one more for the moves. Its other side is the cheapest mix of
//! the known classes that fits the rows. The pool describes the files well only near the prices that
//! it came from, so a spring holds each price to the best so far: this is a proximal bundle method.
//!
//! It is solved by Mehrotra's interior-point method, and only roughly. Prices from well inside the
//! best region lead to better new classes than a vertex does, and still prove the optimum after
//! rounding. Each group's own row is eliminated, so the system to solve is only rows × rows.
//!
//! Nothing here is trusted. It only suggests prices, and a bound is true for any prices.

use super::groups::Groups;
use super::matrix::{Matrix, Sparse};
use super::pool::Pool;
use crate::Budget;
use crate::budget::Stopped;
use crate::model::random::Random;
use crate::plan::formulation::{Formulation, Usage};
use crate::plan::memory::{Halt, Memory};
use crate::workspace::Size;

/// A rough solve is followed by another round anyway. One that is to reach a vertex is not.
const MAX_ITERATIONS: u32 = 30;
const MAX_VERTEX_ITERATIONS: u32 = 120;

pub(super) struct Master<'w> {
    /// By row: the price less the centre's. Working from the centre keeps the full precision for gaps,
    /// which end up a trillionth of the costs.
    pub(super) offset: &'w mut [f64],
    price: &'w mut [f64],
    /// Set by the caller, by row: how far one copy too many pulls the price from the centre's.
    pub(super) give: &'w mut [f64],
    /// What the prices would add to the bound, if each group's cheapest class had no excess.
    level: f64,
    level_step: f64,
    shortfall: i64,
    /// The sum of every variable times its partner.
    product: f64,
    /// By row: what the mix uses beyond the row's room.
    pub(super) over: &'w mut [f64],
    /// By row: the room left unused, which is the price's partner.
    unused: &'w mut [f64],
    /// The step of a share or of unused room is first what that step aims at.
    unused_step: &'w mut [f64],
    price_step: &'w mut [f64],
    share_step: &'w mut [f64],
    excess_step: &'w mut [f64],
    matrix: Matrix<'w>,
    /// A dense vector over the rows, and a sparse one.
    dense: &'w mut [f64],
    sparse: Sparse<'w>,
}

/// The columns and the room that the master mixes them into.
pub(super) struct Mix<'a, 'w> {
    pub(super) formulation: &'a Formulation<'a>,
    pub(super) groups: &'a Groups<'w>,
    pub(super) pool: &'a mut Pool<'w>,
    pub(super) room: &'a [i64],
    /// By row: the best prices so far, where the springs are fixed.
    pub(super) centre: &'a [i64],
    /// Each column's cost gets an arbitrary addition below this, to break ties.
    pub(super) tilt: f64,
}

impl Mix<'_, '_> {
    /// The exact value of a column at the centre's prices.
    fn value(&self, group: usize, column: usize) -> i64 {
        self.pool.cost[column] + self.usage(group).price(&self.pool.class[column], self.centre)
    }

    fn tilt(&self, column: usize) -> f64 {
        self.tilt * Random::new(column as u64 ^ self.tilt.to_bits()).below(1 << 16) as f64 / 65536.0
    }

    #[inline]
    fn usage(&self, group: usize) -> Usage<'_> {
        self.formulation.rows().usage(self.groups.file(group))
    }

    /// Charges one pass over a column.
    #[inline]
    fn charge(&self, budget: &mut Budget<'_>) -> Result<(), Stopped> {
        budget.spend(8 + self.formulation.sites / 4)
    }
}

/// The product of `vector` and what `class` uses of the rows.
#[inline]
fn gather(class: &[u64], usage: Usage<'_>, vector: &[f64]) -> f64 {
    let mut sum = 0.0;
    usage.of_class(class, |row, amount| sum += amount as f64 * vector[row]);
    sum
}

/// Adds `share` times what `class` uses of the rows to `vector`.
#[inline]
fn scatter(class: &[u64], usage: Usage<'_>, share: f64, vector: &mut [f64]) {
    usage.of_class(class, |row, amount| vector[row] += share * amount as f64);
}

/// Where a solve ended.
#[derive(Clone, Copy)]
pub(super) struct Estimate {
    /// How much less than it was thought to the centre gives, now that the pool has better classes.
    /// The other figures are gains over that.
    pub(super) shortfall: i64,
    /// The bound that the new prices would give, if no other class were cheaper.
    pub(super) prices: f64,
    /// The cost of the mix, with what it uses beyond the room paid for at the centre's prices.
    pub(super) mix: f64,
}

impl<'w> Master<'w> {
    /// The bytes that each column of the pool takes here.
    pub(super) const COLUMN_BYTES: usize = 16;

    pub(super) const fn size(rows: usize, columns: usize) -> Size {
        Matrix::size(rows)
            .plus(Sparse::size(rows))
            .and::<f64>(8 * rows)
            .and::<u8>(columns.saturating_mul(Self::COLUMN_BYTES))
    }

    pub(super) fn new(
        rows: usize,
        columns: usize,
        memory: &mut Memory<'_, 'w, '_>,
    ) -> Result<Self, Halt> {
        Ok(Self {
            price: memory.take(rows)?,
            offset: memory.take(rows)?,
            level: 0.0,
            level_step: 0.0,
            shortfall: 0,
            product: 0.0,
            give: memory.take(rows)?,
            over: memory.take(rows)?,
            unused: memory.take(rows)?,
            unused_step: memory.take(rows)?,
            price_step: memory.take(rows)?,
            share_step: memory.take(columns)?,
            excess_step: memory.take(columns)?,
            matrix: Matrix::new(rows, memory)?,
            dense: memory.take(rows)?,
            sparse: Sparse::new(rows, memory)?,
        })
    }

    /// Moves the prices until they promise most of what can be gained over `bound`: all but
    /// `accuracy` of it. `guess` is a guess at that gain. Every group must have an active column.
    #[inline(never)]
    pub(super) fn solve(
        &mut self,
        mix: &mut Mix<'_, '_>,
        bound: i64,
        guess: f64,
        accuracy: f64,
        budget: &mut Budget<'_>,
    ) -> Result<Estimate, Stopped> {
        let pairs = (mix.groups.iter().map(|group| mix.pool.active(group).len()).sum::<usize>()
            + self.price.len()) as f64;
        self.start(mix, bound, 3.0 * guess / pairs, budget)?;
        let most = if mix.tilt > 0.0 { MAX_VERTEX_ITERATIONS } else { MAX_ITERATIONS };
        let mut iteration = 0;
        loop {
            let (estimate, gap) = self.measure(mix, budget)?;
            let unfinished =
                gap > accuracy * (estimate.prices + gap) && gap > 1.0 + 0.01 * mix.tilt;
            if iteration == most || iteration > 0 && !unfinished {
                return Ok(estimate);
            }
            iteration += 1;
            self.factor(mix, budget)?;
            let left = 1.0 - self.direct(mix, None, budget)?;
            let length = self.direct(
                mix,
                Some((left * left * left).max(0.03) * self.product / pairs),
                budget,
            )?;
            self.advance(mix, 0.99 * length, budget)?;
        }
    }

    /// Starts from the prices and the mix as they are, with no variable times its partner far below
    /// `product`.
    #[inline(never)]
    fn start(
        &mut self,
        mix: &mut Mix<'_, '_>,
        bound: i64,
        product: f64,
        budget: &mut Budget<'_>,
    ) -> Result<(), Stopped> {
        // The terms may overflow, but their sum, the pool's bound at the centre less `bound`, is small.
        let mut exact = bound.wrapping_neg();
        self.level = 0.0;
        for (row, (&centre, &room)) in mix.centre.iter().zip(mix.room).enumerate() {
            let price = centre as f64 + self.offset[row];
            self.price[row] = price.max(product / (1.0 + room as f64));
            self.offset[row] = if self.price[row] == price {
                self.offset[row]
            } else {
                self.price[row] - centre as f64
            };
            self.unused[row] = self.unused[row].min(room as f64).max(product / self.price[row]);
            self.level -= self.offset[row] * room as f64;
            exact = exact.wrapping_sub(centre.wrapping_mul(room));
        }
        for group in mix.groups.iter() {
            let (columns, files) = (mix.pool.active(group), mix.groups.open[group]);
            let base =
                columns.clone().fold(i64::MAX, |least, column| least.min(mix.value(group, column)));
            exact = exact.wrapping_add(base.wrapping_mul(files.into()));
            let mut least = f64::MAX;
            for column in columns.clone() {
                let value = (mix.value(group, column) - base) as f64
                    + gather(&mix.pool.class[column], mix.usage(group), self.offset)
                    + mix.tilt(column);
                (mix.pool.excess[column], least) = (value, least.min(value));
                mix.charge(budget)?;
            }
            // The old mix fits the rows, so it is kept. Lifting every excess by what that mix now
            // loses keeps a new class from taking the whole group at once.
            let (pool, files) = (&mut *mix.pool, f64::from(files));
            let lost = columns
                .clone()
                .map(|column| pool.share[column].max(0.0) * (pool.excess[column] - least));
            let lift = (lost.sum::<f64>() + 5.0 * product) / files;
            let mut total = 0.0;
            for column in columns.clone() {
                pool.excess[column] = pool.excess[column] - least + lift;
                pool.share[column] = pool.share[column].max(product / pool.excess[column]);
                total += pool.share[column];
            }
            columns.for_each(|column| pool.share[column] *= files / total);
            self.level += files * (least - lift);
        }
        self.level += exact.max(0) as f64;
        self.shortfall = -exact.clamp(-1 << 60, 0);
        Ok(())
    }

    /// Fills `over`. Returns the estimate, and how much better other prices could be, springs and all.
    #[inline(never)]
    fn measure(
        &mut self,
        mix: &Mix<'_, '_>,
        budget: &mut Budget<'_>,
    ) -> Result<(Estimate, f64), Stopped> {
        let (pool, mut prices, mut gap) = (&*mix.pool, self.level, 0.0);
        self.product = 0.0;
        for (over, &room) in self.over.iter_mut().zip(mix.room) {
            *over = -room as f64;
        }
        for group in mix.groups.iter() {
            let (usage, mut least, mut sum, mut total) = (mix.usage(group), f64::MAX, 0.0, 0.0);
            for column in pool.active(group) {
                let (share, excess) = (pool.share[column], pool.excess[column]);
                least = if excess < least { excess } else { least };
                (sum, total) = (sum + share * excess, total + share);
                scatter(&pool.class[column], usage, share, self.over);
                mix.charge(budget)?;
            }
            prices += least * f64::from(mix.groups.open[group]);
            gap += sum - total * least;
            self.product += sum;
        }
        let mut estimate = Estimate { shortfall: self.shortfall, prices, mix: prices + gap };
        for (row, &over) in self.over.iter().enumerate() {
            // Where this mix would pull the price to, from where it is.
            let (offset, give) = (self.offset[row], self.give[row]);
            let pull = (give * over - offset).max(-self.price[row]);
            gap += pull * (over - (offset + 0.5 * pull) / give);
            estimate.mix -= over * offset;
            self.product += self.unused[row] * self.price[row];
        }
        Ok((estimate, gap))
    }

    /// Builds and factors the normal equations. Each column enters by its difference from its
    /// group's favourite, which is sparse, and which keeps a settled group from adding rounding noise.
    #[inline(never)]
    fn factor(&mut self, mix: &Mix<'_, '_>, budget: &mut Budget<'_>) -> Result<(), Stopped> {
        for row in 0..self.price.len() {
            self.matrix.reset_row(row, self.unused[row] / self.price[row] + 1.0 / self.give[row]);
            budget.spend(4 + row / 4)?;
        }
        for group in mix.groups.iter().filter(|&group| mix.pool.active(group).len() > 1) {
            let (favourite, mut total) = (mix.pool.favourite(group), 0.0);
            for column in mix.pool.active(group) {
                let factor = mix.pool.share[column] / mix.pool.excess[column];
                total += factor;
                if column == favourite {
                    continue;
                }
                self.sparse.clear();
                let (class, base) = (&mix.pool.class[column], &mix.pool.class[favourite]);
                mix.usage(group)
                    .of_difference(class, base, |row, amount| self.sparse.push(row, amount as f64));
                self.sparse.add_to(self.dense, factor);
                self.matrix.add_outer(factor, &self.sparse, budget)?;
            }
            self.sparse.take_from(self.dense);
            self.matrix.add_outer(-1.0 / total, &self.sparse, budget)?;
            budget.spend(self.dense.len())?;
        }
        self.matrix.factor(budget)
    }

    /// Solves for a step to products of 0; or to `product`, corrected for the last step's own error.
    /// Returns how far the mix and the prices can go along it.
    #[inline(always)]
    fn direct(
        &mut self,
        mix: &Mix<'_, '_>,
        product: Option<f64>,
        budget: &mut Budget<'_>,
    ) -> Result<f64, Stopped> {
        self.eliminate(mix, product, budget)?;
        self.matrix.solve(self.price_step, budget)?;
        self.substitute(mix, budget)
    }

    /// Aims the step, and eliminates the groups' rows. That leaves the system's right-hand side in
    /// `price_step`.
    #[inline(never)]
    fn eliminate(
        &mut self,
        mix: &Mix<'_, '_>,
        product: Option<f64>,
        budget: &mut Budget<'_>,
    ) -> Result<(), Stopped> {
        let aim = |value: f64, partner: f64, step: f64, partner_step: f64| {
            product.map_or(0.0, |product| (product - step * partner_step) / partner) - value
        };
        let (pool, right) = (&*mix.pool, &mut *self.price_step);
        for (row, (step, right)) in self.unused_step.iter_mut().zip(&mut *right).enumerate() {
            *step = aim(self.unused[row], self.price[row], *step, *right);
            *right = self.over[row] + self.unused[row] + *step - self.offset[row] / self.give[row];
        }
        for group in mix.groups.iter() {
            let (columns, usage) = (pool.active(group), mix.usage(group));
            let (shares, excesses) = (&pool.share[columns.clone()], &pool.excess[columns.clone()]);
            let share_steps = &mut self.share_step[columns.clone()];
            let excess_steps = &mut self.excess_step[columns.clone()];
            let (mut aimed, mut total) = (0.0, 0.0);
            for at in 0..shares.len() {
                share_steps[at] = aim(shares[at], excesses[at], share_steps[at], excess_steps[at]);
                (aimed, total) = (aimed + share_steps[at], total + shares[at] / excesses[at]);
            }
            let lift = aimed / total;
            excess_steps[0] = lift; // Kept there for `substitute`.
            for at in 0..shares.len() {
                share_steps[at] -= shares[at] / excesses[at] * lift;
                scatter(&pool.class[columns.start + at], usage, share_steps[at], right);
                mix.charge(budget)?;
            }
        }
        Ok(())
    }

    /// Works out the other steps from that of the prices, and how far all can go.
    #[inline(never)]
    fn substitute(&mut self, mix: &Mix<'_, '_>, budget: &mut Budget<'_>) -> Result<f64, Stopped> {
        let (pool, price_step) = (&*mix.pool, &*self.price_step);
        // The fastest that any variable, or any partner, falls against its size.
        let mut fall = 1.0;
        let mut note = |rate: f64| fall = if rate > fall { rate } else { fall };
        self.level_step = 0.0;
        for group in mix.groups.iter() {
            let (columns, usage) = (pool.active(group), mix.usage(group));
            let (shares, excesses) = (&pool.share[columns.clone()], &pool.excess[columns.clone()]);
            let share_steps = &mut self.share_step[columns.clone()];
            let excess_steps = &mut self.excess_step[columns.clone()];
            let (lift, mut favourite) = (excess_steps[0], 0);
            for at in 0..shares.len() {
                excess_steps[at] = gather(&pool.class[columns.start + at], usage, price_step);
                favourite = if shares[at] > shares[favourite] { at } else { favourite };
                mix.charge(budget)?;
            }
            let (base, mut sum, mut total) = (excess_steps[favourite], 0.0, 0.0);
            for at in 0..shares.len() {
                let factor = shares[at] / excesses[at];
                (sum, total) = (sum + factor * (excess_steps[at] - base), total + factor);
            }
            let mean = sum / total;
            self.level_step += (base + mean - lift) * f64::from(mix.groups.open[group]);
            for at in 0..shares.len() {
                let rise = excess_steps[at] - base - mean;
                share_steps[at] -= shares[at] / excesses[at] * rise;
                excess_steps[at] = rise + lift;
                note(-share_steps[at] / shares[at]);
                note(-excess_steps[at] / excesses[at]);
            }
        }
        for (row, step) in self.unused_step.iter_mut().enumerate() {
            let rate = price_step[row] / self.price[row];
            *step -= self.unused[row] * rate;
            self.level_step -= price_step[row] * mix.room[row] as f64;
            note(-*step / self.unused[row]);
            note(-rate);
        }
        Ok(1.0 / fall)
    }

    #[inline(never)]
    fn advance(
        &mut self,
        mix: &mut Mix<'_, '_>,
        length: f64,
        budget: &mut Budget<'_>,
    ) -> Result<(), Stopped> {
        for group in mix.groups.iter() {
            for column in mix.pool.active(group) {
                mix.pool.share[column] += length * self.share_step[column];
                mix.pool.excess[column] += length * self.excess_step[column];
            }
            budget.spend(2 * mix.pool.active(group).len())?;
        }
        for (row, step) in self.price_step.iter().enumerate() {
            self.price[row] += length * step;
            self.offset[row] += length * step;
            self.unused[row] += length * self.unused_step[row];
        }
        self.level += length * self.level_step;
        Ok(())
    }
}
