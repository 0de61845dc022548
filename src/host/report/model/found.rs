//! What a search of any kind ends with, in one form, and the check on it.

use super::{Reads, Store, Subject, WhyNot, rules};
use crate::host::failure::Failure;
use crate::host::read::Placement;
use crate::host::run::Effort;
use crate::host::tables::Held;
use crate::host::text;
use crate::plan::coded::{self, Plain};
use crate::plan::store;
use crate::{Copies, Cost, Outcome, Ratio, Stretch};

/// What was searched for, and for how long.
#[derive(Clone, Copy, Debug)]
pub struct Search {
    pub stretch: Stretch,
    /// The 1.05 of `least+5%`.
    pub leeway: Ratio,
    pub coded: bool,
    pub effort: Effort,
}

impl Search {
    /// The limits as `--stretch` takes them.
    pub fn limits(&self) -> String {
        text::limits(self.stretch, self.leeway)
    }
}

#[derive(Debug)]
pub enum Found<'a> {
    Plan(Box<Checked<'a>>),
    Impossible(WhyNot<'a>),
    Undecided,
}

/// A plan that the evaluator has measured again.
#[derive(Debug)]
pub struct Checked<'a> {
    pub store: Store<'a>,
    pub reads: Reads,
    pub proof: Proof,
}

/// How good a plan is known to be.
#[derive(Clone, Debug)]
pub struct Proof {
    pub optimal: bool,
    /// No plan of the same kind within the same limits has cheaper reads.
    pub bound: Cost,
    /// Nor a lower objective.
    pub objective_bound: u128,
    /// No plan of the same kind has a lower stretch.
    pub stretch_bound: Ratio,
    /// The limits that it was held to, as a ratio or none.
    pub limits: Stretch,
    /// Unless it is coded: about what one more unit of room at each site would take off the objective.
    pub slot_prices: Option<Vec<f64>>,
    /// For a coded plan: the best plain one found.
    pub plain: Option<Plain>,
}

/// The limits of a search for `stretch` whose plan has the stretch `reached`.
fn limits(stretch: Stretch, reached: Ratio) -> Stretch {
    if stretch == Stretch::Least { Stretch::AtMost(reached) } else { stretch }
}

fn table<'w>(subject: Subject<'_>, placement: &'w [u8]) -> Copies<'w> {
    Copies::table(subject.problem.files(), placement)
}

impl<'a> Found<'a> {
    pub fn is_proven(&self) -> bool {
        match self {
            Self::Plan(plan) => plan.proof.optimal,
            Self::Impossible(_) => true,
            Self::Undecided => false,
        }
    }

    /// The better of two answers to one problem: a proof, then tighter limits, then a lower objective.
    pub fn or_better(self, other: Self) -> Self {
        let is_better = match (&self, &other) {
            _ if other.is_proven() => true,
            (Self::Plan(own), Self::Plan(other)) => match (own.proof.limits, other.proof.limits) {
                (Stretch::AtMost(own), Stretch::AtMost(other)) if own != other => other < own,
                _ => other.reads.objective < own.reads.objective,
            },
            _ => matches!(self, Self::Undecided),
        };
        if is_better { other } else { self }
    }

    pub fn of_plain(
        subject: Subject<'a>,
        stretch: Stretch,
        outcome: Outcome<'_>,
    ) -> Result<Self, Failure> {
        let plan = match outcome {
            Outcome::Plan(plan) => plan,
            Outcome::Impossible(why) => return Ok(Self::Impossible(WhyNot::new(subject, why))),
            _ => return Ok(Self::Undecided),
        };
        let proof = Proof {
            optimal: plan.optimal,
            bound: plan.bound,
            objective_bound: plan.bound.into(),
            stretch_bound: plan.stretch_bound,
            limits: limits(stretch, plan.stretch),
            slot_prices: Some(plan.slot_prices.iter().map(|&price| price as f64).collect()),
            plain: None,
        };
        let held = Held::of_copies(subject.problem.sites(), table(subject, plan.placement));
        let placement = Placement { held, ..Placement::default() };
        let store = Store::new(subject, placement, Vec::new());
        Ok(Self::Plan(Checked::new(store, plan.cost, proof)?))
    }

    pub fn of_store(subject: Subject<'a>, outcome: store::Outcome<'_>) -> Result<Self, Failure> {
        Self::of_copies(subject, outcome, |placement| table(subject, placement))
    }

    /// The outcome of a store or a bulk, whose placement gives these `copies`.
    pub fn of_copies<'w, P>(
        subject: Subject<'a>,
        outcome: store::Outcome<'w, P>,
        copies: impl FnOnce(P) -> Copies<'w>,
    ) -> Result<Self, Failure> {
        let plan = match outcome {
            store::Outcome::Plan(plan) => plan,
            store::Outcome::Impossible(why) => {
                return Ok(Self::Impossible(WhyNot::of_store(subject, why)));
            }
            _ => return Ok(Self::Undecided),
        };
        let proof = Proof {
            optimal: plan.optimal,
            bound: plan.bound,
            objective_bound: plan.objective_bound,
            stretch_bound: plan.stretch_bound,
            limits: plan.allowed_stretch.map_or(Stretch::None, Stretch::AtMost),
            slot_prices: Some(plan.slot_prices.into()),
            plain: None,
        };
        let leaders = subject.has_writes().then(|| plan.leaders.into());
        let held = Held::of_copies(subject.problem.sites(), copies(plan.placement));
        let placement = Placement { held, leaders, ..Placement::default() };
        let checked = Checked::new(Store::new(subject, placement, Vec::new()), plan.cost, proof)?;
        let reads = &checked.reads;
        assert_eq!(
            (reads.write_cost(), reads.bill, reads.objective),
            (plan.write_cost, plan.bill, plan.objective),
            "the search misstates the write cost, the bill or the objective of its plan"
        );
        Ok(Self::Plan(checked))
    }

    pub fn of_coded(
        subject: Subject<'a>,
        stretch: Stretch,
        outcome: coded::Outcome<'_>,
    ) -> Result<Self, Failure> {
        let plan = match outcome {
            coded::Outcome::Plan(plan) => plan,
            coded::Outcome::Impossible(why) => {
                return Ok(Self::Impossible(WhyNot::new(subject, why)));
            }
            _ => return Ok(Self::Undecided),
        };
        let proof = Proof {
            optimal: plan.optimal,
            bound: plan.bound,
            objective_bound: plan.bound.into(),
            stretch_bound: Ratio::ONE,
            limits: limits(stretch, plan.stretch),
            slot_prices: None,
            plain: plan.plain,
        };
        Ok(Self::Plan(Checked::new(Store::of_code(subject, &plan.code), plan.cost, proof)?))
    }
}

impl<'a> Checked<'a> {
    /// The evaluator shares no code with the search, so a plan on which the two disagree is a defect,
    /// and must not reach a store.
    fn new(store: Store<'a>, cost: Cost, proof: Proof) -> Result<Box<Self>, Failure> {
        let reads = store.reads(&[])?;
        let violations = rules::violations(&store, &reads, proof.limits)?;
        assert_eq!(reads.cost, cost, "the search misstates the cost of its plan");
        assert!(violations.is_empty(), "the plan breaks a rule: {}", violations[0].text);
        assert!(
            proof.bound <= cost && proof.objective_bound <= reads.objective,
            "the search's bound is above its own plan"
        );
        Ok(Box::new(Self { store, reads, proof }))
    }
}
