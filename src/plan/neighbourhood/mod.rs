//! One file's class, and what adding, dropping or shifting a copy would cost.
//!
//! A class's *value* is the cost of its reads plus the prices of its sites. All of this takes a few
//! words for each site, so it serves at any number of files and in the least workspace.

mod complete;
mod descend;
mod explore;
unit_tests!(
    mod tests;
);

use super::formulation::{Formulation, Rows};
use super::memory::{Halt, Memory};
use super::planner;
use super::tuning;
use super::{Budget, bisync};
use crate::budget::Stopped;
use crate::model::{bits, sort};
use crate::workspace::Size;

pub(super) struct Neighbourhood<'w> {
    file: usize,
    class: &'w mut [u64],
    /// The sites that the class may take. [`Self::load`] opens all that the rules allow.
    pub(super) open: &'w mut [u64],
    /// Set by the caller: what a copy at each site pays, at most [`max_price`].
    pub(super) price: &'w mut [i64],
    /// By reader: its weight, and how many holders lie within its limit.
    weight: &'w mut [i64],
    reach: &'w mut [u16],
    /// By reader: its ranks of the nearest and second nearest holders, or its reach if there are none.
    first: &'w mut [u16],
    second: &'w mut [u16],
    /// By site: what a copy there would save in reads, or for a holder what it does save.
    saving: &'w mut [i64],
    /// Scratch, by site.
    tally: &'w mut [i64],
}

/// A change to a class: with both sites, it shifts a copy.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Change {
    pub(super) drop: Option<usize>,
    pub(super) add: Option<usize>,
    /// What it takes off the class's value.
    pub(super) gain: i64,
}

/// The dearest that a row may be, so that no class's value overflows.
pub(super) fn max_price(formulation: &Formulation<'_>) -> i64 {
    ((1 << 60) / Rows::most(formulation.sites) as u64) as i64
}

#[bisync]
impl<'w> Neighbourhood<'w> {
    pub(super) const fn size(sites: usize) -> Size {
        let (long, short) = (Size::ZERO.and::<i64>(sites), Size::ZERO.and::<u16>(sites));
        long.times(4).plus(short.times(3)).and::<u64>(2 * bits::words(sites))
    }

    pub(super) async fn new(sites: usize, memory: &mut Memory<'_, 'w, '_>) -> Result<Self, Halt> {
        Ok(Self {
            file: 0,
            class: memory.take(bits::words(sites)).await?,
            open: memory.take(bits::words(sites)).await?,
            price: memory.take(sites).await?,
            weight: memory.take(sites).await?,
            reach: memory.take(sites).await?,
            first: memory.take(sites).await?,
            second: memory.take(sites).await?,
            saving: memory.take(sites).await?,
            tally: memory.take(sites).await?,
        })
    }

    pub(super) fn class(&self) -> &[u64] {
        self.class
    }

    /// Each reader's rank of its nearest holder.
    pub(super) fn ranks(&self) -> &[u16] {
        self.first
    }

    /// Those, with a number for each site and a set of sites that are free until the next load.
    pub(super) fn ranks_and_scratch(&mut self) -> (&[u16], &mut [i64], &mut [u64]) {
        (self.first, self.tally, self.open)
    }

    /// Turns to `file`, held by `class`. Its reads count `factor` times.
    pub(super) async fn load(
        &mut self,
        formulation: &Formulation<'_>,
        file: usize,
        class: &[u64],
        factor: i64,
        budget: &mut Budget<'_>,
    ) -> Result<(), Stopped> {
        self.file = file;
        self.open.copy_from_slice(formulation.allowed(file));
        for (reader, (weight, reach)) in self.weight.iter_mut().zip(&mut *self.reach).enumerate() {
            *reach = formulation.reach(reader, file) as u16;
            *weight = formulation.weight(reader, file) as i64 * factor;
        }
        budget.spend(formulation.sites * if formulation.has_bans(file) { 16 } else { 2 }).await?;
        self.set_class(formulation, class, budget).await
    }

    /// Lets every reader ask once, whatever its demand.
    pub(super) fn weigh_evenly(&mut self) {
        self.weight.fill(1);
    }

    /// Lets only the reader with the most demand count, which makes a survey linear in the sites.
    pub(super) fn weigh_busiest(&mut self) {
        let busiest = sort::least(0..self.weight.len(), |reader| -self.weight[reader]);
        for (reader, weight) in self.weight.iter_mut().enumerate() {
            *weight = (Some(reader) == busiest).into();
        }
    }

    pub(super) async fn set_class(
        &mut self,
        formulation: &Formulation<'_>,
        class: &[u64],
        budget: &mut Budget<'_>,
    ) -> Result<(), Stopped> {
        self.class.copy_from_slice(class);
        self.rank_all(formulation, budget).await
    }

    pub(super) async fn apply(
        &mut self,
        formulation: &Formulation<'_>,
        change: Change,
        budget: &mut Budget<'_>,
    ) -> Result<(), Stopped> {
        if let Some(site) = change.add {
            bits::insert(self.class, site);
            rank(self.first, self.second, formulation.ranks(site));
        }
        if let Some(site) = change.drop {
            bits::remove(self.class, site);
            self.rank_all(formulation, budget).await?;
        }
        budget.spend(8 + formulation.sites / 8).await
    }

    async fn rank_all(
        &mut self,
        formulation: &Formulation<'_>,
        budget: &mut Budget<'_>,
    ) -> Result<(), Stopped> {
        let holders = bits::count(self.class);
        if holders * holders > tuning::DENSE_CLASS * formulation.sites {
            for reader in 0..formulation.sites {
                let reach = self.reach[reader].into();
                let first = formulation.nearest(reader, self.class, 0, reach);
                let second = formulation.nearest(reader, self.class, first + 1, reach);
                (self.first[reader], self.second[reader]) = (first as u16, second as u16);
                budget.spend(4 + second).await?;
            }
            return Ok(());
        }
        self.first.copy_from_slice(self.reach);
        self.second.copy_from_slice(self.reach);
        for site in bits::members(self.class) {
            rank(self.first, self.second, formulation.ranks(site));
            budget.spend(8 + formulation.sites / 8).await?;
        }
        Ok(())
    }

    /// Whether every site of the class is open.
    pub(super) fn is_open(&self) -> bool {
        bits::is_subset(self.class, self.open)
    }

    /// Whether the class keeps the file's rules and every limit.
    pub(super) fn is_valid(&self, formulation: &Formulation<'_>) -> bool {
        self.first.iter().zip(&*self.reach).all(|(first, reach)| first < reach)
            && formulation.keeps_rules(self.file, self.class)
    }

    pub(super) fn value(&self, formulation: &Formulation<'_>) -> i64 {
        let reads = (0..formulation.sites).map(|reader| {
            self.weight[reader] * self.distance(formulation, reader, self.first[reader])
        });
        reads.sum::<i64>() + bits::sum(self.class, self.price)
    }

    /// The RTT to `reader`'s holder of this `rank`. Past its limit, it stops growing.
    #[inline]
    fn distance(&self, formulation: &Formulation<'_>, reader: usize, rank: u16) -> i64 {
        let rank = rank.min(self.reach[reader].saturating_sub(1));
        formulation.distances(reader)[usize::from(rank)].into()
    }

    /// Works out what each site saves. The calls that rate a change need it, as of the last change.
    pub(super) async fn survey(
        &mut self,
        formulation: &Formulation<'_>,
        budget: &mut Budget<'_>,
    ) -> Result<(), Stopped> {
        self.saving.fill(0);
        for reader in 0..formulation.sites {
            let (weight, first) = (self.weight[reader], self.first[reader]);
            if weight == 0 {
                continue;
            }
            let (order, nearer) = (formulation.order(reader), usize::from(first));
            let now = self.distance(formulation, reader, first);
            for (&site, &rtt) in order[..nearer].iter().zip(formulation.distances(reader)) {
                self.saving[usize::from(site)] += weight * (now - i64::from(rtt));
            }
            if first < self.reach[reader] {
                let fallback = self.distance(formulation, reader, self.second[reader]);
                self.saving[usize::from(order[nearer])] += weight * (fallback - now);
            }
            budget.spend(4 + nearer / 2).await?;
        }
        budget.spend(formulation.sites).await
    }

    /// What `reader` asks for, and how many holders lie within its limit.
    pub(super) fn reader(&self, reader: usize) -> (i64, usize) {
        (self.weight[reader], self.reach[reader].into())
    }

    /// What `reader`'s reads cost now, and what they would without its nearest holder.
    pub(super) fn read_costs(&self, formulation: &Formulation<'_>, reader: usize) -> [i64; 2] {
        [self.first[reader], self.second[reader]]
            .map(|rank| self.weight[reader] * self.distance(formulation, reader, rank))
    }

    /// `reader`'s nearest holder in the class, which is valid, and whether it has no other.
    pub(super) fn holder(&self, formulation: &Formulation<'_>, reader: usize) -> (usize, bool) {
        let site = formulation.order(reader)[usize::from(self.first[reader])];
        (site.into(), self.second[reader] == self.reach[reader])
    }

    /// What a copy at `site` would save in reads, or does.
    pub(super) fn saving(&self, site: usize) -> i64 {
        self.saving[site]
    }

    /// The best copy to add at an open site.
    pub(super) fn best_addition(&self) -> Option<Change> {
        let mut best = None;
        for site in bits::outside(self.open, self.class) {
            let gain = self.saving[site] - self.price[site];
            if best.is_none_or(|best: Change| gain > best.gain) {
                best = Some(Change { drop: None, add: Some(site), gain });
            }
        }
        best
    }

    /// The best shift of the copy at `from` to an open site that leaves the class valid, if it gains
    /// over `least`.
    pub(super) async fn best_shift(
        &mut self,
        formulation: &Formulation<'_>,
        from: usize,
        least: i64,
        budget: &mut Budget<'_>,
    ) -> Result<Option<Change>, Stopped> {
        // Readers of the old copy that would fall back on the new one lose less than `saving` has it.
        self.tally.fill(0);
        // The new copy must serve the readers that have no other. The one with least choice narrows it.
        let mut candidates = formulation.order(0);
        for (reader, &rank) in formulation.ranks(from).iter().enumerate() {
            if rank != self.first[reader] || rank == self.reach[reader] {
                continue;
            }
            let (weight, second) = (self.weight[reader], self.second[reader]);
            let nearer = &formulation.order(reader)[..second.into()];
            if second == self.reach[reader] && nearer.len() < candidates.len() {
                candidates = nearer;
            }
            if weight > 0 {
                let now = self.distance(formulation, reader, rank);
                let fallback = self.distance(formulation, reader, second);
                for (&site, &rtt) in nearer.iter().zip(formulation.distances(reader)) {
                    self.tally[usize::from(site)] += weight * (fallback - now.max(rtt.into()));
                }
                budget.spend(4 + nearer.len() / 2).await?;
            }
        }
        let (freed, mut best) = (self.price[from] - self.saving[from], None);
        for to in candidates.iter().map(|&site| usize::from(site)) {
            let gain = freed + self.saving[to] + self.tally[to] - self.price[to];
            if gain > best.map_or(least, |best: Change| best.gain)
                && bits::contains(self.open, to)
                && !bits::contains(self.class, to)
            {
                if self.allows(formulation, from, Some(to)) {
                    best = Some(Change { drop: Some(from), add: Some(to), gain });
                }
                budget.spend(16 + formulation.sites / 8).await?;
            }
        }
        budget.spend(formulation.sites + candidates.len()).await?;
        Ok(best)
    }

    /// Whether the copy at `from` can shift to some open site. It needs no survey.
    pub(super) async fn can_shift(
        &mut self,
        formulation: &Formulation<'_>,
        from: usize,
        budget: &mut Budget<'_>,
    ) -> Result<bool, Stopped> {
        let mut next = 0;
        while let Some(to) = bits::next(self.open, &mut next) {
            if !bits::contains(self.class, to) && self.allows(formulation, from, Some(to)) {
                return Ok(true);
            }
            budget.spend(16 + formulation.sites / 8).await?;
        }
        Ok(false)
    }

    /// Whether the class, which is valid, stays so without `from` and with `to`.
    pub(super) fn allows(
        &mut self,
        formulation: &Formulation<'_>,
        from: usize,
        to: Option<usize>,
    ) -> bool {
        if self.strands(formulation, from, to) {
            return false;
        }
        let flip =
            |class: &mut [u64]| to.into_iter().chain([from]).for_each(|it| bits::flip(class, it));
        flip(self.class);
        let keeps = formulation.keeps_rules(self.file, self.class);
        flip(self.class);
        keeps
    }

    /// Whether some reader would have no holder within its limit, without `from` and with `to`.
    pub(super) fn strands(
        &self,
        formulation: &Formulation<'_>,
        from: usize,
        to: Option<usize>,
    ) -> bool {
        let new = to.map_or(&*self.reach, |to| formulation.ranks(to));
        let ranks =
            formulation.ranks(from).iter().zip(new).zip(self.second.iter().zip(&*self.reach));
        // No early exit, so that it runs on vectors.
        ranks.fold(false, |any, ((old, new), (second, reach))| {
            any | (old < reach) & (second == reach) & (new >= reach)
        })
    }
}

/// Takes a new holder, of these `ranks`, into each reader's two nearest.
#[inline]
fn rank(first: &mut [u16], second: &mut [u16], ranks: &[u16]) {
    for ((first, second), &rank) in first.iter_mut().zip(second).zip(ranks) {
        *second = rank.max(*first).min(*second);
        *first = rank.min(*first);
    }
}
