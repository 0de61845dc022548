//! Plans variants of the problem, each on a share of the budget.

use super::causes::Cause;
use super::remedy::Remedy;
use super::variant::{Tables, Variant};
use crate::{Budget, Error, Ratio, Store, Stretch, Workspace};

/// The fewest steps that a variant is allowed in the first round: a millisecond or two.
const LEAST_EFFORT: u64 = 1 << 20;
/// A task may use the steps of this many variants that each take all they are allowed.
const TASK_SHARE: u64 = 8;
/// Each round allows this many times the steps of the one before.
const GROWTH: u64 = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Verdict {
    Plan,
    Impossible,
    Undecided,
}

/// The figures of a plan. They stand apart from the verdict, of which the stack holds many copies.
#[derive(Clone, Copy, Debug)]
pub(super) struct Found {
    pub(super) stretch: Ratio,
    pub(super) bill: u128,
    pub(super) moved: u128,
    /// More steps would bring it no nearer to its goal.
    pub(super) is_final: bool,
}

impl Verdict {
    pub(super) fn is_plan(self) -> bool {
        self == Self::Plan
    }
}

/// What a variant is planned for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Goal {
    AnyPlan,
    LeastStretch,
    LeastBill,
    /// Any plan, or else a witness that the planner is to keep.
    Reason,
}

/// The plain planner or a store's. A program carries only the one that it asks about.
pub(super) trait Planner {
    /// It sets `found` if there is a plan.
    fn run(
        &mut self,
        variant: Variant<'_, '_>,
        goal: Goal,
        found: &mut Found,
        budget: &mut Budget<'_>,
        workspace: Workspace<'_>,
    ) -> Result<Verdict, Error>;
}

pub(super) struct Trial<'a, 'b, 'w> {
    pub(super) store: &'a Store<'a>,
    pub(super) stretch: Stretch,
    /// The last plan of any variant.
    pub(super) found: Found,
    /// It keeps why the last set of causes that was proven to conflict does so.
    planner: &'a mut dyn Planner,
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
    /// All of `workspace` goes to the planner.
    pub(super) fn new(
        (store, stretch): (&'a Store<'a>, Stretch),
        planner: &'a mut dyn Planner,
        tables: Tables<'w>,
        budget: &'a mut Budget<'b>,
        workspace: Workspace<'w>,
    ) -> Self {
        let (effort, task_end, cut_short) = (0, 0, false);
        let found = Found { stretch: Ratio::ONE, bill: 0, moved: 0, is_final: false };
        Self {
            store,
            stretch,
            found,
            planner,
            tables,
            workspace,
            budget,
            effort,
            task_end,
            cut_short,
        }
    }

    /// Whether the whole problem is proven to have no plan. What that takes sets the first effort.
    pub(super) fn is_impossible(&mut self) -> Result<bool, Error> {
        let (start, whole) = (self.budget.steps(), (self.store, self.stretch));
        let variant = Variant { whole, kept: &|_| true, remedy: None, tables: &mut self.tables };
        let workspace = self.workspace.scratch();
        let verdict =
            self.planner.run(variant, Goal::Reason, &mut self.found, self.budget, workspace)?;
        let cells = (self.store.sites() * self.store.files()) as u64;
        self.effort =
            (self.budget.steps() - start).max(16 * cells).saturating_mul(2).max(LEAST_EFFORT);
        Ok(verdict == Verdict::Impossible)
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
        self.run(&|_| true, Some(&remedy), Goal::AnyPlan).map(Verdict::is_plan)
    }

    /// The least stretch that the whole problem is found to have a plan with.
    pub(super) fn least_stretch(&mut self) -> Option<Ratio> {
        self.run(&|_| true, None, Goal::LeastStretch)?.is_plan().then_some(self.found.stretch)
    }

    /// The same for the bill.
    pub(super) fn least_bill(&mut self) -> Option<u128> {
        let cap = self.tables.all.number(Cause::MaxBill);
        self.run(&|cause| cause != cap, None, Goal::LeastBill)?.is_plan().then_some(self.found.bill)
    }

    fn run(
        &mut self,
        kept: &dyn Fn(usize) -> bool,
        remedy: Option<&Remedy<'_>>,
        goal: Goal,
    ) -> Option<Verdict> {
        self.budget.spend(self.tables.steps()).ok()?;
        if self.budget.steps() >= self.task_end {
            self.cut_short = true;
            return None;
        }
        let variant =
            Variant { whole: (self.store, self.stretch), kept, remedy, tables: &mut self.tables };
        let workspace = self.workspace.scratch();
        let (verdict, is_spent) = self.budget.share(self.effort, |share| {
            let verdict = self.planner.run(variant, goal, &mut self.found, share, workspace);
            (verdict.unwrap_or(Verdict::Undecided), share.is_spent())
        });
        let is_settled = verdict == Verdict::Impossible || verdict.is_plan() && self.found.is_final;
        self.cut_short |= !is_settled && is_spent;
        Some(verdict)
    }
}
