//! `geoplace_result`, and the search that fills it in.

use core::ffi::c_void;

use super::error::{answer, in_place};
use super::options::{geoplace_options, geoplace_ratio};
use super::pointer::Pointers;
use super::problem::geoplace_problem;
use super::versioned::{Output, Versioned, end_of};
use crate::plan::{self, Outcome, Witness};
use crate::{Budget, Ended};

/// How a search ended.
#[repr(C)]
pub enum geoplace_status {
    /// The budget or the workspace ran out with neither a plan nor a proof.
    Undecided = 0,
    /// A plan whose cost is proven least within the limits. Under `GEOPLACE_STRETCH_LEAST`, so is its
    /// stretch.
    Optimal = 1,
    /// A plan that keeps every limit and rule. The bounds say how much better one could be.
    Feasible = 2,
    /// It is proven that no plan exists.
    Impossible = 3,
}

impl geoplace_status {
    pub(super) fn of_plan(optimal: bool) -> u32 {
        (if optimal { Self::Optimal } else { Self::Feasible }) as u32
    }
}

/// What ended a search.
#[repr(C)]
pub enum geoplace_ended {
    /// Nothing cut it short.
    Finished = 0,
    /// It had taken `max_steps`.
    Steps = 1,
    /// `stop` returned non-zero.
    Callback = 2,
    /// It had tried all that its workspace has room for, and a larger one would let it go on.
    Memory = 3,
    /// Nothing yet: `geoplace_plan_step` has more to do.
    Paused = 4,
    /// Its plan was proven to be within `gap`.
    Gap = 5,
}

impl From<Ended> for geoplace_ended {
    fn from(ended: Ended) -> Self {
        match ended {
            Ended::Finished => Self::Finished,
            Ended::Steps => Self::Steps,
            Ended::Callback => Self::Callback,
            Ended::Memory => Self::Memory,
            Ended::Gap => Self::Gap,
        }
    }
}

/// Why no plan exists, in terms of the fields of `geoplace_result`.
#[repr(C)]
pub enum geoplace_witness {
    /// The copies take `needed` slots, and there are `available`.
    Slots = 1,
    /// The `max_latency` or the links of reader `witness_index` leave it `available` slots, fewer
    /// than the files.
    Reader = 2,
    /// The rules leave file `witness_index` no set of holders, even with every slot free.
    File = 3,
    /// All slots of `witness_sites` must hold different files, and they are more than the files.
    Crowded = 4,
    /// Let a copy at each site weigh that site's `witness_weights`. Then the files weigh at least
    /// `needed`, however they are placed, and all slots only `available`.
    Weights = 5,
    /// Every placement is ruled out, by a proof too long to show.
    Search = 6,
    /// A store's least copies take more room than there is. `geoplace_store_result` has the figures.
    Room = 7,
}

/// What a search ends with. Fields that do not apply to the status are 0 or NULL.
#[repr(C)]
pub struct geoplace_result {
    pub struct_size: u32,
    /// A `geoplace_status`.
    pub status: u32,
    /// `[sites][files]`: the plan, unless it is a coded one.
    pub placement: *const u8,
    /// `[sites]`: the evidence for `bound`, and an estimate of the cost that one more slot at each
    /// site would save with the limits held as they are.
    pub slot_prices: *const u64,
    pub cost: u64,
    /// No plan of the same kind within the same limits and rules costs less.
    pub bound: u64,
    /// The total demand: `cost / weight` is the average latency.
    pub weight: u64,
    pub stretch: geoplace_ratio,
    /// No plan of the same kind has a lower stretch.
    pub stretch_bound: geoplace_ratio,
    /// The moves from `current`.
    pub moves: u64,
    /// The steps that the search took.
    pub steps: u64,
    /// A `geoplace_witness`.
    pub witness: u32,
    pub witness_index: u32,
    /// `[witness_site_count]`
    pub witness_sites: *const u16,
    pub witness_site_count: usize,
    /// `[sites]`
    pub witness_weights: *const u64,
    pub needed: u64,
    pub available: u64,
    /// A `geoplace_ended`. It has 64 bits so that the struct does not end in padding.
    pub ended: u64,
}

// SAFETY: it holds only numbers and raw pointers, the widest last.
unsafe impl Versioned for geoplace_result {
    const FIRST_SIZE: usize = end_of!(available);
}

impl geoplace_result {
    /// What is reported whatever the outcome.
    pub(super) fn undecided(weight: u64, budget: &Budget<'_>) -> Self {
        let ended = geoplace_ended::from(budget.ended()) as u64;
        Self { weight, steps: budget.steps(), ended, ..Self::DEFAULT }
    }

    pub(super) fn set_plan(&mut self, plan: &plan::Plan<'_>) {
        self.status = geoplace_status::of_plan(plan.optimal);
        self.placement = plan.placement.as_ptr();
        self.slot_prices = plan.slot_prices.as_ptr();
        (self.cost, self.bound, self.moves) = (plan.cost, plan.bound, plan.moves);
        (self.stretch, self.stretch_bound) = (plan.stretch.into(), plan.stretch_bound.into());
    }

    pub(super) fn set_witness(&mut self, witness: &Witness<'_>) {
        self.status = geoplace_status::Impossible as u32;
        self.witness = match *witness {
            Witness::Slots { needed, available } => {
                (self.needed, self.available) = (needed, available);
                geoplace_witness::Slots
            }
            Witness::Reader { reader, available } => {
                (self.witness_index, self.available) = (reader.into(), available);
                geoplace_witness::Reader
            }
            Witness::File(file) => {
                self.witness_index = file;
                geoplace_witness::File
            }
            Witness::Crowded(sites) => {
                (self.witness_sites, self.witness_site_count) = (sites.as_ptr(), sites.len());
                geoplace_witness::Crowded
            }
            Witness::Weights { weights, needed, available } => {
                self.witness_weights = weights.as_ptr();
                (self.needed, self.available) = (needed, available);
                geoplace_witness::Weights
            }
            Witness::Search => geoplace_witness::Search,
        } as u32;
    }
}

impl Output<'_, geoplace_result> {
    #[inline(never)] // The struct stays out of the frame that the search runs under.
    pub(super) fn set_outcome(self, outcome: &Outcome<'_>, weight: u64, budget: &Budget<'_>) {
        let mut result = geoplace_result::undecided(weight, budget);
        match outcome {
            Outcome::Plan(plan) => result.set_plan(plan),
            Outcome::Impossible(witness) => result.set_witness(witness),
            Outcome::Undecided => result.status = geoplace_status::Undecided as u32,
        }
        self.set(result);
    }
}

/// The bytes that `geoplace_plan` is meant to have. Like every `_workspace_size` function, it gives
/// `SIZE_MAX` for a size that overflows.
#[unsafe(no_mangle)]
pub extern "C" fn geoplace_plan_workspace_size(sites: u32, files: u32, rule_count: usize) -> usize {
    plan::workspace_size(sites as usize, files as usize, rule_count)
}

/// The fewest bytes that it accepts. With less than the size above the search is slower, or leaves
/// its plan unproven, but is never wrong.
#[unsafe(no_mangle)]
pub extern "C" fn geoplace_plan_min_workspace_size(
    sites: u32,
    files: u32,
    rule_count: usize,
) -> usize {
    plan::min_workspace_size(sites as usize, files as usize, rule_count)
}

/// Finds the placement of least cost within the limits that `options` set.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn geoplace_plan(
    problem: *const geoplace_problem,
    options: *const geoplace_options,
    workspace: *mut c_void,
    workspace_size: usize,
    result: *mut geoplace_result,
) -> i32 {
    // SAFETY: the caller's contract.
    answer(|| unsafe {
        let (pointers, workspace) = Pointers::lend(workspace, workspace_size)?;
        let (problem, options) = (&pointers.problem(problem), &pointers.options(options));
        let (problem, options) = (in_place(problem)?, in_place(options)?);
        let result = pointers.output(result)?;
        options.with_budget(|budget| {
            let outcome = plan::plan(problem, options.stretch()?, budget, workspace);
            result.set_outcome(in_place(&outcome)?, problem.weight(), budget);
            Ok(())
        })
    })
}
