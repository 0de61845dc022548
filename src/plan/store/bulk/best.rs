//! The least objective within the limits.
//!
//! A sample gives the prices. One sweep over all files at those gives both the bound and a layout that nearly
//! fits, which is then quenched. What the sweep overfilled corrects the sample for the next.

use super::layout::Scope;
use super::quench::Quench;
use super::relaxation::{Relaxation, even_price, slack};
use super::sample::Focus;
use super::search::{Search, charge, large_count};
use super::tuning;
use super::worker::Quest;
use crate::budget::Stopped;
use crate::plan::store::exact::{float, shifted_up};
use crate::plan::store::formulation::{Formulation, Goal};

impl Search<'_, '_, '_> {
    pub(super) fn find_best(&mut self) -> Result<(), Stopped> {
        let objective = self.crew.window.form.objective();
        self.minimise(objective)?;
        if let Some(tally) = self.incumbent.tally.filter(|_| objective == Goal::Bill) {
            self.crew.limit_bill(tally.bill);
            self.minimise(Goal::Latency)?;
        }
        Ok(())
    }

    /// Sweeps until the gap is closed, or as narrow as was asked, or no longer narrows.
    fn minimise(&mut self, goal: Goal) -> Result<(), Stopped> {
        let cost = |it: &Self| it.incumbent.tally.map_or(0, |tally| tally.cost(goal));
        if cost(self) == 0 {
            return Ok(());
        }
        let asked = self.crew.budget.gap();
        let mut loss = asked
            .map_or(tuning::FIRST_GAP, f64::from)
            .clamp(tuning::FIRST_GAP / 4.0, 4.0 * tuning::FIRST_GAP)
            / tuning::LOSS_PARTS;
        self.estimate_prices(goal, float(cost(self)), loss)?;
        let (mut bound, mut idle) = (0, 0);
        let is_done = |it: &Self, bound| {
            bound >= cost(it) || asked.is_some_and(|gap| gap.spans(bound, cost(it)))
        };
        loop {
            let before = cost(self) - bound;
            let Some(proven) = self.prove(goal, loss)? else { break };
            bound = bound.max(proven);
            if !is_done(self, bound) {
                self.settle(goal, loss)?;
            }
            if is_done(self, bound) {
                break;
            }
            idle = if float(cost(self) - bound) < tuning::NARROWER * float(before) {
                0
            } else {
                idle + 1
            };
            if idle == tuning::IDLE_SWEEPS {
                break;
            }
            let gap = float(cost(self) - bound) / float(cost(self));
            let aim = (gap / tuning::REFINEMENT).max(asked.map_or(0.0, f64::from) / 2.0);
            loss = loss.min(aim / tuning::LOSS_PARTS).max(tuning::LEAST_LOSS);
            self.relaxation.correct(self.layout.errors);
            self.relaxation.refine(&mut self.crew, goal, loss / tuning::SAMPLE_PRECISION)?;
        }
        Ok(())
    }

    /// Finds the best prices for a small sample, and from there for a large one. Some plan has this `cost`.
    fn estimate_prices(&mut self, goal: Goal, cost: f64, loss: f64) -> Result<(), Stopped> {
        let Self { crew, relaxation, kinds, small, large, .. } = self;
        let files = crew.window.form.files;
        large.draw(
            crew,
            (0..files).map(|file| (file, 1.0)),
            (large_count(files), 1.0, Focus::NONE),
            |_, _| true,
        )?;
        large.calibrate(&crew.window, kinds);
        small.draw(crew, large.iter(), (tuning::SMALL_SAMPLE, 1.0, Focus::NONE), |_, _| true)?;
        small.calibrate(&crew.window, kinds);
        relaxation.guess(&crew.window.form, cost);
        relaxation.begin(crew, small, goal, false)?;
        relaxation.solve(
            crew,
            goal,
            loss.max(tuning::SMALL_LOSS),
            tuning::FIRST_WIDTH,
            tuning::SMALL_ROUNDS,
        )?;
        let focus = relaxation.focus(&crew.window, large);
        large.draw(
            crew,
            (0..files).map(|file| (file, 1.0)),
            (large_count(files), 1.0, focus),
            |_, _| true,
        )?;
        large.calibrate(&crew.window, kinds);
        relaxation.begin(crew, large, goal, true)?;
        relaxation.refine(crew, goal, loss / tuning::SAMPLE_PRECISION)?;
        large.keep_heavy();
        Ok(())
    }

    /// Sweeps at the centre's prices, and returns a bound under `goal`, unless some file was given up.
    fn prove(&mut self, goal: Goal, loss: f64) -> Result<Option<u128>, Stopped> {
        let Self { crew, relaxation, layout, incumbent, .. } = self;
        let (form, cost) = (&crew.window.form, relaxation.cost);
        // With this added, a row that has no price can be discounted too.
        let (prices, least) = (&mut *relaxation.master.prices, &*relaxation.centre);
        for (row, price) in prices.iter_mut().enumerate() {
            *price = least[row] + even_price(form, tuning::DISCOUNT_LOSSES * loss * cost, row);
        }
        let (exponent, charge) = charge(&form.rows, prices, cost);
        let quest = Quest { exponent, ..quest(form, goal, prices, loss * cost) };
        layout.room.reset(&form.rows);
        let Ok(values) = layout.sweep(crew, &quest, least, Scope::All)? else {
            return Ok(None);
        };
        let form = &crew.window.form;
        let unit = form.cost_unit(goal);
        let bound =
            shifted_up(values.saturating_sub(charge), -exponent).min(u128::MAX / 2).div_ceil(unit)
                * unit;
        if goal == form.objective() && bound > incumbent.bound {
            incumbent.bound = bound;
            incumbent.prices.copy_from_slice(&prices[..form.sites]);
            incumbent.show(crew);
        }
        Ok(Some(bound))
    }

    /// Makes a plan of the layout and offers it.
    fn settle(&mut self, goal: Goal, loss: f64) -> Result<(), Stopped> {
        let Self { crew, relaxation, layout, incumbent, large, .. } = self;
        let (Relaxation { centre, scales, cost, .. }, files) = (relaxation, crew.window.form.files);
        let quest = quest(&crew.window.form, goal, centre, loss * *cost / 2.0);
        let one_each =
            centre[..crew.window.form.sites].iter().sum::<f64>() * crew.window.form.rows.typical(0);
        let near = (loss * *cost / one_each).max(tuning::LEAST_NEAR);
        if layout.quench(
            crew,
            &Quench { quest, scales, heavy: &large.files, near, patience: 2 * files },
        )? {
            layout.keep_current(crew)?;
            incumbent.offer(crew, layout)?;
        }
        Ok(())
    }
}

/// For a sweep in which the files' searches may lose about `loss` in all.
fn quest<'q>(form: &Formulation<'_>, goal: Goal, prices: &'q [f64], loss: f64) -> Quest<'q> {
    let slack = slack(form, tuning::SLACK_LOSSES * loss);
    Quest {
        goal,
        prices,
        fines: &[],
        slack,
        rounds: tuning::SWEEP_EFFORT,
        only_mends: false,
        exponent: 0,
    }
}
