//! Local search. It finds good placements quickly, and proves nothing.
//!
//! [`Negotiation`] changes one file at a time and lets capacities give. It serves at any size and in
//! the least workspace. The [`Annealer`] changes one slot at a time and lets limits give. It needs
//! tables of sites by files, and is the stronger where a site has few slots.

mod annealer;
mod negotiation;

use super::planner;

pub(super) use annealer::Annealer;
pub(super) use negotiation::{Negotiation, Schedule};

/// Where a step has left a piece of work.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Status {
    Working,
    /// It ended with a placement that the incumbent kept.
    Kept,
    /// It ended with none.
    Ended,
}

impl Status {
    pub(super) fn after_offer(kept: bool) -> Self {
        if kept { Self::Kept } else { Self::Ended }
    }
}
