//! A first plan, at the least stretch if that is asked for. Demand plays no part.

use super::crew::finish;
use super::layout::{Scope, Unplaced};
use super::quench::Quench;
use super::relaxation::{Fit, even_price, slack};
use super::sample::Focus;
use super::search::{Halt, Search, charge};
use super::tuning;
use super::worker::Quest;
use crate::budget::Stopped;
use crate::pace::Pace;
use crate::plan::store::Witness;
use crate::plan::store::exact::float;
use crate::plan::store::formulation::Goal;
use crate::{Ratio, Stretch};

impl Search<'_, '_, '_> {
    /// Leaves the limits as they are to stay, and the incumbent with a plan within them if it can.
    pub(super) fn find_first(&mut self, stretch: Stretch) -> Result<(), Halt> {
        self.crew.limit_stretch(if let Stretch::AtMost(ratio) = stretch {
            Some(ratio)
        } else {
            None
        })?;
        self.incumbent.limits_are_final = stretch != Stretch::Least;
        if self.crew.window.tables.current.is_some() {
            self.layout.take_up_current(&mut self.crew)?;
            self.incumbent.offer(&mut self.crew, &mut self.layout)?;
        }
        self.draw_kinds()?;
        if stretch == Stretch::Least {
            self.least_stretch()?;
        }
        if self.incumbent.tally.is_none() {
            self.find_any()?;
        }
        let Some(tally) = self.incumbent.tally.filter(|_| stretch == Stretch::Least) else {
            return Ok(());
        };
        let leeway = self.crew.window.form.store.terms.leeway;
        let allowed =
            self.round(tally.stretch, (leeway.numerator().into(), leeway.denominator().into()))?.0;
        self.incumbent.allowed = Some(allowed);
        self.incumbent.limits_are_final = self.incumbent.stretch_bound == tally.stretch;
        Ok(self.crew.limit_stretch(Some(allowed))?)
    }

    /// Makes the small sample one file of each kind, and then some of the strays.
    fn draw_kinds(&mut self) -> Result<(), Stopped> {
        let Self { crew, kinds, small, large, .. } = self;
        let (store, files) = (crew.window.form.store, crew.window.form.files);
        let all = (0..if kinds.strays > 0 { files } else { 0 }).map(|file| (file, 1.0));
        let count = (
            tuning::PROBE_STRAYS,
            (kinds.strays as f64 / files as f64)
                .max(float(kinds.stray_size.into()) / float(store.total_size().max(1).into())),
            Focus::NONE,
        );
        large.draw(crew, all, count, |window, file| kinds.of(window, file).is_none())?;
        small.clear();
        for kind in &kinds.list {
            small.push(
                kind.file,
                float(kind.size.into()) / float(store.size(kind.file).max(1).into()),
            );
        }
        large.iter().take(tuning::SMALL_SAMPLE).for_each(|(file, count)| small.push(file, count));
        small.calibrate(&crew.window, kinds);
        Ok(())
    }

    /// Looks for any plan within the limits now set, or for a proof that there is none.
    fn find_any(&mut self) -> Result<(), Halt> {
        for margin in tuning::MARGINS {
            match self.probe(margin)? {
                Fit::Hopeless(file) => return Err(Halt::Refuted(Witness::File(file as u32))),
                Fit::Overflows if margin == 0.0 && self.refutes()? => {
                    return Err(Halt::Refuted(Witness::Search));
                }
                _ => match self.build()? {
                    Ok(true) => break,
                    Err(Unplaced { file, is_hopeless: true }) => {
                        return Err(Halt::Refuted(Witness::File(file as u32)));
                    }
                    _ => {}
                },
            }
        }
        Ok(())
    }

    /// Bisects the stretch on the sample, and builds a plan at the lowest that fits. Where that fails, it
    /// goes on above it and asks for room to spare. It ends with no limits set unless it has a plan.
    fn least_stretch(&mut self) -> Result<(), Stopped> {
        let pace = &Pace::default();
        finish(pace, self.crew.budget, self.crew.window.list_stretches(pace))?;
        let (mut low, mut overflowing) = (Some(Ratio::ONE), None);
        for margin in tuning::MARGINS {
            let mut high = self.incumbent.tally.map(|tally| tally.stretch);
            while let Some(least) = low.filter(|&low| high.is_none_or(|high| low < high)) {
                let ratio = self.between(least, high)?;
                self.crew.limit_stretch(Some(ratio))?;
                let fit = self.probe(margin)?;
                if fit == Fit::Fits {
                    high = Some(ratio);
                    continue;
                }
                low = self.round(ratio, (1, 1))?.1;
                match fit {
                    Fit::Hopeless(_) => self.raise_stretch_bound(low),
                    Fit::Overflows if margin == 0.0 => overflowing = Some(ratio),
                    _ => {}
                }
            }
            let Some(high) =
                high.filter(|&high| self.incumbent.tally.is_none_or(|it| high < it.stretch))
            else {
                break;
            };
            self.crew.limit_stretch(Some(high))?;
            let built = if self.probe(margin)? == Fit::Fits { self.build()? } else { Ok(false) };
            low = self.round(high, (1, 1))?.1;
            match built {
                Ok(true) => break,
                Ok(false) => {}
                Err(Unplaced { file, is_hopeless }) => {
                    self.small.push(file, 1.0);
                    self.raise_stretch_bound(low.filter(|_| is_hopeless));
                }
            }
        }
        if let Some(ratio) = overflowing.filter(|&it| it >= self.incumbent.stretch_bound) {
            self.crew.limit_stretch(Some(ratio))?;
            if self.probe(0.0)? == Fit::Overflows && self.refutes()? {
                let above = self.round(ratio, (1, 1))?.1;
                self.raise_stretch_bound(above);
            }
        }
        self.crew.limit_stretch(None)
    }

    fn raise_stretch_bound(&mut self, to: Option<Ratio>) {
        self.incumbent.stretch_bound = self.incumbent.stretch_bound.max(to.unwrap_or(Ratio::ONE));
    }

    /// The stretches that a plan can have on either side of `stretch` times the fraction `factor`.
    fn round(
        &mut self,
        stretch: Ratio,
        factor: (u64, u64),
    ) -> Result<(Ratio, Option<Ratio>), Stopped> {
        let pace = &Pace::default();
        finish(pace, self.crew.budget, self.crew.window.form.stretches_round(stretch, factor, pace))
    }

    /// A stretch from `low` up to but not including `high`. The floors are often met, so they come first.
    fn between(&mut self, low: Ratio, high: Option<Ratio>) -> Result<Ratio, Stopped> {
        const PARTS: u64 = 1 << 16;
        let factor = high.map_or(f64::MAX, |high| libm::sqrt(f64::from(high) / f64::from(low)));
        let factor =
            if low == Ratio::ONE { 1.0 } else { factor.min(tuning::STRETCH_LEAP * f64::from(low)) };
        let middle = self.round(low, (((factor * PARTS as f64) as u64).max(PARTS), PARTS))?.0;
        Ok(if high.is_none_or(|high| middle < high) { middle } else { low })
    }

    fn probe(&mut self, margin: f64) -> Result<Fit, Stopped> {
        self.relaxation.probe(&mut self.crew, &self.small, margin)
    }

    /// Whether, at the last probe's prices, all files need more than the rows have. That is a proof.
    fn refutes(&mut self) -> Result<bool, Stopped> {
        let Self { crew, kinds, layout, relaxation, .. } = self;
        let (prices, store) = (&*relaxation.master.prices, crew.window.form.store);
        let (exponent, available) = charge(&crew.window.form.rows, prices, 0.0);
        let slack = [slack(&crew.window.form, relaxation.master.blur)[0], 0.0];
        let quest = Quest {
            goal: Goal::Any,
            prices,
            slack,
            rounds: tuning::PROBE_EFFORT,
            fines: &[],
            only_mends: false,
            exponent,
        };
        let mut needed = 0u128;
        for kind in &kinds.list {
            crew.batch.clear();
            crew.batch.push(kind.file);
            let each = crew.price(&quest)? / u128::from(store.size(kind.file).max(1));
            needed = needed.saturating_add(each.saturating_mul(kind.size.into()));
        }
        if needed <= available && kinds.strays > 0 {
            layout.room.reset(&crew.window.form.rows);
            needed += layout.sweep(crew, &quest, prices, Scope::Strays(kinds))?.unwrap_or(0);
        }
        Ok(needed > available)
    }

    /// Makes a plan of the last probe's mix, and says whether that came about.
    fn build(&mut self) -> Result<Result<bool, Unplaced>, Stopped> {
        let Self { crew, kinds, layout, relaxation, incumbent, .. } = self;
        if (0..kinds.list.len()).any(|kind| relaxation.pool.of(kind).is_empty()) {
            return Ok(Ok(false));
        }
        layout.deal(crew, kinds, relaxation)?;
        // The probe's prices are only weights, and what is added to them must not outweigh them at once.
        let cost = tuning::PROBE_WORTH * relaxation.master.charge().max(f64::MIN_POSITIVE);
        let form = &crew.window.form;
        for (row, price) in relaxation.centre.iter_mut().enumerate() {
            relaxation.scales[row] = even_price(form, cost, row);
            *price = relaxation.master.prices[row] + relaxation.scales[row];
        }
        let slack = [slack(form, tuning::PROBE_SLACK * cost)[0], 0.0];
        let (prices, rounds) = (&*relaxation.centre, tuning::SAMPLE_EFFORT);
        let quest = Quest {
            goal: Goal::Any,
            prices,
            slack,
            rounds,
            fines: &[],
            only_mends: true,
            exponent: 0,
        };
        if kinds.strays > 0
            && let Err(unplaced) =
                layout.sweep(crew, &quest, relaxation.master.prices, Scope::Strays(kinds))?
        {
            return Ok(Err(unplaced));
        }
        let patience =
            if kinds.strays > 0 { crew.window.form.files } else { tuning::BLIND_PATIENCE };
        let quench =
            Quench { quest, scales: relaxation.scales, heavy: &[], near: f64::MAX, patience };
        Ok(Ok(layout.quench(crew, &quench)? && incumbent.offer(crew, layout)?))
    }
}
