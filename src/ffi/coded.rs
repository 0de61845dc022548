//! `geoplace_coded_plan`, and the search that fills it in.

use core::ffi::c_void;

use super::code::geoplace_code;
use super::error::answer;
use super::options::{geoplace_options, geoplace_ratio};
use super::plan::{geoplace_result, geoplace_status};
use super::pointer::Pointers;
use super::problem::geoplace_problem;
use super::versioned::{Versioned, end_of};
use crate::Ratio;
use crate::plan::coded::{self, Outcome, Plan};

/// The code that a search found, set beside the best plain plan. All is 0 if it found none.
#[repr(C)]
pub struct geoplace_coded_plan {
    pub struct_size: u32,
    /// The slots that mix two files or more.
    pub coded_slots: u32,
    /// A `geoplace_status`: optimal, feasible, or undecided if no plain plan was found.
    pub plain_status: u32,
    /// 1 if the plain plan keeps the code's limits, and so costs no less. Otherwise it is the best
    /// of the least stretch.
    pub plain_within_limits: u32,
    pub plain_stretch: geoplace_ratio,
    pub plain_cost: u64,
}

// SAFETY: it holds only numbers and raw pointers, the widest last.
unsafe impl Versioned for geoplace_coded_plan {
    const FIRST_SIZE: usize = end_of!(plain_cost);
}

impl From<&Plan<'_>> for geoplace_coded_plan {
    fn from(plan: &Plan<'_>) -> Self {
        let coded_slots = plan.code.coded_slots() as u32;
        let coded = Self { coded_slots, ..Self::DEFAULT };
        let Some(plain) = plan.plain else { return coded };
        Self {
            plain_status: geoplace_status::of_plan(plain.optimal),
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
/// `code` gets the slots in use, in the order of their sites: none if no code was found.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn geoplace_plan_coded(
    problem: *const geoplace_problem,
    options: *const geoplace_options,
    workspace: *mut c_void,
    workspace_size: usize,
    result: *mut geoplace_result,
    code: *mut geoplace_code,
    plan: *mut geoplace_coded_plan,
) -> i32 {
    // SAFETY: the caller's contract.
    answer(|| unsafe {
        let (pointers, workspace) = Pointers::lend(workspace, workspace_size)?;
        let (problem, options) = (pointers.problem(problem)?, pointers.options(options)?);
        let (result_output, plan_output) = (pointers.output(result)?, pointers.output(plan)?);
        let code_output = pointers.output(code)?;
        let stretch = options.stretch()?;
        let (outcome, mut result) = options.with_gapless_budget(|budget| {
            let outcome = coded::plan(&problem, stretch, budget, workspace);
            (outcome, geoplace_result::undecided(problem.weight(), budget))
        });
        let (mut code, mut coded) = (Versioned::DEFAULT, Versioned::DEFAULT);
        match &outcome? {
            Outcome::Plan(plan) => {
                result.status = geoplace_status::of_plan(plan.optimal);
                (result.cost, result.bound) = (plan.cost, plan.bound);
                (result.stretch, result.stretch_bound) = (plan.stretch.into(), Ratio::ONE.into());
                (code, coded) = (plan.code.into(), plan.into());
            }
            Outcome::Impossible(witness) => result.set_witness(witness),
            Outcome::Undecided => {}
        }
        result_output.set(result);
        code_output.set(code);
        plan_output.set(coded);
        Ok(())
    })
}
