//! The classes found for the files of a sample. Each such file is an *item*, and each class a *column*.

use core::ops::Range;

use super::batch::Worth;
use super::sample::{self, Focus, Sample};
use super::tuning;
use crate::Error;
use crate::model::bits;
use crate::plan::store::exact::float;
use crate::plan::store::formulation::{TOTALS, Window};
use crate::plan::store::memory::{Memory, Sets};
use crate::workspace::Size;

/// Costs and uses are those of all the files that an item stands for.
pub(super) struct Pool<'a> {
    pub(super) items: usize,
    sites: usize,
    /// The room for each item's columns.
    depth: usize,
    /// By item: its file, how many it stands for, their size, its share of the store, and its columns.
    pub(super) files: &'a mut [u32],
    pub(super) counts: &'a mut [f64],
    sizes: &'a mut [f64],
    pub(super) shares: &'a mut [f64],
    lengths: &'a mut [u16],
    /// By column.
    pub(super) classes: Sets<'a>,
    pub(super) costs: &'a mut [f64],
    totals: &'a mut [[f64; TOTALS]],
    /// Its cost plus its prices, as of the last [`Self::rate`].
    pub(super) values: &'a mut [f64],
}

impl<'a> Pool<'a> {
    /// The columns of a pool for so many `items`.
    pub(super) const fn columns(items: usize) -> usize {
        items * tuning::POOL_DEPTH
    }

    pub(super) const fn size(sites: usize, items: usize) -> Size {
        let wide = 3 * items + Self::columns(items) * (bits::words(sites) + 2 + TOTALS);
        Size::ZERO.and::<u32>(items).and::<u16>(items).and::<u64>(wide)
    }

    pub(super) async fn new(
        sites: usize,
        items: usize,
        memory: &mut Memory<'a>,
    ) -> Result<Self, Error> {
        let columns = Self::columns(items);
        Ok(Self {
            items: 0,
            sites,
            depth: 0,
            files: memory.table(items).await?,
            counts: memory.table(items).await?,
            sizes: memory.table(items).await?,
            shares: memory.table(items).await?,
            lengths: memory.table(items).await?,
            classes: memory.sets(columns, sites).await?,
            costs: memory.table(columns).await?,
            totals: memory.table(columns).await?,
            values: memory.table(columns).await?,
        })
    }

    /// Starts on `sample`, with no columns, and room for up to `depth` for each item.
    pub(super) fn begin(&mut self, window: &Window<'_>, sample: &Sample<'_>, depth: usize) {
        self.items = sample.files.len();
        self.depth = depth.min(self.costs.len() / self.items.max(1));
        for (item, (file, count)) in sample.iter().enumerate() {
            (self.files[item], self.counts[item], self.lengths[item]) = (file as u32, count, 0);
            self.sizes[item] = count * float(window.form.store.size(file).into());
            let (size, demand, _) = sample::weigh(window, file);
            self.shares[item] = (count * Focus::NONE.share(size, demand)).max(tuning::LEAST_SHARE);
        }
        let whole: f64 = self.shares[..self.items].iter().sum();
        self.shares[..self.items].iter_mut().for_each(|share| *share /= whole);
    }

    #[inline]
    pub(super) fn of(&self, item: usize) -> Range<usize> {
        item * self.depth..item * self.depth + usize::from(self.lengths[item])
    }

    /// The column of `item` that has the least value.
    pub(super) fn cheapest(&self, item: usize) -> Option<usize> {
        self.of(item).min_by(|&a, &b| self.values[a].total_cmp(&self.values[b]))
    }

    /// What `column`, which is one of `item`'s, pays at these `prices` for the rows.
    #[inline]
    pub(super) fn price(&self, item: usize, column: usize, prices: &[f64]) -> f64 {
        let mut of_sites = 0.0;
        bits::for_each(&self.classes[column], |site| of_sites += prices[site]);
        let totals = self.totals[column].iter().zip(&prices[self.sites..]);
        of_sites * self.sizes[item] + totals.map(|(amount, price)| amount * price).sum::<f64>()
    }

    /// Sets every column's value. Returns the sum of each item's least, and the steps taken.
    pub(super) fn rate(&mut self, prices: &[f64]) -> (f64, usize) {
        let (mut sum, mut columns) = (0.0, 0);
        for item in 0..self.items {
            for column in self.of(item) {
                self.values[column] = self.costs[column] + self.price(item, column, prices);
            }
            sum += self.cheapest(item).map_or(0.0, |column| self.values[column]);
            columns += self.of(item).len();
        }
        (sum, columns * (8 + self.sites / 4))
    }

    /// Calls `visit` with each row that `column` uses, and how much; or how much more than `base` does.
    #[inline]
    pub(super) fn usage(
        &self,
        item: usize,
        column: usize,
        base: Option<usize>,
        mut visit: impl FnMut(usize, f64),
    ) {
        for (index, &word) in self.classes[column].iter().enumerate() {
            let other = base.map_or(0, |base| self.classes[base][index]);
            bits::for_each(&[word ^ other], |bit| {
                visit(
                    64 * index + bit,
                    if word >> bit & 1 == 1 { self.sizes[item] } else { -self.sizes[item] },
                );
            });
        }
        for (total, amount) in self.totals[column].iter().enumerate() {
            let more = amount - base.map_or(0.0, |base| self.totals[base][total]);
            if more != 0.0 {
                visit(self.sites + total, more);
            }
        }
    }

    /// Adds `class` unless it is there, in place of the dearest column if need be. Returns what it takes
    /// off the item's least value, at the `prices` of the last rating.
    pub(super) fn add(
        &mut self,
        window: &mut Window<'_>,
        item: usize,
        (class, worth): (&[u64], Worth),
        prices: &[f64],
    ) -> f64 {
        let (columns, file, count) = (self.of(item), self.files[item] as usize, self.counts[item]);
        if columns.clone().any(|column| &self.classes[column] == class) {
            return 0.0;
        }
        let before = self.cheapest(item).map(|column| self.values[column]);
        let dearest = columns.clone().max_by(|&a, &b| self.values[a].total_cmp(&self.values[b]));
        let column = dearest.filter(|_| columns.len() == self.depth).unwrap_or(columns.end);
        self.lengths[item] += u16::from(column == columns.end);
        self.classes[column].copy_from_slice(class);
        (self.costs[column], self.totals[column]) = (count * worth.cost, [0.0; TOTALS]);
        window.glance_at(file).usage(file, class, worth.slow, |row, amount| {
            row.checked_sub(self.sites)
                .inspect(|&it| self.totals[column][it] += count * float(amount));
        });
        self.values[column] = self.costs[column] + self.price(item, column, prices);
        before.unwrap_or(0.0) - self.values[column].min(before.unwrap_or(f64::MAX))
    }
}
