//! The search for a plan, and the report on it.

use std::time::{Duration, Instant};

use super::Form;
use crate::host::failure::Failure;
use crate::host::read::Input;
use crate::host::report::{Answer, Baselines, Report, Search, Subject, most_time_for_failures};
use crate::host::run::{Allowance, Ended, Memory};
use crate::host::wording::spelt;
use crate::plan::{coded, conflict};
use crate::{Ratio, Stretch};

/// Once "impossible" is proven, the reasons get these steps (a second or so), or eight times what the
/// proof took: the answer should not be held back for the whole time limit.
const CONFLICT_STEPS: u64 = 1 << 29;
/// A small code's report takes a millisecond, and should not lose a line to a hiccup of that size.
const GRACE: Duration = Duration::from_millis(25);
/// The most of the time left that is set aside for the report, and then for a code's worst failure,
/// which the report can do without.
const REPORT_SHARE: f64 = 0.9;
const FAILURES_SHARE: f64 = 0.5;
/// A report that takes this long is worth a note, if the search was cut short for it.
const LONG_REPORT: Duration = Duration::from_secs(2);

#[derive(Clone, Copy, Debug)]
pub struct PlanOptions {
    /// Unless given: the least, or 1 for a coded plan.
    pub stretch: Option<Stretch>,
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
    let subject = Subject::new(input)?;
    let measuring = Instant::now();
    let baselines = Baselines::new(subject, &[])?;
    let measuring = measuring.elapsed();
    let reporting = forms.iter().map(|form| form.time_needed(&subject.problem, measuring)).sum();
    let planner = Planner { subject, baselines, allowance, reporting };
    let report = match options.coded {
        false => planner.plain(options.stretch.unwrap_or(Stretch::Least))?,
        true => planner.coded(options.stretch.unwrap_or(Stretch::AtMost(Ratio::ONE)))?,
    };

    let is_cut_short = report.search.is_some_and(|it| it.effort.ended == Ended::TimeLimit);
    let note = (is_cut_short && report.placed().is_some() && reporting >= LONG_REPORT).then(|| {
        let (seconds, limit) = (reporting.as_secs(), spelt("--time-limit"));
        format!("note: a report this large takes about {seconds} s, which count against {limit}")
    });
    Ok((report, note))
}

/// What a search of either kind starts from.
struct Planner<'a, 'w> {
    subject: Subject<'a>,
    baselines: Baselines,
    allowance: Allowance<'w>,
    /// How long the report on a plan will take.
    reporting: Duration,
}

impl<'a> Planner<'a, '_> {
    fn plain(self, stretch: Stretch) -> Result<Report<'a>, Failure> {
        let Self { subject, baselines, allowance, reporting } = self;
        let problem = &subject.problem;
        let mut memory = Memory::for_problem(problem, crate::plan::workspace_size)?;
        let searching = allowance.reserving(reporting, REPORT_SHARE);
        let (outcome, effort) = searching.run("planning", problem.weight(), |budget| {
            crate::plan(problem, stretch, budget, memory.workspace())
        });
        let search = Search { stretch, coded: false, effort };
        let mut report = Report::of_plain(subject, search, outcome?, baselines)?;
        drop(memory);

        if let Answer::Impossible(why) = &mut report.answer {
            let mut memory = Memory::for_problem(problem, conflict::workspace_size)?;
            let allowance = allowance.at_most(CONFLICT_STEPS.max(effort.steps.saturating_mul(8)));
            let (found, _) =
                allowance.run("impossible; finding out why", problem.weight(), |budget| {
                    conflict::conflict(problem, stretch, budget, memory.workspace())
                });
            found?.inspect(|found| why.add_conflict(subject, stretch, found));
        }
        Ok(report)
    }

    fn coded(self, stretch: Stretch) -> Result<Report<'a>, Failure> {
        let (subject, problem) = (self.subject, &self.subject.problem);
        if problem.rules().current.is_some() {
            return Err(Failure::new(spelt(
                "--coded cannot be combined with --current or --max-moves, \
                 since a move is a copy of a plain file; leave out one or the other",
            )));
        }
        let slots = usize::try_from(problem.network().slots()).unwrap_or(usize::MAX);
        let size = |sites, files, rules| coded::workspace_size(sites, files, slots, rules);
        let mut memory = Memory::for_problem(problem, size)?;
        let allowance = self.allowance.reserving(self.reporting, REPORT_SHARE);
        let searching = allowance.reserving(most_time_for_failures(problem), FAILURES_SHARE);
        let (outcome, effort) = searching.run("coding", problem.weight(), |budget| {
            coded::plan(problem, stretch, budget, memory.workspace())
        });
        let search = Search { stretch, coded: true, effort };
        let due = allowance.end(true).and_then(|end| end.checked_add(GRACE));
        Report::of_coded(subject, search, outcome?, self.baselines, due)
    }
}
