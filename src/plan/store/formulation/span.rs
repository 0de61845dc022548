//! Tables that have a row for each file, or one row for whichever file is being looked at.

use core::ops::{Index, IndexMut};

use crate::plan::store::memory::Grid;

/// How many files a formulation's tables hold at once.
#[derive(Clone, Copy)]
pub(super) struct Span {
    pub(super) files: usize,
    /// The rows of limits beyond the first.
    pub(super) banned: usize,
    /// What is kept of a file's index to find its row.
    mask: usize,
}

impl Span {
    pub(super) const fn all(files: usize, rules: usize) -> Self {
        Self { files, banned: if rules < files { rules } else { files }, mask: usize::MAX }
    }

    pub(super) const fn one(banned: usize) -> Self {
        Self { files: 1, banned, mask: 0 }
    }

    pub(super) const fn of<T>(self, table: T) -> ByFile<T> {
        ByFile { table, mask: self.mask }
    }
}

/// A table that is indexed by file.
pub(in crate::plan::store) struct ByFile<T> {
    table: T,
    mask: usize,
}

impl<T> ByFile<T> {
    /// Whether all files share one row.
    pub(super) const fn is_window(&self) -> bool {
        self.mask == 0
    }
}

impl<T> ByFile<Grid<'_, T>> {
    pub(super) fn is_empty(&self) -> bool {
        self.table.is_empty()
    }
}

impl<T> Index<usize> for ByFile<Grid<'_, T>> {
    type Output = [T];

    #[inline]
    fn index(&self, file: usize) -> &[T] {
        &self.table[file & self.mask]
    }
}

impl<T> IndexMut<usize> for ByFile<Grid<'_, T>> {
    #[inline]
    fn index_mut(&mut self, file: usize) -> &mut [T] {
        &mut self.table[file & self.mask]
    }
}

impl<T> ByFile<&mut [T]> {
    pub(super) const fn is_empty(&self) -> bool {
        self.table.is_empty()
    }
}

impl<T> Index<usize> for ByFile<&mut [T]> {
    type Output = T;

    #[inline]
    fn index(&self, file: usize) -> &T {
        &self.table[file & self.mask]
    }
}

impl<T> IndexMut<usize> for ByFile<&mut [T]> {
    #[inline]
    fn index_mut(&mut self, file: usize) -> &mut T {
        &mut self.table[file & self.mask]
    }
}
