//! The prices that would be best if the pool held every class, by the primal simplex method.
//!
//! The program always has a solution. A row may be overrun at a *cap* on its price, which also keeps
//! early prices from swinging, and a column that a branch rules out stays at a penalty until it has left.

use super::basis::{Basis, Variable};
use super::program::Program;
use crate::Error;
use crate::pace::Pace;
use crate::plan::store::exact::float;
use crate::plan::store::formulation::Formulation;
use crate::plan::store::memory::Memory;
use crate::plan::store::tuning;
use crate::workspace::Size;

pub(super) struct Master<'a> {
    pub(super) basis: Basis<'a>,
    /// By row: its price, from 0 to its cap.
    pub(super) prices: &'a mut [f64],
    pub(super) caps: &'a mut [f64],
    /// About what the whole program costs, and the least gain that is worth a pivot.
    pub(super) scale: f64,
    pub(super) tolerance: f64,
    penalty: f64,
    /// By position: the cost of its variable, over that of its key.
    costs: &'a mut [f64],
    copy_prices: &'a mut [f64],
    /// The file that is priced next.
    cursor: usize,
    /// The pivots since the basis was last inverted.
    pivots: usize,
}

impl<'a> Master<'a> {
    pub(super) const fn size(sites: usize, rows: usize, files: usize) -> Size {
        Basis::size(rows, files).and::<f64>(3 * rows + sites)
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
            caps: memory.take(rows)?,
            scale: 1.0,
            tolerance: 0.0,
            penalty: 0.0,
            costs: memory.take(rows)?,
            copy_prices: memory.take(sites)?,
            cursor: 0,
            pivots: 0,
        })
    }

    /// Solves the program, and returns its value.
    pub(super) async fn solve(
        &mut self,
        form: &Formulation<'_>,
        program: &mut Program<'_>,
        pace: &Pace,
    ) -> f64 {
        self.penalty = self.scale * tuning::FIRST_PENALTY;
        for _ in 0..tuning::PENALTY_RISES {
            self.optimise(form, program, pace).await;
            if !self.uses_barred(program, pace).await {
                break;
            }
            self.penalty *= 8.0;
        }
        for (price, &cap) in self.prices.iter_mut().zip(&*self.caps) {
            *price = if *price > 0.0 { price.min(cap) } else { 0.0 };
        }
        let charge = |row| self.prices[row] * float(program.limit(form, row));
        let mut value = -(0..self.basis.rows).map(charge).sum::<f64>();
        for &key in &*self.basis.keys {
            value += self.cost(program, key as usize);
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

    /// Raises the caps on the rows that are overrun. Says whether any could be.
    pub(super) fn raise_caps(&mut self) -> bool {
        let mut has_risen = false;
        for position in 0..self.basis.rows {
            if let Variable::Overflow(row) = self.basis.variable(position)
                && self.caps[row] * self.basis.units[row] < self.scale * tuning::MOST_CAP
            {
                self.caps[row] *= tuning::CAP_RISE;
                has_risen = true;
            }
        }
        has_risen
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

    async fn uses_barred(&self, program: &Program<'_>, pace: &Pace) -> bool {
        let barred = &program.pool.barred;
        for (file, &key) in self.basis.keys.iter().enumerate() {
            if barred[key as usize] && self.basis.key_share(program, file) > tuning::NUDGE {
                return true;
            }
            pace.spend(2).await;
        }
        self.basis
            .columns()
            .any(|(position, column)| barred[column] && self.basis.values[position] > tuning::NUDGE)
    }

    async fn optimise(&mut self, form: &Formulation<'_>, program: &mut Program<'_>, pace: &Pace) {
        let rows = program.rows(form);
        if self.basis.rows != rows {
            self.rebuild(form, program, pace).await;
        }
        self.find_prices(program, pace);
        // Rounding could make it cycle.
        for _ in 0..tuning::PIVOTS_EACH * (rows + form.files) {
            let Some((entering, gain)) = self.find_entering(form, program, pace).await else {
                break;
            };
            pace.spend(rows * (24 + rows / 4)).await;
            if !self.basis.pivot(form, program, entering) {
                break;
            }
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
        self.find_prices(program, pace);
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

    #[inline]
    fn cost(&self, program: &Program<'_>, column: usize) -> f64 {
        program.pool.costs[column] + if program.pool.barred[column] { self.penalty } else { 0.0 }
    }

    /// Sets the prices at which no basic variable gains or loses.
    fn find_prices(&mut self, program: &Program<'_>, pace: &Pace) {
        let basis = &self.basis;
        for position in 0..basis.rows {
            self.costs[position] = match basis.variable(position) {
                Variable::Slack(_) => 0.0,
                Variable::Overflow(row) => self.caps[row] * basis.units[row],
                Variable::Column(column) => {
                    let key = basis.keys[program.pool.file(column)] as usize;
                    self.cost(program, column) - self.cost(program, key)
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
            for (variable, gain) in
                [(Variable::Slack(row), -price), (Variable::Overflow(row), price - self.caps[row])]
            {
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
            program.write_copy_prices(form, file, self.prices, self.copy_prices);
            let value = |column| program.value(form, column, self.prices, self.copy_prices);
            let to_beat = value(key) + if program.pool.barred[key] { self.penalty } else { 0.0 };
            for column in columns.filter(|&column| !program.pool.barred[column]) {
                let gain = to_beat - value(column);
                if gain > most && !program.pool.is_in_use(column) {
                    (best, most) = (Some(Variable::Column(column)), gain);
                }
            }
        }
        best.map(|variable| (variable, most))
    }
}
