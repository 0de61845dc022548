//! The caller's costs, as the search wants them: no taller than wide, with every pair allowed.

use super::FORBIDDEN;
use super::kernel::Kernel;
use super::lane::{Lane, Wide};
use crate::budget::Stopped;
use crate::workspace::List;
use crate::{Budget, Error, Workspace};

/// The caller's matrix, transposed if it is tall.
#[derive(Clone, Copy, Debug)]
pub(super) struct Matrix<'a> {
    cells: &'a [i64],
    pub(super) rows: usize,
    pub(super) columns: usize,
    pub(super) transposed: bool,
}

impl<'a> Matrix<'a> {
    pub(super) fn new(cells: &'a [i64], rows: usize, columns: usize) -> Self {
        let transposed = rows > columns;
        Self { cells, rows: rows.min(columns), columns: rows.max(columns), transposed }
    }

    #[inline]
    pub(super) fn cost(&self, row: usize, column: usize) -> i64 {
        if self.transposed {
            self.cells[column * self.rows + row]
        } else {
            self.cells[row * self.columns + column]
        }
    }

    /// Reads every cost once.
    pub(super) fn range(
        &self,
        kernel: impl Kernel<i64>,
        budget: &mut Budget<'_>,
    ) -> Result<Range, Stopped> {
        // One more than `FORBIDDEN` wraps round, so the highest `cost + 1` is an allowed pair's.
        let (mut lowest, mut highest, mut forbids) = (i64::MAX, i64::MIN, false);
        for part in self.cells.chunks(Budget::STOP_INTERVAL as usize) {
            budget.spend(part.len())?;
            (lowest, highest, forbids) = kernel.run(move || {
                part.iter().fold((lowest, highest, forbids), |(low, high, forbids), &cost| {
                    (low.min(cost), high.max(cost.wrapping_add(1)), forbids | (cost == FORBIDDEN))
                })
            });
        }
        let (lowest, highest) = if lowest == FORBIDDEN { (0, 0) } else { (lowest, highest - 1) };
        let span = highest.abs_diff(lowest);
        let penalty = if forbids { self.rows as i128 * i128::from(span) + 1 } else { 0 };
        let ceiling = i128::from(highest) + penalty;
        Ok(Range { span, ceiling, magnitude: ceiling.max(-i128::from(lowest)) })
    }
}

/// How large a matrix's costs are.
#[derive(Clone, Copy, Debug)]
pub(super) struct Range {
    /// The highest allowed cost less the lowest.
    pub(super) span: u64,
    /// What a forbidden pair counts as: so much that an assignment with fewer of them is always
    /// cheaper. It is below 2^89. With no such pair, it is the highest cost.
    pub(super) ceiling: i128,
    /// No cost is further from 0, nor is `ceiling`.
    pub(super) magnitude: i128,
}

/// The rows of a matrix as lanes, with every cost doubled to leave the lowest bit free.
///
/// Rows past the matrix's last are all 0: they pad a wide matrix to a square.
pub(super) struct Rows<'a, T> {
    matrix: Matrix<'a>,
    ceiling: T,
    /// The first rows, converted once: as many as the workspace has room for.
    copy: List<'a, T>,
    /// Where a row outside `copy` is converted each time it is read.
    buffer: &'a mut [T],
}

impl<'a, T: Lane> Rows<'a, T> {
    /// A copy in 128 bits would take longer to read than the costs take to convert.
    const COPIES: bool = size_of::<T>() < size_of::<Wide>();

    /// Takes all that is left of the workspace, so it comes last.
    #[inline]
    pub(super) fn new(
        matrix: Matrix<'a>,
        range: &Range,
        mut workspace: Workspace<'a>,
    ) -> Result<Self, Error> {
        let buffer = workspace.take(matrix.columns)?;
        let copy = workspace.list(workspace.free() / size_of::<T>())?;
        Ok(Self { matrix, ceiling: T::narrow(range.ceiling), copy, buffer })
    }

    #[inline]
    pub(super) fn row(&mut self, kernel: impl Kernel<T>, row: usize) -> &[T] {
        let place = row * self.matrix.columns..(row + 1) * self.matrix.columns;
        let copied = Self::COPIES && place.end <= self.copy.len();
        if copied { &self.copy[place] } else { self.convert(kernel, row) }
    }

    /// Converts `row`, and keeps it if it is the next that the copy lacks.
    fn convert(&mut self, kernel: impl Kernel<T>, row: usize) -> &[T] {
        let Self { matrix, ceiling, .. } = *self;
        let start = row * matrix.columns;
        let keep = Self::COPIES && start == self.copy.len() && matrix.columns <= self.copy.room();
        let lanes = if keep {
            self.copy.extend(matrix.columns, T::ZERO);
            &mut self.copy[start..]
        } else {
            &mut *self.buffer
        };
        if row >= matrix.rows {
            lanes.fill(T::ZERO);
        } else if matrix.transposed {
            for (column, lane) in lanes.iter_mut().enumerate() {
                *lane = doubled(matrix.cost(row, column), ceiling);
            }
        } else {
            let pairs = lanes.iter_mut().zip(&matrix.cells[start..]);
            kernel.run(move || pairs.for_each(|(lane, &cost)| *lane = doubled(cost, ceiling)));
        }
        lanes
    }

    #[inline]
    pub(super) fn cost(&self, row: usize, column: usize) -> T {
        match self.copy.get(row * self.matrix.columns + column) {
            Some(&cost) if Self::COPIES => cost,
            _ if row >= self.matrix.rows => T::ZERO,
            _ => doubled(self.matrix.cost(row, column), self.ceiling),
        }
    }
}

#[inline]
fn doubled<T: Lane>(cost: i64, ceiling: T) -> T {
    let cost = if cost == FORBIDDEN { ceiling } else { T::narrow(cost.into()) };
    cost + cost
}
