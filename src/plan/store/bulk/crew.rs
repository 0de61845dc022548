//! The workers, the threads that they run on, and the budget that they are charged to.

use core::mem::replace;
use core::pin::pin;

use super::batch::{Batch, Part};
use super::tally::Tally;
use super::tuning;
use super::worker::{Quest, Toil, Worker};
use crate::budget::Stopped;
use crate::pace::Pace;
use crate::plan::store::formulation::Window;
use crate::threads::{Work, run_all};
use crate::{Budget, MAX_THREADS, Ratio, Threads};

pub(super) type Workers<'a> = heapless::Vec<&'a mut Worker<'a>, MAX_THREADS>;

pub(super) struct Crew<'a, 'b> {
    /// For the work that is not shared out.
    pub(super) window: Window<'a>,
    pub(super) batch: Batch<'a>,
    pub(super) budget: &'a mut Budget<'b>,
    pub(super) workers: Workers<'a>,
    pub(super) threads: &'a dyn Threads,
    /// The files of a batch that would take [`tuning::BATCH_STEPS`], as far as the last ones tell.
    pub(super) batch_files: usize,
}

/// One worker's part of a batch.
struct Share<'s, 'a> {
    worker: &'s mut Worker<'a>,
    part: Part<'s>,
    work: &'s (dyn Fn(&mut Worker<'a>, &mut Part<'_>) -> Toil + Sync),
}

impl Work for Share<'_, '_> {
    fn run(&mut self) {
        self.worker.toil = (self.work)(self.worker, &mut self.part);
    }
}

/// Runs `work` to its end, or to that of `budget`.
pub(super) fn finish<T>(
    pace: &Pace,
    budget: &mut Budget<'_>,
    work: impl Future<Output = T>,
) -> Result<T, Stopped> {
    pace.run(pin!(work), budget, |_| {})
}

/// Runs `work` to its end, at no charge. It is for what every worker repeats.
fn repeat<T>(pace: &Pace, work: impl Future<Output = T>) -> Option<T> {
    finish(pace, &mut Budget::unlimited(), work).ok()
}

impl<'a> Crew<'a, '_> {
    /// Sets the limits from `stretch`, or lifts them.
    pub(super) fn limit_stretch(&mut self, stretch: Option<Ratio>) -> Result<(), Stopped> {
        let pace = &Pace::default();
        for Worker { window, lanes, .. } in self.workers.iter_mut().map(|it| &mut **it) {
            repeat(pace, window.form.limit_stretch(stretch, pace));
            lanes.load_limits(&window.form, pace);
        }
        repeat(pace, self.window.form.limit_stretch(stretch, pace));
        self.budget.spend(4 * self.window.form.sites.pow(2))
    }

    /// Sets the limit on the bill.
    pub(super) fn limit_bill(&mut self, most: u128) {
        for window in self.workers.iter_mut().map(|it| &mut it.window).chain([&mut self.window]) {
            window.form.rows.limit_bill(Some(most));
        }
    }

    /// Prices the batch, and returns a bound on the sum of its files' least values.
    pub(super) fn price(&mut self, quest: &Quest<'_>) -> Result<u128, Stopped> {
        self.share_out(&|worker, part| worker.price(quest, part))
    }

    /// Audits the batch, and adds what it achieves to `tally`.
    pub(super) fn audit(&mut self, tally: &mut Tally) -> Result<(), Stopped> {
        let done = self.share_out(&|worker, part| worker.audit(part));
        self.workers.iter_mut().for_each(|it| tally.add(&replace(&mut it.tally, Tally::ZERO)));
        done.map(drop)
    }

    /// Has each worker `work` on a part of the batch, charges their steps, and adds up their bounds.
    fn share_out(
        &mut self,
        work: &(dyn Fn(&mut Worker<'a>, &mut Part<'_>) -> Toil + Sync),
    ) -> Result<u128, Stopped> {
        let parts = self.batch.split(self.workers.len());
        let mut shares = heapless::Vec::<_, MAX_THREADS>::new();
        shares.extend(self.workers.iter_mut().zip(parts).map(|(worker, part)| Share {
            worker,
            part,
            work,
        }));
        run_all(self.threads, &mut shares);
        let toils = || shares.iter().map(|share| &share.worker.toil);
        let (steps, bound) = (toils().map(|it| it.steps).sum(), toils().map(|it| it.bound).sum());
        drop(shares);
        self.charge(steps).map(|()| bound)
    }

    fn charge(&mut self, steps: u64) -> Result<(), Stopped> {
        let (least, most) = tuning::BATCH_FILES;
        let files = tuning::BATCH_STEPS * self.batch.len() as u64 / steps.max(1);
        // Work of another kind may follow, so it grows only by degrees.
        self.batch_files = (files.min(2 * self.batch_files as u64) as usize).clamp(least, most);
        // The clamp keeps the count alike where a `usize` has 32 bits.
        self.budget.spend((steps + 40 * self.batch.len() as u64).min(u32::MAX.into()) as usize)
    }
}
