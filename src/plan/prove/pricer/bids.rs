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
use crate::plan::tuning;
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
        self.basis.size = 0;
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
            (self.bid[reader], self.rising[reader]) = (bid, reader as u16);
            budget.spend(4 + first).await?;
        }
        // A bid takes from every site that it reaches, so all rise together, a few ranks in each pass.
        let (mut rising, mut level) = (formulation.sites, tuning::FIRST_LEVEL);
        while rising > 0 {
            let (mut still, mut has_risen) = (0, false);
            for index in 0..rising {
                let reader = usize::from(self.rising[index]);
                let rise = self.raise(formulation, reader, level);
                if rise != Rise::Waits {
                    budget.spend(16 + 2 * level.min(self.reach[reader].into())).await?;
                }
                match rise {
                    Rise::Waits => {}
                    Rise::Capped => has_risen = true,
                    Rise::Pays(site) if !self.basis.is_full() => {
                        // It pays no site that was fully paid before, or it would have had no room.
                        self.basis.grow(reader, 1.0, |_| false);
                        let column = self.basis.size - 1;
                        self.basis.give_to_site(column, site, formulation.ranks(site), self.high);
                        continue;
                    }
                    Rise::Pays(_) | Rise::Blocked => continue,
                }
                self.rising[still] = reader as u16;
                still += 1;
            }
            budget.spend(2 * rising).await?;
            rising = still;
            level += 1 + if has_risen { level * tuning::LEVEL_EIGHTHS / 8 } else { 0 };
        }
        self.total = self.bid.iter().sum();
        bits::members(self.open).for_each(|site| self.unpaid[site] = price[site]);
        Ok(true)
    }

    /// Raises `reader`'s bid to the cost of its site of rank `level`, or as far as it goes.
    #[inline(never)] // Its frame must stay off the stack that the basis is changed on.
    fn raise(&mut self, formulation: &Formulation<'_>, reader: usize, level: usize) -> Rise {
        let (ladder, old) = (self.ladder(formulation, reader), self.bid[reader]);
        let (near, cap) = (ladder.first(level), ladder.cost(level).unwrap_or(NEVER));
        if cap <= old {
            return Rise::Waits;
        }
        let unpaid = &mut *self.unpaid;
        let bid = near.rungs().fold(cap, |bid, (site, cost)| bid.min(cost.max(old) + unpaid[site]));
        let mut paid = 0;
        for (site, cost) in near.rungs() {
            let more = (bid - cost.max(old)).max(0);
            unpaid[site] -= if unpaid[site] == NEVER { 0 } else { more };
            paid += usize::from(cost < bid);
        }
        self.bid[reader] = bid;
        if bid == cap {
            return Rise::Capped;
        }
        let (low, high) = (ladder.above(unpaid, paid, -1), ladder.above(unpaid, paid, bid));
        (self.low[reader], self.high[reader]) = (low as u16, high as u16);
        if bid == old || low < high {
            return Rise::Blocked;
        }
        let mut sites = ladder.sites[..paid].iter().map(|&site| usize::from(site));
        sites.find(|&site| unpaid[site] == 0).map_or(Rise::Blocked, Rise::Pays)
    }
}

/// What a pass of the ascent does to a bid.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Rise {
    /// It is already as high as the pass allows.
    Waits,
    /// It has risen to that.
    Capped,
    /// It has paid this site in full, and lies between the costs of two sites.
    Pays(usize),
    /// It can rise no more for some other reason.
    Blocked,
}
