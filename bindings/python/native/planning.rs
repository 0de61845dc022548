//! A search that is taken a slice at a time.

use std::mem::MaybeUninit;
use std::sync::{Mutex, MutexGuard, PoisonError};

use geoplace::plan::{resume, store};
use geoplace::{Cost, Ended, Ratio};
use geoplace_host::failure::Failure;
use geoplace_host::read::Input;
use geoplace_host::report::{Baselines, Found, Report, Search, Subject};
use geoplace_host::run::{self, Effort, Memory, Pool};
use geoplace_host::task::stretch::Limits;
use pyo3::prelude::*;
use self_cell::{MutBorrow, self_cell};

use crate::answer::Answer;
use crate::arguments::{self, Problem};
use crate::tasks::{detached, limits};

/// All that a search borrows.
struct Given {
    input: Input,
    limits: Limits,
    last: Option<LastPlan>,
    memory: MutBorrow<Memory>,
}

/// A plan to start from. Its slot prices are there in the form of either planner.
struct LastPlan {
    placement: Vec<u8>,
    costs: Vec<Cost>,
    prices: Vec<f64>,
}

impl LastPlan {
    fn new(placement: &[u8], prices: Vec<f64>) -> Self {
        let costs = prices.iter().map(|&price| price as Cost).collect();
        Self { placement: placement.into(), costs, prices }
    }
}

enum Planner<'a> {
    Plain(resume::Planning<'a>),
    Store(store::resume::Planning<'a>),
}

self_cell!(
    struct Paused {
        owner: Given,
        #[not_covariant]
        dependent: Planner,
    }
);

fn subject(input: &Input, limits: Limits) -> Result<Subject<'_>, Failure> {
    Subject::new(input)?.with_leeway(limits.leeway)
}

impl Given {
    fn begin(&self, max_steps: u64) -> Result<Planner<'_>, Failure> {
        let subject = subject(&self.input, self.limits)?;
        let whole = subject.whole()?;
        let memory: &mut [MaybeUninit<u8>] = self.memory.borrow_mut().bytes();
        let stretch = self.limits.stretch;
        if !subject.is_plain {
            let planning = store::resume::Planning::begin(&whole, stretch, max_steps, memory)?;
            return Ok(Planner::Store(match &self.last {
                Some(last) => {
                    planning.with_last_placement(&last.placement)?.with_last_prices(&last.prices)?
                }
                None => planning,
            }));
        }
        let mut options = resume::Options::default();
        (options.stretch, options.max_steps) = (stretch, max_steps);
        if let Some(LastPlan { placement, costs, .. }) = &self.last {
            (options.last_placement, options.last_prices) =
                (Some(&placement[..]), Some(&costs[..]));
        }
        Ok(Planner::Plain(resume::Planning::begin(whole.problem(), &options, memory)?))
    }
}

impl Planner<'_> {
    fn with_gap(self, gap: Option<Ratio>) -> Self {
        match (self, gap) {
            (Self::Plain(planning), Some(gap)) => Self::Plain(planning.with_gap(gap)),
            (Self::Store(planning), Some(gap)) => Self::Store(planning.with_gap(gap)),
            (planner, None) => planner,
        }
    }

    fn step(&mut self, steps: u64) -> Result<Option<Ended>, Failure> {
        Ok(match self {
            Self::Plain(planning) => planning.step(steps)?,
            Self::Store(planning) => planning.step(steps)?,
        })
    }

    fn steps(&self) -> u64 {
        match self {
            Self::Plain(planning) => planning.steps(),
            Self::Store(planning) => planning.steps(),
        }
    }

    fn objective(&self) -> Option<(u128, u128)> {
        match self {
            Self::Plain(it) => {
                it.outcome().plan().map(|plan| (plan.cost.into(), plan.bound.into()))
            }
            Self::Store(it) => it.objective(),
        }
    }
}

#[pyclass(frozen)]
pub struct Planning(Mutex<Paused>);

/// The best objective so far, and its bound.
type Standing = (u128, u128);

impl Planning {
    fn paused(&self) -> MutexGuard<'_, Paused> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The best plan so far, as a start for `subject`.
    fn start_for(&self, subject: Subject<'_>) -> Result<Option<LastPlan>, Failure> {
        self.paused().with_dependent_mut(|Given { input: own, .. }, planner| {
            let input = subject.input;
            if !(own.sites.iter().eq(input.sites.iter()) && own.files.iter().eq(input.files.iter()))
            {
                return Err(Failure::new("last: it has other sites or files than this problem"));
            }
            Ok(match planner {
                Planner::Plain(planning) => planning.outcome().plan().map(|plan| {
                    LastPlan::new(
                        plan.placement,
                        plan.slot_prices.iter().map(|&it| it as f64).collect(),
                    )
                }),
                Planner::Store(planning) => planning
                    .outcome()
                    .plan()
                    .map(|it| LastPlan::new(it.placement, it.slot_prices.into())),
            })
        })
    }
}

#[pymethods]
impl Planning {
    #[new]
    fn new(
        py: Python<'_>,
        problem: Problem<'_>,
        stretch: Option<&str>,
        max_steps: u64,
        gap: Option<String>,
        last: Option<&Self>,
    ) -> PyResult<Self> {
        let (problem, limits) = (problem.options()?, stretch.map(limits).transpose()?);
        let gap = arguments::gap(gap)?;
        detached(py, || {
            let input = problem.load()?;
            let limits = limits.unwrap_or(input.default_stretch().into());
            let subject = subject(&input, limits)?;
            subject.check_whole("Planning")?;
            let last = last.map(|last| last.start_for(subject)).transpose()?.flatten();
            let size = match subject.is_plain {
                true => resume::workspace_size,
                false => store::resume::workspace_size,
            };
            let memory = MutBorrow::new(Memory::for_problem(subject.whole()?.problem(), size)?);
            let given = Given { input, limits, last, memory };
            let paused =
                Paused::try_new(given, |given| given.begin(max_steps).map(|it| it.with_gap(gap)));
            Ok(Self(Mutex::new(paused?)))
        })
    }

    /// Says whether there is more to do, and gives the steps and the objective with its bound.
    fn step(&self, py: Python<'_>, steps: u64) -> PyResult<(bool, u64, Option<Standing>)> {
        detached(py, || {
            self.paused().with_dependent_mut(|_, planner| {
                Ok((planner.step(steps)?.is_none(), planner.steps(), planner.objective()))
            })
        })
    }

    /// The report on the best plan so far.
    fn report(&self, py: Python<'_>, routes: bool) -> PyResult<Answer> {
        detached(py, || {
            self.paused().with_dependent_mut(|given, planner| {
                let ended = match planner.step(0)? {
                    Some(Ended::Finished) => run::Ended::Finished,
                    Some(Ended::Memory) => run::Ended::Memory,
                    Some(Ended::Gap) => run::Ended::Gap,
                    _ => run::Ended::MaxSteps,
                };
                let (effort, Limits { stretch, leeway }) =
                    (Effort { steps: planner.steps(), ended }, given.limits);
                let subject = subject(&given.input, given.limits)?;
                let found = match planner {
                    Planner::Plain(it) => Found::of_plain(subject, stretch, it.outcome())?,
                    Planner::Store(it) => Found::of_store(subject, it.outcome())?,
                };
                let search = Search { stretch, leeway, coded: false, effort };
                let baselines = Baselines::new(subject, &[], &Pool::default())?;
                let report = Report::of_search(subject, search, found, baselines, None)?;
                Answer::new(&report, routes)
            })
        })
    }
}
