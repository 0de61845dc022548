//! All that is known of an answer.
//!
//! The model holds exact integers, and sites and files by number. Only a renderer turns them into
//! milliseconds and names. A sentence in the model holds names unescaped: each renderer escapes.

// Each module uses only those above it.
mod spread;
mod subject;

mod favourites;
mod reads;

mod store;

mod migration;
mod outage;
mod routes;
mod rules;

mod baselines;
mod conflict;

mod why;

mod found;

use std::time::Instant;

use serde::Serialize;

pub use baselines::{Baselines, Rival};
pub use conflict::Clause;
use favourites::favourites;
pub use found::{Checked, Found, Proof, Search};
pub use migration::{Action, Migration};
pub use outage::{Outage, most_time_for_failures};
pub use reads::{Reads, SiteReads};
pub use routes::{Route, Routes};
pub use rules::{Detours, Violation, cite};
pub use spread::Spread;
pub use store::Store;
pub use subject::Subject;
pub use why::WhyNot;

use crate::host::failure::Failure;
use crate::host::run::Pool;
use crate::{Ratio, Site, Stretch};

/// All that `plan` or `evaluate` has to say.
#[derive(Debug)]
pub struct Report<'a> {
    pub subject: Subject<'a>,
    /// Absent when the placement was given, not searched for.
    pub search: Option<Search>,
    pub answer: Answer<'a>,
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
    pub baselines: Baselines<'a>,
    /// A plan with no limits, if one was found whose average is over a tenth lower.
    pub looser: Option<Reads>,
    /// With failed sites: the same placement without the failure.
    pub intact: Option<Reads>,
    /// Absent where sites have failed already, or there is no time to try a code's every failure.
    pub worst_failure: Option<Outage>,
    /// The bans that put reads beyond a floor.
    pub detours: Vec<Detours<'a>>,
    /// The way from today's placement, unless this one is coded, breaks a rule or is very large.
    pub migration: Option<Migration<'a>>,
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
    /// The report on a search. That on a coded plan is due at `deadline`.
    pub fn of_search(
        subject: Subject<'a>,
        search: Search,
        found: Found<'a>,
        mut baselines: Baselines<'a>,
        deadline: Option<Instant>,
    ) -> Result<Self, Failure> {
        let answer = match found {
            Found::Plan(plan) => {
                let Checked { store, reads, proof } = *plan;
                baselines.rival.iter_mut().for_each(|rival| rival.hold_to(proof.limits));
                let placed = Placed::new(store, reads, Vec::new(), baselines, deadline)?;
                Answer::Placed(Box::new(Placed { proof: Some(proof), ..placed }))
            }
            Found::Impossible(why) => Answer::Impossible(why),
            Found::Undecided => Answer::Undecided,
        };
        Ok(Self { subject, search: Some(search), answer })
    }

    /// The report on a given placement, which should keep within `stretch`.
    pub fn of_placement(store: Store<'a>, stretch: Stretch) -> Result<Self, Failure> {
        let subject = store.subject;
        let mut baselines = Baselines::new(subject, &store.failed, &Pool::default())?;
        if store.failed.is_empty() {
            baselines.rival.iter_mut().for_each(|rival| rival.hold_to(stretch));
        }
        let whole = store.reads(&[])?;
        let violations = rules::violations(&store, &whole, stretch)?;
        let placed = Placed::new(store, whole, violations, baselines, None)?;
        Ok(Self { subject, search: None, answer: Answer::Placed(Box::new(placed)) })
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
    /// `whole` and `violations` are those of `store` with no site failed.
    fn new(
        store: Store<'a>,
        whole: Reads,
        violations: Vec<Violation<'a>>,
        baselines: Baselines<'a>,
        deadline: Option<Instant>,
    ) -> Result<Self, Failure> {
        let (reads, intact, worst_failure) = match store.failed.as_slice() {
            [] if baselines.is_brief() => (whole, None, None),
            [] => (whole, None, Outage::worst(&store, deadline)?),
            failed => (store.reads(failed)?, Some(whole), None),
        };
        let detours = rules::detours(store.subject)?;
        let leaders = intact.as_ref().unwrap_or(&reads).leaders();
        let migration = if violations.is_empty() && !baselines.is_brief() {
            Migration::to(&store, leaders)?
        } else {
            None
        };
        Ok(Self {
            store,
            reads,
            proof: None,
            violations,
            baselines,
            looser: None,
            intact,
            worst_failure,
            detours,
            migration,
        })
    }

    /// Each file's leader with no site failed, where there are writes.
    pub fn leaders(&self) -> Option<&[Site]> {
        self.intact.as_ref().unwrap_or(&self.reads).leaders()
    }

    /// The files that `site` leads.
    pub fn leads(&self, site: usize) -> impl Iterator<Item = usize> + Clone {
        let leaders = self.leaders().unwrap_or_default();
        (0..leaders.len()).filter(move |&file| usize::from(leaders[file]) == site)
    }

    /// About what one more unit of room at `site` would take off the objective: in milliseconds of the
    /// average over all reads and writes, or under `--minimise bill` in money.
    pub fn slot_price(&self, site: usize) -> Option<f64> {
        let (subject, price) =
            (self.store.subject, self.proof.as_ref()?.slot_prices.as_ref()?[site]);
        Some(match subject.minimises_bill() {
            true => price / subject.input.bill_divisor as f64,
            false => price / self.reads.total_weight().max(1) as f64 / 1e3,
        })
    }

    /// The share of all reads that are served within the latency of `--slo`.
    pub fn fast_share(&self) -> f64 {
        match self.store.subject.problem.read_weight() {
            0 => 1.0,
            all => self.reads.weight.saturating_sub(self.reads.slow) as f64 / all as f64,
        }
    }

    /// Whether no placement of this kind has a lower stretch.
    pub fn stretch_proven(&self) -> bool {
        let bound = self.proof.as_ref().map_or(Ratio::ONE, |proof| proof.stretch_bound);
        self.reads.stretch == Some(bound) && self.reads.lost.is_empty()
    }
}
