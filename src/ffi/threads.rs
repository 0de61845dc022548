//! `geoplace_threads`: a parallel-for that the caller lends.

use core::ffi::c_void;

use super::versioned::{Versioned, end_of, init};
use crate::{Job, MAX_THREADS, Threads};

/// The most jobs that a search runs at once.
pub const GEOPLACE_MAX_THREADS: usize = 64;

const _: () = assert!(GEOPLACE_MAX_THREADS == MAX_THREADS);

/// Does job `index` of `work`: a few milliseconds, which wait for nothing.
pub type geoplace_job = unsafe extern "C" fn(work: *mut c_void, index: u32);

/// A parallel-for. The library starts no thread itself, and its result is the same however many there
/// are. Wherever a call takes this, NULL means the caller's thread alone.
#[repr(C)]
pub struct geoplace_threads {
    pub struct_size: u32,
    /// How many jobs can run at once. 0 counts as 1.
    pub count: u32,
    /// Calls `job(work, index)` for each `index` below `jobs`, in any order and on any threads, and
    /// returns once those calls have. No index may go to two threads. A job that it leaves out, as when
    /// a thread cannot be started, is run afterwards; so are all if this is NULL.
    pub run: Option<
        unsafe extern "C" fn(context: *mut c_void, jobs: u32, job: geoplace_job, work: *mut c_void),
    >,
    /// Passed to `run`.
    pub context: *mut c_void,
}

// SAFETY: it holds only numbers and pointers that may be null, the widest last.
unsafe impl Versioned for geoplace_threads {
    const FIRST_SIZE: usize = end_of!(context);
}

impl Threads for geoplace_threads {
    fn count(&self) -> usize {
        self.count.max(1) as usize
    }

    fn run(&self, jobs: &mut [Job<'_>]) {
        let Some(run) = self.run else { return };
        let (count, mut work) = (jobs.len() as u32, &raw mut *jobs);
        // SAFETY: the caller gave this function for this context, and it outlives no job.
        unsafe { run(self.context, count, run_job, (&raw mut work).cast()) }
    }
}

/// An index past the last does nothing.
unsafe extern "C" fn run_job(work: *mut c_void, index: u32) {
    // SAFETY: `work` leads to the pointer that `run` made, which is only read. No other thread has this
    // index, and a job may be sent to any.
    unsafe {
        let jobs = work.cast::<*mut [Job<'_>]>().read();
        if (index as usize) < jobs.len() {
            (*jobs.cast::<Job<'_>>().add(index as usize)).run();
        }
    }
}

/// Sets every field to its default. Pass `sizeof *threads`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn geoplace_threads_init(threads: *mut geoplace_threads, size: usize) -> i32 {
    // SAFETY: the caller's contract.
    unsafe { init(threads, size) }
}
