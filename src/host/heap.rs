//! The large allocations, which fail by unwinding, so that a front can go on living.
//!
//! The command needs none of this, since its allocator ends the process at the first refusal.

use std::hint::black_box;
use std::panic::{self, AssertUnwindSafe};
use std::{fmt, mem};

/// The system refused this many bytes.
#[derive(Clone, Copy, Debug)]
pub struct Shortage(pub usize);

impl fmt::Display for Shortage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let size = self.0.div_ceil(1 << 20);
        write!(
            f,
            "out of memory: this problem needs a block of {size} MiB, which the system refused"
        )
    }
}

/// Runs `task`, which a [`Shortage`] ends.
pub fn guarded<T>(task: impl FnOnce() -> T) -> Result<T, Shortage> {
    panic::catch_unwind(AssertUnwindSafe(task))
        .map_err(|cause| *cause.downcast().unwrap_or_else(|other| panic::resume_unwind(other)))
}

#[cold]
pub fn refused(bytes: usize) -> ! {
    panic::resume_unwind(Box::new(Shortage(bytes)))
}

#[inline]
pub fn reserve<T>(list: &mut Vec<T>, more: usize) {
    if list.try_reserve(more).is_err() {
        refused(more.max(list.len()).saturating_mul(mem::size_of::<T>()));
    }
}

#[inline]
pub fn push<T>(list: &mut Vec<T>, item: T) {
    reserve(list, 1);
    list.push(item);
}

pub fn with_capacity<T>(capacity: usize) -> Vec<T> {
    let mut list = Vec::new();
    reserve(&mut list, capacity);
    list
}

pub fn collect<T>(items: impl ExactSizeIterator<Item = T>) -> Vec<T> {
    let mut list = with_capacity(items.len());
    list.extend(items);
    list
}

/// As `vec![item; length]`, whose zeros take no memory until they are written.
pub fn filled<T: Clone>(item: T, length: usize) -> Vec<T> {
    drop(black_box(with_capacity::<T>(length)));
    vec![item; length]
}
