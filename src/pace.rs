//! Work that can be put down and taken up again.
//!
//! Such work is written as plain `async` functions, and the compiler makes a state machine of them.
//! There is no executor and nothing to wait for: the work counts its steps on a [`Pace`], and pauses
//! after every so many. Where it pauses does not depend on the budget, so any slicing of the same
//! steps gives the same result.

use core::cell::Cell;
use core::future::poll_fn;
use core::mem;
use core::pin::Pin;
use core::task::{Context, Poll, Waker};

use crate::Budget;
use crate::budget::Stopped;

/// The steps between pauses: few enough that a budget is kept closely, and enough that pausing is free.
const STRIDE: u64 = 1 << 12;

/// Counts the steps of one piece of work.
#[derive(Debug, Default)]
pub(crate) struct Pace {
    steps: Cell<u64>,
    /// The steps that budgets have been charged.
    charged: Cell<u64>,
}

impl Pace {
    /// The steps so far.
    #[inline]
    pub(crate) fn steps(&self) -> u64 {
        self.steps.get()
    }

    /// Counts `steps` of work, where it cannot pause.
    #[inline]
    pub(crate) fn count(&self, steps: usize) {
        self.steps.set(self.steps.get() + steps as u64);
    }

    /// Counts `steps` of work, and pauses if a pause is due.
    #[inline]
    pub(crate) fn spend(&self, steps: usize) -> impl Future<Output = ()> + use<> {
        self.count(steps);
        let mut is_due = self.steps.get() - self.charged.get() >= STRIDE;
        poll_fn(move |_| if mem::take(&mut is_due) { Poll::Pending } else { Poll::Ready(()) })
    }

    /// Goes on with `work`, which counts its steps here, until it ends or `budget` is spent.
    /// `on_pause` may tell the budget how far it has come. Work that has ended must not be run again.
    pub(crate) fn run<T>(
        &self,
        mut work: Pin<&mut (impl Future<Output = T> + ?Sized)>,
        budget: &mut Budget<'_>,
        mut on_pause: impl FnMut(&mut Budget<'_>),
    ) -> Result<T, Stopped> {
        budget.spend(0)?;
        loop {
            let poll = work.as_mut().poll(&mut Context::from_waker(Waker::noop()));
            let owed = self.steps.get() - self.charged.replace(self.steps.get());
            on_pause(budget);
            // The clamp keeps the count alike where a `usize` has 32 bits.
            let charge = budget.spend(owed.min(u32::MAX.into()) as usize);
            match poll {
                Poll::Ready(result) => return Ok(result),
                Poll::Pending => charge?,
            }
        }
    }
}
