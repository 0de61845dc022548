//! The master's linear program: mix each file's columns, at least cost, within the rows and the cuts.

use super::cuts::Cuts;
use super::pool::Pool;
use crate::model::bits;
use crate::plan::store::exact::float;
use crate::plan::store::formulation::{Formulation, Total};

/// Its rows are the formulation's, and then the cuts.
pub(super) struct Program<'a> {
    pub(super) pool: Pool<'a>,
    pub(super) cuts: Cuts<'a>,
}

impl Program<'_> {
    pub(super) fn rows(&self, form: &Formulation<'_>) -> usize {
        form.rows.count() + self.cuts.count
    }

    pub(super) fn limit(&self, form: &Formulation<'_>, row: usize) -> u128 {
        let cut = row.checked_sub(form.rows.count());
        cut.map_or_else(|| form.rows.limit(row), |cut| self.cuts.limits[cut].into())
    }

    /// What one file typically uses of `row`.
    pub(super) fn typical(&self, form: &Formulation<'_>, row: usize) -> f64 {
        let cut = row.checked_sub(form.rows.count());
        cut.map_or_else(|| form.rows.typical(row), |cut| self.cuts.units[cut].into())
    }

    /// Calls `visit` with each cut's site and row, and `file`'s weight in it.
    #[inline]
    pub(super) fn cut_usage(
        &self,
        form: &Formulation<'_>,
        file: usize,
        mut visit: impl FnMut(usize, usize, u32),
    ) {
        let cuts = self.cuts.sites[..self.cuts.count].iter().zip(&self.cuts.weights[file]);
        for (cut, (&site, &weight)) in cuts.enumerate() {
            visit(site.into(), form.rows.count() + cut, weight);
        }
    }

    /// Calls `visit` with each row that `column` uses, and how much. A row may be visited more than once.
    pub(super) fn usage(
        &self,
        form: &Formulation<'_>,
        column: usize,
        mut visit: impl FnMut(usize, f64),
    ) {
        let (file, class) = (self.pool.file(column), &self.pool.classes[column]);
        form.usage(file, class, self.pool.slow[column], |row, amount| visit(row, float(amount)));
        self.cut_usage(form, file, |site, row, weight| {
            if bits::contains(class, site) {
                visit(row, weight.into());
            }
        });
    }

    /// Writes what a copy of `file` pays at each site, at these `prices` for the rows.
    #[inline]
    pub(super) fn write_copy_prices(
        &self,
        form: &Formulation<'_>,
        file: usize,
        prices: &[f64],
        by_site: &mut [f64],
    ) {
        form.write_copy_prices(file, prices, by_site);
        self.cut_usage(form, file, |site, row, weight| {
            by_site[site] += prices[row] * f64::from(weight)
        });
    }

    /// What `column` pays, where its file's copies pay `copy_prices`.
    #[inline]
    pub(super) fn price(
        &self,
        form: &Formulation<'_>,
        column: usize,
        prices: &[f64],
        copy_prices: &[f64],
    ) -> f64 {
        let mut price = prices[form.rows.row(Total::Slow)] * self.pool.slow[column] as i64 as f64;
        bits::for_each(&self.pool.classes[column], |site| price += copy_prices[site]);
        price
    }

    /// That, and its cost.
    #[inline]
    pub(super) fn value(
        &self,
        form: &Formulation<'_>,
        column: usize,
        prices: &[f64],
        copy_prices: &[f64],
    ) -> f64 {
        self.pool.costs[column] + self.price(form, column, prices, copy_prices)
    }

    /// The column of least value that `file` has, and that is not barred.
    pub(super) fn cheapest(
        &self,
        form: &Formulation<'_>,
        file: usize,
        prices: &[f64],
        copy_prices: &[f64],
    ) -> Option<usize> {
        let values = self
            .pool
            .open(file)
            .map(|column| (self.value(form, column, prices, copy_prices), column));
        values.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, column)| column)
    }
}
