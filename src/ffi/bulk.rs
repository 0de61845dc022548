//! The calls for a store in bulk.

use core::ffi::c_void;
use core::mem::MaybeUninit;
use core::ptr;

use super::error::{answer, geoplace_error};
use super::handle::{HANDLE_SIZE, geoplace_bulk_placement};
use super::lists::{geoplace_copies, geoplace_lists};
use super::options::geoplace_options;
use super::packed::{geoplace_extras, geoplace_packed};
use super::plan::geoplace_result;
use super::pointer::Pointers;
use super::problem::geoplace_problem;
use super::store_plan::geoplace_store_result;
use super::terms::geoplace_terms;
use super::threads::geoplace_threads;
use super::versioned::{Versioned, end_of};
use crate::plan::bulk;
use crate::workspace::Space;
use crate::{Threads, Workspace, serve};

/// The placement of a plan in bulk. Without a plan it is NULL, and has no copies.
#[repr(C)]
pub struct geoplace_bulk_result {
    pub struct_size: u32,
    /// For `geoplace_bulk_copies`.
    pub placement: *const geoplace_bulk_placement,
    pub copy_count: usize,
}

// SAFETY: it holds only numbers and raw pointers, the widest last.
unsafe impl Versioned for geoplace_bulk_result {
    const FIRST_SIZE: usize = end_of!(copy_count);
}

/// Sets `*size` to the bytes that `geoplace_bulk_plan` needs.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn geoplace_bulk_plan_workspace_size(
    problem: *const geoplace_problem,
    terms: *const geoplace_terms,
    lists: *const geoplace_lists,
    threads: *const geoplace_threads,
    size: *mut usize,
) -> i32 {
    let pointers = Pointers::NO_WORKSPACE;
    // SAFETY: the caller's contract.
    answer(|| unsafe {
        let (given, threads) =
            (pointers.bulk((problem, terms, lists))?, pointers.or_default(threads)?);
        let bytes = bulk::workspace_size(&given, threads.count()).saturating_add(HANDLE_SIZE);
        pointers.item_mut(size)?.write(bytes);
        Ok(())
    })
}

/// `geoplace_store_plan` in bulk. With many files it seldom ends in a proof, so set a `gap`. `stop` is
/// called on the caller's thread. `result->placement` is NULL, as are the leaders without writes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn geoplace_bulk_plan(
    problem: *const geoplace_problem,
    terms: *const geoplace_terms,
    lists: *const geoplace_lists,
    options: *const geoplace_options,
    threads: *const geoplace_threads,
    workspace: *mut c_void,
    workspace_size: usize,
    result: *mut geoplace_result,
    store_result: *mut geoplace_store_result,
    bulk_result: *mut geoplace_bulk_result,
) -> i32 {
    // SAFETY: the caller's contract.
    answer(|| unsafe {
        let (pointers, workspace) =
            Pointers::writing(workspace.cast::<MaybeUninit<u8>>(), workspace_size)?;
        let given = pointers.bulk((problem, terms, lists))?;
        let (options, threads) = (pointers.options(options)?, pointers.or_default(threads)?);
        let outputs = (
            pointers.output(result)?,
            pointers.output(store_result)?,
            pointers.output(bulk_result)?,
        );
        let (handle, rest) =
            workspace.split_at_mut_checked(HANDLE_SIZE).ok_or(geoplace_error::Workspace)?;
        options.with_budget(|budget| {
            let (stretch, workspace) = (options.stretch()?, Workspace::uninit(rest));
            let outcome = bulk::plan(&given, stretch, &threads, budget, workspace)?;
            let copies = outcome.plan().map(|plan| plan.placement);
            let keep = |it| geoplace_bulk_placement::keep(it, pointers, &mut Space::over(handle));
            let placement = copies.map_or(Ok(ptr::null_mut()), keep)?;
            let copy_count = copies.map_or(0, |copies| copies.count());
            outputs.2.set(geoplace_bulk_result { struct_size: 0, placement, copy_count });
            let mut result = geoplace_result::undecided(given.read_weight(), budget);
            outputs.1.set(geoplace_store_result::without_placement(
                &given.store,
                &outcome,
                &mut result,
            ));
            outputs.0.set(result);
            Ok(())
        })
    })
}

/// Writes a plan's placement as the lists of a `geoplace_copies`: `starts[files + 1]` and
/// `sites[copy_count]`. They lie outside the plan's workspace, which may then be reused.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn geoplace_bulk_copies(
    placement: *const geoplace_bulk_placement,
    starts: *mut u32,
    sites: *mut u16,
    copy_count: usize,
) -> i32 {
    // SAFETY: the caller's contract.
    answer(|| unsafe {
        let geoplace_bulk_placement { held: copies, pointers, .. } =
            geoplace_bulk_placement::admit_shared(placement)?;
        let starts = pointers.table_mut(starts, copies.files() + 1)?;
        Ok(copies.write(starts, pointers.table_mut(sites, copy_count)?)?)
    })
}

/// `geoplace_store_fingerprint` in bulk. It is the same for lists as for the tables that they stand for.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn geoplace_bulk_fingerprint(
    problem: *const geoplace_problem,
    terms: *const geoplace_terms,
    lists: *const geoplace_lists,
    fingerprint: *mut u64,
) -> i32 {
    let pointers = Pointers::NO_WORKSPACE;
    // SAFETY: the caller's contract.
    answer(|| unsafe {
        let number = serve::bulk_fingerprint(&pointers.bulk((problem, terms, lists))?);
        pointers.item_mut(fingerprint)?.write(number);
        Ok(())
    })
}

/// `geoplace_store_pack` in bulk. It writes the same bytes for lists as for tables.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn geoplace_bulk_pack(
    problem: *const geoplace_problem,
    terms: *const geoplace_terms,
    lists: *const geoplace_lists,
    placement: *const geoplace_copies,
    extras: *const geoplace_extras,
    buffer: *mut c_void,
    buffer_size: usize,
    packed: *mut geoplace_packed,
) -> i32 {
    // SAFETY: the caller's contract.
    answer(|| unsafe {
        let (pointers, buffer) = Pointers::writing(buffer.cast(), buffer_size)?;
        let (given, placement) = pointers.placed_bulk((problem, terms, lists), placement)?;
        let (extras, output) = (pointers.extras(extras, given.files())?, pointers.output(packed)?);
        output.set(serve::pack_bulk(&given, placement, &extras, buffer)?.into());
        Ok(())
    })
}
