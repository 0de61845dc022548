//! `geoplace_migration`: the steps from today's placement to a new one.

use core::ffi::c_void;

use super::error::answer;
use super::handle::geoplace_ordering;
use super::pointer::Pointers;
use super::problem::geoplace_problem;
use super::task::{self, TASK_SIZE};
use super::uint128::geoplace_uint128;
use super::versioned::{Output, Versioned, end_of};
use crate::migration::{self, Migration, Stage, Step};
use crate::model::paced;
use crate::pace::Pace;
use crate::workspace::{List, Size};
use crate::{Error, NO_SITE, Problem, Workspace};

/// The further bytes that a `_migrate_begin` call needs, for the paused state.
pub const GEOPLACE_ORDERING_SIZE: usize = 8192;

const _: () = assert!(GEOPLACE_ORDERING_SIZE == TASK_SIZE);

#[repr(C)]
pub enum geoplace_action {
    Copy = 1,
    Delete = 2,
    /// `site` becomes the leader in place of `source`. Only a store has these.
    Lead = 3,
}

/// `site` takes or drops a copy of `file`, or takes its lead.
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
#[derive(Clone, Copy)]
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
#[derive(Clone, Copy)]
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
    /// `[sites]`, for a store, which has it in place of `spare`: the room used beyond each capacity.
    pub spare_room: *const u64,
    /// 1 if it is proven that no order does without spare room. With sizes, there may be some that was
    /// lent only because no such order was found.
    pub spare_proven: u64,
    /// The size of all copies made. A store's `quarter` and `half` go by it.
    pub moved: geoplace_uint128,
}

// SAFETY: it holds only numbers and raw pointers, and no version ends in padding.
unsafe impl Versioned for geoplace_migration {
    const FIRST_SIZE: usize = end_of!(end);
}

/// Room for the tables of a [`geoplace_migration`].
pub(super) struct Tables<'w> {
    steps: List<'w, Fields>,
    dropped: List<'w, u32>,
}

impl<'w> Tables<'w> {
    pub(super) fn bytes(steps: usize) -> usize {
        Size::ZERO.and::<Fields>(steps).and::<u32>(steps).bytes()
    }

    pub(super) fn new(steps: usize, workspace: &mut Workspace<'w>) -> Result<Self, Error> {
        Ok(Self { steps: workspace.list(steps)?, dropped: workspace.list(steps)? })
    }

    /// Each step comes with the file that it drops, if any.
    pub(super) async fn fill(
        &mut self,
        steps: impl Iterator<Item = (Step, Option<u32>)>,
        pace: &Pace,
    ) {
        for (step, dropped) in steps {
            self.steps.push(fields(step));
            dropped.into_iter().for_each(|file| _ = self.dropped.push(file));
            pace.spend(10).await;
        }
    }

    /// All but the spare room and the size moved.
    pub(super) fn describe(&self, stages: [Stage; 4]) -> geoplace_migration {
        let [current, quarter, half, end] = stages.map(Into::into);
        geoplace_migration {
            step_count: self.steps.len() as u32,
            steps: self.steps.as_ptr().cast(),
            current,
            quarter,
            half,
            end,
            dropped_count: self.dropped.len() as u32,
            dropped: self.dropped.as_ptr(),
            ..Versioned::DEFAULT
        }
    }
}

async fn order(
    problem: &Problem<'_>,
    placement: &[u8],
    pace: &Pace,
    mut workspace: Workspace<'_>,
) -> Result<geoplace_migration, Error> {
    let changes = migration::count_changes(problem, placement, pace).await?;
    let mut tables = Tables::new(changes, &mut workspace)?;
    let way = migration::order(&problem.as_store(), placement, changes, pace, workspace).await?;
    tables.fill(way.steps_and_losses(), pace).await;
    Ok(describe(&way, &tables))
}

fn describe(way: &Migration<'_>, tables: &Tables<'_>) -> geoplace_migration {
    geoplace_migration {
        spare: way.spare.as_ptr(),
        spare_proven: way.spare.iter().any(|&slots| slots > 0).into(),
        moved: u128::from(way.end.moves).into(),
        ..tables.describe([way.current, way.quarter, way.half, way.end])
    }
}

#[inline(never)] // Its frame must not lie beneath those of the ordering.
fn deliver(way: &Migration<'_>, mut tables: Tables<'_>, output: Output<'_, geoplace_migration>) {
    let pace = Pace::default();
    migration::at_once(&pace, tables.fill(way.steps_and_losses(), &pace));
    output.set(describe(way, &tables));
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
    let steps = Tables::bytes(step_count);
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
        let tables = Tables::new(migration::count_steps(&problem, placement)?, &mut workspace)?;
        let way = migration::migrate(&problem, placement, workspace);
        // By reference, since `?` would make a second copy on the stack.
        deliver(way.as_ref().map_err(|&error| error)?, tables, output);
        Ok(())
    })
}

/// `geoplace_migrate` for an event loop. It sets `*ordering` to one that has taken no step, in next to
/// no time, and needs `GEOPLACE_ORDERING_SIZE` more bytes. It copies the struct, and reads its tables
/// and `placement` until its last slice.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn geoplace_migrate_begin(
    problem: *const geoplace_problem,
    placement: *const u8,
    workspace: *mut c_void,
    workspace_size: usize,
    ordering: *mut *mut geoplace_ordering,
) -> i32 {
    // SAFETY: the caller's contract.
    answer(|| unsafe {
        let (pointers, buffer) = Pointers::writing(workspace.cast(), workspace_size)?;
        let parts = pointers.parts(problem)?;
        let placement = pointers.table(placement, parts.0.sites() * parts.1.files())?;
        let ordering = pointers.item_mut(ordering)?;
        ordering.write(task::begin(pointers, buffer, |pace, rest| async move {
            let problem = paced::problem(parts, async |steps| pace.spend(steps).await).await?;
            order(&problem, placement, pace, Workspace::uninit(rest)).await
        })?);
        Ok(())
    })
}

/// Works for about so many `steps`, of which 500,000 take about a millisecond on a server. Once the
/// order is whole, it sets `*done` to 1 and fills in `migration` as one call would have. Until then it
/// sets `*done` to 0. A bad entry of a table, or too small a workspace, is the error of a slice.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn geoplace_migrate_step(
    ordering: *mut geoplace_ordering,
    steps: u64,
    migration: *mut geoplace_migration,
    done: *mut u32,
) -> i32 {
    // SAFETY: the caller's contract.
    unsafe { task::step(ordering, steps, migration, done) }
}
