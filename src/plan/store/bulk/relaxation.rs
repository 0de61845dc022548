//! Column generation on a sample: whether the limits can be kept, and the best prices if so.
//!
//! It only steers. A sample proves nothing, so whatever it suggests is then put to all files.

use super::crew::Crew;
use super::master::{Master, dot};
use super::pool::Pool;
use super::sample::{Focus, Sample, weigh};
use super::tuning;
use super::worker::Quest;
use crate::Error;
use crate::budget::Stopped;
use crate::model::random::Random;
use crate::plan::store::exact::{float, magnitude};
use crate::plan::store::formulation::{Formulation, Goal, Rows, Window};
use crate::plan::store::memory::Memory;
use crate::workspace::Size;

pub(super) struct Relaxation<'a> {
    pub(super) pool: Pool<'a>,
    pub(super) master: Master<'a>,
    /// By row: the best prices so far.
    pub(super) centre: &'a mut [f64],
    /// By row: a change of price that is felt. It is about the price, without what all classes pay alike.
    pub(super) scales: &'a mut [f64],
    /// About what the best plan costs.
    pub(super) cost: f64,
    /// It is taken to be no less than this, or the tolerances would vanish with it.
    least_cost: f64,
    random: Random,
}

/// Whether a sample's files can share the rows, if each may mix classes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Fit {
    /// The master's mix does.
    Fits,
    /// At the master's prices they need more than there is.
    Overflows,
    /// It is proven that this file has no class.
    Hopeless(usize),
    Unknown,
}

/// What a unit of `row` is worth if all rows share `cost` by the files that they have room for.
pub(super) fn even_price(form: &Formulation<'_>, cost: f64, row: usize) -> f64 {
    let room = (0..form.sites).map(|site| float(form.rows.limit(site))).sum::<f64>();
    cost / (room / form.rows.typical(0)).max(1.0) / form.rows.typical(row)
}

/// What a file may miss, for each unit of its size and of its weight, if all may miss `loss`.
pub(super) fn slack(form: &Formulation<'_>, loss: f64) -> [f64; 2] {
    [
        (form.store.total_size(), 1.0 - tuning::DEMAND_SLACK),
        (form.store.weight(), tuning::DEMAND_SLACK),
    ]
    .map(|(whole, part)| loss * part / float(whole.max(1).into()))
}

impl<'a> Relaxation<'a> {
    pub(super) const fn size(sites: usize, items: usize) -> Size {
        let rows = Rows::of(sites);
        Pool::size(sites, items).plus(Master::size(rows, Pool::columns(items))).and::<f64>(2 * rows)
    }

    pub(super) async fn new(
        sites: usize,
        items: usize,
        memory: &mut Memory<'a>,
    ) -> Result<Self, Error> {
        Ok(Self {
            pool: Pool::new(sites, items, memory).await?,
            master: Master::new(Rows::of(sites), Pool::columns(items), memory).await?,
            centre: memory.take(Rows::of(sites))?,
            scales: memory.take(Rows::of(sites))?,
            cost: 0.0,
            least_cost: 0.0,
            random: Random::new(0),
        })
    }

    /// Tries the limits now set, with room for `margin` more typical files in every row.
    ///
    /// Reads are free, and an overflow costs its share of the row. So the best prices give a bound above
    /// 0 just if nothing fits.
    pub(super) fn probe(
        &mut self,
        crew: &mut Crew<'_, '_>,
        sample: &Sample<'_>,
        margin: f64,
    ) -> Result<Fit, Stopped> {
        let (rows, master) = (crew.window.form.rows, &mut self.master);
        self.pool.begin(&crew.window, sample, tuning::PROBE_DEPTH * rows.count());
        let tolerance = |row| {
            (tuning::FIT_FILES * rows.typical(row)).max(tuning::FIT_SHARE * float(rows.limit(row)))
        };
        for row in 0..rows.count() {
            let limit = float(rows.limit(row));
            master.limits[row] = (limit - margin * tolerance(row)).max(limit / 2.0);
            (master.floors[row], master.caps[row]) = (0.0, 1.0 / limit.max(rows.typical(row)));
            master.prices[row] = master.caps[row] / 2.0;
        }
        master.blur = tuning::FIRST_BLUR;
        for round in 0..tuning::PROBE_ROUNDS * rows.count() {
            let (least, blur) = (self.pool.rate(self.master.prices).0, self.master.blur);
            let gain = match self.price(crew, Goal::Any, blur, tuning::PROBE_EFFORT)? {
                Ok(gain) => gain,
                Err(fit) => return Ok(fit),
            };
            let master = &mut self.master;
            if least - gain - master.charge() > 2.0 * blur {
                return Ok(Fit::Overflows);
            } else if blur < tuning::LEAST_PROBE_BLUR {
                break;
            } else if round > 0 {
                // From far off, Newton's method needs a blur to match.
                master.blur = (tuning::PROBE_BLUR_PER_GAIN * gain)
                    .max(if gain > blur { blur } else { blur / tuning::SHARPENING })
                    .min(tuning::FIRST_BLUR);
            }
            master.solve(&mut self.pool, crew.budget)?;
            if (0..rows.count()).all(|row| master.used[row] - master.limits[row] <= tolerance(row))
            {
                return Ok(Fit::Fits);
            }
        }
        Ok(Fit::Unknown)
    }

    /// Sets the first prices for `goal`, of which some plan has this `cost`.
    pub(super) fn guess(&mut self, form: &Formulation<'_>, cost: f64) {
        (self.cost, self.least_cost) = (cost, cost * tuning::LEAST_COST);
        for (row, price) in self.centre.iter_mut().enumerate() {
            *price = even_price(form, tuning::FIRST_PRICES * cost, row);
        }
    }

    /// The focus on the files that are like those which bear the mix's cost. `sample` stands for all.
    pub(super) fn focus(&self, window: &Window<'_>, sample: &Sample<'_>) -> Focus {
        let (mut cost, mut powers) = (f64::MIN_POSITIVE, 0.0);
        for item in 0..self.pool.items {
            let (size, demand, _) = weigh(window, self.pool.files[item] as usize);
            let own: f64 =
                self.pool.of(item).map(|it| self.master.mix[it] * self.pool.costs[it]).sum();
            (cost, powers) =
                (cost + own, powers + own * f64::from(magnitude(demand) - magnitude(size)));
        }
        // The files just above those decide what a higher price does.
        let heat = libm::ldexp(4.0, (powers / cost) as i32);
        let bound = |(file, count): (usize, f64)| {
            let (size, demand, _) = weigh(window, file);
            count * Focus::bound(heat, size, demand)
        };
        Focus { heat, whole: sample.iter().map(bound).sum() }
    }

    /// Sets the scales from the centre and the cost.
    fn find_scales(&mut self, form: &Formulation<'_>) {
        let charge: f64 = self
            .centre
            .iter()
            .enumerate()
            .map(|(row, price)| price * float(form.rows.limit(row)))
            .sum();
        let share = (tuning::FELT_COSTS * self.cost / charge).min(1.0);
        for (row, (scale, price)) in self.scales.iter_mut().zip(&*self.centre).enumerate() {
            *scale = even_price(form, self.cost, row).midpoint(share * price);
        }
    }

    /// Turns to `sample`. If the prices are `near` the best, its files find classes on every side of them.
    pub(super) fn begin(
        &mut self,
        crew: &mut Crew<'_, '_>,
        sample: &Sample<'_>,
        goal: Goal,
        is_near: bool,
    ) -> Result<(), Stopped> {
        let rows = crew.window.form.rows;
        self.pool.begin(&crew.window, sample, tuning::POOL_DEPTH * if is_near { 1 } else { 2 });
        for (row, limit) in self.master.limits.iter_mut().enumerate() {
            *limit = float(rows.limit(row));
        }
        self.find_scales(&crew.window.form);
        for side in 0..if is_near { tuning::SIDES } else { 0 } {
            for (row, (price, &centre)) in
                self.master.prices.iter_mut().zip(&*self.centre).enumerate()
            {
                let reach = tuning::NEAR_WIDTH * self.scales[row];
                let away = reach * (self.random.below(201) as f64 / 100.0 - 1.0);
                *price = if side % 2 == 0 { centre + away } else { 2.0 * centre - *price }.max(0.0);
            }
            crew.budget.spend(self.pool.rate(self.master.prices).1)?;
            _ = self.price(crew, goal, tuning::SIDE_LOSS * self.cost, tuning::SAMPLE_EFFORT)?;
        }
        Ok(())
    }

    /// Moves the centre until it is within a share `loss` of the best for the sample. The master keeps to
    /// a box round it, of this `width` at first, which grows while the pool predicts well.
    pub(super) fn solve(
        &mut self,
        crew: &mut Crew<'_, '_>,
        goal: Goal,
        loss: f64,
        mut width: f64,
        rounds: u32,
    ) -> Result<(), Stopped> {
        let mut blur = (width * width * tuning::FIRST_BLUR).max(loss);
        self.master.prices.copy_from_slice(self.centre);
        let mut misfit = f64::MAX;
        for round in 0..rounds {
            let (at_centre, at_trial) =
                (dot(self.centre, self.master.limits), self.master.charge());
            let (least, steps) = self.pool.rate(self.master.prices);
            let Ok(gain) = self.price(crew, goal, blur * self.cost, tuning::SAMPLE_EFFORT)? else {
                break;
            };
            let (value, before) =
                (least - gain - at_trial, self.pool.rate(self.centre).0 - at_centre);
            crew.budget.spend(2 * steps)?;
            let (noise, predicted) = (blur * self.cost, value + gain - before);
            let distance =
                |row: usize| (self.master.prices[row] - self.centre[row]).abs() / self.scales[row];
            let moved = (0..self.centre.len())
                .filter(|&row| self.master.used[row] > 0.0)
                .map(distance)
                .fold(0.0, f64::max);
            if round > 0 && value < before - noise {
                width = tuning::NARROWING * width.min(moved);
            } else if round > 0 {
                self.centre.copy_from_slice(self.master.prices);
                if gain <= tuning::GOOD_ERROR * predicted.max(0.0) + noise {
                    let is_held_back = misfit > tuning::MISFIT_BLURS * noise;
                    width = width
                        .max(
                            tuning::WIDENING
                                * if !is_held_back {
                                    moved
                                } else if gain <= noise {
                                    tuning::WIDENING * width
                                } else {
                                    width
                                },
                        )
                        .min(1e12);
                }
                if blur <= loss && gain <= noise && misfit <= tuning::MISFIT_BLURS * noise {
                    break;
                }
            }
            if round > 0 {
                blur = (tuning::BLUR_PER_GAIN * gain.max(predicted) / self.cost)
                    .clamp(blur / tuning::SHARPENING, blur)
                    .max(loss);
            }
            misfit = self.solve_master(crew, blur, width)?;
            // While the prices are far too high, the mix's cost says little of their scale.
            self.cost = self.master.cost.max(self.cost / 3.0).max(self.least_cost);
        }
        Ok(())
    }

    /// Moves the centre from near the best until it is within a share `loss` of it. Then it takes most of the blur
    /// out, so that classes which tie do so closely enough for a sweep's discounts to choose between them.
    pub(super) fn refine(
        &mut self,
        crew: &mut Crew<'_, '_>,
        goal: Goal,
        mut loss: f64,
    ) -> Result<(), Stopped> {
        self.solve(crew, goal, loss, tuning::NEAR_WIDTH, tuning::LARGE_ROUNDS)?;
        for _ in 0..tuning::SHARPENINGS.0 {
            loss /= tuning::SHARPENING;
            self.solve_master(crew, loss, tuning::SHARPENINGS.1)?;
            self.centre.copy_from_slice(self.master.prices);
        }
        Ok(())
    }

    /// Allows for the sample's own error: at the centre, all files had this `excess` in each row.
    pub(super) fn correct(&mut self, excess: &[f64]) {
        for ((limit, used), excess) in
            self.master.limits.iter_mut().zip(&*self.master.used).zip(excess)
        {
            *limit = (used - excess).max(0.0);
        }
    }

    /// Returns what the mix's overflows and its spare room are worth, which is next to nothing unless the
    /// box holds the prices back.
    fn solve_master(
        &mut self,
        crew: &mut Crew<'_, '_>,
        blur: f64,
        width: f64,
    ) -> Result<f64, Stopped> {
        self.find_scales(&crew.window.form);
        let (master, form) = (&mut self.master, &crew.window.form);
        for (row, &centre) in self.centre.iter().enumerate() {
            let reach =
                (width * self.scales[row]).min(tuning::WIDEST * (centre + self.scales[row]));
            (master.floors[row], master.caps[row]) = ((centre - reach).max(0.0), centre + reach);
            master.prices[row] = centre.max(reach * tuning::LEAST_PIVOT);
            // Where no room is spare the best prices have no upper end, and this keeps them low.
            master.limits[row] += tuning::NUDGE_FILES * blur * form.rows.typical(row);
        }
        master.blur = blur * self.cost;
        master.solve(&mut self.pool, crew.budget)?;
        let (mut overflow, mut worth) = (0.0, 0.0);
        for (row, limit) in master.limits.iter_mut().enumerate() {
            overflow += (master.used[row] - *limit).max(0.0) * even_price(form, self.cost, row);
            *limit -= tuning::NUDGE_FILES * blur * form.rows.typical(row);
            worth += (master.used[row] - *limit) * master.prices[row];
        }
        Ok(overflow + worth.abs())
    }

    /// Has each item look for a class at the master's prices, at which the pool is rated. All together may
    /// miss `loss`. Returns what they gain, or else why some file has no class.
    fn price(
        &mut self,
        crew: &mut Crew<'_, '_>,
        goal: Goal,
        loss: f64,
        rounds: u32,
    ) -> Result<Result<f64, Fit>, Stopped> {
        let (pool, prices) = (&mut self.pool, &*self.master.prices);
        let slack = slack(&crew.window.form, loss);
        let slack = if goal == Goal::Any { [slack[0], 0.0] } else { slack };
        let quest =
            Quest { goal, prices, slack, rounds, fines: &[], only_mends: false, exponent: 0 };
        let (mut next, mut gain) = (0, 0.0);
        while next < pool.items {
            let items = next..pool.items.min(next + crew.batch_files);
            crew.batch.clear();
            for item in items.clone() {
                let class = crew.batch.push(pool.files[item] as usize);
                pool.cheapest(item).inspect(|&column| class.copy_from_slice(&pool.classes[column]));
            }
            crew.price(&quest)?;
            next = items.end;
            for (item, (file, class, finding)) in items.zip(crew.batch.iter()) {
                let Some(worth) = finding.new else {
                    return Ok(Err(if finding.is_hopeless {
                        Fit::Hopeless(file)
                    } else {
                        Fit::Unknown
                    }));
                };
                gain += pool.add(&mut crew.window, item, (class, worth), prices);
            }
        }
        Ok(Ok(gain))
    }
}
