//! One file's class of least value at given prices, by branch and bound over its sites.
//!
//! A node's bound comes from Erlenkotter's dual ascent. Each reader bids for the sites near it, and pays
//! each its bid less the cost of reading from there; each pin bids for the sites of its place. No site is
//! paid more than its price. Any class is then worth at least the bids plus what is unpaid of its sites.
//!
//! Readers bid only for the sites that they want, which may be fewer than the file's copies. So a *credit*
//! is taken off every price beforehand, and counted once for each of those copies.

use super::decisions::Decisions;
use crate::Budget;
use crate::budget::Stopped;
use crate::model::bits;
use crate::plan::formulation::Formulation;
use crate::plan::memory::{Halt, Memory};
use crate::plan::neighbourhood::Neighbourhood;
use crate::workspace::Size;

/// What a closed site has unpaid. All the bids together leave it above any price.
const CLOSED: i64 = i64::MAX;
/// The pricer's own decisions are about one file.
const OWN: usize = 0;

pub(super) struct Pricer<'w> {
    /// The best class found, and its value.
    pub(super) class: &'w mut [u64],
    pub(super) value: i64,
    credit: i64,
    decisions: Decisions<'w>,
    /// By site: what the bids leave of its price.
    unpaid: &'w mut [i64],
    /// By reader: its bid, and its rank of the farthest site that the bid reaches.
    bids: &'w mut [i64],
    reached: &'w mut [u16],
    scratch: &'w mut [u64],
}

/// The file that is priced. The neighbourhood has its weights, limits and prices.
pub(super) struct Task<'t, 'w, 'b> {
    pub(super) formulation: &'t Formulation<'t>,
    pub(super) neighbourhood: &'t mut Neighbourhood<'w>,
    pub(super) budget: &'t mut Budget<'b>,
    pub(super) file: usize,
}

impl<'w> Pricer<'w> {
    pub(super) const fn size(sites: usize) -> Size {
        let sets = Decisions::size(sites, 1).and::<u64>(2 * bits::words(sites));
        sets.and::<i64>(2 * sites).and::<u16>(sites)
    }

    pub(super) fn new(sites: usize, memory: &mut Memory<'_, 'w, '_>) -> Result<Self, Halt> {
        Ok(Self {
            class: memory.take(bits::words(sites))?,
            value: 0,
            credit: 0,
            decisions: Decisions::new(sites, 1, memory)?,
            unpaid: memory.take(sites)?,
            bids: memory.take(sites)?,
            reached: memory.take(sites)?,
            scratch: memory.take(bits::words(sites))?,
        })
    }

    /// Finds a good class within `decisions`, by local search from `start`. Says whether there is any.
    #[inline(never)] // Its frame must stay off the stack that the flow runs on.
    pub(super) fn descend(
        &mut self,
        task: &mut Task<'_, '_, '_>,
        decisions: &Decisions<'_>,
        start: &[u64],
    ) -> Result<bool, Stopped> {
        let Task { formulation, neighbourhood, budget, file } = task;
        let (held, open) = (&decisions.held[*file], &decisions.open[*file]);
        self.decisions.start(OWN, Some(held), open);
        // No rule or limit is broken by one more open site, so the widest class decides it.
        neighbourhood.set_class(formulation, open, budget)?;
        if !neighbourhood.is_valid(formulation) {
            return Ok(false);
        }
        self.class.copy_from_slice(open);
        self.value = neighbourhood.value(formulation);

        // The sites that must be held are paid for in any case, so the search takes them as free.
        self.unpaid.copy_from_slice(neighbourhood.price);
        bits::for_each(held, |site| neighbourhood.price[site] = 0);
        for (word, sites) in self.scratch.iter_mut().enumerate() {
            *sites = start[word] & open[word] | held[word];
        }
        neighbourhood.open.copy_from_slice(open);
        neighbourhood.set_class(formulation, self.scratch, budget)?;
        self.credit = 0;
        if neighbourhood.complete(formulation, budget)? {
            neighbourhood.descend(formulation, budget)?;
            if bits::count(neighbourhood.class()) == formulation.copies() {
                // With any more, one more copy would pay.
                self.credit = neighbourhood.best_addition().map_or(0, |best| -best.gain);
            }
        }
        neighbourhood.price.copy_from_slice(self.unpaid);
        for (word, sites) in self.scratch.iter_mut().enumerate() {
            *sites = neighbourhood.class()[word] | held[word];
        }
        self.try_scratch(task)?;
        Ok(true)
    }

    /// Goes on from [`Self::descend`] to the class of least value.
    #[inline(never)] // Likewise.
    pub(super) fn search(&mut self, task: &mut Task<'_, '_, '_>) -> Result<(), Stopped> {
        loop {
            if let Some(site) = self.examine(task)? {
                self.decisions.hold(OWN, site);
            } else if let Some((_, site)) = self.decisions.retreat() {
                self.decisions.close(OWN, site);
            } else {
                return Ok(());
            }
        }
    }

    /// The site to branch on, unless the node holds no better class.
    fn examine(&mut self, task: &mut Task<'_, '_, '_>) -> Result<Option<usize>, Stopped> {
        let (formulation, file) = (task.formulation, task.file);
        task.budget.spend(formulation.file_steps())?;
        let Some(bids) = self.open_bidding(task) else { return Ok(None) };
        let bids = bids + self.bid_for_pins(task) + self.raise_bids(task)?;
        formulation.write_cheapest(file, self.unpaid, self.scratch);
        let bound = bids + bits::sum(self.scratch, self.unpaid);
        if bound < self.value {
            for site in (0..formulation.sites).filter(|&site| self.unpaid[site] == 0) {
                bits::insert(self.scratch, site);
            }
            self.try_scratch(task)?;
        }
        if bound >= self.value {
            return Ok(None);
        }
        // Deciding on the dearest site that is paid in full moves the bound most.
        let mut best = None;
        for (site, &unpaid) in self.unpaid.iter().enumerate() {
            let rank = (unpaid, -task.neighbourhood.price[site]);
            if !self.decisions.is_undecided(OWN, site) {
                continue;
            } else if bids + unpaid >= self.value {
                self.decisions.close(OWN, site);
            } else if best.is_none_or(|(least, _)| rank < least) {
                best = Some((rank, site));
            }
        }
        Ok(best.map(|(_, site)| site))
    }

    /// Has each reader bid the cost of its nearest open site. Returns the sum of those, the credits and the
    /// prices that are held or negative, unless no class is left.
    fn open_bidding(&mut self, task: &Task<'_, '_, '_>) -> Option<i64> {
        let Task { formulation, neighbourhood, file, .. } = task;
        let (held, open) = (&self.decisions.held[OWN], &self.decisions.open[OWN]);
        if !formulation.keeps_rules(*file, open) {
            return None;
        }
        self.unpaid.fill(CLOSED);
        let mut sum = self.credit * formulation.copies() as i64;
        for site in bits::members(open) {
            let price = neighbourhood.price[site] - self.credit;
            self.unpaid[site] = if bits::contains(held, site) { 0 } else { price.max(0) };
            sum += price - self.unpaid[site];
        }
        for reader in 0..formulation.sites {
            let (weight, reach) = neighbourhood.reader(reader);
            let rank = formulation.nearest(reader, open, 0, reach);
            let bid = weight * i64::from(*formulation.distances(reader)[..reach].get(rank)?);
            (self.bids[reader], self.reached[reader]) = (bid, rank as u16);
            sum += bid;
        }
        Some(sum)
    }

    /// Has each pin bid what is unpaid of the cheapest site in its place, and returns their sum.
    fn bid_for_pins(&mut self, Task { formulation, file, .. }: &Task<'_, '_, '_>) -> i64 {
        let mut sum = 0;
        for place in formulation.pins(*file) {
            let is_in = |&site: &usize| formulation.problem.rules.is_in(site, place);
            let sites = (0..formulation.sites).filter(is_in);
            let bid = sites.clone().fold(CLOSED, |least, site| least.min(self.unpaid[site]));
            sites.for_each(|site| self.unpaid[site] -= bid);
            sum += bid;
        }
        sum
    }

    /// Has the readers take turns to bid for one site more, until none can. Returns the sum of the rises.
    fn raise_bids(&mut self, task: &mut Task<'_, '_, '_>) -> Result<i64, Stopped> {
        let (formulation, mut sum, mut is_rising) = (task.formulation, 0, true);
        while core::mem::take(&mut is_rising) {
            for reader in 0..formulation.sites {
                let (weight, reach) = task.neighbourhood.reader(reader);
                let paid = &formulation.order(reader)[..=self.reached[reader].into()];
                task.budget.spend(4 + 2 * paid.len())?;
                let mut rise = paid
                    .iter()
                    .fold(CLOSED, |least, &site| least.min(self.unpaid[usize::from(site)]));
                if let Some(&rtt) = formulation.distances(reader)[..reach].get(paid.len())
                    && let to_next = weight * i64::from(rtt) - self.bids[reader]
                    && to_next < rise
                {
                    (rise, is_rising) = (to_next, true);
                    self.reached[reader] += 1;
                }
                for &site in paid {
                    self.unpaid[usize::from(site)] -= rise;
                }
                self.bids[reader] += rise;
                sum += rise;
            }
        }
        Ok(sum)
    }

    /// Keeps the class in `scratch`, if it is valid and the best so far.
    fn try_scratch(&mut self, task: &mut Task<'_, '_, '_>) -> Result<(), Stopped> {
        let Task { formulation, neighbourhood, budget, .. } = task;
        neighbourhood.set_class(formulation, self.scratch, budget)?;
        if neighbourhood.is_valid(formulation) && neighbourhood.value(formulation) < self.value {
            self.value = neighbourhood.value(formulation);
            self.class.copy_from_slice(self.scratch);
        }
        budget.spend(4 * formulation.sites)
    }
}
