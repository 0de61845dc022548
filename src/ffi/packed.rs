//! `geoplace_packed`: a placement as bytes to ship, and the lookups in it.

use core::ffi::{c_char, c_void};
use core::{ptr, slice};

use super::error::{Result, answer, geoplace_error};
use super::handle::geoplace_packing;
use super::pointer::Pointers;
use super::problem::geoplace_problem;
use super::task::{self, TASK_SIZE};
use super::terms::geoplace_terms;
use super::versioned::{Versioned, end_of, init};
use crate::NO_SITE;
use crate::model::paced;
use crate::serve::{self, Extras, Packed};

/// The further bytes that `geoplace_pack_begin` needs, for the paused state.
pub const GEOPLACE_PACKING_SIZE: usize = 8192;

const _: () = assert!(GEOPLACE_PACKING_SIZE == TASK_SIZE);

/// What may be packed with a placement. Wherever a call takes this, NULL means none of it.
#[repr(C)]
pub struct geoplace_extras {
    pub struct_size: u32,
    /// `[files]`: each file's leader, which is one of its holders, or `GEOPLACE_NO_SITE`. NULL: none.
    pub leaders: *const u16,
    /// `[names_size]`: the name of each site and then of each file, each followed by a zero byte.
    /// NULL: none.
    pub names: *const c_char,
    pub names_size: usize,
    /// Any number of yours, such as one that rises with each plan.
    pub epoch: u64,
}

// SAFETY: it holds only numbers and raw pointers, the widest last.
unsafe impl Versioned for geoplace_extras {
    const FIRST_SIZE: usize = end_of!(epoch);
}

/// Packed bytes that are known to be sound. It points into them, and holds while they do not change.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct geoplace_packed {
    pub struct_size: u32,
    pub sites: u32,
    pub files: u32,
    /// The `GEOPLACE_VERSION_NUMBER` of the library that packed it.
    pub version: u32,
    /// The CRC-32 of the other bytes. Nodes compare it to tell that they serve from one plan.
    pub checksum: u32,
    /// 1 if leaders were packed with it.
    pub has_leaders: u32,
    /// `[size]`: what to ship or to keep.
    pub bytes: *const u8,
    pub size: usize,
    /// `[names_size]`: as in `geoplace_extras`.
    pub names: *const c_char,
    pub names_size: usize,
    /// The `geoplace_fingerprint` of the problem that it was packed with.
    pub fingerprint: u64,
    pub epoch: u64,
}

// SAFETY: it holds only numbers and raw pointers, the widest last.
unsafe impl Versioned for geoplace_packed {
    const FIRST_SIZE: usize = end_of!(epoch);
}

impl From<Packed<'_>> for geoplace_packed {
    fn from(packed: Packed<'_>) -> Self {
        Self {
            struct_size: 0,
            sites: packed.sites() as u32,
            files: packed.files() as u32,
            version: packed.version(),
            checksum: packed.checksum(),
            has_leaders: packed.has_leaders().into(),
            bytes: packed.bytes().as_ptr(),
            size: packed.bytes().len(),
            names: packed.names().map_or(ptr::null(), |names| names.as_ptr().cast()),
            names_size: packed.names().map_or(0, <[u8]>::len),
            fingerprint: packed.fingerprint(),
            epoch: packed.epoch(),
        }
    }
}

impl Pointers {
    pub(super) unsafe fn extras<'a>(
        &self,
        extras: *const geoplace_extras,
        files: usize,
    ) -> Result<Extras<'a>> {
        // SAFETY: the caller's contract.
        unsafe {
            let given = self.or_default(extras)?;
            Ok(Extras {
                epoch: given.epoch,
                leaders: self.optional(given.leaders, files)?,
                names: self.optional(given.names.cast(), given.names_size)?,
            })
        }
    }

    /// Only the header is read again. Bytes that have changed since can give wrong holders, but no
    /// read outside them.
    #[inline]
    unsafe fn packed<'a>(&self, packed: *const geoplace_packed) -> Result<Packed<'a>> {
        // SAFETY: the caller's contract.
        unsafe {
            let given = self.input(packed)?;
            Ok(Packed::reopen(self.table(given.bytes, given.size)?)?)
        }
    }
}

/// Sets every field to its default. Pass `sizeof *extras`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn geoplace_extras_init(extras: *mut geoplace_extras, size: usize) -> i32 {
    // SAFETY: the caller's contract.
    unsafe { init(extras, size) }
}

/// Sets `*fingerprint` to a number that nodes compare to tell that they have the same problem,
/// `current` included. It is the same on every target and in every version.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn geoplace_fingerprint(
    problem: *const geoplace_problem,
    fingerprint: *mut u64,
) -> i32 {
    let pointers = Pointers::NO_WORKSPACE;
    // SAFETY: the caller's contract.
    answer(|| unsafe {
        let number = serve::fingerprint(&pointers.problem(problem)?);
        pointers.item_mut(fingerprint)?.write(number);
        Ok(())
    })
}

/// The bytes that are enough for `geoplace_pack`, leaders included. Names take `names_size` more.
#[unsafe(no_mangle)]
pub extern "C" fn geoplace_packed_size(sites: u32, files: u32) -> usize {
    serve::packed_size(sites as usize, files as usize)
}

/// Packs `placement`, each reader's order of the sites and each site's zone into the start of `buffer`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn geoplace_pack(
    problem: *const geoplace_problem,
    placement: *const u8,
    extras: *const geoplace_extras,
    buffer: *mut c_void,
    buffer_size: usize,
    packed: *mut geoplace_packed,
) -> i32 {
    // SAFETY: the caller's contract.
    answer(|| unsafe {
        let (pointers, buffer) = Pointers::writing(buffer.cast(), buffer_size)?;
        let (problem, placement) = pointers.placed(problem, placement)?;
        let (extras, output) =
            (pointers.extras(extras, problem.files())?, pointers.output(packed)?);
        output.set(serve::pack(&problem, placement, &extras, buffer)?.into());
        Ok(())
    })
}

/// `geoplace_fingerprint` for a store. With the default terms the two are the same.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn geoplace_store_fingerprint(
    problem: *const geoplace_problem,
    terms: *const geoplace_terms,
    fingerprint: *mut u64,
) -> i32 {
    let pointers = Pointers::NO_WORKSPACE;
    // SAFETY: the caller's contract.
    answer(|| unsafe {
        let number = serve::store_fingerprint(&pointers.store(problem, terms)?);
        pointers.item_mut(fingerprint)?.write(number);
        Ok(())
    })
}

/// `geoplace_pack` for a store, with that fingerprint. Give its leaders in `extras`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn geoplace_store_pack(
    problem: *const geoplace_problem,
    terms: *const geoplace_terms,
    placement: *const u8,
    extras: *const geoplace_extras,
    buffer: *mut c_void,
    buffer_size: usize,
    packed: *mut geoplace_packed,
) -> i32 {
    // SAFETY: the caller's contract.
    answer(|| unsafe {
        let (pointers, buffer) = Pointers::writing(buffer.cast(), buffer_size)?;
        let store = pointers.store(problem, terms)?;
        let placement = pointers.table(placement, store.sites() * store.files())?;
        let (extras, output) = (pointers.extras(extras, store.files())?, pointers.output(packed)?);
        output.set(serve::pack_store(&store, placement, &extras, buffer)?.into());
        Ok(())
    })
}

/// `geoplace_store_pack` for an event loop; with NULL `terms`, `geoplace_pack`. It sets `*packing` to one
/// that has taken no step, in next to no time, and keeps it in the last `GEOPLACE_PACKING_SIZE` bytes of
/// `buffer`. It copies the structs, and reads their tables and `placement` until its last slice.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn geoplace_pack_begin(
    problem: *const geoplace_problem,
    terms: *const geoplace_terms,
    placement: *const u8,
    extras: *const geoplace_extras,
    buffer: *mut c_void,
    buffer_size: usize,
    packing: *mut *mut geoplace_packing,
) -> i32 {
    // SAFETY: the caller's contract. The bytes are only written until they are packed.
    answer(|| unsafe {
        let (pointers, buffer) = Pointers::writing(buffer.cast(), buffer_size)?;
        let (parts, terms) = pointers.store_parts(problem, terms)?;
        let (sites, files) = (parts.0.sites(), parts.1.files());
        let (placement, extras) =
            (pointers.table(placement, sites * files)?, pointers.extras(extras, files)?);
        let packing = pointers.item_mut(packing)?;
        packing.write(task::begin(pointers, buffer, |pace, rest| async move {
            let bytes = slice::from_raw_parts_mut(rest.as_mut_ptr().cast(), rest.len());
            let store = paced::store(parts, terms, pace).await?;
            serve::pack_paced(&store, placement, &extras, bytes, pace).await.map(Into::into)
        })?);
        Ok(())
    })
}

/// Works for about so many `steps`, as `geoplace_migrate_step` does. Once `*done` is 1, `packed` is
/// filled in. A bad entry of a table, or too short a buffer, is the error of a slice.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn geoplace_pack_step(
    packing: *mut geoplace_packing,
    steps: u64,
    packed: *mut geoplace_packed,
    done: *mut u32,
) -> i32 {
    // SAFETY: the caller's contract.
    unsafe { task::step(packing, steps, packed, done) }
}

/// Checks every one of `bytes[size]`, which may lie at any address. `GEOPLACE_ERROR_TRUNCATED`,
/// `_CORRUPT` and `_FORMAT` say what is wrong with them.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn geoplace_unpack(
    bytes: *const c_void,
    size: usize,
    packed: *mut geoplace_packed,
) -> i32 {
    let pointers = Pointers::NO_WORKSPACE;
    // SAFETY: the caller's contract.
    answer(|| unsafe {
        let unpacked = serve::unpack(pointers.table(bytes.cast(), size)?)?.into();
        pointers.output(packed)?.set(unpacked);
        Ok(())
    })
}

/// Fills `holders[count]` with those of `file` in the order for `reader` to try them, and then with
/// `GEOPLACE_NO_SITE`. It leaves out `failed[failed_count]`, and sites that the reader has no link to.
/// The first is the nearest, and the second the nearest in another zone if there is one. The rest
/// follow, nearest first.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn geoplace_holders(
    packed: *const geoplace_packed,
    failed: *const u16,
    failed_count: usize,
    reader: u32,
    file: u32,
    holders: *mut u16,
    count: usize,
) -> i32 {
    // SAFETY: the caller's contract.
    answer(|| unsafe {
        let (pointers, output) = Pointers::writing(holders, count)?;
        let (packed, failed) = (pointers.packed(packed)?, pointers.table(failed, failed_count)?);
        Ok(packed.fill_holders(reader as usize, file as usize, failed, output)?)
    })
}

/// Sets `*leader` to that of `file`, or to `GEOPLACE_NO_SITE` if it has none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn geoplace_packed_leader(
    packed: *const geoplace_packed,
    file: u32,
    leader: *mut u16,
) -> i32 {
    // SAFETY: the caller's contract.
    answer(|| unsafe {
        let (pointers, output) = Pointers::writing(leader, 1)?;
        let packed = pointers.packed(packed)?;
        if file as usize >= packed.files() {
            return Err(geoplace_error::File);
        }
        output.fill(packed.leader(file as usize).unwrap_or(NO_SITE));
        Ok(())
    })
}

/// Fills `placement[cells]` with the table that was packed. The bytes may have come from anywhere, so
/// it is an error unless `cells` is their sites times their files.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn geoplace_packed_placement(
    packed: *const geoplace_packed,
    placement: *mut u8,
    cells: usize,
) -> i32 {
    // SAFETY: the caller's contract.
    answer(|| unsafe {
        let (pointers, placement) = Pointers::writing(placement, cells)?;
        pointers.packed(packed)?.placement(placement).map_err(|_| geoplace_error::Placement)
    })
}
