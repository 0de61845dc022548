//! A network, a demand and rules that are known to fit each other.

use super::{Demand, Network, Rules, Weight, limits};
use crate::Error;

/// A placement problem whose tables have been checked against each other.
#[derive(Clone, Copy, Debug)]
pub struct Problem<'a> {
    pub(crate) network: Network<'a>,
    pub(crate) demand: Demand<'a>,
    pub(crate) rules: Rules<'a>,
    weight: Weight,
}

impl<'a> Problem<'a> {
    /// A problem with no rules: one copy of each file is enough, anywhere.
    ///
    /// # Errors
    ///
    /// The demand does not have one row a site, or is past one of the crate's `MAX_` limits.
    #[inline(always)] // Out of line, its copies of the problem take flash that the smallest parts lack.
    pub fn new(network: Network<'a>, demand: Demand<'a>) -> Result<Self, Error> {
        let cells = limits::check_shape(network.sites(), demand.files())?;
        let weight = demand.checked_total(cells)?;
        Ok(Self { network, demand, rules: Rules::NONE, weight })
    }

    /// A problem whose parts have passed every check, with a total demand of `weight`.
    pub(crate) const fn of_checked(
        network: Network<'a>,
        demand: Demand<'a>,
        rules: Rules<'a>,
        weight: Weight,
    ) -> Self {
        Self { network, demand, rules, weight }
    }

    /// The same problem under `rules`, in place of any it had.
    ///
    /// # Errors
    ///
    /// A table of `rules` has the wrong length, or a rule names no site or file of this problem.
    #[inline(always)] // Out of line, its copies of the problem take a C call past 2 KiB of stack.
    pub fn with_rules(self, rules: Rules<'a>) -> Result<Self, Error> {
        rules.check(self.sites(), self.files())?;
        Ok(Self { rules, ..self })
    }

    /// The sites and the round trips between them.
    pub const fn network(&self) -> &Network<'a> {
        &self.network
    }

    /// The operator's rules.
    pub const fn rules(&self) -> &Rules<'a> {
        &self.rules
    }

    /// The number of sites.
    pub const fn sites(&self) -> usize {
        self.network.sites()
    }

    /// The number of files.
    pub const fn files(&self) -> usize {
        self.demand.files()
    }

    /// The total demand. A cost over this is an average in microseconds.
    pub const fn weight(&self) -> Weight {
        self.weight
    }
}
