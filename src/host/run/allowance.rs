//! The budget of a search, which heeds the clock, a count of steps and the user.

use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use serde::Serialize;

use crate::{Budget, Progress, Ratio, Weight};

const DEFAULT_TIME_LIMIT: Duration = Duration::from_secs(10);

/// A front's part in a search: it may show the progress, and it may interrupt.
pub trait Watcher: Sync {
    /// What to ask, all through `task`, whether the user has interrupted it. The task's costs are over
    /// a total demand of `weight`.
    fn watch<'a>(&'a self, task: &'a str, weight: Weight) -> Watch<'a>;
}

pub type Watch<'a> = Box<dyn FnMut(Instant, &Progress) -> bool + 'a>;

/// A flag that another thread sets.
impl Watcher for AtomicBool {
    fn watch<'a>(&'a self, _: &'a str, _: Weight) -> Watch<'a> {
        Box::new(|_, _| self.load(Ordering::Relaxed))
    }
}

/// The time and the steps that a search may use.
#[derive(Clone, Copy)]
pub struct Allowance<'w> {
    watcher: &'w dyn Watcher,
    deadline: Option<Instant>,
    /// The time before the deadline that is kept for the work on a plan.
    reserve: Duration,
    steps: u64,
    /// A search ends once it has proven its plan to be so near the best.
    pub gap: Option<Ratio>,
    /// For a search of many files. Without a number, there is one for each core.
    pub threads: Option<NonZeroUsize>,
    /// Says when a search that may end early has found enough.
    is_enough: Option<Enough<'w>>,
}

pub type Enough<'w> = &'w (dyn Fn(&Progress) -> bool + Sync);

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
    /// It had tried all that its workspace has room for.
    Memory,
    /// Its plan is proven to be within the gap that was asked for.
    Gap,
}

impl<'w> Allowance<'w> {
    /// All that a call which began at `start` may use. A count of steps lifts the default time limit.
    pub fn new(
        start: Instant,
        time_limit: Option<Duration>,
        max_steps: Option<u64>,
        watcher: &'w dyn Watcher,
    ) -> Self {
        let limit = time_limit.or(max_steps.is_none().then_some(DEFAULT_TIME_LIMIT));
        let deadline = limit.and_then(|limit| start.checked_add(limit));
        let steps = max_steps.unwrap_or(u64::MAX);
        Self {
            watcher,
            deadline,
            reserve: Duration::ZERO,
            steps,
            gap: None,
            threads: None,
            is_enough: None,
        }
    }

    pub fn with_gap(self, gap: Option<Ratio>) -> Self {
        Self { gap, ..self }
    }

    pub fn with_threads(self, threads: Option<NonZeroUsize>) -> Self {
        Self { threads, ..self }
    }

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

    /// What is left for another search, if the one that made `effort` had nothing more to try.
    pub fn left_by(self, effort: Effort) -> Option<Self> {
        let is_spent = effort.ended != Ended::Finished || self.is_enough.is_some();
        (!is_spent).then_some(Self { steps: self.steps.saturating_sub(effort.steps), ..self })
    }

    /// For a search that the report can do without. It stops once it `is_enough`, and leaves the time
    /// set aside even if it has no plan.
    pub fn until(self, is_enough: Enough<'w>) -> Self {
        Self {
            deadline: self.end(true),
            reserve: Duration::ZERO,
            is_enough: Some(is_enough),
            ..self
        }
    }

    /// When a search must stop. Without a plan there is next to nothing to report, so it goes on.
    pub fn end(self, has_plan: bool) -> Option<Instant> {
        self.deadline.map(|deadline| if has_plan { deadline - self.reserve } else { deadline })
    }

    /// Whether there is `time` before the deadline.
    pub fn has(self, time: Duration) -> bool {
        self.deadline.is_none() || time <= self.left()
    }

    /// The time until the deadline, or 0 if there is none.
    fn left(self) -> Duration {
        self.deadline.map_or(Duration::ZERO, |end| end.saturating_duration_since(Instant::now()))
    }

    /// Runs `search` within this allowance. `task` and `weight` are for the [`Watcher`].
    pub fn run<T>(
        self,
        task: &str,
        weight: Weight,
        search: impl FnOnce(&mut Budget<'_>) -> T,
    ) -> (T, Effort) {
        let mut is_interrupted = self.watcher.watch(task, weight);
        let mut cause = None;
        let mut stop = |progress: &Progress| {
            let now = Instant::now();
            if is_interrupted(now, progress) {
                cause = Some(Ended::Interrupted);
            } else if self.end(progress.cost.is_some()).is_some_and(|end| now >= end) {
                cause = Some(Ended::TimeLimit);
            } else if self.is_enough.is_some_and(|is_enough| is_enough(progress)) {
                cause = Some(Ended::Finished);
            }
            cause.is_some()
        };
        let mut budget = Budget::max_steps(self.steps).with_stop(&mut stop);
        if let Some(gap) = self.gap {
            budget = budget.with_gap(gap);
        }
        let found = search(&mut budget);
        let (steps, ended) = (budget.steps(), budget.ended());
        let ended = match ended {
            crate::Ended::Steps => Ended::MaxSteps,
            crate::Ended::Memory => Ended::Memory,
            crate::Ended::Gap => Ended::Gap,
            _ => cause.unwrap_or(Ended::Finished),
        };
        (found, Effort { steps, ended })
    }
}

#[cfg(test)]
mod tests {
    use crate::{Demand, Network, Problem, Stretch};

    use super::*;
    use crate::host::run::Memory;

    const HOUR: Duration = Duration::from_secs(3600);

    fn hours(limit: u32) -> Allowance<'static> {
        static UNWATCHED: AtomicBool = AtomicBool::new(false);
        Allowance::new(Instant::now(), Some(limit * HOUR), None, &UNWATCHED)
    }

    #[test]
    fn reserves_add_up_and_leave_the_search_its_share() {
        let both = hours(10).reserving(2 * HOUR, 0.9).reserving(100 * HOUR, 0.5);
        let kept = both.end(false).unwrap() - both.end(true).unwrap();
        assert_eq!((kept.as_secs_f64() / HOUR.as_secs_f64()).round(), 6.0);
    }

    #[test]
    fn a_search_goes_on_until_its_first_plan_and_says_what_ended_it() {
        let rtt: Vec<_> = (0..60 * 60).map(|cell| 20 + cell * cell % 997).collect();
        let network = Network::new(&rtt, &[1; 60]).unwrap();
        let problem = Problem::new(network, Demand::uniform(12)).unwrap();
        let mut memory = Memory::for_problem(&problem, crate::plan::workspace_size).unwrap();
        let (outcome, effort) = hours(1)
            .reserving(HOUR, 1.0)
            .run("", 1, |budget| crate::plan(&problem, Stretch::None, budget, memory.workspace()));
        assert_eq!(effort.ended, Ended::TimeLimit);
        assert!(outcome.unwrap().plan().is_some());

        let mut least = Memory::for_problem(&problem, crate::plan::min_workspace_size).unwrap();
        let (_, effort) =
            hours(1).run("", 1, |it| crate::plan(&problem, Stretch::None, it, least.workspace()));
        assert_eq!(effort.ended, Ended::Memory);
    }
}
