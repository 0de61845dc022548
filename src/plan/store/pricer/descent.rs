//! Local search on one file's class: add a copy, drop one, or shift one.

use super::{Best, Quote};
use crate::Error;
use crate::model::bits;
use crate::pace::Pace;
use crate::plan::store::formulation::Formulation;
use crate::plan::store::memory::{Grid, Memory};
use crate::workspace::Size;

/// What each change does to the reads is found for all changes at once (Whitaker's fast interchange).
/// Only those that could then still pay are measured in full.
pub(super) struct Descent<'a> {
    /// By site: what adding it saves or, for a holder, what dropping it loses.
    change: &'a mut [i64],
    /// By holder and site: how much of the holder's loss the site would make good.
    relief: Grid<'a, i64>,
    /// The class whose neighbours are tried, and one of them.
    start: &'a mut [u64],
    trial: &'a mut [u64],
}

impl<'a> Descent<'a> {
    pub(super) const fn size(sites: usize) -> Size {
        Size::ZERO.and::<i64>(sites * (sites + 1) + 2 * bits::words(sites))
    }

    pub(super) async fn new(sites: usize, memory: &mut Memory<'a>) -> Result<Self, Error> {
        Ok(Self {
            change: memory.take(sites)?,
            relief: memory.grid(sites, sites).await?,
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
        let Self { change, relief, start, trial } = self;
        let (file, before, count) = (quote.file, best.value, bits::count(start) as u32);
        let writes = quote.scaled(best.figures.writes);
        let ways = (writes > 0).then(|| &form.ways[file]);
        let way =
            |site: usize| ways.map_or(0, |it| quote.scaled(it[site].min(best.figures.writes)));
        let least_way = bits::members(start).map(way).min().unwrap_or(0);
        let way_with = |site| way(site).min(least_way);
        // The writes can fall no lower than their way to the leader.
        let adding = &mut *change;
        for site in bits::outside(possible, start) {
            adding[site] = quote.prices[site] - adding[site] + way_with(site);
        }
        let mut consider = |estimate: i64, sites: [Option<usize>; 2]| {
            if before - writes + estimate < best.value {
                trial.copy_from_slice(start);
                sites.into_iter().flatten().for_each(|site| bits::flip(trial, site));
                best.consider(form, quote, trial, pace);
            }
        };
        if count < form.store.max_copies(file) {
            bits::outside(possible, start)
                .for_each(|site| consider(change[site], [Some(site), None]));
        }
        for holder in bits::outside(start, open) {
            let dropping = change[holder] - quote.prices[holder];
            if count > form.store.copies(file) {
                consider(dropping + least_way, [Some(holder), None]);
            }
            for site in bits::outside(possible, start) {
                consider(
                    dropping + change[site] - relief[holder][site],
                    [Some(holder), Some(site)],
                );
            }
        }
        pace.count(2 * form.sites * (2 + count as usize));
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
