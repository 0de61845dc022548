//! The rows that tie files together: one for each site's capacity, then one for each [`Total`].
//!
//! Everything else about a placement concerns one file at a time.

use super::Formulation;
use crate::model::bits;
use crate::plan::store::exact::{common_divisor, float};
use crate::plan::store::memory::Memory;
use crate::workspace::Size;
use crate::{Error, Store, Weight};

/// A sum over all files that may have a limit.
#[derive(Clone, Copy)]
pub(in crate::plan::store) enum Total {
    Bill,
    /// The copies that today's placement lacks.
    Moves,
    /// Their sizes.
    Moved,
    /// The reads that wait longer than [`Terms::slo`](crate::Terms::slo) would have them.
    Slow,
}

pub(in crate::plan::store) const TOTALS: usize = 4;

/// A total with no limit is a row that nothing uses.
#[derive(Clone, Copy)]
pub(in crate::plan::store) struct Rows<'a> {
    /// Each site's capacity, but no more than files can use.
    capacity: &'a [u64],
    totals: [Option<u128>; TOTALS],
    /// What one file typically uses of a site, and of each total. None is 0.
    typical: (f64, [f64; TOTALS]),
    /// Every bill is a multiple of this, which is at least 1.
    pub(super) bill_unit: u128,
    /// Whether some files differ in size, so that a site is a knapsack.
    pub(in crate::plan::store) sizes_differ: bool,
}

impl<'a> Rows<'a> {
    /// The rows of a store of so many sites.
    pub(in crate::plan::store) const fn of(sites: usize) -> usize {
        sites + TOTALS
    }

    pub(in crate::plan::store) const fn size(sites: usize) -> Size {
        Size::ZERO.and::<u64>(sites)
    }

    pub(in crate::plan::store) async fn new(
        store: &Store<'_>,
        memory: &mut Memory<'a>,
    ) -> Result<Self, Error> {
        let (sites, files, terms) = (store.sites(), store.files(), &store.terms);
        let (mut size_unit, mut largest) = (0, 0);
        for size in (0..files).map(|file| store.size(file)) {
            (size_unit, largest) = (common_divisor(size_unit, size), size.max(largest));
            memory.pace.spend(16).await;
        }
        let size_unit = size_unit.max(1);
        let capacity = memory.take(sites)?;
        for (site, room) in capacity.iter_mut().enumerate() {
            *room = store.capacity(site).min(store.total_size()) / size_unit * size_unit;
        }
        let prices = (0..sites).map(|site| u64::from(store.price(site)));
        let price_unit = prices.clone().fold(0, common_divisor).max(1);
        let bill_unit = u128::from(size_unit) * u128::from(price_unit);
        let totals = [
            terms.max_bill.map(|most| most / bill_unit * bill_unit),
            store.problem.rules.max_moves.map(u128::from),
            terms.max_moved.map(|most| (most / size_unit * size_unit).into()),
            store.max_slow().map(u128::from),
        ];
        let mean = |sum: u64, count: usize| (sum as f64 / count as f64).max(1.0);
        let size = mean(store.total_size(), files);
        let typical =
            [size * mean(prices.sum(), sites), 1.0, size, mean(store.problem.weight(), 4 * files)];
        let sizes_differ = largest > size_unit;
        Ok(Self { capacity, totals, typical: (size, typical), bill_unit, sizes_differ })
    }

    pub(in crate::plan::store) fn count(&self) -> usize {
        Self::of(self.capacity.len())
    }

    #[inline]
    pub(in crate::plan::store) fn row(&self, total: Total) -> usize {
        self.capacity.len() + total as usize
    }

    pub(in crate::plan::store) fn limit(&self, row: usize) -> u128 {
        match row.checked_sub(self.capacity.len()) {
            Some(total) => self.totals[total].unwrap_or(0),
            None => self.capacity[row].into(),
        }
    }

    /// Sets the limit on the bill, and returns the old one.
    pub(in crate::plan::store) fn limit_bill(&mut self, most: Option<u128>) -> Option<u128> {
        core::mem::replace(&mut self.totals[Total::Bill as usize], most)
    }

    /// What one file typically uses of `row`.
    pub(in crate::plan::store) fn typical(&self, row: usize) -> f64 {
        row.checked_sub(self.capacity.len()).map_or(self.typical.0, |total| self.typical.1[total])
    }

    #[inline]
    pub(in crate::plan::store) fn has(&self, total: Total) -> bool {
        self.totals[total as usize].is_some()
    }
}

impl Formulation<'_> {
    /// Calls `visit` with each row that a copy of `file` at `site` uses, and how much.
    #[inline]
    pub(in crate::plan::store) fn copy_usage(
        &self,
        file: usize,
        site: usize,
        mut visit: impl FnMut(usize, u128),
    ) {
        let (rows, size) = (&self.rows, u128::from(self.store.size(file)));
        visit(site, size);
        if rows.has(Total::Bill) {
            visit(rows.row(Total::Bill), size * u128::from(self.store.price(site)));
        }
        for (total, amount) in [(Total::Moves, 1), (Total::Moved, size)] {
            if rows.has(total) && self.is_move(file, site) {
                visit(rows.row(total), amount);
            }
        }
    }

    /// The same for a `class` that leaves `slow` reads slow. A row may be visited more than once.
    #[inline]
    pub(in crate::plan::store) fn usage(
        &self,
        file: usize,
        class: &[u64],
        slow: Weight,
        mut visit: impl FnMut(usize, u128),
    ) {
        bits::for_each(class, |site| self.copy_usage(file, site, &mut visit));
        if slow > 0 {
            visit(self.rows.row(Total::Slow), slow.into());
        }
    }

    /// Writes what a copy of `file` pays at each site, at these `prices` for the rows. It is the sum
    /// over [`Self::copy_usage`], in a form that runs on vectors.
    #[inline]
    pub(in crate::plan::store) fn write_copy_prices(
        &self,
        file: usize,
        prices: &[f64],
        by_site: &mut [f64],
    ) {
        let (rows, size) = (&self.rows, float(self.store.size(file).into()));
        let price = |total| if rows.has(total) { prices[rows.row(total)] } else { 0.0 };
        by_site.iter_mut().zip(prices).for_each(|(sum, price)| *sum = price * size);
        let (bill, moving) =
            (price(Total::Bill) * size, price(Total::Moves) + price(Total::Moved) * size);
        if bill != 0.0 {
            for (site, sum) in by_site.iter_mut().enumerate() {
                *sum += bill * f64::from(self.store.price(site));
            }
        }
        if moving != 0.0 {
            for (site, sum) in by_site.iter_mut().enumerate() {
                *sum += if self.is_move(file, site) { moving } else { 0.0 };
            }
        }
    }
}

/// What is left of each row, exactly. It may be less than nothing.
pub(in crate::plan::store) struct Room<'a> {
    /// A workspace has no 128-bit numbers, since their alignment differs between targets.
    bytes: &'a mut [[u8; 16]],
}

impl<'a> Room<'a> {
    pub(in crate::plan::store) const fn size(sites: usize) -> Size {
        Size::ZERO.and::<[u8; 16]>(Rows::of(sites))
    }

    pub(in crate::plan::store) fn new(
        sites: usize,
        memory: &mut Memory<'a>,
    ) -> Result<Self, Error> {
        Ok(Self { bytes: memory.take(Rows::of(sites))? })
    }

    /// Becomes what an empty placement leaves.
    pub(in crate::plan::store) fn reset(&mut self, rows: &Rows<'_>) {
        for (row, bytes) in self.bytes.iter_mut().enumerate() {
            *bytes = i128::try_from(rows.limit(row)).unwrap_or(i128::MAX).to_ne_bytes();
        }
    }

    #[inline]
    pub(in crate::plan::store) fn left(&self, row: usize) -> i128 {
        i128::from_ne_bytes(self.bytes[row])
    }

    #[inline]
    pub(in crate::plan::store) fn take(&mut self, row: usize, amount: u128) {
        self.bytes[row] = (self.left(row) - amount as i128).to_ne_bytes();
    }

    #[inline]
    pub(in crate::plan::store) fn release(&mut self, row: usize, amount: u128) {
        self.bytes[row] = (self.left(row) + amount as i128).to_ne_bytes();
    }

    pub(in crate::plan::store) fn is_overrun(&self) -> bool {
        (0..self.bytes.len()).any(|row| self.left(row) < 0)
    }
}
