//! A basis of the master's program, with generalised upper bounds (Dantzig and Van Slyke).
//!
//! Each file has one basic column, its *key*, which takes whatever share the file's others leave. So
//! the matrix to invert has only the program's rows, however many files there are.

use super::program::Program;
use crate::Error;
use crate::pace::Pace;
use crate::plan::store::exact::float;
use crate::plan::store::formulation::Formulation;
use crate::plan::store::memory::{Grid, Memory};
use crate::plan::store::tuning;
use crate::workspace::Size;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Variable {
    /// What a row has to spare.
    Slack(usize),
    /// What it is overrun by.
    Overflow(usize),
    Column(usize),
}

impl Variable {
    pub(super) const fn column(self) -> Option<usize> {
        if let Self::Column(column) = self { Some(column) } else { None }
    }

    const fn pack(self) -> [u32; 2] {
        match self {
            Self::Slack(row) => [0, row as u32],
            Self::Overflow(row) => [1, row as u32],
            Self::Column(column) => [2, column as u32],
        }
    }

    const fn unpack([kind, index]: [u32; 2]) -> Self {
        match kind {
            0 => Self::Slack(index as usize),
            1 => Self::Overflow(index as usize),
            _ => Self::Column(index as usize),
        }
    }
}

/// Rows are measured in what a file typically uses of them, so that one tolerance serves all.
pub(super) struct Basis<'a> {
    pub(super) rows: usize,
    pub(super) units: &'a mut [f64],
    /// By file: its key.
    pub(super) keys: &'a mut [u32],
    /// By position: the basic variables that are not keys, and their values.
    variables: &'a mut [[u32; 2]],
    pub(super) values: &'a mut [f64],
    /// By row: its entry for each position. An entering column has few rows, so each is a vector sum.
    pub(super) inverse: Grid<'a, f64>,
    /// By position: how fast its value falls as the entering variable rises.
    pub(super) rates: &'a mut [f64],
    /// By file, and 0 between pivots: the sums of those values and rates over its columns.
    sums: &'a mut [[f64; 2]],
    /// The variables to bring back in [`Self::rebuild`].
    wanted: &'a mut [[u32; 2]],
    /// By row: what the keys leave of it.
    left: &'a mut [f64],
}

/// What stops an entering variable from rising further.
#[derive(Clone, Copy)]
enum Block {
    Position(usize),
    /// This file's key.
    Key(usize),
}

impl<'a> Basis<'a> {
    pub(super) const fn size(rows: usize, files: usize) -> Size {
        Size::ZERO.and::<f64>(rows * (rows + 6) + 2 * files).and::<u32>(files)
    }

    pub(super) async fn new(
        rows: usize,
        files: usize,
        memory: &mut Memory<'a>,
    ) -> Result<Self, Error> {
        Ok(Self {
            rows: 0,
            units: memory.take(rows)?,
            keys: memory.table(files).await?,
            variables: memory.take(rows)?,
            values: memory.take(rows)?,
            inverse: memory.grid(rows, rows).await?,
            rates: memory.take(rows)?,
            sums: memory.table(files).await?,
            wanted: memory.take(rows)?,
            left: memory.take(rows)?,
        })
    }

    #[inline]
    pub(super) fn variable(&self, position: usize) -> Variable {
        Variable::unpack(self.variables[position])
    }

    /// The basic columns that are not keys, each with its position.
    pub(super) fn columns(&self) -> impl Iterator<Item = (usize, usize)> {
        (0..self.rows).filter_map(|position| Some((position, self.variable(position).column()?)))
    }

    pub(super) fn position(&self, variable: Variable) -> Option<usize> {
        self.variables[..self.rows].iter().position(|&it| it == variable.pack())
    }

    /// Adds rows up to this count, each with its slack. A rebuild must follow.
    pub(super) fn add_rows(&mut self, rows: usize) {
        (self.rows..rows).for_each(|row| self.variables[row] = Variable::Slack(row).pack());
        self.rows = rows;
    }

    /// Drops a row whose slack is basic, and gives the last row its number. A rebuild must follow.
    pub(super) fn remove_row(&mut self, row: usize, position: usize) {
        self.rows -= 1;
        self.variables[position] = self.variables[self.rows];
        for kind in [Variable::Slack, Variable::Overflow] {
            if let Some(position) = self.position(kind(self.rows)) {
                self.variables[position] = kind(row).pack();
            }
        }
    }

    /// Drops all but the keys, and makes up each row with its slack or its overflow.
    pub(super) async fn reset(
        &mut self,
        form: &Formulation<'_>,
        program: &mut Program<'_>,
        pace: &Pace,
    ) {
        self.columns().for_each(|(_, column)| program.pool.mark(column, false));
        self.rows = 0;
        self.add_rows(program.rows(form));
        self.rebuild(form, program, pace).await;
        for row in 0..self.rows {
            if self.values[row] < 0.0 {
                self.overflow(row);
            }
        }
    }

    /// Inverts the basis afresh.
    pub(super) async fn rebuild(
        &mut self,
        form: &Formulation<'_>,
        program: &mut Program<'_>,
        pace: &Pace,
    ) {
        let rows = self.rows;
        for row in 0..rows {
            self.wanted[row] = self.variables[row];
            self.variables[row] = Variable::Slack(row).pack();
            self.inverse[row][..rows].fill(0.0);
            self.inverse[row][row] = 1.0;
            self.units[row] = program.typical(form, row);
            // Each limit is a little looser than it is, and no two alike, so that pivots make progress.
            let nudge = tuning::NUDGE * (1.0 + (row * 37 % 101) as f64 / 101.0);
            self.left[row] = float(program.limit(form, row)) + nudge * self.units[row];
            pace.spend(rows).await;
        }
        for &key in &*self.keys {
            program.usage(form, key as usize, |row, amount| self.left[row] -= amount);
            pace.spend(30 + program.cuts.count).await;
        }
        for index in 0..rows {
            match Variable::unpack(self.wanted[index]) {
                Variable::Slack(_) => {}
                Variable::Overflow(row) => self.overflow(row),
                Variable::Column(column) => self.restore(form, program, column),
            }
            pace.spend(rows * (8 + rows / 8)).await;
        }
        self.values[..rows].fill(0.0);
        for row in 0..rows {
            add(&mut self.values[..rows], &self.inverse[row], self.left[row] / self.units[row]);
        }
    }

    /// Turns the slack of `row`, which is at that position, into its overflow.
    fn overflow(&mut self, row: usize) {
        self.variables[row] = Variable::Overflow(row).pack();
        self.values[row] = -self.values[row];
        (0..self.rows).for_each(|other| self.inverse[other][row] *= -1.0);
    }

    /// Pivots `column` in for a slack that is not wanted. If rounding has left none, it is dropped.
    fn restore(&mut self, form: &Formulation<'_>, program: &mut Program<'_>, column: usize) {
        self.find_rates(form, program, Variable::Column(column));
        let (mut best, mut largest) = (None, tuning::LEAST_PIVOT);
        for row in (0..self.rows).filter(|&row| self.variable(row) == Variable::Slack(row)) {
            let is_wanted =
                |variable: Variable| self.wanted[..self.rows].contains(&variable.pack());
            if self.rates[row].abs() > largest
                && !is_wanted(Variable::Slack(row))
                && !is_wanted(Variable::Overflow(row))
            {
                (best, largest) = (Some(row), self.rates[row].abs());
            }
        }
        match best {
            Some(position) => self.replace(position, Variable::Column(column)),
            None => program.pool.mark(column, false),
        }
    }

    /// The share of `file` that its key has.
    fn key_share(&self, program: &Program<'_>, file: usize) -> f64 {
        let own = self.columns().filter(|(_, column)| program.pool.of(file).contains(column));
        1.0 - own.map(|(position, _)| self.values[position]).sum::<f64>()
    }

    fn find_rates(&mut self, form: &Formulation<'_>, program: &Program<'_>, entering: Variable) {
        let (rates, inverse, units) = (&mut self.rates[..self.rows], &self.inverse, &self.units);
        rates.fill(0.0);
        match entering {
            Variable::Slack(row) => add(rates, &inverse[row], 1.0),
            Variable::Overflow(row) => add(rates, &inverse[row], -1.0),
            Variable::Column(column) => {
                let key = self.keys[program.pool.file(column)] as usize;
                for (column, sign) in [(column, 1.0), (key, -1.0)] {
                    program.usage(form, column, |row, amount| {
                        add(rates, &inverse[row], sign * amount / units[row])
                    });
                }
            }
        }
    }

    /// Brings `entering` into the basis, as far as the others stay at 0 or more. Says whether any blocked it.
    pub(super) fn raise(
        &mut self,
        form: &Formulation<'_>,
        program: &mut Program<'_>,
        entering: Variable,
    ) -> bool {
        self.find_rates(form, program, entering);
        let file = entering.column().map(|column| program.pool.file(column));
        let Some((block, step, rate)) = self.find_block(program, file) else { return false };
        let position = match block {
            Block::Position(position) => Some(position),
            Block::Key(file) => self.change_key(program, file).inspect(|&it| self.rates[it] = rate),
        };
        match (position, entering) {
            (Some(position), _) => self.pivot(program, position, entering, step),
            (None, Variable::Column(column)) => self.take_key(program, column),
            (None, _) => return false,
        }
        true
    }

    /// Brings `entering` into the basis, as far as takes the variable at `position` to 0. Says whether
    /// it moves that one at all.
    pub(super) fn exchange(
        &mut self,
        form: &Formulation<'_>,
        program: &mut Program<'_>,
        position: usize,
        entering: Variable,
    ) -> bool {
        self.find_rates(form, program, entering);
        let moves = self.rates[position].abs() > tuning::LEAST_PIVOT;
        if moves {
            self.pivot(program, position, entering, self.values[position] / self.rates[position]);
        }
        moves
    }

    /// Makes `column` the key of its file, which has no other basic column.
    pub(super) fn replace_key(
        &mut self,
        form: &Formulation<'_>,
        program: &mut Program<'_>,
        column: usize,
    ) {
        self.find_rates(form, program, Variable::Column(column));
        self.take_key(program, column);
    }

    fn take_key(&mut self, program: &mut Program<'_>, column: usize) {
        add(&mut self.values[..self.rows], self.rates, -1.0);
        let old = core::mem::replace(&mut self.keys[program.pool.file(column)], column as u32);
        program.pool.mark(old as usize, false);
        program.pool.mark(column, true);
    }

    fn pivot(&mut self, program: &mut Program<'_>, position: usize, entering: Variable, step: f64) {
        self.variable(position).column().inspect(|&column| program.pool.mark(column, false));
        entering.column().inspect(|&column| program.pool.mark(column, true));
        add(&mut self.values[..self.rows], self.rates, -step);
        self.values[position] = step;
        self.replace(position, entering);
    }

    /// The position of a variable that is below 0 or barred: the one that is so by most, for the length
    /// of its row (dual steepest edge). A key that is so is given a position.
    pub(super) fn worst(&mut self, program: &Program<'_>) -> Option<usize> {
        for (position, &variable) in self.variables[..self.rows].iter().enumerate() {
            if let Some(column) = Variable::unpack(variable).column() {
                self.sums[program.pool.file(column)][0] += self.values[position];
            }
        }
        let fault = |column: Option<usize>, value: f64| match column {
            Some(column) if program.pool.barred[column] => value.abs() + tuning::NUDGE,
            _ => -value,
        };
        let (mut worst, mut most) = (None, 0.0);
        for position in 0..self.rows {
            let column = self.variable(position).column();
            let file = column.map(|column| program.pool.file(column));
            let own = fault(column, self.values[position]);
            let keys = file.map_or(0.0, |file| {
                fault(Some(self.keys[file] as usize), 1.0 - self.sums[file][0])
            });
            if own.max(keys) > tuning::NUDGE / 8.0 {
                let entries = (0..self.rows).map(|row| self.inverse[row][position]);
                let score = own.max(keys) * own.max(keys) / entries.map(|it| it * it).sum::<f64>();
                if worst.is_none() || score > most {
                    (worst, most) = (Some((position, file.filter(|_| keys > own))), score);
                }
            }
        }
        for position in 0..self.rows {
            self.variable(position)
                .column()
                .inspect(|&column| self.sums[program.pool.file(column)][0] = 0.0);
        }
        let (position, file) = worst?;
        file.map_or(Some(position), |file| self.change_key(program, file))
    }

    /// The variable that first falls to 0, how far the entering one has risen by then, and its rate.
    fn find_block(
        &mut self,
        program: &Program<'_>,
        entering: Option<usize>,
    ) -> Option<(Block, f64, f64)> {
        let mut first: Option<(Block, f64, f64)> = None;
        let mut consider = |block, value: f64, rate: f64| {
            let step = value.max(0.0) / rate;
            // Among near ties, the largest pivot is the safest.
            let is_first = |(_, least, pivot): (_, f64, f64)| {
                step < least - 1e-12 || step < least + 1e-12 && rate > pivot
            };
            if rate > tuning::LEAST_PIVOT && first.is_none_or(is_first) {
                first = Some((block, step, rate));
            }
        };
        let file_at =
            |variable| Variable::unpack(variable).column().map(|it| program.pool.file(it));
        for (position, &variable) in self.variables[..self.rows].iter().enumerate() {
            let (value, rate) = (self.values[position], self.rates[position]);
            consider(Block::Position(position), value, rate);
            if let Some(file) = file_at(variable) {
                self.sums[file] = [self.sums[file][0] + value, self.sums[file][1] + rate];
            }
        }
        let files = || {
            entering
                .into_iter()
                .chain(self.variables[..self.rows].iter().filter_map(|&it| file_at(it)))
        };
        for file in files() {
            let [value, rate] = self.sums[file];
            consider(Block::Key(file), 1.0 - value, f64::from(entering == Some(file)) - rate);
        }
        files().for_each(|file| self.sums[file] = [0.0; 2]);
        first
    }

    /// Makes another of `file`'s basic columns its key, if it has one. Returns the position that the
    /// old key then has.
    fn change_key(&mut self, program: &Program<'_>, file: usize) -> Option<usize> {
        let is_own = |(_, column): &(usize, usize)| program.pool.of(file).contains(column);
        let (position, column) = self.columns().find(is_own)?;
        let share = self.key_share(program, file);
        (0..self.rows).for_each(|row| self.inverse[row][position] *= -1.0);
        for other in position + 1..self.rows {
            if matches!(self.variable(other), Variable::Column(it) if is_own(&(other, it))) {
                (0..self.rows)
                    .for_each(|row| self.inverse[row][position] -= self.inverse[row][other]);
            }
        }
        self.variables[position] = Variable::Column(self.keys[file] as usize).pack();
        (self.keys[file], self.values[position]) = (column as u32, share);
        Some(position)
    }

    /// Puts `entering`, whose rates are known, at `position`.
    fn replace(&mut self, position: usize, entering: Variable) {
        for row in 0..self.rows {
            let entries = &mut self.inverse[row][..self.rows];
            let factor = entries[position] / self.rates[position];
            if factor != 0.0 {
                add(entries, self.rates, -factor);
                entries[position] = factor;
            }
        }
        self.variables[position] = entering.pack();
    }
}

#[inline]
fn add(sums: &mut [f64], terms: &[f64], factor: f64) {
    sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += factor * term);
}
