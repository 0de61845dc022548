//! The prices that would be best if the pool held every class, within a box.
//!
//! The sum of least values has a corner wherever two columns tie. A logarithmic barrier rounds those off:
//! each item mixes its columns, in inverse proportion to how far each lies above a level just under the
//! least. Newton's method then needs only a system of rows × rows, and few steps however many the items are.

use super::pool::Pool;
use super::tuning;
use crate::budget::Stopped;
use crate::model::bits;
use crate::plan::store::memory::{Grid, Memory};
use crate::workspace::{List, Size};
use crate::{Budget, Error};

pub(super) struct Master<'a> {
    /// By row: its price, the least and the most that it may be, its limit, and what the mix uses of it.
    pub(super) prices: &'a mut [f64],
    pub(super) floors: &'a mut [f64],
    pub(super) caps: &'a mut [f64],
    pub(super) limits: &'a mut [f64],
    pub(super) used: &'a mut [f64],
    /// By column: its share of its item, and how fast its value changes along the step.
    pub(super) mix: &'a mut [f64],
    slopes: &'a mut [f64],
    /// What the mix costs.
    pub(super) cost: f64,
    /// The weight of the barrier, which is about what it takes off the bound.
    pub(super) blur: f64,
    /// Its lower triangle is the curvature, and then that's Cholesky factor.
    matrix: Grid<'a, f64>,
    gradient: &'a mut [f64],
    step: &'a mut [f64],
    /// Scratch: some rows, rising, with an amount of each; and the same as a set and a table.
    rows: List<'a, u16>,
    amounts: List<'a, f64>,
    touched: &'a mut [u64],
    mean: &'a mut [f64],
}

impl<'a> Master<'a> {
    pub(super) const fn size(rows: usize, columns: usize) -> Size {
        Size::ZERO.and::<f64>(rows * (rows + 9) + 2 * columns + bits::words(rows)).and::<u16>(rows)
    }

    pub(super) async fn new(
        rows: usize,
        columns: usize,
        memory: &mut Memory<'a>,
    ) -> Result<Self, Error> {
        Ok(Self {
            prices: memory.take(rows)?,
            floors: memory.take(rows)?,
            caps: memory.take(rows)?,
            limits: memory.take(rows)?,
            used: memory.take(rows)?,
            mix: memory.table(columns).await?,
            slopes: memory.table(columns).await?,
            cost: 0.0,
            blur: 0.0,
            matrix: memory.grid(rows, rows).await?,
            gradient: memory.take(rows)?,
            step: memory.take(rows)?,
            rows: memory.workspace.list(rows)?,
            amounts: memory.workspace.list(rows)?,
            touched: memory.set(rows)?,
            mean: memory.take(rows)?,
        })
    }

    /// What the limits cost at the prices.
    pub(super) fn charge(&self) -> f64 {
        dot(self.prices, self.limits)
    }

    /// Moves the prices, which lie inside the box, to the best. It leaves the pool rated at those.
    pub(super) fn solve(
        &mut self,
        pool: &mut Pool<'_>,
        budget: &mut Budget<'_>,
    ) -> Result<(), Stopped> {
        for steps_left in (0..=tuning::NEWTON_STEPS).rev() {
            self.survey(pool, budget)?;
            self.factor(budget)?;
            self.find_step();
            let gain = dot(self.gradient, self.step);
            if steps_left == 0 || !gain.is_finite() || gain <= tuning::NEWTON_GAIN * self.row_blur()
            {
                self.step_mix(pool);
                break;
            }
            let length = self.find_length(pool, gain, budget)?;
            for (row, price) in self.prices.iter_mut().enumerate() {
                let next = *price + length * self.step[row];
                // Rounding must not take it to the wall.
                *price =
                    if self.floors[row] < next && next < self.caps[row] { next } else { *price };
            }
        }
        Ok(())
    }

    /// Takes the last step with the mix alone. The prices are near enough, but a small error in those is a
    /// large one in the shares of classes that nearly tie.
    fn step_mix(&mut self, pool: &Pool<'_>) {
        self.used.fill(0.0);
        self.cost = 0.0;
        for item in 0..pool.items {
            let (columns, blur) = (pool.of(item), self.blur * pool.shares[item]);
            let Some(base) = pool.cheapest(item) else { continue };
            let (mut weights, mut mean, mut sum) = (0.0, 0.0, 0.0);
            for column in columns.clone() {
                self.slopes[column] = 0.0;
                pool.usage(item, column, Some(base), |row, more| {
                    self.slopes[column] += more * self.step[row]
                });
                let weight = self.mix[column] * self.mix[column];
                (weights, mean) = (weights + weight, mean + weight * self.slopes[column]);
            }
            for column in columns.clone() {
                let share = &mut self.mix[column];
                *share *= (1.0 - *share * (self.slopes[column] - mean / weights) / blur).max(0.0);
                sum += *share;
            }
            for column in columns {
                self.mix[column] /= sum;
                self.cost += self.mix[column] * pool.costs[column];
                pool.usage(item, column, None, |row, amount| {
                    self.used[row] += self.mix[column] * amount
                });
            }
        }
    }

    fn row_blur(&self) -> f64 {
        self.blur / self.prices.len() as f64
    }

    /// How the box's walls push a row's `price`.
    fn push(&self, row: usize, price: f64) -> f64 {
        self.row_blur() * (1.0 / (price - self.floors[row]) - 1.0 / (self.caps[row] - price))
    }

    /// Finds the mix, the gradient and the curvature.
    fn survey(&mut self, pool: &mut Pool<'_>, budget: &mut Budget<'_>) -> Result<(), Stopped> {
        budget.spend(pool.rate(self.prices).1)?;
        (0..self.prices.len()).for_each(|row| self.matrix[row].fill(0.0));
        self.used.fill(0.0);
        self.cost = 0.0;
        for item in 0..pool.items {
            budget.spend(self.add_item(pool, item))?;
        }
        for row in 0..self.prices.len() {
            let (price, excess) = (self.prices[row], self.used[row] - self.limits[row]);
            self.gradient[row] = excess + self.push(row, price);
            // A wall that the price is driven against counts with that force, or steps would keep hitting it.
            for (distance, force) in
                [(price - self.floors[row], -excess), (self.caps[row] - price, excess)]
            {
                self.matrix[row][row] += force.max(self.row_blur() / distance) / distance;
            }
        }
        Ok(())
    }

    /// Adds an item's use and its curvature, which is the spread of its columns' uses. Returns the steps taken.
    fn add_item(&mut self, pool: &Pool<'_>, item: usize) -> usize {
        let (columns, blur) = (pool.of(item), self.blur * pool.shares[item]);
        let Some(base) = pool.cheapest(item) else { return 0 };
        self.mix[columns.clone()].copy_from_slice(&pool.values[columns.clone()]);
        to_shares(&mut self.mix[columns.clone()], blur);
        pool.usage(item, base, None, |row, amount| self.used[row] += amount);
        let (mut total, mut steps) = (0.0, 20 + 30 * columns.len());
        for column in columns {
            let (share, weight) = (self.mix[column], self.mix[column] * self.mix[column] / blur);
            (total, self.cost) = (total + weight, self.cost + share * pool.costs[column]);
            pool.usage(item, column, Some(base), |row, more| {
                self.used[row] += share * more;
                self.mean[row] += weight * more;
                bits::insert(self.touched, row);
                self.rows.push(row as u16);
                self.amounts.push(more);
            });
            steps += self.add_square(weight);
        }
        for row in bits::members(self.touched) {
            self.rows.push(row as u16);
            self.amounts.push(core::mem::take(&mut self.mean[row]));
        }
        self.touched.fill(0);
        steps + self.add_square(-1.0 / total)
    }

    /// Adds `weight` times the outer product of the listed amounts, and clears the list. Returns the steps taken.
    fn add_square(&mut self, weight: f64) -> usize {
        let (rows, amounts) = (&*self.rows, &*self.amounts);
        for (index, (&row, &amount)) in rows.iter().zip(amounts).enumerate() {
            let (entries, factor) = (&mut self.matrix[row.into()], weight * amount);
            for (&other, &amount) in rows[..=index].iter().zip(amounts) {
                entries[usize::from(other)] += factor * amount;
            }
        }
        let steps = rows.len() * (8 + rows.len() / 2);
        self.rows.truncate(0);
        self.amounts.truncate(0);
        steps
    }

    /// Factors the curvature, by Cholesky's method.
    fn factor(&mut self, budget: &mut Budget<'_>) -> Result<(), Stopped> {
        for row in 0..self.step.len() {
            for other in 0..row {
                let (above, own) = self.matrix.pair(other, row);
                own[other] = (own[other] - dot(&own[..other], above)) / above[other];
            }
            let own = &mut self.matrix[row];
            let pivot = own[row] - dot(&own[..row], own);
            own[row] = libm::sqrt(pivot.abs().max(own[row] * tuning::LEAST_PIVOT));
            budget.spend(row * (4 + row / 2))?;
        }
        Ok(())
    }

    /// Solves for Newton's step with that factor.
    fn find_step(&mut self) {
        for row in 0..self.step.len() {
            self.step[row] = (self.gradient[row] - dot(&self.matrix[row][..row], self.step))
                / self.matrix[row][row];
        }
        for row in (0..self.step.len()).rev() {
            self.step[row] /= self.matrix[row][row];
            let (earlier, own) = self.step.split_at_mut(row);
            earlier.iter_mut().zip(&self.matrix[row]).for_each(|(it, entry)| *it -= entry * own[0]);
        }
    }

    /// How far along the step the slope, which starts at `gain`, has at least halved.
    fn find_length(
        &mut self,
        pool: &Pool<'_>,
        gain: f64,
        budget: &mut Budget<'_>,
    ) -> Result<f64, Stopped> {
        let mut longest = f64::MAX;
        for (row, &step) in self.step.iter().enumerate().filter(|(_, step)| **step != 0.0) {
            let wall = if step > 0.0 { self.caps[row] } else { self.floors[row] };
            longest = longest.min(tuning::STEP_TO_WALL * (wall - self.prices[row]) / step);
        }
        for item in 0..pool.items {
            pool.of(item)
                .for_each(|column| self.slopes[column] = pool.price(item, column, self.step));
        }
        let (mut short, mut long, mut length) = (0.0, None, longest.min(1.0));
        for _ in 0..tuning::LENGTH_TRIES {
            let slope = self.slope_at(pool, length, budget)?;
            if slope.abs() <= gain / 2.0 || slope > 0.0 && length == longest {
                return Ok(length);
            }
            if slope > 0.0 {
                short = length
            } else {
                long = Some(length)
            }
            length = match long {
                None => longest.min(4.0 * length),
                Some(long) if short == 0.0 => long / 4.0,
                Some(long) => short.midpoint(long),
            };
        }
        Ok(short)
    }

    fn slope_at(
        &mut self,
        pool: &Pool<'_>,
        length: f64,
        budget: &mut Budget<'_>,
    ) -> Result<f64, Stopped> {
        let mut slope = 0.0;
        for (row, &step) in self.step.iter().enumerate() {
            slope += step * (self.push(row, self.prices[row] + length * step) - self.limits[row]);
        }
        for item in 0..pool.items {
            let (mix, slopes) = (&mut self.mix[pool.of(item)], &self.slopes[pool.of(item)]);
            for ((share, value), slope) in
                mix.iter_mut().zip(&pool.values[pool.of(item)]).zip(slopes)
            {
                *share = value + length * slope;
            }
            to_shares(mix, self.blur * pool.shares[item]);
            slope += mix.iter().zip(slopes).map(|(share, slope)| share * slope).sum::<f64>();
            budget.spend(10 + 16 * mix.len())?;
        }
        Ok(slope)
    }
}

#[inline]
pub(super) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// Turns an item's values into its mix. A share is `blur` over how far the value lies above some level,
/// which Newton's method lowers until the shares add up to 1.
#[inline]
fn to_shares(values: &mut [f64], blur: f64) {
    let least =
        values.iter().fold(f64::MAX, |least, &value| if value < least { value } else { least });
    let (mut depth, mut sum) = (blur, 1.0);
    for tries_left in (0..tuning::LEVEL_TRIES).rev() {
        let shares = values.iter().map(|value| blur / (value - least + depth));
        let squares;
        (sum, squares) =
            shares.fold((0.0, 0.0), |(sum, squares), it| (sum + it, squares + it * it));
        if sum < 1.0 + tuning::LEVEL_ERROR || tries_left == 0 {
            break;
        }
        depth += blur * sum * (sum - 1.0) / squares;
    }
    values.iter_mut().for_each(|value| *value = blur / ((*value - least + depth) * sum));
}
