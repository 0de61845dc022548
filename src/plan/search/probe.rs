//! Asks whether any placement keeps the limits now set: of local search first, then of the exact search.

use super::Parts;
use super::planner::formulation::Objective;
use super::planner::improve::{Annealer, Schedule, Status};
use super::planner::incumbent::Cutoff;
use super::planner::prove::{Event, Start};
use super::planner::{Budget, bisync};
use crate::budget::Stopped;
use crate::plan::tuning;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Answer {
    /// Local search has found one, and it is now the best plan.
    Found,
    /// The exact search has.
    Solved,
    Refuted,
    /// More effort may tell.
    Unknown,
    /// The workspace is too small to tell.
    Unknowable,
}

/// What a probe may use. Efforts are in steps, and with none that search is left out.
#[derive(Clone, Copy)]
pub(super) struct Means {
    pub(super) negotiates: bool,
    pub(super) local: u64,
    pub(super) exact: u64,
}

pub(super) struct Probe {
    means: Means,
    task: Task,
    /// The step count at which the exact search gives up.
    until: u64,
}

#[derive(Clone, Copy)]
enum Task {
    Begin,
    Negotiate,
    Repair,
    Prove,
    /// Repair the exact search's rounded mix, and go back to it.
    Mend,
    /// The same, once its time is up.
    MendLast,
}

#[bisync]
impl Probe {
    pub(super) const fn new(means: Means) -> Self {
        Self { means, task: Task::Begin, until: 0 }
    }

    pub(super) async fn step(
        &mut self,
        parts: &mut Parts<'_>,
        budget: &mut Budget<'_>,
    ) -> Result<Option<Answer>, Stopped> {
        let status = match self.task {
            Task::Begin => return self.begin(parts, budget).await,
            Task::Prove => return self.prove(parts, budget).await,
            Task::Negotiate => parts.negotiate(budget).await?,
            Task::Repair | Task::Mend | Task::MendLast => parts.anneal(budget).await?,
        };
        Ok(match (status, self.task) {
            (Status::Working, _) => None,
            (Status::Kept, Task::Mend | Task::MendLast) => Some(Answer::Solved),
            (Status::Kept, _) => Some(Answer::Found),
            (Status::Ended, Task::Negotiate) => self.start_repair(parts, budget).await?,
            (Status::Ended, Task::Repair) => self.start_proof(parts, budget).await?,
            (Status::Ended, Task::MendLast) => Some(Answer::Unknown),
            (Status::Ended, _) => {
                self.task = Task::Prove;
                None
            }
        })
    }

    async fn begin(
        &mut self,
        parts: &mut Parts<'_>,
        budget: &mut Budget<'_>,
    ) -> Result<Option<Answer>, Stopped> {
        parts.split(budget).0.take_up_incumbent().await;
        parts.incumbent.cutoff = Cutoff::Any;
        let sweeps = parts.sweeps(self.means.local);
        let (least, most) = tuning::PROBE_SWEEPS;
        // On many sites a first try must be cheap, and above all one that fails.
        let is_hurried = sweeps <= least && parts.formulation.has_many_sites;
        let schedule = Schedule {
            sweeps: sweeps.clamp(least, most),
            quench: sweeps.clamp(tuning::QUENCH_SWEEPS, tuning::PROBE_QUENCH_SWEEPS),
            is_impatient: is_hurried,
            borrows: !is_hurried,
            kicks: !is_hurried,
        };
        if self.means.negotiates && self.means.local > 0 && parts.start_negotiation(schedule) {
            self.task = Task::Negotiate;
            return Ok(None);
        }
        self.start_repair(parts, budget).await
    }

    async fn start_repair(
        &mut self,
        parts: &mut Parts<'_>,
        budget: &mut Budget<'_>,
    ) -> Result<Option<Answer>, Stopped> {
        let (context, tools) = &mut parts.split(budget);
        match &mut tools.annealer {
            Some(annealer) if self.means.local > 0 => {
                annealer.start_repair(context, Objective::Feasibility, 1, self.means.local).await?;
                self.task = Task::Repair;
                Ok(None)
            }
            _ => self.start_proof(parts, budget).await,
        }
    }

    async fn start_proof(
        &mut self,
        parts: &mut Parts<'_>,
        budget: &mut Budget<'_>,
    ) -> Result<Option<Answer>, Stopped> {
        if self.means.exact == 0 {
            return Ok(Some(Answer::Unknown));
        }
        (self.task, self.until) = (Task::Prove, budget.steps().saturating_add(self.means.exact));
        let (context, tools) = &mut parts.split(budget);
        let Some(prover) = &mut tools.prover else { return Ok(Some(Answer::Unknowable)) };
        prover.start(context, Start::Feasibility(tools.annealer.as_deref())).await?;
        Ok(None)
    }

    async fn prove(
        &mut self,
        parts: &mut Parts<'_>,
        budget: &mut Budget<'_>,
    ) -> Result<Option<Answer>, Stopped> {
        let (context, tools) = &mut parts.split(budget);
        let Some(prover) = &mut tools.prover else { return Ok(Some(Answer::Unknowable)) };
        let event = prover.step(context).await?;
        let is_late = event == Event::Resting && context.budget.steps() > self.until;
        if context.incumbent.cutoff != Cutoff::Any {
            return Ok(Some(Answer::Solved));
        } else if event == Event::Finished {
            return Ok(Some(if prover.is_proven() { Answer::Refuted } else { Answer::Unknowable }));
        }
        if let Some(annealer) = &mut tools.annealer
            && (event == Event::Rounded || is_late && prover.write_rounding(context).await?)
        {
            let effort = tuning::MEND_TRIES * Annealer::quick_effort(context.formulation);
            annealer.start_repair(context, Objective::Feasibility, 1, effort).await?;
            self.task = if is_late { Task::MendLast } else { Task::Mend };
            return Ok(None);
        }
        Ok(is_late.then_some(Answer::Unknown))
    }
}
