//! `geoplace_counters`: a demand that is counted as reads come, and fades.

use super::error::{answer, geoplace_error};
use super::options::geoplace_ratio;
use super::pointer::{Pointers, cells};
use super::versioned::{Versioned, end_of, init};
use crate::serve::Counters;
use crate::{Error, Ratio};

/// Counts reads into a table of yours, which is a valid `demand` at all times. A count that would take
/// its total past `GEOPLACE_MAX_WEIGHT` first halves every counter and itself, as often as it takes.
/// It is for one thread at a time.
#[repr(C)]
pub struct geoplace_counters {
    pub struct_size: u32,
    pub sites: u32,
    pub files: u32,
    /// `[sites][files]`. Start it at 0, or call `geoplace_counters_adopt` once you have filled it.
    pub demand: *mut u64,
    /// The sum of the table, which the calls keep.
    pub total: u64,
}

// SAFETY: it holds only numbers and a raw pointer, the widest last.
unsafe impl Versioned for geoplace_counters {
    const FIRST_SIZE: usize = end_of!(total);
}

/// Makes `change` to the caller's counters, and writes their total back.
#[inline]
unsafe fn update(
    counters: *mut geoplace_counters,
    change: impl FnOnce(&mut Counters<'_>) -> Result<(), Error>,
) -> i32 {
    // SAFETY: the caller's contract.
    answer(|| unsafe {
        let given = Pointers::NO_WORKSPACE.input(counters)?;
        let (pointers, weights) = Pointers::writing(given.demand, cells(given.sites, given.files))?;
        let output = pointers.output(counters)?;
        let mut counters = Counters::resume(given.files as usize, weights, given.total)?;
        change(&mut counters)?;
        output.set(geoplace_counters { total: counters.total(), ..given });
        Ok(())
    })
}

/// Sets every field to its default. Pass `sizeof *counters`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn geoplace_counters_init(
    counters: *mut geoplace_counters,
    size: usize,
) -> i32 {
    // SAFETY: the caller's contract.
    unsafe { init(counters, size) }
}

/// Counts on from whatever numbers the table holds: it sums them, and halves them if they are too large.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn geoplace_counters_adopt(counters: *mut geoplace_counters) -> i32 {
    // SAFETY: the caller's contract.
    unsafe { update(counters, |counters| Ok(_ = counters.make_room(0))) }
}

/// Adds `amount` to what `reader` asks of `file`. It takes constant time, but when it halves.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn geoplace_count(
    counters: *mut geoplace_counters,
    reader: u32,
    file: u32,
    amount: u64,
) -> i32 {
    // SAFETY: the caller's contract.
    unsafe { update(counters, |counters| counters.count(reader as usize, file as usize, amount)) }
}

/// Multiplies every counter by `keep`, which is at most 1. Call it at a steady pace: with 1/2 once an
/// hour, a read counts half as much for each hour of its age.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn geoplace_decay(
    counters: *mut geoplace_counters,
    keep: geoplace_ratio,
) -> i32 {
    match Ratio::new(keep.numerator, keep.denominator) {
        // SAFETY: the caller's contract.
        Some(keep) => unsafe { update(counters, |counters| counters.decay(keep)) },
        None => geoplace_error::Decay as i32,
    }
}
