//! A lower bound on one file's classes, but for their writes.
//!
//! Each reader bids for the sites near it, and pays each its bid less the cost of reading from there.
//! Each *quota*, a rule that so many sites of some set hold the file, pays too, and the cap on copies
//! levies a tax. What is left of a site's price is its *rest*. Whatever the bids, a class is worth at
//! least their sum plus the rests of its sites.
//!
//! Each bid in turn is set within the range that is best for the bound. At an end of it, the bid would
//! leave the others no room to move.

use super::Quote;
use super::cover::Cover;
use super::node::Node;
use crate::Error;
use crate::model::{bits, sort};
use crate::pace::Pace;
use crate::plan::store::formulation::Formulation;
use crate::plan::store::memory::{Grid, Memory};
use crate::plan::store::tuning;
use crate::workspace::Size;

pub(super) struct Bids<'a> {
    pub(super) by_reader: &'a mut [i64],
    pub(super) rests: &'a mut [i64],
    /// By quota: what it pays each site, and last what it adds to the bound. The file's copies are one
    /// quota, and each reader's two zones under `survive` another.
    quotas: Grid<'a, i64>,
    tax: i64,
    /// The sites that a quota may use, and those of them that it would take.
    among: &'a mut [u64],
    taken: &'a mut [u64],
    /// What each site has to be paid before it opens.
    asks: &'a mut [i64],
    /// No bid is higher.
    most: i64,
}

/// The bid to make, of those from `low` to `high`.
#[inline]
fn within(low: i64, high: i64) -> i64 {
    low + (high - low) / tuning::BID_PARTS
}

impl<'a> Bids<'a> {
    pub(super) const fn size(sites: usize) -> Size {
        Size::ZERO.and::<i64>(3 * sites + (sites + 1) * (sites + 1) + 2 * bits::words(sites))
    }

    pub(super) async fn new(
        form: &Formulation<'_>,
        memory: &mut Memory<'a>,
    ) -> Result<Self, Error> {
        let sites = form.sites;
        Ok(Self {
            by_reader: memory.take(sites)?,
            rests: memory.take(sites)?,
            quotas: memory.grid(Self::quotas(form), sites + 1).await?,
            tax: 0,
            among: memory.set(sites)?,
            taken: memory.set(sites)?,
            asks: memory.take(sites)?,
            most: 1 << Quote::most_bits(sites),
        })
    }

    fn quotas(form: &Formulation<'_>) -> usize {
        if form.store.terms.survive { 1 + form.sites } else { 1 }
    }

    /// Starts afresh, with each reader bidding what `class` costs it.
    pub(super) fn reset(&mut self, form: &Formulation<'_>, quote: &Quote<'_>, class: &[u64]) {
        self.rests.copy_from_slice(quote.prices);
        (0..Self::quotas(form)).for_each(|quota| self.quotas[quota].fill(0));
        self.by_reader.fill(0);
        self.tax = 0;
        for reader in bits::members(quote.readers) {
            let order = &form.order[reader][..quote.reach[reader].into()];
            if let Some(rank) = order.iter().position(|&site| bits::contains(class, site.into())) {
                self.bid(form, quote, reader, quote.read(reader, form.distances[reader][rank]));
            }
        }
    }

    /// Sets every bid once, and opens the sites that some reader cannot do without. Returns the bound,
    /// unless `node` has no class.
    pub(super) fn sweep(
        &mut self,
        form: &Formulation<'_>,
        quote: &Quote<'_>,
        cover: &Cover<'_>,
        node: &mut Node<'_>,
        pace: &Pace,
    ) -> Option<i128> {
        let (store, file) = (form.store, quote.file);
        self.set_counts(form, file, node, pace)?;
        for reader in bits::members(quote.readers).filter(|&it| {
            quote.has_weight(it) || !store.terms.survive && cover.readers.contains(&(it as u16))
        }) {
            self.set_bid(form, quote, node, reader, pace)?;
        }
        for reader in
            cover.readers.iter().map(|&it| usize::from(it)).filter(|_| store.terms.survive)
        {
            self.among.copy_from_slice(&cover.balls[reader]);
            self.set_quota(form, node, 1 + reader, (2, 1), pace)?;
        }
        self.set_counts(form, file, node, pace)?;

        let quotas = (0..Self::quotas(form)).map(|quota| self.quotas[quota][form.sites]);
        let rests = bits::members(node.possible).map(|site| match self.rests[site] {
            rest if bits::contains(node.open, site) => rest,
            rest => rest.min(0),
        });
        let sum: i128 =
            self.by_reader.iter().copied().chain(quotas).chain(rests).map(i128::from).sum();
        Some(sum - i128::from(self.tax) * i128::from(store.max_copies(file)))
    }

    #[inline]
    fn bid(&mut self, form: &Formulation<'_>, quote: &Quote<'_>, reader: usize, bid: i64) {
        let old = core::mem::replace(&mut self.by_reader[reader], bid);
        let order = &form.order[reader][..quote.reach[reader].into()];
        for (&site, &rtt) in order.iter().zip(&form.distances[reader]) {
            let cost = quote.read(reader, rtt);
            if cost >= old.max(bid) {
                break;
            }
            self.rests[usize::from(site)] += (old - cost).max(0) - (bid - cost).max(0);
        }
    }

    fn set_bid(
        &mut self,
        form: &Formulation<'_>,
        quote: &Quote<'_>,
        node: &mut Node<'_>,
        reader: usize,
        pace: &Pace,
    ) -> Option<()> {
        let (old, order) =
            (self.by_reader[reader], &form.order[reader][..quote.reach[reader].into()]);
        // The bids at which a first site opens, and a second.
        let (mut first, mut second, mut only, mut seen) = (i64::MAX, i64::MAX, None, 0);
        for (&site, &rtt) in order.iter().zip(&form.distances[reader]) {
            let (site, cost) = (usize::from(site), quote.read(reader, rtt));
            if cost >= second {
                break;
            }
            seen += 1;
            if bits::contains(node.possible, site) {
                let ask = (self.rests[site] + (old - cost).max(0)).max(0);
                let opens_at = if bits::contains(node.open, site) { cost } else { cost + ask };
                (first, second, only) =
                    (first.min(opens_at), second.min(first.max(opens_at)), Some(site));
            }
        }
        pace.count(10 + 4 * seen);
        if second == i64::MAX {
            bits::insert(node.open, only?);
            second = first;
        }
        self.bid(form, quote, reader, within(first, second).min(self.most));
        Some(())
    }

    /// Sets the bids for the file's least and most copies.
    fn set_counts(
        &mut self,
        form: &Formulation<'_>,
        file: usize,
        node: &Node<'_>,
        pace: &Pace,
    ) -> Option<()> {
        let store = form.store;
        if (store.max_copies(file) as usize) < form.sites {
            let spare = (store.max_copies(file) as usize).checked_sub(bits::count(node.open))?;
            let mut eager = 0;
            for gain in node.free().map(|site| self.tax - self.rests[site]).filter(|&it| it > 0) {
                self.asks[eager] = gain;
                eager += 1;
            }
            sort::by_key(&mut self.asks[..eager], |gain| -gain);
            let gain = |place: usize| self.asks[..eager].get(place).copied().unwrap_or(0);
            let tax = gain(spare).midpoint(gain(spare.saturating_sub(1))).min(self.most);
            self.rests.iter_mut().for_each(|rest| *rest += tax - self.tax);
            self.tax = tax;
            pace.count(3 * form.sites + eager * eager);
        }
        self.among.copy_from_slice(&form.allowed[file]);
        self.set_quota(form, node, 0, (form.least_copies(file), store.counted_per_zone()), pace)
    }

    /// Sets what `quota` pays. It wants `count` sites of `self.among`, at most `per_zone` from a zone.
    fn set_quota(
        &mut self,
        form: &Formulation<'_>,
        node: &Node<'_>,
        quota: usize,
        (count, per_zone): (u32, u32),
        pace: &Pace,
    ) -> Option<()> {
        let Self { rests, among, taken, asks, most, .. } = self;
        let (paid, sum) = self.quotas[quota].split_at_mut(form.sites);
        // The quota is withdrawn whole, since the bids outlive a node that cannot meet it.
        sum[0] = 0;
        for site in bits::members(among) {
            rests[site] += core::mem::take(&mut paid[site]);
            asks[site] = match rests[site] {
                _ if !bits::contains(node.possible, site) => i64::MAX,
                _ if bits::contains(node.open, site) => 0,
                rest => rest.max(0),
            };
        }
        let cheapest = |taken: &[u64], counts: &dyn Fn(usize) -> bool| {
            let (mut least, mut cheapest) = (i64::MAX, None);
            for site in bits::outside(among, taken) {
                if asks[site] < least && counts(site) {
                    (least, cheapest) = (asks[site], Some(site));
                }
            }
            cheapest
        };
        let next = |taken: &[u64]| cheapest(taken, &|site| form.zone_lacks(taken, site, per_zone));
        taken.fill(0);
        let mut last = 0;
        for _ in 0..count {
            let site = next(taken)?;
            bits::insert(taken, site);
            last = asks[site];
        }
        let bid = next(taken).map_or(last, |site| within(last, asks[site])).min(*most);
        bits::for_each(among, |site| paid[site] = bid);
        sum[0] = bid * i64::from(count);
        // In a zone that has its count, the other sites must not be drawn to open: they are all paid
        // less, which the sum makes up for.
        for site in bits::members(taken).filter(|_| form.store.problem.rules.zones.is_some()) {
            let is_mate = |other| bits::contains(&form.zones[site], other);
            if paid[site] == bid
                && form.in_zone(taken, site) == per_zone
                && let Some(spare) = cheapest(taken, &is_mate)
            {
                let dearest =
                    bits::members(taken).filter(|&it| is_mate(it)).map(|it| asks[it]).max();
                let pay = dearest.unwrap_or(0).midpoint(asks[spare]).min(bid);
                bits::members(among).filter(|&it| is_mate(it)).for_each(|it| paid[it] = pay);
                sum[0] -= (bid - pay) * i64::from(per_zone);
            }
        }
        bits::for_each(among, |site| rests[site] -= paid[site]);
        pace.count(20 + bits::count(among) * (6 + 3 * count as usize));
        Some(())
    }
}
