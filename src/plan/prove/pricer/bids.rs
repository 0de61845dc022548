//! A lower bound on the value of one file's classes, from what its readers bid for the sites.
//!
//! A reader that bids `b` pays each site within its limit `b` less the cost of reading from there, if
//! that is positive. Any class is then worth at least the sum of the bids plus the unpaid part of its
//! sites' prices. This is the dual of the facility-location relaxation. Erlenkotter's ascent, here,
//! raises the bids until each is blocked by a fully paid site; [`super::simplex`] goes on from there.
//!
//! The bids and the payments are exact integers, so the bound is true however they were chosen.

use super::NEVER;
use super::basis::Basis;
use super::ladder::Ladder;
use super::planner::formulation::Formulation;
use super::planner::memory::{Halt, Memory};
use super::planner::{Budget, bisync};
use crate::Site;
use crate::budget::Stopped;
use crate::model::bits;
use crate::workspace::Size;

/// The bids at one node of the pricer's search.
pub(super) struct Bids<'w> {
    /// The sites that are in every class here, and those that may be. The others are *closed*.
    pub(super) open: &'w mut [u64],
    pub(super) free: &'w mut [u64],
    /// By reader: its scaled weight, and how many sites lie within its limit.
    pub(super) weight: &'w mut [i64],
    pub(super) reach: &'w mut [u16],
    pub(super) bid: &'w mut [i64],
    /// By reader: how many of its nearest sites a lower bid would pay less, and a higher bid more.
    /// The two are equal for a reader in the basis.
    pub(super) low: &'w mut [u16],
    pub(super) high: &'w mut [u16],
    /// By site: the part of its price that is not paid, or [`NEVER`] if it is closed.
    pub(super) unpaid: &'w mut [i64],
    /// The sum of the bids.
    pub(super) total: i64,
    pub(super) basis: Basis<'w>,
    /// The readers whose bids are still rising.
    rising: &'w mut [u16],
}

#[bisync]
impl<'w> Bids<'w> {
    pub(super) const fn size(sites: usize) -> Size {
        let (long, short) = (Size::ZERO.and::<i64>(sites), Size::ZERO.and::<u16>(sites));
        Basis::size(sites)
            .plus(long.times(3))
            .plus(short.times(4))
            .and::<u64>(2 * bits::words(sites))
    }

    pub(super) async fn new(sites: usize, memory: &mut Memory<'_, 'w, '_>) -> Result<Self, Halt> {
        Ok(Self {
            open: memory.take(bits::words(sites)).await?,
            free: memory.take(bits::words(sites)).await?,
            weight: memory.take(sites).await?,
            reach: memory.take(sites).await?,
            bid: memory.take(sites).await?,
            low: memory.take(sites).await?,
            high: memory.take(sites).await?,
            unpaid: memory.take(sites).await?,
            total: 0,
            basis: Basis::new(sites, memory).await?,
            rising: memory.take(sites).await?,
        })
    }

    /// No class here is worth less. A free site counts only if rounding has overpaid it.
    pub(super) fn bound(&self) -> i64 {
        let overpaid = self.unpaid.iter().map(|&unpaid| unpaid.min(0)).sum::<i64>();
        self.total
            + overpaid
            + bits::members(self.open).map(|site| self.unpaid[site].max(0)).sum::<i64>()
    }

    #[inline]
    pub(super) fn ladder<'a>(&self, formulation: &Formulation<'a>, reader: usize) -> Ladder<'a> {
        let reach = self.reach[reader].into();
        Ladder {
            sites: &formulation.order(reader)[..reach],
            distances: &formulation.distances(reader)[..reach],
            weight: self.weight[reader],
        }
    }

    /// Adds `amount` to `reader`'s bid, and to its payments to `sites`: those within its `high`.
    #[inline]
    pub(super) fn pay(&mut self, reader: usize, sites: &[Site], amount: i64) {
        self.bid[reader] += amount;
        self.total += amount;
        let unpaid = &mut *self.unpaid;
        for &site in sites {
            let unpaid = &mut unpaid[usize::from(site)];
            *unpaid -= if *unpaid == NEVER { 0 } else { amount };
        }
    }

    /// Starts the bids afresh at these prices, and raises them. Fails if some reader has no site left.
    pub(super) async fn ascend(
        &mut self,
        formulation: &Formulation<'_>,
        price: &[i64],
        budget: &mut Budget<'_>,
    ) -> Result<bool, Stopped> {
        (self.total, self.basis.size) = (0, 0);
        self.unpaid.fill(NEVER);
        bits::members(self.free).for_each(|site| self.unpaid[site] = price[site]);
        // An open site's price is in the bound already, so paying it would gain nothing.
        bits::members(self.open).for_each(|site| self.unpaid[site] = 0);
        for reader in 0..formulation.sites {
            let ladder = self.ladder(formulation, reader);
            let first = ladder.above(self.unpaid, 0, -1);
            let Some(bid) = ladder.cost(first) else {
                return Ok(false);
            };
            self.high[reader] = if ladder.weight == 0 {
                ladder.sites.len()
            } else {
                ladder.above(self.unpaid, first + 1, bid)
            } as u16;
            (self.bid[reader], self.total) = (bid, self.total + bid);
            (self.low[reader], self.rising[reader]) = (0, reader as u16);
            budget.spend(8 + first).await?;
        }
        // A bid takes from every site that it reaches, so those that reach fewest go first.
        let (mut rising, mut turn) = (formulation.sites, 1);
        while rising > 0 {
            let (mut still, mut next_turn) = (0, u16::MAX);
            for index in 0..rising {
                let reader = usize::from(self.rising[index]);
                let mut high = self.high[reader];
                if high <= turn {
                    budget.spend(12 + 2 * usize::from(high)).await?;
                    let Some(higher) = self.step_up(formulation, reader, high) else { continue };
                    high = higher;
                }
                self.rising[still] = reader as u16;
                (still, next_turn) = (still + 1, next_turn.min(high));
            }
            budget.spend(2 * rising).await?;
            (rising, turn) = (still, next_turn);
        }
        bits::members(self.open).for_each(|site| self.unpaid[site] = price[site]);
        Ok(true)
    }

    /// Raises `reader`'s bid to the cost of its next site, and returns its new `high`; or else as far
    /// as it goes.
    #[inline]
    fn step_up(&mut self, formulation: &Formulation<'_>, reader: usize, high: u16) -> Option<u16> {
        let (ladder, bid) = (self.ladder(formulation, reader), self.bid[reader]);
        let paid = &ladder.sites[..high.into()];
        let room = paid.iter().fold(NEVER, |room, &site| room.min(self.unpaid[usize::from(site)]));
        if room == 0 {
            return None;
        }
        let next = ladder.cost(paid.len()).unwrap_or(NEVER);
        self.low[reader] = high;
        self.pay(reader, paid, room.min(next - bid));
        if next - bid <= room {
            self.high[reader] = ladder.above(self.unpaid, paid.len() + 1, next) as u16;
            return Some(self.high[reader]);
        }
        if let Some(&site) = paid
            .iter()
            .find(|&&site| self.unpaid[usize::from(site)] == 0)
            .filter(|_| !self.basis.is_full())
        {
            // It pays no site that was fully paid before, or it would have had no room.
            self.basis.grow(reader, 1.0, |_| false);
            self.basis.give_to_site(
                self.basis.size - 1,
                site.into(),
                formulation.ranks(site.into()),
                self.high,
            );
        }
        None
    }
}
