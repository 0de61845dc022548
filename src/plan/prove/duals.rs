//! The dual prices of the rows: the stability centre, the master's step from it, and their sum.

use super::MAX_VALUE;
use super::planner::bisync;
use super::planner::formulation::Rows;
use super::planner::memory::{Halt, Memory};
use crate::workspace::Size;

/// Each vector is by row.
pub(super) struct Duals<'w> {
    /// The best prices so far, which the proximal term holds the master's near.
    pub(super) centre: &'w mut [i64],
    /// The master's prices less the centre's. Working from the centre keeps the full precision for
    /// gaps, which end up a trillionth of the costs.
    pub(super) offset: &'w mut [f64],
    /// The master's prices as whole numbers, as of the last [`Self::round`]. Bounds come from these.
    pub(super) prices: &'w mut [i64],
    /// A price too small to matter.
    pub(super) least_price: f64,
}

#[bisync]
impl<'w> Duals<'w> {
    pub(super) const fn size(rows: usize) -> Size {
        Size::ZERO.and::<i64>(2 * rows).and::<f64>(rows)
    }

    pub(super) async fn new(rows: usize, memory: &mut Memory<'_, 'w, '_>) -> Result<Self, Halt> {
        Ok(Self {
            centre: memory.take(rows).await?,
            offset: memory.take(rows).await?,
            prices: memory.take(rows).await?,
            least_price: 1.0,
        })
    }

    /// Sets `prices`. Whatever the offsets, none is negative and no class pays over [`MAX_VALUE`].
    pub(super) fn round(&mut self, rows: Rows<'_>) {
        let mut left = MAX_VALUE;
        for (row, (&centre, &offset)) in self.centre.iter().zip(&*self.offset).enumerate() {
            let (rounded, most_use) =
                ((offset + 0.5f64.copysign(offset)) as i64, rows.most_use(row));
            self.prices[row] = centre.saturating_add(rounded).clamp(0, left / most_use);
            left -= self.prices[row] * most_use;
        }
    }

    /// Sets `prices` to this `share` of the centre's, and the master's to the centre's.
    pub(super) fn discount(&mut self, rows: Rows<'_>, share: f64) {
        for (offset, &centre) in self.offset.iter_mut().zip(&*self.centre) {
            *offset = (share - 1.0) * centre as f64;
        }
        self.round(rows);
        self.offset.fill(0.0);
    }

    /// Moves the centre to `prices`: a serious step. The master's prices stay where they are.
    pub(super) fn move_centre(&mut self) {
        for ((centre, offset), &price) in
            self.centre.iter_mut().zip(&mut *self.offset).zip(&*self.prices)
        {
            *offset -= (price - *centre) as f64;
            *centre = price;
        }
    }

    /// The mean of the centre's prices, kept above 0.
    pub(super) fn mean(&self) -> f64 {
        self.centre.iter().sum::<i64>() as f64 / self.centre.len() as f64 + self.least_price
    }

    /// What all of `room` costs at the centre's prices, kept above 0. Tolerances are shares of it.
    pub(super) fn magnitude(&self, room: &[i64]) -> f64 {
        let terms = self.centre.iter().zip(room).map(|(&price, &room)| price as f64 * room as f64);
        terms.sum::<f64>() + self.least_price
    }
}
