//! Shares the steps between the proof and the search for plans.

use super::context::Context;
use super::tuning;

/// The turns of the search for plans. They grow longer, and come less often while they find nothing.
pub(super) struct Turns {
    start: u64,
    /// When the next is due, and when the last began.
    next: u64,
    began: u64,
    pub(super) count: usize,
    /// How many in a row have found nothing.
    fruitless: u64,
}

impl Turns {
    pub(super) fn new(cx: &Context<'_>) -> Self {
        let (start, copies) = (cx.pace.steps(), (cx.form.sites * cx.form.files) as u64);
        Self {
            start,
            next: start + tuning::FIRST_WAIT * copies,
            began: start,
            count: 0,
            fruitless: 0,
        }
    }

    /// How long a turn may be, if one is due.
    pub(super) fn take(&mut self, cx: &Context<'_>) -> Option<u64> {
        self.began = cx.pace.steps();
        if self.began < self.next {
            return None;
        }
        self.count += 1;
        Some(((self.began - self.start) / tuning::TURN_PARTS).min(tuning::LONGEST_TURN))
    }

    pub(super) fn end(&mut self, cx: &Context<'_>, has_paid: bool) {
        self.fruitless = if has_paid { 0 } else { self.fruitless + 1 };
        let share = (1 + self.fruitless / 2).min(tuning::MOST_PROOF_SHARE);
        self.next = cx.pace.steps() + (cx.pace.steps() - self.began) * share;
    }
}
