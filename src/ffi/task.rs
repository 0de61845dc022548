//! Work that C takes in slices, and that has nothing to show until it ends.

use core::mem::MaybeUninit;
use core::pin::Pin;

use super::error::{Result, answer};
use super::handle::{HANDLE_SIZE, Handle};
use super::pointer::Pointers;
use super::versioned::Versioned;
use crate::pace::Pace;
use crate::workspace::Space;
use crate::{Budget, Error};

/// The bytes that hold a [`Task`] and its work.
pub(super) const TASK_SIZE: usize = 8192;

type End<T> = core::result::Result<T, Error>;

pub struct Task<T: 'static> {
    pace: &'static Pace,
    work: Pin<&'static mut dyn Future<Output = End<T>>>,
    end: Option<End<T>>,
}

/// Keeps the `work` at the end of `buffer`, and lends it the rest.
pub(super) fn begin<T: 'static, F: Future<Output = End<T>> + 'static>(
    pointers: Pointers,
    buffer: &'static mut [MaybeUninit<u8>],
    work: impl FnOnce(&'static Pace, &'static mut [MaybeUninit<u8>]) -> F,
) -> Result<*mut Handle<Task<T>>> {
    const { assert!(size_of::<F>() + size_of::<T>() + HANDLE_SIZE <= TASK_SIZE) };
    let (rest, state) = buffer.split_last_chunk_mut::<TASK_SIZE>().ok_or(Error::Workspace)?;
    let mut space = Space::over(state);
    let pace = &*space.keep(|_| Ok::<_, Error>(Pace::default()))?;
    let work = space.pin(|| work(pace, rest))?;
    Handle::keep(Task { pace, work, end: None }, pointers, &mut space)
}

/// The body of a task's `_step` function.
pub(super) unsafe fn step<T: Versioned + Copy + 'static>(
    handle: *mut Handle<Task<T>>,
    steps: u64,
    result: *mut T,
    done: *mut u32,
) -> i32 {
    // SAFETY: the caller's contract.
    answer(|| unsafe {
        let Handle { held: Task { pace, work, end }, pointers, .. } = Handle::admit(handle)?;
        let (output, done) = (pointers.output(result)?, pointers.item_mut(done)?);
        if end.is_none() && steps > 0 {
            *end = pace.run(work.as_mut(), &mut Budget::max_steps(steps), |_| {}).ok();
        }
        let end = end.transpose()?;
        done.write(end.is_some().into());
        if let Some(value) = end {
            output.set(value);
        }
        Ok(())
    })
}
