//! Why there is no plan, found by calling the planner on variants of the problem. It is public as
//! [`crate::plan::conflict`].

mod causes;
mod filter;
mod reason;
mod remedies;
mod remedy;
pub mod store;
mod trial;
mod variant;

pub use causes::Cause;
pub use remedy::Remedy;

use crate::plan::{self, Witness};
use crate::workspace::Size;
use crate::{Budget, Error, Problem, Store, Stretch, Workspace};
use causes::{Causes, KINDS};
use filter::Filter;
use reason::Reason;
use remedies::Remedies;
use trial::{Planner, Trial};
use variant::{Model, Tables};

/// Why a problem has no plan, and what would give it one. Its tables live in the workspace.
#[derive(Debug)]
#[non_exhaustive]
pub struct Conflict<'w> {
    /// For each of the [`causes`](Self::causes), a plan was found that keeps all the others, with
    /// the limits that the whole problem has.
    pub irreducible: bool,
    /// Why those causes allow no plan.
    pub witness: Witness<'w>,
    findings: Findings<'w>,
}

impl Conflict<'_> {
    /// Demands that no placement can meet together, even with all others waived. There are none when
    /// the slots are too few for one copy of each file.
    pub fn causes(&self) -> impl Iterator<Item = Cause> {
        self.findings.causes()
    }

    /// Changes of which any one, made alone, gives the whole problem a plan. Where the budget
    /// allows, each number in them is as near the problem's own as it can be.
    pub fn remedies(&self) -> impl Iterator<Item = Remedy<'_>> {
        self.findings.remedies()
    }

    /// Demands that leave a plan when all of them are waived. They are looked for only where no
    /// remedy but more slots is found: a problem can hold many conflicts, as when a pattern of files
    /// gives each the same impossible rules.
    pub fn waivers(&self) -> impl Iterator<Item = Cause> {
        self.findings.waivers()
    }
}

const fn own_size(sites: usize, rules: usize) -> Size {
    Reason::size(sites).plus(Findings::size(Model::Plain, sites, 0, rules))
}

/// The workspace that [`conflict`] is meant to have, in bytes, with `rules` entries in
/// [`Rules::list`](crate::Rules::list).
pub const fn workspace_size(sites: usize, files: usize, rules: usize) -> usize {
    plan::workspace_size(sites, files, rules).saturating_add(own_size(sites, rules).bytes())
}

/// The least workspace that [`conflict`] accepts. Below [`workspace_size`] it may prove less.
pub const fn min_workspace_size(sites: usize, files: usize, rules: usize) -> usize {
    plan::min_workspace_size(sites, files, rules).saturating_add(own_size(sites, rules).bytes())
}

/// Explains a problem for which [`plan`](crate::plan()) says [`Impossible`](crate::Outcome).
///
/// There is no conflict if the problem has a plan, or if the budget ends before it is proven again
/// to have none. If the budget ends later, the causes may be more than are needed, and the remedies
/// fewer than there are.
///
/// # Errors
///
/// The stretch is below 1, or the workspace is below [`min_workspace_size`].
pub fn conflict<'w>(
    problem: &Problem<'_>,
    stretch: Stretch,
    budget: &mut Budget<'_>,
    mut workspace: Workspace<'w>,
) -> Result<Option<Conflict<'w>>, Error> {
    let store = problem.as_store();
    let mut reason = Reason::new(problem.sites(), &mut workspace)?;
    let findings = Findings::new(Model::Plain, (&store, stretch), &mut reason, budget, workspace)?;
    let witness = reason.into_witness();
    Ok(findings.map(|findings| Conflict { irreducible: findings.irreducible, witness, findings }))
}

/// A conflict, but for its witness, which the planner keeps.
#[derive(Debug)]
struct Findings<'w> {
    irreducible: bool,
    all: Causes<'w>,
    members: &'w [bool],
    remedies: Remedies<'w>,
}

impl<'w> Findings<'w> {
    /// Without the planner's part.
    const fn size(model: Model, sites: usize, files: usize, rules: usize) -> Size {
        let results = Causes::size(rules).plus(Filter::size(sites, rules));
        results.plus(Remedies::size(sites, rules)).plus(Tables::size(model, sites, files, rules))
    }

    fn new(
        model: Model,
        (store, stretch): (&Store<'_>, Stretch),
        planner: &mut dyn Planner,
        budget: &mut Budget<'_>,
        mut workspace: Workspace<'w>,
    ) -> Result<Option<Self>, Error> {
        let all = Causes::new(&store.problem, &mut workspace)?;
        let mut filter = Filter::new(store, stretch, all, &mut workspace)?;
        let mut remedies = Remedies::new(model, all, &mut workspace)?;
        let tables = Tables::new(model, store, all, &mut workspace)?;
        let mut trial = Trial::new((store, stretch), planner, tables, budget, workspace);
        if !trial.is_impossible()? {
            return Ok(None);
        }
        loop {
            for kind in 0..KINDS {
                filter.shrink(kind, &mut trial);
                remedies.ease_members(kind, &filter, &mut trial);
            }
            remedies.find_room(filter.room, &mut trial);
            remedies.find_waivers(&mut filter, &mut trial);
            if !trial.next_round() {
                let irreducible = filter.is_irreducible();
                return Ok(Some(Self { irreducible, all, members: filter.members, remedies }));
            }
        }
    }

    fn causes(&self) -> impl Iterator<Item = Cause> {
        self.all.select(|cause| self.members[cause])
    }

    fn remedies(&self) -> impl Iterator<Item = Remedy<'_>> {
        self.remedies.iter(self.all)
    }

    fn waivers(&self) -> impl Iterator<Item = Cause> {
        self.all.select(|cause| self.remedies.waives(cause))
    }
}
