//! The ratios that a plan's stretch could be: those of an RTT to its reader's divisor.

use super::Formulation;
use super::planner::{Budget, bisync};
use crate::Ratio;
use crate::budget::Stopped;

#[bisync]
impl Formulation<'_> {
    /// The nearest ratios below and above `ratio` that a plan's stretch could be. They stop at 1 and at
    /// `most`.
    pub(in crate::plan) async fn neighbours(
        &self,
        ratio: Ratio,
        most: Ratio,
        budget: &mut Budget<'_>,
    ) -> Result<(Ratio, Ratio), Stopped> {
        let (mut below, mut above) = (Ratio::ONE, most);
        let mut plain_seen = false;
        for file in self.representatives() {
            budget.spend(self.words).await?;
            if !self.has_bans(file) && core::mem::replace(&mut plain_seen, true) {
                continue;
            }
            for reader in
                (0..self.sites).filter(|&reader| self.problem.rules.service_level(reader).is_none())
            {
                let (divisor, distances) =
                    (self.divisor(reader, file), self.linked_distances(reader));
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
                budget.spend(128).await?;
            }
        }
        Ok((below, above))
    }
}

/// A ratio from `low` to `high`, near the middle; or nearer `low`, if they are far apart.
pub(in crate::plan) fn midpoint(low: Ratio, high: Ratio) -> Ratio {
    let fixed =
        |ratio: Ratio| (u64::from(ratio.numerator()) << 16) / u64::from(ratio.denominator());
    let middle = fixed(low).midpoint(fixed(high)).min(fixed(low) + fixed(low) / 2);
    let ratio = u32::try_from(middle).ok().and_then(|middle| Ratio::new(middle, 1 << 16));
    ratio.unwrap_or(high).min(high).max(low)
}
