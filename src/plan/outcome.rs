//! What a search ends with.

use crate::{Cost, Ratio, Site, Stretch};

/// How a search ended.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Outcome<'w> {
    /// A placement that keeps every limit and rule.
    Plan(Plan<'w>),
    /// It is proven that there is none.
    Impossible(Witness<'w>),
    /// The budget or the workspace ran out with neither a plan nor a proof.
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

/// A placement, and how good it is known to be. Its tables live in the workspace.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Plan<'w> {
    /// `placement[site * files + file]` is 1 where the site holds the file, and 0 elsewhere.
    pub placement: &'w [u8],
    /// The sum of weight times latency.
    pub cost: Cost,
    /// No plain plan within the same limits and rules costs less.
    pub bound: Cost,
    /// The largest ratio of a read's latency to its reader's floor.
    pub stretch: Ratio,
    /// No plain plan within the rules has a lower stretch.
    pub stretch_bound: Ratio,
    /// The cost is proven least within the limits and, under [`Stretch::Least`](crate::Stretch),
    /// the stretch is too.
    pub optimal: bool,
    /// The moves from [`Rules::current`](crate::Rules::current), or 0 without one.
    pub moves: u64,
    /// For each site, the price of one slot: an estimate, on the high side, of the cost that one more
    /// slot there would save with the limits held as they are.
    ///
    /// They are also the evidence for `bound`, but for what branching adds to it. A search that was
    /// stopped early, or had no room to prove, leaves them 0 and has a simpler bound.
    pub slot_prices: &'w [Cost],
}

impl<'w> Plan<'w> {
    /// A search's best placement, with what it achieves and what is proven, under these `limits`.
    #[inline(always)] // Its arguments would lie on the stack that the search runs on.
    pub(super) fn new(
        placement: &'w [u8],
        (cost, moves, stretch): (Cost, u64, Ratio),
        (bound, stretch_bound): (Cost, Ratio),
        slot_prices: &'w [Cost],
        limits: Stretch,
    ) -> Self {
        let optimal = bound >= cost && (limits != Stretch::Least || stretch_bound == stretch);
        Self {
            placement,
            cost,
            bound: bound.min(cost),
            stretch,
            stretch_bound,
            optimal,
            moves,
            slot_prices,
        }
    }
}

impl Plan<'_> {
    /// Whether no plain plan has a lower stretch.
    pub fn stretch_proven(&self) -> bool {
        self.stretch == self.stretch_bound
    }
}

/// Why no plan exists.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Witness<'w> {
    /// The files times their copies are more than the slots that can hold them.
    Slots {
        /// The slots that the copies take.
        needed: u64,
        /// The slots there are. A site counts for no more than one copy of each file.
        available: u64,
    },
    /// A reader's service level, or its links, leave it fewer slots than there are files.
    Reader {
        /// The reader.
        reader: Site,
        /// The slots within its limit.
        available: u64,
    },
    /// The rules leave this file no set of holders, even with every slot free.
    File(u32),
    /// All slots of these sites must hold different files, and they are more than the files.
    Crowded(&'w [Site]),
    /// Give a copy at each site that site's weight. Then the files need more weight than there is.
    Weights {
        /// The weight of one copy at each site.
        weights: &'w [u64],
        /// The sum over all files of the least weight of any set of holders that would do.
        needed: u64,
        /// The weight of all slots.
        available: u64,
    },
    /// Every placement is ruled out, by a proof too long to show.
    Search,
}
