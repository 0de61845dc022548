//! A site's figures, as the cells of a table.

use crate::host::report::{Placed, SiteReads};
use crate::host::text::{self, average_ms, percent};
use crate::{Cost, Weight};

/// A site's own average in a column of milliseconds, or a dash if it asks for nothing.
pub fn site_average(own: SiteReads, decimals: usize) -> String {
    column_average(own.cost, own.weight, decimals)
}

/// The same of its writes.
pub fn site_write(own: SiteReads, decimals: usize) -> String {
    column_average(own.write_cost, own.write_weight, decimals)
}

fn column_average(cost: Cost, weight: Weight, decimals: usize) -> String {
    match weight {
        0 => "-".to_owned(),
        weight => format!("{:.*}", decimals.max(1), average_ms(cost, weight)),
    }
}

/// The 50th, 95th or 99th percentile of a site's reads, by its position in that list.
pub fn site_percentile(own: SiteReads, position: usize, decimals: usize) -> String {
    text::time((own.weight > 0).then_some(own.percentiles[position]), decimals)
}

/// The share of a site's requests that a failure leaves unserved.
pub fn site_loss(before: SiteReads, after: SiteReads) -> String {
    percent((before.weight - after.weight) as f64, before.weight as f64)
}

/// The slot prices as a column.
#[derive(Debug)]
pub struct SlotPrices {
    pub heading: String,
    /// By site.
    pub cells: Vec<String>,
    pub legend: String,
}

impl SlotPrices {
    /// There is no column where every price is 0.
    pub fn of(placed: &Placed<'_>) -> Option<Self> {
        let (subject, sites) = (placed.store.subject, placed.reads.sites.len());
        // One byte is worth too little to show, so the unit is a round one near a mean file's size.
        let mean_size = subject.problem.total_size() / subject.problem.files() as u64;
        let unit = 1000_u64.pow(mean_size.checked_ilog10().unwrap_or(0) / 3);
        let prices = (0..sites).map(|site| Some(placed.slot_price(site)? * unit as f64));
        let prices: Vec<_> = prices.collect::<Option<_>>()?;
        let dearest = prices.iter().copied().reduce(f64::max).filter(|&price| price > 0.0)?;
        // With thousands of files one slot is worth little: the dearest keeps three digits.
        let decimals = (2.0 - dearest.log10().floor()).clamp(1.0, 12.0) as usize;
        let heading = format!("+{}", subject.amount(unit));
        let legend = format!(
            "\"{heading}\" estimates what that much more room there would take off the {}, with \
             the limits held as they are.",
            if subject.minimises_bill() { "bill" } else { "overall average" }
        );
        let cells = prices.iter().map(|price| format!("{price:.decimals$}")).collect();
        Some(Self { heading, cells, legend })
    }
}
