//! What must be true of any outcome, and what must be true of a finished one.

use geoplace::plan::workspace_size;
use geoplace::{Budget, Outcome, Plan, Stretch, Workspace};

use crate::common::Case;
use crate::oracle::Oracle;
use crate::witnesses;

/// Far more steps than any problem here needs. It stands in for no limit, so that a search that would
/// never end fails instead.
pub const AMPLE: u64 = 1 << 30;

/// A buffer of the recommended size.
pub fn buffer(case: &Case) -> Vec<u8> {
    vec![0xA5; workspace_size(case.sites(), case.files, case.list.len())]
}

/// Checks what a plan says of itself.
pub fn check_plan(case: &Case, stretch: Stretch, plan: &Plan<'_>) {
    assert!(plan.placement.iter().all(|&cell| cell <= 1));
    assert!(case.keeps(plan.placement, stretch), "a limit or rule is broken: {plan:?}");
    assert_eq!(plan.cost, case.cost(plan.placement));
    assert_eq!(Some(plan.stretch), case.stretch(plan.placement));
    assert_eq!(plan.moves, case.moves(plan.placement));
    assert_eq!(plan.slot_prices.len(), case.sites());
    let settled = stretch != Stretch::Least || plan.stretch_proven();
    assert_eq!(plan.optimal, settled && plan.bound == plan.cost);
}

impl Oracle<'_> {
    /// Plans, and checks everything that the outcome claims.
    pub fn plan<'w>(&self, budget: &mut Budget<'_>, buffer: &'w mut [u8]) -> Outcome<'w> {
        let workspace = Workspace::new(buffer);
        let outcome =
            geoplace::plan(&self.case.problem(), self.stretch, budget, workspace).unwrap();
        self.check_claims(outcome);
        outcome
    }

    /// Plans with ample steps, and checks that the outcome is also the best, and proven.
    pub fn solve<'w>(&self, buffer: &'w mut [u8]) -> Outcome<'w> {
        let mut budget = Budget::max_steps(AMPLE);
        let outcome = self.plan(&mut budget, buffer);
        assert!(!budget.is_spent(), "the search does not end: {outcome:?}");
        match outcome {
            Outcome::Plan(plan) => {
                assert!(plan.optimal, "not proven: {plan:?}");
                assert_eq!(Some((plan.cost, plan.moves)), self.optimum, "not the fewest moves");
            }
            _ => assert!(matches!(outcome, Outcome::Impossible(_)), "undecided"),
        }
        outcome
    }

    pub fn check_claims(&self, outcome: Outcome<'_>) {
        let case = self.case;
        if let Outcome::Impossible(witness) = outcome {
            assert_eq!(self.optimum, None, "falsely impossible: {witness:?}");
            witnesses::verify(self, witness);
        }
        let Some(plan) = outcome.plan() else { return };
        check_plan(case, self.stretch, &plan);
        assert!(Some(plan.stretch_bound) <= self.least_stretch, "a false stretch bound: {plan:?}");
        let least = self.cost_at(plan.stretch);
        assert!(plan.bound <= least, "a false bound, over {least}: {plan:?}");
    }
}
