//! The steps from a store's placement today to a new one.

use core::ffi::c_void;

use super::error::answer;
use super::handle::geoplace_ordering;
use super::migration::{Tables, geoplace_migration};
use super::pointer::Pointers;
use super::problem::geoplace_problem;
use super::task;
use super::terms::geoplace_terms;
use crate::migration::{self, store};
use crate::model::paced;
use crate::pace::Pace;
use crate::{Error, Site, Store, Workspace};

async fn order(
    store: &Store<'_>,
    (placement, leaders): (&[u8], Option<&[Site]>),
    pace: &Pace,
    mut workspace: Workspace<'_>,
) -> Result<geoplace_migration, Error> {
    let changes = migration::count_changes(store.problem(), placement, pace).await?;
    let mut tables = Tables::new(store::most_steps(store, changes), &mut workspace)?;
    let way = store::order(store, placement, leaders, changes, pace, workspace).await?;
    tables.fill(way.steps_and_losses(), pace).await;
    Ok(geoplace_migration {
        spare_room: way.spare.as_ptr(),
        spare_proven: way.spare_proven.into(),
        moved: way.moved.into(),
        ..tables.describe([way.current, way.quarter, way.half, way.end])
    })
}

/// Sets `*step_count` to the most steps from `current` to `placement`: the cells in which they differ
/// or, with `current_leaders`, twice that and one for each file.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn geoplace_store_migrate_count_steps(
    problem: *const geoplace_problem,
    terms: *const geoplace_terms,
    placement: *const u8,
    step_count: *mut usize,
) -> i32 {
    // SAFETY: the caller's contract.
    answer(|| unsafe {
        let pointers = Pointers::NO_WORKSPACE;
        let store = pointers.store(problem, terms)?;
        let steps =
            store::count_steps(&store, pointers.table(placement, store.sites() * store.files())?)?;
        pointers.item_mut(step_count)?.write(steps);
        Ok(())
    })
}

/// The bytes that `geoplace_store_migrate` needs for up to `step_count` steps.
/// `GEOPLACE_MIGRATE_WORKSPACE_SIZE` is enough for it too.
#[unsafe(no_mangle)]
pub extern "C" fn geoplace_store_migrate_workspace_size(
    sites: u32,
    files: u32,
    step_count: usize,
) -> usize {
    let size = store::workspace_size(sites as usize, files as usize, step_count);
    size.saturating_add(Tables::bytes(step_count))
}

/// Orders the steps from `current` to `placement`, by size. Each file keeps its least copies, its quorum
/// and, under `survive`, two zones. A leader in `current_leaders` hands its file over before its copy
/// goes. `leaders[files]` are those in the end; it may be NULL, and an entry `GEOPLACE_NO_SITE`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn geoplace_store_migrate(
    problem: *const geoplace_problem,
    terms: *const geoplace_terms,
    placement: *const u8,
    leaders: *const u16,
    workspace: *mut c_void,
    workspace_size: usize,
    migration: *mut geoplace_migration,
) -> i32 {
    // SAFETY: the caller's contract.
    answer(|| unsafe {
        let (pointers, workspace) = Pointers::lend(workspace, workspace_size)?;
        let store = pointers.store(problem, terms)?;
        let goal = pointers.led((store.sites(), store.files()), placement, leaders)?;
        let (output, pace) = (pointers.output(migration)?, Pace::default());
        output.set(migration::at_once(&pace, order(&store, goal, &pace, workspace))?);
        Ok(())
    })
}

/// The same in slices, as `geoplace_migrate_begin` is. Go on with `geoplace_migrate_step`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn geoplace_store_migrate_begin(
    problem: *const geoplace_problem,
    terms: *const geoplace_terms,
    placement: *const u8,
    leaders: *const u16,
    workspace: *mut c_void,
    workspace_size: usize,
    ordering: *mut *mut geoplace_ordering,
) -> i32 {
    // SAFETY: the caller's contract.
    answer(|| unsafe {
        let (pointers, buffer) = Pointers::writing(workspace.cast(), workspace_size)?;
        let (parts, terms) = pointers.store_parts(problem, terms)?;
        let goal = pointers.led((parts.0.sites(), parts.1.files()), placement, leaders)?;
        let ordering = pointers.item_mut(ordering)?;
        ordering.write(task::begin(pointers, buffer, |pace, workspace| async move {
            let store = paced::store(parts, terms, pace).await?;
            order(&store, goal, pace, Workspace::uninit(workspace)).await
        })?);
        Ok(())
    })
}
