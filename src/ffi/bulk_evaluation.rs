//! What any placement gives a store in bulk, and what it breaks.

use core::ffi::c_void;

use super::error::{answer, geoplace_error};
use super::evaluation::{domain_of, geoplace_evaluation, geoplace_failure};
use super::findings::{geoplace_detour, geoplace_violation};
use super::lists::{geoplace_copies, geoplace_lists};
use super::pointer::Pointers;
use super::problem::geoplace_problem;
use super::store_evaluation::geoplace_store_evaluation;
use super::terms::geoplace_terms;
use crate::evaluate::bulk;

/// Sets `*size` to the bytes that are enough for the next four calls.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn geoplace_bulk_evaluate_workspace_size(
    problem: *const geoplace_problem,
    terms: *const geoplace_terms,
    lists: *const geoplace_lists,
    size: *mut usize,
) -> i32 {
    let pointers = Pointers::NO_WORKSPACE;
    // SAFETY: the caller's contract.
    answer(|| unsafe {
        let bytes = bulk::workspace_size(&pointers.bulk((problem, terms, lists))?);
        pointers.item_mut(size)?.write(bytes);
        Ok(())
    })
}

/// `geoplace_store_evaluate` in bulk. The leaders in its result are NULL unless there are writes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn geoplace_bulk_evaluate(
    problem: *const geoplace_problem,
    terms: *const geoplace_terms,
    lists: *const geoplace_lists,
    placement: *const geoplace_copies,
    leaders: *const u16,
    failed: *const u16,
    failed_count: usize,
    workspace: *mut c_void,
    workspace_size: usize,
    evaluation: *mut geoplace_evaluation,
    store_evaluation: *mut geoplace_store_evaluation,
) -> i32 {
    // SAFETY: the caller's contract.
    answer(|| unsafe {
        let (pointers, workspace) = Pointers::lend(workspace, workspace_size)?;
        let (given, placement) = pointers.placed_bulk((problem, terms, lists), placement)?;
        let (leaders, failed) =
            (pointers.optional(leaders, given.files())?, pointers.table(failed, failed_count)?);
        let outputs = (pointers.output(evaluation)?, pointers.output(store_evaluation)?);
        let found = bulk::evaluate(&given, placement, leaders, failed, workspace)?;
        outputs.0.set(found.reads.into());
        outputs.1.set(found.into());
        Ok(())
    })
}

/// `geoplace_store_violations` in bulk.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn geoplace_bulk_violations(
    problem: *const geoplace_problem,
    terms: *const geoplace_terms,
    lists: *const geoplace_lists,
    placement: *const geoplace_copies,
    leaders: *const u16,
    workspace: *mut c_void,
    workspace_size: usize,
    found: Option<unsafe extern "C" fn(context: *mut c_void, violation: *const geoplace_violation)>,
    context: *mut c_void,
) -> i32 {
    // SAFETY: the caller's contract.
    answer(|| unsafe {
        let (pointers, workspace) = Pointers::lend(workspace, workspace_size)?;
        let (given, placement) = pointers.placed_bulk((problem, terms, lists), placement)?;
        let (leaders, found) =
            (pointers.optional(leaders, given.files())?, found.ok_or(geoplace_error::Null)?);
        Ok(bulk::violations(&given, placement, leaders, workspace, |it| {
            found(context, &it.into())
        })?)
    })
}

/// `geoplace_store_detours` in bulk.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn geoplace_bulk_detours(
    problem: *const geoplace_problem,
    terms: *const geoplace_terms,
    lists: *const geoplace_lists,
    workspace: *mut c_void,
    workspace_size: usize,
    found: Option<unsafe extern "C" fn(context: *mut c_void, detour: *const geoplace_detour)>,
    context: *mut c_void,
) -> i32 {
    // SAFETY: the caller's contract.
    answer(|| unsafe {
        let (pointers, workspace) = Pointers::lend(workspace, workspace_size)?;
        let (given, found) =
            (pointers.bulk((problem, terms, lists))?, found.ok_or(geoplace_error::Null)?);
        Ok(bulk::detours(&given, workspace, |it| found(context, &it.into()))?)
    })
}

/// `geoplace_worst_failure` in bulk. Its time grows with the sites times the files.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn geoplace_bulk_worst_failure(
    problem: *const geoplace_problem,
    terms: *const geoplace_terms,
    lists: *const geoplace_lists,
    placement: *const geoplace_copies,
    domain: u32,
    workspace: *mut c_void,
    workspace_size: usize,
    failure: *mut geoplace_failure,
) -> i32 {
    // SAFETY: the caller's contract.
    answer(|| unsafe {
        let (pointers, workspace) = Pointers::lend(workspace, workspace_size)?;
        let (given, placement) = pointers.placed_bulk((problem, terms, lists), placement)?;
        let output = pointers.output(failure)?;
        output.set(bulk::worst_failure(&given, placement, domain_of(domain)?, workspace)?.into());
        Ok(())
    })
}
