//! The budget of a search, which heeds the clock, Ctrl-C and `--max-steps`.

use std::io::{self, Write};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Once, OnceLock};
use std::time::{Duration, Instant};
use std::{process, thread};

use serde::Serialize;

use super::progress::ProgressLine;
use crate::{Budget, Progress, Weight};

const DEFAULT_TIME_LIMIT: Duration = Duration::from_secs(10);

/// Reading may pass the time limit by this much, so that a small input always gets its report.
/// It is half of the 50 ms that a run may be late by: giving back a large input's memory takes time too.
const READING_GRACE: Duration = Duration::from_millis(25);

/// When Ctrl-C was first pressed.
static INTERRUPTED: OnceLock<Instant> = OnceLock::new();

// How long a search may run. A doc comment here would become the subcommand's description.
#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Search")]
pub struct BudgetArgs {
    /// Answer within this many seconds of starting, with the best plan so far [default: 10]
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    time_limit: Option<Duration>,

    /// Stop after this many steps, so that runs repeat exactly; lifts the default time limit
    #[arg(long, value_name = "N")]
    max_steps: Option<u64>,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    match text.parse::<f64>() {
        Ok(seconds) if seconds >= 0.0 => {
            Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
        }
        _ => Err("expected seconds, 0 or more, such as 10 or 0.5"),
    }
}

impl BudgetArgs {
    /// All that the flags allow a process that began at `start`.
    pub fn allowance(&self, start: Instant) -> Allowance {
        let limit = self.time_limit.or(self.max_steps.is_none().then_some(DEFAULT_TIME_LIMIT));
        let deadline = limit.and_then(|limit| start.checked_add(limit));
        Allowance { deadline, reserve: Duration::ZERO, steps: self.max_steps.unwrap_or(u64::MAX) }
    }
}

/// The time and the steps that a search may use.
#[derive(Clone, Copy, Debug)]
pub struct Allowance {
    deadline: Option<Instant>,
    /// The time before the deadline that is kept for the work on a plan.
    reserve: Duration,
    steps: u64,
}

/// What a search used, and why it ended. It holds no time, so that equal runs print equal reports.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Effort {
    pub steps: u64,
    pub ended: Ended,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Ended {
    /// The search had nothing more to try.
    Finished,
    TimeLimit,
    MaxSteps,
    Interrupted,
}

impl Allowance {
    /// Sets `time` aside for the work on a plan, though at most `share` of what is left.
    pub fn reserving(self, time: Duration, share: f64) -> Self {
        let left = self.left().saturating_sub(self.reserve);
        Self { reserve: self.reserve + time.min(left.mul_f64(share)), ..self }
    }

    /// The first of `parts` equal shares of the time that is left.
    pub fn share(self, parts: usize) -> Self {
        let deadline = self.deadline.map(|_| Instant::now() + self.left().div_f64(parts as f64));
        Self { deadline, ..self }
    }

    pub fn at_most(self, steps: u64) -> Self {
        Self { steps: self.steps.min(steps), ..self }
    }

    /// When a search must stop. Without a plan there is next to nothing to report, so it goes on.
    pub fn end(self, has_plan: bool) -> Option<Instant> {
        self.deadline.map(|deadline| if has_plan { deadline - self.reserve } else { deadline })
    }

    /// The time until the deadline, or 0 if there is none.
    fn left(self) -> Duration {
        self.deadline.map_or(Duration::ZERO, |end| end.saturating_duration_since(Instant::now()))
    }

    /// Runs `read`, which cannot be stopped part way. If the time ends first, so does the process, with
    /// `status`: nothing has been written yet.
    pub fn read_or_exit<T>(self, status: u8, read: impl FnOnce() -> T) -> T {
        if self.deadline.is_none() {
            return read();
        }
        let (reading, finished) = mpsc::channel::<()>();
        let left = self.left().saturating_add(READING_GRACE);
        thread::scope(|scope| {
            scope.spawn(move || {
                if finished.recv_timeout(left) == Err(RecvTimeoutError::Timeout) {
                    let message =
                        "the time limit ended while the input was read; raise --time-limit";
                    let _ = writeln!(io::stderr(), "undecided: {message}");
                    process::exit(status.into());
                }
            });
            let _until_read = reading;
            read()
        })
    }

    /// Runs `search` within this allowance. On a terminal it shows `task` and the best plan so far,
    /// whose cost is over a total demand of `weight`.
    pub fn run<T>(
        self,
        task: &str,
        weight: Weight,
        search: impl FnOnce(&mut Budget<'_>) -> T,
    ) -> (T, Effort) {
        catch_interrupt();
        let mut line = ProgressLine::new(task, weight);
        let mut cause = None;
        let mut stop = |progress: &Progress| {
            let now = Instant::now();
            line.update(now, progress);
            if INTERRUPTED.get().is_some() {
                cause = Some(Ended::Interrupted);
            } else if self.end(progress.cost.is_some()).is_some_and(|end| now >= end) {
                cause = Some(Ended::TimeLimit);
            }
            cause.is_some()
        };
        let mut budget = Budget::max_steps(self.steps).with_stop(&mut stop);
        let found = search(&mut budget);
        let steps = budget.steps();
        let ended = if budget.is_spent() { Ended::MaxSteps } else { Ended::Finished };
        (found, Effort { steps, ended: cause.unwrap_or(ended) })
    }
}

/// From now on Ctrl-C stops the search, not the process. Pressed again later, it stops the process.
fn catch_interrupt() {
    static CAUGHT: Once = Once::new();
    CAUGHT.call_once(|| {
        // Where no handler can be set, Ctrl-C keeps its usual meaning.
        let _ = ctrlc::set_handler(|| {
            // Supervisors such as timeout(1) signal the process and then its group: that is one press.
            if INTERRUPTED.get_or_init(Instant::now).elapsed() > Duration::from_secs(1) {
                process::exit(130);
            }
        });
    });
}

#[cfg(test)]
mod tests {
    use crate::{Demand, Network, Problem, Stretch};

    use super::*;
    use crate::host::run::Memory;

    const HOUR: Duration = Duration::from_secs(3600);

    fn hours(limit: u32) -> Allowance {
        BudgetArgs { time_limit: Some(limit * HOUR), max_steps: None }.allowance(Instant::now())
    }

    #[test]
    fn reserves_add_up_and_leave_the_search_its_share() {
        let both = hours(10).reserving(2 * HOUR, 0.9).reserving(100 * HOUR, 0.5);
        let kept = both.end(false).unwrap() - both.end(true).unwrap();
        assert_eq!((kept.as_secs_f64() / HOUR.as_secs_f64()).round(), 6.0);
    }

    #[test]
    fn a_search_whose_time_is_all_set_aside_goes_on_until_its_first_plan() {
        let rtt: Vec<_> = (0..60 * 60).map(|cell| 20 + cell * cell % 997).collect();
        let network = Network::new(&rtt, &[1; 60]).unwrap();
        let problem = Problem::new(network, Demand::uniform(12)).unwrap();
        let mut memory = Memory::for_problem(&problem, crate::plan::workspace_size).unwrap();
        let (outcome, effort) = hours(1)
            .reserving(HOUR, 1.0)
            .run("", 1, |budget| crate::plan(&problem, Stretch::None, budget, memory.workspace()));
        assert_eq!(effort.ended, Ended::TimeLimit);
        assert!(outcome.unwrap().plan().is_some());
    }
}
