//! The simplex method on one file's bids. It solves the relaxation, and solves it again in a few
//! pivots after a site is opened or closed.
//!
//! Floating point only chooses how the bids move: they move by whole numbers, through [`Bids::pay`].

use super::NEVER;
use super::bids::Bids;
use super::ladder::Ladder;
use super::planner::formulation::Formulation;
use super::planner::memory::{Halt, Memory};
use super::planner::{Budget, bisync};
use crate::budget::Stopped;
use crate::model::bits;
use crate::plan::tuning::{self, STILL};
use crate::workspace::Size;

/// Openness is counted in these parts of a site. Whole numbers add up without drift, and need no
/// second kind of floating point in firmware. Sums may wrap, which can only mislead a pivot.
pub(super) const WHOLE: i32 = 1 << 18;

fn parts(openness: f64) -> i32 {
    (openness * f64::from(WHOLE)) as i32
}

/// How much of `site` is open by decision.
fn decided_openness(bids: &Bids<'_>, site: usize) -> i32 {
    if bits::contains(bids.open, site) { WHOLE } else { 0 }
}

pub(super) struct Simplex<'w> {
    /// By site: how much of it the relaxation opens.
    pub(super) openness: &'w mut [i32],
    /// By reader: how much is open among the sites within its `low`, and within its `high`. A bid
    /// gains by falling if the first is over 1, and by rising if the second is under 1.
    below: &'w mut [i32],
    within: &'w mut [i32],
    /// By site: how fast its payments grow along a step. It is 0 between steps.
    rate: &'w mut [f64],
    /// By reader in the basis: how far its bid can move in this step.
    room: &'w mut [i64],
    /// The work done since the budget was last charged.
    steps: usize,
}

/// What ends a step.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Block {
    /// This site is fully paid.
    Site(usize),
    /// The bid in this row of the basis has met the cost of reading from some site.
    Row(usize),
    /// The bound is high enough.
    Enough,
}

#[bisync]
impl<'w> Simplex<'w> {
    pub(super) const fn size(sites: usize) -> Size {
        Size::ZERO.and::<i32>(sites).times(3).and::<f64>(sites).and::<i64>(sites)
    }

    pub(super) async fn new(sites: usize, memory: &mut Memory<'_, 'w, '_>) -> Result<Self, Halt> {
        Ok(Self {
            openness: memory.take(sites).await?,
            below: memory.take(sites).await?,
            within: memory.take(sites).await?,
            rate: memory.take(sites).await?,
            room: memory.take(sites).await?,
            steps: 0,
        })
    }

    /// Pivots until the bound is the best there is, or at least `enough`, and returns it. No bound
    /// over `most` is of use.
    #[inline(never)] // Its frame must stay off the stack that the ascent runs on.
    pub(super) async fn solve(
        &mut self,
        formulation: &Formulation<'_>,
        bids: &mut Bids<'_>,
        enough: i64,
        most: i64,
        budget: &mut Budget<'_>,
    ) -> Result<i64, Stopped> {
        let mut bound = bids.bound();
        if bound >= enough {
            return Ok(bound);
        }
        self.start(formulation, bids, budget).await?;
        for _ in 0..tuning::PIVOTS_PER_SITE * formulation.sites {
            let Some((column, gain)) = self.choose(formulation, bids) else {
                break;
            };
            let block = loop {
                let length = (most - bound) as f64 / gain.abs() + 1.0;
                let block = self.step(formulation, bids, column, gain, length);
                bound = bids.bound();
                budget
                    .spend(
                        core::mem::take(&mut self.steps)
                            + 2 * formulation.sites
                            + 2 * bids.basis.size,
                    )
                    .await?;
                let Block::Row(row) = block else { break block };
                let rising = gain * bids.basis.column(column)[row] > 0.0;
                if !pass(formulation, bids, row, rising) {
                    break block;
                }
            };
            if bound >= enough {
                break;
            }
            self.update_basis(formulation, bids, column, block);
            budget
                .spend(core::mem::take(&mut self.steps) + formulation.sites + 4 * bids.basis.size)
                .await?;
        }
        Ok(bound)
    }

    /// Works out what is open, and how much of that each reader reaches.
    async fn start(
        &mut self,
        formulation: &Formulation<'_>,
        bids: &mut Bids<'_>,
        budget: &mut Budget<'_>,
    ) -> Result<(), Stopped> {
        self.openness.fill(0);
        self.below.fill(0);
        self.within.fill(0);
        for site in bits::members(bids.open) {
            self.open(formulation, bids, site, WHOLE);
            budget.spend(core::mem::take(&mut self.steps)).await?;
        }
        bids.basis.weigh(|reader| 1.0 - f64::from(self.within[reader]) / f64::from(WHOLE));
        budget.spend(bids.basis.size * bids.basis.size / 2).await?;
        self.follow_basis(formulation, bids);
        Ok(())
    }

    fn follow_basis(&mut self, formulation: &Formulation<'_>, bids: &Bids<'_>) {
        for (&site, &gain) in bids.basis.sites[..bids.basis.size].iter().zip(&*bids.basis.gain) {
            let site = usize::from(site);
            self.open(
                formulation,
                bids,
                site,
                parts(gain).wrapping_add(decided_openness(bids, site)),
            );
        }
    }

    #[inline]
    fn open(&mut self, formulation: &Formulation<'_>, bids: &Bids<'_>, site: usize, openness: i32) {
        let change = openness.wrapping_sub(self.openness[site]);
        if change.unsigned_abs() > 1 {
            self.openness[site] = openness;
            for (cover, level) in [(&mut *self.below, &*bids.low), (&mut *self.within, &*bids.high)]
            {
                for ((cover, rank), level) in
                    cover.iter_mut().zip(formulation.ranks(site)).zip(level)
                {
                    // Ranks are small, and vectors compare signed numbers best.
                    *cover =
                        cover.wrapping_add(if (*rank as i16) < *level as i16 { change } else { 0 });
                }
            }
            self.steps += 8 + formulation.sites / 2;
        }
    }

    /// Sums again what `reader` reaches, after its levels have changed.
    fn recount(&mut self, formulation: &Formulation<'_>, bids: &Bids<'_>, reader: usize) {
        let (low, high) = (bids.low[reader].into(), bids.high[reader].into());
        let add = |sum: i32, &site: &u16| sum.wrapping_add(self.openness[usize::from(site)]);
        self.below[reader] = formulation.order(reader)[..low].iter().fold(0, add);
        self.within[reader] =
            formulation.order(reader)[low..high].iter().fold(self.below[reader], add);
    }

    /// The column to move along, and how fast the bound grows forwards along it, if anything gains.
    fn choose(
        &mut self,
        formulation: &Formulation<'_>,
        bids: &mut Bids<'_>,
    ) -> Option<(usize, f64)> {
        let basis = &bids.basis;
        let (mut most, mut column) = (WHOLE / tuning::OPTIMALITY_PARTS, None);
        for (index, (&site, &gain)) in
            basis.sites[..basis.size].iter().zip(&*basis.gain).enumerate()
        {
            // A site that is no longer free need not stay fully paid, so it may move either way.
            let gain = if bits::contains(bids.free, site.into()) {
                -gain
            } else {
                tuning::DECIDED_SITE_PRIORITY * gain.abs()
            };
            if parts(gain) > most {
                (most, column) = (parts(gain), Some(index));
            }
        }
        most = most.saturating_mul(tuning::READER_HANDICAP);
        let mut reader = None;
        for (index, (&below, &within)) in self.below.iter().zip(&*self.within).enumerate() {
            let (falling, rising) = (below.wrapping_sub(WHOLE), WHOLE.wrapping_sub(within));
            if falling.max(rising) > most {
                (most, reader) = (falling.max(rising), Some((index, rising > falling)));
            }
        }
        let Some((reader, rising)) = reader.filter(|_| !basis.is_full()) else {
            return column.map(|column| (column, basis.gain[column]));
        };
        let level = if rising { bids.high[reader] } else { bids.low[reader] };
        (bids.low[reader], bids.high[reader]) = (level, level);
        self.recount(formulation, bids, reader);
        let opened = bits::members(bids.open)
            .filter(|&site| formulation.ranks(site)[reader] < level)
            .count();
        bids.basis
            .grow(reader, 1.0 - opened as f64, |site| formulation.ranks(site)[reader] < level);
        let column = bids.basis.size - 1;
        Some((column, bids.basis.gain[column]))
    }

    /// Moves the bids along `column`, the way that gains, until something blocks them or for `length`.
    fn step(
        &mut self,
        formulation: &Formulation<'_>,
        bids: &mut Bids<'_>,
        column: usize,
        gain: f64,
        mut length: f64,
    ) -> Block {
        let (sign, mut block) = (if gain > 0.0 { 1.0 } else { -1.0 }, Block::Enough);
        let moving = |bids: &Bids<'_>, row: usize| {
            let speed = sign * bids.basis.column(column)[row];
            (speed.abs() > STILL).then(|| (usize::from(bids.basis.readers[row]), speed))
        };
        for row in 0..bids.basis.size {
            if let Some((reader, speed)) = moving(bids, row) {
                let (ladder, level) = (bids.ladder(formulation, reader), bids.high[reader].into());
                for &site in &ladder.sites[..level] {
                    self.rate[usize::from(site)] += speed;
                }
                self.room[reader] = room(ladder, bids.unpaid, level, bids.bid[reader], speed > 0.0);
                let room = self.room[reader] as f64;
                if room < length * speed.abs() {
                    (block, length) = (Block::Row(row), room / speed.abs());
                }
                self.steps += 24 + 3 * level;
            }
        }
        for (site, (rate, &unpaid)) in self.rate.iter_mut().zip(&*bids.unpaid).enumerate() {
            if (unpaid as f64) < *rate * length && *rate > STILL && bits::contains(bids.free, site)
            {
                (block, length) = (Block::Site(site), unpaid.max(0) as f64 / *rate);
            }
            *rate = 0.0;
        }
        if length > 0.0 {
            for row in 0..bids.basis.size {
                if let Some((reader, speed)) = moving(bids, row) {
                    let room = self.room[reader];
                    let amount = if block == Block::Row(row) {
                        room
                    } else {
                        ((speed.abs() * length + 0.5) as i64).min(room)
                    };
                    let paid = &formulation.order(reader)[..bids.high[reader].into()];
                    bids.pay(reader, paid, if speed > 0.0 { amount } else { -amount });
                }
            }
        }
        block
    }

    fn update_basis(
        &mut self,
        formulation: &Formulation<'_>,
        bids: &mut Bids<'_>,
        column: usize,
        block: Block,
    ) {
        let block = match bids.basis.site(column) {
            // Rounding fell short of enough. The new reader leaves the basis again.
            None if block == Block::Enough => Block::Row(column),
            None => block,
            Some(site) => {
                self.open(formulation, bids, site, decided_openness(bids, site));
                block
            }
        };
        match block {
            Block::Site(site) => {
                bids.basis.give_to_site(column, site, formulation.ranks(site), bids.high)
            }
            Block::Row(row) => {
                let reader = usize::from(bids.basis.readers[row]);
                let (level, bid) = (bids.high[reader].into(), bids.bid[reader]);
                let ladder = bids.ladder(formulation, reader);
                bids.low[reader] = ladder.below(bids.unpaid, level, bid) as u16;
                bids.high[reader] = ladder.above(bids.unpaid, level, bid) as u16;
                bids.basis.shrink(row, column);
                self.recount(formulation, bids, reader);
            }
            Block::Enough => {}
        }
        self.follow_basis(formulation, bids);
    }
}

/// Lets the bid in `row` go on past the cost that it has met, unless a site at that cost is open or
/// fully paid. Any other leaves the basis as it is.
fn pass(formulation: &Formulation<'_>, bids: &mut Bids<'_>, row: usize, rising: bool) -> bool {
    let reader = usize::from(bids.basis.readers[row]);
    let (old, bid) = (usize::from(bids.high[reader]), bids.bid[reader]);
    let ladder = bids.ladder(formulation, reader);
    let new = if rising {
        ladder.above(bids.unpaid, old, bid)
    } else {
        ladder.below(bids.unpaid, old, bid)
    };
    let matters = |&site: &u16| {
        bits::contains(bids.open, site.into())
            || bids.basis.sites[..bids.basis.size].contains(&site)
    };
    let passes =
        new != old && new > 0 && !ladder.sites[old.min(new)..old.max(new)].iter().any(matters);
    if passes {
        (bids.low[reader], bids.high[reader]) = (new as u16, new as u16);
    }
    passes
}

/// How far a bid in the basis can rise, or fall, before it meets the cost of reading from a site.
#[inline]
fn room(ladder: Ladder<'_>, unpaid: &[i64], level: usize, bid: i64, rising: bool) -> i64 {
    if rising {
        ladder.cost(ladder.above(unpaid, level, -1)).unwrap_or(NEVER / 2) - bid
    } else {
        bid - ladder.cost(ladder.below(unpaid, level, NEVER).saturating_sub(1)).unwrap_or(0)
    }
}
