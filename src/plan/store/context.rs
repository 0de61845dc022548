//! What every part of the search works on.

use super::formulation::Formulation;
use super::incumbent::Incumbent;
use super::pricer::Pricer;
use crate::model::random::Random;
use crate::pace::Pace;

pub(super) struct Context<'a> {
    pub(super) form: Formulation<'a>,
    pub(super) incumbent: Incumbent<'a>,
    pub(super) pricer: Pricer<'a>,
    pub(super) random: Random,
    pub(super) pace: &'a Pace,
}

impl Context<'_> {
    /// Offers the trial placement, and says whether it was kept.
    pub(super) async fn offer(&mut self) -> bool {
        self.incumbent.offer(&self.form, self.pace).await
    }

    /// A number above 0 and at most 1.
    pub(super) fn chance(&mut self) -> f64 {
        ((self.random.next() >> 40) + 1) as f64 / f64::from(1 << 24)
    }
}
