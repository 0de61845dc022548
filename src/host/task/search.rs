//! One search, by whichever planner the problem is for.

use crate::host::failure::Failure;
use crate::host::report::{Found, Reads, Search, Subject};
use crate::host::run::{Allowance, Effort, Ended, Memory, Pool};
use crate::plan::{self, bulk, conflict, store};
use crate::{Progress, Ratio, Stretch, Threads};

/// Once "impossible" is proven, the reasons get these steps (a second or so), or eight times what the
/// proof took: the answer should not be held back for the whole time limit.
const CONFLICT_STEPS: u64 = 1 << 29;
/// A plan with no limits gets a quarter of the steps that the plan itself took, and all of them to
/// find a first placement; or these (some tens of milliseconds) if they are more.
const LOOSER_STEPS: u64 = 1 << 25;
/// After these steps, in which a small one is proven, it need only be within 1% of its bound.
const LOOSER_EXACT_STEPS: u64 = 1 << 21;

/// With many files, it gets just one of so many parts of the plan's own steps.
const BULK_LOOSER_PARTS: u64 = 8;

/// Searches for a plan with no coded slot. `task` is for the line that shows the progress.
pub(super) fn search<'a>(
    subject: Subject<'a>,
    stretch: Stretch,
    allowance: Allowance<'_>,
    task: &str,
) -> Result<(Found<'a>, Search), Failure> {
    let (found, effort) = match is_for_exact_search(subject) {
        true => exactly(subject, stretch, allowance, task)?,
        false => in_bulk(subject, stretch, allowance, task)?,
    };
    Ok((found, Search { stretch, leeway: subject.terms().leeway, coded: false, effort }))
}

/// With no demand given, the files are alike but for their terms, and the exact search takes them in groups.
fn is_for_exact_search(subject: Subject<'_>) -> bool {
    subject.has_few_files() || (subject.input.demand.is_none() && subject.input.fits_whole())
}

fn exactly<'a>(
    subject: Subject<'a>,
    stretch: Stretch,
    allowance: Allowance<'_>,
    task: &str,
) -> Result<(Found<'a>, Effort), Failure> {
    let model = &subject.whole()?;
    let (problem, is_plain) = (model.problem(), subject.is_plain);
    let size = if is_plain { plan::workspace_size } else { store::workspace_size };
    let mut memory = Memory::for_problem(problem, size)?;
    let workspace = memory.workspace();
    let (found, effort) = allowance.run(task, problem.weight(), |budget| match is_plain {
        true => Found::of_plain(subject, stretch, plan::plan(problem, stretch, budget, workspace)?),
        false => Found::of_store(subject, store::plan(model, stretch, budget, workspace)?),
    });
    Ok((found?, effort))
}

/// The bulk search never branches. If it has no more to try and no proof, the exact search gets what
/// is left of the allowance, where there is room for it.
fn in_bulk<'a>(
    subject: Subject<'a>,
    stretch: Stretch,
    allowance: Allowance<'_>,
    task: &str,
) -> Result<(Found<'a>, Effort), Failure> {
    let (problem, pool) = (&subject.problem, &pool(subject, allowance)?);
    let (found, effort) = allowance.run(task, problem.weight(), |budget| {
        let mut memory = Memory::new(bulk::workspace_size(problem, pool.count()))?;
        let outcome = bulk::plan(problem, stretch, pool, budget, memory.workspace())?;
        Found::of_copies(subject, outcome, |copies| copies)
    });
    let found = found?;
    let goes_on = !found.is_proven() && subject.input.fits_whole();
    let Some(rest) = allowance.left_by(effort).filter(|_| goes_on) else {
        return Ok((found, effort));
    };
    let Ok((exact, more)) = exactly(subject, stretch, rest, task) else {
        return Ok((found, Effort { ended: Ended::Memory, ..effort }));
    };
    let effort = Effort { steps: effort.steps.saturating_add(more.steps), ..more };
    Ok((if more.ended == Ended::Gap { exact } else { found.or_better(exact) }, effort))
}

/// The threads for work on `subject`. With few files, none are worth starting.
pub(super) fn pool(subject: Subject<'_>, allowance: Allowance<'_>) -> Result<Pool, Failure> {
    if subject.has_few_files() { Ok(Pool::default()) } else { Pool::new(allowance.threads) }
}

/// If `search` has proven that there is no plan, adds what conflicts and what would mend it. That
/// takes whole tables.
pub(super) fn add_reasons<'a>(
    subject: Subject<'a>,
    search: Search,
    found: &mut Found<'a>,
    allowance: Allowance<'_>,
) -> Result<(), Failure> {
    let Found::Impossible(why) = found else { return Ok(()) };
    if !subject.input.fits_whole() {
        why.reason += ". In a problem this large, the rules that conflict are not looked for";
        return Ok(());
    }
    let (model, allowance) = (&subject.whole()?, allowance.with_gap(None));
    let (problem, stretch) = (model.problem(), search.stretch);
    let allowance = allowance.at_most(CONFLICT_STEPS.max(search.effort.steps.saturating_mul(8)));
    let (done, _) = allowance.run("impossible; finding out why", problem.weight(), |budget| {
        if subject.is_plain {
            let mut memory = Memory::for_problem(problem, conflict::workspace_size)?;
            let found = conflict::conflict(problem, stretch, budget, memory.workspace())?;
            found.inspect(|found| why.add_conflict(subject, stretch, found));
        } else {
            let mut memory = Memory::for_problem(problem, conflict::store::workspace_size)?;
            let found = conflict::store::conflict(model, stretch, budget, memory.workspace())?;
            found.inspect(|found| why.add_store_conflict(subject, stretch, found));
        }
        Ok(())
    });
    done
}

/// Whether the limits of `stretch` can have a price in latency.
pub(super) fn has_limits(subject: Subject<'_>, stretch: Stretch) -> bool {
    stretch != Stretch::None && !subject.minimises_bill()
}

/// A plan with no limits that cuts the average of `own`, which `search` found, by more than a tenth.
pub(super) fn looser(
    subject: Subject<'_>,
    search: Search,
    own: &Reads,
    allowance: Allowance<'_>,
) -> Result<Option<Reads>, Failure> {
    if !has_limits(subject, search.stretch) || search.effort.ended == Ended::Interrupted {
        return Ok(None);
    }
    let is_a_tenth_less = |cost: u64| 10 * u128::from(cost) < 9 * u128::from(own.total_cost());
    // What `--min-gain` adds is in the bound, so there the bound rules nothing out.
    let is_bound_on_cost = subject.terms().min_gain == 0;
    let is_enough = |it: &Progress| {
        let is_close = |cost| it.steps > LOOSER_EXACT_STEPS && it.bound >= cost - cost / 100;
        let is_late = it.steps > LOOSER_STEPS.max(search.effort.steps / 4);
        let is_ruled_out = is_bound_on_cost && !is_a_tenth_less(it.bound);
        is_ruled_out || it.cost.is_some_and(|cost| is_late || is_close(cost))
    };
    let (steps, gap) = match is_for_exact_search(subject) {
        true => (search.effort.steps.max(LOOSER_STEPS), None),
        false => (search.effort.steps / BULK_LOOSER_PARTS, allowance.gap),
    };
    let allowance = allowance.at_most(steps).with_gap(gap).until(&is_enough);
    let subject = if search.leeway == Ratio::ONE {
        subject
    } else {
        subject.with_terms(|terms| terms.leeway = Ratio::ONE)?
    };
    Ok(match self::search(subject, Stretch::None, allowance, "pricing the limits")?.0 {
        Found::Plan(plan) if is_a_tenth_less(plan.reads.total_cost()) => Some(plan.reads),
        _ => None,
    })
}
