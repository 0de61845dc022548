//! The sites that the files name, beside those that are planned on.

use super::names::Names;

/// Every site that the files name, and its number in the problem if it is planned on.
#[derive(Clone, Debug, Default)]
pub struct Roster {
    /// In the order of the RTT table's rows.
    pub all: Names,
    numbers: Vec<Option<usize>>,
}

impl Roster {
    /// `sorted` lists the chosen ones among `all`, in the order of their names.
    pub fn new(all: Names, sorted: &[usize]) -> Self {
        let mut numbers = vec![None; all.len()];
        sorted.iter().enumerate().for_each(|(number, &site)| numbers[site] = Some(number));
        Self { all, numbers }
    }

    /// The number in the problem of the site at `position` in the roster.
    #[inline]
    pub fn site(&self, position: usize) -> Option<usize> {
        self.numbers[position]
    }

    /// How many sites are planned on.
    pub fn chosen(&self) -> usize {
        self.row_order().count()
    }

    pub fn row_order(&self) -> impl Iterator<Item = usize> {
        self.numbers.iter().flatten().copied()
    }
}
