//! What the search for a store's plan ends with.

use crate::{Cost, Ratio, Site};

/// How the search ended.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Outcome<'w, Placement = &'w [u8]> {
    /// A placement that keeps every limit, rule and budget.
    Plan(Plan<'w, Placement>),
    /// It is proven that there is none.
    Impossible(Witness),
    /// The budget or the workspace ran out with neither a plan nor a proof.
    Undecided,
}

impl<'w, Placement: Copy> Outcome<'w, Placement> {
    /// The plan, if there is one.
    pub const fn plan(self) -> Option<Plan<'w, Placement>> {
        match self {
            Self::Plan(plan) => Some(plan),
            _ => None,
        }
    }
}

/// A store's placement, and how good it is known to be. Its tables live in the workspace.
///
/// It has no copy that it could drop at no loss, today's copies aside.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Plan<'w, Placement = &'w [u8]> {
    /// `placement[site * files + file]` is 1 where the site holds the file, and 0 elsewhere. The plan of a
    /// [`Bulk`](crate::Bulk) has [`Copies`](crate::Copies).
    pub placement: Placement,
    /// Each file's leader: the holder that makes its writes cheapest.
    pub leaders: &'w [Site],
    /// The sum of reads times their latency.
    pub cost: Cost,
    /// No plan within the same limits has cheaper reads. It is close only where they are the objective.
    pub bound: Cost,
    /// The sum of writes times their latency.
    pub write_cost: Cost,
    /// The sum of size times price over all copies.
    pub bill: u128,
    /// What [`Terms::minimise`](crate::Terms::minimise) names.
    pub objective: u128,
    /// No plan within the same limits has a lower objective.
    pub objective_bound: u128,
    /// The largest ratio of a read's latency to its reader's floor; under
    /// [`Terms::survive`](crate::Terms::survive), of its latency once a zone is lost.
    pub stretch: Ratio,
    /// No plan has a lower stretch.
    pub stretch_bound: Ratio,
    /// The stretch that set the limits, unless there were none.
    pub allowed_stretch: Option<Ratio>,
    /// The objective is proven least within the limits and, under [`Stretch::Least`](crate::Stretch),
    /// the stretch that they come from is too.
    pub optimal: bool,
    /// The moves from [`Rules::current`](crate::Rules::current), or 0 without one.
    pub moves: u64,
    /// The sum of their sizes.
    pub moved: u128,
    /// For each site, an estimate of what one more unit of size there would take off the objective,
    /// with the limits held as they are. They are 0 until the search has a bound from prices.
    pub slot_prices: &'w [f64],
}

impl<'w, Placement> Plan<'w, Placement> {
    /// Whether no plan has a lower stretch.
    pub fn stretch_proven(&self) -> bool {
        self.stretch == self.stretch_bound
    }

    /// The same plan, with its placement in another form.
    pub(in crate::plan) fn with<Other>(&self, placement: Other) -> Plan<'w, Other> {
        self.with_tables(placement, self.leaders, self.slot_prices)
    }

    pub(super) fn with_tables<'o, Other>(
        &self,
        placement: Other,
        leaders: &'o [Site],
        slot_prices: &'o [f64],
    ) -> Plan<'o, Other> {
        Plan {
            placement,
            leaders,
            cost: self.cost,
            bound: self.bound,
            write_cost: self.write_cost,
            bill: self.bill,
            objective: self.objective,
            objective_bound: self.objective_bound,
            stretch: self.stretch,
            stretch_bound: self.stretch_bound,
            allowed_stretch: self.allowed_stretch,
            optimal: self.optimal,
            moves: self.moves,
            moved: self.moved,
            slot_prices,
        }
    }
}

/// Why a store has no plan.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Witness {
    /// The files' least copies take more room than there is.
    Room {
        /// The sum of size times least copies.
        needed: u128,
        /// The capacity of all sites. A site counts for no more than one copy of each file.
        available: u128,
    },
    /// A reader's service level leaves it less room than one copy of each file takes.
    Reader {
        /// The reader.
        reader: Site,
        /// The capacity within its limit; under [`Terms::survive`](crate::Terms::survive), without
        /// the zone that has most of it.
        available: u64,
    },
    /// This file has no set of holders that would do, even with every site empty.
    File(u32),
    /// Every placement is ruled out, by a proof too long to show.
    Search,
}
