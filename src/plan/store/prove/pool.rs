//! The classes found so far. Each file has room for the same number, and each is a *column*.

use core::ops::Range;

use crate::model::{bits, sort};
use crate::plan::store::exact::float;
use crate::plan::store::formulation::{Figures, Formulation, Goal};
use crate::plan::store::memory::{Memory, Sets};
use crate::plan::store::tuning;
use crate::workspace::Size;
use crate::{Error, Weight};

pub(super) struct Pool<'a> {
    depth: usize,
    /// By file: how many columns it has.
    counts: &'a mut [u8],
    pub(super) classes: Sets<'a>,
    pub(super) costs: &'a mut [f64],
    pub(super) slow: &'a mut [Weight],
    /// Whether the branch that is being searched rules the column out.
    pub(super) barred: &'a mut [bool],
    /// When it was last of use, by `clock`; or [`Self::IN_USE`].
    used: &'a mut [u32],
    clock: u32,
}

impl<'a> Pool<'a> {
    const IN_USE: u32 = u32::MAX;

    const fn depth(files: usize) -> usize {
        let (least, most) = tuning::POOL_DEPTHS;
        match tuning::POOL_COLUMNS / files {
            depth if depth < least => least,
            depth if depth > most => most,
            depth => depth,
        }
    }

    pub(super) const fn columns(files: usize) -> usize {
        files * Self::depth(files)
    }

    pub(super) const fn size(sites: usize, files: usize) -> Size {
        let columns = Self::columns(files);
        let wide = Size::ZERO.and::<u64>(columns.saturating_mul(2 + bits::words(sites)));
        wide.and::<u8>(files).and::<bool>(columns).and::<u32>(columns)
    }

    pub(super) async fn new(
        sites: usize,
        files: usize,
        memory: &mut Memory<'a>,
    ) -> Result<Self, Error> {
        let columns = Self::columns(files);
        Ok(Self {
            depth: Self::depth(files),
            counts: memory.table(files).await?,
            classes: memory.sets(columns, sites).await?,
            costs: memory.table(columns).await?,
            slow: memory.table(columns).await?,
            barred: memory.table(columns).await?,
            used: memory.table(columns).await?,
            clock: 0,
        })
    }

    #[inline]
    pub(super) fn of(&self, file: usize) -> Range<usize> {
        file * self.depth..file * self.depth + usize::from(self.counts[file])
    }

    /// The columns of `file` that are not barred.
    #[inline]
    pub(super) fn open(&self, file: usize) -> impl Iterator<Item = usize> {
        self.of(file).filter(|&column| !self.barred[column])
    }

    #[inline]
    pub(super) fn file(&self, column: usize) -> usize {
        column / self.depth
    }

    pub(super) fn forget(&mut self, file: usize) {
        self.counts[file] = 0;
    }

    /// Whether `column` is in the master's basis.
    pub(super) fn is_in_use(&self, column: usize) -> bool {
        self.used[column] == Self::IN_USE
    }

    /// Records that `column` has entered the master's basis, or left it.
    pub(super) fn mark(&mut self, column: usize, is_in_use: bool) {
        self.clock = (self.clock + 1) % Self::IN_USE;
        self.used[column] = if is_in_use { Self::IN_USE } else { self.clock };
    }

    /// Adds `class`, in place of the column that has lain idle longest if need be. Says whether it is new.
    pub(super) fn add(
        &mut self,
        form: &Formulation<'_>,
        goal: Goal,
        file: usize,
        (class, figures): (&[u64], Figures),
    ) -> bool {
        let columns = self.of(file);
        if columns.clone().any(|column| &self.classes[column] == class) {
            return false;
        }
        let column = if columns.len() < self.depth {
            self.counts[file] += 1;
            columns.end
        } else {
            let idle = columns.filter(|&column| !self.is_in_use(column));
            let Some(column) = sort::least(idle, |column| self.used[column]) else { return false };
            column
        };
        self.classes[column].copy_from_slice(class);
        self.costs[column] = float(form.cost(goal, file, class, figures));
        (self.slow[column], self.barred[column]) = (figures.slow, false);
        self.mark(column, false);
        true
    }
}
