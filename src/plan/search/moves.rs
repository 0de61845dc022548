//! The fewest moves among the plans of least cost, by bisecting a cap on them.

use super::Parts;
use super::planner::incumbent::Cutoff;
use super::planner::prove::Event;
use super::planner::{Budget, bisync};
use crate::budget::Stopped;

pub(super) struct Bisection {
    /// No plan of least cost has fewer moves.
    fewest: u64,
    /// The next cap is at most this far below the best plan's moves. Most often that plan has the
    /// fewest already, and a cap just below shows it.
    cut: u64,
    /// The cap that the exact search is working under.
    cap: Option<u64>,
}

#[bisync]
impl Bisection {
    pub(super) const fn new() -> Self {
        Self { fewest: 0, cut: 1, cap: None }
    }

    /// Says whether it is done.
    pub(super) async fn step(
        &mut self,
        parts: &mut Parts<'_>,
        budget: &mut Budget<'_>,
    ) -> Result<bool, Stopped> {
        let Some(cap) = self.cap else { return Ok(!self.lower_cap(parts)) };
        let (context, tools) = &mut parts.split(budget);
        let Some(prover) = &mut tools.prover else { return Ok(true) };
        if prover.step(context).await? == Event::Finished {
            if matches!(context.incumbent.cutoff, Cutoff::CostAtMost(_)) {
                self.fewest = cap + 1;
            }
            (self.cut, self.cap) = (self.cut.saturating_mul(2), None);
        }
        Ok(false)
    }

    /// Starts the exact search under the next cap, and says whether there is one.
    #[inline(never)] // Its frame must stay off the stack that the search runs on.
    fn lower_cap(&mut self, parts: &mut Parts<'_>) -> bool {
        parts.formulation.max_moves = parts.formulation.problem.rules.max_moves;
        let score = parts.incumbent.score.filter(|score| score.moves > self.fewest);
        let (Some(score), Some(prover)) = (score, &mut parts.tools.prover) else { return false };
        self.cap =
            Some(score.moves.saturating_sub(self.cut).max(self.fewest.midpoint(score.moves - 1)));
        (parts.formulation.max_moves, parts.incumbent.cutoff) =
            (self.cap, Cutoff::CostAtMost(score.cost));
        prover.restart(parts.formulation, score.cost);
        true
    }
}
