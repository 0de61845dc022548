//! Plans for a [`Store`]: files of any size, writes, failure and budgets.
//!
//! It stands apart from [`plan`](super::plan), whose methods rest on slots being alike and on no holder
//! doing harm, and a program that does not call it does not carry it.

// Each module uses only those above it.
mod exact;

#[cfg(test)]
mod lots;

mod memory;

mod outcome;

mod tuning;

mod witness;

mod formulation;

mod incumbent;

mod pricer;

mod context;

mod turns;

mod improve;

mod prove;

mod search;

pub mod resume;

pub(super) mod bulk;

use core::cell::{Cell, RefCell};
use core::pin::pin;

pub use outcome::{Outcome, Plan, Witness};

use incumbent::Findings;
use memory::Memory;
use search::{Request, Wanted};

use crate::pace::Pace;
use crate::workspace::{Plain, Size};
use crate::{Budget, Cost, Ended, Error, Minimise, Ratio, Site, Store, Stretch, Workspace};

/// The workspace that [`plan`] needs, in bytes, with `rules` entries in
/// [`Rules::list`](crate::Rules::list). Past the crate's limits it is `usize::MAX`.
pub const fn workspace_size(sites: usize, files: usize, rules: usize) -> usize {
    if !super::within_limits(sites, files) {
        return usize::MAX;
    }
    results_size(sites, files).plus(search::size(sites, files, rules)).buffer()
}

const fn results_size(sites: usize, files: usize) -> Size {
    Size::ZERO.and::<u8>(sites * files).and::<Site>(files).and::<f64>(sites)
}

/// Finds the plan of least objective within the limits that `stretch` sets, and proves it.
///
/// When the budget runs out, the best plan so far is returned with the best bound so far.
/// [`Budget::ended`] then says what ended the search. The cost and the bound that its callback is
/// shown are those of the objective, and stop at [`Cost::MAX`].
///
/// # Errors
///
/// The stretch is below 1, or the workspace is below [`workspace_size`].
pub fn plan<'w>(
    store: &Store<'_>,
    stretch: Stretch,
    budget: &mut Budget<'_>,
    workspace: Workspace<'w>,
) -> Result<Outcome<'w>, Error> {
    solve(store, stretch, Wanted::BestPlan, budget, workspace)
}

/// As [`plan`], but stops at the first plan within the limits.
pub(crate) fn feasible<'w>(
    store: &Store<'_>,
    stretch: Stretch,
    budget: &mut Budget<'_>,
    workspace: Workspace<'w>,
) -> Result<Outcome<'w>, Error> {
    solve(store, stretch, Wanted::AnyPlan, budget, workspace)
}

fn solve<'w>(
    store: &Store<'_>,
    stretch: Stretch,
    wanted: Wanted,
    budget: &mut Budget<'_>,
    mut workspace: Workspace<'w>,
) -> Result<Outcome<'w>, Error> {
    let (sites, files) = (store.sites(), store.files());
    let request = Cell::new(Request { gap: budget.gap(), ..Request::new(stretch, wanted)? });
    if workspace.buffer_size() < workspace_size(sites, files, store.problem.rules.list.len()) {
        return Err(Error::Workspace);
    }
    let results = workspace.split(results_size(sites, files).bytes())?;

    let (pace, findings) = (Pace::default(), RefCell::default());
    let memory = Memory { workspace: workspace.scratch(), pace: &pace };
    let search = pin!(search::run(store, &request, &findings, memory));
    budget.note_memory(false);
    (budget.progress.cost, budget.progress.bound, budget.progress.stretch) = (None, 0, None);
    let end = pace.run(search, budget, |budget| show_progress(&findings.borrow(), budget));
    if let Some(witness) = end.unwrap_or(Ok(None))? {
        return Ok(Outcome::Impossible(witness));
    }
    conclude(store, &findings.borrow(), wanted, budget, results)
}

/// Copies the best plan to `results`, and notes what ended the search.
#[inline(never)] // Its frame must stay off the stack that the search runs on.
fn conclude<'w>(
    store: &Store<'_>,
    findings: &Findings<'_>,
    wanted: Wanted,
    budget: &mut Budget<'_>,
    results: Workspace<'w>,
) -> Result<Outcome<'w>, Error> {
    let plan = best_plan(store, findings).map(|it| copy(&it, results)).transpose()?;
    match findings.ending(budget.gap()) {
        _ if wanted == Wanted::AnyPlan => budget.note_memory(plan.is_none()),
        Ended::Gap => budget.note_gap(),
        ended => budget.note_memory(ended == Ended::Memory),
    }
    Ok(plan.map_or(Outcome::Undecided, Outcome::Plan))
}

fn show_progress(findings: &Findings<'_>, budget: &mut Budget<'_>) {
    let narrow = |objective| Cost::try_from(objective).unwrap_or(Cost::MAX);
    if let Some(score) = &findings.score {
        budget.progress.cost = Some(narrow(score.objective));
        budget.progress.bound = narrow(findings.bound.min(score.objective));
        budget.progress.stretch = Some(score.stretch);
    }
}

/// The same plan, with its tables in `workspace`.
fn copy<'w>(plan: &Plan<'_>, mut workspace: Workspace<'w>) -> Result<Plan<'w>, Error> {
    fn table<'w, T: Plain>(table: &[T], workspace: &mut Workspace<'w>) -> Result<&'w [T], Error> {
        let copy = workspace.take(table.len())?;
        copy.copy_from_slice(table);
        Ok(copy)
    }
    Ok(plan.with_tables(
        table(plan.placement, &mut workspace)?,
        table(plan.leaders, &mut workspace)?,
        table(plan.slot_prices, &mut workspace)?,
    ))
}

fn best_plan<'f>(store: &Store<'_>, findings: &'f Findings<'_>) -> Option<Plan<'f>> {
    let (score, terms) = (findings.score?, &store.terms);
    let objective_bound = findings.bound.min(score.objective);
    let has_moves = store.problem.rules.current.is_some() && terms.min_gain > 0;
    let is_of_reads = terms.minimise == Minimise::Latency
        && store.weight() == store.problem.weight()
        && !has_moves;
    Some(Plan {
        placement: findings.placement,
        leaders: findings.leaders,
        cost: score.reads,
        bound: findings.read_bound.max(if is_of_reads { objective_bound as Cost } else { 0 }),
        write_cost: score.writes,
        bill: score.bill,
        objective: score.objective,
        objective_bound,
        stretch: score.stretch,
        stretch_bound: findings.stretch_bound.unwrap_or(Ratio::ONE),
        allowed_stretch: score.allowed,
        optimal: findings.is_optimal(),
        moves: score.moves,
        moved: score.moved,
        slot_prices: findings.prices,
    })
}
