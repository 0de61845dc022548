//! The master problem: the cheapest mix of the known classes that fits the capacities.
//!
//! It has one row for each site, and one more for a cap on moves. Its duals are the prices. It is
//! solved by Mehrotra's interior-point method, and only roughly: prices from well inside the region
//! lead to better new classes than a vertex does, and they still prove the optimum after rounding.
//! Each group's own row is eliminated, so the system to solve is only rows × rows.
//!
//! Nothing here is trusted. It only suggests prices, and a bound is true for any prices.

use super::groups::Groups;
use super::matrix::Matrix;
use super::pool::Pool;
use crate::Budget;
use crate::budget::Stopped;
use crate::model::bits;
use crate::plan::memory::{Halt, Memory};
use crate::plan::setting::Setting;
use crate::workspace::Size;

/// A row's price stays between two walls. Against each wall stands one variable: the row's unused
/// room against the low one, and its overflow against the high one.
const WALLS: [f64; 2] = [1.0, -1.0];

pub(super) struct Master<'w> {
    pub(super) price: &'w mut [f64],
    /// By row: the low and the high wall.
    pub(super) walls: &'w mut [[f64; 2]],
    /// By row: the unused room and the overflow, and the step of each.
    spill: &'w mut [[f64; 2]],
    spill_step: &'w mut [[f64; 2]],
    price_step: &'w mut [f64],
    /// By row: what the mix uses beyond the row's room.
    over: &'w mut [f64],
    /// By column. The step of a share is first what the step aims at, for share times excess.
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
}

impl Mix<'_, '_> {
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
    fn charge(&self, column: usize, budget: &mut Budget<'_>) -> Result<(), Stopped> {
        budget.spend(8 + 2 * bits::count(&self.pool.class[column]))
    }
}

/// Where a solve ended.
#[derive(Clone, Copy)]
pub(super) struct Estimate {
    /// The bound that the new prices would give, if no other class were cheaper.
    pub(super) low: f64,
    /// The cost of the mix. No prices between the walls give a higher bound.
    pub(super) high: f64,
}

impl<'w> Master<'w> {
    /// The bytes that each column of the pool takes here.
    pub(super) const COLUMN_BYTES: usize = 16;

    pub(super) const fn size(rows: usize, columns: usize) -> Size {
        Matrix::size(rows)
            .and::<f64>(11 * rows)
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
            walls: memory.take(rows)?,
            spill: memory.take(rows)?,
            spill_step: memory.take(rows)?,
            price_step: memory.take(rows)?,
            over: memory.take(rows)?,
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
        let pairs = mix.groups.iter().map(|group| mix.pool.active(group).len()).sum::<usize>()
            + 2 * self.price.len();
        self.centre(mix, 1.0 * gap / pairs as f64, budget)?;
        let mut iteration = 0;
        loop {
            let (estimate, gap) = self.measure(mix, budget)?;
            // Written so that a NaN stops it too.
            if iteration == 40
                || iteration > 0 && !(gap > accuracy * (estimate.high - bound) && gap > 1.0)
            {
                return Ok(estimate);
            }
            iteration += 1;
            self.factor(mix, budget)?;
            let (now, _) = self.products(mix, [0.0; 2]);
            self.aim(mix, 0.0, 0.0);
            let lengths = self.direct(mix, budget)?;
            let ratio = self.products(mix, lengths).0 / now;
            self.aim(mix, ratio * ratio * ratio * now / pairs as f64, 1.0);
            let lengths = self.direct(mix, budget)?;
            self.advance(mix, lengths.map(|length| length * 0.99));
        }
    }

    /// Starts from the prices as they are, with every variable times its dual slack near `product`.
    fn centre(
        &mut self,
        mix: &mut Mix<'_, '_>,
        product: f64,
        budget: &mut Budget<'_>,
    ) -> Result<(), Stopped> {
        for row in 0..self.price.len() {
            let [low, high] = self.walls[row];
            let margin =
                (product / (1.0 + mix.room[row] as f64)).max(1e-14 * low).min(0.25 * (high - low));
            self.price[row] =
                self.price[row].max(low + margin).min(high - margin.max(1e-14 * high));
            self.spill[row] = self.clearance(row).map(|clearance| product / clearance);
        }
        for group in mix.groups.iter() {
            let (columns, files) = (mix.pool.active(group), f64::from(mix.groups.open[group]));
            let mut least = f64::MAX;
            for column in columns.clone() {
                mix.pool.excess[column] =
                    mix.pool.cost[column] as f64 + mix.gather(group, column, self.price);
                least = least.min(mix.pool.excess[column]);
                mix.charge(column, budget)?;
            }
            // Newton's method for the lift at which the shares add up to the files.
            let (mut lift, mut total) = (product / files, 0.0);
            for round in 0..4 {
                let mut slope = 0.0;
                total = 0.0;
                for column in columns.clone() {
                    let share = product / (mix.pool.excess[column] - least + lift);
                    (mix.pool.share[column], total, slope) =
                        (share, total + share, slope + share * share);
                }
                if round < 3 {
                    lift += product * total * (total / files - 1.0) / slope;
                }
            }
            for column in columns {
                mix.pool.excess[column] = mix.pool.excess[column] - least + lift;
                mix.pool.share[column] *= files / total;
            }
        }
        Ok(())
    }

    /// The price's distance from each wall.
    fn clearance(&self, row: usize) -> [f64; 2] {
        [self.price[row] - self.walls[row][0], self.walls[row][1] - self.price[row]]
    }

    /// Fills `over`. Returns the estimate, and its gap worked out without cancellation.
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
                cost += share * mix.pool.cost[column] as f64;
                gap += share * (mix.pool.excess[column] - least);
                mix.scatter(group, column, share, self.over);
                mix.charge(column, budget)?;
            }
        }
        for (row, &over) in self.over.iter().enumerate() {
            let wall = self.walls[row][usize::from(over > 0.0)];
            cost += over * wall;
            gap += over * (wall - self.price[row]);
        }
        Ok((Estimate { low: cost - gap, high: cost }, gap))
    }

    /// Builds and factors the normal equations. Each column enters by its difference from its
    /// group's favourite, which is sparse, and which keeps a settled group from adding rounding noise.
    fn factor(&mut self, mix: &Mix<'_, '_>, budget: &mut Budget<'_>) -> Result<(), Stopped> {
        for row in 0..self.price.len() {
            let ([unused, overflow], [low, high]) = (self.spill[row], self.clearance(row));
            self.matrix.reset_row(row, unused / low + overflow / high);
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
                        push(64 * index + bit, WALLS[(base >> bit & 1) as usize]);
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

    /// Aims the next step at `product`, allowing for `second_order` times the last step's own error.
    fn aim(&mut self, mix: &Mix<'_, '_>, product: f64, second_order: f64) {
        let aim = |value: f64, slack: f64, step: f64, slack_step: f64| {
            let error = if second_order > 0.0 { step * slack_step } else { 0.0 };
            (product - error) / slack - value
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
        for row in 0..self.price.len() {
            let clearance = self.clearance(row);
            for (side, step) in self.spill_step[row].iter_mut().enumerate() {
                *step = aim(
                    self.spill[row][side],
                    clearance[side],
                    *step,
                    WALLS[side] * self.price_step[row],
                );
            }
        }
    }

    /// Solves for the step aimed at. Returns how far the variables and the prices can go along it.
    fn direct(&mut self, mix: &Mix<'_, '_>, budget: &mut Budget<'_>) -> Result<[f64; 2], Stopped> {
        let pool = &*mix.pool;
        let factor = |column: usize| pool.share[column] / pool.excess[column];
        for row in 0..self.price.len() {
            let ([unused, overflow], [unused_step, overflow_step]) =
                (self.spill[row], self.spill_step[row]);
            self.price_step[row] =
                self.over[row] + (unused + unused_step) - (overflow + overflow_step);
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

        // The fastest that any variable, and any dual slack, falls against its size.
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
        for row in 0..self.price.len() {
            for (side, clearance) in self.clearance(row).into_iter().enumerate() {
                let rate = WALLS[side] * self.price_step[row] / clearance;
                self.spill_step[row][side] -= self.spill[row][side] * rate;
                fall[0] = fall[0].max(-self.spill_step[row][side] / self.spill[row][side]);
                fall[1] = fall[1].max(-rate);
            }
        }
        Ok(fall.map(|fall| 1.0 / fall))
    }

    /// The sum of every variable times its dual slack, after a step of these lengths.
    fn products(&self, mix: &Mix<'_, '_>, [primal, dual]: [f64; 2]) -> (f64, ()) {
        let mut sum = 0.0;
        for column in mix.groups.iter().flat_map(|group| mix.pool.active(group)) {
            sum += (mix.pool.share[column] + primal * self.share_step[column])
                * (mix.pool.excess[column] + dual * self.excess_step[column]);
        }
        for row in 0..self.price.len() {
            for (side, clearance) in self.clearance(row).into_iter().enumerate() {
                sum += (self.spill[row][side] + primal * self.spill_step[row][side])
                    * (clearance + dual * WALLS[side] * self.price_step[row]);
            }
        }
        (sum, ())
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
            for side in 0..2 {
                self.spill[row][side] += primal * self.spill_step[row][side];
            }
        }
    }
}
