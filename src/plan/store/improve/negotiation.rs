//! The method of multipliers: each file in turn takes its best class, at prices that rise with a
//! row's excess.

use super::layout::Layout;
use crate::Error;
use crate::model::bits;
use crate::plan::store::context::Context;
use crate::plan::store::exact::float;
use crate::plan::store::formulation::{Formulation, Rows, Total};
use crate::plan::store::memory::Memory;
use crate::plan::store::pricer::Effort;
use crate::plan::store::tuning;
use crate::workspace::Size;

pub(super) struct Negotiation<'a> {
    /// By row: its price at no excess, how fast that rises, and the least that it falls to.
    tariffs: &'a mut [Tariff],
    /// The files, in the order of the last sweep.
    order: &'a mut [u32],
    possible: &'a mut [u64],
}

type Tariff = [f64; 3];

/// Which files a sweep asks, and what they may choose.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Sweep {
    All,
    /// Those that use a row that is overrun.
    Overrunning,
    /// The same, and they look beyond the classes next to their own.
    Stuck,
    /// All, and no row may be overrun.
    Filling,
}

/// What it costs to raise a row's `excess` by `amount`: the area under its price.
#[inline]
fn charge([price, slope, least]: Tariff, excess: f64, amount: f64) -> f64 {
    let low = price - least + slope * excess;
    let high = low + slope * amount;
    amount * least
        + match (low >= 0.0, high > 0.0) {
            (true, _) => amount * (low + high) / 2.0,
            (false, true) => high * high / (2.0 * slope),
            (false, false) => 0.0,
        }
}

/// What a unit of `row` may be worth where its own price says nothing.
pub(super) fn usual_price(
    form: &Formulation<'_>,
    layout: &Layout<'_>,
    prices: &[f64],
    row: usize,
) -> f64 {
    let span = |row| float(form.rows.limit(row)).max(form.rows.typical(row));
    let worth = (0..prices.len()).map(|row| prices[row] * span(row)).sum::<f64>();
    let worth = worth.max(layout.cost * tuning::LEAST_WORTH).max(1.0);
    worth / if row < form.sites { (0..form.sites).map(span).sum() } else { span(row) }
}

impl<'a> Negotiation<'a> {
    pub(super) const fn size(sites: usize, files: usize) -> Size {
        Size::ZERO.and::<Tariff>(Rows::of(sites)).and::<u32>(files).and::<u64>(bits::words(sites))
    }

    pub(super) async fn new(
        sites: usize,
        files: usize,
        memory: &mut Memory<'a>,
    ) -> Result<Self, Error> {
        let order = memory.table(files).await?;
        for (file, place) in order.iter_mut().enumerate() {
            *place = file as u32;
            memory.pace.spend(1).await;
        }
        Ok(Self { tariffs: memory.take(Rows::of(sites))?, order, possible: memory.set(sites)? })
    }

    pub(super) async fn find_prices(
        &mut self,
        cx: &mut Context<'_>,
        layout: &mut Layout<'_>,
        prices: &mut [f64],
        sweeps: usize,
    ) {
        if prices.iter().all(|&price| price == 0.0) {
            let guess = usual_price(&cx.form, layout, prices, 0) * tuning::FIRST_PRICES;
            prices[..cx.form.sites].fill(guess);
        }
        for _ in 0..sweeps {
            self.set_tariffs(&cx.form, layout, prices, tuning::STIFFNESS);
            self.sweep(cx, layout, Sweep::All).await;
            self.move_prices(layout);
            prices.iter_mut().zip(&*self.tariffs).for_each(|(price, tariff)| *price = tariff[0]);
        }
    }

    /// Stiffens the prices until no row is overrun. Says whether that came about.
    pub(super) async fn evict(
        &mut self,
        cx: &mut Context<'_>,
        layout: &mut Layout<'_>,
        prices: &[f64],
    ) -> bool {
        self.set_tariffs(&cx.form, layout, prices, tuning::STIFFNESS);
        let mut idle = 0;
        for _ in 0..tuning::EVICTIONS {
            if layout.overruns == 0 || idle > tuning::IDLE_EVICTIONS {
                break;
            }
            let kind =
                if idle == tuning::IDLE_EVICTIONS { Sweep::Stuck } else { Sweep::Overrunning };
            idle = if self.sweep(cx, layout, kind).await > 0 { 0 } else { idle + 1 };
            for (tariff, &excess) in self.tariffs.iter_mut().zip(&*layout.excess) {
                if excess > 0.0 {
                    tariff[0] = (tariff[0] + tariff[1] * excess).min(tuning::MAX_PRICE);
                }
                tariff[1] = (tariff[1] * tuning::STIFFENING).min(tuning::MAX_PRICE);
            }
        }
        layout.overruns == 0
    }

    /// Hands out the room that a layout leaves, at these falling `shares` of the `prices`.
    pub(super) async fn fill(
        &mut self,
        cx: &mut Context<'_>,
        layout: &mut Layout<'_>,
        prices: &[f64],
        shares: &[f64],
    ) {
        for share in shares {
            for (row, tariff) in self.tariffs.iter_mut().enumerate() {
                *tariff = [share * prices[row], 0.0, 0.0];
            }
            self.sweep(cx, layout, Sweep::Filling).await;
        }
    }

    /// With a `stiffness` of 1, a row that is used twice over has twice its price.
    fn set_tariffs(
        &mut self,
        form: &Formulation<'_>,
        layout: &Layout<'_>,
        prices: &[f64],
        stiffness: f64,
    ) {
        for (row, tariff) in self.tariffs.iter_mut().enumerate() {
            let span = float(form.rows.limit(row)).max(form.rows.typical(row));
            let scale = prices[row] + usual_price(form, layout, prices, row) / 4.0;
            *tariff = [prices[row], stiffness * scale / span, prices[row] * tuning::LEAST_SHARE];
        }
    }

    fn move_prices(&mut self, layout: &Layout<'_>) {
        for ([price, slope, least], &excess) in self.tariffs.iter_mut().zip(&*layout.excess) {
            *price = (*price + *slope * excess).clamp(*least, tuning::MAX_PRICE);
        }
    }

    /// Asks the files in a random order. Returns how many changed.
    async fn sweep(&mut self, cx: &mut Context<'_>, layout: &mut Layout<'_>, kind: Sweep) -> usize {
        let mut changed = 0;
        for place in 0..self.order.len() {
            self.order.swap(place, place + cx.random.below(self.order.len() - place));
            let file = self.order[place] as usize;
            if matches!(kind, Sweep::All | Sweep::Filling) || layout.overruns_by(&cx.form, file) {
                changed += usize::from(self.ask(cx, layout, file, kind).await);
            }
            cx.pace.spend(30).await;
        }
        changed
    }

    /// Gives `file` its best class at the tariffs. Says whether that is a new one.
    async fn ask(
        &mut self,
        cx: &mut Context<'_>,
        layout: &mut Layout<'_>,
        file: usize,
        kind: Sweep,
    ) -> bool {
        let Context { form, pricer, pace, .. } = cx;
        let (class, tariffs) = (&layout.classes[file], &*self.tariffs);
        self.possible.copy_from_slice(&form.allowed[file]);
        for (site, price) in pricer.copy_prices.iter_mut().enumerate() {
            let is_held = bits::contains(class, site);
            *price = 0.0;
            form.copy_usage(file, site, |row, amount| {
                let amount = float(amount);
                let without = layout.excess[row] - if is_held { amount } else { 0.0 };
                *price += charge(tariffs[row], without, amount);
                if kind == Sweep::Filling && row == site && without + amount > 0.0 {
                    bits::remove(self.possible, site);
                }
            });
        }
        let slow = form.rows.row(Total::Slow);
        pricer.load(form, layout.goal, file, charge(tariffs[slow], layout.excess[slow], 1.0), pace);
        pricer.consider(form, class, pace);
        let sites = (layout.nowhere, &*self.possible);
        pricer.descend(form, sites, pace).await;
        if kind == Sweep::Stuck {
            pricer.solve(form, sites, Effort::rough(form), pace).await;
        }
        if !pricer.has_class() || pricer.best.class == class {
            return false;
        }
        // The prices of a total are only those of its next unit, so the whole change is checked.
        let mut share = layout.share(form, file, pricer.best.class, pricer.best.figures);
        let charge = |row: usize, excess, amount| charge(tariffs[row], excess, amount);
        let change = layout.trade(form, file, (pricer.best.class, &mut share), charge);
        let has_paid = change < 0.0 && (kind != Sweep::Filling || layout.overruns == 0);
        if !has_paid {
            layout.trade(form, file, (pricer.best.class, &mut share), charge);
        }
        has_paid
    }
}
