//! What one reader's reads of one file cost, from each site within its limit.

use super::NEVER;
use crate::{Micros, Site};

/// A reader's sites by rank. Its methods take `unpaid` by site, to tell which sites are closed.
#[derive(Clone, Copy)]
pub(super) struct Ladder<'a> {
    pub(super) sites: &'a [Site],
    pub(super) distances: &'a [Micros],
    /// The reader's scaled weight.
    pub(super) weight: i64,
}

impl Ladder<'_> {
    /// What a read from the site of this rank costs, if that is within the limit.
    #[inline]
    pub(super) fn cost(&self, rank: usize) -> Option<i64> {
        self.distances.get(rank).map(|&distance| self.weight * i64::from(distance))
    }

    /// Its nearest `count` sites, or all if they are fewer.
    #[inline]
    pub(super) fn first(self, count: usize) -> Self {
        Self { sites: &self.sites[..count.min(self.sites.len())], ..self }
    }

    /// Each site, and what a read from it costs.
    #[inline]
    pub(super) fn rungs(&self) -> impl Iterator<Item = (usize, i64)> {
        let rungs = self.sites.iter().zip(self.distances);
        rungs.map(|(&site, &distance)| (site.into(), self.weight * i64::from(distance)))
    }

    /// The first rank from `rank` on of a site that is not closed and costs more than `cost`; or the
    /// number of sites, if there is none.
    #[inline]
    pub(super) fn above(&self, unpaid: &[i64], mut rank: usize, cost: i64) -> usize {
        while self.cost(rank).is_some_and(|own| own <= cost || self.is_closed(unpaid, rank)) {
            rank += 1;
        }
        rank
    }

    /// One past the last rank before `rank` of a site that is not closed and costs less than `cost`.
    #[inline]
    pub(super) fn below(&self, unpaid: &[i64], mut rank: usize, cost: i64) -> usize {
        while rank > 0 && (self.cost(rank - 1) >= Some(cost) || self.is_closed(unpaid, rank - 1)) {
            rank -= 1;
        }
        rank
    }

    #[inline]
    fn is_closed(&self, unpaid: &[i64], rank: usize) -> bool {
        unpaid[usize::from(self.sites[rank])] == NEVER
    }
}

#[cfg(test)]
#[super::planner::only_sync]
mod tests {
    use super::*;

    #[test]
    fn steps_pass_over_ties_and_closed_sites() {
        let ladder = Ladder { sites: &[3, 0, 4, 1, 2], distances: &[0, 2, 2, 5, 7], weight: 3 };
        let costs = [0, 6, 6, 15, 21];
        for closed in 0..1 << 5 {
            let unpaid =
                [0, 1, 2, 3, 4].map(|site| if closed >> site & 1 == 1 { NEVER } else { 0 });
            let usable = |rank: usize| closed >> ladder.sites[rank] & 1 == 0;
            for (start, cost) in (0..=5).flat_map(|start| (-1..23).map(move |cost| (start, cost))) {
                let dearer = (start..5).find(|&rank| usable(rank) && costs[rank] > cost);
                let cheaper = (0..start).rfind(|&rank| usable(rank) && costs[rank] < cost);
                assert_eq!(ladder.above(&unpaid, start, cost), dearer.unwrap_or(5));
                assert_eq!(ladder.below(&unpaid, start, cost), cheaper.map_or(0, |rank| rank + 1));
            }
        }
    }
}
