//! `geoplace_migration`: the steps from today's placement to a new one.

use core::ffi::c_void;

use super::error::answer;
use super::pointer::Pointers;
use super::problem::geoplace_problem;
use super::versioned::{Versioned, end_of};
use crate::NO_SITE;
use crate::migration::{self, Stage, Step};
use crate::workspace::Size;

#[repr(C)]
pub enum geoplace_action {
    Copy = 1,
    Delete = 2,
    /// `site` becomes the leader in place of `source`. Only a store has these.
    Lead = 3,
}

/// `site` takes or drops a copy of `file`.
#[repr(C)]
pub struct geoplace_step {
    /// A `geoplace_action`.
    pub action: u32,
    pub file: u32,
    pub site: u32,
    /// The nearest holder to copy from. `GEOPLACE_NO_SITE` for a deletion or a file's first copy.
    pub source: u32,
}

/// A [`geoplace_step`], as the workspace holds it.
type Fields = [u32; 4];

fn fields(step: Step) -> Fields {
    let (action, file, site, source) = match step {
        Step::Copy { file, site, source } => (geoplace_action::Copy, file, site, source),
        Step::Delete { file, site } => (geoplace_action::Delete, file, site, None),
        Step::Lead { file, site, from } => (geoplace_action::Lead, file, site, Some(from)),
    };
    [action as u32, file, site.into(), source.unwrap_or(NO_SITE).into()]
}

/// The store after `steps` steps, of which `moves` are copies.
#[repr(C)]
pub struct geoplace_stage {
    pub steps: u64,
    pub moves: u64,
    pub cost: u64,
    /// The demand for the files that some site holds.
    pub weight: u64,
}

impl From<Stage> for geoplace_stage {
    fn from(Stage { steps, moves, cost, weight }: Stage) -> Self {
        Self { steps: steps as u64, moves, cost, weight }
    }
}

/// An order that never exceeds a capacity, nor leaves a file in fewer zones than `copies` (or than it
/// has today or in the end, if that is fewer). The copies that gain most come early.
#[repr(C)]
pub struct geoplace_migration {
    pub struct_size: u32,
    pub step_count: u32,
    /// `[step_count]`, in the order to take them.
    pub steps: *const geoplace_step,
    /// `[sites]`: the least extra slots that it takes where full sites wait on each other; mostly 0.
    pub spare: *const u32,
    pub current: geoplace_stage,
    /// After a quarter and after half of the moves.
    pub quarter: geoplace_stage,
    pub half: geoplace_stage,
    pub end: geoplace_stage,
    pub dropped_count: u32,
    /// `[dropped_count]`: the files whose last copy the steps delete, since `placement` has none. A
    /// plan drops no file; look here before taking the steps to any other placement.
    pub dropped: *const u32,
}

// SAFETY: it holds only numbers and raw pointers, and neither version ends in padding.
unsafe impl Versioned for geoplace_migration {
    const FIRST_SIZE: usize = end_of!(end);
}

/// Sets `*step_count` to the number of cells in which `placement` differs from `current`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn geoplace_migrate_count_steps(
    problem: *const geoplace_problem,
    placement: *const u8,
    step_count: *mut usize,
) -> i32 {
    // SAFETY: the caller's contract.
    answer(|| unsafe {
        let (problem, placement) = Pointers::NO_WORKSPACE.placed(problem, placement)?;
        let steps = migration::count_steps(&problem, placement)?;
        Pointers::NO_WORKSPACE.item_mut(step_count)?.write(steps);
        Ok(())
    })
}

/// The bytes that `geoplace_migrate` needs for up to `step_count` steps.
#[unsafe(no_mangle)]
pub extern "C" fn geoplace_migrate_workspace_size(
    sites: u32,
    files: u32,
    step_count: usize,
) -> usize {
    let steps = Size::ZERO.and::<Fields>(step_count).and::<u32>(step_count).bytes();
    migration::workspace_size(sites as usize, files as usize, step_count).saturating_add(steps)
}

/// Orders the copies and deletions that lead from the problem's `current` to `placement`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn geoplace_migrate(
    problem: *const geoplace_problem,
    placement: *const u8,
    workspace: *mut c_void,
    workspace_size: usize,
    migration: *mut geoplace_migration,
) -> i32 {
    // SAFETY: the caller's contract.
    answer(|| unsafe {
        let (pointers, mut workspace) = Pointers::lend(workspace, workspace_size)?;
        let (problem, placement) = pointers.placed(problem, placement)?;
        let output = pointers.output(migration)?;
        let steps = workspace.take::<Fields>(migration::count_steps(&problem, placement)?)?;
        let mut dropped = workspace.list::<u32>(steps.len())?;
        let way = migration::migrate(&problem, placement, workspace)?;
        steps.iter_mut().zip(way.steps()).for_each(|(slot, step)| *slot = fields(step));
        way.dropped().for_each(|file| _ = dropped.push(file));
        output.set(geoplace_migration {
            struct_size: 0,
            step_count: steps.len() as u32,
            steps: steps.as_ptr().cast(),
            spare: way.spare.as_ptr(),
            current: way.current.into(),
            quarter: way.quarter.into(),
            half: way.half.into(),
            end: way.end.into(),
            dropped_count: dropped.len() as u32,
            dropped: dropped.as_ptr(),
        });
        Ok(())
    })
}
