//! `geoplace_conflict`: which demands stand in the way of any plan, and what would do.

use core::ffi::c_void;

use super::error::{answer, in_place};
use super::options::{geoplace_options, geoplace_ratio};
use super::plan::geoplace_result;
use super::pointer::Pointers;
use super::problem::geoplace_problem;
use super::uint128::geoplace_uint128;
use super::versioned::{Output, Versioned, end_of};
use crate::conflict::{self, Cause, Conflict, Remedy};
use crate::workspace::{List, Size};
use crate::{Error, Outcome, Problem, Ratio, Workspace};

/// One thing that a problem asks for, and how a remedy changes it.
#[repr(C)]
pub enum geoplace_requirement {
    /// `max_stretch`. Raise it to the remedy's `stretch`.
    Stretch = 1,
    /// `max_moves`. Raise it to `value`.
    MaxMoves = 2,
    /// That copies lie in different zones. Drop `zones`.
    Zones = 3,
    /// More than one copy. Lower `copies` to `value`, for each file that has more.
    Copies = 4,
    /// The `max_latency` of site `index`. Raise it to `value`.
    MaxLatency = 5,
    /// Rule `index`. Drop it, and with an "only" rule the other such rules of its file.
    Rule = 6,
    /// Never a cause. Add the conflict's `extra_slots`.
    Slots = 7,
    /// The rest are a store's. Never a cause. Add the conflict's `extra_capacity`.
    Capacity = 8,
    /// Never a cause. Raise every `max_latency` that is below `value` to it.
    EveryMaxLatency = 9,
    /// `max_copies`. Raise each that is below `value` to it.
    MaxCopies = 10,
    /// `max_per_zone`. Raise it to `value`.
    MaxPerZone = 11,
    /// `quorum`. Make it `value` zones.
    Quorum = 12,
    /// `survive`. Drop it.
    Survive = 13,
    /// The share of fast reads. Raise `slo_latency` to `value`.
    Slo = 14,
    /// Never a cause. Lower `slo_share` to the remedy's ratio, which it has in `stretch`.
    SloShare = 15,
    /// `max_bill`. Raise it to the conflict's.
    MaxBill = 16,
    /// `max_moved`. Raise it to the conflict's.
    MaxMoved = 17,
}

#[repr(C)]
pub struct geoplace_cause {
    /// A `geoplace_requirement`.
    pub kind: u32,
    pub index: u32,
}

#[repr(C)]
pub struct geoplace_remedy {
    /// A `geoplace_requirement`.
    pub kind: u32,
    pub index: u32,
    pub value: u32,
    pub stretch: geoplace_ratio,
}

#[repr(C)]
pub struct geoplace_conflict {
    pub struct_size: u32,
    /// 1 if it is proven that none of `causes` can be left out.
    pub irreducible: u32,
    /// Requirements that no plan meets together, even with all others waived. There are none when
    /// the slots are too few for one copy of each file.
    pub causes: *const geoplace_cause,
    pub cause_count: usize,
    /// Changes of which any one gives the whole problem a plan. Each has been tried.
    pub remedies: *const geoplace_remedy,
    pub remedy_count: usize,
    /// Where no remedy but more slots is found: requirements that leave a plan if all are waived.
    pub waivers: *const geoplace_cause,
    pub waiver_count: usize,
    /// `[sites]`
    pub extra_slots: *const u32,
    /// `[sites]`, for a store, which has it in place of `extra_slots`.
    pub extra_capacity: *const u64,
    /// For a store's remedies of these kinds.
    pub max_moved: u64,
    pub max_bill: geoplace_uint128,
}

// SAFETY: it holds only numbers and raw pointers, the widest last.
unsafe impl Versioned for geoplace_conflict {
    const FIRST_SIZE: usize = end_of!(extra_slots);
}

/// A [`geoplace_cause`], as the workspace holds it.
fn cause_fields(cause: Cause) -> [u32; 2] {
    let (requirement, index) = match cause {
        Cause::Stretch => (geoplace_requirement::Stretch, 0),
        Cause::MaxMoves => (geoplace_requirement::MaxMoves, 0),
        Cause::Zones => (geoplace_requirement::Zones, 0),
        Cause::Copies => (geoplace_requirement::Copies, 0),
        Cause::MaxLatency(site) => (geoplace_requirement::MaxLatency, site.into()),
        Cause::Rule(rule) => (geoplace_requirement::Rule, rule as u32),
        Cause::MaxCopies => (geoplace_requirement::MaxCopies, 0),
        Cause::MaxPerZone => (geoplace_requirement::MaxPerZone, 0),
        Cause::Quorum => (geoplace_requirement::Quorum, 0),
        Cause::Survive => (geoplace_requirement::Survive, 0),
        Cause::Slo => (geoplace_requirement::Slo, 0),
        Cause::MaxBill => (geoplace_requirement::MaxBill, 0),
        Cause::MaxMoved => (geoplace_requirement::MaxMoved, 0),
    };
    [requirement as u32, index]
}

/// A [`geoplace_remedy`], as the workspace holds it.
fn remedy_fields(remedy: Remedy<'_>) -> [u32; 5] {
    use geoplace_requirement as kind;
    let number = |kind: kind, value| [kind as u32, 0, value, 0, 0];
    let ratio = |kind: kind, it: Ratio| [kind as u32, 0, 0, it.numerator(), it.denominator()];
    match remedy {
        Remedy::Stretch(stretch) => ratio(kind::Stretch, stretch),
        // A plan has fewer moves than the problem has cells.
        Remedy::MaxMoves(moves) => number(kind::MaxMoves, moves as u32),
        Remedy::Zones => number(kind::Zones, 0),
        Remedy::Copies(copies) => number(kind::Copies, copies),
        Remedy::MaxLatency { site, level } => [kind::MaxLatency as u32, site.into(), level, 0, 0],
        Remedy::Rule(rule) => [kind::Rule as u32, rule as u32, 0, 0, 0],
        Remedy::Slots(_) => number(kind::Slots, 0),
        Remedy::Capacity(_) => number(kind::Capacity, 0),
        Remedy::EveryMaxLatency(level) => number(kind::EveryMaxLatency, level),
        Remedy::MaxCopies(copies) => number(kind::MaxCopies, copies),
        Remedy::MaxPerZone(copies) => number(kind::MaxPerZone, copies),
        Remedy::Quorum(zones) => number(kind::Quorum, zones),
        Remedy::Survive => number(kind::Survive, 0),
        Remedy::SloLatency(latency) => number(kind::Slo, latency),
        Remedy::SloShare(share) => ratio(kind::SloShare, share),
        Remedy::MaxBill(_) => number(kind::MaxBill, 0),
        Remedy::MaxMoved(_) => number(kind::MaxMoved, 0),
    }
}

/// Room for the tables of a [`geoplace_conflict`].
pub(super) struct Tables<'w> {
    causes: List<'w, [u32; 2]>,
    waivers: List<'w, [u32; 2]>,
    remedies: List<'w, [u32; 5]>,
    extra_slots: &'w mut [u32],
    extra_capacity: &'w mut [u64],
}

impl<'w> Tables<'w> {
    /// Each list has at most one entry for each site, rule and kind of requirement.
    fn length(sites: usize, rules: usize) -> usize {
        sites.saturating_add(rules).saturating_add(geoplace_requirement::MaxMoved as usize)
    }

    pub(super) fn bytes(sites: usize, rules: usize) -> usize {
        let length = Self::length(sites, rules);
        let causes = Size::ZERO.and::<[u32; 2]>(length);
        causes.plus(causes).and::<[u32; 5]>(length).and::<u32>(sites).and::<u64>(sites).bytes()
    }

    pub(super) fn new(problem: &Problem<'_>, workspace: &mut Workspace<'w>) -> Result<Self, Error> {
        let length = Self::length(problem.sites(), problem.rules().list.len());
        Ok(Self {
            causes: workspace.list(length)?,
            waivers: workspace.list(length)?,
            remedies: workspace.list(length)?,
            extra_slots: workspace.take(problem.sites())?,
            extra_capacity: workspace.take(problem.sites())?,
        })
    }

    pub(super) fn fill<'a>(
        mut self,
        irreducible: bool,
        causes: impl Iterator<Item = Cause>,
        waivers: impl Iterator<Item = Cause>,
        remedies: impl Iterator<Item = Remedy<'a>>,
    ) -> geoplace_conflict {
        causes.for_each(|cause| _ = self.causes.push(cause_fields(cause)));
        waivers.for_each(|cause| _ = self.waivers.push(cause_fields(cause)));
        let (mut max_moved, mut max_bill) = (0, 0);
        for remedy in remedies {
            self.remedies.push(remedy_fields(remedy));
            match remedy {
                Remedy::Slots(slots) => self.extra_slots.copy_from_slice(slots),
                Remedy::Capacity(room) => self.extra_capacity.copy_from_slice(room),
                Remedy::MaxMoved(size) => max_moved = size,
                Remedy::MaxBill(bill) => max_bill = bill,
                _ => {}
            }
        }
        geoplace_conflict {
            struct_size: 0,
            irreducible: irreducible.into(),
            causes: self.causes.as_ptr().cast(),
            cause_count: self.causes.len(),
            remedies: self.remedies.as_ptr().cast(),
            remedy_count: self.remedies.len(),
            waivers: self.waivers.as_ptr().cast(),
            waiver_count: self.waivers.len(),
            extra_slots: self.extra_slots.as_ptr(),
            extra_capacity: self.extra_capacity.as_ptr(),
            max_moved,
            max_bill: max_bill.into(),
        }
    }
}

#[inline(never)] // The struct stays out of the frame that the search runs under.
fn set_conflict(
    output: Output<'_, geoplace_conflict>,
    tables: Tables<'_>,
    found: Option<&Conflict<'_>>,
) {
    output.set(found.map_or(Versioned::DEFAULT, |it| {
        tables.fill(it.irreducible, it.causes(), it.waivers(), it.remedies())
    }));
}

/// The bytes that `geoplace_plan_conflict` is meant to have. It accepts as many fewer as
/// `geoplace_plan` does, and may then prove less.
#[unsafe(no_mangle)]
pub extern "C" fn geoplace_plan_conflict_workspace_size(
    sites: u32,
    files: u32,
    rule_count: usize,
) -> usize {
    let size = conflict::workspace_size(sites as usize, files as usize, rule_count);
    size.saturating_add(Tables::bytes(sites as usize, rule_count))
}

/// Explains a problem that `geoplace_plan` found impossible; `result` gets the witness for the causes.
/// If the problem has a plan, or the budget ends before it is proven again to have none, the status
/// is undecided and `conflict` is empty.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn geoplace_plan_conflict(
    problem: *const geoplace_problem,
    options: *const geoplace_options,
    workspace: *mut c_void,
    workspace_size: usize,
    result: *mut geoplace_result,
    conflict: *mut geoplace_conflict,
) -> i32 {
    // SAFETY: the caller's contract.
    answer(|| unsafe {
        let (pointers, mut workspace) = Pointers::lend(workspace, workspace_size)?;
        let (problem, options) = (&pointers.problem(problem), &pointers.options(options));
        let (problem, options) = (in_place(problem)?, in_place(options)?);
        let (result, output) = (pointers.output(result)?, pointers.output(conflict)?);
        let tables = Tables::new(problem, &mut workspace)?;
        options.with_budget(|budget| {
            let found = conflict::conflict(problem, options.stretch()?, budget, workspace);
            let found = in_place(&found)?.as_ref();
            let outcome = found.map_or(Outcome::Undecided, |it| Outcome::Impossible(it.witness));
            result.set_outcome(&outcome, problem.weight(), budget);
            set_conflict(output, tables, found);
            Ok(())
        })
    })
}
