//! What every part of the search works on.

use super::formulation::Formulation;
use super::incumbent::Incumbent;
use super::{Budget, bisync};
use crate::budget::Stopped;

pub(super) struct Context<'a, 'w, 'b> {
    pub(super) formulation: &'a Formulation<'a>,
    pub(super) incumbent: &'a mut Incumbent<'w>,
    pub(super) budget: &'a mut Budget<'b>,
}

#[bisync]
impl Context<'_, '_, '_> {
    /// Offers the trial placement, and says whether it was kept.
    pub(super) async fn offer(&mut self) -> Result<bool, Stopped> {
        self.incumbent.offer(self.formulation, self.budget).await
    }

    /// Offers today's placement, if it is given.
    pub(super) async fn offer_current(&mut self) -> Result<(), Stopped> {
        for file in 0..self.formulation.files {
            let Some(current) = self.formulation.current(file) else { return Ok(()) };
            self.incumbent.trial[file].copy_from_slice(current);
            self.budget.spend(self.formulation.words).await?;
        }
        self.offer().await.map(drop)
    }

    /// Works out the room that the trial placement leaves.
    pub(super) async fn count_room(&mut self) -> Result<(), Stopped> {
        self.incumbent.count_room(self.formulation, self.budget).await.map(drop)
    }

    /// Makes the best plan the trial, if there is one.
    pub(super) async fn take_up_incumbent(&mut self) {
        if self.incumbent.score.is_some() {
            self.incumbent.trial.copy_from(&self.incumbent.classes, self.budget).await;
        }
    }
}
