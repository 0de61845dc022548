//! What stretch and slots buy: a model of two series of plans, and its renderers.

pub mod json;
pub(super) mod summary;
pub mod table;

use super::{Reads, Status, Subject};
use crate::host::failure::Failure;
use crate::host::run::Effort;
use crate::host::text::average_ms;
use crate::{Cost, Outcome, Problem, Stretch};

#[derive(Debug)]
pub struct Sweep<'a> {
    pub subject: Subject<'a>,
    /// With the slots as given, under ever looser limits. Empty if it was not asked for.
    pub by_stretch: Vec<Point>,
    /// Under one `--stretch`, with ever more slots. Empty if it was not asked for.
    pub by_slots: Vec<Point>,
}

/// One setting, and its plan.
#[derive(Clone, Debug)]
pub struct Point {
    pub limits: Stretch,
    /// The slots added at each site that has any.
    pub added: u32,
    /// The slots of all sites then.
    pub slots: u64,
    pub status: Status,
    pub effort: Effort,
    pub plan: Option<Figures>,
}

#[derive(Clone, Debug)]
pub struct Figures {
    pub reads: Reads,
    /// No plan in this setting costs less.
    pub bound: Cost,
}

impl Point {
    pub fn new(
        problem: &Problem<'_>,
        limits: Stretch,
        added: u32,
        outcome: Outcome<'_>,
        effort: Effort,
    ) -> Result<Self, Failure> {
        let (status, plan) = match outcome {
            Outcome::Plan(plan) => {
                let reads = Reads::of_plain(problem, plan.placement, &[])?;
                let status = if plan.optimal { Status::Optimal } else { Status::Feasible };
                (status, Some(Figures { reads, bound: plan.bound }))
            }
            Outcome::Impossible(_) => (Status::Impossible, None),
            _ => (Status::Undecided, None),
        };
        Ok(Self { limits, added, slots: problem.network().slots(), status, effort, plan })
    }

    /// Takes over the plan of `other`, a point with the same slots, if it keeps these limits and costs
    /// less. Otherwise a search that was cut short would show looser limits doing harm.
    pub fn improve_by(&mut self, other: &Self) {
        let Some(Figures { reads, .. }) = &other.plan else { return };
        let is_within = match self.limits {
            Stretch::AtMost(most) => reads.stretch.is_some_and(|stretch| stretch <= most),
            limits => limits == Stretch::None,
        };
        if is_within && self.plan.as_ref().is_none_or(|own| reads.cost < own.reads.cost) {
            let bound = self.plan.as_ref().map_or(0, |own| own.bound);
            self.status = if bound == reads.cost { Status::Optimal } else { Status::Feasible };
            self.plan = Some(Figures { reads: reads.clone(), bound });
        }
    }
}

impl Figures {
    /// The mean over all sites of each one's worst read, in milliseconds.
    pub fn mean_worst_ms(&self) -> f64 {
        let sum: u64 = self.reads.sites.iter().map(|site| u64::from(site.worst)).sum();
        average_ms(sum, self.reads.sites.len() as u64)
    }
}

impl Sweep<'_> {
    /// The best status of any point.
    pub fn status(&self) -> Status {
        let has =
            |status| self.by_stretch.iter().chain(&self.by_slots).any(|it| it.status == status);
        let best =
            [Status::Optimal, Status::Feasible, Status::Undecided].into_iter().find(|&it| has(it));
        best.unwrap_or(Status::Impossible)
    }
}
