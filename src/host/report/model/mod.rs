//! All that is known of an answer.
//!
//! The model holds exact integers, and sites and files by number. Only a renderer turns them into
//! milliseconds and names. A sentence in the model holds names unescaped: each renderer escapes.

// Each module uses only those above it.
mod subject;

mod reads;

mod store;

mod migration;
mod outage;
mod routes;
mod rules;

mod conflict;

mod why;

use std::time::Instant;

use serde::Serialize;

pub use conflict::Clause;
pub use migration::{Action, Migration};
pub use outage::{Outage, most_time_for_failures};
pub use reads::{Reads, SiteReads};
pub use routes::{Route, Routes};
pub use rules::{Detours, Violation, cite};
pub use store::Store;
pub use subject::Subject;
pub use why::WhyNot;

use crate::host::failure::Failure;
use crate::host::read::Placement;
use crate::host::run::{Effort, Memory};
use crate::plan::coded::{self, Plain};
use crate::{Cost, Outcome, Ratio, Site, Stretch, evaluate};

/// All that `plan` or `evaluate` has to say.
#[derive(Debug)]
pub struct Report<'a> {
    pub subject: Subject<'a>,
    /// Absent when the placement was given, not searched for.
    pub search: Option<Search>,
    pub answer: Answer<'a>,
}

/// What was searched for, and for how long.
#[derive(Clone, Copy, Debug)]
pub struct Search {
    pub stretch: Stretch,
    pub coded: bool,
    pub effort: Effort,
}

#[derive(Debug)]
pub enum Answer<'a> {
    Placed(Box<Placed<'a>>),
    Impossible(WhyNot<'a>),
    Undecided,
}

/// A placement, and all that is known of it.
#[derive(Debug)]
pub struct Placed<'a> {
    pub store: Store<'a>,
    pub reads: Reads,
    /// Absent when the placement was given.
    pub proof: Option<Proof>,
    /// The rules that a given placement breaks. A plan breaks none.
    pub violations: Vec<Violation<'a>>,
    pub baselines: Baselines,
    /// With failed sites: the same placement without the failure.
    pub intact: Option<Reads>,
    /// Absent where sites have failed already, or there is no time to try a code's every failure.
    pub worst_failure: Option<Outage>,
    /// The bans that put reads beyond a floor.
    pub detours: Vec<Detours<'a>>,
    /// The way from today's placement, unless this one is coded or breaks a rule.
    pub migration: Option<Migration<'a>>,
}

/// How good a plan is known to be.
#[derive(Debug)]
pub struct Proof {
    pub optimal: bool,
    /// No plan of the same kind within the same limits costs less.
    pub bound: Cost,
    /// No plan of the same kind has a lower stretch.
    pub stretch_bound: Ratio,
    /// For a plain plan: about what one more slot at each site would save.
    pub slot_prices: Option<Vec<Cost>>,
    /// For a coded plan: the best plain one found.
    pub plain: Option<Plain>,
}

/// What a placement is compared with.
#[derive(Debug)]
pub struct Baselines {
    /// The files dealt out in turn, with no regard to demand, distance or rules.
    pub blind: Reads,
    /// Today's placement.
    pub current: Option<Reads>,
    /// Whether today's placement breaks a rule, so that it may beat every plan.
    pub current_is_invalid: bool,
}

impl Baselines {
    pub fn new(subject: Subject<'_>, failed: &[Site]) -> Result<Self, Failure> {
        let problem = &subject.problem;
        let mut dealt = vec![0; problem.sites() * problem.files()];
        evaluate::blind(problem, &mut dealt)?;
        let reads = |held| Reads::of_plain(problem, held, failed);
        let current = problem.rules().current.map(reads).transpose()?;
        let mut current_is_invalid = false;
        if let Some(held) = problem.rules().current {
            let mut memory = Memory::for_problem(problem, evaluate::workspace_size)?;
            evaluate::violations(problem, held, memory.workspace(), |_| current_is_invalid = true)?;
        }
        Ok(Self { blind: reads(&dealt)?, current, current_is_invalid })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Status {
    Optimal,
    Feasible,
    Impossible,
    Undecided,
    /// A given placement breaks a rule.
    Invalid,
}

impl<'a> Report<'a> {
    /// The report on a search for a plain plan.
    pub fn of_plain(
        subject: Subject<'a>,
        search: Search,
        outcome: Outcome<'_>,
        baselines: Baselines,
    ) -> Result<Self, Failure> {
        let answer = match outcome {
            Outcome::Plan(plan) => {
                let placement = Placement { held: plan.placement.into(), ..Placement::default() };
                let proof = Proof {
                    optimal: plan.optimal,
                    bound: plan.bound,
                    stretch_bound: plan.stretch_bound,
                    slot_prices: Some(plan.slot_prices.into()),
                    plain: None,
                };
                let store = Store::new(subject, placement, Vec::new());
                Placed::new(store, search.stretch, baselines, None)?.proven(plan.cost, proof)
            }
            Outcome::Impossible(witness) => Answer::Impossible(WhyNot::new(subject, witness)),
            _ => Answer::Undecided,
        };
        Ok(Self { subject, search: Some(search), answer })
    }

    /// The report on a search for a coded plan, which is due at `deadline`.
    pub fn of_coded(
        subject: Subject<'a>,
        search: Search,
        outcome: coded::Outcome<'_>,
        baselines: Baselines,
        deadline: Option<Instant>,
    ) -> Result<Self, Failure> {
        let answer = match outcome {
            coded::Outcome::Plan(plan) => {
                let proof = Proof {
                    optimal: plan.optimal,
                    bound: plan.bound,
                    stretch_bound: Ratio::ONE,
                    slot_prices: None,
                    plain: plan.plain,
                };
                let store = Store::of_code(subject, &plan.code);
                Placed::new(store, search.stretch, baselines, deadline)?.proven(plan.cost, proof)
            }
            coded::Outcome::Impossible(witness) => {
                Answer::Impossible(WhyNot::new(subject, witness))
            }
            _ => Answer::Undecided,
        };
        Ok(Self { subject, search: Some(search), answer })
    }

    /// The report on a given placement, which should keep within `stretch`.
    pub fn of_placement(store: Store<'a>, stretch: Stretch) -> Result<Self, Failure> {
        let subject = store.subject;
        let baselines = Baselines::new(subject, &store.failed)?;
        let answer = Answer::Placed(Box::new(Placed::new(store, stretch, baselines, None)?));
        Ok(Self { subject, search: None, answer })
    }

    pub fn placed(&self) -> Option<&Placed<'a>> {
        match &self.answer {
            Answer::Placed(placed) => Some(placed),
            _ => None,
        }
    }

    pub fn status(&self) -> Status {
        match &self.answer {
            Answer::Placed(placed) if !placed.violations.is_empty() => Status::Invalid,
            Answer::Placed(placed) if placed.proof.as_ref().is_some_and(|proof| proof.optimal) => {
                Status::Optimal
            }
            Answer::Placed(_) => Status::Feasible,
            Answer::Impossible(_) => Status::Impossible,
            Answer::Undecided => Status::Undecided,
        }
    }
}

impl<'a> Placed<'a> {
    fn new(
        store: Store<'a>,
        stretch: Stretch,
        baselines: Baselines,
        deadline: Option<Instant>,
    ) -> Result<Self, Failure> {
        let whole = store.reads(&[])?;
        let violations = rules::violations(&store, &whole, stretch)?;
        let (reads, intact, worst_failure) = match store.failed.as_slice() {
            [] => (whole, None, Outage::worst(&store, deadline)?),
            failed => (store.reads(failed)?, Some(whole), None),
        };
        let detours = rules::detours(store.subject)?;
        let migration = if violations.is_empty() { Migration::to(&store)? } else { None };
        Ok(Self {
            store,
            reads,
            proof: None,
            violations,
            baselines,
            intact,
            worst_failure,
            detours,
            migration,
        })
    }

    /// Adds what the search knows. The evaluator shares no code with the search, so a plan on which
    /// the two disagree is a defect, and must not reach a store.
    fn proven(self, cost: Cost, proof: Proof) -> Answer<'a> {
        assert_eq!(self.reads.cost, cost, "the search misstates the cost of its plan");
        assert!(self.violations.is_empty(), "the plan breaks a rule: {:?}", self.violations[0]);
        Answer::Placed(Box::new(Self { proof: Some(proof), ..self }))
    }

    /// Whether no placement of this kind has a lower stretch.
    pub fn stretch_proven(&self) -> bool {
        let bound = self.proof.as_ref().map_or(Ratio::ONE, |proof| proof.stretch_bound);
        self.reads.stretch == Some(bound) && self.reads.lost.is_empty()
    }
}
