//! One file's costs and prices as whole numbers, on a scale of its own.

use crate::model::bits;
use crate::plan::store::exact::{self, float};
use crate::plan::store::formulation::{Figures, Formulation, Goal};
use crate::plan::store::memory::Memory;
use crate::workspace::Size;
use crate::{Cost, Error, Micros, NO_LIMIT};

/// A class's *value* is its cost plus its prices. Here each term of it is multiplied by
/// 2^`exponent` and rounded down, so no bound on these terms is more than the true value.
pub(in crate::plan::store) struct Quote<'a> {
    pub(super) file: usize,
    pub(in crate::plan::store) exponent: i32,
    /// What each site's copy adds.
    pub(super) prices: &'a mut [i64],
    /// No class is worth as much.
    pub(super) ceiling: i64,
    /// A cost is multiplied by the first of these, and shifted down by the second.
    scale: (u64, u32),
    /// The readers that have a weight or a limit.
    pub(super) readers: &'a mut [u64],
    /// By reader: how many of its nearest sites lie within its limit.
    pub(super) reach: &'a mut [u16],
    /// By reader: its weight times the scale's factor, and what it adds if it is slow.
    weights: &'a mut [[u64; 2]],
    slow_price: f64,
    slow_after: Micros,
}

impl<'a> Quote<'a> {
    pub(super) const fn size(sites: usize) -> Size {
        Size::ZERO.and::<u64>(3 * sites + bits::words(sites)).and::<u16>(sites)
    }

    pub(super) fn new(form: &Formulation<'_>, memory: &mut Memory<'a>) -> Result<Self, Error> {
        Ok(Self {
            file: 0,
            exponent: 0,
            prices: memory.take(form.sites)?,
            ceiling: 0,
            scale: (0, 0),
            readers: memory.set(form.sites)?,
            reach: memory.take(form.sites)?,
            weights: memory.take(form.sites)?,
            slow_price: 0.0,
            slow_after: form.store.terms.slo.map_or(NO_LIMIT, |slo| slo.latency),
        })
    }

    /// No value or bid is above 2^this, which leaves room for all that a site can be paid.
    pub(super) fn most_bits(sites: usize) -> i32 {
        (4 * sites as u64 + 16).leading_zeros() as i32 - 2
    }

    /// Becomes the quote for `file`, where a copy pays `copy_prices`, which are 0 or more, and a slow
    /// read pays `slow_price`. The prices are only near those given, until [`Self::correct`].
    pub(in crate::plan::store) fn load(
        &mut self,
        form: &Formulation<'_>,
        goal: Goal,
        file: usize,
        copy_prices: &[f64],
        slow_price: f64,
    ) {
        let price = |site| copy_prices[site] + float(form.copy_cost(goal, file, site));
        let reads = &form.reads[file];
        let latency = if goal == Goal::Latency { form.latency_ceiling(file) } else { 0.0 };
        let slow = slow_price * reads.iter().sum::<u64>() as f64;
        let ceiling = latency + slow + (0..form.sites).map(price).sum::<f64>();
        // Two bits spare the bids, and one the rounding of that sum.
        let bits = Self::most_bits(form.sites) - 3;
        self.exponent = bits - exact::magnitude(ceiling).clamp(-200, 800);
        self.ceiling = 2 << bits;
        (self.file, self.slow_price) = (file, slow_price);
        self.scale = match self.exponent.unsigned_abs() {
            _ if latency == 0.0 => (0, 0),
            up if self.exponent >= 0 => (1 << up, 0),
            down => (1, down.min(63)),
        };
        let factor = libm::ldexp(1.0, self.exponent);
        self.readers.fill(0);
        for (site, &reads) in reads.iter().enumerate() {
            self.prices[site] = ((price(site) * factor) as i64).clamp(0, self.ceiling);
            let (limit, distances) = (form.limits(file)[site], &form.distances[site]);
            let is_limited = distances[form.sites - 1] > limit;
            let reach =
                if is_limited { distances.partition_point(|&it| it <= limit) } else { form.sites };
            self.reach[site] = reach as u16;
            self.weights[site] = [reads * self.scale.0, self.slow(reads)];
            if is_limited || self.weights[site] != [0; 2] {
                bits::insert(self.readers, site);
            }
        }
    }

    /// Makes the prices exact. `terms` names each price that a site's copy pays, and for what amount.
    pub(in crate::plan::store) fn correct(
        &mut self,
        form: &Formulation<'_>,
        goal: Goal,
        terms: impl FnOnce(&mut dyn FnMut(usize, f64, u128)),
    ) {
        let (exponent, ceiling) = (self.exponent, self.ceiling as u128);
        for (site, price) in self.prices.iter_mut().enumerate() {
            let cost = form.copy_cost(goal, self.file, site);
            *price = exact::shifted(cost, exponent).min(ceiling) as i64;
        }
        terms(&mut |site, price, amount| {
            self.prices[site] += exact::product(price, amount, exponent).min(ceiling) as i64;
        });
    }

    /// Whether it matters how near `reader`'s holder is, within its limit.
    pub(super) fn has_weight(&self, reader: usize) -> bool {
        self.weights[reader] != [0; 2]
    }

    /// Whether the cost of reads and writes counts.
    pub(super) fn counts_latency(&self) -> bool {
        self.scale.0 > 0
    }

    #[inline]
    pub(super) fn scaled(&self, cost: Cost) -> i64 {
        ((cost * self.scale.0) >> self.scale.1) as i64
    }

    #[inline]
    fn slow(&self, reads: u64) -> u64 {
        if self.slow_price > 0.0 {
            exact::product(self.slow_price, reads.into(), self.exponent) as u64
        } else {
            0
        }
    }

    /// What `reader`'s reads add if they take `rtt`, which is within its limit.
    #[inline]
    pub(super) fn read(&self, reader: usize, rtt: Micros) -> i64 {
        let [weight, slow] = self.weights[reader];
        let slow = if rtt > self.slow_after { slow } else { 0 };
        (((weight * u64::from(rtt)) >> self.scale.1) + slow) as i64
    }

    /// The value of a `class` that has these `figures`.
    #[inline]
    pub(in crate::plan::store) fn value(&self, class: &[u64], figures: Figures) -> i64 {
        self.scaled(figures.reads + figures.writes)
            + self.slow(figures.slow) as i64
            + bits::sum(class, self.prices)
    }
}
