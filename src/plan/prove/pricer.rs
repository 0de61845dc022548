//! One file's cheapest class when every slot has a price: a small facility-location problem.
//!
//! It is solved by branch and bound over Erlenkotter's dual ascent. Each reader bids for the sites
//! near it, up to what reading from farther away would cost; no site takes more bids than its price.
//! The bids then add up to a lower bound, and the sites that are fully paid for make a good class.
//! Everything here is in integers.

use crate::budget::Stopped;
use crate::model::bits;
use crate::plan::memory::{Halt, Memory};
use crate::plan::setting::Setting;
use crate::workspace::Size;
use crate::{Budget, Place};

/// More than any class costs. Prices add up to at most 2^61, and reads to less than 2^60.
pub(super) const NEVER: i64 = 1 << 62;

/// Marks a step of the trail whose other branch is done, or was never open.
const LAST: u16 = 1 << 15;

pub(in crate::plan) struct Pricer<'w> {
    /// Set by the caller: the price of each site for this file.
    pub(in crate::plan) price: &'w mut [i64],
    /// Set by the caller, and used up: the sites that must be in the class, and those that may be.
    pub(super) open: &'w mut [u64],
    pub(super) free: &'w mut [u64],
    /// The cheapest class found.
    pub(super) best: &'w mut [u64],
    class: &'w mut [u64],
    weight: &'w mut [i64],
    reach: &'w mut [u16],
    /// Each reader's bid, and how many of its nearest sites that bid reaches.
    bid: &'w mut [i64],
    level: &'w mut [u16],
    /// The readers whose reads or limits count, and those of them whose bids can still rise.
    readers: &'w mut [u16],
    reader_count: usize,
    rising: &'w mut [u16],
    /// The part of each site's price that no bid has paid.
    unpaid: &'w mut [i64],
    /// By zone or by site, as each use needs.
    scratch: &'w mut [i64],
    /// The sites decided on the way to this node, and the bound under which each was.
    trail: &'w mut [u16],
    trail_bound: &'w mut [i64],
    steps: usize,
}

/// What a search is after.
#[derive(Clone, Copy)]
pub(super) struct Query {
    pub(super) file: usize,
    /// Each read's cost is multiplied by this; 0 when only the limits matter.
    pub(super) scale: i64,
    /// The value of a class already known, or [`NEVER`].
    pub(super) known: i64,
    /// Classes that would gain no more than this need not be found.
    pub(super) tolerance: i64,
    /// The search stops after this many nodes, once it has some class.
    pub(super) nodes: u32,
}

/// A class's value is the cost of its reads plus the prices of its sites.
#[derive(Clone, Copy)]
pub(super) struct Answer {
    /// No class has a lower value. It is [`NEVER`] if the file has no class at all.
    pub(super) bound: i64,
    /// The least value found. If it is below the known one, its class is [`Pricer::best`].
    pub(super) value: i64,
    /// Whether the search ran out of nodes.
    pub(super) cut_short: bool,
}

impl<'w> Pricer<'w> {
    pub(super) const fn size(sites: usize) -> Size {
        let one = Size::ZERO.and::<i64>(sites).and::<u16>(sites).and::<u64>(bits::words(sites));
        one.plus(one).plus(one).plus(one).plus(one).plus(one)
    }

    #[inline(never)]
    pub(in crate::plan) fn new(
        setting: &Setting<'_>,
        memory: &mut Memory<'_, 'w, '_>,
    ) -> Result<Self, Halt> {
        let (sites, words) = (setting.sites, setting.words);
        Ok(Self {
            price: memory.take(sites)?,
            open: memory.take(words)?,
            free: memory.take(words)?,
            best: memory.take(words)?,
            class: memory.take(words)?,
            weight: memory.take(sites)?,
            reach: memory.take(sites)?,
            bid: memory.take(sites)?,
            level: memory.take(sites)?,
            readers: memory.take(sites)?,
            reader_count: 0,
            rising: memory.take(sites)?,
            unpaid: memory.take(sites)?,
            scratch: memory.take(sites)?,
            trail: memory.take(sites)?,
            trail_bound: memory.take(sites)?,
            steps: 0,
        })
    }

    /// A lower bound on the prices of any class of `file`: the least, unless that is very hard to find.
    pub(in crate::plan) fn lightest(
        &mut self,
        setting: &Setting<'_>,
        file: usize,
        budget: &mut Budget<'_>,
    ) -> Result<u64, Stopped> {
        self.open.fill(0);
        self.free.copy_from_slice(setting.allowed(file));
        let query = Query { file, scale: 0, known: NEVER, tolerance: 0, nodes: 1 << 14 };
        Ok(self.solve(setting, query, budget)?.bound as u64)
    }

    pub(super) fn solve(
        &mut self,
        setting: &Setting<'_>,
        query: Query,
        budget: &mut Budget<'_>,
    ) -> Result<Answer, Stopped> {
        let mut answer = Answer { bound: NEVER, value: query.known, cut_short: false };
        if !self.start(setting, query) {
            return Ok(answer);
        }
        let (mut depth, mut nodes, mut inherited) = (0, 0, 0);
        loop {
            nodes += 1;
            let paid = self.ascend(setting, query.file, budget)?;
            let bound = (paid + self.copies_bound(setting).min(NEVER - paid)).max(inherited);
            let mut branch = None;
            if bound < answer.value.saturating_sub(query.tolerance).max(0) && bound < NEVER {
                let value = self.choose_class(setting, query.file);
                if value < answer.value {
                    answer.value = value;
                    self.best.copy_from_slice(self.class);
                }
                if bound < answer.value - query.tolerance {
                    // A site whose unpaid price alone would use up the gap is in no better class.
                    for site in 0..setting.sites {
                        if bits::contains(self.free, site)
                            && self.unpaid[site] >= answer.value - paid
                        {
                            bits::remove(self.free, site);
                            self.trail[depth] = site as u16 | LAST;
                            depth += 1;
                        }
                    }
                    branch = self.contested_site(setting);
                    if branch.is_none() {
                        // Nothing is left to decide, so the one class here has been seen.
                        inherited = NEVER;
                    }
                }
            }
            budget.spend(core::mem::take(&mut self.steps) + 2 * setting.sites)?;

            if let Some(site) = branch {
                bits::remove(self.free, site);
                bits::insert(self.open, site);
                (self.trail[depth], self.trail_bound[depth]) = (site as u16, bound);
                depth += 1;
                inherited = bound;
                if nodes >= query.nodes && answer.value < NEVER {
                    let pending = (0..depth).filter(|&step| self.trail[step] & LAST == 0);
                    answer.bound =
                        pending.fold(answer.bound, |least, step| least.min(self.trail_bound[step]));
                    answer.cut_short = true;
                    break;
                }
                continue;
            }
            answer.bound = answer.bound.min(bound.max(inherited));
            while depth > 0 && self.trail[depth - 1] & LAST != 0 {
                depth -= 1;
                bits::insert(self.free, (self.trail[depth] & !LAST).into());
            }
            if depth == 0 {
                break;
            }
            bits::remove(self.open, self.trail[depth - 1].into());
            self.trail[depth - 1] |= LAST;
            inherited = self.trail_bound[depth - 1];
        }
        answer.bound = answer.bound.min(answer.value);
        Ok(answer)
    }

    /// Reads the file's demand and limits, and opens its pinned sites. Fails if one cannot be opened.
    fn start(&mut self, setting: &Setting<'_>, query: Query) -> bool {
        for reader in 0..setting.sites {
            self.weight[reader] = setting.weight(reader, query.file) as i64 * query.scale;
            self.reach[reader] = setting.reach(reader, query.file) as u16;
            self.readers[reader] = reader as u16;
        }
        self.reader_count = setting.sites;
        // Readers with few sites to choose from make the most of each unit of price.
        if 1.0 > 0.5 {
            crate::model::sort::by_key(self.readers, |reader| self.reach[usize::from(reader)]);
        }
        self.steps += setting.file_steps();
        for place in setting.pins(query.file) {
            if let Place::Site(site) = place {
                let site = site as usize;
                if !bits::contains(self.free, site) && !bits::contains(self.open, site) {
                    return false;
                }
                bits::remove(self.free, site);
                bits::insert(self.open, site);
            }
        }
        true
    }

    /// Raises the bids as far as they go, and returns their sum with the prices of the open sites.
    fn ascend(
        &mut self,
        setting: &Setting<'_>,
        file: usize,
        budget: &mut Budget<'_>,
    ) -> Result<i64, Stopped> {
        let mut total = 0;
        self.unpaid.fill(NEVER);
        for site in bits::members(self.free) {
            self.unpaid[site] = self.price[site];
        }
        for site in bits::members(self.open) {
            self.unpaid[site] = 0;
            total += self.price[site];
        }
        let unpaid = &mut *self.unpaid;
        let mut rising = 0;
        for &reader in &self.readers[..self.reader_count] {
            let index = usize::from(reader);
            let near = &setting.order(index)[..self.reach[index].into()];
            let Some(first) = near.iter().position(|&site| unpaid[usize::from(site)] < NEVER)
            else {
                return Ok(NEVER);
            };
            self.bid[index] = self.weight[index] * i64::from(setting.distances(index)[first]);
            self.level[index] = if self.weight[index] == 0 { near.len() } else { first + 1 } as u16;
            self.rising[rising] = reader;
            rising += 1;
            self.steps += 4 + first;
        }
        while rising > 0 {
            let mut still = 0;
            for turn in 0..rising {
                let reader = usize::from(self.rising[turn]);
                let (order, level) = (setting.order(reader), usize::from(self.level[reader]));
                let room = order[..level]
                    .iter()
                    .fold(NEVER, |room, &site| room.min(unpaid[usize::from(site)]));
                let mut raise = room;
                if room > 0 && level < self.reach[reader].into() {
                    let next = self.weight[reader] * i64::from(setting.distances(reader)[level]);
                    if next - self.bid[reader] <= room {
                        raise = next - self.bid[reader];
                        self.level[reader] += 1;
                        self.rising[still] = reader as u16;
                        still += 1;
                    }
                }
                if raise > 0 {
                    self.bid[reader] += raise;
                    for &site in &order[..level] {
                        // A closed site stays at `NEVER`.
                        let unpaid = &mut unpaid[usize::from(site)];
                        *unpaid -= if *unpaid < NEVER { raise } else { 0 };
                    }
                }
                self.steps += 6 + 2 * level;
            }
            rising = still;
            budget.spend(core::mem::take(&mut self.steps))?;
        }
        total += self.readers[..self.reader_count]
            .iter()
            .map(|&reader| self.bid[usize::from(reader)])
            .sum::<i64>();

        for place in setting.pins(file) {
            let inside =
                || (0..setting.sites).filter(|&site| setting.problem.rules.is_in(site, place));
            let raise = inside().fold(NEVER, |room, site| room.min(unpaid[site]));
            if raise == NEVER {
                return Ok(NEVER);
            }
            for site in inside() {
                unpaid[site] -= if unpaid[site] < NEVER { raise } else { 0 };
            }
            total += raise;
            budget.spend(2 * setting.sites)?;
        }
        Ok(total)
    }

    /// The least unpaid price of enough sites in different zones.
    fn copies_bound(&mut self, setting: &Setting<'_>) -> i64 {
        if setting.copies() == 1 {
            return 0;
        }
        self.scratch.fill(NEVER);
        for (site, &unpaid) in self.unpaid.iter().enumerate() {
            let zone = &mut self.scratch[setting.problem.rules.zone(site)];
            *zone = unpaid.min(*zone);
        }
        let mut total = 0;
        for _ in 0..setting.copies() {
            match self.scratch.iter_mut().min() {
                Some(zone) if *zone < NEVER => total += core::mem::replace(zone, NEVER),
                _ => return NEVER,
            }
            self.steps += setting.sites;
        }
        total
    }

    /// Builds `class` from the sites that are paid for, and returns its value.
    fn choose_class(&mut self, setting: &Setting<'_>, file: usize) -> i64 {
        self.class.copy_from_slice(self.open);
        // First the sites that are some reader's only one, then one for each reader still without.
        for only in [true, false] {
            for &reader in &self.readers[..self.reader_count] {
                let near = &setting.order(reader.into())[..self.level[usize::from(reader)].into()];
                let (mut paid, mut nearest, mut served) = (0, 0, false);
                for site in near.iter().rev().map(|&site| usize::from(site)) {
                    if self.unpaid[site] == 0 {
                        (paid, nearest) = (paid + 1, site);
                        served |= bits::contains(self.class, site);
                    }
                }
                if !served && (paid == 1 || !only) {
                    bits::insert(self.class, nearest);
                }
                self.steps += 4 + near.len();
            }
        }
        for place in setting.pins(file) {
            if setting.count_in(self.class, place) == 0 {
                self.add_cheapest(&|_, site| setting.problem.rules.is_in(site, place));
            }
        }
        for _ in setting.spread(self.class)..setting.copies() {
            self.add_cheapest(&|class, site| setting.count_in_zone(class, site) == 0);
        }

        // `scratch` gets what each site is paid by readers that pay another site of the class too.
        self.scratch.fill(0);
        let mut value = bits::members(self.class).map(|site| self.price[site]).sum();
        for reader in self.readers[..self.reader_count].iter().map(|&reader| usize::from(reader)) {
            let (order, distances, level) =
                (setting.order(reader), setting.distances(reader), self.level[reader].into());
            let first = setting.nearest(reader, self.class, 0, level);
            value += self.weight[reader] * i64::from(distances[first]);
            for rank in first + 1..level {
                if bits::contains(self.class, order[rank].into()) {
                    let twice = self.bid[reader] - self.weight[reader] * i64::from(distances[rank]);
                    self.scratch[usize::from(order[first])] += twice;
                    self.scratch[usize::from(order[rank])] += twice;
                }
            }
            self.steps += 4 + level;
        }
        value
    }

    fn add_cheapest(&mut self, wanted: &dyn Fn(&[u64], usize) -> bool) {
        let sites = bits::members(self.free).filter(|&site| wanted(self.class, site));
        if let Some(site) = sites.min_by_key(|&site| self.unpaid[site]) {
            bits::insert(self.class, site);
        }
        self.steps += 2 * self.unpaid.len();
    }

    /// The free site to branch on: the one in `class` most to blame for the gap, if there is one.
    fn contested_site(&self, _setting: &Setting<'_>) -> Option<usize> {
        bits::members(self.free).max_by_key(|&site| {
            (bits::contains(self.class, site), self.scratch[site], -self.unpaid[site])
        })
    }
}
