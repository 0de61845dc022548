//! The cheapest mix of classes that keeps every row, by the simplex method. It suggests prices, plans and
//! branches, and nothing that it says is believed.
//!
//! Each file has a *key* class. Beside the keys the basis has one *column* for each row: another class of
//! some file, which takes its weight from that file's key, or else a row's slack or excess. So only a
//! matrix of rows by rows is kept, whatever the number of files (Dantzig and Van Slyke's generalised upper
//! bounds), and no class that has left the basis.
//!
//! An excess costs a penalty, and so does a class that a decision has ruled out. So any basis is a start.

use core::ops::Range;

use crate::Budget;
use crate::budget::Stopped;
use crate::model::bits;
use crate::model::random::Random;
use crate::plan::formulation::{Formulation, Rows};
use crate::plan::memory::{Halt, Memory, Sets};
use crate::plan::small::tuning::{LEAST_PIVOT, NEGLIGIBLE, PERTURBATION, PIVOTS};
use crate::workspace::Size;

pub(super) struct Master<'w> {
    files: usize,
    rows: usize,
    /// Each file's key and then each column's class, and their costs.
    classes: Sets<'w>,
    costs: &'w mut [i64],
    /// By column: its file, or for a slack or an excess, the number of files plus its row.
    owners: &'w mut [u32],
    /// A line for each column: its row of the basis's inverse, and then its weight.
    tableau: &'w mut [f64],
    /// By column: the weight that it loses for each unit of what is entering.
    losses: &'w mut [f64],
    /// By row: its dual price, from 0 to the penalty.
    pub(super) prices: &'w mut [i64],
    penalty: i64,
    pivots: usize,
}

impl<'w> Master<'w> {
    pub(super) const fn size(sites: usize, files: usize) -> Size {
        let rows = Rows::most(sites);
        let classes = Size::ZERO.and::<u64>((files + rows) * bits::words(sites));
        classes.and::<i64>(files + 2 * rows).and::<u32>(rows).and::<f64>(rows * (rows + 2))
    }

    pub(super) fn new(
        formulation: &Formulation<'_>,
        memory: &mut Memory<'_, 'w, '_>,
    ) -> Result<Self, Halt> {
        let (files, rows) = (formulation.files, formulation.rows().count());
        Ok(Self {
            files,
            rows,
            classes: memory.sets(files + rows, formulation.words)?,
            costs: memory.take(files + rows)?,
            owners: memory.take(rows)?,
            tableau: memory.take(rows * (rows + 1))?,
            losses: memory.take(rows)?,
            prices: memory.take(rows)?,
            penalty: 0,
            pivots: 0,
        })
    }

    /// Makes the classes of `placement` the keys, and each row's slack or excess its column. `room` is
    /// what they leave. The costs are yet to be [rated](Self::rate).
    pub(super) fn start(&mut self, placement: &Sets<'_>, room: &[i64], penalty: i64) {
        (self.penalty, self.pivots) = (penalty, 0);
        for file in 0..self.files {
            self.classes[file].copy_from_slice(&placement[file]);
        }
        self.prices.fill(0);
        self.tableau.fill(0.0);
        let mut random = Random::new(1);
        for (row, &room) in room.iter().enumerate() {
            let (sign, cost) = if room >= 0 { (1.0, 0) } else { (-1.0, penalty) };
            let looser = PERTURBATION * (1.0 + random.below(1 << 20) as f64 / f64::from(1 << 20));
            let (line, rows) = (self.line(row).start, self.rows);
            self.tableau[line + row] = sign;
            self.tableau[line + rows] = sign * (room as f64 + looser);
            (self.owners[row], self.costs[self.files + row]) = ((self.files + row) as u32, cost);
        }
    }

    /// Whether rounding errors may have piled up. It then makes no pivot until its next start.
    pub(super) fn is_worn(&self) -> bool {
        self.pivots / PIVOTS / self.rows > self.files + self.rows
    }

    /// Gives every class of the basis its `cost`, and sets the prices from them.
    pub(super) fn rate(
        &mut self,
        formulation: &Formulation<'_>,
        cost: impl Fn(usize, &[u64]) -> i64,
        budget: &mut Budget<'_>,
    ) -> Result<(), Stopped> {
        for index in 0..self.files + self.rows {
            let file =
                index.checked_sub(self.files).map_or(Some(index), |column| self.owner(column));
            if let Some(file) = file {
                self.costs[index] = cost(file, &self.classes[index]);
            }
            budget.spend(formulation.file_steps())?;
        }
        self.set_prices(formulation, budget)
    }

    pub(super) fn key(&self, file: usize) -> &[u64] {
        &self.classes[file]
    }

    /// Brings `file`'s `class` into the mix, if its `value` at the prices shows a gain. Says whether it has.
    #[inline(never)] // Its frame must stay off the stack that the pricer runs on.
    pub(super) fn offer(
        &mut self,
        formulation: &Formulation<'_>,
        file: usize,
        (class, value): (&[u64], i64),
        budget: &mut Budget<'_>,
    ) -> Result<bool, Stopped> {
        let usage = formulation.rows().usage(file);
        if value >= self.value(formulation, file, file) - self.noise() || self.is_worn() {
            return Ok(false);
        }
        let cost = value - usage.price(class, self.prices);
        self.losses.fill(0.0);
        let Self { losses, tableau, classes, .. } = self;
        usage.of_difference(class, &classes[file], |row, more| {
            add_losses(losses, tableau, row, more)
        });
        if let Some(index) = self.pivot(file as u32, budget)? {
            self.classes[index].copy_from_slice(class);
            self.costs[index] = cost;
        }
        self.set_prices(formulation, budget)?;
        Ok(true)
    }

    /// What the rounding of the prices can make a class seem to gain.
    fn noise(&self) -> i64 {
        4 * self.rows as i64
    }

    /// The cost of `file`'s class at `index`, and the prices that it pays.
    fn value(&self, formulation: &Formulation<'_>, file: usize, index: usize) -> i64 {
        self.costs[index] + formulation.rows().usage(file).price(&self.classes[index], self.prices)
    }

    /// What `column` is worth over what it takes its weight from. At the dual prices, that is 0.
    fn reduced_cost(&self, formulation: &Formulation<'_>, column: usize) -> i64 {
        let index = self.files + column;
        if let Some(file) = self.owner(column) {
            return self.value(formulation, file, index) - self.value(formulation, file, file);
        }
        let price = self.prices[self.owners[column] as usize - self.files];
        if self.costs[index] == 0 { price } else { self.costs[index] - price }
    }

    /// Sets the dual prices. A row whose price would be negative takes in its slack, and one whose price
    /// would pass the penalty its excess, until none is left.
    ///
    /// It corrects the last prices by their exact reduced costs, so the tableau's errors do not last.
    fn set_prices(
        &mut self,
        formulation: &Formulation<'_>,
        budget: &mut Budget<'_>,
    ) -> Result<(), Stopped> {
        loop {
            for column in 0..self.rows {
                self.losses[column] = self.reduced_cost(formulation, column) as f64;
            }
            let (mut worst, mut entering) = (self.noise().unsigned_abs(), None);
            for row in 0..self.rows {
                let mut change = 0.0;
                for column in (0..self.rows).filter(|&column| self.losses[column] != 0.0) {
                    change -= self.losses[column] * self.tableau[self.line(column).start + row];
                }
                let price = self.prices[row].saturating_add(change as i64);
                self.prices[row] = price.clamp(0, self.penalty);
                if price.abs_diff(self.prices[row]) > worst {
                    (worst, entering) = (price.abs_diff(self.prices[row]), Some(row));
                }
                budget.spend(4 * self.rows)?;
            }
            let Some(row) = entering.filter(|_| !self.is_worn()) else { return Ok(()) };
            let cost = self.prices[row];
            self.losses.fill(0.0);
            add_losses(self.losses, self.tableau, row, if cost == 0 { 1 } else { -1 });
            if let Some(index) = self.pivot((self.files + row) as u32, budget)? {
                self.costs[index] = cost;
            }
        }
    }

    /// Gives what is entering, of this `owner` and these losses, all the weight that the basis allows.
    /// Returns the index of the class and cost that it replaces. Only rounding errors leave none.
    fn pivot(&mut self, owner: u32, budget: &mut Budget<'_>) -> Result<Option<usize>, Stopped> {
        self.pivots += 1;
        budget.spend(4 * self.rows * self.rows)?;
        let Some(leaving) = self.leaving(owner) else { return Ok(None) };
        let column = match leaving.checked_sub(self.files) {
            Some(column) => column,
            None => match self.owners.iter().position(|&owner| owner == leaving as u32) {
                Some(column) => self.make_key(leaving, column, owner),
                None => {
                    // The entering class takes all of its own key's weight, and the inverse stays.
                    for column in 0..self.rows {
                        self.tableau[self.line(column).end - 1] -= self.losses[column];
                    }
                    return Ok(Some(leaving));
                }
            },
        };
        let (line, scale) = (self.line(column), 1.0 / self.losses[column]);
        self.tableau[line].iter_mut().for_each(|entry| *entry *= scale);
        for other in (0..self.rows).filter(|&other| other != column) {
            self.subtract(other, column, self.losses[other]);
        }
        self.owners[column] = owner;
        Ok(Some(self.files + column))
    }

    /// The index of the key or column that first runs out of weight.
    fn leaving(&self, entering: u32) -> Option<usize> {
        let mut first = None;
        let mut consider = |index, weight: f64, loss: f64| {
            if loss > LEAST_PIVOT && first.is_none_or(|(step, _)| weight < step * loss) {
                first = Some((weight / loss, index));
            }
        };
        for column in 0..self.rows {
            consider(self.files + column, self.weight(column), self.losses[column]);
        }
        for file in self.mixed_files().chain([entering as usize]).filter(|&it| it < self.files) {
            consider(file, self.key_weight(file), self.key_loss(file, entering));
        }
        first.map(|(_, index)| index)
    }

    /// Has `file`'s key trade places with one of its columns, and returns that.
    fn make_key(&mut self, file: usize, column: usize, entering: u32) -> usize {
        self.losses[column] = self.key_loss(file, entering);
        let line = self.line(column);
        self.tableau[line.clone()].iter_mut().for_each(|entry| *entry = -*entry);
        self.tableau[line.end - 1] += 1.0;
        for other in 0..self.rows {
            if other != column && self.owner(other) == Some(file) {
                self.subtract(column, other, 1.0);
            }
        }
        self.classes.swap(file, self.files + column);
        self.costs.swap(file, self.files + column);
        column
    }

    /// Takes `times` the line of column `other` from that of `column`.
    fn subtract(&mut self, column: usize, other: usize, times: f64) {
        if times.abs() < NEGLIGIBLE {
            return;
        }
        for (own, other) in self.line(column).zip(self.line(other)) {
            if self.tableau[other] != 0.0 {
                let entry = self.tableau[own] - times * self.tableau[other];
                self.tableau[own] = if entry.abs() < NEGLIGIBLE { 0.0 } else { entry };
            }
        }
    }

    /// The files that have more than one class in the mix, some more than once.
    pub(super) fn mixed_files(&self) -> impl Iterator<Item = usize> {
        (0..self.rows).filter_map(|column| self.owner(column))
    }

    /// The weight of `file`'s classes that hold it at `site`.
    pub(super) fn share(&self, file: usize, site: usize) -> f64 {
        let holds = |index: usize| bits::contains(&self.classes[index], site);
        let columns = self.columns(file).filter(|column| holds(self.files + column));
        let key = if holds(file) { self.key_weight(file) } else { 0.0 };
        columns.fold(key, |share, column| share + self.weight(column))
    }

    /// `file`'s class of most weight.
    pub(super) fn favourite(&self, file: usize) -> &[u64] {
        let (mut most, mut index) = (self.key_weight(file), file);
        for column in self.columns(file) {
            if self.weight(column) > most {
                (most, index) = (self.weight(column), self.files + column);
            }
        }
        &self.classes[index]
    }

    fn owner(&self, column: usize) -> Option<usize> {
        Some(self.owners[column] as usize).filter(|&owner| owner < self.files)
    }

    fn columns(&self, file: usize) -> impl Iterator<Item = usize> {
        (0..self.rows).filter(move |&column| self.owners[column] == file as u32)
    }

    fn line(&self, column: usize) -> Range<usize> {
        column * (self.rows + 1)..(column + 1) * (self.rows + 1)
    }

    fn weight(&self, column: usize) -> f64 {
        self.tableau[self.line(column).end - 1]
    }

    fn key_weight(&self, file: usize) -> f64 {
        self.columns(file).fold(1.0, |rest, column| rest - self.weight(column))
    }

    fn key_loss(&self, file: usize, entering: u32) -> f64 {
        let direct = if entering == file as u32 { 1.0 } else { 0.0 };
        self.columns(file).fold(direct, |loss, column| loss - self.losses[column])
    }
}

/// Adds what each column loses if the entering one uses this `amount` more of `row`.
fn add_losses(losses: &mut [f64], tableau: &[f64], row: usize, amount: i64) {
    let width = losses.len() + 1;
    for (column, loss) in losses.iter_mut().enumerate() {
        *loss += tableau[column * width + row] * amount as f64;
    }
}
