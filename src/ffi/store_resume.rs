//! The search of `geoplace_store_plan`, a slice at a time.

use core::ffi::c_void;
use core::mem::MaybeUninit;

use super::error::{answer, geoplace_error};
use super::handle::{HANDLE_SIZE, geoplace_store_search};
use super::options::geoplace_options;
use super::plan::{geoplace_ended, geoplace_result};
use super::pointer::Pointers;
use super::problem::geoplace_problem;
use super::store_plan::geoplace_store_result;
use super::terms::geoplace_terms;
use super::versioned::Versioned;
use crate::plan::store::resume::{self, Planning};
use crate::workspace::Space;

/// The bytes that `geoplace_store_plan_begin` needs.
#[unsafe(no_mangle)]
pub extern "C" fn geoplace_store_plan_begin_workspace_size(
    sites: u32,
    files: u32,
    rule_count: usize,
) -> usize {
    resume::workspace_size(sites as usize, files as usize, rule_count).saturating_add(HANDLE_SIZE)
}

/// `geoplace_plan_begin` for a store. `options->stop` must be NULL: to end the search, take no more
/// steps. Of a plan to start from, it reads `last->placement` and `last_store->room_prices`. Each of
/// those four may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn geoplace_store_plan_begin(
    problem: *const geoplace_problem,
    terms: *const geoplace_terms,
    options: *const geoplace_options,
    last: *const geoplace_result,
    last_store: *const geoplace_store_result,
    workspace: *mut c_void,
    workspace_size: usize,
    search: *mut *mut geoplace_store_search,
) -> i32 {
    // SAFETY: the caller's contract.
    answer(|| unsafe {
        let (pointers, workspace) =
            Pointers::writing(workspace.cast::<MaybeUninit<u8>>(), workspace_size)?;
        let ((parts, terms), options) =
            (pointers.store_parts(problem, terms)?, pointers.options(options)?);
        if options.stop.is_some() {
            return Err(geoplace_error::Option);
        }
        let (sites, files) = (parts.0.sites(), parts.1.files());
        let placement = pointers.optional(pointers.or_default(last)?.placement, sites * files)?;
        let prices = pointers.optional(pointers.or_default(last_store)?.room_prices, sites)?;
        let (search, stretch, gap) =
            (pointers.item_mut(search)?, options.stretch()?, options.gap()?);
        let (handle, rest) =
            workspace.split_at_mut_checked(HANDLE_SIZE).ok_or(geoplace_error::Workspace)?;
        let mut planning =
            Planning::begin_from_parts(parts, &terms, stretch, options.max_steps, rest)?;
        if let Some(gap) = gap {
            planning = planning.with_gap(gap);
        }
        if let Some(placement) = placement {
            planning = planning.with_last_placement(placement)?;
        }
        if let Some(prices) = prices {
            planning = planning.with_last_prices(prices)?;
        }
        search.write(geoplace_store_search::keep(planning, pointers, &mut Space::over(handle))?);
        Ok(())
    })
}

/// `geoplace_plan_step` for a store.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn geoplace_store_plan_step(
    search: *mut geoplace_store_search,
    steps: u64,
    result: *mut geoplace_result,
    store_result: *mut geoplace_store_result,
) -> i32 {
    // SAFETY: the caller's contract.
    answer(|| unsafe {
        let geoplace_store_search { held: planning, pointers, .. } =
            geoplace_store_search::admit(search)?;
        let outputs = (pointers.output(result)?, pointers.output(store_result)?);
        let ended = planning.step(steps)?.map_or(geoplace_ended::Paused, Into::into) as u64;
        let mut result = geoplace_result { steps: planning.steps(), ended, ..Versioned::DEFAULT };
        let describe = |store| geoplace_store_result::new(store, &planning.outcome(), &mut result);
        outputs.1.set(planning.store().map_or(Versioned::DEFAULT, describe));
        outputs.0.set(result);
        Ok(())
    })
}
