//! `geoplace_lists`: tables of sites by files, given by their entries that are not 0.

use super::error::{Refusal, Result, check, geoplace_error};
use super::pointer::Pointers;
use super::problem::geoplace_problem;
use super::terms::geoplace_terms;
use super::versioned::{Versioned, end_of, init};
use crate::{Bulk, Copies, Entries, Tables};

pub const GEOPLACE_BULK_MAX_FILES: usize = 67_108_864;
/// The most sites times files. The other limits are those of any problem.
pub const GEOPLACE_BULK_MAX_CELLS: usize = 4_294_967_295;

// cbindgen needs the numbers spelled out.
const _: () = assert!(
    GEOPLACE_BULK_MAX_FILES == Bulk::MAX_FILES && GEOPLACE_BULK_MAX_CELLS == Bulk::MAX_CELLS
);

/// A placement as lists. The holders of a file are the `sites` from `starts[file]` up to but not
/// including `starts[file + 1]`, and they rise.
#[repr(C)]
pub struct geoplace_copies {
    /// `[files + 1]`: from 0 to `count`, and never falling.
    pub starts: *const u32,
    /// `[count]`
    pub sites: *const u16,
    pub count: usize,
}

/// The same with a weight for each entry. It is the compressed sparse column form of `[sites][files]`.
#[repr(C)]
pub struct geoplace_entries {
    /// `[files + 1]`
    pub starts: *const u32,
    /// `[count]`
    pub sites: *const u16,
    /// `[count]`
    pub weights: *const u64,
    pub count: usize,
}

/// Each of these whose `starts` is set stands for the table of that name in the problem or the terms,
/// which must then be NULL. Wherever a call takes this, NULL means no lists.
#[repr(C)]
pub struct geoplace_lists {
    pub struct_size: u32,
    pub demand: geoplace_entries,
    pub writes: geoplace_entries,
    pub current: geoplace_copies,
}

// SAFETY: it holds only numbers and raw pointers, the widest last.
unsafe impl Versioned for geoplace_lists {
    const FIRST_SIZE: usize = end_of!(current);
}

/// The arguments that describe a bulk.
pub(super) type Given = (*const geoplace_problem, *const geoplace_terms, *const geoplace_lists);

impl Pointers {
    /// The checked bulk that is `given`.
    pub(super) unsafe fn bulk<'a>(&self, given: Given) -> Result<Bulk<'a>> {
        // SAFETY: the caller's contract.
        unsafe { self.diagnose_bulk(given) }.map_err(|refusal| refusal.error)
    }

    unsafe fn diagnose_bulk<'a>(
        &self,
        (problem, terms, lists): Given,
    ) -> core::result::Result<Bulk<'a>, Refusal> {
        let check_shape = |sites, files| Bulk::check_shape(sites, files).map(|()| sites * files);
        // SAFETY: the caller's contract.
        let (((network, demand, rules), terms), lists) = unsafe {
            (self.store_parts_within(problem, terms, check_shape)?, self.or_default(lists)?)
        };
        let (sites, files) = (network.sites(), demand.files());
        network.check_rtts(0..sites * sites)?;
        // SAFETY: the caller's contract.
        let (reads, writes, current) = unsafe {
            let current = (!lists.current.starts.is_null() || lists.current.count > 0)
                .then(|| self.copies(&lists.current, files));
            (
                self.entries(&lists.demand, files)?,
                self.entries(&lists.writes, files)?,
                current.transpose()?,
            )
        };
        let twice = [
            (reads.and(demand.weights()).is_some(), geoplace_error::Demand),
            (writes.and(terms.writes).is_some(), geoplace_error::Writes),
            (current.and(rules.current).is_some(), geoplace_error::Current),
        ];
        if let Some(&(_, error)) = twice.iter().find(|(is_twice, _)| *is_twice) {
            return Err(error.into());
        }
        let table = demand.weights().map(|weights| Entries::table(files, weights));
        let reads = reads.or(table).unwrap_or(Entries::uniform(sites, files));
        Ok(Bulk::new(network, Tables { reads, writes, current }, rules, terms)?)
    }

    /// None if they were left as `_init` set them.
    unsafe fn entries<'a>(
        &self,
        it: &geoplace_entries,
        files: usize,
    ) -> Result<Option<Entries<'a>>> {
        if it.starts.is_null() && it.count == 0 {
            return Ok(None);
        }
        // SAFETY: the caller's contract.
        unsafe {
            let (starts, sites) =
                (self.table(it.starts, files + 1)?, self.table(it.sites, it.count)?);
            Ok(Some(Entries::new(starts, sites, self.table(it.weights, it.count)?)))
        }
    }

    pub(super) unsafe fn copies<'a>(
        &self,
        it: &geoplace_copies,
        files: usize,
    ) -> Result<Copies<'a>> {
        // SAFETY: the caller's contract.
        unsafe {
            Ok(Copies::new(self.table(it.starts, files + 1)?, self.table(it.sites, it.count)?))
        }
    }

    /// A bulk, and a placement of its files.
    pub(super) unsafe fn placed_bulk<'a>(
        &self,
        given: Given,
        placement: *const geoplace_copies,
    ) -> Result<(Bulk<'a>, Copies<'a>)> {
        // SAFETY: the caller's contract.
        unsafe {
            let bulk = self.bulk(given)?;
            Ok((bulk, self.copies(self.item(placement)?, bulk.files())?))
        }
    }
}

/// Sets every field to its default. Pass `sizeof *lists`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn geoplace_lists_init(lists: *mut geoplace_lists, size: usize) -> i32 {
    // SAFETY: the caller's contract.
    unsafe { init(lists, size) }
}

/// `geoplace_store_check` in bulk. For a fault within a list, `*entry` is the index of its file.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn geoplace_bulk_check(
    problem: *const geoplace_problem,
    terms: *const geoplace_terms,
    lists: *const geoplace_lists,
    entry: *mut usize,
) -> i32 {
    let (pointers, given) = (Pointers::NO_WORKSPACE, (problem, terms, lists));
    // SAFETY: the caller's contract.
    unsafe { check(pointers.optional_mut(entry, 1), || pointers.diagnose_bulk(given).map(drop)) }
}
