//! Every read of a placement, and how their latencies are spread.

use geoplace::{Micros, NO_SITE, Weight, evaluate};

use crate::failure::Failure;
use crate::report::{Route, Store, store};

/// Calls `visit` with each reader and its route to each file. Next holders may be left out.
pub fn each_reader(
    store: &Store<'_>,
    mut visit: impl FnMut(usize, &[Route]),
) -> Result<(), Failure> {
    let (subject, problem) = (store.subject, &store.subject.problem);
    let mut readers = 0..problem.sites();
    if !store.placement.coded.is_empty() {
        return readers
            .try_for_each(|reader| store.routes(reader).map(|routes| visit(reader, &routes)));
    }
    // The whole table at once takes a few steps a read, where `Store::routes` takes one for each site.
    let mut table = vec![evaluate::Route::NONE; store.placement.held.len()];
    let (held, mut memory) = (&store.placement.held, store::memory(problem)?);
    evaluate::routes(problem, held, &store.failed, readers, &mut table, memory.workspace())?;
    let mut routes = vec![Route::default(); problem.files()];
    for (reader, row) in table.chunks_exact(problem.files()).enumerate() {
        for (route, found) in routes.iter_mut().zip(row) {
            route.holder = Some(found.holder).filter(|&holder| holder != NO_SITE);
            route.latency = route.holder.map(|holder| subject.rtt(reader, holder.into()));
        }
        visit(reader, &routes);
    }
    Ok(())
}

/// Latencies in rising order, each with some of the demand that waits that long.
#[derive(Debug)]
pub struct Spread(Vec<(Micros, Weight)>);

impl Spread {
    pub fn of(store: &Store<'_>) -> Result<Self, Failure> {
        let (subject, mut waits) = (store.subject, Vec::new());
        each_reader(store, |reader, routes| {
            let mut by_holder = vec![0; subject.problem.sites()];
            for (file, route) in routes.iter().enumerate() {
                let weight = subject.demand(reader, file);
                match route.holder {
                    Some(holder) => by_holder[usize::from(holder)] += weight,
                    None => waits.extend(route.latency.map(|latency| (latency, weight))),
                }
            }
            let used = by_holder.into_iter().enumerate().filter(|&(_, weight)| weight > 0);
            waits.extend(used.map(|(holder, weight)| (subject.rtt(reader, holder), weight)));
        })?;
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
