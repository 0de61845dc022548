//! Shortest augmenting paths, from prices that an auction has brought close.

use super::UNASSIGNED;
use super::kernel::Kernel;
use super::lane::{Lane, Wide};
use super::matrix::{Matrix, Range, Rows};
use crate::budget::Stopped;
use crate::workspace::Size;
use crate::{Budget, Error, Workspace};

/// Shortest paths give way to an auction once they look like taking this many more scans a row.
const PATIENCE: usize = 16;

/// A round of the auction ends when only one row in this many has no column. Those last few would
/// take most of the bids, and teach the prices little.
const STRAGGLERS: usize = 64;

/// The auction is given up when a round takes more bids a row than this. Too many rows are then
/// fighting over a few allowed columns, and a smaller epsilon would only make that slower.
const MOST_BIDS: usize = 32;

/// A partial assignment, and a price for each column.
///
/// Outside [`Self::auction`], every assigned row holds a column whose cost plus price is least for
/// it, so the assignment is optimal once it is complete.
///
/// Prices only rise, and never to more than another column's plus the range of the costs plus
/// epsilon: with costs within ±M, a spread of 2.5M. [`Self::restart`] moves the lowest to 0, and a
/// free column keeps its price, so none passes three such spreads.
pub(super) struct Search<'a, T, K> {
    kernel: K,
    costs: Rows<'a, T>,
    /// The rows to assign. From the first auction on, that includes the padding.
    rows: usize,
    span: u64,
    /// Twice each column's price, plus 1 if it is taken: among equals, a free column comes first.
    prices: &'a mut [T],
    distances: &'a mut [T],
    /// The columns that the current path search has passed through, in order.
    visited: &'a mut [u32],
    column_of: &'a mut [u32],
    row_of: &'a mut [u32],
    unassigned: usize,
}

/// What [`Search::new`] needs at the least.
pub(super) const fn size(columns: usize) -> Size {
    Size::ZERO.and::<Wide>(columns.saturating_mul(3)).and::<u32>(columns)
}

impl<'a, T: Lane, K: Kernel<T>> Search<'a, T, K> {
    /// `column_of` and `row_of` have one entry for each column, all [`UNASSIGNED`].
    #[inline]
    pub(super) fn new(
        kernel: K,
        matrix: Matrix<'a>,
        range: &Range,
        column_of: &'a mut [u32],
        row_of: &'a mut [u32],
        mut workspace: Workspace<'a>,
    ) -> Result<Self, Error> {
        let Matrix { rows, columns, .. } = matrix;
        Ok(Self {
            kernel,
            rows,
            span: range.span,
            prices: workspace.take(columns)?,
            distances: workspace.take(columns)?,
            visited: workspace.take(columns)?,
            costs: Rows::new(matrix, range, workspace)?,
            column_of,
            row_of,
            unassigned: rows,
        })
    }

    /// Assigns every row.
    pub(super) fn run(&mut self, budget: &mut Budget<'_>) -> Result<(), Stopped> {
        let columns = self.prices.len();
        // A wide matrix starts from no prices, since its spare columns must end with the lowest.
        if self.rows == columns {
            self.reduce_columns(budget)?;
        }
        // An auction needs a square, and much padding would cost more than the auction saves.
        let mut epsilon = if columns - self.rows <= self.rows / 2 { self.span / 8 } else { 0 };
        // Enough to bring epsilon well below the mean gap between a row's costs.
        let mut rounds = columns.ilog2() / 2 + 2;
        // Each turn divides epsilon by 16 or more, and at 0 the paths run to the end.
        loop {
            self.reduce_rows(budget)?;
            if self.augment_all(epsilon > 0, budget)? {
                return Ok(());
            }
            self.rows = columns;
            self.restart();
            while rounds > 0 && epsilon > 0 {
                let settled = self.auction(T::narrow(2 * i128::from(epsilon)), budget)?;
                self.restart();
                (rounds, epsilon) = (rounds - 1, if settled { epsilon / 4 } else { 0 });
            }
            rounds = 2;
        }
    }

    /// Writes the dual value of each column.
    pub(super) fn write_duals(&self, duals: &mut [Wide]) {
        let lowest = self.lowest_price();
        for (dual, price) in duals.iter_mut().zip(&*self.prices) {
            *dual = Wide::narrow((lowest - price.even()).widen() >> 1);
        }
    }

    fn lowest_price(&self) -> T {
        self.prices.iter().fold(T::FAR, |lowest, &price| lowest.min(price)).even()
    }

    /// Frees every row and column, and keeps the differences between the prices.
    fn restart(&mut self) {
        let lowest = self.lowest_price();
        self.prices.iter_mut().for_each(|price| *price = price.even() - lowest);
        self.column_of.fill(UNASSIGNED);
        self.row_of.fill(UNASSIGNED);
        self.unassigned = self.rows;
    }

    /// Prices each column so that all look alike to their cheapest rows.
    fn reduce_columns(&mut self, budget: &mut Budget<'_>) -> Result<(), Stopped> {
        self.prices.fill(T::ZERO - T::FAR);
        for row in 0..self.rows {
            budget.spend(self.prices.len())?;
            let pairs = self.prices.iter_mut().zip(self.costs.row(self.kernel, row));
            self.kernel.run(move || {
                pairs.for_each(|(price, &cost)| *price = (T::ZERO - cost).max(*price));
            });
        }
        self.restart();
        Ok(())
    }

    /// Lets rows outbid each other by nothing, for as long as that keeps filling columns.
    fn reduce_rows(&mut self, budget: &mut Budget<'_>) -> Result<(), Stopped> {
        // A bid needs a second best column.
        while self.prices.len() > 1 {
            let before = self.unassigned;
            self.bid_all(T::ZERO, budget)?;
            if before - self.unassigned <= before / 4 {
                break;
            }
        }
        Ok(())
    }

    /// Lets rows outbid each other by `epsilon`, and says whether nearly all got a column.
    fn auction(&mut self, epsilon: T, budget: &mut Budget<'_>) -> Result<bool, Stopped> {
        let mut bids = 0;
        while self.unassigned > self.rows / STRAGGLERS {
            if bids > MOST_BIDS * self.rows {
                return Ok(false);
            }
            bids += self.unassigned;
            self.bid_all(epsilon, budget)?;
        }
        Ok(true)
    }

    /// Each unassigned row in turn takes its best column, and raises that column's price until its
    /// second best is better by `epsilon`.
    fn bid_all(&mut self, epsilon: T, budget: &mut Budget<'_>) -> Result<(), Stopped> {
        for row in 0..self.rows {
            if self.column_of[row] != UNASSIGNED {
                continue;
            }
            budget.spend(self.prices.len())?;
            let (best, second) =
                self.kernel.least_two(self.costs.row(self.kernel, row), self.prices);
            let raise = second.even() - best.value.even() + epsilon;
            match self.row_of[best.column] {
                UNASSIGNED => self.unassigned -= 1,
                _ if raise == T::ZERO => continue,
                outbid => self.column_of[outbid as usize] = UNASSIGNED,
            }
            self.prices[best.column] = self.prices[best.column].even() + raise + T::ONE;
            self.assign(row, best.column);
        }
        Ok(())
    }

    /// Assigns the remaining rows by shortest paths, and says whether it did. If it `may_give_up`,
    /// it does so once the paths are so long that an auction would be quicker.
    fn augment_all(&mut self, may_give_up: bool, budget: &mut Budget<'_>) -> Result<bool, Stopped> {
        for row in 0..self.rows {
            if self.column_of[row] == UNASSIGNED {
                let scans = self.augment(row, budget)?;
                if may_give_up && scans.saturating_mul(self.unassigned) > PATIENCE * self.rows {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    /// Assigns `start` along a shortest path to a free column, found by Dijkstra's method. Returns
    /// how many taken columns were nearer.
    fn augment(&mut self, start: usize, budget: &mut Budget<'_>) -> Result<usize, Stopped> {
        self.distances.fill(T::FAR);
        let (mut row, mut offset, mut count) = (start, T::ZERO, 0);
        let (mut end, length) = loop {
            budget.spend(self.prices.len())?;
            let costs = self.costs.row(self.kernel, row);
            let nearest = self.kernel.relax(costs, self.prices, offset, self.distances);
            let (column, distance) = (nearest.column, nearest.value);
            if distance == distance.even() {
                break (column, distance);
            }
            row = self.row_of[column] as usize;
            offset = distance - self.prices[column] - self.costs.cost(row, column);
            // Pricing the column out of reach spares the kernel a test for visited columns.
            self.prices[column] = self.prices[column] - distance.even() + T::FAR;
            self.distances[column] = T::FAR;
            self.visited[count] = column as u32;
            count += 1;
        };
        self.prices[end] = self.prices[end] + T::ONE;

        // Each visited column gets dearer by how much nearer it was than the end. A row that then
        // likes `end` as well as its own column moves there, and its own becomes the end. Every
        // column was reached from an earlier row, so going backwards leads to `start`, and the
        // kernel need not record where each distance came from.
        for place in (0..count).rev() {
            let column = self.visited[place] as usize;
            self.prices[column] = self.prices[column] - T::FAR + length;
            let row = self.row_of[column] as usize;
            let charge = |column| self.costs.cost(row, column) + self.prices[column];
            if charge(end) == charge(column) {
                self.assign(row, end);
                end = column;
            }
        }
        self.assign(start, end);
        self.unassigned -= 1;
        Ok(count)
    }

    fn assign(&mut self, row: usize, column: usize) {
        self.column_of[row] = column as u32;
        self.row_of[column] = row as u32;
    }
}
