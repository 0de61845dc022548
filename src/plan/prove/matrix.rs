//! A symmetric positive definite system of equations, solved by LᵀDL factorisation.

use super::planner::memory::{Halt, Memory};
use super::planner::{Budget, bisync};
use crate::budget::Stopped;
use crate::plan::tuning;
use crate::workspace::Size;

/// The lower triangle, row by row.
pub(super) struct Matrix<'w> {
    cells: &'w mut [f64],
    /// After factorisation: the reciprocals of D.
    pivot: &'w mut [f64],
}

const fn row_start(row: usize) -> usize {
    row * (row + 1) / 2
}

#[bisync]
impl<'w> Matrix<'w> {
    pub(super) const fn size(rows: usize) -> Size {
        Size::ZERO.and::<f64>(row_start(rows)).and::<f64>(rows)
    }

    pub(super) async fn new(rows: usize, memory: &mut Memory<'_, 'w, '_>) -> Result<Self, Halt> {
        Ok(Self { cells: memory.take(row_start(rows)).await?, pivot: memory.take(rows).await? })
    }

    /// Makes `row` zero but for its `diagonal`.
    pub(super) fn reset_row(&mut self, row: usize, diagonal: f64) {
        self.cells[row_start(row)..][..row].fill(0.0);
        self.cells[row_start(row) + row] = diagonal;
    }

    /// Adds `factor` times v·vᵀ, where v is `vector`.
    pub(super) async fn add_outer(
        &mut self,
        factor: f64,
        vector: &Sparse<'_>,
        budget: &mut Budget<'_>,
    ) -> Result<(), Stopped> {
        let (rows, values) = (&vector.rows[..vector.length], &*vector.values);
        for (index, (&row, &value)) in rows.iter().zip(values).enumerate() {
            let (cells, scaled) = (&mut self.cells[row_start(row.into())..], factor * value);
            for (&column, &value) in rows[..=index].iter().zip(values) {
                cells[usize::from(column)] += scaled * value;
            }
            budget.spend(index + 2).await?;
        }
        Ok(())
    }

    /// Eliminates the unknowns from the last up, so that every pass runs along rows.
    pub(super) async fn factor(&mut self, budget: &mut Budget<'_>) -> Result<(), Stopped> {
        for (row, least) in self.pivot.iter_mut().enumerate() {
            *least = tuning::LEAST_PIVOT * self.cells[row_start(row) + row];
        }
        for (row, pivot) in self.pivot.iter_mut().enumerate().rev() {
            let (above, rest) = self.cells.split_at_mut(row_start(row));
            // If rounding has eaten this row, it depends on those below, and its unknown is left at 0.
            *pivot = if rest[row] > *pivot { 1.0 / rest[row] } else { 0.0 };
            for other in (0..row).rev() {
                let factor = rest[other] * *pivot;
                // Sites that are far apart seldom share a column.
                if factor != 0.0 {
                    subtract(&mut above[row_start(other)..][..=other], factor, rest);
                    budget.spend(3 + other / 6).await?;
                }
                rest[other] = factor;
            }
            budget.spend(row).await?;
        }
        Ok(())
    }

    /// Replaces the right-hand side with the solution.
    pub(super) async fn solve(
        &self,
        vector: &mut [f64],
        budget: &mut Budget<'_>,
    ) -> Result<(), Stopped> {
        for row in (0..vector.len()).rev() {
            let (above, rest) = vector.split_at_mut(row);
            subtract(above, rest[0], &self.cells[row_start(row)..]);
            budget.spend(4 + row / 4).await?;
        }
        for (row, pivot) in self.pivot.iter().enumerate() {
            vector[row] =
                vector[row] * pivot - dot(&vector[..row], &self.cells[row_start(row)..][..row]);
            budget.spend(4 + row / 4).await?;
        }
        Ok(())
    }
}

/// Takes `factor` times `other` from `vector`.
#[inline]
fn subtract(vector: &mut [f64], factor: f64, other: &[f64]) {
    vector.iter_mut().zip(other).for_each(|(value, other)| *value -= factor * other);
}

/// A vector that is 0 but in its first `length` `rows`, which ascend.
pub(super) struct Sparse<'w> {
    rows: &'w mut [u16],
    values: &'w mut [f64],
    length: usize,
}

#[bisync]
impl<'w> Sparse<'w> {
    pub(super) const fn size(rows: usize) -> Size {
        Size::ZERO.and::<u16>(rows).and::<f64>(rows)
    }

    pub(super) async fn new(rows: usize, memory: &mut Memory<'_, 'w, '_>) -> Result<Self, Halt> {
        Ok(Self { rows: memory.take(rows).await?, values: memory.take(rows).await?, length: 0 })
    }

    pub(super) fn clear(&mut self) {
        self.length = 0;
    }

    #[inline]
    pub(super) fn push(&mut self, row: usize, value: f64) {
        (self.rows[self.length], self.values[self.length]) = (row as u16, value);
        self.length += 1;
    }

    /// Adds `factor` times this to `dense`.
    pub(super) fn add_to(&self, dense: &mut [f64], factor: f64) {
        for (&row, &value) in self.rows[..self.length].iter().zip(&*self.values) {
            dense[usize::from(row)] += factor * value;
        }
    }

    /// Becomes `dense`, and leaves that 0.
    pub(super) fn take_from(&mut self, dense: &mut [f64]) {
        self.clear();
        for (row, value) in dense.iter_mut().enumerate().filter(|(_, value)| **value != 0.0) {
            self.push(row, core::mem::take(value));
        }
    }
}

/// The order of the additions is spelt out, so that vector and scalar targets round alike.
#[inline]
fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<4>(), b.as_chunks::<4>());
    let mut lanes = [0.0; 4];
    for (a, b) in a.iter().zip(b) {
        for lane in 0..4 {
            lanes[lane] += a[lane] * b[lane];
        }
    }
    let rest = a_rest.iter().zip(b_rest).fold(0.0, |sum, (a, b)| sum + a * b);
    (lanes[0] + lanes[2]) + (lanes[1] + lanes[3]) + rest
}
