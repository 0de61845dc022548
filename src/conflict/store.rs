//! Why a [`Store`] has no plan, and the changes that would mend it.
//!
//! It works as [`conflict`](crate::plan::conflict) does, with the store's terms among the causes. Every
//! remedy has had a plan made with it, which matters more here: another holder can do harm, and more
//! room lowers the floors that a stretch is measured against.
//!
//! ```
//! use geoplace::plan::conflict::{Cause, Remedy, store};
//! use geoplace::{Budget, Demand, Network, Problem, Store, Stretch, Terms, Workspace};
//!
//! // To survive the loss of either site, both must hold the file, and that takes a bill of 3 × 40.
//! let mut terms = Terms::default();
//! terms.sizes = Some(&[40]);
//! terms.capacity = Some(&[50, 50]);
//! terms.prices = Some(&[1, 2]);
//! terms.survive = true;
//! terms.max_bill = Some(100);
//! let network = Network::new(&[0, 10, 10, 0], &[1, 1])?;
//! let store = Store::new(Problem::new(network, Demand::uniform(1))?, terms)?;
//!
//! let mut memory = vec![0; store::workspace_size(2, 1, 0)];
//! let (mut budget, workspace) = (Budget::max_steps(1 << 30), Workspace::new(&mut memory));
//! let found = store::conflict(&store, Stretch::None, &mut budget, workspace)?.unwrap();
//! assert!(found.causes().eq([Cause::MaxBill, Cause::Survive]));
//! assert!(found.remedies().eq([Remedy::MaxBill(120), Remedy::Survive]));
//! # Ok::<(), geoplace::Error>(())
//! ```

use super::remedies::NEAR_ENOUGH;
use super::trial::{Found, Goal, Planner, Verdict};
use super::variant::{Model, Variant};
use super::{Cause, Findings, Remedy};
use crate::plan::store::{self, Outcome, Witness};
use crate::{Budget, Error, Minimise, Ratio, Store, Stretch, Workspace};

/// Why a store has no plan, and what would give it one. Its tables live in the workspace.
#[derive(Debug)]
#[non_exhaustive]
pub struct Conflict<'w> {
    /// For each of the [`causes`](Self::causes), a plan was found that keeps all the others.
    pub irreducible: bool,
    /// Why those causes allow no plan.
    pub witness: Witness,
    findings: Findings<'w>,
}

impl Conflict<'_> {
    /// Demands that no placement can meet together, even with all others waived. There are none when
    /// one copy of each file cannot be placed at all.
    pub fn causes(&self) -> impl Iterator<Item = Cause> {
        self.findings.causes()
    }

    /// Changes of which any one, made alone, gives the whole store a plan. Where the budget allows,
    /// each number in them is as near the store's own as it can be; a size or a bill, to a thousandth.
    pub fn remedies(&self) -> impl Iterator<Item = Remedy<'_>> {
        self.findings.remedies()
    }

    /// Demands that leave a plan when all of them are waived. They are looked for only where no remedy
    /// but more room is found.
    pub fn waivers(&self) -> impl Iterator<Item = Cause> {
        self.findings.waivers()
    }
}

/// The workspace that [`conflict`] needs, in bytes, with `rules` entries in
/// [`Rules::list`](crate::Rules::list).
pub const fn workspace_size(sites: usize, files: usize, rules: usize) -> usize {
    let own = Findings::size(Model::Store, sites, files, rules);
    store::workspace_size(sites, files, rules).saturating_add(own.bytes())
}

/// Explains a store for which [`plan`](store::plan) says [`Impossible`](Outcome::Impossible).
///
/// There is no conflict if the store has a plan, or if the budget ends before it is proven again to
/// have none. If the budget ends later, the causes may be more than are needed, and the remedies fewer
/// than there are. Give it a limit: with sizes, the least remedy is as hard to find as a packing.
///
/// # Errors
///
/// The stretch is below 1, or the workspace is below [`workspace_size`].
pub fn conflict<'w>(
    store: &Store<'_>,
    stretch: Stretch,
    budget: &mut Budget<'_>,
    workspace: Workspace<'w>,
) -> Result<Option<Conflict<'w>>, Error> {
    let mut witness = Witness::Search;
    let findings = Findings::new(Model::Store, (store, stretch), &mut witness, budget, workspace)?;
    Ok(findings.map(|findings| Conflict { irreducible: findings.irreducible, witness, findings }))
}

impl Planner for Witness {
    fn run(
        &mut self,
        variant: Variant<'_, '_>,
        goal: Goal,
        found: &mut Found,
        budget: &mut Budget<'_>,
        workspace: Workspace<'_>,
    ) -> Result<Verdict, Error> {
        let (mut store, mut stretch) = variant.into_store();
        match goal {
            Goal::LeastStretch => (stretch, store.terms.leeway) = (Stretch::Least, Ratio::ONE),
            Goal::LeastBill => store.terms.minimise = Minimise::Bill,
            Goal::AnyPlan | Goal::Reason => {}
        }
        let outcome = match goal {
            Goal::LeastStretch | Goal::LeastBill => store::plan(&store, stretch, budget, workspace),
            Goal::AnyPlan | Goal::Reason => store::feasible(&store, stretch, budget, workspace),
        };
        Ok(match outcome? {
            Outcome::Plan(plan) => {
                let gap = plan.objective - plan.objective_bound;
                let is_final = match goal {
                    Goal::LeastStretch => plan.stretch_proven(),
                    Goal::LeastBill => gap <= plan.bill / u128::from(NEAR_ENOUGH),
                    Goal::AnyPlan | Goal::Reason => true,
                };
                *found =
                    Found { stretch: plan.stretch, bill: plan.bill, moved: plan.moved, is_final };
                Verdict::Plan
            }
            Outcome::Impossible(witness) => {
                if goal == Goal::Reason {
                    *self = witness;
                }
                Verdict::Impossible
            }
            Outcome::Undecided => Verdict::Undecided,
        })
    }
}
