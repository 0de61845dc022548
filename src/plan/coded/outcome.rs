//! What a coded search ends with.

use crate::code::Code;
use crate::plan::Witness;
use crate::{Cost, Ratio};

/// How a coded search ended.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Outcome<'w> {
    /// A code that keeps every limit and rule.
    Plan(Plan<'w>),
    /// It is proven that there is none.
    Impossible(Witness<'w>),
    /// The budget ran out, or the search gave up, with neither a code nor a proof.
    Undecided,
}

impl<'w> Outcome<'w> {
    /// The plan, if there is one.
    pub const fn plan(self) -> Option<Plan<'w>> {
        match self {
            Self::Plan(plan) => Some(plan),
            _ => None,
        }
    }
}

/// A code, and how good it is known to be. Its tables live in the workspace.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Plan<'w> {
    /// The slots in use, in the order of their sites. A plain slot's coefficient is 1.
    pub code: Code<'w>,
    /// The sum of weight times latency.
    pub cost: Cost,
    /// No code within the same limits and rules costs less.
    pub bound: Cost,
    /// The largest ratio of a read's latency to its reader's floor.
    pub stretch: Ratio,
    /// The cost meets the bound and, under [`Stretch::Least`](crate::Stretch), the stretch is 1.
    pub optimal: bool,
    /// The best plain plan found, to set beside this one. There is none if no plain plan keeps
    /// the service levels, or if the budget ran out first.
    pub plain: Option<Plain>,
}

impl Plan<'_> {
    /// Whether no code has a lower stretch.
    pub fn stretch_proven(&self) -> bool {
        self.stretch == Ratio::ONE
    }
}

/// The figures of a plain plan: the best within the coded plan's limits or, where none was found
/// within them, the best of the least stretch.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Plain {
    /// The sum of weight times latency.
    pub cost: Cost,
    /// The largest ratio of a read's latency to its reader's floor.
    pub stretch: Ratio,
    /// It keeps the coded plan's limits, and so the coded plan costs no more.
    pub within_limits: bool,
    /// It is proven to be the best plain plan, as [`plan`](crate::plan()) means that.
    pub optimal: bool,
}
