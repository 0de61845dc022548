//! How the latencies of a placement's reads are spread.

use crate::{Micros, Weight};

/// Latencies in rising order, each with some of the demand that waits that long.
#[derive(Debug)]
pub struct Spread(Vec<(Micros, Weight)>);

impl Spread {
    pub fn new(mut waits: Vec<(Micros, Weight)>) -> Self {
        waits.retain(|&(_, weight)| weight > 0);
        waits.sort_unstable();
        Self(waits)
    }

    pub fn total(&self) -> Weight {
        self.within(u64::MAX)
    }

    /// The demand that waits no longer than `micros`.
    pub fn within(&self, micros: u64) -> Weight {
        self.0.iter().take_while(|wait| u64::from(wait.0) <= micros).map(|wait| wait.1).sum()
    }

    /// The least latency within which `percent` of a demand of `total` is served, if that much is.
    pub fn percentile(&self, percent: u8, total: Weight) -> Option<Micros> {
        let (needed, mut served) = (u128::from(total) * u128::from(percent), 0);
        let reached = self.0.iter().find(|&&(_, weight)| {
            served += u128::from(weight);
            100 * served >= needed
        });
        reached.map(|&(latency, _)| latency).or((total == 0).then_some(0))
    }

    /// The 50th, 95th and 99th percentile of the reads that are served.
    pub fn percentiles(&self) -> [Micros; 3] {
        [50, 95, 99].map(|percent| self.percentile(percent, self.total()).unwrap_or(0))
    }

    pub fn longest(&self) -> Micros {
        self.0.last().map_or(0, |wait| wait.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn percentiles_go_by_demand() {
        let spread = Spread::new(vec![(9, 1), (0, 90), (5, 5), (7, 1), (7, 3), (11, 0)]);
        assert_eq!(spread.percentiles(), [0, 5, 7]);
        assert_eq!([96, 100].map(|it| spread.percentile(it, 100)), [Some(7), Some(9)]);
        assert_eq!([45, 95].map(|it| spread.percentile(it, 200)), [Some(0), None]);
        assert_eq!([0, 6, 7].map(|micros| spread.within(micros)), [90, 95, 99]);
        assert_eq!(Spread::new(Vec::new()).percentiles(), [0; 3]);
    }
}
