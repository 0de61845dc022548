//! How the prices of a sweep answer a row that is filling faster or more slowly than it should.

use super::master::Master;
use super::tuning;
use crate::plan::store::formulation::Rows;

pub(super) enum Steering<'s> {
    /// A row that lags is offered for less, down to these prices. That can only lower a value, so the sweep's
    /// bound holds for the full prices.
    Discount { least: &'s [f64] },
    /// Prices go wherever the `master` says that they must, and the sweep proves nothing. Their mean, once they
    /// have settled, is near the best prices for all files. It is kept in `mean`, over this `weight` so far.
    Free { master: &'s Master<'s>, mean: &'s mut [f64], weight: f64 },
}

impl Steering<'_> {
    /// Sets `prices` from the sweep's `base`, where each row is so far `ahead` and this share of the files is left.
    pub(super) fn set(
        &mut self,
        rows: &Rows<'_>,
        base: &[f64],
        (ahead, share_left): (&[f64], f64),
        prices: &mut [f64],
    ) {
        match self {
            Self::Discount { least } => {
                let in_files = |row: usize| ahead[row] / rows.typical(row);
                let most = (0..rows.count()).map(in_files).fold(1.0, f64::max);
                for (row, price) in prices.iter_mut().enumerate() {
                    let lag = ((1.0 - in_files(row) / most) / 2.0).clamp(0.0, 1.0);
                    *price = (base[row] - lag * (base[row] - least[row])).max(0.0);
                }
            }
            Self::Free { master, mean, weight } => {
                // The last files answer to the noise of all before them, so they count for less.
                let own = if share_left < 1.0 - tuning::SETTLING_SHARE { share_left } else { 0.0 };
                *weight += own;
                for (row, price) in prices.iter_mut().enumerate() {
                    // Room that has no price need not be used.
                    let excess = ahead[row] / share_left.max(tuning::LEAST_LEFT);
                    *price = if base[row] + master.lone_response(row, excess) < 0.0 {
                        0.0
                    } else {
                        excess
                    };
                }
                master.respond(prices);
                for (row, price) in prices.iter_mut().enumerate() {
                    *price = (base[row] + *price).max(0.0);
                    mean[row] +=
                        (*price - mean[row]) * if *weight > 0.0 { own / *weight } else { 1.0 };
                }
            }
        }
    }
}
