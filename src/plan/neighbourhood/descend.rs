//! Local search on one class.

use super::planner::formulation::Formulation;
use super::planner::{Budget, bisync};
use super::{Change, Neighbourhood};
use crate::budget::Stopped;
use crate::model::bits;

#[bisync]
impl Neighbourhood<'_> {
    /// Changes the class, which is valid, until no single change lowers its value.
    pub(in crate::plan) async fn descend(
        &mut self,
        formulation: &Formulation<'_>,
        budget: &mut Budget<'_>,
    ) -> Result<(), Stopped> {
        let mut turn = 0;
        loop {
            self.survey(formulation, budget).await?;
            // Shifts take longest to rate, so they wait until no copy is worth adding or dropping.
            let mut change = self.best_resizing(formulation, budget).await?;
            if change.is_none() {
                change = self.next_shift(formulation, &mut turn, budget).await?;
            }
            let Some(change) = change else { return Ok(()) };
            self.apply(formulation, change, budget).await?;
        }
    }

    /// The addition or the removal that gains most, if any gains.
    async fn best_resizing(
        &mut self,
        formulation: &Formulation<'_>,
        budget: &mut Budget<'_>,
    ) -> Result<Option<Change>, Stopped> {
        let (mut best, mut cursor) = (self.best_addition().filter(|change| change.gain > 0), 0);
        while let Some(site) = bits::next(self.class, &mut cursor) {
            let gain = self.price[site] - self.saving[site];
            if gain > best.map_or(0, |best| best.gain) {
                if self.allows(formulation, site, None) {
                    best = Some(Change { drop: Some(site), add: None, gain });
                }
                budget.spend(16 + formulation.sites / 8).await?;
            }
        }
        budget.spend(formulation.sites).await?;
        Ok(best)
    }

    /// A shift that gains, of the first holder from `turn` on that has one. It goes round once.
    async fn next_shift(
        &mut self,
        formulation: &Formulation<'_>,
        turn: &mut usize,
        budget: &mut Budget<'_>,
    ) -> Result<Option<Change>, Stopped> {
        for _ in 0..bits::count(self.class) {
            let site = bits::next(self.class, turn).or_else(|| {
                *turn = 0;
                bits::next(self.class, turn)
            });
            if let Some(site) = site
                && let Some(change) = self.best_shift(formulation, site, 0, budget).await?
            {
                return Ok(Some(change));
            }
        }
        Ok(None)
    }
}
