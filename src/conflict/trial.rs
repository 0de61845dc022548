//! Plans variants of the problem, each on a share of the budget.

use super::causes::{COPIES, Causes, MAX_MOVES, STRETCH, ZONES};
use super::reason::Reason;
use super::remedies::Remedy;
use crate::plan::{Outcome, feasible, plan};
use crate::workspace::Size;
use crate::{Budget, Error, MAX_RTT, Micros, NO_LIMIT, Problem, Ratio, Rule, Stretch, Workspace};

/// The fewest steps that a variant is allowed in the first round: a millisecond or two.
const LEAST_EFFORT: u64 = 1 << 20;
/// A task may use the steps of this many variants that each take all they are allowed.
const TASK_SHARE: u64 = 8;
/// Each round allows this many times the steps of the one before.
const GROWTH: u64 = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Verdict {
    /// There is a plan, with this stretch.
    Plan(Ratio),
    Impossible,
    Undecided,
}

impl Verdict {
    pub(super) fn is_plan(self) -> bool {
        matches!(self, Self::Plan(_))
    }
}

/// What a variant is planned for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Goal {
    AnyPlan,
    LeastStretch,
    Reason,
}

/// The tables of one variant.
struct Tables<'w> {
    all: Causes<'w>,
    list: &'w mut [Rule],
    levels: &'w mut [Micros],
    capacity: &'w mut [u32],
}

impl Tables<'_> {
    /// `problem` with only the causes that are `kept`, and with `remedy` applied.
    fn variant<'a>(
        &'a mut self,
        (mut problem, mut stretch): (Problem<'a>, Stretch),
        kept: &dyn Fn(usize) -> bool,
        remedy: Option<Remedy<'_>>,
    ) -> (Problem<'a>, Stretch) {
        let (all, rules) = (self.all, &mut problem.rules);
        // The least stretch has a plan whenever no limits have one.
        if !kept(STRETCH) || stretch == Stretch::Least {
            stretch = Stretch::None;
        }
        rules.max_moves = rules.max_moves.filter(|_| kept(MAX_MOVES));
        rules.zones = rules.zones.filter(|_| kept(ZONES));
        rules.copies = if kept(COPIES) { rules.copies } else { 1 };
        for (site, level) in self.levels.iter_mut().enumerate() {
            let waived = |level| if kept(all.of_level(site)) { level } else { MAX_RTT };
            *level = rules.service_level(site).map_or(NO_LIMIT, waived);
        }
        let mut dropped = None;
        match remedy {
            Some(Remedy::Stretch(ratio)) => stretch = Stretch::AtMost(ratio),
            Some(Remedy::MaxMoves(moves)) => rules.max_moves = Some(moves),
            Some(Remedy::Zones) => rules.zones = None,
            Some(Remedy::Copies(copies)) => rules.copies = copies,
            Some(Remedy::MaxLatency { site, level }) => self.levels[usize::from(site)] = level,
            Some(Remedy::Rule(rule)) => dropped = Some(all.of_rule(rule)),
            Some(Remedy::Slots(extra)) => {
                for (site, slots) in self.capacity.iter_mut().enumerate() {
                    *slots = problem.network.capacity(site) + extra[site];
                }
                problem.network = problem.network.with_capacity(self.capacity);
            }
            None => {}
        }
        let mut length = 0;
        for (rule, &entry) in rules.list.iter().enumerate() {
            if kept(all.of_rule(rule)) && dropped != Some(all.of_rule(rule)) {
                self.list[length] = entry;
                length += 1;
            }
        }
        rules.list = &self.list[..length];
        rules.max_latency = rules.max_latency.and(Some(self.levels));
        (problem, stretch)
    }
}

pub(super) struct Trial<'a, 'b, 'w> {
    pub(super) problem: &'a Problem<'a>,
    pub(super) stretch: Stretch,
    /// Why the last set of causes that was proven to conflict does so.
    pub(super) reason: Reason<'w>,
    tables: Tables<'w>,
    workspace: Workspace<'w>,
    budget: &'a mut Budget<'b>,
    /// The steps that one variant is allowed in this round.
    effort: u64,
    /// The budget's count of steps at which the task in hand must stop.
    task_end: u64,
    /// Something in this round was left undone for want of steps.
    cut_short: bool,
}

impl<'a, 'b, 'w> Trial<'a, 'b, 'w> {
    pub(super) const fn size(sites: usize, rules: usize) -> Size {
        Reason::size(sites).and::<Rule>(rules).and::<Micros>(sites).and::<u32>(sites)
    }

    /// What is left of `workspace` goes to the planner.
    pub(super) fn new(
        problem: &'a Problem<'a>,
        stretch: Stretch,
        all: Causes<'w>,
        budget: &'a mut Budget<'b>,
        mut workspace: Workspace<'w>,
    ) -> Result<Self, Error> {
        let list = workspace.take(problem.rules.list.len())?;
        let (levels, capacity) = (workspace.take(all.sites)?, workspace.take(all.sites)?);
        let tables = Tables { all, list, levels, capacity };
        Ok(Self {
            problem,
            stretch,
            reason: Reason::new(all.sites, &mut workspace)?,
            tables,
            workspace,
            budget,
            effort: 0,
            task_end: 0,
            cut_short: false,
        })
    }

    /// Whether the whole problem is proven to have no plan. What that takes sets the first effort.
    pub(super) fn is_impossible(&mut self) -> Result<bool, Error> {
        let start = self.budget.steps();
        let outcome = feasible(self.problem, self.stretch, self.budget, self.workspace.scratch())?;
        let cells = (self.problem.sites() * self.problem.files()) as u64;
        self.effort =
            (self.budget.steps() - start).max(16 * cells).saturating_mul(2).max(LEAST_EFFORT);
        let Outcome::Impossible(witness) = outcome else { return Ok(false) };
        self.reason.keep(witness);
        Ok(true)
    }

    /// Starts another round, if more steps could settle more and the budget has them.
    pub(super) fn next_round(&mut self) -> bool {
        self.effort = self.effort.saturating_mul(GROWTH);
        core::mem::take(&mut self.cut_short) && !self.budget.is_spent()
    }

    /// Starts a task: a series of variants that share one allowance of steps. Once that is used up,
    /// the calls below give no answer.
    pub(super) fn begin_task(&mut self) {
        self.task_end = self.budget.steps().saturating_add(self.effort.saturating_mul(TASK_SHARE));
    }

    /// Plans with only the causes that are `members`, and keeps the reason if they conflict.
    pub(super) fn judge(&mut self, members: &[bool]) -> Option<Verdict> {
        self.run(&|cause| members[cause], None, Goal::Reason)
    }

    /// Whether a plan is found with only the causes that are `kept`.
    pub(super) fn has_plan(&mut self, kept: &dyn Fn(usize) -> bool) -> Option<bool> {
        self.run(kept, None, Goal::AnyPlan).map(Verdict::is_plan)
    }

    /// Whether the whole problem is found to have a plan with `remedy`.
    pub(super) fn is_cured_by(&mut self, remedy: Remedy<'_>) -> Option<bool> {
        self.run(&|_| true, Some(remedy), Goal::AnyPlan).map(Verdict::is_plan)
    }

    /// Plans the whole problem for the least stretch.
    pub(super) fn least_stretch(&mut self) -> Option<Verdict> {
        self.run(&|_| true, None, Goal::LeastStretch)
    }

    fn run(
        &mut self,
        kept: &dyn Fn(usize) -> bool,
        remedy: Option<Remedy<'_>>,
        goal: Goal,
    ) -> Option<Verdict> {
        self.budget.spend(self.tables.all.numbers().len()).ok()?;
        if self.budget.steps() >= self.task_end {
            self.cut_short = true;
            return None;
        }
        let (problem, stretch) = self.tables.variant((*self.problem, self.stretch), kept, remedy);

        let workspace = self.workspace.scratch();
        let (outcome, is_spent) = self.budget.share(self.effort, |share| {
            let outcome = if goal == Goal::LeastStretch {
                plan(&problem, Stretch::Least, share, workspace)
            } else {
                feasible(&problem, stretch, share, workspace)
            };
            (outcome, share.is_spent())
        });
        let (verdict, settled) = match outcome {
            Ok(Outcome::Plan(it)) => {
                (Verdict::Plan(it.stretch), goal != Goal::LeastStretch || it.stretch_proven())
            }
            Ok(Outcome::Impossible(witness)) => {
                if goal == Goal::Reason {
                    self.reason.keep(witness);
                }
                (Verdict::Impossible, true)
            }
            _ => (Verdict::Undecided, false),
        };
        self.cut_short |= !settled && is_spent;
        Some(verdict)
    }
}
