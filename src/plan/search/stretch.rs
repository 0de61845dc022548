//! The least stretch. It is one of the ratios of an RTT to its reader's floor, and demand plays no part.
//!
//! Local search brings the stretch down for as long as that is easy. Most often it ends at the least,
//! and one exact search just below proves it. Otherwise exact searches bisect what is left.

use super::Parts;
use super::planner::formulation::midpoint;
use super::planner::{Budget, bisync};
use super::probe::{Answer, Means, Probe};
use crate::Ratio;
use crate::budget::Stopped;
use crate::plan::tuning;

/// One turn at narrowing the range between the stretch's bound and the best plan's stretch.
pub(super) struct Narrowing {
    /// The ratio that is being tried, if one is.
    trying: Option<(Ratio, Probe)>,
    aim: Aim,
    means: Means,
    /// The search is for ratios below this: those from here up have had their turn.
    ceiling: Ratio,
    /// The last answer that left a ratio in doubt, and how many were for want of effort.
    doubt: Option<Answer>,
    misses: u32,
    /// No probe starts after this step count.
    until: u64,
}

/// Which ratio is tried next.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Aim {
    /// Short local searches bisect from `low` up, and take each failure as if it were a proof.
    Descend { low: Ratio, failures: u32 },
    /// The one just below the ceiling, by local search and then exactly.
    Below,
    /// The middle of the range, exactly.
    Middle,
}

#[bisync]
impl Narrowing {
    /// Each exact search gets about `effort` steps.
    pub(super) fn new(parts: &Parts<'_>, turn: u32, effort: u64, budget: &Budget<'_>) -> Self {
        let has_many_sites = parts.formulation.has_many_sites;
        let negotiates = parts.probes_by_negotiation() && parts.tools.annealer.is_none();
        let has_local = negotiates || parts.tools.annealer.is_some();
        let local = if has_local { parts.local_effort(turn, effort) } else { 0 };
        let aim = match (has_local, turn) {
            (false, _) => Aim::Middle,
            // Where a failure is dear, the floor itself counts as one without a try.
            // A descent from the floor has been made, and would fail as it did.
            _ if turn > 0 && has_many_sites && !negotiates => {
                let near = |low, _| midpoint(low, parts.stretch());
                let low = (0..tuning::LATER_HALVINGS).fold(parts.least_stretch, near);
                Aim::Descend { low, failures: tuning::DESCENT_FAILURES.1 - tuning::LATER_FAILURES }
            }
            _ if turn == 0 || has_many_sites || negotiates => {
                Aim::Descend { low: parts.least_stretch, failures: has_many_sites.into() }
            }
            _ => Aim::Below,
        };
        let until = match has_many_sites {
            true => budget.steps().saturating_add(effort.saturating_mul(tuning::STRETCH_TURN)),
            false => u64::MAX,
        };
        let exact = if has_many_sites { effort.saturating_mul(tuning::LONG_PROOF) } else { effort };
        let means = Means { negotiates, local, exact };
        Self { trying: None, aim, means, ceiling: parts.stretch(), doubt: None, misses: 0, until }
    }

    /// At the end it answers `Solved` if the range is closed, or else why it is not.
    pub(super) async fn step(
        &mut self,
        parts: &mut Parts<'_>,
        budget: &mut Budget<'_>,
    ) -> Result<Option<Answer>, Stopped> {
        if let Some((ratio, probe)) = &mut self.trying {
            if let (ratio, Some(answer)) = (*ratio, probe.step(parts, budget).await?) {
                self.trying = None;
                self.learn(parts, ratio, answer, budget).await?;
            }
        } else if parts.least_stretch >= parts.stretch() {
            return Ok(Some(Answer::Solved));
        } else if parts.least_stretch >= self.ceiling
            || self.misses > tuning::STRETCH_MISSES
            || budget.steps() > self.until
        {
            // Lower ratios are seldom much easier to refute, and the cost is waiting.
            return Ok(Some(self.doubt.unwrap_or(Answer::Unknown)));
        } else {
            let (ratio, means) = self.choose(parts, budget).await?;
            parts.formulation.limit_stretch(Some(ratio));
            self.trying = Some((ratio, Probe::new(means)));
        }
        Ok(None)
    }

    #[inline(never)] // Its frame must stay off the stack that the search runs on.
    async fn choose(
        &self,
        parts: &Parts<'_>,
        budget: &mut Budget<'_>,
    ) -> Result<(Ratio, Means), Stopped> {
        let below = parts.formulation.neighbours(self.ceiling, parts.stretch(), budget).await?.0;
        let exact = match self.doubt {
            Some(_) => self.means.exact / tuning::DOUBT_DISCOUNT,
            None => self.means.exact,
        };
        Ok(match self.aim {
            Aim::Descend { low, failures } => {
                let local = self.means.local / tuning::FIRST_REPAIRS;
                let ratio = if failures == 0 { low } else { midpoint(low, below) };
                (ratio, Means { local, exact: 0, ..self.means })
            }
            Aim::Below => (below, Means { exact, ..self.means }),
            Aim::Middle => {
                (midpoint(parts.least_stretch, below), Means { local: 0, exact, ..self.means })
            }
        })
    }

    #[inline(never)] // Its frame must stay off the stack that the search runs on.
    async fn learn(
        &mut self,
        parts: &mut Parts<'_>,
        ratio: Ratio,
        answer: Answer,
        budget: &mut Budget<'_>,
    ) -> Result<(), Stopped> {
        let has_local = self.means.local > 0;
        self.ceiling = self.ceiling.min(parts.stretch());
        self.aim = match (self.aim, answer) {
            (Aim::Descend { mut low, mut failures }, _) => {
                if answer != Answer::Found {
                    (low, failures) = (
                        parts.formulation.neighbours(ratio, parts.stretch(), budget).await?.1,
                        failures + 1,
                    );
                }
                let (few, many) = tuning::DESCENT_FAILURES;
                let most = if parts.formulation.has_many_sites || self.means.negotiates {
                    many
                } else {
                    few
                };
                let goes_on = low < self.ceiling && failures < most;
                if goes_on { Aim::Descend { low, failures } } else { Aim::Below }
            }
            (aim, Answer::Found) => aim,
            (Aim::Middle, Answer::Solved) if has_local => Aim::Below,
            (_, Answer::Solved) => Aim::Middle,
            (_, Answer::Refuted) => {
                parts.least_stretch =
                    parts.formulation.neighbours(ratio, parts.stretch(), budget).await?.1;
                budget.show_least_stretch(parts.least_stretch);
                if has_local && self.doubt.is_none() { Aim::Below } else { Aim::Middle }
            }
            (_, Answer::Unknown | Answer::Unknowable) => {
                self.misses += u32::from(answer == Answer::Unknown);
                (self.ceiling, self.doubt) = (ratio, Some(answer));
                Aim::Middle
            }
        };
        Ok(())
    }
}
