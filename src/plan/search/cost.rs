//! Lowers the cost and raises the bound within the limits now set.
//!
//! The exact search and local search take turns, each twice as long as the last. Local search also
//! mends the mixes that the exact search rounds.

use super::Parts;
use super::planner::formulation::Objective;
use super::planner::improve::{Annealer, Schedule, Status};
use super::planner::prove::{Event, Start, is_tight};
use super::planner::{Budget, bisync};
use crate::Cost;
use crate::budget::Stopped;
use crate::plan::tuning;

pub(super) struct Lowering {
    task: Task,
    proof: Proof,
    /// No turn starts after this step count.
    until: u64,
    /// The steps of the exact search's turn, and the step count at which that began.
    effort: u64,
    began: u64,
    /// The cost before local search's turn, and how many of its last turns have left the gap much as it was.
    before: Cost,
    idle: u32,
}

#[derive(Clone, Copy)]
enum Task {
    Begin,
    /// The exact search begins at once, since the plan and the prices are near the best.
    BeginNear,
    /// Local search before the exact search.
    Open(Method),
    Prove,
    /// Local search from a rounded mix.
    Mend(Method),
    /// Local search's own turn.
    Improve(Method),
}

#[derive(Clone, Copy)]
enum Method {
    Negotiation,
    Annealer,
}

/// Where the exact search stands.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Proof {
    /// It is its turn.
    Running,
    Paused,
    /// It has no room, or none to go on.
    Over,
}

#[bisync]
impl Lowering {
    pub(super) fn new(parts: &Parts<'_>, until: u64) -> Self {
        let effort = parts.effort();
        Self {
            task: Task::Begin,
            proof: Proof::Running,
            until,
            effort,
            began: 0,
            before: 0,
            idle: 0,
        }
    }

    /// The same, for a plan and prices that are near the best if `is_near`.
    pub(super) fn near_best(self, is_near: bool) -> Self {
        Self { task: if is_near { Task::BeginNear } else { self.task }, ..self }
    }

    /// Says whether it is done.
    pub(super) async fn step(
        &mut self,
        parts: &mut Parts<'_>,
        budget: &mut Budget<'_>,
    ) -> Result<bool, Stopped> {
        let method = match self.task {
            Task::Begin => return self.begin(parts, budget).await.map(|()| false),
            Task::BeginNear => return self.start_proof(parts, budget).await.map(|()| false),
            Task::Prove => return self.prove(parts, budget).await,
            Task::Open(method) | Task::Mend(method) | Task::Improve(method) => method,
        };
        let status = match method {
            Method::Negotiation => parts.negotiate(budget).await?,
            Method::Annealer => parts.anneal(budget).await?,
        };
        match (status, self.task) {
            (Status::Working, _) => Ok(false),
            (Status::Kept, Task::Open(Method::Negotiation)) if parts.prefers_negotiation() => {
                self.start_proof(parts, budget).await.map(|()| false)
            }
            (_, Task::Open(Method::Negotiation)) => {
                self.anneal_first(parts, budget).await.map(|()| false)
            }
            (_, Task::Open(_)) => self.start_proof(parts, budget).await.map(|()| false),
            (Status::Ended, Task::Mend(Method::Negotiation)) => self.repair(parts, budget).await,
            (_, Task::Mend(_)) => self.resume(parts, budget).await,
            (_, Task::Improve(Method::Negotiation)) => self.anneal(parts, budget).await,
            _ => Ok(self.end_turn(parts, budget)),
        }
    }

    /// Negotiation goes first, and gives the exact search its first prices. With few files that is all
    /// that it is for, and it is short.
    #[inline(never)] // Its frame must stay off the stack that the exact search runs on.
    async fn begin(
        &mut self,
        parts: &mut Parts<'_>,
        budget: &mut Budget<'_>,
    ) -> Result<(), Stopped> {
        let (context, tools) = &mut parts.split(budget);
        let formulation = context.formulation;
        let has_limits = formulation.has_limits();
        // Tight limits need the master's prices, and thousands of files are too many to try without.
        let leaves_to_sample = has_limits
            && formulation.files >= 2 * tuning::SAMPLE_FILES
            && !formulation.has_many_sites
            && tools.prover.is_some();
        if formulation.has_many_files && has_limits {
            // The plan may have been found with no regard to demand.
            context.take_up_incumbent().await;
            tools.builder.polish(context, tuning::BLIND_EXCHANGES).await?;
        } else {
            parts.fill_spare_slots(budget).await?;
        }
        let (fewest, effort) = tuning::DEAR_SWEEPS;
        let most = parts.sweeps(effort).clamp(fewest, tuning::FIRST_SWEEPS);
        let (sweeps, quench, borrows) = match parts.prefers_negotiation() {
            true => (most, tuning::FIRST_QUENCH_SWEEPS, has_limits),
            false => (tuning::PRICING_SWEEPS, 0, false),
        };
        let schedule = Schedule { sweeps, quench, is_impatient: true, borrows, kicks: false };
        if leaves_to_sample || parts.is_proven() || !parts.start_negotiation(schedule) {
            return self.anneal_first(parts, budget).await;
        }
        parts.split(budget).0.take_up_incumbent().await;
        self.task = Task::Open(Method::Negotiation);
        Ok(())
    }

    /// On many sites the exact search is slow to give a good plan.
    async fn anneal_first(
        &mut self,
        parts: &mut Parts<'_>,
        budget: &mut Budget<'_>,
    ) -> Result<(), Stopped> {
        let (context, tools) = &mut parts.split(budget);
        match &mut tools.annealer {
            Some(annealer) if context.formulation.has_many_sites => {
                self.task = Task::Open(Method::Annealer);
                let most =
                    tuning::FIRST_ANNEALING_TRIES * Annealer::quick_effort(context.formulation);
                let effort = match is_tight(context.formulation) {
                    true => self.effort,
                    false => (self.effort / tuning::FIRST_ANNEALING_PARTS).min(most),
                };
                annealer.start_annealing(context, effort).await
            }
            _ => self.start_proof(parts, budget).await,
        }
    }

    async fn start_proof(
        &mut self,
        parts: &mut Parts<'_>,
        budget: &mut Budget<'_>,
    ) -> Result<(), Stopped> {
        let (context, tools) = &mut parts.split(budget);
        if let (Some(prover), Some(negotiation)) = (&mut tools.prover, &tools.negotiation) {
            prover.start(context, Start::Cost(negotiation.duals)).await?;
            prover.is_warm = matches!(self.task, Task::BeginNear);
        }
        (self.task, self.began) = (Task::Prove, budget.steps());
        Ok(())
    }

    async fn prove(
        &mut self,
        parts: &mut Parts<'_>,
        budget: &mut Budget<'_>,
    ) -> Result<bool, Stopped> {
        let event = match self.proof {
            Proof::Over => Event::Finished,
            Proof::Running | Proof::Paused => parts.prove(budget).await?,
        };
        let taken = budget.steps() - self.began;
        match event {
            Event::Finished if parts.is_proven() => Ok(true),
            Event::Finished => {
                self.proof = Proof::Over;
                self.resume(parts, budget).await
            }
            Event::Rounded => self.mend(parts, budget).await,
            Event::Resting if taken > self.effort => {
                // It pauses only between rounds, and on a large network those are long.
                (self.proof, self.effort) = (Proof::Paused, taken);
                let (context, tools) = &mut parts.split(budget);
                if let Some(prover) = &mut tools.prover
                    && prover.write_rounding(context).await?
                {
                    return self.mend(parts, budget).await;
                }
                self.resume(parts, budget).await
            }
            Event::Resting | Event::Working => Ok(false),
        }
    }

    async fn mend(
        &mut self,
        parts: &mut Parts<'_>,
        budget: &mut Budget<'_>,
    ) -> Result<bool, Stopped> {
        let schedule = Schedule {
            sweeps: 0,
            quench: tuning::QUENCH_SWEEPS,
            is_impatient: false,
            borrows: true,
            kicks: false,
        };
        let is_near = parts.tools.prover.as_ref().is_some_and(|prover| prover.is_near());
        let negotiates = parts.prefers_negotiation() || is_tight(parts.formulation);
        if negotiates && !is_near && parts.start_negotiation(schedule) {
            self.task = Task::Mend(Method::Negotiation);
            return Ok(false);
        }
        self.repair(parts, budget).await
    }

    async fn repair(
        &mut self,
        parts: &mut Parts<'_>,
        budget: &mut Budget<'_>,
    ) -> Result<bool, Stopped> {
        let (context, tools) = &mut parts.split(budget);
        let (Some(annealer), Some(prover)) = (&mut tools.annealer, &tools.prover) else {
            return self.resume(parts, budget).await;
        };
        let penalty = (tuning::MEND_PENALTY * prover.mean_price()) as i64 + 1;
        let effort = tuning::MEND_TRIES * Annealer::quick_effort(context.formulation);
        annealer.start_repair(context, Objective::Cost, penalty, effort).await?;
        self.task = Task::Mend(Method::Annealer);
        Ok(false)
    }

    /// Goes back to the exact search, or if that has had its turn, on to local search's.
    async fn resume(
        &mut self,
        parts: &mut Parts<'_>,
        budget: &mut Budget<'_>,
    ) -> Result<bool, Stopped> {
        self.task = Task::Prove;
        if self.proof == Proof::Running {
            return Ok(false);
        }
        self.before = parts.cost();
        let sweeps = parts.sweeps(self.local_effort(parts));
        let schedule =
            Schedule { sweeps, quench: sweeps, is_impatient: false, borrows: true, kicks: true };
        let is_worthwhile = sweeps >= tuning::FIRST_SWEEPS && !parts.is_proven();
        if is_worthwhile
            && (parts.prefers_negotiation() || self.proof == Proof::Over)
            && parts.start_negotiation(schedule)
        {
            parts.split(budget).0.take_up_incumbent().await;
            self.task = Task::Improve(Method::Negotiation);
            return Ok(false);
        }
        self.anneal(parts, budget).await
    }

    async fn anneal(
        &mut self,
        parts: &mut Parts<'_>,
        budget: &mut Budget<'_>,
    ) -> Result<bool, Stopped> {
        let (effort, is_proven) = (self.local_effort(parts), parts.is_proven());
        let (context, tools) = &mut parts.split(budget);
        match &mut tools.annealer {
            Some(annealer) if !is_proven => {
                annealer.start_annealing(context, effort).await?;
                self.task = Task::Improve(Method::Annealer);
                Ok(false)
            }
            _ => Ok(self.end_turn(parts, budget)),
        }
    }

    /// With few sites, or a narrow gap, local search has little to add to the exact search's own plans.
    fn local_effort(&self, parts: &Parts<'_>) -> u64 {
        if self.proof == Proof::Over {
            return self.effort.min(tuning::LONGEST_BLIND_TURN * parts.effort());
        }
        let (whole, most) = tuning::LOCAL_SHARE_SITES;
        let mut sites = most.min(parts.formulation.sites as u64);
        if parts.cost().saturating_sub(parts.bound) < parts.bound / tuning::NARROW_GAP_PARTS {
            sites /= tuning::NARROW_GAP_DISCOUNT;
        }
        if is_tight(parts.formulation) {
            sites /= tuning::TIGHT_DISCOUNT;
        }
        (self.effort >> self.idle.min(tuning::MAX_HALVINGS)) / (whole * whole) * sites * sites
    }

    /// Says whether there are no more turns.
    fn end_turn(&mut self, parts: &Parts<'_>, budget: &Budget<'_>) -> bool {
        let (gap, (of_gap, of_cost)) =
            (self.before.saturating_sub(parts.bound), tuning::HELP_PARTS);
        let helped = self.before - parts.cost() > (gap / of_gap).min(self.before / of_cost);
        self.idle = if helped { 0 } else { (self.idle + 1).min(tuning::MAX_IDLE_TURNS) };
        (self.task, self.effort, self.began) =
            (Task::Prove, self.effort.saturating_mul(2), budget.steps());
        if self.proof == Proof::Paused {
            self.proof = Proof::Running;
        }
        parts.is_proven()
            || budget.steps() >= self.until
            || self.proof == Proof::Over && self.idle == tuning::MAX_IDLE_TURNS
    }
}
