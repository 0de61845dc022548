//! What stretch, slots and money buy: a model of three series of plans, and its renderers.

pub mod json;
pub(super) mod summary;
pub mod table;

use super::{Found, Reads, Search, Status, Subject};
use crate::host::text::average_ms;
use crate::{Cost, Stretch};

#[derive(Debug)]
pub struct Sweep<'a> {
    pub subject: Subject<'a>,
    /// With the slots as given, under ever looser limits. Empty if it was not asked for.
    pub by_stretch: Vec<Point>,
    /// Under one `--stretch`, with ever more slots. Empty if it was not asked for.
    pub by_slots: Vec<Point>,
    /// Under one `--stretch`, with an ever higher `--max-bill`. Empty if it was not asked for.
    pub by_bill: Vec<Point>,
}

/// One setting, and its plan.
#[derive(Clone, Debug)]
pub struct Point {
    pub search: Search,
    /// The room added at each site that has any.
    pub added: u64,
    /// The room of all sites then.
    pub slots: u128,
    pub max_bill: Option<u128>,
    pub status: Status,
    pub plan: Option<Figures>,
    /// Why it is impossible, and the requirements that conflict.
    pub reason: Option<String>,
}

#[derive(Clone, Debug)]
pub struct Figures {
    pub reads: Reads,
    /// No plan in this setting has cheaper reads.
    pub bound: Cost,
    /// Nor a lower objective.
    pub objective_bound: u128,
}

impl Point {
    pub fn new(subject: Subject<'_>, search: Search, found: Found<'_>) -> Self {
        let (status, plan, reason) = match found {
            Found::Plan(plan) => {
                let status = if plan.proof.optimal { Status::Optimal } else { Status::Feasible };
                let (bound, objective_bound) = (plan.proof.bound, plan.proof.objective_bound);
                (status, Some(Figures { reads: plan.reads, bound, objective_bound }), None)
            }
            Found::Impossible(why) => (Status::Impossible, None, Some(summary::reason(&why))),
            Found::Undecided => (Status::Undecided, None, None),
        };
        let (slots, max_bill) = (subject.total_room(), subject.terms().max_bill);
        Self { search, added: 0, slots, max_bill, status, plan, reason }
    }

    /// Takes over another plan with the same room, if it keeps this setting's limits and bill and is
    /// better. Otherwise a search that was cut short would show looser limits doing harm.
    pub fn improve_by(&mut self, other: &Reads) {
        let is_within = match self.search.stretch {
            Stretch::AtMost(most) => other.stretch.is_some_and(|stretch| stretch <= most),
            limits => limits == Stretch::None,
        };
        let is_better = self.plan.as_ref().is_none_or(|own| other.objective < own.reads.objective);
        if is_within && is_better && self.max_bill.is_none_or(|most| other.bill <= most) {
            let bounds = self.plan.as_ref().map(|own| (own.bound, own.objective_bound));
            let (bound, objective_bound) = bounds.unwrap_or_default();
            let is_proven = objective_bound == other.objective;
            self.status = if is_proven { Status::Optimal } else { Status::Feasible };
            self.plan = Some(Figures { reads: other.clone(), bound, objective_bound });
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
        let all = || self.by_stretch.iter().chain(&self.by_slots).chain(&self.by_bill);
        let has = |status| all().any(|it| it.status == status);
        let best =
            [Status::Optimal, Status::Feasible, Status::Undecided].into_iter().find(|&it| has(it));
        best.unwrap_or(Status::Impossible)
    }
}
