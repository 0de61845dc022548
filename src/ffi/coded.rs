//! `geoplace_coded_plan`, and the search that fills it in.

use core::ffi::c_void;

use super::code::geoplace_code;
use super::options::{geoplace_options, geoplace_ratio};
use super::plan::{geoplace_outcome, geoplace_result};
use super::pointer::Pointers;
use super::problem::geoplace_problem;
use super::status::{geoplace_status, status};
use super::versioned::Versioned;
use crate::Ratio;
use crate::plan::coded::{self, Outcome, Plan};

/// A code that a search found, beside the best plain plan. All is 0 or NULL if it found none.
#[repr(C)]
pub struct geoplace_coded_plan {
    pub struct_size: u32,
    /// The slots that mix two files or more.
    pub mixed_slots: u32,
    /// The slots in use, in the order of their sites.
    pub code: geoplace_code,
    /// A `geoplace_outcome`: optimal, feasible, or undecided if no plain plan was found.
    pub plain_outcome: u32,
    /// 1 if the plain plan keeps the code's limits, and so costs no less. Otherwise it is the best
    /// of the least stretch.
    pub plain_within_limits: u32,
    pub plain_stretch: geoplace_ratio,
    pub plain_cost: u64,
}

// SAFETY: it holds only numbers and raw pointers, the widest last.
unsafe impl Versioned for geoplace_coded_plan {}

impl From<&Plan<'_>> for geoplace_coded_plan {
    fn from(plan: &Plan<'_>) -> Self {
        let mixed_slots = plan.code.mixed_slots() as u32;
        let coded = Self { mixed_slots, code: plan.code.into(), ..Self::DEFAULT };
        let Some(plain) = plan.plain else { return coded };
        Self {
            plain_outcome: geoplace_outcome::of_plan(plain.optimal),
            plain_within_limits: plain.within_limits.into(),
            plain_stretch: plain.stretch.into(),
            plain_cost: plain.cost,
            ..coded
        }
    }
}

/// The bytes that `geoplace_plan_coded` needs, for a network of `slots` slots in all.
#[unsafe(no_mangle)]
pub extern "C" fn geoplace_plan_coded_workspace_size(
    sites: u32,
    files: u32,
    slots: usize,
    rule_count: usize,
) -> usize {
    coded::workspace_size(sites as usize, files as usize, slots, rule_count)
}

/// Finds a code of low cost, mostly of plain slots. Its least stretch is 1 unless rules prevent it.
/// The search ends by itself. It honours every rule but `current`, which is unsupported.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn geoplace_plan_coded(
    problem: *const geoplace_problem,
    options: *const geoplace_options,
    workspace: *mut c_void,
    workspace_size: usize,
    result: *mut geoplace_result,
    plan: *mut geoplace_coded_plan,
) -> geoplace_status {
    // SAFETY: the caller's contract.
    status(|| unsafe {
        let (pointers, workspace) = Pointers::lend(workspace, workspace_size)?;
        let (problem, options) = (pointers.problem(problem)?, pointers.options(options)?);
        let (result_output, plan_output) = (pointers.output(result)?, pointers.output(plan)?);
        let stretch = options.stretch()?;
        let (outcome, steps) = options.with_budget(|budget| {
            (coded::plan(&problem, stretch, budget, workspace), budget.used())
        });
        let mut result = geoplace_result { weight: problem.weight(), steps, ..Versioned::DEFAULT };
        match &outcome? {
            Outcome::Plan(plan) => {
                result.outcome = geoplace_outcome::of_plan(plan.optimal);
                (result.cost, result.bound) = (plan.cost, plan.bound);
                (result.stretch, result.stretch_bound) = (plan.stretch.into(), Ratio::ONE.into());
                plan_output.set(plan.into());
            }
            Outcome::Impossible(witness) => {
                result.set_witness(witness);
                plan_output.set(Versioned::DEFAULT);
            }
            Outcome::Undecided => plan_output.set(Versioned::DEFAULT),
        }
        result_output.set(result);
        Ok(())
    })
}
