//! Makes a class valid, greedily.

use super::planner::formulation::Formulation;
use super::planner::{Budget, bisync};
use super::{Change, Neighbourhood};
use crate::budget::Stopped;
use crate::model::bits;
use crate::model::random::Random;
use crate::plan::tuning;

#[bisync]
impl Neighbourhood<'_> {
    /// Leaves a local optimum: drops a few holders round a random reader, closes each by the toss of
    /// a coin, and completes the class again. Says whether that could be done.
    pub(in crate::plan) async fn kick(
        &mut self,
        formulation: &Formulation<'_>,
        random: &mut Random,
        budget: &mut Budget<'_>,
    ) -> Result<bool, Stopped> {
        let reader = random.below(formulation.sites);
        for _ in 0..=random.below(tuning::KICK_HOLDERS) {
            let rank = formulation.nearest(reader, self.class, 0, formulation.holders);
            if let Some(&site) = formulation.order(reader).get(rank) {
                bits::remove(self.class, site.into());
                if random.below(2) == 0 {
                    bits::remove(self.open, site.into());
                }
            }
        }
        self.rank_all(formulation, budget).await?;
        self.complete(formulation, budget).await
    }

    /// Adds open sites until the class is valid, and says whether it is. Each is the one that pays
    /// least for each need that it meets: a pin, or else a reader's limit, or else one more zone.
    pub(in crate::plan) async fn complete(
        &mut self,
        formulation: &Formulation<'_>,
        budget: &mut Budget<'_>,
    ) -> Result<bool, Stopped> {
        while self.count_needs(formulation, budget).await? {
            self.survey(formulation, budget).await?;
            let mut best = None;
            for site in bits::outside(self.open, self.class).filter(|&site| self.tally[site] > 0) {
                let (net, needs) = (self.price[site] - self.saving[site], self.tally[site]);
                if best.is_none_or(|(least, _)| is_cheaper((net, needs), least)) {
                    best = Some(((net, needs), site));
                }
            }
            let Some((_, site)) = best else { return Ok(false) };
            self.apply(formulation, Change { drop: None, add: Some(site), gain: 0 }, budget)
                .await?;
        }
        Ok(true)
    }

    /// Counts in `tally` the most pressing needs that each site would meet. Says whether there are any.
    async fn count_needs(
        &mut self,
        formulation: &Formulation<'_>,
        budget: &mut Budget<'_>,
    ) -> Result<bool, Stopped> {
        self.tally.fill(0);
        let mut needy = false;
        for place in formulation.pins(self.file) {
            if formulation.count_in(self.class, place) == 0 {
                needy = true;
                for (site, needs) in self.tally.iter_mut().enumerate() {
                    *needs += i64::from(formulation.problem.rules.is_in(site, place));
                }
            }
            budget.spend(2 * formulation.sites).await?;
        }
        if needy {
            return Ok(true);
        }
        for reader in (0..formulation.sites).filter(|&it| self.first[it] == self.reach[it]) {
            needy = true;
            // A reader with no limit is served by any site, and favours none.
            let reach = usize::from(self.reach[reader]);
            if reach < formulation.holders {
                for &site in &formulation.order(reader)[..reach] {
                    self.tally[usize::from(site)] += 1;
                }
                budget.spend(2 + reach / 2).await?;
            }
        }
        if self.tally.iter().all(|&needs| needs == 0) {
            needy |= formulation.spread(self.class) < formulation.copies();
            for site in bits::members(self.open).filter(|_| needy) {
                self.tally[site] = (formulation.count_in_zone(self.class, site) == 0).into();
            }
        }
        budget.spend(4 * formulation.sites).await?;
        Ok(needy)
    }
}

/// Compares two sites by what each pays, net of its saving, for each need that it meets. One that pays
/// for itself is the better, the more needs it meets.
fn is_cheaper((net, needs): (i64, i64), (other_net, other_needs): (i64, i64)) -> bool {
    let (own, other) = if net > 0 && other_net > 0 {
        ((net, other_needs), (other_net, needs))
    } else {
        ((net - 1, needs), (other_net - 1, other_needs))
    };
    let product = |(net, needs): (i64, i64)| i128::from(net) * i128::from(needs as u32);
    product(own) < product(other)
}
