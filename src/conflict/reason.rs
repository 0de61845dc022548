//! The plain planner's part, with a [`Witness`] that outlives the workspace of the search that gave it.

use super::trial::{Found, Goal, Planner, Verdict};
use super::variant::Variant;
use crate::plan::{Outcome, Witness, feasible, plan};
use crate::workspace::Size;
use crate::{Budget, Error, Site, Stretch, Workspace};

pub(super) struct Reason<'w> {
    /// The witness, with its table left empty.
    shape: Witness<'static>,
    /// The first `length` are the table of a [`Witness::Crowded`].
    sites: &'w mut [Site],
    length: usize,
    weights: &'w mut [u64],
}

impl<'w> Reason<'w> {
    pub(super) const fn size(sites: usize) -> Size {
        Size::ZERO.and::<Site>(sites).and::<u64>(sites)
    }

    pub(super) fn new(sites: usize, workspace: &mut Workspace<'w>) -> Result<Self, Error> {
        let (weights, sites) = (workspace.take(sites)?, workspace.take(sites)?);
        Ok(Self { shape: Witness::Search, sites, weights, length: 0 })
    }

    fn keep(&mut self, witness: Witness<'_>) {
        match witness {
            Witness::Crowded(sites) => {
                self.length = sites.len();
                self.sites[..sites.len()].copy_from_slice(sites);
            }
            Witness::Weights { weights, .. } => self.weights.copy_from_slice(weights),
            _ => {}
        }
        self.shape = with_tables(witness, &[], &[]);
    }

    pub(super) fn into_witness(self) -> Witness<'w> {
        with_tables(self.shape, &self.sites[..self.length], self.weights)
    }
}

impl Planner for Reason<'_> {
    fn run(
        &mut self,
        variant: Variant<'_, '_>,
        goal: Goal,
        found: &mut Found,
        budget: &mut Budget<'_>,
        workspace: Workspace<'_>,
    ) -> Result<Verdict, Error> {
        let (problem, stretch) = &variant.into_problem();
        let outcome = match goal {
            Goal::LeastStretch => plan(problem, Stretch::Least, budget, workspace),
            _ => feasible(problem, *stretch, budget, workspace),
        };
        Ok(match outcome.as_ref().map_err(|&error| error)? {
            Outcome::Plan(plan) => {
                found.stretch = plan.stretch;
                found.is_final = goal != Goal::LeastStretch || plan.stretch_proven();
                Verdict::Plan
            }
            Outcome::Impossible(witness) => {
                if goal == Goal::Reason {
                    self.keep(*witness);
                }
                Verdict::Impossible
            }
            Outcome::Undecided => Verdict::Undecided,
        })
    }
}

fn with_tables<'a>(witness: Witness<'_>, sites: &'a [Site], weights: &'a [u64]) -> Witness<'a> {
    match witness {
        Witness::Slots { needed, available } => Witness::Slots { needed, available },
        Witness::Reader { reader, available } => Witness::Reader { reader, available },
        Witness::File(file) => Witness::File(file),
        Witness::Crowded(_) => Witness::Crowded(sites),
        Witness::Weights { needed, available, .. } => {
            Witness::Weights { weights, needed, available }
        }
        Witness::Search => Witness::Search,
    }
}
