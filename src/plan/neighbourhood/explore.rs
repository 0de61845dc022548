//! Local search on one class, from several starts.

use super::Neighbourhood;
use super::planner::formulation::Formulation;
use super::planner::memory::Sets;
use super::planner::{Budget, bisync};
use crate::budget::Stopped;
use crate::model::bits;
use crate::model::random::Random;

#[bisync]
impl Neighbourhood<'_> {
    /// Gives the loaded file the best valid class that it finds at the prices set. It descends from its
    /// own class in `trial`, from that of a `lender`, and with `kicks` from the best with a part redrawn.
    #[inline(always)] // One frame fewer under a search.
    pub(in crate::plan) async fn explore(
        &mut self,
        formulation: &Formulation<'_>,
        trial: &mut Sets<'_>,
        lender: Option<usize>,
        kicks: Option<&mut Random>,
        budget: &mut Budget<'_>,
    ) -> Result<(), Stopped> {
        let (file, mut value) = (self.file, i64::MAX);
        if !self.is_valid(formulation) {
            self.complete(formulation, budget).await?;
        }
        self.keep_descent(formulation, &mut trial[file], &mut value, budget).await?;
        if let Some(lender) = lender {
            self.set_class(formulation, &trial[lender], budget).await?;
            if self.class() != &trial[file] && self.is_valid(formulation) {
                self.keep_descent(formulation, &mut trial[file], &mut value, budget).await?;
            }
        }
        if let Some(random) = kicks {
            self.set_class(formulation, &trial[file], budget).await?;
            if self.kick(formulation, random, budget).await? {
                self.keep_descent(formulation, &mut trial[file], &mut value, budget).await?;
            }
        }
        debug_assert!(bits::count(&trial[file]) > 0);
        Ok(())
    }

    /// Descends, and writes the result to `class` if it is below `value`.
    async fn keep_descent(
        &mut self,
        formulation: &Formulation<'_>,
        class: &mut [u64],
        value: &mut i64,
        budget: &mut Budget<'_>,
    ) -> Result<(), Stopped> {
        self.descend(formulation, budget).await?;
        let found = self.value(formulation);
        if found < *value {
            *value = found;
            class.copy_from_slice(self.class);
        }
        budget.spend(formulation.sites).await
    }
}
