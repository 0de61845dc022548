//! `geoplace_conflict`: which demands stand in the way of any plan, and what would do.

use core::ffi::c_void;

use super::error::answer;
use super::options::{geoplace_options, geoplace_ratio};
use super::plan::geoplace_result;
use super::pointer::Pointers;
use super::problem::geoplace_problem;
use super::versioned::{Versioned, end_of};
use crate::conflict::{self, Cause, Conflict, Remedy};
use crate::workspace::{List, Size};
use crate::{Error, Outcome, Workspace};

/// One thing that a problem asks for, and how a remedy changes it.
#[repr(C)]
pub enum geoplace_requirement {
    /// `max_stretch`. Raise it to the remedy's `stretch`.
    Stretch = 1,
    /// `max_moves`. Raise it to `value`.
    MaxMoves = 2,
    /// That copies lie in different zones. Drop `zones`.
    Zones = 3,
    /// More than one copy. Lower `copies` to `value`.
    Copies = 4,
    /// The `max_latency` of site `index`. Raise it to `value`.
    MaxLatency = 5,
    /// Rule `index`. Drop it, and with an "only" rule the other such rules of its file.
    Rule = 6,
    /// Never a cause. Add the conflict's `extra_slots`.
    Slots = 7,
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
    };
    [requirement as u32, index]
}

/// A [`geoplace_remedy`], as the workspace holds it.
fn remedy_fields(remedy: Remedy<'_>) -> [u32; 5] {
    use geoplace_requirement::{Copies, MaxLatency, MaxMoves, Rule, Slots, Stretch, Zones};
    match remedy {
        Remedy::Stretch(ratio) => [Stretch as u32, 0, 0, ratio.numerator(), ratio.denominator()],
        // A plan has fewer moves than the problem has cells.
        Remedy::MaxMoves(moves) => [MaxMoves as u32, 0, moves as u32, 0, 0],
        Remedy::Zones => [Zones as u32, 0, 0, 0, 0],
        Remedy::Copies(copies) => [Copies as u32, 0, copies, 0, 0],
        Remedy::MaxLatency { site, level } => [MaxLatency as u32, site.into(), level, 0, 0],
        Remedy::Rule(rule) => [Rule as u32, rule as u32, 0, 0, 0],
        Remedy::Slots(_) => [Slots as u32, 0, 0, 0, 0],
    }
}

/// Room for the tables of a [`geoplace_conflict`].
struct Tables<'w> {
    causes: List<'w, [u32; 2]>,
    waivers: List<'w, [u32; 2]>,
    remedies: List<'w, [u32; 5]>,
    extra_slots: &'w mut [u32],
}

impl<'w> Tables<'w> {
    /// Each list has at most one entry for each site, rule and other requirement.
    fn length(sites: usize, rules: usize) -> usize {
        sites.saturating_add(rules).saturating_add(5)
    }

    fn bytes(sites: usize, rules: usize) -> usize {
        let length = Self::length(sites, rules);
        let causes = Size::ZERO.and::<[u32; 2]>(length);
        causes.plus(causes).and::<[u32; 5]>(length).and::<u32>(sites).bytes()
    }

    fn new(sites: usize, rules: usize, workspace: &mut Workspace<'w>) -> Result<Self, Error> {
        let length = Self::length(sites, rules);
        Ok(Self {
            causes: workspace.list(length)?,
            waivers: workspace.list(length)?,
            remedies: workspace.list(length)?,
            extra_slots: workspace.take(sites)?,
        })
    }

    fn fill(mut self, conflict: &Conflict<'_>) -> geoplace_conflict {
        for cause in conflict.causes() {
            self.causes.push(cause_fields(cause));
        }
        for cause in conflict.waivers() {
            self.waivers.push(cause_fields(cause));
        }
        for remedy in conflict.remedies() {
            self.remedies.push(remedy_fields(remedy));
            if let Remedy::Slots(slots) = remedy {
                self.extra_slots.copy_from_slice(slots);
            }
        }
        geoplace_conflict {
            struct_size: 0,
            irreducible: conflict.irreducible.into(),
            causes: self.causes.as_ptr().cast(),
            cause_count: self.causes.len(),
            remedies: self.remedies.as_ptr().cast(),
            remedy_count: self.remedies.len(),
            waivers: self.waivers.as_ptr().cast(),
            waiver_count: self.waivers.len(),
            extra_slots: self.extra_slots.as_ptr(),
        }
    }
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
        let (problem, options) = (pointers.problem(problem)?, pointers.options(options)?);
        let (result, output) = (pointers.output(result)?, pointers.output(conflict)?);
        let tables = Tables::new(problem.sites(), problem.rules().list.len(), &mut workspace)?;
        options.with_budget(|budget| {
            let found = conflict::conflict(&problem, options.stretch()?, budget, workspace)?;
            let (outcome, conflict) = match &found {
                Some(found) => (Outcome::Impossible(found.witness), tables.fill(found)),
                None => (Outcome::Undecided, Versioned::DEFAULT),
            };
            result.set_outcome(&outcome, problem.weight(), budget);
            output.set(conflict);
            Ok(())
        })
    })
}
