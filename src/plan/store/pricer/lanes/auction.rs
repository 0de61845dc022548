//! The [bids](crate::plan::store::pricer::bids) of several files side by side, one in each lane of a vector.
//!
//! No step branches on one lane, and a loop ends early only where the rest of it would change nothing.
//! So what a file gets does not depend on its neighbours.

use core::array::from_fn;

use super::paths::Paths;
use super::wide::{LANES, Wide, ZERO, add, any_below, max, min, select, sub, within, zip};
use crate::plan::store::exact;
use crate::plan::store::formulation::Formulation;
use crate::plan::store::memory::{Grid, Memory};
use crate::workspace::Size;
use crate::{Error, Micros, Site};

/// The most copies that a file in a lane may need.
pub(super) const MOST_COPIES: usize = 7;

/// The sites that a reader looks at between two checks on whether farther ones matter. A check takes as long
/// as several sites.
const RUN: usize = 8;

/// The sweeps of a round. Trying a class and steering take about as long as one.
const SWEEPS: usize = 3;

pub(super) struct Auction<'a> {
    /// No bid is higher, and it is more than any class is worth.
    pub(super) most: i64,
    /// By reader: how many of its nearest sites lie within its limit.
    pub(super) reach: &'a mut [u16],
    /// By reader and rank: what its reads cost from there.
    pub(super) costs: Grid<'a, Wide>,
    /// By reader: its bid, and the highest that it may make, which is 0 if it takes no part.
    pub(super) bids: &'a mut [Wide],
    pub(super) caps: &'a mut [Wide],
    /// By reader: a bit for each lane in which it takes part.
    pub(super) lanes: &'a mut [u8],
    /// No bid goes farther than this past what it must, and the diagram leaves no rest farther from 0. More
    /// than the gap would prove nothing, and take long to undo.
    pub(super) range: Wide,
    /// By site: its price, and what is left of that. A site that is decided has a `bias` in its rest,
    /// which keeps it far below 0 if it is open, and far above if it is closed.
    pub(super) prices: &'a mut [Wide],
    pub(super) rests: &'a mut [Wide],
    pub(super) biases: &'a mut [Wide],
    /// The sites, zone by zone, and where each zone ends.
    by_zone: &'a [Site],
    zone_ends: &'a [u16],
    /// By zone: what the file's copies pay each of its sites, and the most that they should.
    pub(super) paid: &'a mut [Wide],
    enough: &'a mut [Wide],
    /// The zones that the file must lie in, and what they add to the bound.
    pub(super) copies: Wide,
    quota: Wide,
    pub(super) paths: Paths<'a>,
    /// By site: all ones if it is in the *trial* class.
    pub(super) held: &'a mut [Wide],
}

/// Where the bids stand.
pub(super) struct Standing {
    pub(super) bound: Wide,
    /// That of the trial, or at least [`Auction::most`] if it is not valid.
    pub(super) value: Wide,
}

impl<'a> Auction<'a> {
    pub(super) const fn size(sites: usize) -> Size {
        Paths::size(sites)
            .and::<Wide>(sites * (sites + 8))
            .plus(Size::ZERO.and::<u16>(sites).times(3))
            .and::<u8>(sites)
    }

    pub(super) async fn new(
        form: &Formulation<'_>,
        memory: &mut Memory<'a>,
    ) -> Result<Self, Error> {
        let (sites, rules) = (form.sites, &form.store.problem.rules);
        let (by_zone, zone_ends) = (memory.take::<Site>(sites)?, memory.take::<u16>(sites)?);
        by_zone.iter_mut().zip(0..).for_each(|(place, site)| *place = site);
        crate::model::sort::sites(by_zone, &|site| rules.zone(site.into()) as u32);
        let (mut zones, mut end) = (0, 0);
        for zone in by_zone.chunk_by(|&a, &b| rules.zone(a.into()) == rules.zone(b.into())) {
            end += zone.len() as u16;
            (zone_ends[zones], zones) = (end, zones + 1);
        }
        Ok(Self {
            // Every reader may pay every site that much, and all those payments are added up.
            most: 1 << ((sites as u64 + 4).pow(2).leading_zeros() - 5),
            reach: memory.take(sites)?,
            costs: memory.grid(sites, sites).await?,
            bids: memory.take(sites)?,
            caps: memory.take(sites)?,
            lanes: memory.take(sites)?,
            range: [0; LANES],
            prices: memory.take(sites)?,
            rests: memory.take(sites)?,
            biases: memory.take(sites)?,
            by_zone,
            zone_ends: &zone_ends[..zones],
            paid: memory.take(zones)?,
            enough: memory.take(zones)?,
            copies: [0; LANES],
            quota: ZERO,
            paths: Paths::new(sites, memory).await?,
            held: memory.take(sites)?,
        })
    }

    /// The power of two by which a file's numbers are multiplied, if no class is worth over `ceiling`.
    pub(super) fn exponent(&self, ceiling: f64) -> i32 {
        self.most.ilog2() as i32 - 1 - exact::magnitude(ceiling).clamp(-200, 800)
    }

    #[inline]
    pub(super) fn set_site(&mut self, lane: usize, site: usize, price: i64, is_allowed: bool) {
        let bias = if is_allowed { 0 } else { self.closed() };
        (self.prices[site][lane], self.biases[site][lane], self.rests[site][lane]) =
            (price, bias, price + bias);
    }

    /// Lets `reader` take part in `lane`, where a read from so far away has this `cost`. It first bids what
    /// its site of this `rank` costs.
    #[inline]
    pub(super) fn join(
        &mut self,
        form: &Formulation<'_>,
        lane: usize,
        (reader, rank): (usize, usize),
        cost: impl Fn(Micros) -> i64,
    ) {
        let costs = &mut self.costs[reader][..self.reach[reader].into()];
        costs.iter_mut().zip(&form.distances[reader]).for_each(|(own, &rtt)| own[lane] = cost(rtt));
        let paid = &costs[..costs.len().min(rank + 1)];
        let bid = paid.last().map_or(0, |cost| cost[lane]);
        for (&site, cost) in form.order[reader].iter().zip(paid) {
            self.rests[usize::from(site)][lane] -= bid - cost[lane];
        }
        (self.bids[reader][lane], self.caps[reader][lane]) = (bid, self.most);
        self.lanes[reader] |= 1 << lane;
    }

    /// The numbers of one lane that a branch changes.
    pub(super) const fn state_length(sites: usize) -> usize {
        3 * sites + super::diagram::Diagram::room(sites).0
    }

    /// Calls `visit` with each of them, and its place in `saved`.
    #[inline]
    pub(super) fn with_state(
        &mut self,
        lane: usize,
        mut saved: &mut [i64],
        visit: impl Fn(&mut i64, &mut i64),
    ) {
        let tolls = &mut self.paths.tolls[..self.paths.diagram.layers.len()];
        for table in [&mut *self.bids, self.rests, self.paid, tolls] {
            table.iter_mut().zip(&mut *saved).for_each(|(own, saved)| visit(&mut own[lane], saved));
            saved = &mut saved[table.len()..];
        }
    }

    /// Withdraws all of `lane`'s bids. Its sites must be set before it is used again.
    #[inline]
    pub(super) fn leave(&mut self, lane: usize) {
        for ((lanes, cap), bid) in self.lanes.iter_mut().zip(&mut *self.caps).zip(&mut *self.bids) {
            (*lanes, cap[lane], bid[lane]) = (*lanes & !(1 << lane), 0, 0);
        }
        self.paid.iter_mut().for_each(|paid| paid[lane] = 0);
        self.copies[lane] = 0;
    }

    /// The bias of an open site, which outweighs any price.
    pub(super) const fn open(&self) -> i64 {
        -2 * self.most
    }

    /// That of a closed site, which outweighs all that it can be paid.
    pub(super) const fn closed(&self) -> i64 {
        self.most * (self.bids.len() as i64 + 4)
    }

    /// Sets every bid a few times.
    #[inline(always)]
    pub(super) fn run(&mut self, form: &Formulation<'_>) -> Standing {
        let most = [self.most; LANES];
        self.bid_for_copies();
        let mut tolls = self.paths.look_ahead(self.biases, most);
        for _ in 0..SWEEPS {
            self.paths.level(self.rests, self.biases, (self.range, most));
            for reader in 0..form.sites {
                if self.lanes[reader] != 0 {
                    self.set_bid(reader, &form.order[reader][..self.reach[reader].into()]);
                }
            }
            self.bid_for_copies();
            tolls = self.paths.look_ahead(self.biases, most);
        }
        let is_valid = self.choose_trial();
        Standing {
            bound: add(self.bound(), tolls),
            value: select(is_valid, self.value(form), most),
        }
    }

    /// The trial has the sites of a cheap path, and the others whose rests are below 0. Returns all ones
    /// where there is such a path.
    #[inline(always)]
    fn choose_trial(&mut self) -> Wide {
        for (held, &rest) in self.held.iter_mut().zip(&*self.rests) {
            *held = rest.map(|rest| rest >> 63);
        }
        self.paths.diagram.layers.iter().for_each(|&[site, _]| self.held[usize::from(site)] = ZERO);
        from_fn(|lane| -i64::from(self.paths.walk(lane, self.rests, self.biases, self.held)))
    }

    /// Lets the diagram have the whole prices of its sites in `lane`, so that readers never see what all
    /// classes pay alike.
    #[inline]
    pub(super) fn hand_to_paths(&mut self, lane: usize) {
        for (&[site, _], toll) in self.paths.diagram.layers.iter().zip(&mut *self.paths.tolls) {
            let (rest, bias) =
                (&mut self.rests[usize::from(site)][lane], self.biases[usize::from(site)][lane]);
            toll[lane] = core::mem::replace(rest, bias) - bias;
        }
    }

    #[inline(always)]
    fn set_bid(&mut self, reader: usize, order: &[Site]) {
        let (old, costs, rests) =
            (self.bids[reader], &self.costs[reader][..order.len()], &mut *self.rests);
        // The bids at which a first site opens, and a second.
        let (mut first, mut second, mut seen) = (self.caps[reader], self.caps[reader], 0);
        while seen < order.len() && (seen == 0 || any_below(costs[seen], max(old, second))) {
            for rank in seen..order.len().min(seen + RUN) {
                let cost = costs[rank];
                let opens_at = max(add(rests[usize::from(order[rank])], max(old, cost)), cost);
                (first, second) = (min(first, opens_at), min(second, max(first, opens_at)));
            }
            seen = order.len().min(seen + RUN);
        }
        let new = within(first, min(second, add(first, self.range)), 1);
        for (&site, &cost) in order[..seen].iter().zip(costs) {
            let rest = &mut rests[usize::from(site)];
            *rest = add(*rest, sub(max(old, cost), max(new, cost)));
        }
        self.bids[reader] = new;
    }

    #[inline(always)]
    fn bid_for_copies(&mut self) {
        match self.copies.iter().fold(0, |most, &copies| copies.max(most)) {
            0 => self.quota = ZERO,
            1..=3 => self.set_quota::<4>(),
            _ => self.set_quota::<{ MOST_COPIES + 1 }>(),
        }
    }

    /// Sets what the file's copies pay. They bid between the asks of the last zone that they need and
    /// the next. A zone is paid less where a second site of it would open too, which the sum makes up for.
    #[inline(always)]
    fn set_quota<const DEPTH: usize>(&mut self) {
        let (most, mut start) = ([self.most; LANES], 0);
        let mut least = [most; DEPTH];
        for ((&end, &paid), enough) in self.zone_ends.iter().zip(&*self.paid).zip(&mut *self.enough)
        {
            let (mut first, mut second) = (most, most);
            for &site in &self.by_zone[start..end.into()] {
                let ask = max(add(self.rests[usize::from(site)], paid), ZERO);
                (first, second) = (min(first, ask), min(second, max(first, ask)));
            }
            (*enough, start) = (within(first, second, 1), end.into());
            for least in &mut least {
                (*least, first) = (min(*least, first), max(*least, first));
            }
        }
        let mut bid = [0; LANES];
        for (count, pair) in (1..).zip(least.windows(2)) {
            let own = within(pair[0], pair[1], 1);
            bid = from_fn(|lane| if self.copies[lane] == count { own[lane] } else { bid[lane] });
        }
        (self.quota, start) = (zip(bid, self.copies, |bid, copies| bid * copies), 0);
        for ((&end, paid), &enough) in self.zone_ends.iter().zip(&mut *self.paid).zip(&*self.enough)
        {
            let new = min(bid, enough);
            for &site in &self.by_zone[start..end.into()] {
                let rest = &mut self.rests[usize::from(site)];
                *rest = add(*rest, sub(*paid, new));
            }
            (self.quota, *paid, start) = (sub(self.quota, sub(bid, new)), new, end.into());
        }
    }

    #[inline(always)]
    fn bound(&self) -> Wide {
        let mut bound = self.quota;
        for ((&bid, &rest), &bias) in self.bids.iter().zip(&*self.rests).zip(&*self.biases) {
            bound = add(add(bound, bid), sub(min(rest, [0; LANES]), min(bias, [0; LANES])));
        }
        bound
    }

    #[inline(always)]
    fn value(&self, form: &Formulation<'_>) -> Wide {
        let if_held =
            |site: Site, then, otherwise| select(self.held[usize::from(site)], then, otherwise);
        let (mut value, mut lacking, mut start) = ([0; LANES], self.copies, 0);
        for &end in self.zone_ends {
            let mut count = [0; LANES];
            for &site in &self.by_zone[start..end.into()] {
                value = add(value, if_held(site, self.prices[usize::from(site)], [0; LANES]));
                count = if_held(site, [1; LANES], count);
            }
            (lacking, start) = (sub(lacking, count), end.into());
        }
        value = zip(value, lacking, |value, lacking| if lacking > 0 { self.most } else { value });
        for reader in (0..form.sites).filter(|&reader| self.lanes[reader] != 0) {
            let (order, mut read) =
                (&form.order[reader][..self.reach[reader].into()], self.caps[reader]);
            for (sites, costs) in order.chunks(RUN).zip(self.costs[reader].chunks(RUN)) {
                for (&site, &cost) in sites.iter().zip(costs) {
                    read = min(read, if_held(site, cost, [self.most; LANES]));
                }
                if order.len() > RUN && !any_below(costs[sites.len() - 1], read) {
                    break;
                }
            }
            value = add(value, read);
        }
        value
    }
}
