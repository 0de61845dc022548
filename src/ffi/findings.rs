//! `geoplace_violation` and `geoplace_detour`: lists of any length, given to a callback.

use core::ffi::c_void;

use super::error::{answer, geoplace_error};
use super::pointer::Pointers;
use super::problem::geoplace_problem;
use super::uint128::geoplace_uint128;
use crate::evaluate::{self, Detour, Violation};

/// What a placement breaks, in terms of the fields of `geoplace_violation`.
#[repr(C)]
pub enum geoplace_violation_kind {
    /// `site` holds `value` files, more than it has slots; in a store, that size.
    Capacity = 1,
    /// `file` lies in `value` zones, fewer than `copies`; in a store, so many of its copies count.
    Copies = 2,
    /// The pin `rule` is not met.
    Pin = 3,
    /// `site` holds a file that `rule` keeps from it.
    Ban = 4,
    /// Reader `site` waits `value`, longer than its `max_latency`.
    MaxLatency = 5,
    /// It takes `value` moves, more than `max_moves`.
    MaxMoves = 6,
    /// Reader `site` has no link to any holder of `value` files.
    CutOff = 7,
    /// The rest are a store's. `file` has `value` copies, more than its `max_copies`.
    MaxCopies = 8,
    /// `zone` has `value` copies of `file`, more than `max_per_zone`.
    MaxPerZone = 9,
    /// `file` lies in one zone, and must `survive`.
    Survive = 10,
    /// `file` is written, and only `value` of its copies count toward its quorum.
    Quorum = 11,
    /// `file` is written, and its leader lacks a link that it needs.
    Unwritable = 12,
    /// Reader `site` must `survive`, and has no link to a second zone for `value` files.
    CutOffAfterLoss = 13,
    /// `site` leads `file`, and does not hold it.
    Leader = 14,
    /// Reads of weight `value` wait longer than `slo_latency`, and that is too many.
    Slo = 15,
    /// The bill is `amount`, more than `max_bill`.
    MaxBill = 16,
    /// The moves have the size `amount`, more than `max_moved`.
    MaxMoved = 17,
}

/// Fields that do not apply to the kind are 0.
#[repr(C)]
#[derive(Default)]
pub struct geoplace_violation {
    pub struct_size: u32,
    /// A `geoplace_violation_kind`.
    pub kind: u32,
    pub site: u32,
    pub file: u32,
    /// An index in `rules`.
    pub rule: u32,
    pub value: u64,
    pub zone: u64,
    pub amount: geoplace_uint128,
}

impl geoplace_violation {
    pub(super) fn of(kind: geoplace_violation_kind) -> Self {
        Self { struct_size: size_of::<Self>() as u32, kind: kind as u32, ..Self::default() }
    }
}

impl From<Violation> for geoplace_violation {
    fn from(violation: Violation) -> Self {
        use geoplace_violation_kind::{Ban, Capacity, Copies, CutOff, MaxLatency, MaxMoves, Pin};
        let of = Self::of;
        match violation {
            Violation::Capacity { site, held } => {
                Self { site: site.into(), value: held.into(), ..of(Capacity) }
            }
            Violation::Copies { file, zones } => Self { file, value: zones.into(), ..of(Copies) },
            Violation::Pin { rule } => Self { rule: rule as u32, ..of(Pin) },
            Violation::Ban { rule, site } => {
                Self { rule: rule as u32, site: site.into(), ..of(Ban) }
            }
            Violation::MaxLatency { reader, worst } => {
                Self { site: reader.into(), value: worst.into(), ..of(MaxLatency) }
            }
            Violation::MaxMoves { moves } => Self { value: moves, ..of(MaxMoves) },
            Violation::CutOff { reader, files } => {
                Self { site: reader.into(), value: files.into(), ..of(CutOff) }
            }
        }
    }
}

/// A read that no placement can serve within its reader's floor, because of `rule`.
#[repr(C)]
pub struct geoplace_detour {
    pub struct_size: u32,
    pub reader: u32,
    pub file: u32,
    /// The nearest site that may hold the file.
    pub site: u32,
    /// The RTT to it, which this read's stretch is measured against in place of the floor.
    pub rtt: u32,
    pub rule: u32,
}

impl From<Detour> for geoplace_detour {
    fn from(Detour { reader, file, site, rtt, rule }: Detour) -> Self {
        let (reader, site, rule) = (reader.into(), site.into(), rule as u32);
        Self { struct_size: size_of::<Self>() as u32, reader, file, site, rtt, rule }
    }
}

/// Calls `found` for every capacity and rule that `placement` breaks.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn geoplace_violations(
    problem: *const geoplace_problem,
    placement: *const u8,
    workspace: *mut c_void,
    workspace_size: usize,
    found: Option<unsafe extern "C" fn(context: *mut c_void, violation: *const geoplace_violation)>,
    context: *mut c_void,
) -> i32 {
    // SAFETY: the caller's contract.
    answer(|| unsafe {
        let (pointers, workspace) = Pointers::lend(workspace, workspace_size)?;
        let (problem, placement) = pointers.placed(problem, placement)?;
        let found = found.ok_or(geoplace_error::Null)?;
        Ok(evaluate::violations(&problem, placement, workspace, |it| found(context, &it.into()))?)
    })
}

/// Calls `found` for every detour. They follow from the problem alone.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn geoplace_detours(
    problem: *const geoplace_problem,
    workspace: *mut c_void,
    workspace_size: usize,
    found: Option<unsafe extern "C" fn(context: *mut c_void, detour: *const geoplace_detour)>,
    context: *mut c_void,
) -> i32 {
    // SAFETY: the caller's contract.
    answer(|| unsafe {
        let (pointers, workspace) = Pointers::lend(workspace, workspace_size)?;
        let problem = pointers.problem(problem)?;
        let found = found.ok_or(geoplace_error::Null)?;
        Ok(evaluate::detours(&problem, workspace, |it| found(context, &it.into()))?)
    })
}
