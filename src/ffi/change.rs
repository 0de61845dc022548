//! `geoplace_change`: tables carried over, when sites or files come and go.

use super::error::{Result, answer, geoplace_error};
use super::pointer::{Pointers, cells};
use super::versioned::{Versioned, end_of, init};
use crate::serve::Change;

/// Which of yesterday's sites and files are today's. An old one that no new one names is gone. One that
/// several name is copied to each, as when a shard splits.
#[repr(C)]
pub struct geoplace_change {
    pub struct_size: u32,
    pub old_sites: u32,
    pub old_files: u32,
    pub sites: u32,
    pub files: u32,
    /// `[sites]`: each site's old index, or `GEOPLACE_NO_SITE` if it is new. NULL: they are the same.
    pub site_was: *const u16,
    /// `[files]`: each file's old index, or `GEOPLACE_NO_FILE` if it is new. NULL: they are the same.
    pub file_was: *const u32,
}

// SAFETY: it holds only numbers and raw pointers, the widest last.
unsafe impl Versioned for geoplace_change {
    const FIRST_SIZE: usize = end_of!(file_was);
}

/// The checked change, the old table and the new one. `length` gives a table's for a shape.
unsafe fn tables<'a, T>(
    change: *const geoplace_change,
    (old, new): (*const T, *mut T),
    length: fn(u32, u32) -> usize,
) -> Result<(Change<'a>, &'a [T], &'a mut [T])> {
    // SAFETY: the caller's contract.
    unsafe {
        let given = Pointers::NO_WORKSPACE.input(change)?;
        let (pointers, new) = Pointers::writing(new, length(given.sites, given.files))?;
        let site_was = pointers.optional(given.site_was, given.sites as usize)?;
        let file_was = pointers.optional(given.file_was, given.files as usize)?;
        let (old_sites, old_files) = (given.old_sites as usize, given.old_files as usize);
        let change = Change::new(old_sites, old_files, site_was, file_was)?;
        if change.sites() != given.sites as usize {
            return Err(geoplace_error::Site);
        }
        if change.files() != given.files as usize {
            return Err(geoplace_error::File);
        }
        Ok((change, pointers.table(old, length(given.old_sites, given.old_files))?, new))
    }
}

/// Sets every field to its default. Pass `sizeof *change`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn geoplace_change_init(change: *mut geoplace_change, size: usize) -> i32 {
    // SAFETY: the caller's contract.
    unsafe { init(change, size) }
}

/// Fills `placement[sites][files]` with the copies of `old[old_sites][old_files]` that are left, to plan
/// from as `current`. `*lost_files` counts the files that stay and had copies, but only at sites that
/// are gone. Keep such a site, with no capacity, until its files are copied off.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn geoplace_carry_placement(
    change: *const geoplace_change,
    old: *const u8,
    placement: *mut u8,
    lost_files: *mut u32,
) -> i32 {
    // SAFETY: the caller's contract.
    answer(|| unsafe {
        Pointers::NO_WORKSPACE.item_mut(lost_files)?;
        let (change, old, new) = tables(change, (old, placement), cells)?;
        lost_files.write(change.placement(old, new)? as u32);
        Ok(())
    })
}

/// The same for a table of reads or writes. New sites and files start at 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn geoplace_carry_demand(
    change: *const geoplace_change,
    old: *const u64,
    demand: *mut u64,
) -> i32 {
    answer(|| {
        // SAFETY: the caller's contract.
        let (change, old, new) = unsafe { tables(change, (old, demand), cells) }?;
        Ok(change.demand(old, new)?)
    })
}

/// Fills `leaders[files]` from `old[old_files]`, with `GEOPLACE_NO_SITE` where the leader is gone or
/// the file is new.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn geoplace_carry_leaders(
    change: *const geoplace_change,
    old: *const u16,
    leaders: *mut u16,
) -> i32 {
    answer(|| {
        // SAFETY: the caller's contract.
        let (change, old, new) =
            unsafe { tables(change, (old, leaders), |_, files| files as usize) }?;
        Ok(change.leaders(old, new)?)
    })
}
