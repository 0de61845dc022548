//! Where a paused search stands. The search holds all its own tables while it is paused, so it keeps
//! these up to date for its caller.

use crate::plan::{Outcome, Plan};
use crate::workspace::Size;
use crate::{Cost, Ended, Error, Ratio, Stretch, Weight};

pub(super) struct Standing<'w> {
    /// The steps that the present slice may take, and those charged before it.
    pub(super) slice: u64,
    pub(super) steps: u64,
    /// The gap that will do, which the first slice reads.
    pub(super) gap: Option<Ratio>,
    /// The total demand, once the problem has been checked.
    pub(super) weight: Weight,
    pub(super) tables: Tables<'w>,
    pub(super) end: Option<(Result<Outcome<'w>, Error>, Ended)>,
    /// The cost, moves and stretch of the best plan.
    pub(super) score: Option<(Cost, u64, Ratio)>,
    pub(super) bound: Cost,
    /// The best bound that has come from prices.
    pub(super) priced_bound: Cost,
    pub(super) least_stretch: Ratio,
    limits: Stretch,
}

#[derive(Default)]
pub(super) struct Tables<'w> {
    pub(super) files: usize,
    /// The best plan, and the placement that is being checked. That is written while it is checked, so
    /// that it takes no time to become the best.
    pub(super) placement: &'w mut [u8],
    pub(super) draft: &'w mut [u8],
    pub(super) prices: &'w mut [Cost],
}

impl Tables<'_> {
    pub(super) const fn size(sites: usize, files: usize) -> Size {
        Size::ZERO.and::<u8>(sites.saturating_mul(files)).times(2).and::<Cost>(sites)
    }
}

impl Standing<'_> {
    pub(super) fn new(limits: Stretch) -> Self {
        Self {
            slice: 0,
            steps: 0,
            gap: None,
            weight: 0,
            tables: Tables::default(),
            end: None,
            score: None,
            bound: 0,
            priced_bound: 0,
            least_stretch: Ratio::ONE,
            limits,
        }
    }

    pub(super) fn outcome(&self) -> Outcome<'_> {
        match (self.end, self.score) {
            (Some((end, _)), _) => end.unwrap_or(Outcome::Undecided),
            (None, None) => Outcome::Undecided,
            (None, Some(score)) => Outcome::Plan(Plan::new(
                self.tables.placement,
                score,
                (self.bound, self.least_stretch),
                self.tables.prices,
                self.limits,
            )),
        }
    }
}
