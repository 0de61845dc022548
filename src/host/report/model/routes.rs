//! How each reader gets each file.

use super::{Spread, Store};
use crate::host::failure::Failure;
use crate::host::heap;
use crate::host::run::Memory;
use crate::{Micros, NO_SITE, Site, code, evaluate};

/// How one reader gets one file. A lost file has nothing here.
#[derive(Debug)]
pub struct Route {
    pub latency: Option<Micros>,
    /// The site to read from, unless the file is decoded.
    pub holder: Option<Site>,
    /// The nearest other site with a plain copy.
    pub next_holder: Option<Site>,
    pub next_latency: Option<Micros>,
    /// In a coded placement, the file is the sum of these.
    pub recovery: Vec<Fetch>,
}

/// One slot, times a coefficient.
#[derive(Clone, Copy, Debug)]
pub struct Fetch {
    pub site: Site,
    /// Counted from 0 through the site's plain files, and on through its coded slots.
    pub slot: usize,
    pub coefficient: u8,
}

/// The routes of a store. They are spelled out one reader at a time, since all may not fit in memory.
#[derive(Debug)]
pub struct Routes<'a> {
    store: &'a Store<'a>,
    /// Readers by files: the nearest plain copies.
    copies: Vec<evaluate::Route>,
}

impl<'a> Routes<'a> {
    pub fn new(store: &'a Store<'a>) -> Result<Self, Failure> {
        let whole = store.subject.whole()?;
        let (problem, held) = (whole.problem(), store.placement.held.table());
        let mut copies = heap::filled(evaluate::Route::NONE, held.len());
        let mut memory = Memory::for_problem(problem, evaluate::workspace_size)?;
        let readers = 0..problem.sites();
        evaluate::routes(problem, held, &store.failed, readers, &mut copies, memory.workspace())?;
        Ok(Self { store, copies })
    }

    /// How `reader` gets each file.
    pub fn of(&self, reader: usize) -> Result<Vec<Route>, Failure> {
        let subject = self.store.subject;
        let files = subject.problem.files();
        let known = |site: Site| {
            (site != NO_SITE).then(|| (site, subject.rtt(reader, site.into()))).unzip()
        };
        let route = |found: &evaluate::Route| {
            let (holder, latency) = known(found.holder);
            let (next_holder, next_latency) = known(found.next_holder);
            Route { latency, holder, next_holder, next_latency, recovery: Vec::new() }
        };
        let mut routes: Vec<_> = self.copies[reader * files..][..files].iter().map(route).collect();
        self.add_recoveries(reader, &mut routes)?;
        Ok(routes)
    }

    /// How long the reads of all readers take.
    pub fn spread(&self) -> Result<Spread, Failure> {
        let (subject, mut waits) = (self.store.subject, Vec::new());
        for reader in 0..subject.problem.sites() {
            let mut by_holder = vec![0; subject.problem.sites()];
            for (file, route) in self.of(reader)?.iter().enumerate() {
                let weight = subject.demand(reader, file);
                match route.holder {
                    Some(holder) => by_holder[usize::from(holder)] += weight,
                    None => waits.extend(route.latency.map(|latency| (latency, weight))),
                }
            }
            let used = by_holder.into_iter().enumerate().filter(|&(_, weight)| weight > 0);
            waits.extend(used.map(|(holder, weight)| (subject.rtt(reader, holder), weight)));
        }
        Ok(Spread::new(waits))
    }

    /// Where decoding is the faster way, the nearest plain copy becomes the next holder.
    fn add_recoveries(&self, reader: usize, routes: &mut [Route]) -> Result<(), Failure> {
        let Some((code, mut memory)) = self.store.code()? else {
            return Ok(());
        };
        let (network, failed) = (self.store.subject.problem.network(), &self.store.failed);
        let found = code::recovery(network, &code, reader, failed, memory.workspace())?;
        for (file, route) in routes.iter_mut().enumerate() {
            let Ok(coefficients) = found.coefficients(file) else { continue };
            let fetch = |slot: usize| {
                let site = code.holders()[slot];
                let first = code.holders().partition_point(|&holder| holder < site);
                Fetch { site, slot: slot - first, coefficient: coefficients[slot] }
            };
            let used = (0..code.slots()).filter(|&slot| coefficients[slot] != 0);
            route.recovery = used.map(fetch).collect();
            if route.latency != Some(found.latency[file]) {
                route.next_holder = route.holder.take();
                route.next_latency = route.latency.replace(found.latency[file]);
            }
        }
        Ok(())
    }
}
