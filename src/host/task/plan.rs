//! The search for a plan, and the report on it.

use std::time::Duration;

use super::search::{add_reasons, has_limits, looser, pool, search};
use super::stretch::Limits;
use super::{Form, refusal};
use crate::host::failure::Failure;
use crate::host::read::Input;
use crate::host::report::{
    Answer, Baselines, Found, Report, Rival, Search, Subject, most_time_for_failures,
};
use crate::host::run::{Allowance, Ended, Memory};
use crate::host::wording::spelt;
use crate::plan::coded;
use crate::{Ratio, Stretch};

/// A small code's report takes a millisecond, and should not lose a line to a hiccup of that size.
const GRACE: Duration = Duration::from_millis(25);
/// The most of the time left that is set aside for the report, and then for a code's worst failure,
/// which the report can do without.
const REPORT_SHARE: f64 = 0.9;
const FAILURES_SHARE: f64 = 0.5;
/// The share of the search's time that is kept for learning what the limits cost.
const LOOSER_SHARE: f64 = 0.05;
/// A rival takes several times as long as one placement does to measure, and most of the time is the
/// search's.
const AMPLE_TIME: u32 = 40;
/// A report that takes this long is worth a note, if the search was cut short for it.
const LONG_REPORT: Duration = Duration::from_secs(2);

#[derive(Clone, Copy, Debug)]
pub struct PlanOptions {
    /// Unless given: that of the input, or 1 for a coded plan.
    pub stretch: Option<Limits>,
    pub coded: bool,
}

/// The report on the best plan that leaves time to render it in each of `forms`, and a note if that
/// cost the search much of its time.
pub fn plan<'a>(
    input: &'a Input,
    options: PlanOptions,
    allowance: Allowance<'_>,
    forms: &[Form],
) -> Result<(Report<'a>, Option<String>), Failure> {
    let default = if options.coded { Stretch::AtMost(Ratio::ONE) } else { input.default_stretch() };
    let Limits { stretch, leeway } = options.stretch.unwrap_or(default.into());
    let subject = Subject::new(input)?.with_leeway(leeway)?;
    if options.coded {
        check_coded(subject, allowance)?;
    }
    forms.iter().try_for_each(|form| form.check_size(subject))?;
    let is_bare = forms.iter().all(|form| form.format.is_bare());
    let mut baselines = baselines(subject, is_bare, allowance)?;
    let lacks_time = baselines.is_brief() && !is_bare;
    let time_needed = |form: &Form| form.time_needed(subject, baselines.measuring);
    let reporting = forms.iter().map(time_needed).sum();
    let before_report = allowance.reserving(reporting, REPORT_SHARE);
    // A brief report has no place to say what the limits cost.
    let prices_limits = has_limits(subject, stretch) && !baselines.is_brief();
    let searching =
        before_report.reserving(Duration::MAX, if prices_limits { LOOSER_SHARE } else { 0.0 });

    let (found, search) = if options.coded {
        search_coded(subject, stretch, searching)?
    } else {
        let (mut found, search) = search(subject, stretch, searching, "planning")?;
        add_reasons(subject, search, &mut found, allowance)?;
        (found, search)
    };
    let looser = match &found {
        Found::Plan(plan) if prices_limits => {
            let failures = if options.coded {
                most_time_for_failures(&subject.problem)
            } else {
                Duration::ZERO
            };
            looser(subject, search, &plan.reads, before_report.reserving(failures, FAILURES_SHARE))?
        }
        _ => None,
    };
    if search.effort.ended == Ended::Interrupted && !subject.input.fits_whole() {
        // The user is waiting, and the worst failure would take seconds.
        baselines.rival = None;
    }
    let due = before_report.end(true).and_then(|end| end.checked_add(GRACE));
    let mut report = Report::of_search(subject, search, found, baselines, due)?;
    if let Answer::Placed(placed) = &mut report.answer {
        placed.looser = looser;
    }

    let is_cut_short = report.search.is_some_and(|it| it.effort.ended == Ended::TimeLimit);
    let note = (is_cut_short && report.placed().is_some() && reporting >= LONG_REPORT).then(|| {
        let (seconds, limit) = (reporting.as_secs(), spelt("--time-limit"));
        format!("note: a report this large takes about {seconds} s, which count against {limit}")
    });
    let brief = lacks_time.then(|| {
        spelt("note: within this --time-limit, the report has no comparison and no worst failure")
    });
    Ok((report, brief.or(note)))
}

/// A bare placement needs no rival, and a very large problem goes without if the time is short.
fn baselines<'a>(
    subject: Subject<'a>,
    is_bare: bool,
    allowance: Allowance<'_>,
) -> Result<Baselines<'a>, Failure> {
    if subject.input.fits_whole() && !is_bare {
        return Baselines::new(subject, &[], &pool(subject, allowance)?);
    }
    let brief = Baselines::brief(subject, &[])?;
    let is_wanted = !is_bare && allowance.has(AMPLE_TIME * brief.measuring);
    Ok(Baselines { rival: is_wanted.then(|| Rival::new(subject, &[])).transpose()?, ..brief })
}

fn check_coded(subject: Subject<'_>, allowance: Allowance<'_>) -> Result<(), Failure> {
    refusal::for_code(subject, &spelt("--coded"))?;
    if allowance.gap.is_some() {
        return Err(Failure::new(spelt("--gap does not apply to --coded; leave one of them out")));
    }
    if subject.input.current.is_some() {
        return Err(Failure::new(spelt(
            "--coded cannot be combined with --current or --max-moves, \
             since a move is a copy of a plain file; leave out one or the other",
        )));
    }
    Ok(())
}

fn search_coded<'a>(
    subject: Subject<'a>,
    stretch: Stretch,
    allowance: Allowance<'_>,
) -> Result<(Found<'a>, Search), Failure> {
    let whole = subject.whole()?;
    let problem = whole.problem();
    let slots = usize::try_from(problem.network().slots()).unwrap_or(usize::MAX);
    let size = |sites, files, rules| coded::workspace_size(sites, files, slots, rules);
    let mut memory = Memory::for_problem(problem, size)?;
    let searching = allowance.reserving(most_time_for_failures(&subject.problem), FAILURES_SHARE);
    let (outcome, effort) = searching.run("coding", problem.weight(), |budget| {
        coded::plan(problem, stretch, budget, memory.workspace())
    });
    let search = Search { stretch, leeway: Ratio::ONE, coded: true, effort };
    Ok((Found::of_coded(subject, stretch, outcome?)?, search))
}
