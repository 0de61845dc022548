//! A demand table that is counted as reads come, and fades.

use crate::model::limits;
use crate::{Demand, Error, Input, MAX_WEIGHT, Ratio, Weight};

/// Counts reads into a table of the caller's, which is a valid [`Demand`] at all times.
///
/// A count that would take the total past [`MAX_WEIGHT`] first halves every counter and itself, as often
/// as it takes. That is one more decay: shares stay as they were, and nothing wraps or sticks at a top.
///
/// A store's reads and writes share that limit, so count them in one table with twice the rows.
#[derive(Debug)]
pub struct Counters<'a> {
    files: usize,
    weights: &'a mut [Weight],
    total: Weight,
}

impl<'a> Counters<'a> {
    /// Counts on from `weights[reader * files + file]`, which may hold any numbers. Their total is
    /// halved until it is within the limit.
    ///
    /// # Errors
    ///
    /// There are no files or too many, or `weights` is not whole rows of them.
    pub fn new(files: usize, weights: &'a mut [Weight]) -> Result<Self, Error> {
        let mut counters = Self::resume(files, weights, 0)?;
        counters.make_room(0);
        Ok(counters)
    }

    /// As [`Self::new`], in constant time, for a caller that has kept the table's [`Self::total`].
    ///
    /// # Errors
    ///
    /// Those of [`Self::new`].
    pub fn resume(files: usize, weights: &'a mut [Weight], total: Weight) -> Result<Self, Error> {
        limits::check_files(files)?;
        if !weights.len().is_multiple_of(files) {
            return Err(Error::Length(Input::Demand));
        }
        Ok(Self { files, weights, total })
    }

    /// Adds `amount` to what `reader` asks of `file`. It takes constant time, but when it halves.
    ///
    /// # Errors
    ///
    /// The table has no such reader or file.
    #[inline]
    pub fn count(&mut self, reader: usize, file: usize, mut amount: Weight) -> Result<(), Error> {
        if file >= self.files {
            return Err(Error::Range(Input::File, file));
        }
        let cell = reader.saturating_mul(self.files).saturating_add(file);
        if cell >= self.weights.len() {
            return Err(Error::Range(Input::Site, reader));
        }
        if self.total.saturating_add(amount) > MAX_WEIGHT {
            amount = self.make_room(amount);
        }
        self.weights[cell] = self.weights[cell].saturating_add(amount);
        self.total += amount;
        Ok(())
    }

    /// Multiplies every counter by `keep`. Call it at a steady pace: with 1/2 once an hour, a read
    /// counts half as much for each hour of its age.
    ///
    /// What rounding takes from one counter goes to the next, so that many small ones together fade no
    /// faster than one large one.
    ///
    /// # Errors
    ///
    /// `keep` is more than 1.
    pub fn decay(&mut self, keep: Ratio) -> Result<(), Error> {
        if keep > Ratio::ONE {
            return Err(Error::Range(Input::Decay, 0));
        }
        let (kept, of) = (u64::from(keep.numerator()), u64::from(keep.denominator()));
        let (mut carried, mut total) = (0, 0);
        for weight in self.weights.iter_mut().filter(|weight| **weight > 0) {
            // In two parts, since the whole product may pass 64 bits.
            let rest = *weight % of * kept + carried;
            (*weight, carried) = (*weight / of * kept + rest / of, rest % of);
            total = weight.saturating_add(total);
        }
        self.total = total;
        Ok(())
    }

    /// The sum of all counters.
    pub const fn total(&self) -> Weight {
        self.total
    }

    /// The counters: one row a reader, and one column a file.
    pub const fn weights(&self) -> &[Weight] {
        self.weights
    }

    /// The counters, to plan with.
    pub const fn demand(&self) -> Demand<'_> {
        Demand::new(self.files, self.weights)
    }

    /// Halves the table and `amount` until together they are within the limit, and returns the amount.
    #[cold]
    pub(crate) fn make_room(&mut self, amount: Weight) -> Weight {
        let total: u128 = self.weights.iter().map(|&weight| u128::from(weight)).sum();
        let mut halvings = 0;
        while (total + u128::from(amount)) >> halvings > MAX_WEIGHT.into() {
            halvings += 1;
        }
        let mut carried = 0;
        for weight in self.weights.iter_mut() {
            let whole = u128::from(*weight) + carried;
            (*weight, carried) = ((whole >> halvings) as Weight, whole & ((1 << halvings) - 1));
        }
        self.total = (total >> halvings) as Weight;
        (u128::from(amount) >> halvings) as Weight
    }
}
