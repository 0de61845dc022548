//! The threads that the core is lent.

use std::num::NonZeroUsize;
use std::thread;

use rayon_core::{ThreadPool, ThreadPoolBuilder};

use crate::host::failure::Failure;
use crate::host::text::count;
use crate::host::wording::spelt;
use crate::{Job, MAX_THREADS, Threads};

/// The caller's thread, and some that help it.
#[derive(Debug, Default)]
pub struct Pool(Option<ThreadPool>);

impl Pool {
    /// With so many `threads` in all, or else one for each core.
    pub fn new(threads: Option<NonZeroUsize>) -> Result<Self, Failure> {
        let threads = threads.or_else(|| thread::available_parallelism().ok());
        let threads = threads.map_or(1, NonZeroUsize::get).min(MAX_THREADS);
        let helpers =
            (threads > 1).then(|| ThreadPoolBuilder::new().num_threads(threads - 1).build());
        helpers.transpose().map(Self).map_err(|error| {
            let (threads, flag) = (count(threads, "thread"), spelt("--threads"));
            Failure::new(format!("cannot start {threads}: {error}; lower {flag}"))
        })
    }

    /// Runs both, side by side if it can.
    pub fn join<A, B: Send>(
        &self,
        own: impl FnOnce() -> A,
        other: impl FnOnce() -> B + Send,
    ) -> (A, B) {
        let Some(helpers) = &self.0 else { return (own(), other()) };
        let mut second = None;
        let first = helpers.in_place_scope(|scope| {
            scope.spawn(|_| second = Some(other()));
            own()
        });
        (first, second.expect("a scope waits for its jobs"))
    }
}

impl Threads for Pool {
    fn count(&self) -> usize {
        1 + self.0.as_ref().map_or(0, ThreadPool::current_num_threads)
    }

    fn run(&self, jobs: &mut [Job<'_>]) {
        let (Some(helpers), [own, others @ ..]) = (&self.0, jobs) else { return };
        helpers.in_place_scope(|scope| {
            others.iter_mut().for_each(|job| scope.spawn(|_| job.run()));
            own.run();
        });
    }
}
