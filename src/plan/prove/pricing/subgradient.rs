//! A rough lower bound on one file's least value, for networks on which the simplex method is slow.
//!
//! Each reader makes a bid, and pays each site within its limit that bid less the cost of reading from
//! there, if that is positive. Any class is worth at least the sum of the bids plus what is unpaid of its
//! sites' prices, and the least of that is easy to find. A bid rises while it pays no site of that
//! cheapest class, and falls while it pays several. Floating point only moves the bids: the bound is
//! worked out from whole numbers.

use super::planner::formulation::Formulation;
use super::planner::memory::{Halt, Memory};
use super::planner::neighbourhood::Neighbourhood;
use super::planner::prove::MAX_VALUE;
use super::planner::{Budget, bisync};
use crate::budget::Stopped;
use crate::model::bits;
use crate::plan::tuning;
use crate::workspace::Size;

pub(super) struct Subgradient<'w> {
    /// By reader: its bid, a running mean of its subgradient, and what its reads cost from the class
    /// that the search began with.
    bid: &'w mut [i64],
    direction: &'w mut [f64],
    read: &'w mut [i64],
    /// By reader: how many of its nearest sites it pays, and how many of those are in `class`.
    level: &'w mut [u16],
    served: &'w mut [u16],
    /// By site: the part of its price that is not paid.
    unpaid: &'w mut [i64],
    class: &'w mut [u64],
}

#[bisync]
impl<'w> Subgradient<'w> {
    pub(super) const fn size(sites: usize) -> Size {
        let (long, short) = (Size::ZERO.and::<i64>(sites), Size::ZERO.and::<u16>(sites));
        long.times(4).plus(short.times(2)).and::<u64>(bits::words(sites))
    }

    pub(super) async fn new(sites: usize, memory: &mut Memory<'_, 'w, '_>) -> Result<Self, Halt> {
        Ok(Self {
            bid: memory.take(sites).await?,
            direction: memory.take(sites).await?,
            read: memory.take(sites).await?,
            level: memory.take(sites).await?,
            served: memory.take(sites).await?,
            unpaid: memory.take(sites).await?,
            class: memory.take(bits::words(sites)).await?,
        })
    }

    /// No class of `file` has a lower value, at the prices of `good`, whose own class is valid and a
    /// good one. It stops after so many `iterations`, or within `tolerance` of that class.
    pub(super) async fn bound(
        &mut self,
        formulation: &Formulation<'_>,
        file: usize,
        good: &mut Neighbourhood<'_>,
        (iterations, tolerance): (u32, i64),
        budget: &mut Budget<'_>,
    ) -> Result<i64, Stopped> {
        good.survey(formulation, budget).await?;
        self.start(formulation, good);
        let (value, mut best, mut length) = (good.value(formulation), 0, tuning::SUBGRADIENT_STEP);
        let (growth, shrinkage) = tuning::SUBGRADIENT_PACE;
        for iteration in 0..iterations {
            let bound = self.evaluate(formulation, file, good, budget).await?;
            let pace = if bound > best || iteration == 0 { growth } else { -shrinkage };
            (best, length) = (best.max(bound), length * (1.0 + pace / f64::from(iterations)));
            if value - best <= tolerance {
                break;
            }
            let memory = if iteration == 0 { 0.0 } else { tuning::SUBGRADIENT_MEMORY };
            self.step(formulation, value, memory, length * (value - bound) as f64);
            budget.spend(formulation.sites * (8 + bits::count(self.class) / 8)).await?;
        }
        debug_assert!(best <= value);
        Ok(best)
    }

    /// Has each holder's readers pay it a share of its price, in proportion to what it saves them. The
    /// readers that have no other holder share what is left.
    fn start(&mut self, formulation: &Formulation<'_>, good: &Neighbourhood<'_>) {
        let dependent = |reader| {
            let (holder, is_sole) = good.holder(formulation, reader);
            (is_sole && good.reader(reader).1 < formulation.holders).then_some(holder)
        };
        self.served.fill(0);
        (0..formulation.sites).filter_map(dependent).for_each(|holder| self.served[holder] += 1);
        for reader in 0..formulation.sites {
            let ([now, fallback], holder) =
                (good.read_costs(formulation, reader), good.holder(formulation, reader).0);
            let (price, saving) = (good.price[holder] as f64, good.saving(holder) as f64);
            let mut share = (fallback - now) as f64 * (price / saving.max(1.0)).min(1.0);
            if dependent(reader).is_some() {
                share += (price - saving).max(0.0) / f64::from(self.served[holder]);
            }
            self.read[reader] = now;
            self.bid[reader] = clamp(formulation, now as f64 + tuning::FIRST_BID * share);
        }
    }

    /// The bound that the bids give.
    async fn evaluate(
        &mut self,
        formulation: &Formulation<'_>,
        file: usize,
        good: &Neighbourhood<'_>,
        budget: &mut Budget<'_>,
    ) -> Result<i64, Stopped> {
        self.unpaid.copy_from_slice(good.price);
        for (reader, (&bid, level)) in self.bid.iter().zip(&mut *self.level).enumerate() {
            let (weight, reach) = good.reader(reader);
            let distances = &formulation.distances(reader)[..reach];
            let payment = |rtt: u32| bid - weight * i64::from(rtt);
            let paid = distances.partition_point(|&rtt| payment(rtt) > 0);
            for (&site, &rtt) in formulation.order(reader).iter().zip(&distances[..paid]) {
                self.unpaid[usize::from(site)] -= payment(rtt);
            }
            *level = paid as u16;
            budget.spend(12 + paid / 2).await?;
        }
        formulation.write_cheapest(file, self.unpaid, self.class);
        let bids: i64 = self.bid.iter().sum();
        // Past this the bound is of no use, and the sum might overflow.
        let unpaid = bits::members(self.class).map(|site| i128::from(self.unpaid[site]));
        Ok((i128::from(bids) + unpaid.sum::<i128>()).max((-MAX_VALUE).into()) as i64)
    }

    /// Moves the bids so as to gain about `gain`. Each moves in proportion to what it offers beyond its
    /// reads, since those differ by orders of magnitude.
    fn step(&mut self, formulation: &Formulation<'_>, value: i64, memory: f64, gain: f64) {
        self.served.fill(0);
        for site in bits::members(self.class) {
            let readers = self.served.iter_mut().zip(formulation.ranks(site)).zip(&*self.level);
            readers.for_each(|((served, rank), level)| *served += u16::from(rank < level));
        }
        let least = tuning::LEAST_BID_SCALE * value as f64 / formulation.sites as f64;
        let scale = |bid: i64, read: i64| (bid - read).max(0) as f64 + least;
        let mut norm = 0.0;
        for (reader, direction) in self.direction.iter_mut().enumerate() {
            let mut slope = 1.0 - f64::from(self.served[reader]);
            if self.bid[reader] == 0 {
                slope = slope.max(0.0);
            }
            *direction = memory * *direction + (1.0 - memory) * slope;
            norm += scale(self.bid[reader], self.read[reader]) * *direction * *direction;
        }
        let length = if norm > 0.0 { gain / norm } else { 0.0 };
        for ((bid, &read), &direction) in self.bid.iter_mut().zip(&*self.read).zip(&*self.direction)
        {
            *bid = clamp(formulation, *bid as f64 + length * scale(*bid, read) * direction);
        }
    }
}

/// A bid so low that no sum over the readers overflows.
#[inline]
fn clamp(formulation: &Formulation<'_>, bid: f64) -> i64 {
    (bid as i64).clamp(0, (2 * MAX_VALUE) >> formulation.sites.ilog2())
}
