//! Taking tables from the workspace, with pauses, since clearing them can take seconds.

use crate::model::bits;
use crate::pace::Pace;
use crate::workspace::Plain;
use crate::{Error, Workspace};

pub(super) struct Memory<'a> {
    pub(super) workspace: Workspace<'a>,
    pub(super) pace: &'a Pace,
}

impl<'a> Memory<'a> {
    /// Hands out `length` zeros: a few for each site, which take no time to speak of.
    pub(super) fn take<T: Plain + 'a>(&mut self, length: usize) -> Result<&'a mut [T], Error> {
        self.workspace.take(length)
    }

    /// Hands out any number of zeros.
    pub(super) async fn table<T: Plain + 'a>(
        &mut self,
        length: usize,
    ) -> Result<&'a mut [T], Error> {
        const PIECE: usize = 1 << 12;
        let mut list = self.workspace.list(length)?;
        while list.room() > 0 {
            // The time goes with the bytes, and most of all in fresh pages.
            self.pace.spend(PIECE.min(list.room()) * size_of::<T>().div_ceil(2)).await;
            list.extend(PIECE, T::ZERO);
        }
        Ok(list.into_slice())
    }

    /// Hands out one empty set of sites.
    pub(super) fn set(&mut self, sites: usize) -> Result<&'a mut [u64], Error> {
        self.take(bits::words(sites))
    }

    /// Hands out `count` empty sets of sites.
    pub(super) async fn sets(&mut self, count: usize, sites: usize) -> Result<Sets<'a>, Error> {
        let words = bits::words(sites);
        Ok(Grid { cells: self.table(count.saturating_mul(words)).await?, width: words })
    }

    /// Hands out `rows` rows of `width` zeros.
    pub(super) async fn grid<T: Plain + 'a>(
        &mut self,
        rows: usize,
        width: usize,
    ) -> Result<Grid<'a, T>, Error> {
        Ok(Grid { cells: self.table(rows.saturating_mul(width)).await?, width })
    }
}

/// A table that is indexed by row.
#[derive(Default)]
pub(super) struct Grid<'a, T> {
    cells: &'a mut [T],
    width: usize,
}

/// Sets of sites. With one set a file it is a placement, and each set is that file's class.
pub(super) type Sets<'a> = Grid<'a, u64>;

impl<T> Grid<'_, T> {
    pub(super) fn is_empty(&self) -> bool {
        self.cells.is_empty()
    }

    /// Two different rows.
    pub(super) fn pair(&mut self, first: usize, second: usize) -> (&mut [T], &mut [T]) {
        let (low, high) = self.cells.split_at_mut(first.max(second) * self.width);
        let low = &mut low[first.min(second) * self.width..][..self.width];
        let high = &mut high[..self.width];
        if first < second { (low, high) } else { (high, low) }
    }
}

impl<T> core::ops::Index<usize> for Grid<'_, T> {
    type Output = [T];

    #[inline]
    fn index(&self, row: usize) -> &[T] {
        &self.cells[row * self.width..][..self.width]
    }
}

impl<T> core::ops::IndexMut<usize> for Grid<'_, T> {
    #[inline]
    fn index_mut(&mut self, row: usize) -> &mut [T] {
        &mut self.cells[row * self.width..][..self.width]
    }
}
