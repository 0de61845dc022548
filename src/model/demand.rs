//! How much each reader asks for each file.

use super::{MAX_WEIGHT, Weight};
use crate::{Error, Input};

/// How much each reader asks for each file (the paper's P, as whole numbers).
#[derive(Clone, Copy, Debug)]
pub struct Demand<'a> {
    files: usize,
    /// Absent when every weight is 1.
    weights: Option<&'a [Weight]>,
}

impl<'a> Demand<'a> {
    /// `weights[reader * files + file]` is how much `reader` asks for `file`.
    pub const fn new(files: usize, weights: &'a [Weight]) -> Self {
        Self { files, weights: Some(weights) }
    }

    /// Every reader asks once for each of `files` files.
    pub const fn uniform(files: usize) -> Self {
        Self { files, weights: None }
    }

    pub(crate) const fn files(&self) -> usize {
        self.files
    }

    /// The table, unless every weight is 1.
    pub(crate) const fn weights(&self) -> Option<&'a [Weight]> {
        self.weights
    }

    #[inline]
    pub(crate) fn weight(&self, reader: usize, file: usize) -> Weight {
        self.weights.map_or(1, |weights| weights[reader * self.files + file])
    }

    /// The sum of all weights, once the table is seen to have `cells` of them and to be in range.
    pub(super) fn checked_total(&self, cells: usize) -> Result<Weight, Error> {
        let Some(weights) = self.weights else {
            return Ok(cells as Weight);
        };
        Error::expect_length(Input::Demand, weights, cells)?;
        let total = weights.iter().fold(0, |sum: Weight, &weight| sum.saturating_add(weight));
        if total <= MAX_WEIGHT { Ok(total) } else { Err(Error::Weight) }
    }
}
