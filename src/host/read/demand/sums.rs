//! Adds up demand before the number of files is known.

use crate::host::heap;
use crate::host::read::decimal::Decimal;
use crate::host::tables::{Weights, most_whole};

/// With this many amounts waiting for each column, some are likely to be for the same cell.
const CROWDED: usize = 12;

/// [`Decimal`] sums: a table for as many of the first columns as are dense, and a list for the rest.
#[derive(Debug, Default)]
pub struct Sums {
    pub rows: usize,
    width: usize,
    cells: Vec<u64>,
    /// The column, the row and an amount. Widening moves every row, so it waits until they are many.
    waiting: Vec<(u32, u32, u64)>,
    /// How many were left waiting when those of each cell were last added up.
    distinct: usize,
}

impl Sums {
    pub fn new(rows: usize) -> Self {
        Self { rows, ..Self::default() }
    }

    /// Gives `visit` each row, column and amount. A cell may have several.
    pub fn for_each(&self, mut visit: impl FnMut(usize, usize, Decimal)) {
        for (row, cells) in self.cells.chunks(self.width.max(1)).enumerate() {
            let filled = cells.iter().enumerate().filter(|(_, cell)| **cell != 0);
            filled.for_each(|(column, &cell)| visit(row, column, Decimal(cell)));
        }
        self.waiting
            .iter()
            .for_each(|&(column, row, it)| visit(row as usize, column as usize, Decimal(it)));
    }

    /// There are so many `columns` so far.
    #[inline]
    pub fn add(&mut self, row: usize, column: usize, amount: Decimal, columns: usize) {
        if amount == Decimal(0) {
            return;
        }
        if column < self.width {
            let cell = &mut self.cells[row * self.width + column];
            *cell = (Decimal(*cell) + amount).0;
            return;
        }
        heap::push(&mut self.waiting, (column as u32, row as u32, amount.0));
        // A grid names all its columns before its first number.
        let is_first =
            self.width == 0 && self.waiting.len() == 1 && columns <= most_whole(self.rows);
        if is_first || self.waiting.len() > self.rows * columns / 12 && self.is_dense(columns) {
            self.widen(columns);
        } else if self.waiting.len() > (CROWDED * columns).max(2 * self.distinct) {
            self.merge();
        }
    }

    /// Whether the columns that the table lacks are better held in it.
    fn is_dense(&self, columns: usize) -> bool {
        Weights::DENSE_ONE_IN * self.waiting.len() >= self.rows * (columns - self.width)
    }

    fn merge(&mut self) {
        self.waiting
            .sort_unstable_by_key(|&(column, row, _)| u64::from(column) << 32 | u64::from(row));
        self.waiting.dedup_by(|next, kept| {
            let is_same = (next.0, next.1) == (kept.0, kept.1);
            kept.2 = if is_same { (Decimal(kept.2) + Decimal(next.2)).0 } else { kept.2 };
            is_same
        });
        self.distinct = self.waiting.len();
    }

    fn widen(&mut self, width: usize) {
        let before = std::mem::replace(&mut self.width, width);
        if before == 0 {
            self.cells = heap::filled(0, self.rows * width);
        } else if width > before {
            let more = self.rows * (width - before);
            self.cells.try_reserve_exact(more).unwrap_or_else(|_| heap::refused(8 * more));
            self.cells.resize(self.rows * width, 0);
            for row in (0..self.rows).rev() {
                self.cells.copy_within(row * before..(row + 1) * before, row * width);
                self.cells[row * width + before..(row + 1) * width].fill(0);
            }
        }
        self.distinct = 0;
        for (column, row, amount) in std::mem::take(&mut self.waiting) {
            self.add(row as usize, column as usize, Decimal(amount), width);
        }
    }

    /// Of so many `columns`, just the `chosen` ones, in that order.
    pub fn into_weights(mut self, columns: usize, chosen: &[usize]) -> Weights {
        if Weights::DENSE_ONE_IN * (self.cells.len() + self.waiting.len()) < self.rows * columns {
            for (cell, amount) in std::mem::take(&mut self.cells).into_iter().enumerate() {
                let (row, column) = ((cell / self.width) as u32, (cell % self.width) as u32);
                if amount != 0 {
                    heap::push(&mut self.waiting, (column, row, amount));
                }
            }
            let mut numbers = heap::filled(u32::MAX, columns);
            (0..).zip(chosen).for_each(|(number, &column)| numbers[column] = number);
            self.waiting.iter_mut().for_each(|it| it.0 = numbers[it.0 as usize]);
            self.waiting.retain(|&(file, ..)| file != u32::MAX);
            self.merge();
            return Weights::of_entries(self.rows, chosen.len(), &self.waiting);
        }
        self.widen(columns);
        let mut sorted = heap::with_capacity(chosen.len());
        for row in 0..self.rows {
            sorted.clear();
            sorted.extend(chosen.iter().map(|column| self.cells[row * self.width + column]));
            self.cells[row * chosen.len()..][..chosen.len()].copy_from_slice(&sorted);
        }
        self.cells.truncate(self.rows * chosen.len());
        Weights::of_table(self.rows, self.cells)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_sums_are_alike_in_a_table_and_in_lists() {
        const ROWS: usize = 60;
        // Of the columns past the first ten, each has so many rows in use, and so many amounts.
        for (used, amounts, is_listed) in [(2, 3, true), (2, 70, true), (50, 70, false)] {
            let (mut sums, mut truth) = (Sums::new(ROWS), vec![0; ROWS * 199]);
            let mut add = |row: usize, column: usize, amount: usize, columns| {
                sums.add(row, column, Decimal(amount as u64), columns);
                if column > 0 {
                    truth[row * 199 + 199 - column] += amount as u64;
                }
            };
            (0..10 * ROWS).for_each(|cell| add(cell % ROWS, cell / ROWS, cell, cell / ROWS + 1));
            for turn in 0..amounts {
                (10..200).for_each(|it| add((it + 7 * (turn % used)) % ROWS, it, turn, 200));
            }
            let weights = sums.into_weights(200, &(1..200).rev().collect::<Vec<_>>());
            assert_eq!((weights.table(), weights.by_site().is_some()), (&*truth, is_listed));
        }
    }
}
