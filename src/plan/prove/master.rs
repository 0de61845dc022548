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
use super::matrix::Matrix;
use super::pool::Pool;
use crate::Budget;
use crate::budget::Stopped;
use crate::model::bits;
use crate::model::random::Random;
use crate::plan::memory::{Halt, Memory};
use crate::plan::setting::Setting;
use crate::workspace::Size;

pub(super) struct Master<'w> {
    pub(super) price: &'w mut [f64],
    /// Set by the caller, by row: where its spring is fixed, and how far one copy too many pulls it.
    pub(super) anchor: &'w mut [f64],
    pub(super) give: &'w mut [f64],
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
    sparse_rows: &'w mut [u16],
    sparse_values: &'w mut [f64],
}

/// The columns and the room that the master mixes them into.
pub(super) struct Mix<'a, 'w> {
    pub(super) setting: &'a Setting<'a>,
    pub(super) groups: &'a Groups<'w>,
    pub(super) pool: &'a mut Pool<'w>,
    pub(super) room: &'a [i64],
    /// Each column's cost gets an arbitrary addition below this, to break ties.
    pub(super) tilt: f64,
}

impl Mix<'_, '_> {
    #[inline]
    fn cost(&self, column: usize) -> f64 {
        let cost = self.pool.cost[column] as f64;
        if self.tilt > 0.0 {
            cost + self.tilt
                * Random::new(column as u64 ^ self.tilt.to_bits()).below(1 << 16) as f64
                / 65536.0
        } else {
            cost
        }
    }

    /// The moves that `column` of `group` takes, if they have a row.
    #[inline]
    fn moves(&self, group: usize, column: usize) -> Option<f64> {
        let moves = || self.setting.moves(self.groups.file(group), &self.pool.class[column]) as f64;
        (self.room.len() > self.setting.sites).then(moves)
    }

    /// The sum of `vector` over the rows that a column uses.
    #[inline]
    fn gather(&self, group: usize, column: usize, vector: &[f64]) -> f64 {
        let moves =
            self.moves(group, column).map_or(0.0, |moves| moves * vector[self.setting.sites]);
        bits::members(&self.pool.class[column]).fold(moves, |sum, site| sum + vector[site])
    }

    /// Adds `amount` times a column to `vector`.
    #[inline]
    fn scatter(&self, group: usize, column: usize, amount: f64, vector: &mut [f64]) {
        for site in bits::members(&self.pool.class[column]) {
            vector[site] += amount;
        }
        if let Some(moves) = self.moves(group, column) {
            vector[self.setting.sites] += amount * moves;
        }
    }

    /// Charges one pass over `column`.
    #[inline]
    fn charge(&self, _column: usize, budget: &mut Budget<'_>) -> Result<(), Stopped> {
        budget.spend(8 + self.setting.sites / 4)
    }
}

/// Where a solve ended.
#[derive(Clone, Copy)]
pub(super) struct Estimate {
    /// The cost of the mix.
    pub(super) cost: f64,
    /// The bound that the new prices would give, if no other class were cheaper.
    pub(super) bound: f64,
}

impl<'w> Master<'w> {
    /// The bytes that each column of the pool takes here.
    pub(super) const COLUMN_BYTES: usize = 16;

    pub(super) const fn size(rows: usize, columns: usize) -> Size {
        Matrix::size(rows)
            .and::<f64>(9 * rows)
            .and::<u16>(rows)
            .and::<u8>(columns.saturating_mul(Self::COLUMN_BYTES))
    }

    #[inline(never)]
    pub(super) fn new(
        rows: usize,
        columns: usize,
        memory: &mut Memory<'_, 'w, '_>,
    ) -> Result<Self, Halt> {
        Ok(Self {
            price: memory.take(rows)?,
            anchor: memory.take(rows)?,
            give: memory.take(rows)?,
            over: memory.take(rows)?,
            unused: memory.take(rows)?,
            unused_step: memory.take(rows)?,
            price_step: memory.take(rows)?,
            share_step: memory.take(columns)?,
            excess_step: memory.take(columns)?,
            matrix: Matrix::new(rows, memory)?,
            dense: memory.take(rows)?,
            sparse_rows: memory.take(rows)?,
            sparse_values: memory.take(rows)?,
        })
    }

    /// Moves the prices until they promise most of what can be gained over `bound`: all but
    /// `accuracy` of it. `gap` is a guess at that gain. Every group must have an active column.
    #[inline(never)]
    pub(super) fn solve(
        &mut self,
        mix: &mut Mix<'_, '_>,
        bound: f64,
        gap: f64,
        accuracy: f64,
        budget: &mut Budget<'_>,
    ) -> Result<Estimate, Stopped> {
        let pairs = (mix.groups.iter().map(|group| mix.pool.active(group).len()).sum::<usize>()
            + self.price.len()) as f64;
        self.centre(mix, 3.0 * gap / pairs, budget)?;
        let mut iteration = 0;
        loop {
            let (estimate, gap) = self.measure(mix, budget)?;
            // Written so that a NaN stops it too.
            if iteration == 30
                || iteration > 0
                    && !(gap > accuracy * (estimate.bound + gap - bound)
                        && gap > 1.0 + 0.01 * mix.tilt)
            {
                return Ok(estimate);
            }
            iteration += 1;
            self.factor(mix, budget)?;
            let now = self.products(mix, [0.0; 2]);
            self.aim(mix, 0.0, false);
            let lengths = self.direct(mix, budget)?;
            let ratio = self.products(mix, lengths) / now;
            self.aim(mix, (ratio * ratio * ratio).max(0.03) * now / pairs, true);
            let [primal, dual] = self.direct(mix, budget)?;
            self.advance(mix, [0.99 * primal.min(dual); 2]);
        }
    }

    /// Starts from the prices as they are, with every variable times its partner near `product`.
    fn centre(
        &mut self,
        mix: &mut Mix<'_, '_>,
        product: f64,
        budget: &mut Budget<'_>,
    ) -> Result<(), Stopped> {
        for row in 0..self.price.len() {
            self.price[row] = self.price[row].max(product / (1.0 + mix.room[row] as f64));
            self.unused[row] =
                self.unused[row].min(mix.room[row] as f64).max(product / self.price[row]);
        }
        for group in mix.groups.iter() {
            let (columns, files) = (mix.pool.active(group), f64::from(mix.groups.open[group]));
            let mut least = f64::MAX;
            for column in columns.clone() {
                mix.pool.excess[column] = mix.cost(column) + mix.gather(group, column, self.price);
                least = least.min(mix.pool.excess[column]);
                mix.charge(column, budget)?;
            }
            // The old mix fits the rows, so it is kept. Lifting every excess by what that mix now
            // loses keeps a new class from taking the whole group at once.
            let (mut lost, mut total) = (0.0, 0.0);
            for column in columns.clone() {
                mix.pool.excess[column] -= least;
                lost += mix.pool.share[column].max(0.0) * mix.pool.excess[column];
            }
            let lift = (1.0 * lost + 5.0 * product) / files;
            for column in columns.clone() {
                mix.pool.excess[column] += lift;
                mix.pool.share[column] =
                    mix.pool.share[column].max(product / mix.pool.excess[column]);
                total += mix.pool.share[column];
            }
            for column in columns {
                mix.pool.share[column] *= files / total;
            }
        }
        Ok(())
    }

    /// Fills `over`. Returns the estimate, and how much better other prices could be, springs and all.
    fn measure(
        &mut self,
        mix: &Mix<'_, '_>,
        budget: &mut Budget<'_>,
    ) -> Result<(Estimate, f64), Stopped> {
        let (mut cost, mut gap) = (0.0, 0.0);
        for (over, &room) in self.over.iter_mut().zip(mix.room) {
            *over = -room as f64;
        }
        for group in mix.groups.iter() {
            let least = mix
                .pool
                .active(group)
                .fold(f64::MAX, |least, column| least.min(mix.pool.excess[column]));
            for column in mix.pool.active(group) {
                let share = mix.pool.share[column];
                cost += share * mix.cost(column);
                gap += share * (mix.pool.excess[column] - least);
                mix.scatter(group, column, share, self.over);
                mix.charge(column, budget)?;
            }
        }
        let mut bound = cost - gap;
        for (row, &over) in self.over.iter().enumerate() {
            let (price, anchor, give) = (self.price[row], self.anchor[row], self.give[row]);
            let rest = (anchor + give * over).max(0.0);
            bound += over * price;
            gap += (rest - price) * (over - (0.5 * (rest + price) - anchor) / give);
        }
        Ok((Estimate { cost, bound }, gap))
    }

    /// Builds and factors the normal equations. Each column enters by its difference from its
    /// group's favourite, which is sparse, and which keeps a settled group from adding rounding noise.
    fn factor(&mut self, mix: &Mix<'_, '_>, budget: &mut Budget<'_>) -> Result<(), Stopped> {
        for row in 0..self.price.len() {
            self.matrix.reset_row(row, self.unused[row] / self.price[row] + 1.0 / self.give[row]);
            budget.spend(4 + row / 4)?;
        }
        for group in mix.groups.iter().filter(|&group| mix.pool.active(group).len() > 1) {
            let (pool, favourite) = (&*mix.pool, mix.pool.favourite(group));
            let mut total = 0.0;
            for column in pool.active(group) {
                let factor = pool.share[column] / pool.excess[column];
                total += factor;
                let mut length = 0;
                let mut push = |row: usize, value: f64| {
                    (self.sparse_rows[length], self.sparse_values[length]) = (row as u16, value);
                    self.dense[row] += factor * value;
                    length += 1;
                };
                for (index, (&word, &base)) in
                    pool.class[column].iter().zip(&pool.class[favourite]).enumerate()
                {
                    for bit in bits::members(&[word ^ base]) {
                        push(64 * index + bit, [1.0, -1.0][(base >> bit & 1) as usize]);
                    }
                }
                if let Some((moves, base)) =
                    mix.moves(group, column).zip(mix.moves(group, favourite))
                {
                    push(mix.setting.sites, moves - base);
                }
                self.matrix.add_outer(
                    factor,
                    &self.sparse_rows[..length],
                    self.sparse_values,
                    budget,
                )?;
            }
            let mut length = 0;
            for (row, value) in self.dense.iter_mut().enumerate() {
                (self.sparse_rows[length], self.sparse_values[length]) = (row as u16, *value);
                length += usize::from(*value != 0.0);
                *value = 0.0;
            }
            self.matrix.add_outer(
                -1.0 / total,
                &self.sparse_rows[..length],
                self.sparse_values,
                budget,
            )?;
            budget.spend(self.dense.len())?;
        }
        self.matrix.factor(budget)
    }

    /// Aims the next step at `product`, and if asked to, corrects for the last step's own error.
    fn aim(&mut self, mix: &Mix<'_, '_>, product: f64, correct: bool) {
        let aim = |value: f64, partner: f64, step: f64, partner_step: f64| {
            (product - if correct { step * partner_step } else { 0.0 }) / partner - value
        };
        for column in mix.groups.iter().flat_map(|group| mix.pool.active(group)) {
            let step = &mut self.share_step[column];
            *step = aim(
                mix.pool.share[column],
                mix.pool.excess[column],
                *step,
                self.excess_step[column],
            );
        }
        for (row, step) in self.unused_step.iter_mut().enumerate() {
            *step = aim(self.unused[row], self.price[row], *step, self.price_step[row]);
        }
    }

    /// Solves for the step aimed at. Returns how far the mix and the prices can go along it.
    fn direct(&mut self, mix: &Mix<'_, '_>, budget: &mut Budget<'_>) -> Result<[f64; 2], Stopped> {
        let pool = &*mix.pool;
        let factor = |column: usize| pool.share[column] / pool.excess[column];
        for (row, step) in self.price_step.iter_mut().enumerate() {
            let pull = (self.price[row] - self.anchor[row]) / self.give[row];
            *step = self.over[row] + self.unused[row] + self.unused_step[row] - pull;
        }
        for group in mix.groups.iter() {
            let (aimed, total) = pool.active(group).fold((0.0, 0.0), |(aimed, total), column| {
                (aimed + self.share_step[column], total + factor(column))
            });
            for column in pool.active(group) {
                self.excess_step[column] = aimed / total;
                self.share_step[column] -= factor(column) * self.excess_step[column];
                mix.scatter(group, column, self.share_step[column], self.price_step);
                mix.charge(column, budget)?;
            }
        }
        self.matrix.solve(self.price_step, budget)?;

        // The fastest that any variable, and any partner, falls against its size.
        let mut fall = [1.0f64; 2];
        for group in mix.groups.iter() {
            let (columns, lift) = (pool.active(group), self.excess_step[pool.active(group).start]);
            let base = mix.gather(group, pool.favourite(group), self.price_step);
            let (mut sum, mut total) = (0.0, 0.0);
            for column in columns.clone() {
                self.excess_step[column] = mix.gather(group, column, self.price_step) - base;
                (sum, total) =
                    (sum + factor(column) * self.excess_step[column], total + factor(column));
                mix.charge(column, budget)?;
            }
            for column in columns {
                let rise = self.excess_step[column] - sum / total;
                self.share_step[column] -= factor(column) * rise;
                self.excess_step[column] = rise + lift;
                fall[0] = fall[0].max(-self.share_step[column] / pool.share[column]);
                fall[1] = fall[1].max(-self.excess_step[column] / pool.excess[column]);
            }
        }
        for (row, step) in self.unused_step.iter_mut().enumerate() {
            let rate = self.price_step[row] / self.price[row];
            *step -= self.unused[row] * rate;
            fall = [fall[0].max(-*step / self.unused[row]), fall[1].max(-rate)];
        }
        Ok(fall.map(|fall| 1.0 / fall))
    }

    /// The sum of every variable times its partner, after a step of these lengths.
    fn products(&self, mix: &Mix<'_, '_>, [primal, dual]: [f64; 2]) -> f64 {
        let mut sum = 0.0;
        for column in mix.groups.iter().flat_map(|group| mix.pool.active(group)) {
            sum += (mix.pool.share[column] + primal * self.share_step[column])
                * (mix.pool.excess[column] + dual * self.excess_step[column]);
        }
        for row in 0..self.price.len() {
            sum += (self.unused[row] + primal * self.unused_step[row])
                * (self.price[row] + dual * self.price_step[row]);
        }
        sum
    }

    fn advance(&mut self, mix: &mut Mix<'_, '_>, [primal, dual]: [f64; 2]) {
        for group in mix.groups.iter() {
            for column in mix.pool.active(group) {
                mix.pool.share[column] += primal * self.share_step[column];
                mix.pool.excess[column] += dual * self.excess_step[column];
            }
        }
        for row in 0..self.price.len() {
            self.price[row] += dual * self.price_step[row];
            self.unused[row] += primal * self.unused_step[row];
        }
    }
}
