//! Adds up demand before the number of files is known.

use crate::host::read::decimal::Decimal;

/// A table of [`Decimal`] sums that gains columns as files are met, in place.
#[derive(Debug, Default)]
pub struct Sums {
    rows: usize,
    width: usize,
    cells: Vec<u64>,
    /// Amounts for columns that the table lacks so far. Widening moves every row, so it waits until
    /// they are many; and a list that is past the limits is refused before it takes a table's memory.
    waiting: Vec<(u32, u32, Decimal)>,
}

impl Sums {
    pub fn new(rows: usize) -> Self {
        Self { rows, ..Self::default() }
    }

    pub fn rows(&self) -> impl ExactSizeIterator<Item = &[u64]> {
        (0..self.rows).map(|row| &self.cells[row * self.width..][..self.width])
    }

    #[inline]
    pub fn add(&mut self, row: usize, column: usize, amount: Decimal, columns: usize) {
        if column < self.width {
            let cell = &mut self.cells[row * self.width + column];
            *cell = (Decimal(*cell) + amount).0;
            return;
        }
        self.waiting.push((row as u32, column as u32, amount));
        if self.width == 0 || self.waiting.len() > self.rows * columns / 12 {
            self.widen(columns);
        }
    }

    pub fn widen(&mut self, width: usize) {
        let before = std::mem::replace(&mut self.width, width);
        if before == 0 {
            // Fresh zeros take no memory until they are written.
            self.cells = vec![0; self.rows * width];
        } else if width > before {
            self.cells.reserve_exact(self.rows * (width - before));
            self.cells.resize(self.rows * width, 0);
            for row in (0..self.rows).rev() {
                self.cells.copy_within(row * before..(row + 1) * before, row * width);
                self.cells[row * width + before..(row + 1) * width].fill(0);
            }
        }
        for (row, column, amount) in std::mem::take(&mut self.waiting) {
            self.add(row as usize, column as usize, amount, width);
        }
    }

    /// The table of just these `columns`, in this order.
    pub fn into_columns(mut self, columns: &[usize]) -> Vec<u64> {
        let mut sorted = Vec::with_capacity(columns.len());
        for row in 0..self.rows {
            sorted.clear();
            sorted.extend(columns.iter().map(|column| self.cells[row * self.width + column]));
            self.cells[row * columns.len()..][..columns.len()].copy_from_slice(&sorted);
        }
        self.cells.truncate(self.rows * columns.len());
        self.cells
    }
}
