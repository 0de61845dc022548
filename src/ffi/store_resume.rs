//! The search of `geoplace_store_plan`, a slice at a time.

use core::ffi::c_void;
use core::mem::MaybeUninit;

use super::error::{answer, geoplace_error};
use super::options::geoplace_options;
use super::plan::{geoplace_ended, geoplace_result};
use super::pointer::Pointers;
use super::problem::geoplace_problem;
use super::search::geoplace_store_search;
use super::store_plan::geoplace_store_result;
use super::terms::geoplace_terms;
use super::versioned::Versioned;
use crate::Ended;
use crate::plan::store::resume::{self, Planning};
use crate::workspace::Space;

/// The bytes of the workspace that hold the `geoplace_store_search`.
const HANDLE: usize = 256;

fn ending(ended: Option<Ended>) -> u64 {
    ended.map_or(geoplace_ended::Paused, Into::into) as u64
}

/// The bytes that `geoplace_store_plan_begin` needs.
#[unsafe(no_mangle)]
pub extern "C" fn geoplace_store_plan_begin_workspace_size(
    sites: u32,
    files: u32,
    rule_count: usize,
) -> usize {
    resume::workspace_size(sites as usize, files as usize, rule_count).saturating_add(HANDLE)
}

/// `geoplace_plan_begin` for a store. It checks every table at once, which takes about a millisecond
/// for each million entries. `options->stop` must be NULL: to end the search, take no more steps.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn geoplace_store_plan_begin(
    problem: *const geoplace_problem,
    terms: *const geoplace_terms,
    options: *const geoplace_options,
    workspace: *mut c_void,
    workspace_size: usize,
    search: *mut *mut geoplace_store_search,
) -> i32 {
    // SAFETY: the caller's contract.
    answer(|| unsafe {
        let (pointers, workspace) =
            Pointers::writing(workspace.cast::<MaybeUninit<u8>>(), workspace_size)?;
        let (store, options) = (pointers.store(problem, terms)?, pointers.options(options)?);
        if options.stop.is_some() {
            return Err(geoplace_error::Option);
        }
        let search = pointers.item_mut(search)?;
        let (handle, rest) =
            workspace.split_at_mut_checked(HANDLE).ok_or(geoplace_error::Workspace)?;
        let mut planning = Planning::begin(&store, options.stretch()?, options.max_steps, rest)?;
        if let Some(gap) = options.gap()? {
            planning = planning.with_gap(gap);
        }
        search.write(geoplace_store_search::keep(planning, pointers, &mut Space::over(handle))?);
        Ok(())
    })
}

/// Works for about so many `steps`, and sets `*ended` to a `geoplace_ended`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn geoplace_store_plan_step(
    search: *mut geoplace_store_search,
    steps: u64,
    ended: *mut u64,
) -> i32 {
    // SAFETY: the caller's contract.
    answer(|| unsafe {
        let geoplace_store_search { planning, pointers, .. } =
            geoplace_store_search::admit(search)?;
        pointers.item_mut(ended)?.write(ending(planning.step(steps)?));
        Ok(())
    })
}

/// Fills in the best plan and bounds so far. It writes the placement out, which takes a pass over the
/// sites and files. The pointers hold until the next call on this search.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn geoplace_store_plan_result(
    search: *mut geoplace_store_search,
    result: *mut geoplace_result,
    store_result: *mut geoplace_store_result,
) -> i32 {
    // SAFETY: the caller's contract.
    answer(|| unsafe {
        let geoplace_store_search { planning, pointers, .. } =
            geoplace_store_search::admit(search)?;
        let (outputs, store) =
            ((pointers.output(result)?, pointers.output(store_result)?), planning.store());
        let mut result = geoplace_result {
            weight: store.problem().weight(),
            steps: planning.steps(),
            ended: ending(planning.step(0)?),
            ..Versioned::DEFAULT
        };
        outputs.1.set(geoplace_store_result::new(store, &planning.outcome(), &mut result));
        outputs.0.set(result);
        Ok(())
    })
}
