//! `geoplace plan`.

use std::time::{Duration, Instant};

use geoplace::plan::{coded, conflict};
use geoplace::{Ratio, Stretch};

use super::delivery::DeliveryArgs;
use super::{Exit, load, stretch, tell};
use crate::host::failure::Failure;
use crate::host::read::InputArgs;
use crate::host::report::{Answer, Baselines, Report, Search, Subject, most_time_for_failures};
use crate::host::run::Memory;
use crate::host::run::{Allowance, BudgetArgs, Ended};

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

/// Find the placement with the best worst cases, and then the least average latency
#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  geoplace plan --rtt rtt.csv --demand demand.csv --capacity 4
  geoplace plan --rtt rtt.csv --demand demand.csv --sites sites.csv --copies 2 \\
      --current today.csv --max-moves 10 --output next.json")]
pub struct Plan {
    #[command(flatten)]
    input: InputArgs,

    /// How far past its floor a site may read: least, none, or a ratio such as 1.25 [default: least]
    ///
    /// A site's floor is the least radius round it that holds as many slots as there are files.
    #[arg(long, value_name = "RATIO", value_parser = stretch::parse, help_heading = "Search")]
    stretch: Option<Stretch>,

    /// Let a slot hold a mix of files, which meets every floor; --stretch is then 1 unless given
    #[arg(long, help_heading = "Search")]
    coded: bool,

    #[command(flatten)]
    budget: BudgetArgs,

    #[command(flatten)]
    delivery: DeliveryArgs,
}

impl Plan {
    pub fn run(self, start: Instant) -> Result<Exit, Failure> {
        let delivery = self.delivery.open(&self.input.paths())?;
        if self.coded {
            delivery.check_coded()?;
        }
        let allowance = self.budget.allowance(start);
        let input = load(&self.input, allowance)?;
        let subject = Subject::new(&input)?;

        let measuring = Instant::now();
        let baselines = Baselines::new(subject, &[])?;
        let reporting = delivery.time_needed(&subject.problem, measuring.elapsed());
        let planner = Planner { subject, baselines, allowance, reporting };
        let report = match self.coded {
            false => planner.plain(self.stretch.unwrap_or(Stretch::Least))?,
            true => planner.coded(self.stretch.unwrap_or(Stretch::AtMost(Ratio::ONE)))?,
        };

        let is_cut_short = report.search.is_some_and(|it| it.effort.ended == Ended::TimeLimit);
        if is_cut_short && report.placed().is_some() && reporting >= LONG_REPORT {
            let seconds = reporting.as_secs();
            tell(format_args!(
                "note: a report this large takes about {seconds} s, which count against --time-limit"
            ));
        }
        delivery.write(&report)
    }
}

/// What a search of either kind starts from.
struct Planner<'a> {
    subject: Subject<'a>,
    baselines: Baselines,
    allowance: Allowance,
    /// How long the report on a plan will take.
    reporting: Duration,
}

impl<'a> Planner<'a> {
    fn plain(self, stretch: Stretch) -> Result<Report<'a>, Failure> {
        let Self { subject, baselines, allowance, reporting } = self;
        let problem = &subject.problem;
        let mut memory = Memory::for_problem(problem, geoplace::plan::workspace_size)?;
        let searching = allowance.reserving(reporting, REPORT_SHARE);
        let (outcome, effort) = searching.run("planning", problem.weight(), |budget| {
            geoplace::plan(problem, stretch, budget, memory.workspace())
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
            return Err(Failure::new(
                "--coded cannot be combined with --current or --max-moves, \
                 since a move is a copy of a plain file; leave out one or the other",
            ));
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
