//! `geoplace_store_result`, and the searches that fill it in.

use core::ffi::c_void;
use core::ptr;

use super::conflict::{Tables, geoplace_conflict};
use super::error::answer;
use super::options::{geoplace_options, geoplace_ratio};
use super::plan::{geoplace_result, geoplace_status, geoplace_witness};
use super::pointer::{Pointers, or_null};
use super::problem::geoplace_problem;
use super::terms::geoplace_terms;
use super::uint128::geoplace_uint128;
use super::versioned::{Versioned, end_of};
use crate::Store;
use crate::conflict::store as conflict;
use crate::plan::store::{self, Outcome, Witness};

/// What a store's search adds to its `geoplace_result`. There `cost`, `bound` and `weight` are those of
/// the reads, `slot_prices` is NULL, and the status is optimal if `objective` is proven least.
#[repr(C)]
pub struct geoplace_store_result {
    pub struct_size: u32,
    /// The stretch that set the limits. It does not apply if there were none.
    pub allowed_stretch: geoplace_ratio,
    /// `[files]`: the holder that makes each file's writes cheapest.
    pub leaders: *const u16,
    /// `[sites]`: an estimate of what one more unit of size at each site would take off the objective.
    pub room_prices: *const f64,
    /// The sum of writes times their latency.
    pub write_cost: u64,
    /// The total of the writes: `write_cost / write_weight` is their average latency.
    pub write_weight: u64,
    pub bill: geoplace_uint128,
    /// The size of the moves from `current`.
    pub moved: geoplace_uint128,
    pub objective: geoplace_uint128,
    /// No plan within the same limits has a lower objective.
    pub objective_bound: geoplace_uint128,
    /// For `GEOPLACE_WITNESS_ROOM`: the size of the least copies, and the room for them.
    pub needed: geoplace_uint128,
    pub available: geoplace_uint128,
}

// SAFETY: it holds only numbers and raw pointers, the widest last.
unsafe impl Versioned for geoplace_store_result {
    const FIRST_SIZE: usize = end_of!(available);
}

impl geoplace_store_result {
    /// Also fills in `result`, which is undecided.
    pub(super) fn new(
        store: &Store<'_>,
        outcome: &Outcome<'_>,
        result: &mut geoplace_result,
    ) -> Self {
        result.placement = outcome.plan().map_or(ptr::null(), |plan| plan.placement.as_ptr());
        Self::without_placement(store, outcome, result)
    }

    /// The same for a placement in any form, which it leaves out.
    pub(super) fn without_placement<Placement>(
        store: &Store<'_>,
        outcome: &Outcome<'_, Placement>,
        result: &mut geoplace_result,
    ) -> Self {
        result.weight = store.problem().weight();
        let mut it = Self { write_weight: store.weight() - result.weight, ..Self::DEFAULT };
        match outcome {
            Outcome::Plan(plan) => it.set_plan(plan, result),
            Outcome::Impossible(witness) => it.set_witness(*witness, result),
            Outcome::Undecided => {}
        }
        it
    }

    fn set_plan<Placement>(
        &mut self,
        plan: &store::Plan<'_, Placement>,
        result: &mut geoplace_result,
    ) {
        result.status = geoplace_status::of_plan(plan.optimal);
        (result.cost, result.bound, result.moves) = (plan.cost, plan.bound, plan.moves);
        (result.stretch, result.stretch_bound) = (plan.stretch.into(), plan.stretch_bound.into());
        self.allowed_stretch = plan.allowed_stretch.map_or(geoplace_ratio::NONE, Into::into);
        self.leaders = or_null(plan.leaders);
        self.room_prices = plan.slot_prices.as_ptr();
        (self.write_cost, self.bill, self.moved) =
            (plan.write_cost, plan.bill.into(), plan.moved.into());
        (self.objective, self.objective_bound) =
            (plan.objective.into(), plan.objective_bound.into());
    }

    fn set_witness(&mut self, witness: Witness, result: &mut geoplace_result) {
        result.status = geoplace_status::Impossible as u32;
        result.witness = match witness {
            Witness::Room { needed, available } => {
                (self.needed, self.available) = (needed.into(), available.into());
                geoplace_witness::Room
            }
            Witness::Reader { reader, available } => {
                (result.witness_index, result.available) = (reader.into(), available);
                geoplace_witness::Reader
            }
            Witness::File(file) => {
                result.witness_index = file;
                geoplace_witness::File
            }
            Witness::Search => geoplace_witness::Search,
        } as u32;
    }
}

/// The bytes that `geoplace_store_plan` needs.
#[unsafe(no_mangle)]
pub extern "C" fn geoplace_store_plan_workspace_size(
    sites: u32,
    files: u32,
    rule_count: usize,
) -> usize {
    store::workspace_size(sites as usize, files as usize, rule_count)
}

/// Finds the placement of least objective within the limits. With sizes a proof is rare, so give it a
/// budget. The cost and the bound that `stop` is shown are the objective's, and stop at `UINT64_MAX`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn geoplace_store_plan(
    problem: *const geoplace_problem,
    terms: *const geoplace_terms,
    options: *const geoplace_options,
    workspace: *mut c_void,
    workspace_size: usize,
    result: *mut geoplace_result,
    store_result: *mut geoplace_store_result,
) -> i32 {
    // SAFETY: the caller's contract.
    answer(|| unsafe {
        let (pointers, workspace) = Pointers::lend(workspace, workspace_size)?;
        let (store, options) = (pointers.store(problem, terms)?, pointers.options(options)?);
        let outputs = (pointers.output(result)?, pointers.output(store_result)?);
        options.with_budget(|budget| {
            let outcome = store::plan(&store, options.stretch()?, budget, workspace)?;
            let mut result = geoplace_result::undecided(store.problem().weight(), budget);
            outputs.1.set(geoplace_store_result::new(&store, &outcome, &mut result));
            outputs.0.set(result);
            Ok(())
        })
    })
}

/// The bytes that `geoplace_store_conflict` needs.
#[unsafe(no_mangle)]
pub extern "C" fn geoplace_store_conflict_workspace_size(
    sites: u32,
    files: u32,
    rule_count: usize,
) -> usize {
    let size = conflict::workspace_size(sites as usize, files as usize, rule_count);
    size.saturating_add(Tables::bytes(sites as usize, rule_count))
}

/// `geoplace_plan_conflict` for a store. A size or a bill in a remedy is within a thousandth of the
/// least, where the budget allows.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn geoplace_store_conflict(
    problem: *const geoplace_problem,
    terms: *const geoplace_terms,
    options: *const geoplace_options,
    workspace: *mut c_void,
    workspace_size: usize,
    result: *mut geoplace_result,
    store_result: *mut geoplace_store_result,
    conflict: *mut geoplace_conflict,
) -> i32 {
    // SAFETY: the caller's contract.
    answer(|| unsafe {
        let (pointers, mut workspace) = Pointers::lend(workspace, workspace_size)?;
        let (store, options) = (pointers.store(problem, terms)?, pointers.options(options)?);
        let outputs =
            (pointers.output(result)?, pointers.output(store_result)?, pointers.output(conflict)?);
        let tables = Tables::new(store.problem(), &mut workspace)?;
        options.with_budget(|budget| {
            let found = conflict::conflict(&store, options.stretch()?, budget, workspace)?;
            let (outcome, conflict) = match &found {
                Some(it) => (
                    Outcome::Impossible(it.witness),
                    tables.fill(it.irreducible, it.causes(), it.waivers(), it.remedies()),
                ),
                None => (Outcome::Undecided, Versioned::DEFAULT),
            };
            let mut result = geoplace_result::undecided(store.problem().weight(), budget);
            outputs.1.set(geoplace_store_result::new(&store, &outcome, &mut result));
            outputs.0.set(result);
            outputs.2.set(conflict);
            Ok(())
        })
    })
}
