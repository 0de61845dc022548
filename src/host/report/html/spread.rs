//! How the latencies of a placement's reads are spread.

use crate::host::failure::Failure;
use crate::host::report::{Routes, Store};
use crate::{Micros, Weight};

/// Latencies in rising order, each with some of the demand that waits that long.
#[derive(Debug)]
pub struct Spread(Vec<(Micros, Weight)>);

impl Spread {
    pub fn of(store: &Store<'_>) -> Result<Self, Failure> {
        let (subject, routes, mut waits) = (store.subject, Routes::new(store)?, Vec::new());
        for reader in 0..subject.problem.sites() {
            let mut by_holder = vec![0; subject.problem.sites()];
            for (file, route) in routes.of(reader)?.iter().enumerate() {
                let weight = subject.demand(reader, file);
                match route.holder {
                    Some(holder) => by_holder[usize::from(holder)] += weight,
                    None => waits.extend(route.latency.map(|latency| (latency, weight))),
                }
            }
            let used = by_holder.into_iter().enumerate().filter(|&(_, weight)| weight > 0);
            waits.extend(used.map(|(holder, weight)| (subject.rtt(reader, holder), weight)));
        }
        waits.retain(|&(_, weight)| weight > 0);
        waits.sort_unstable();
        Ok(Self(waits))
    }

    pub fn total(&self) -> Weight {
        self.within(u64::MAX)
    }

    /// The demand that waits no longer than `micros`.
    pub fn within(&self, micros: u64) -> Weight {
        self.0.iter().take_while(|wait| u64::from(wait.0) <= micros).map(|wait| wait.1).sum()
    }

    /// The least latency within which `percent` of the demand is served, or 0 if there is none.
    pub fn percentile(&self, percent: u8) -> Micros {
        let (needed, mut served) = (u128::from(self.total()) * u128::from(percent), 0);
        let reached = self.0.iter().find(|&&(_, weight)| {
            served += u128::from(weight);
            100 * served >= needed
        });
        reached.map_or(0, |&(latency, _)| latency)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn percentiles_go_by_demand() {
        let spread = Spread(vec![(0, 90), (5, 5), (7, 1), (7, 3), (9, 1)]);
        assert_eq!([90, 95, 96, 99, 100].map(|it| spread.percentile(it)), [0, 5, 7, 7, 9]);
        assert_eq!([0, 6, 7].map(|micros| spread.within(micros)), [90, 95, 99]);
        assert_eq!(Spread(Vec::new()).percentile(95), 0);
    }
}
