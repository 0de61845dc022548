//! `geoplace_store_evaluation`: what a placement gives a store, and what it breaks.

use core::ffi::c_void;

use super::error::{answer, geoplace_error};
use super::evaluation::geoplace_evaluation;
use super::findings::{geoplace_detour, geoplace_violation, geoplace_violation_kind};
use super::pointer::{Pointers, or_null};
use super::problem::geoplace_problem;
use super::terms::geoplace_terms;
use super::uint128::geoplace_uint128;
use super::versioned::{Versioned, end_of};
use crate::evaluate::store::{self, Evaluation, Percentiles, Violation};

/// The least latencies within which 50%, 95% and 99% of some reads are served.
#[repr(C)]
pub struct geoplace_percentiles {
    pub p50: u32,
    pub p95: u32,
    pub p99: u32,
}

const _: () = assert!(size_of::<geoplace_percentiles>() == size_of::<Percentiles>());

/// What a store adds to a `geoplace_evaluation`. Under `survive` and with no failed site, the stretch
/// there is that of the way to a second zone.
#[repr(C)]
pub struct geoplace_store_evaluation {
    pub struct_size: u32,
    pub percentiles: geoplace_percentiles,
    /// `[sites]`: those of each reader.
    pub site_percentiles: *const geoplace_percentiles,
    /// `[sites]`: each reader's longest read whichever zone is lost, or `GEOPLACE_NO_LIMIT` if a file
    /// would be lost with it. NULL without `survive`.
    pub worst_after_loss: *const u32,
    /// `[files]`: each file's leader, or `GEOPLACE_NO_SITE` for one that is lost.
    pub leaders: *const u16,
    /// `[sites]`: each writer's part of `write_cost` and of `write_weight`.
    pub site_write_costs: *const u64,
    pub site_write_weights: *const u64,
    /// `[sites]`: the size of each site's copies, failed or not.
    pub stored: *const u64,
    /// `[unwritable_files]`: the files whose writes cannot be served, and count nowhere.
    pub unwritable: *const u32,
    pub unwritable_files: u32,
    /// The longest write.
    pub worst_write: u32,
    pub write_cost: u64,
    /// The writes that are served: `write_cost / write_weight` is their average latency.
    pub write_weight: u64,
    /// The reads that wait longer than `slo_latency`, if there is a `slo_share`.
    pub slow: u64,
    pub bill: geoplace_uint128,
    /// The size of the moves from `current`.
    pub moved: geoplace_uint128,
    pub objective: geoplace_uint128,
}

// SAFETY: it holds only numbers and raw pointers, the widest last.
unsafe impl Versioned for geoplace_store_evaluation {
    const FIRST_SIZE: usize = end_of!(objective);
}

impl From<Evaluation<'_>> for geoplace_store_evaluation {
    fn from(it: Evaluation<'_>) -> Self {
        let Percentiles { p50, p95, p99 } = it.percentiles;
        Self {
            struct_size: 0,
            percentiles: geoplace_percentiles { p50, p95, p99 },
            site_percentiles: it.site_percentiles.as_ptr().cast(),
            worst_after_loss: or_null(it.worst_after_loss),
            leaders: or_null(it.leaders),
            site_write_costs: it.site_write_costs.as_ptr(),
            site_write_weights: it.site_write_weights.as_ptr(),
            stored: it.stored.as_ptr(),
            unwritable: it.unwritable.as_ptr(),
            unwritable_files: it.unwritable.len() as u32,
            worst_write: it.worst_write,
            write_cost: it.write_cost,
            write_weight: it.write_weight,
            slow: it.slow,
            bill: it.bill.into(),
            moved: it.moved.into(),
            objective: it.objective.into(),
        }
    }
}

impl From<Violation> for geoplace_violation {
    fn from(violation: Violation) -> Self {
        use geoplace_violation_kind as kind;
        let of_file = |kind, file, value: u32| Self { file, value: value.into(), ..Self::of(kind) };
        let of_site = |kind, site: u16, value| Self { site: site.into(), value, ..Self::of(kind) };
        match violation {
            Violation::Rule(plain) => plain.into(),
            Violation::Capacity { site, stored } => of_site(kind::Capacity, site, stored),
            Violation::Copies { file, counted } => of_file(kind::Copies, file, counted),
            Violation::MaxCopies { file, copies } => of_file(kind::MaxCopies, file, copies),
            Violation::MaxPerZone { file, zone, copies } => {
                Self { zone: zone.into(), ..of_file(kind::MaxPerZone, file, copies) }
            }
            Violation::Survive { file } => of_file(kind::Survive, file, 0),
            Violation::Quorum { file, counted } => of_file(kind::Quorum, file, counted),
            Violation::Unwritable { file } => of_file(kind::Unwritable, file, 0),
            Violation::CutOffAfterLoss { reader, files } => {
                of_site(kind::CutOffAfterLoss, reader, files.into())
            }
            Violation::Leader { file, site } => Self { file, ..of_site(kind::Leader, site, 0) },
            Violation::Slo { slow, .. } => Self { value: slow, ..Self::of(kind::Slo) },
            Violation::MaxBill { bill } => Self { amount: bill.into(), ..Self::of(kind::MaxBill) },
            Violation::MaxMoved { moved } => {
                Self { amount: moved.into(), ..Self::of(kind::MaxMoved) }
            }
        }
    }
}

/// The bytes that are enough for the next three calls, and for those that measure a plain placement.
#[unsafe(no_mangle)]
pub extern "C" fn geoplace_store_evaluate_workspace_size(
    sites: u32,
    files: u32,
    rule_count: usize,
) -> usize {
    store::workspace_size(sites as usize, files as usize, rule_count)
}

/// Measures `placement`. Where `leaders[files]` is NULL or names no working holder, a file is led by
/// the holder that makes its writes cheapest: among ties today's leader, then the lowest.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn geoplace_store_evaluate(
    problem: *const geoplace_problem,
    terms: *const geoplace_terms,
    placement: *const u8,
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
        let (store, failed) =
            (pointers.store(problem, terms)?, pointers.table(failed, failed_count)?);
        let (placement, leaders) =
            pointers.led((store.sites(), store.files()), placement, leaders)?;
        let outputs = (pointers.output(evaluation)?, pointers.output(store_evaluation)?);
        let found = store::evaluate(&store, placement, leaders, failed, workspace)?;
        outputs.0.set(found.reads.into());
        outputs.1.set(found.into());
        Ok(())
    })
}

/// Calls `found` for everything that `placement` and its `leaders`, which may be NULL, break.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn geoplace_store_violations(
    problem: *const geoplace_problem,
    terms: *const geoplace_terms,
    placement: *const u8,
    leaders: *const u16,
    workspace: *mut c_void,
    workspace_size: usize,
    found: Option<unsafe extern "C" fn(context: *mut c_void, violation: *const geoplace_violation)>,
    context: *mut c_void,
) -> i32 {
    // SAFETY: the caller's contract.
    answer(|| unsafe {
        let (pointers, workspace) = Pointers::lend(workspace, workspace_size)?;
        let (store, found) = (pointers.store(problem, terms)?, found.ok_or(geoplace_error::Null)?);
        let (placement, leaders) =
            pointers.led((store.sites(), store.files()), placement, leaders)?;
        Ok(store::violations(&store, placement, leaders, workspace, |it| {
            found(context, &it.into())
        })?)
    })
}

/// Calls `found` for every detour. Under `survive`, its site is the nearest in a second zone.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn geoplace_store_detours(
    problem: *const geoplace_problem,
    terms: *const geoplace_terms,
    workspace: *mut c_void,
    workspace_size: usize,
    found: Option<unsafe extern "C" fn(context: *mut c_void, detour: *const geoplace_detour)>,
    context: *mut c_void,
) -> i32 {
    // SAFETY: the caller's contract.
    answer(|| unsafe {
        let (pointers, workspace) = Pointers::lend(workspace, workspace_size)?;
        let (store, found) = (pointers.store(problem, terms)?, found.ok_or(geoplace_error::Null)?);
        Ok(store::detours(&store, workspace, |it| found(context, &it.into()))?)
    })
}
