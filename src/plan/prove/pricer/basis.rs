//! The simplex basis of one file's bids: as many fully paid sites as readers whose bids keep them so.

use super::planner::bisync;
use super::planner::memory::{Halt, Memory};
use crate::NO_SITE;
use crate::plan::tuning::{LEAST_ELIMINATION, MAX_BASIS};
use crate::workspace::Size;

/// Row `i` of the inverse belongs to `readers[i]`, and column `j` to `sites[j]`. The column says how
/// the bids move when that site is paid one more and the others the same.
pub(super) struct Basis<'w> {
    pub(super) size: usize,
    pub(super) readers: &'w mut [u16],
    pub(super) sites: &'w mut [u16],
    /// By column: how fast the bound grows along it, which is how far its site is open.
    pub(super) gain: &'w mut [f64],
    /// Column by column.
    inverse: &'w mut [f64],
    /// Scratch: a list of rows.
    rows: &'w mut [u16],
}

#[bisync]
impl<'w> Basis<'w> {
    pub(super) const fn side(sites: usize) -> usize {
        if sites < MAX_BASIS { sites + 1 } else { MAX_BASIS }
    }

    pub(super) const fn size(sites: usize) -> Size {
        let side = Self::side(sites);
        Size::ZERO.and::<u16>(side).times(3).and::<f64>(side * (side + 1))
    }

    pub(super) async fn new(sites: usize, memory: &mut Memory<'_, 'w, '_>) -> Result<Self, Halt> {
        let side = Self::side(sites);
        Ok(Self {
            size: 0,
            readers: memory.take(side).await?,
            sites: memory.take(side).await?,
            gain: memory.take(side).await?,
            inverse: memory.take(side * side).await?,
            rows: memory.take(side).await?,
        })
    }

    pub(super) fn is_full(&self) -> bool {
        self.size == self.readers.len()
    }

    /// The site of `column`, unless that is the new one of [`Self::grow`].
    pub(super) fn site(&self, column: usize) -> Option<usize> {
        (self.sites[column] != NO_SITE).then_some(self.sites[column].into())
    }

    #[inline]
    pub(super) fn column(&self, column: usize) -> &[f64] {
        &self.inverse[column * self.readers.len()..][..self.size]
    }

    pub(super) fn column_mut(&mut self, column: usize) -> &mut [f64] {
        &mut self.inverse[column * self.readers.len()..][..self.size]
    }

    /// Works out the gains, given how fast the bound grows with each reader's bid.
    pub(super) fn weigh(&mut self, worth: impl Fn(usize) -> f64) {
        self.gain[..self.size].fill(0.0);
        for (row, &reader) in self.readers[..self.size].iter().enumerate() {
            let worth = worth(reader.into());
            for (gain, cells) in
                self.gain[..self.size].iter_mut().zip(self.inverse.chunks_exact(self.readers.len()))
            {
                *gain += worth * cells[row];
            }
        }
    }

    /// Adds `reader`, with a last column that raises its bid by one. `pays` tells the sites it pays.
    pub(super) fn grow(&mut self, reader: usize, mut worth: f64, pays: impl Fn(usize) -> bool) {
        debug_assert!(!self.is_full());
        let (side, size) = (self.readers.len(), self.size);
        let (old, new) = self.inverse.split_at_mut(size * side);
        new[..size].fill(0.0);
        new[size] = 1.0;
        for ((column, &site), gain) in old.chunks_exact_mut(side).zip(&*self.sites).zip(&*self.gain)
        {
            column[size] = 0.0;
            if pays(site.into()) {
                new[..size].iter_mut().zip(&*column).for_each(|(new, old)| *new -= old);
                worth -= gain;
            }
        }
        (self.readers[size], self.sites[size], self.gain[size]) = (reader as u16, NO_SITE, worth);
        self.size += 1;
    }

    /// Gives `column` to `site`. A reader pays it if its entry in `ranks` is below that in `levels`.
    pub(super) fn give_to_site(
        &mut self,
        column: usize,
        site: usize,
        ranks: &[u16],
        levels: &[u16],
    ) {
        let mut count = 0;
        for (row, &reader) in self.readers[..self.size].iter().enumerate() {
            // Half of the readers pay, so a branch here would be mispredicted half of the time.
            self.rows[count] = row as u16;
            count += usize::from(ranks[usize::from(reader)] < levels[usize::from(reader)]);
        }
        self.exchange(column, count);
        self.sites[column] = site as u16;
    }

    /// Takes out the reader in `row`, whose bid is to stand still, together with `column`.
    pub(super) fn shrink(&mut self, row: usize, column: usize) {
        self.rows[0] = row as u16;
        self.exchange(column, 1);
        let (side, last) = (self.readers.len(), self.size - 1);
        if column < last {
            let (others, moved) = self.inverse.split_at_mut(last * side);
            others[column * side..][..self.size].copy_from_slice(&moved[..self.size]);
        }
        for cells in self.inverse.chunks_exact_mut(side).take(last) {
            cells[row] = cells[last];
        }
        (self.readers[row], self.sites[column], self.gain[column]) =
            (self.readers[last], self.sites[last], self.gain[last]);
        self.size = last;
    }

    /// Gives `column` to another quantity: the sum of the bids in the first `count` of `rows`.
    fn exchange(&mut self, column: usize, count: usize) {
        let (side, size, rows) = (self.readers.len(), self.size, &self.rows[..count]);
        let sum = |cells: &[f64]| rows.iter().map(|&row| cells[usize::from(row)]).sum::<f64>();
        let (before, rest) = self.inverse[..size * side].split_at_mut(column * side);
        let (pivot, after) = rest.split_at_mut(side);
        let scale = 1.0 / sum(pivot);
        pivot[..size].iter_mut().for_each(|cell| *cell *= scale);
        self.gain[column] *= scale;
        for index in (0..size).filter(|&index| index != column) {
            let other = match index.checked_sub(column + 1) {
                None => &mut before[index * side..][..size],
                Some(index) => &mut after[index * side..][..size],
            };
            let factor = sum(other);
            if factor.abs() > LEAST_ELIMINATION {
                other.iter_mut().zip(&*pivot).for_each(|(cell, pivot)| *cell -= factor * pivot);
                self.gain[index] -= factor * self.gain[column];
            }
        }
    }
}
