//! What a real store adds to the problem, as the core takes it.

use super::{Exact, Input};
use crate::host::wording::spelt;
use crate::{Minimise, Store, Stretch, Terms};

impl Input {
    /// The first input given that the plain problem lacks, as the user would name it.
    pub fn store_input(&self) -> Option<String> {
        self.store_input.map(spelt)
    }

    /// The problem with its terms. With no [store input](Self::store_input), they are the defaults.
    pub fn store(&self) -> Result<Store<'_>, crate::Error> {
        Store::new(self.problem()?, self.terms())
    }

    pub fn terms(&self) -> Terms<'_> {
        let mut terms: Terms<'_> = self.settings;
        terms.capacity = self.store_input.map(|_| &*self.room);
        terms.sizes = self.listed.sizes.as_deref();
        terms.copies = self.listed.copies.as_deref();
        terms.max_copies = self.listed.max_copies.as_deref();
        terms.writes = self.writes.as_deref();
        terms.current_leaders = self.current.as_ref().and_then(|it| it.leaders.as_deref());
        terms.prices = self.prices.as_deref();
        terms
    }

    /// The limits where `--stretch` is not given.
    pub fn default_stretch(&self) -> Stretch {
        match self.settings.slo.is_some() || self.settings.minimise == Minimise::Bill {
            true => Stretch::None,
            false => Stretch::Least,
        }
    }

    /// The user's `amount` of money in the unit of the core's bills, rounded down.
    pub fn bill(&self, amount: Exact) -> u128 {
        // No bill reaches 128 bits.
        amount.times(self.bill_divisor).map_or(u128::MAX, |(whole, _)| whole)
    }

    pub fn has_sizes(&self) -> bool {
        self.listed.sizes.is_some()
    }

    pub fn size(&self, file: usize) -> u64 {
        self.listed.sizes.as_ref().map_or(1, |sizes| sizes[file])
    }

    /// The least copies of `file`.
    pub fn copies_of(&self, file: usize) -> u32 {
        self.listed.copies.as_ref().map_or(self.copies, |copies| copies[file])
    }
}
