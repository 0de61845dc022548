//! `geoplace_evaluation` and `geoplace_route`: what a plain placement gives its readers.

use core::ffi::c_void;

use super::error::{Result, answer, geoplace_error};
use super::options::geoplace_ratio;
use super::pointer::{Pointers, cells};
use super::problem::geoplace_problem;
use super::versioned::{Versioned, end_of};
use crate::Problem;
use crate::evaluate::{self, Domain, Evaluation, Failure, Route};

/// What a placement gives its readers. The files in `lost` are left out of every other figure.
#[repr(C)]
pub struct geoplace_evaluation {
    pub struct_size: u32,
    pub lost_files: u32,
    /// `[lost_files]`: the files that no working site holds, lowest first.
    pub lost: *const u32,
    /// `[sites]`: each reader's floor, or `GEOPLACE_NO_LIMIT` with fewer slots than files.
    pub floors: *const u32,
    /// `[sites]`: each reader's longest read, whether or not it asks for that file.
    pub worst: *const u32,
    /// `[sites]`: each reader's part of `cost`.
    pub site_costs: *const u64,
    /// `[sites]`: each reader's part of `weight`.
    pub site_weights: *const u64,
    /// It does not apply with fewer slots than files.
    pub stretch: geoplace_ratio,
    pub cost: u64,
    /// The demand that is served: `cost / weight` is the average latency.
    pub weight: u64,
    /// The moves from `current`.
    pub moves: u64,
    /// The pairs of a reader and a file whose holders it has no link to. They count nowhere else.
    pub cut_off: u64,
}

// SAFETY: it holds only numbers and raw pointers, the widest last.
unsafe impl Versioned for geoplace_evaluation {
    const FIRST_SIZE: usize = end_of!(moves);
}

impl From<Evaluation<'_>> for geoplace_evaluation {
    fn from(it: Evaluation<'_>) -> Self {
        Self {
            struct_size: 0,
            lost_files: it.lost.len() as u32,
            lost: it.lost.as_ptr(),
            floors: it.floors.as_ptr(),
            worst: it.worst.as_ptr(),
            site_costs: it.site_costs.as_ptr(),
            site_weights: it.site_weights.as_ptr(),
            stretch: it.stretch.map_or(geoplace_ratio::NONE, Into::into),
            cost: it.cost,
            weight: it.weight,
            moves: it.moves,
            cut_off: it.cut_off,
        }
    }
}

/// Where one reader finds one file.
#[repr(C)]
pub struct geoplace_route {
    /// The nearest holder, or `GEOPLACE_NO_SITE` when the file is lost.
    pub holder: u16,
    /// The holder to turn to when that one fails, or `GEOPLACE_NO_SITE`.
    pub next_holder: u16,
}

const _: () = assert!(size_of::<geoplace_route>() == size_of::<Route>());

/// What fails as one.
#[repr(C)]
pub enum geoplace_domain {
    Site = 0,
    Zone = 1,
}

pub(super) fn domain_of(domain: u32) -> Result<Domain> {
    match domain {
        _ if domain == geoplace_domain::Site as u32 => Ok(Domain::Site),
        _ if domain == geoplace_domain::Zone as u32 => Ok(Domain::Zone),
        _ => Err(geoplace_error::Option),
    }
}

/// The failure of site or zone `index`, and the figures of `geoplace_evaluate` after it.
#[repr(C)]
pub struct geoplace_failure {
    pub struct_size: u32,
    pub index: u32,
    pub lost_files: u32,
    /// The longest read by any reader.
    pub worst: u32,
    pub cost: u64,
    pub weight: u64,
}

// SAFETY: it holds only numbers, the widest last.
unsafe impl Versioned for geoplace_failure {
    const FIRST_SIZE: usize = end_of!(weight);
}

impl From<Failure> for geoplace_failure {
    fn from(Failure { index, lost_files, cost, weight, worst }: Failure) -> Self {
        Self { struct_size: 0, index, lost_files, worst, cost, weight }
    }
}

impl Pointers {
    /// A problem, and a table of its sites by its files.
    pub(super) unsafe fn placed<'a>(
        &self,
        problem: *const geoplace_problem,
        placement: *const u8,
    ) -> Result<(Problem<'a>, &'a [u8])> {
        // SAFETY: the caller's contract.
        unsafe {
            let problem = self.problem(problem)?;
            Ok((problem, self.table(placement, problem.sites() * problem.files())?))
        }
    }
}

/// The bytes that are enough for any call of this section.
#[unsafe(no_mangle)]
pub extern "C" fn geoplace_evaluate_workspace_size(
    sites: u32,
    files: u32,
    rule_count: usize,
) -> usize {
    evaluate::workspace_size(sites as usize, files as usize, rule_count)
}

/// Measures `placement`. It shares no code with the search, and so can check a plan.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn geoplace_evaluate(
    problem: *const geoplace_problem,
    placement: *const u8,
    failed: *const u16,
    failed_count: usize,
    workspace: *mut c_void,
    workspace_size: usize,
    evaluation: *mut geoplace_evaluation,
) -> i32 {
    // SAFETY: the caller's contract.
    answer(|| unsafe {
        let (pointers, workspace) = Pointers::lend(workspace, workspace_size)?;
        let (problem, placement) = pointers.placed(problem, placement)?;
        let failed = pointers.table(failed, failed_count)?;
        let output = pointers.output(evaluation)?;
        output.set(evaluate::evaluate(&problem, placement, failed, workspace)?.into());
        Ok(())
    })
}

/// Fills `routes[reader_count][files]` for the readers from `first_reader` on. A router needs only
/// its own row.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn geoplace_routes(
    problem: *const geoplace_problem,
    placement: *const u8,
    failed: *const u16,
    failed_count: usize,
    first_reader: u32,
    reader_count: u32,
    workspace: *mut c_void,
    workspace_size: usize,
    routes: *mut geoplace_route,
) -> i32 {
    // SAFETY: the caller's contract.
    answer(|| unsafe {
        let (pointers, workspace) = Pointers::lend(workspace, workspace_size)?;
        let (problem, placement) = pointers.placed(problem, placement)?;
        let failed = pointers.table(failed, failed_count)?;
        let readers = first_reader as usize..first_reader.saturating_add(reader_count) as usize;
        if readers.end > problem.sites() {
            return Err(geoplace_error::Site);
        }
        let length = cells(reader_count, problem.files() as u32);
        let routes = pointers.table_mut(routes.cast::<Route>(), length)?;
        Ok(evaluate::routes(&problem, placement, failed, readers, routes, workspace)?)
    })
}

/// Finds one route, with no workspace and little code. It checks the whole problem each time, so for
/// many lookups keep a table.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn geoplace_route_of(
    problem: *const geoplace_problem,
    placement: *const u8,
    failed: *const u16,
    failed_count: usize,
    reader: u32,
    file: u32,
    route: *mut geoplace_route,
) -> i32 {
    // SAFETY: the caller's contract.
    answer(|| unsafe {
        let pointers = Pointers::NO_WORKSPACE;
        let (problem, placement) = pointers.placed(problem, placement)?;
        let failed = pointers.table(failed, failed_count)?;
        let found = evaluate::route(&problem, placement, failed, reader as usize, file as usize)?;
        pointers.item_mut(route.cast())?.write(found);
        Ok(())
    })
}

/// Finds the failure of one `geoplace_domain` that loses most files, or else costs most.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn geoplace_worst_failure(
    problem: *const geoplace_problem,
    placement: *const u8,
    domain: u32,
    workspace: *mut c_void,
    workspace_size: usize,
    failure: *mut geoplace_failure,
) -> i32 {
    // SAFETY: the caller's contract.
    answer(|| unsafe {
        let (pointers, workspace) = Pointers::lend(workspace, workspace_size)?;
        let (problem, placement) = pointers.placed(problem, placement)?;
        let output = pointers.output(failure)?;
        output.set(
            evaluate::worst_failure(&problem, placement, domain_of(domain)?, workspace)?.into(),
        );
        Ok(())
    })
}

/// Fills `placement` with a baseline: the files dealt out in turn until every slot is full.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn geoplace_blind(
    problem: *const geoplace_problem,
    placement: *mut u8,
) -> i32 {
    // SAFETY: the caller's contract.
    answer(|| unsafe {
        let pointers = Pointers::NO_WORKSPACE;
        let problem = pointers.problem(problem)?;
        let placement = pointers.table_mut(placement, problem.sites() * problem.files())?;
        Ok(evaluate::blind(&problem, placement)?)
    })
}
