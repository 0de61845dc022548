//! Local search on one file's class: add a copy, drop one, or shift one.

use super::{Best, Quote};
use crate::model::{bits, sort};
use crate::pace::Pace;
use crate::plan::store::formulation::Formulation;
use crate::plan::store::memory::{Grid, Memory};
use crate::workspace::Size;
use crate::{Cost, Error};

/// What each change does to the reads is found for all changes at once (Whitaker's fast interchange).
/// Only those that could then still pay are measured in full.
pub(super) struct Descent<'a> {
    /// By site: what adding it saves or, for a holder, what dropping it loses.
    change: &'a mut [i64],
    /// By holder and site: how much of the holder's loss the site would make good.
    relief: Grid<'a, i64>,
    /// By site: a bound on the writes' cost if it joins the class, and if it takes a holder's place.
    writes: [&'a mut [Cost]; 2],
    /// The class whose neighbours are tried, and one of them.
    start: &'a mut [u64],
    trial: &'a mut [u64],
}

impl<'a> Descent<'a> {
    pub(super) const fn size(sites: usize) -> Size {
        Size::ZERO.and::<i64>(sites * (sites + 3) + 2 * bits::words(sites))
    }

    pub(super) async fn new(sites: usize, memory: &mut Memory<'a>) -> Result<Self, Error> {
        Ok(Self {
            change: memory.take(sites)?,
            relief: memory.grid(sites, sites).await?,
            writes: [memory.take(sites)?, memory.take(sites)?],
            start: memory.set(sites)?,
            trial: memory.set(sites)?,
        })
    }

    /// Takes the best change to `best` that keeps the `open` sites and adds only `possible` ones. Says
    /// whether there was one.
    pub(super) fn step(
        &mut self,
        form: &Formulation<'_>,
        quote: &Quote<'_>,
        (open, possible): (&[u64], &[u64]),
        best: &mut Best<'_>,
        pace: &Pace,
    ) -> bool {
        self.start.copy_from_slice(best.class);
        self.survey(form, quote, pace);
        let Self { change, relief, writes: [joining, replacing], start, trial } = self;
        let (file, before, count) = (quote.file, best.value, bits::count(start) as u32);
        let without_writes = before - quote.scaled(best.figures.writes);
        let has_writes = form.writes[file] > 0 && quote.counts_latency();
        let may_add = count < form.store.max_copies(file);
        // Most steps add or drop a copy and leave the writes as they are, which is quick to try.
        let adding = bits::outside(possible, start).filter(|_| may_add);
        let dropping = bits::outside(start, open).filter(|_| count > form.store.copies(file));
        let gain = |site| {
            if bits::contains(start, site) {
                quote.prices[site] - change[site]
            } else {
                change[site] - quote.prices[site]
            }
        };
        if let Some(site) =
            sort::least(adding.chain(dropping), |site| -gain(site)).filter(|&it| gain(it) > 0)
        {
            trial.copy_from_slice(start);
            bits::flip(trial, site);
            best.consider(form, quote, trial, pace);
            if best.value < before {
                return true;
            }
        }
        // To drop a holder cannot shorten the wait for a quorum.
        let least_writes = if has_writes && form.store.acks(file).is_some() {
            form.bound_writes(file, start, joining);
            before - without_writes
        } else {
            joining.fill(0);
            0
        };
        for dropped in bits::outside(start, open).map(Some).chain(may_add.then_some(None)) {
            trial.copy_from_slice(start);
            dropped.inspect(|&holder| bits::remove(trial, holder));
            let value = without_writes + dropped.map_or(0, |it| change[it] - quote.prices[it]);
            if dropped.is_some()
                && value + least_writes < best.value
                && count > form.store.copies(file)
            {
                best.consider(form, quote, trial, pace);
            }
            let mut has_bounds = false;
            for site in bits::outside(possible, start) {
                let value = value + quote.prices[site]
                    - change[site]
                    - dropped.map_or(0, |it| relief[it][site]);
                if value + quote.scaled(joining[site]) >= best.value {
                    continue;
                }
                if has_writes && !core::mem::replace(&mut has_bounds, true) {
                    form.bound_writes(file, trial, replacing);
                    pace.count(form.sites * (3 + 3 * count as usize));
                }
                if !has_writes || value + quote.scaled(replacing[site]) < best.value {
                    bits::insert(trial, site);
                    best.consider(form, quote, trial, pace);
                    bits::remove(trial, site);
                }
            }
        }
        pace.count((2 + usize::from(has_writes)) * form.sites * (2 + count as usize));
        best.value < before
    }

    fn survey(&mut self, form: &Formulation<'_>, quote: &Quote<'_>, pace: &Pace) {
        let Self { change, relief, start, .. } = self;
        change.fill(0);
        bits::for_each(start, |holder| relief[holder].fill(0));
        for reader in bits::members(quote.readers) {
            let order = &form.order[reader][..quote.reach[reader].into()];
            let read = |rank: usize| quote.read(reader, form.distances[reader][rank]);
            let mut holders =
                (0..order.len()).filter(|&rank| bits::contains(start, order[rank].into()));
            let (Some(first), second) = (holders.next(), holders.next()) else { continue };
            let (holder, now) = (usize::from(order[first]), read(first));
            let fallback = second.map_or(quote.ceiling, read);
            change[holder] += fallback - now;
            let relief = &mut relief[holder];
            for (rank, &site) in order[..second.unwrap_or(order.len())].iter().enumerate() {
                let cost = read(rank);
                change[usize::from(site)] += (now - cost).max(0);
                relief[usize::from(site)] += fallback - cost.max(now);
            }
            pace.count(12 + 3 * second.unwrap_or(order.len()));
        }
    }
}
