//! The budget of a search that pauses. It has the methods of [`crate::Budget`], and those of
//! `plan/unpaused.rs`, which says what each means.

use core::cell::RefCell;
use core::future::poll_fn;
use core::mem;
use core::ops::{Deref, DerefMut, Range};
use core::task::Poll;

use super::Last;
use super::standing::{Standing, Tables};
use crate::budget::Stopped;
use crate::model::bits;
use crate::{Cost, Ratio};

/// The items of an uncharged pass between two chances to pause.
const PIECE: usize = 1 << 12;

pub(in crate::plan) struct Budget<'b> {
    /// That of the whole search. It is charged just as it is in one call.
    whole: crate::Budget<'b>,
    standing: &'b RefCell<Standing<'b>>,
    last: Last<'b>,
    /// The steps left of this slice.
    left: u64,
    /// How many of those each step uses up.
    drag: u64,
    is_paused: bool,
}

impl<'b> Budget<'b> {
    pub(super) fn new(
        whole: crate::Budget<'b>,
        standing: &'b RefCell<Standing<'b>>,
        last: Last<'b>,
    ) -> Self {
        Self { whole, standing, last, left: standing.borrow().slice, drag: 1, is_paused: false }
    }

    pub(in crate::plan) fn last_plan(&self) -> Option<Last<'b>> {
        Some(self.last)
    }

    /// It pauses before it charges, so at a pause the search has just what one call ends with whose
    /// limit is the steps charged so far.
    #[inline(always)]
    pub(in crate::plan) fn spend(
        &mut self,
        steps: usize,
    ) -> impl Future<Output = Result<(), Stopped>> {
        poll_fn(move |_| self.take(steps).map(|()| self.whole.spend(steps)))
    }

    #[inline(always)]
    pub(in crate::plan) fn rest(&mut self, steps: usize) -> impl Future<Output = ()> {
        poll_fn(move |_| self.take(steps))
    }

    #[inline(always)]
    fn take(&mut self, steps: usize) -> Poll<()> {
        let steps = steps as u64 * self.drag;
        match self.left.checked_sub(steps) {
            Some(left) => self.left = left,
            None => return self.turn_over(steps),
        }
        Poll::Ready(())
    }

    /// Ends the slice, and when it is polled again begins the next, however short that is.
    #[cold]
    fn turn_over(&mut self, steps: u64) -> Poll<()> {
        self.is_paused = !self.is_paused;
        if self.is_paused {
            self.standing.borrow_mut().steps = self.whole.steps();
            return Poll::Pending;
        }
        self.left = self.standing.borrow().slice.saturating_sub(steps);
        Poll::Ready(())
    }

    pub(in crate::plan) fn set_drag(&mut self, drag: usize) {
        self.drag = drag as u64;
    }

    pub(in crate::plan) async fn in_pieces(
        &mut self,
        length: usize,
        mut work: impl FnMut(Range<usize>),
    ) {
        for start in (0..length).step_by(PIECE) {
            let piece = start..length.min(start + PIECE);
            self.rest(2 * piece.len()).await;
            work(piece);
        }
    }

    pub(in crate::plan) fn show_class(&mut self, file: usize, class: &[u64]) {
        let Tables { files, draft, .. } = &mut self.standing.borrow_mut().tables;
        for (site, cell) in draft[file..].iter_mut().step_by(*files).enumerate() {
            *cell = bits::contains(class, site).into();
        }
    }

    pub(in crate::plan) fn show_plan(&mut self, cost: Cost, moves: u64, stretch: Ratio) {
        let Standing { tables, score, .. } = &mut *self.standing.borrow_mut();
        mem::swap(&mut tables.placement, &mut tables.draft);
        *score = Some((cost, moves, stretch));
    }

    pub(in crate::plan) fn show_bound(&mut self, bound: Cost) {
        self.standing.borrow_mut().bound = bound;
    }

    pub(in crate::plan) fn show_prices(&mut self, bound: Cost, write: impl FnOnce(&mut [Cost])) {
        let standing = &mut *self.standing.borrow_mut();
        if bound >= standing.priced_bound {
            (standing.priced_bound, standing.bound) = (bound, bound.max(standing.bound));
            write(standing.tables.prices);
        }
    }

    pub(in crate::plan) fn show_least_stretch(&mut self, stretch: Ratio) {
        self.standing.borrow_mut().least_stretch = stretch;
    }
}

impl<'b> Deref for Budget<'b> {
    type Target = crate::Budget<'b>;

    fn deref(&self) -> &Self::Target {
        &self.whole
    }
}

impl DerefMut for Budget<'_> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.whole
    }
}
