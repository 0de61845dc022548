//! A parallel-for that the caller lends. The core starts no thread itself.

use core::fmt;

/// Runs jobs side by side. A search gives the same result however many they are.
///
/// ```
/// use geoplace::{Job, Threads};
///
/// struct Scoped(usize);
///
/// impl Threads for Scoped {
///     fn count(&self) -> usize {
///         self.0
///     }
///
///     fn run(&self, jobs: &mut [Job<'_>]) {
///         std::thread::scope(|scope| {
///             for job in jobs {
///                 scope.spawn(|| job.run());
///             }
///         });
///     }
/// }
/// ```
pub trait Threads {
    /// How many jobs can run at once. No more than [`MAX_THREADS`] are used.
    fn count(&self) -> usize;

    /// Runs `jobs`, in any order and on any threads. Those that it leaves are run when it returns.
    fn run(&self, jobs: &mut [Job<'_>]);
}

/// The most jobs that a search runs at once.
pub const MAX_THREADS: usize = 64;

/// Runs everything on the caller's thread.
#[derive(Clone, Copy, Debug)]
pub struct OneThread;

impl Threads for OneThread {
    fn count(&self) -> usize {
        1
    }

    fn run(&self, _: &mut [Job<'_>]) {}
}

/// One thread's share of some work: a few milliseconds, which wait for nothing.
pub struct Job<'a>(Option<&'a mut (dyn Work + Send)>);

pub(crate) trait Work {
    fn run(&mut self);
}

impl Job<'_> {
    /// Does the work, unless it is done.
    pub fn run(&mut self) {
        if let Some(work) = self.0.take() {
            work.run();
        }
    }
}

impl fmt::Debug for Job<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Job").field("is_done", &self.0.is_none()).finish()
    }
}

/// Does all of `work`, which has no more than [`MAX_THREADS`] parts.
pub(crate) fn run_all(threads: &dyn Threads, work: &mut [impl Work + Send]) {
    let mut jobs = heapless::Vec::<_, MAX_THREADS>::new();
    jobs.extend(work.iter_mut().map(|part| Job(Some(part))));
    if jobs.len() > 1 {
        threads.run(&mut jobs);
    }
    jobs.iter_mut().for_each(Job::run);
}
