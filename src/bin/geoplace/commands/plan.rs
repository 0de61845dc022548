//! `geoplace plan`.

use std::time::{Duration, Instant};

use geoplace::plan::{coded, conflict};
use geoplace::{Problem, Ratio, Stretch};

use super::{Exit, Format, ReportArgs, load, stretch};
use crate::failure::Failure;
use crate::memory::Memory;
use crate::read::InputArgs;
use crate::report::{Answer, Baselines, Report, Search, Subject, most_time_for_failures};
use crate::search::{Allowance, BudgetArgs};

/// Once "impossible" is proven, the reasons get these steps (a second or so), or eight times what the
/// proof took: the answer should not be held back for the whole time limit.
const CONFLICT_STEPS: u64 = 1 << 29;
/// A small code's report takes a millisecond, and should not lose a line to a hiccup of that size.
const GRACE: Duration = Duration::from_millis(25);

/// Find the placement with the best worst cases, and then the least average latency
#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  geoplace plan --rtt rtt.csv --demand demand.csv --capacity 4
  geoplace plan --rtt rtt.csv --demand demand.csv --sites sites.csv --copies 2 \\
      --current today.csv --max-moves 10 --format json --output next.json")]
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
    report: ReportArgs,
}

impl Plan {
    pub fn run(self, start: Instant) -> Result<Exit, Failure> {
        let destination = self.report.output.destination(&self.input.paths())?;
        if self.coded {
            self.report.check_coded()?;
        }
        let input = load(&self.input, self.budget.allowance(start))?;
        let subject = Subject::new(&input)?;

        let measuring = Instant::now();
        let baselines = Baselines::new(subject, &[])?;
        let reporting = self.time_to_report(&subject.problem, measuring.elapsed());
        let allowance = self.budget.allowance(start).reserving(reporting);

        let report = match self.coded {
            false => self.plain(subject, allowance, baselines)?,
            true => self.coded(subject, allowance, baselines)?,
        };
        self.report.write(&report, &destination)
    }

    fn plain<'a>(
        &self,
        subject: Subject<'a>,
        allowance: Allowance,
        baselines: Baselines,
    ) -> Result<Report<'a>, Failure> {
        let (problem, stretch) = (&subject.problem, self.stretch.unwrap_or(Stretch::Least));
        let mut memory = Memory::for_problem(problem, geoplace::plan::workspace_size)?;
        let (outcome, effort) = allowance.run("planning", problem.weight(), |budget| {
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

    fn coded<'a>(
        &self,
        subject: Subject<'a>,
        allowance: Allowance,
        baselines: Baselines,
    ) -> Result<Report<'a>, Failure> {
        let problem = &subject.problem;
        if problem.rules().current.is_some() {
            return Err(Failure::new(
                "--coded cannot be combined with --current or --max-moves, \
                 since a move is a copy of a plain file; leave out one or the other",
            ));
        }
        let stretch = self.stretch.unwrap_or(Stretch::AtMost(Ratio::ONE));
        let slots = usize::try_from(problem.network().slots()).unwrap_or(usize::MAX);
        let size = |sites, files, rules| coded::workspace_size(sites, files, slots, rules);
        let mut memory = Memory::for_problem(problem, size)?;
        let searching = allowance.reserving(most_time_for_failures(problem));
        let (outcome, effort) = searching.run("coding", problem.weight(), |budget| {
            coded::plan(problem, stretch, budget, memory.workspace())
        });
        let search = Search { stretch, coded: true, effort };
        let due = allowance.deadline.and_then(|deadline| deadline.checked_add(GRACE));
        Report::of_coded(subject, search, outcome?, baselines, due)
    }

    /// About how long the report will take, on a machine that measured the baselines in `measuring`.
    fn time_to_report(&self, problem: &Problem<'_>, measuring: Duration) -> Duration {
        let cells = (problem.sites() * problem.files()) as u64;
        let copies = problem.network().slots().min(cells);
        let most_moves = problem.rules().max_moves.map_or(copies, |most| most.min(copies));
        let moves = if problem.rules().current.is_some() { most_moves } else { 0 };
        if self.report.format == Format::Html {
            // A page walks every route, lays the sites out, and lists only the first moves.
            return 5 * measuring + Duration::from_nanos(20_000_000 + 150 * cells + 2500 * moves);
        }
        let routes = if self.report.routes { cells } else { 0 };
        5 * measuring + Duration::from_nanos(100 * copies + 500 * routes + 3000 * moves)
    }
}
