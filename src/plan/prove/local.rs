//! A file's cheapest class as far as local search can tell, at a hundredth of the pricer's effort.

use super::pool::Pool;
use crate::Budget;
use crate::budget::Stopped;
use crate::model::random::Random;
use crate::plan::formulation::Formulation;
use crate::plan::neighbourhood::Neighbourhood;
use crate::plan::tuning;

/// The groups that were priced last. Where limits bind, files differ less in their best classes than
/// one file's local optima do, so each also searches from the best class of another.
pub(super) struct Lenders {
    recent: [u32; tuning::LENDERS],
    pub(super) random: Random,
}

impl Lenders {
    pub(super) const fn new() -> Self {
        Self { recent: [0; tuning::LENDERS], random: Random::new(1) }
    }

    /// Lets `group` take the place of one of them.
    pub(super) fn note(&mut self, group: usize) {
        self.recent[self.random.below(tuning::LENDERS)] = group as u32;
    }

    /// Makes the neighbourhood's class the best of a few lenders' that `fits` and is valid, other than
    /// `own`. Says whether there is one.
    pub(super) fn borrow(
        &mut self,
        formulation: &Formulation<'_>,
        pool: &Pool<'_>,
        neighbourhood: &mut Neighbourhood<'_>,
        own: &[u64],
        budget: &mut Budget<'_>,
    ) -> Result<bool, Stopped> {
        let mut best = None;
        for _ in 0..tuning::LENDERS_ASKED {
            let lender = self.recent[self.random.below(tuning::LENDERS)] as usize;
            let column = pool.cheapest(lender);
            if pool.active(lender).is_empty() || pool.class[column] == *own {
                continue;
            }
            neighbourhood.set_class(formulation, &pool.class[column], budget)?;
            if neighbourhood.is_open() && neighbourhood.is_valid(formulation) {
                let offer = (neighbourhood.value(formulation), column);
                best = Some(best.map_or(offer, |best| offer.min(best)));
            }
            budget.spend(2 * formulation.sites)?;
        }
        let Some((_, column)) = best else { return Ok(false) };
        neighbourhood.set_class(formulation, &pool.class[column], budget)?;
        Ok(true)
    }
}
