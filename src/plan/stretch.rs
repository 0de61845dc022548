//! The least stretch. It is one of the ratios of an RTT to its reader's floor, and demand plays no part.
//!
//! Local search brings the stretch down for as long as that is easy. Most often it ends at the least,
//! and one exact search just below proves it. Otherwise exact searches bisect what is left.

use super::improve::Improver;
use super::search::{Answer, Search};
use crate::Ratio;
use crate::budget::Stopped;

impl Search<'_, '_> {
    /// Narrows the range between `least_stretch` and the best plan's stretch, giving each search about
    /// `effort` steps. The answer is `Yes` once the two have met.
    #[inline(never)]
    pub(super) fn narrow_stretch(&mut self, effort: u64, first: bool) -> Result<Answer, Stopped> {
        if first {
            self.descend(self.least_stretch)?;
        }
        // The search is for ratios below this: those from here up have had their turn.
        let mut ceiling = self.best_stretch();
        let mut bisecting = self.improver.is_none();
        let (mut result, mut misses) = (Answer::Yes, 0);
        while self.least_stretch < ceiling {
            let below = self.neighbours(ceiling)?.0;
            let probe = if bisecting { midpoint(self.least_stretch, below) } else { below };
            self.formulation.limit_stretch(Some(probe));
            if !bisecting
                && self.repair(if first {
                    4
                } else {
                    effort / Improver::quick_effort(self.formulation)
                })?
            {
                ceiling = self.best_stretch();
                continue;
            }
            let answer = self.decide(if result == Answer::Yes { effort } else { effort / 8 })?;
            match answer {
                Answer::Yes => {
                    (ceiling, bisecting) =
                        (self.best_stretch(), !bisecting || self.improver.is_none())
                }
                Answer::No => {
                    (self.least_stretch, bisecting) = (
                        self.neighbours(probe)?.1,
                        self.improver.is_none() || result != Answer::Yes,
                    )
                }
                // Lower ratios are seldom much easier to refute, and the cost is waiting.
                Answer::Unknown if misses == 2 => break,
                Answer::Unknown | Answer::Unknowable => {
                    misses += u32::from(answer == Answer::Unknown);
                    (ceiling, bisecting, result) = (probe, true, answer)
                }
            }
        }
        Ok(if self.least_stretch < self.best_stretch() { result } else { Answer::Yes })
    }

    /// Bisects from `hope` up by short local searches, taking each failure as if it were a proof.
    fn descend(&mut self, mut hope: Ratio) -> Result<(), Stopped> {
        let mut probe = hope;
        let mut failures = 0;
        while self.improver.is_some() && hope < self.best_stretch() && failures < 2 {
            self.formulation.limit_stretch(Some(probe));
            if !self.repair(1)? {
                failures += 1;
                hope = self.neighbours(probe)?.1;
            }
            probe = midpoint(hope, self.neighbours(self.best_stretch())?.0);
        }
        Ok(())
    }

    fn best_stretch(&self) -> Ratio {
        self.incumbent.score.map_or(Ratio::ONE, |score| score.stretch)
    }

    /// The nearest ratios below and above `ratio` that a plan's stretch could be. They stop at 1 and at
    /// the best plan's stretch.
    fn neighbours(&mut self, ratio: Ratio) -> Result<(Ratio, Ratio), Stopped> {
        let formulation = &self.formulation;
        let (mut below, mut above) = (Ratio::ONE, self.best_stretch());
        let mut plain_seen = false;
        for file in 0..if formulation.has_rules() { formulation.files } else { 1 } {
            self.budget.spend(formulation.words)?;
            if !formulation.has_bans(file) && core::mem::replace(&mut plain_seen, true) {
                continue;
            }
            for reader in (0..formulation.sites)
                .filter(|&reader| formulation.problem.rules.service_level(reader).is_none())
            {
                let (divisor, distances) =
                    (formulation.divisor(reader, file), formulation.distances(reader));
                let within = distances.partition_point(|&rtt| rtt <= divisor.limit(ratio));
                if let Some(&rtt) = distances.get(within) {
                    above = above.min(divisor.stretch(rtt));
                }
                let mut lower = distances[..within]
                    .iter()
                    .rev()
                    .map(|&rtt| divisor.stretch(rtt))
                    .take_while(|&stretch| stretch > below);
                below = lower.find(|&stretch| stretch < ratio).unwrap_or(below);
                self.budget.spend(128)?;
            }
        }
        Ok((below, above))
    }
}

/// A ratio from `low` to `high`, near the middle; or nearer `low`, if they are far apart.
fn midpoint(low: Ratio, high: Ratio) -> Ratio {
    let fixed =
        |ratio: Ratio| (u64::from(ratio.numerator()) << 16) / u64::from(ratio.denominator());
    let middle = fixed(low).midpoint(fixed(high)).min(2 * fixed(low));
    let ratio = u32::try_from(middle).ok().and_then(|middle| Ratio::new(middle, 1 << 16));
    ratio.unwrap_or(high).min(high).max(low)
}
