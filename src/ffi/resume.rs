//! The search of `geoplace_plan`, a slice at a time.

use core::ffi::c_void;
use core::mem::MaybeUninit;

use super::error::{answer, geoplace_error};
use super::handle::geoplace_search;
use super::options::geoplace_options;
use super::plan::{geoplace_ended, geoplace_result};
use super::pointer::Pointers;
use super::problem::geoplace_problem;
use super::versioned::Versioned;
use crate::plan::resume::{self, Options, Planning};
use crate::{Outcome, Progress};

/// The bytes that `geoplace_plan_begin` is meant to have: those of `geoplace_plan`, and room for the
/// paused state. With more or fewer, it searches as `geoplace_plan` does with as many more or fewer.
#[unsafe(no_mangle)]
pub extern "C" fn geoplace_plan_begin_workspace_size(
    sites: u32,
    files: u32,
    rule_count: usize,
) -> usize {
    resume::workspace_size(sites as usize, files as usize, rule_count)
}

/// The fewest bytes that it accepts.
#[unsafe(no_mangle)]
pub extern "C" fn geoplace_plan_begin_min_workspace_size(
    sites: u32,
    files: u32,
    rule_count: usize,
) -> usize {
    resume::min_workspace_size(sites as usize, files as usize, rule_count)
}

/// Sets `*search` to a search that has taken no step, in next to no time. It copies the structs, and
/// reads their tables until its last slice. `max_steps` and `stop` apply to all slices together.
///
/// `last` is NULL, or a plan for much the same problem to start from. Only its `placement` and
/// `slot_prices` are read. They have this problem's shape, lie outside this workspace, and may each be
/// NULL. They are only hints: unlike `current`, they have no bearing on which plan is best.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn geoplace_plan_begin(
    problem: *const geoplace_problem,
    options: *const geoplace_options,
    last: *const geoplace_result,
    workspace: *mut c_void,
    workspace_size: usize,
    search: *mut *mut geoplace_search,
) -> i32 {
    // SAFETY: the caller's contract.
    answer(|| unsafe {
        let (pointers, workspace) =
            Pointers::writing(workspace.cast::<MaybeUninit<u8>>(), workspace_size)?;
        let (parts, given) = (pointers.parts(problem)?, pointers.options(options)?);
        let (sites, files) = (parts.0.sites(), parts.1.files());
        let last = pointers.or_default(last)?;
        let options = Options {
            stretch: given.stretch()?,
            max_steps: given.max_steps,
            last_placement: pointers.optional(last.placement, sites * files)?,
            last_prices: pointers.optional(last.slot_prices, sites)?,
        };
        let (search, gap) = (pointers.item_mut(search)?, given.gap()?);
        let stop = move |progress: &Progress| given.stops_at(progress);
        let (mut planning, mut space) =
            Planning::begin_with(&parts, &options, workspace, |space| {
                space.keep(|_| Ok(stop)).map(|stop| Some(stop as _))
            })?;
        if let Some(gap) = gap {
            planning = planning.with_gap(gap);
        }
        search.write(geoplace_search::keep(planning, pointers, &mut space)?);
        Ok(())
    })
}

/// Works for about so many `steps`, of which 500,000 take about a millisecond on a server. Then it fills
/// in `result` with the best plan and bounds so far: those that `geoplace_plan` ends with if
/// `result.steps` is its `max_steps`. The pointers hold until the next slice. With 0 steps, or once the
/// search has ended, it only fills in `result`.
///
/// The first slices check the entries of the problem's tables, and return the error if one is bad.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn geoplace_plan_step(
    search: *mut geoplace_search,
    steps: u64,
    result: *mut geoplace_result,
) -> i32 {
    // SAFETY: the caller's contract.
    answer(|| unsafe {
        let geoplace_search { held: planning, pointers, .. } = geoplace_search::admit(search)?;
        let output = pointers.output(result)?;
        let ended = planning.step(steps).map_err(geoplace_error::from)?;
        let mut result = geoplace_result {
            weight: planning.weight(),
            steps: planning.steps(),
            ended: ended.map_or(geoplace_ended::Paused, Into::into) as u64,
            ..Versioned::DEFAULT
        };
        match planning.outcome() {
            Outcome::Plan(plan) => result.set_plan(&plan),
            Outcome::Impossible(witness) => result.set_witness(&witness),
            Outcome::Undecided => {}
        }
        output.set(result);
        Ok(())
    })
}
