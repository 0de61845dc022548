//! How long a search may run: a count of steps, and a callback that can stop it.

use core::{fmt, mem};

use crate::{Cost, Ratio};

/// Bounds a search. When it runs out, the search returns its best plan and bound.
///
/// A step is about one pass of an inner loop, a nanosecond or two on a server. Steps are counted
/// alike on every target, so the same input, step budget and workspace size give the same result.
pub struct Budget<'a> {
    limit: u64,
    /// The step count at which the limit and the callback are next looked at.
    next_check: u64,
    gap: Option<Ratio>,
    ended: Ended,
    stop: Option<&'a mut dyn FnMut(&Progress) -> bool>,
    pub(crate) progress: Progress,
}

/// The state of a running search, as its stop callback sees it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// The steps taken so far.
    pub steps: u64,
    /// The cost of the best plan so far, once there is one.
    pub cost: Option<Cost>,
    /// No plan within that plan's limits costs less.
    pub bound: Cost,
    /// The stretch of the best plan so far, once there is one.
    pub stretch: Option<Ratio>,
}

/// What ended a search.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ended {
    /// Nothing cut it short.
    Finished,
    /// It had taken all its steps.
    Steps,
    /// The callback asked it to stop.
    Callback,
    /// It had tried all that its workspace has room for, and a larger one would let it go on.
    Memory,
    /// Its plan was proven to be within the [gap](Budget::with_gap).
    Gap,
}

impl<'a> Budget<'a> {
    /// The callback is called once this many steps have passed since its last call.
    pub const STOP_INTERVAL: u64 = 1 << 14;

    /// Lets the search run until it has a proof.
    pub const fn unlimited() -> Self {
        Self::max_steps(u64::MAX)
    }

    /// Stops the search after `limit` steps.
    pub const fn max_steps(limit: u64) -> Self {
        let progress = Progress { steps: 0, cost: None, bound: 0, stretch: None };
        Self { limit, next_check: 0, gap: None, ended: Ended::Finished, stop: None, progress }
    }

    /// Also stops the search once `stop` returns true. It is not called again after that.
    #[must_use]
    pub fn with_stop(mut self, stop: &'a mut dyn FnMut(&Progress) -> bool) -> Self {
        self.stop = Some(stop);
        self
    }

    /// Also ends the search once `(cost - bound) / cost` is proven to be at most `gap`. For a store, the
    /// cost is its objective. Under [`Stretch::Least`](crate::Stretch) the stretch is proven first,
    /// though the bulk search goes on with one that it can neither prove nor lower.
    ///
    /// The coded search, the paper's method and [`small::plan`](crate::plan::small::plan) take no notice of it.
    #[must_use]
    pub const fn with_gap(mut self, gap: Ratio) -> Self {
        self.gap = Some(gap);
        self
    }

    /// The steps taken so far, by every call that this budget was lent to.
    pub const fn steps(&self) -> u64 {
        self.progress.steps
    }

    /// Whether the steps ran out or the callback asked to stop.
    pub const fn is_spent(&self) -> bool {
        matches!(self.ended, Ended::Steps | Ended::Callback)
    }

    /// What ended the last search that this budget was lent to. Only those that adapt to their
    /// workspace, which are the plain, coded and conflict searches, set or clear [`Ended::Memory`].
    pub const fn ended(&self) -> Ended {
        self.ended
    }

    /// Records whether a search that was not stopped has ended for want of memory.
    pub(crate) fn note_memory(&mut self, is_short: bool) {
        if !self.is_spent() {
            self.ended = if is_short { Ended::Memory } else { Ended::Finished };
        }
    }

    pub(crate) const fn gap(&self) -> Option<Ratio> {
        self.gap
    }

    /// Records that a search which was not stopped has ended within the gap.
    pub(crate) fn note_gap(&mut self) {
        if !self.is_spent() {
            self.ended = Ended::Gap;
        }
    }

    /// Counts `steps` of work. Once it has failed, it always fails.
    #[inline]
    pub(crate) fn spend(&mut self, steps: usize) -> Result<(), Stopped> {
        self.progress.steps = self.progress.steps.saturating_add(steps as u64);
        if self.progress.steps < self.next_check { Ok(()) } else { self.check() }
    }

    /// Runs `search` on a budget of its own, of at most `steps`. They are charged to this one as they
    /// are taken, so its limit and callback hold. Its want of memory counts as this one's.
    #[inline(always)] // One frame fewer under a search.
    pub(crate) fn share<T>(&mut self, steps: u64, search: impl FnOnce(&mut Budget<'_>) -> T) -> T {
        let mut charged = 0;
        let mut charge = |taken: u64| {
            // The clamp keeps the count alike where a `usize` has 32 bits.
            let new = (taken - mem::replace(&mut charged, taken)).min(u32::MAX.into());
            self.spend(new as usize).is_err()
        };
        let mut stop = |progress: &Progress| charge(progress.steps);
        let mut share = Budget::max_steps(steps).with_stop(&mut stop);
        let result = search(&mut share);
        let (taken, ended) = (share.steps(), share.ended);
        // A spent budget fails again at its next use, by when the caller has kept this result.
        charge(taken);
        self.note_memory(ended == Ended::Memory || self.ended == Ended::Memory);
        result
    }

    #[cold]
    fn check(&mut self) -> Result<(), Stopped> {
        let progress = &self.progress;
        if self.is_spent() {
            return Err(Stopped);
        } else if progress.steps > self.limit {
            self.ended = Ended::Steps;
            return Err(Stopped);
        } else if self.stop.as_mut().is_some_and(|stop| stop(progress)) {
            self.ended = Ended::Callback;
            return Err(Stopped);
        }
        let left = (self.limit - progress.steps).min(Self::STOP_INTERVAL - 1);
        self.next_check = progress.steps.saturating_add(left + 1);
        Ok(())
    }
}

impl fmt::Debug for Budget<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Budget")
            .field("limit", &self.limit)
            .field("progress", &self.progress)
            .finish_non_exhaustive()
    }
}

/// The budget is spent: unwind to whoever holds the best result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Stopped;

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_limit_is_exact_and_final() {
        let mut budget = Budget::max_steps(10);
        assert_eq!(budget.spend(10), Ok(()));
        assert_eq!(budget.spend(1), Err(Stopped));
        assert_eq!(budget.spend(0), Err(Stopped));
        assert!(budget.is_spent());
    }

    #[test]
    fn a_share_that_lacked_memory_is_remembered_until_the_budget_is_spent() {
        let mut budget = Budget::max_steps(10);
        budget.share(5, |share| share.note_memory(true));
        budget.share(5, |share| _ = share.spend(6));
        assert_eq!(budget.ended(), Ended::Memory);
        budget.share(5, |share| _ = share.spend(5));
        assert_eq!(budget.ended(), Ended::Steps);
    }

    #[test]
    fn the_callback_is_reached_every_interval_until_it_stops_the_search() {
        let mut calls = std::vec::Vec::new();
        let mut stop = |progress: &Progress| {
            calls.push(progress.steps);
            calls.len() == 3
        };
        let mut budget = Budget::unlimited().with_stop(&mut stop);
        while budget.spend(1).is_ok() {}
        assert_eq!(budget.spend(1 << 20), Err(Stopped));
        assert_eq!(calls, [1, 1 + Budget::STOP_INTERVAL, 1 + 2 * Budget::STOP_INTERVAL]);
    }
}
