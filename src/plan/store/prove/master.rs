//! The prices that would be best if the pool held every class, by the simplex method: the dual one
//! after a branch or a cut, and the primal one after new columns.
//!
//! The program always has a solution, since a row may be overrun at a *cap* on its price. With a
//! *floor* on the price, that also keeps the early prices from swinging. Both give way when they bind.

use super::basis::{Basis, Variable};
use super::program::Program;
use crate::Error;
use crate::pace::Pace;
use crate::plan::store::exact::float;
use crate::plan::store::formulation::{Formulation, Goal};
use crate::plan::store::memory::Memory;
use crate::plan::store::tuning;
use crate::workspace::Size;

pub(super) struct Master<'a> {
    pub(super) basis: Basis<'a>,
    /// By row: its price, and the least and the most that it may be.
    pub(super) prices: &'a mut [f64],
    pub(super) floors: &'a mut [f64],
    pub(super) caps: &'a mut [f64],
    /// About what the whole program costs, and the least gain that is worth a pivot.
    pub(super) scale: f64,
    pub(super) tolerance: f64,
    /// By position: the cost of its variable, over that of its key.
    costs: &'a mut [f64],
    /// By row: its entry of the inverse, for the position that is to leave the basis.
    entries: &'a mut [f64],
    /// By site: what a file's copy pays at the prices, and at those entries.
    by_site: [&'a mut [f64]; 2],
    /// The file that is priced next.
    cursor: usize,
    /// The pivots since the basis was last inverted.
    pivots: usize,
}

impl<'a> Master<'a> {
    pub(super) const fn size(sites: usize, rows: usize, files: usize) -> Size {
        Basis::size(rows, files).and::<f64>(5 * rows + 2 * sites)
    }

    pub(super) async fn new(
        sites: usize,
        rows: usize,
        files: usize,
        memory: &mut Memory<'a>,
    ) -> Result<Self, Error> {
        Ok(Self {
            basis: Basis::new(rows, files, memory).await?,
            prices: memory.take(rows)?,
            floors: memory.take(rows)?,
            caps: memory.take(rows)?,
            scale: 1.0,
            tolerance: 0.0,
            costs: memory.take(rows)?,
            entries: memory.take(rows)?,
            by_site: [memory.take(sites)?, memory.take(sites)?],
            cursor: 0,
            pivots: 0,
        })
    }

    /// Starts on a program of about this `scale`, with each price in a box round its `estimate`.
    pub(super) fn begin(
        &mut self,
        form: &Formulation<'_>,
        goal: Goal,
        scale: f64,
        estimates: &[f64],
    ) {
        let (files, unit) = (form.files as f64, float(form.cost_unit(goal)));
        (self.basis.rows, self.scale) = (0, scale);
        // All files together may then miss only a part of one unit, if floats can tell so little.
        self.tolerance =
            ((unit / 16.0).min(scale * tuning::NUDGE) / files).max(scale * tuning::LEAST_TOLERANCE);
        self.floors.fill(0.0);
        for (row, &estimate) in estimates.iter().enumerate() {
            let (typical, width) = (form.rows.typical(row), estimate * tuning::BOX_WIDTH);
            [self.floors[row], self.prices[row], self.caps[row]] = match goal {
                // The overflow is all that counts.
                Goal::Any => [0.0, 0.0, 1.0 / typical],
                _ => [
                    estimate - width,
                    estimate,
                    estimate + width + scale * tuning::FIRST_CAP / (files * typical),
                ],
            };
        }
    }

    /// Solves the program, and returns its value.
    pub(super) async fn solve(
        &mut self,
        form: &Formulation<'_>,
        program: &mut Program<'_>,
        pace: &Pace,
    ) -> f64 {
        if self.basis.rows == 0 {
            self.basis.reset(form, program, pace).await;
        }
        self.find_prices(program, pace);
        if !self.mend(form, program, pace).await {
            self.start_afresh(form, program, pace).await;
        }
        self.optimise(form, program, pace).await;
        self.find_prices(program, pace);
        for (price, &cap) in self.prices.iter_mut().zip(&*self.caps) {
            *price = if *price > 0.0 { price.min(cap) } else { 0.0 };
        }
        let charge = |row| self.prices[row] * float(program.limit(form, row));
        let mut value = -(0..self.basis.rows).map(charge).sum::<f64>();
        for &key in &*self.basis.keys {
            value += program.pool.costs[key as usize];
            program.usage(form, key as usize, |row, amount| value += self.prices[row] * amount);
            pace.spend(30 + program.cuts.count).await;
        }
        value
    }

    /// The rows that are overrun.
    pub(super) fn overrun(&self) -> impl Iterator<Item = usize> {
        (0..self.basis.rows).filter_map(|position| match self.basis.variable(position) {
            Variable::Overflow(row) if self.basis.values[position] > tuning::NUDGE => Some(row),
            _ => None,
        })
    }

    /// Moves the floors and caps that bind. Says whether any could be.
    pub(super) fn widen(&mut self) -> bool {
        let mut has_moved = false;
        for position in 0..self.basis.rows {
            match self.basis.variable(position) {
                Variable::Overflow(row)
                    if self.caps[row] * self.basis.units[row] < self.scale * tuning::MOST_CAP =>
                {
                    self.caps[row] *= tuning::CAP_RISE;
                }
                Variable::Slack(row) if self.floors[row] > 0.0 => {
                    // The box doubles in width.
                    self.floors[row] = (2.0 * self.floors[row] - self.caps[row]).max(0.0);
                }
                _ => continue,
            }
            has_moved = true;
        }
        has_moved
    }

    /// Calls `visit` with each of `file`'s basic columns, and its share.
    pub(super) fn mix(
        &self,
        program: &Program<'_>,
        file: usize,
        mut visit: impl FnMut(usize, f64),
    ) {
        let mut left = 1.0;
        for (position, column) in
            self.basis.columns().filter(|(_, it)| program.pool.of(file).contains(it))
        {
            visit(column, self.basis.values[position]);
            left -= self.basis.values[position];
        }
        visit(self.basis.keys[file] as usize, left);
    }

    /// Pivots until no basic variable is barred or below 0, with as little change to the prices as
    /// will do. Says whether that came about.
    async fn mend(
        &mut self,
        form: &Formulation<'_>,
        program: &mut Program<'_>,
        pace: &Pace,
    ) -> bool {
        for file in 0..form.files {
            let is_alone =
                || self.basis.columns().all(|(_, column)| !program.pool.of(file).contains(&column));
            if program.pool.barred[self.basis.keys[file] as usize] && is_alone() {
                self.cheapest(form, program, file)
                    .inspect(|&it| self.basis.replace_key(form, program, it));
                pace.count(16 * self.basis.rows);
            }
            pace.spend(2).await;
        }
        for _ in 0..tuning::PIVOTS_EACH * self.basis.rows {
            let Some(position) = self.basis.worst(program) else { return true };
            let leaving =
                self.basis.variable(position).column().map(|column| program.pool.file(column));
            let Some((entering, gain)) = self.find_replacement(form, program, position, pace).await
            else {
                break;
            };
            if !self.basis.exchange(form, program, position, entering) {
                break;
            }
            self.follow_pivot(form, program, entering, gain, pace).await;
            if let Some(file) =
                leaving.filter(|&file| program.pool.barred[self.basis.keys[file] as usize])
                && self.basis.columns().all(|(_, column)| !program.pool.of(file).contains(&column))
            {
                self.cheapest(form, program, file)
                    .inspect(|&it| self.basis.replace_key(form, program, it));
            }
        }
        false
    }

    /// Gives each file its cheapest column alone.
    async fn start_afresh(
        &mut self,
        form: &Formulation<'_>,
        program: &mut Program<'_>,
        pace: &Pace,
    ) {
        self.basis.reset(form, program, pace).await;
        for file in 0..form.files {
            if let Some(column) = self.cheapest(form, program, file) {
                program.pool.mark(self.basis.keys[file] as usize, false);
                program.pool.mark(column, true);
                self.basis.keys[file] = column as u32;
            }
            pace.spend(8 * form.sites).await;
        }
        self.basis.reset(form, program, pace).await;
        self.find_prices(program, pace);
    }

    fn cheapest(
        &mut self,
        form: &Formulation<'_>,
        program: &Program<'_>,
        file: usize,
    ) -> Option<usize> {
        program.write_copy_prices(form, file, self.prices, self.by_site[0]);
        program.cheapest(form, file, self.prices, self.by_site[0])
    }

    async fn optimise(&mut self, form: &Formulation<'_>, program: &mut Program<'_>, pace: &Pace) {
        // Rounding could make it cycle.
        for _ in 0..tuning::PIVOTS_EACH * (self.basis.rows + form.files) {
            let Some((entering, gain)) = self.find_entering(form, program, pace).await else {
                break;
            };
            if !self.basis.raise(form, program, entering) {
                break;
            }
            self.follow_pivot(form, program, entering, gain, pace).await;
        }
    }

    /// Brings the prices up to date, now that `entering`, which had this `gain`, is in the basis.
    async fn follow_pivot(
        &mut self,
        form: &Formulation<'_>,
        program: &mut Program<'_>,
        entering: Variable,
        gain: f64,
        pace: &Pace,
    ) {
        let rows = self.basis.rows;
        pace.spend(rows * (24 + rows / 4)).await;
        self.pivots += 1;
        if self.pivots > rows + tuning::REBUILD_PIVOTS + form.files / 4 {
            self.rebuild(form, program, pace).await;
            self.find_prices(program, pace);
        } else if let Some(position) = self.basis.position(entering) {
            for (row, price) in self.prices[..rows].iter_mut().enumerate() {
                *price += gain * self.basis.inverse[row][position] / self.basis.units[row];
            }
        }
    }

    pub(super) async fn rebuild(
        &mut self,
        form: &Formulation<'_>,
        program: &mut Program<'_>,
        pace: &Pace,
    ) {
        self.pivots = 0;
        self.basis.rebuild(form, program, pace).await;
    }

    /// Sets the prices at which no basic variable gains or loses.
    fn find_prices(&mut self, program: &Program<'_>, pace: &Pace) {
        let basis = &self.basis;
        for position in 0..basis.rows {
            self.costs[position] = match basis.variable(position) {
                Variable::Slack(row) => -self.floors[row] * basis.units[row],
                Variable::Overflow(row) => self.caps[row] * basis.units[row],
                Variable::Column(column) => {
                    let key = basis.keys[program.pool.file(column)] as usize;
                    program.pool.costs[column] - program.pool.costs[key]
                }
            };
        }
        for row in 0..basis.rows {
            let terms = self.costs[..basis.rows].iter().zip(&basis.inverse[row]);
            self.prices[row] =
                -terms.map(|(cost, entry)| cost * entry).sum::<f64>() / basis.units[row];
        }
        pace.count(basis.rows * basis.rows);
    }

    /// The variable that gains most, of the rows' and the next few files' that gain at all.
    async fn find_entering(
        &mut self,
        form: &Formulation<'_>,
        program: &Program<'_>,
        pace: &Pace,
    ) -> Option<(Variable, f64)> {
        let (mut best, mut most) = (None, self.tolerance);
        for row in 0..self.basis.rows {
            let (price, unit) = (self.prices[row], self.basis.units[row]);
            for (variable, gain) in [
                (Variable::Slack(row), self.floors[row] - price),
                (Variable::Overflow(row), price - self.caps[row]),
            ] {
                if gain * unit > most && self.basis.position(variable).is_none() {
                    (best, most) = (Some(variable), gain * unit);
                }
            }
        }
        for seen in 0..form.files {
            if seen >= tuning::WINDOW && best.is_some() {
                break;
            }
            let file = self.cursor;
            self.cursor = (file + 1) % form.files;
            let (columns, key) = (program.pool.of(file), self.basis.keys[file] as usize);
            pace.spend(10 + form.sites / 2 + program.cuts.count + 6 * columns.len()).await;
            if columns.len() == 1 {
                continue;
            }
            program.write_copy_prices(form, file, self.prices, self.by_site[0]);
            let value = |column| program.value(form, column, self.prices, self.by_site[0]);
            let to_beat = value(key);
            for column in program.pool.open(file) {
                let gain = to_beat - value(column);
                if gain > most && !program.pool.is_in_use(column) {
                    (best, most) = (Some(Variable::Column(column)), gain);
                }
            }
        }
        best.map(|variable| (variable, most))
    }

    /// The variable that takes the one at `position` to 0 at least loss, and its gain, which is not above 0.
    /// Columns that would gain are left to the primal method.
    async fn find_replacement(
        &mut self,
        form: &Formulation<'_>,
        program: &Program<'_>,
        position: usize,
        pace: &Pace,
    ) -> Option<(Variable, f64)> {
        let Self {
            basis,
            entries,
            prices,
            floors,
            caps,
            by_site: [copy_prices, copy_rates],
            tolerance,
            scale,
            ..
        } = self;
        let sign = if basis.values[position] < 0.0 { -1.0 } else { 1.0 };
        // A little is added to each loss, so that among near ties the largest pivot wins.
        let (mut best, mut least, margin) = (None, f64::MAX, tolerance.max(*scale * tuning::NUDGE));
        let mut consider = |variable, loss: f64, rate: f64| {
            if rate > tuning::LEAST_DUAL_PIVOT && loss.max(0.0) + margin < least * rate {
                (best, least) = (Some((variable, -loss)), (loss.max(0.0) + margin) / rate);
            }
        };
        for (row, unit) in basis.units[..basis.rows].iter().enumerate() {
            let rate = sign * basis.inverse[row][position];
            entries[row] = rate / unit;
            consider(Variable::Slack(row), (prices[row] - floors[row]) * unit, rate);
            consider(Variable::Overflow(row), (caps[row] - prices[row]) * unit, -rate);
        }
        for file in 0..form.files {
            let (columns, key) = (program.pool.of(file), basis.keys[file] as usize);
            pace.spend(10 + form.sites + 2 * program.cuts.count + 8 * columns.len()).await;
            program.write_copy_prices(form, file, prices, copy_prices);
            program.write_copy_prices(form, file, entries, copy_rates);
            let value = |column| program.value(form, column, prices, copy_prices);
            let rate = |column| program.price(form, column, entries, copy_rates);
            let (keys_value, keys_rate) = (value(key), rate(key));
            for column in program.pool.open(file).filter(|&column| !program.pool.is_in_use(column))
            {
                let rate = rate(column) - keys_rate;
                if rate > 0.0
                    && let loss = value(column) - keys_value
                    && loss > -16.0 * margin
                {
                    consider(Variable::Column(column), loss, rate);
                }
            }
        }
        best
    }
}
