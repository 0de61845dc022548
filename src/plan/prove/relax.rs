//! Column generation: the best bound that prices can give for the open files.
//!
//! With a price on each slot, every file picks its cheapest class alone. Their values, less the price
//! of all slots, are a lower bound. The classes picked join the pool, the master finds better prices
//! for the pool, and so on.

use super::bids::NEVER;
use super::groups::Cursor;
use super::master::Mix;
use super::pricer::{Answer, Query};
use super::{Context, Prover};
use crate::budget::Stopped;
use crate::model::bits;

/// How far column generation has got with the node or the dive at hand. All costs are scaled.
#[derive(Clone, Copy)]
pub(super) struct Relaxation {
    /// The best bound so far. [`Prover::centre`] holds the prices that gave it.
    pub(super) bound: i64,
    /// No prices near those give a better bound than this.
    ceiling: f64,
    /// The bound that the master expects of its latest prices.
    expected: f64,
    /// How many rounds in a row have brought the two no closer.
    stalled: u32,
    /// How far the walls stand from the centre, as a share of its prices.
    width: f64,
    rounds: u32,
}

impl Relaxation {
    pub(super) const START: Self =
        Self { bound: -NEVER, ceiling: f64::MAX, expected: 0.0, stalled: 0, width: 0.5, rounds: 0 };

    /// The most that more rounds could gain, near the present prices.
    pub(super) fn gain(&self) -> f64 {
        self.ceiling - self.bound as f64
    }

    /// Asks for at least one more round, since a dive has left the pool's shares its own.
    pub(super) fn resume(&mut self) {
        (self.rounds, self.stalled, self.ceiling) = (0, 0, f64::MAX);
    }
}

/// How a relaxation ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Verdict {
    /// No plan here beats the best one.
    Closed,
    /// Prices cannot show that.
    Open,
    /// The steps allowed for now are used.
    Paused,
}

impl Prover<'_> {
    /// Runs rounds until the bound closes the node, or until the rest of what it could gain is no
    /// more than `patience` times what it would still lack, and no more than `precision`.
    #[inline(never)]
    pub(super) fn relax(
        &mut self,
        context: &mut Context<'_, '_, '_>,
        state: &mut Relaxation,
        [patience, precision]: [f64; 2],
        until: u64,
    ) -> Result<Verdict, Stopped> {
        loop {
            let (gain, lack) = (state.gain(), self.target as f64 - state.ceiling);
            if state.bound.max(self.proven) >= self.target {
                return Ok(Verdict::Closed);
            } else if state.stalled > 8 || gain < (patience * lack).min(precision) {
                return Ok(Verdict::Open);
            } else if context.budget.used() > until {
                return Ok(Verdict::Paused);
            }
            state.stalled += 1;
            self.round(context, state)?;
            if state.gain() < 0.99 * gain {
                state.stalled = 0;
            }
        }
    }

    fn round(
        &mut self,
        context: &mut Context<'_, '_, '_>,
        state: &mut Relaxation,
    ) -> Result<(), Stopped> {
        let first = state.rounds == 0;
        state.rounds += 1;
        let gain =
            if first { self.typical_gap } else { (state.expected - state.bound as f64).max(1.0) };
        self.round_prices(first);
        let (bound, found) = self.price_files(context, gain)?;
        let before = state.bound as f64;
        let improved = bound > state.bound;
        if improved {
            state.bound = bound;
            self.centre.copy_from_slice(self.prices);
            self.note_bound(context, bound);
        }
        if state.bound >= self.target {
            return Ok(());
        }
        // The pricer's own gap is what holds the bound back: let it search for longer.
        if found - bound as f64 > 0.25 * gain {
            self.pricer_nodes = self.pricer_nodes.saturating_mul(2);
            state.stalled = 0;
        }

        let surprise = if first { gain } else { (state.expected - found).max(0.0) };
        let accuracy = (1.0 * surprise / gain).clamp(1e-3, 0.5);
        if first {
            state.width = 1.0;
        } else {
            // The share of the promised gain that came true.
            let kept = (found - before) / (state.expected - before).max(1.0);
            state.width *= if kept > 0.95 {
                4.0
            } else if kept > 0.5 {
                2.0
            } else if kept < -0.5 {
                0.7
            } else {
                1.0
            };
            state.width = state.width.clamp(1e-3, 1000.0);
        }
        let mean = self.centre.iter().map(|&price| price as f64).sum::<f64>()
            / self.centre.len() as f64
            + self.unit as f64;
        for (row, &centre) in self.centre.iter().enumerate() {
            self.master.anchor[row] = centre as f64;
            self.master.give[row] = state.width * (0.5 * centre as f64 + (1.0 - 0.5) * mean)
                / self.room[row].max(1) as f64;
        }
        let mut mix = Mix {
            setting: context.setting,
            groups: &self.groups,
            pool: &mut self.pool,
            room: self.room,
            tilt: 0.0,
        };
        let guess = if first {
            gain
        } else {
            (state.expected - found).max(state.expected - state.bound as f64).max(1.0)
        };
        let estimate = self.master.solve(
            &mut mix,
            (state.bound - self.settled_cost) as f64,
            guess,
            accuracy,
            context.budget,
        )?;
        state.expected = estimate.bound + self.settled_cost as f64;
        state.ceiling = estimate.cost + self.settled_cost as f64;
        for (&over, &centre) in self.master.over.iter().zip(&*self.centre) {
            let reach = 0.05 * (centre as f64 + mean);
            state.ceiling +=
                over * (centre as f64 + if over > 0.0 { reach } else { -reach }).max(0.0);
        }
        state.ceiling = state.ceiling.max(state.expected);
        self.round_off(context)
    }

    /// Sets the whole-number prices for this round: the centre's at first, and then the master's.
    fn round_prices(&mut self, first: bool) {
        if first {
            for (price, &centre) in self.master.price.iter_mut().zip(&*self.centre) {
                *price = centre as f64;
            }
        }
        // A move can be paid for at every site, and no class may cost more than 2^60 in prices.
        let sites = self.pricer.price.len();
        let total = self
            .master
            .price
            .iter()
            .enumerate()
            .map(|(row, price)| price.max(0.0) * if row < sites { 1.0 } else { sites as f64 })
            .sum::<f64>();
        let shrink = (1e18 / total).min(1.0);
        for (whole, price) in self.prices.iter_mut().zip(&*self.master.price) {
            *whole = (price.max(0.0) * shrink + 0.5) as i64;
        }
    }

    /// Finds each group's cheapest class, to within a small share of `gain`. Returns the bound, and
    /// what it would be if the classes found were the cheapest.
    fn price_files(
        &mut self,
        context: &mut Context<'_, '_, '_>,
        gain: f64,
    ) -> Result<(i64, f64), Stopped> {
        let setting = context.setting;
        let rent = self
            .prices
            .iter()
            .zip(&*self.room)
            .map(|(&price, &room)| i128::from(price) * i128::from(room))
            .sum::<i128>();
        let (mut bound, mut slack) = (i128::from(self.settled_cost) - rent, 0.0);
        let move_price = self.prices.get(setting.sites).copied().unwrap_or(0);
        let each = gain / self.open_files as f64;
        let tolerance = ((0.05 * each) as i64)
            .max(self.unit / (4 * setting.files as i64))
            .max((self.unit / 64).min(setting.sites as i64 / 2));

        let mut cursor = Cursor::default();
        while let Some(group) = cursor.next(&self.groups) {
            let (file, files) = (self.groups.file(group), self.groups.open[group]);
            for (site, price) in self.pricer.price.iter_mut().enumerate() {
                *price =
                    self.prices[site] + if setting.is_move(file, site) { move_price } else { 0 };
            }
            for word in 0..setting.words {
                self.pricer.bids.open[word] = self.groups.held[group][word];
                self.pricer.bids.free[word] = setting.allowed(file)[word]
                    & !(self.groups.held[group][word]
                        | self.groups.barred[group][word]
                        | self.full[word]);
            }
            let known = self.review_columns(group, 1e30 * each);
            context.budget.spend(
                2 * setting.sites + self.pool.stored(group).len() * (8 + setting.sites / 4),
            )?;

            let query = Query {
                file,
                scale: self.scale,
                known,
                tolerance,
                nodes: if self.diving { self.pricer_nodes.min(8) } else { self.pricer_nodes },
            };
            let answer = if self.pool_only && known < NEVER {
                Answer { bound: known, value: known, cut_short: false }
            } else {
                self.pricer.solve(setting, query, context.budget)?
            };
            if answer.bound == NEVER {
                return Ok((NEVER, 0.0));
            }
            if answer.value < known {
                let rent = bits::members(self.pricer.best)
                    .map(|site| self.pricer.price[site])
                    .sum::<i64>();
                if known < NEVER {
                    self.pair[0].copy_from_slice(&self.pool.class[self.pool.cheapest(group)]);
                }
                self.pool.add(&self.groups, group, self.pricer.best, answer.value - rent);
                if known < NEVER {
                    self.add_hybrids(context, group)?;
                }
            }
            // A dive proves nothing, so the classes found will do for it.
            bound += i128::from(if self.diving && answer.value < NEVER {
                answer.value
            } else {
                answer.bound
            }) * i128::from(files);
            if answer.cut_short && !self.diving {
                slack += (answer.value - answer.bound) as f64 * f64::from(files);
            }
        }
        let bound = bound.clamp((1 - NEVER).into(), NEVER.into()) as i64;
        Ok((bound, bound as f64 + slack))
    }

    /// Adds the classes between the first of `pair` and the pricer's: the one changed into the other along a
    /// single Kempe chain. Distant parts of a network are nearly independent, and whole classes alone
    /// would take the master many rounds to learn each part's worth.
    fn add_hybrids(
        &mut self,
        context: &mut Context<'_, '_, '_>,
        group: usize,
    ) -> Result<(), Stopped> {
        let (setting, file, new) = (context.setting, self.groups.file(group), &*self.pricer.best);
        self.chains.reset();
        for reader in 0..setting.sites {
            let [a, b] = [&self.pair[0], new].map(|class| {
                setting.order(reader)[setting.nearest(reader, class, 0, setting.holders - 1)].into()
            });
            self.chains.link(a, b, 0);
        }
        context.budget.spend(2 * setting.file_steps())?;
        for first in 0..setting.sites {
            if bits::contains(&self.pair[0], first) == bits::contains(new, first)
                || core::mem::replace(self.chains.change(first), 1) == 1
            {
                continue;
            }
            self.pair.copy_within(0, 1);
            for site in first..setting.sites {
                if bits::contains(&self.pair[0], site) != bits::contains(new, site)
                    && self.chains.root(site) == self.chains.root(first)
                {
                    self.pair[1][site / 64] ^= 1 << (site % 64);
                }
            }
            let hybrid = &self.pair[1];
            if hybrid != new
                && setting.keeps_rules(file, hybrid)
                && let Some(cost) = setting.cost(file, hybrid)
            {
                self.pool.add(&self.groups, group, hybrid, cost as i64 * self.scale);
            }
            context.budget.spend(setting.file_steps())?;
        }
        Ok(())
    }

    /// Values `group`'s columns at the pricer's prices, and returns the least. Those that the node
    /// allows become active, unless they are both unused and more than `margin` dearer than that.
    fn review_columns(&mut self, group: usize, margin: f64) -> i64 {
        let (pricer, active) = (&self.pricer, self.pool.active(group));
        let mut least = NEVER;
        for column in self.pool.stored(group) {
            let class = &self.pool.class[column];
            let fits = class
                .iter()
                .zip(&*pricer.bids.open)
                .zip(&*pricer.bids.free)
                .all(|((class, open), free)| class & !free == *open);
            let value = if fits {
                self.pool.cost[column]
                    + bits::members(class).map(|site| pricer.price[site]).sum::<i64>()
            } else {
                NEVER
            };
            least = least.min(value);
            self.pool.excess[column] = if fits { value as f64 } else { f64::INFINITY };
            if column >= active.end {
                self.pool.share[column] = 0.0;
            }
        }
        for column in self.pool.stored(group) {
            self.pool.excess[column] -= least as f64;
        }
        self.pool.activate(group, |pool, column| {
            pool.excess[column] <= margin
                || pool.share[column] > 1e-3 && pool.excess[column] < f64::INFINITY
        });
        least
    }
}
