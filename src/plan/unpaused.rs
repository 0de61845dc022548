//! What the search tells its budget for the sake of [`resume`](super::resume). In one call it never
//! pauses and nobody looks on, so none of this does anything.

use core::ops::Range;

use super::resume::Last;
use crate::{Budget, Cost, Ratio};

impl Budget<'_> {
    /// The plan to start from.
    #[inline(always)]
    pub(super) fn last_plan(&self) -> Option<Last<'static>> {
        None
    }

    /// Has `work` done on `0..length`. It takes a step or two for each, which are not charged.
    #[inline(always)]
    pub(super) fn in_pieces(&mut self, length: usize, mut work: impl FnMut(Range<usize>)) {
        work(0..length);
    }

    /// So many steps have been taken, and are not charged.
    #[inline(always)]
    pub(super) fn rest(&mut self, _steps: usize) {}

    /// From now on a step takes about `drag` times as long as usual.
    #[inline(always)]
    pub(super) fn set_drag(&mut self, _drag: usize) {}

    /// `file` has `class` in the placement that is being checked.
    #[inline(always)]
    pub(super) fn show_class(&mut self, _file: usize, _class: &[u64]) {}

    /// That placement is now the best plan.
    #[inline(always)]
    pub(super) fn show_plan(&mut self, _cost: Cost, _moves: u64, _stretch: Ratio) {}

    /// No plan costs less than `bound`.
    #[inline(always)]
    pub(super) fn show_bound(&mut self, _bound: Cost) {}

    /// The same, from these slot prices.
    #[inline(always)]
    pub(super) fn show_prices(&mut self, _bound: Cost, _write: impl FnOnce(&mut [Cost])) {}

    /// No plan has a lower stretch.
    #[inline(always)]
    pub(super) fn show_least_stretch(&mut self, _stretch: Ratio) {}
}
