//! From a node's relaxation to a class.

use core::cmp::Reverse;

use super::planner::formulation::Formulation;
use super::planner::{Budget, bisync};
use super::simplex::WHOLE;
use super::{NEVER, Pricer};
use crate::budget::Stopped;
use crate::model::{bits, sort};
use crate::plan::tuning;

#[bisync]
impl Pricer<'_> {
    /// Rounds the relaxation into `class`, and returns its value; unless some reader has no site left.
    pub(super) async fn choose_class(
        &mut self,
        formulation: &Formulation<'_>,
        file: usize,
        budget: &mut Budget<'_>,
    ) -> Result<Option<i64>, Stopped> {
        let (bids, openness) = (&self.bids, &*self.simplex.openness);
        self.class.copy_from_slice(bids.open);
        let threshold = WHOLE / 5 * tuning::OPEN_FIFTHS;
        for site in bits::members(bids.free).filter(|&site| openness[site] > threshold) {
            bits::insert(self.class, site);
        }
        for place in formulation.pins(file) {
            if formulation.count_in(self.class, place) == 0 {
                self.add_cheapest(|_, site| formulation.problem.rules.is_in(site, place));
            }
            budget.spend(formulation.file_steps()).await?;
        }
        let mut reads = self.serve_readers(formulation, budget).await?;
        if reads.is_some() && formulation.spread(self.class) < formulation.copies() {
            for _ in formulation.spread(self.class)..formulation.copies() {
                self.add_cheapest(|class, site| formulation.count_in_zone(class, site) == 0);
                budget.spend(formulation.file_steps()).await?;
            }
            reads = self.serve_readers(formulation, budget).await?;
        }
        Ok(reads.map(|reads| reads + self.price_of(self.class)))
    }

    /// Adds a site for each reader whose bid reaches none of `class`, and returns the cost of all reads.
    async fn serve_readers(
        &mut self,
        formulation: &Formulation<'_>,
        budget: &mut Budget<'_>,
    ) -> Result<Option<i64>, Stopped> {
        let bids = &self.bids;
        self.nearest.find(formulation, self.class);
        loop {
            let (mut reads, mut added) = (0, false);
            for reader in 0..formulation.sites {
                let (reach, high) = (bids.reach[reader].into(), bids.high[reader].into());
                let rank = usize::from(self.nearest.ranks()[reader]).min(reach);
                budget.spend(6 + 2 * rank).await?;
                if rank >= high {
                    let end = if rank == reach { reach } else { high };
                    match self.best_within(formulation, reader, end) {
                        Some(site) => {
                            bits::insert(self.class, site);
                            self.nearest.add(formulation, site);
                            added = true;
                            continue;
                        }
                        None if rank == reach => return Ok(None),
                        None => {}
                    }
                }
                reads += bids.weight[reader] * i64::from(formulation.distances(reader)[rank]);
            }
            if !added {
                return Ok(Some(reads));
            }
        }
    }

    /// The site to add for `reader` among its `end` nearest: one that its bid reaches, then the
    /// cheapest, then the most open.
    fn best_within(
        &self,
        formulation: &Formulation<'_>,
        reader: usize,
        end: usize,
    ) -> Option<usize> {
        let near = formulation.order(reader)[..end].iter().map(|&site| usize::from(site));
        sort::least(near.filter(|&site| self.reduced_cost[site] < NEVER), |site| {
            (
                formulation.ranks(site)[reader] >= self.bids.high[reader],
                self.reduced_cost[site] >> tuning::PRICE_NOISE_BITS,
                Reverse(self.simplex.openness[site] >> tuning::OPENNESS_NOISE_BITS),
            )
        })
    }

    fn add_cheapest(&mut self, wanted: impl Fn(&[u64], usize) -> bool) {
        let sites = bits::members(self.bids.free).filter(|&site| wanted(self.class, site));
        if let Some(site) = sort::least(sites, |site| self.reduced_cost[site]) {
            bits::insert(self.class, site);
        }
    }
}
