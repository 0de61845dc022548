//! The whole numbers that the exact search counts costs and prices in.

use super::planner::formulation::{Formulation, Objective};
use super::planner::incumbent::Cutoff;
use super::planner::{Budget, bisync};
use super::{MAX_VALUE, NEVER};
use crate::Cost;
use crate::budget::Stopped;
use crate::plan::tuning;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::plan) enum Scale {
    /// Every read is free, so any bound above 0 proves that there is no placement.
    Feasibility,
    Cost {
        /// Costs are multiplied by this, so that whole-number prices are fine enough.
        factor: i64,
        /// Every scaled cost is a multiple of this.
        unit: i64,
    },
}

#[bisync]
impl Scale {
    /// The finest scale that keeps the dearest placement within [`MAX_VALUE`].
    pub(in crate::plan) async fn new(
        formulation: &Formulation<'_>,
        objective: Objective,
        budget: &mut Budget<'_>,
    ) -> Result<Self, Stopped> {
        if objective == Objective::Feasibility {
            return Ok(Self::Feasibility);
        }
        let spare_bits = MAX_VALUE.ilog2().saturating_sub(formulation.cost_ceiling().ilog2() + 1);
        let factor = 1 << spare_bits.min(tuning::MAX_SCALE_BITS);
        Ok(Self::Cost { factor, unit: formulation.cost_unit(budget).await? as i64 * factor })
    }

    /// What `cost` counts as.
    #[inline]
    pub(in crate::plan) fn apply(self, cost: Cost) -> i64 {
        match self {
            Self::Feasibility => 0,
            Self::Cost { factor, .. } => cost as i64 * factor,
        }
    }

    /// Every scaled cost is a multiple of this.
    pub(super) fn unit(self) -> i64 {
        match self {
            Self::Feasibility => 1,
            Self::Cost { unit, .. } => unit,
        }
    }

    /// The least scaled bound that rules out every placement that `cutoff` seeks.
    pub(super) fn target(self, cutoff: Cutoff) -> i64 {
        match (self, cutoff.cost()) {
            (Self::Feasibility, None) => 1,
            // A placement has been found, so nothing is left to rule out.
            (Self::Feasibility, Some(_)) => 0,
            (Self::Cost { .. }, None) => NEVER - 1,
            (Self::Cost { unit, .. }, Some(cost)) => {
                (self.apply(cost) - 1).div_euclid(unit) * unit + 1
            }
        }
    }

    /// The least cost that a placement can have, if its scaled cost is at least `bound`.
    pub(in crate::plan) fn least_cost(self, bound: i64) -> Cost {
        match self {
            Self::Feasibility => 0,
            Self::Cost { factor, unit } => {
                (bound.max(0) as u64).div_ceil(unit as u64) * (unit / factor) as u64
            }
        }
    }

    /// A scaled price to the nearest unit of cost. With free reads, prices are mere weights.
    pub(in crate::plan) fn round(self, price: i64) -> Cost {
        match self {
            Self::Feasibility => price as Cost,
            Self::Cost { factor, .. } => ((price + factor / 2) / factor) as Cost,
        }
    }

    /// A price too small to matter.
    pub(super) fn least_price(self) -> f64 {
        match self {
            Self::Feasibility => tuning::LEAST_FEASIBILITY_PRICE,
            Self::Cost { unit, .. } => unit as f64,
        }
    }
}
