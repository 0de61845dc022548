//! The problem, and what a real store adds to it, as the core takes it.

use super::{Exact, Input};
use crate::host::tables::{Weights, most_whole};
use crate::host::wording::spelt;
use crate::{
    Bulk, Demand, Entries, Error, Minimise, Network, Problem, Rules, Store, Stretch, Tables, Terms,
};

impl Input {
    /// The first input given that the plain problem lacks, as the user would name it.
    pub fn store_input(&self) -> Option<String> {
        self.store_input.map(spelt)
    }

    /// The problem with its terms. With no [store input](Self::store_input), they are the defaults.
    pub fn bulk(&self) -> Result<Bulk<'_>, Error> {
        let uniform = Entries::uniform(self.sites.len(), self.files.len());
        let mut tables = Tables::new(self.demand.as_ref().map_or(uniform, Weights::entries));
        tables.writes = self.writes.as_ref().map(Weights::entries);
        tables.current = self.current.as_ref().map(|current| current.held.copies());
        let mut rules = Rules::default();
        rules.copies = self.copies;
        rules.zones = self.zones.as_ref().map(|zones| &*zones.of_site);
        rules.regions = self.regions.as_ref().map(|regions| &*regions.of_site);
        rules.list = &self.rules;
        rules.max_latency = self.max_latency.as_deref();
        rules.max_moves = self.max_moves;
        Bulk::new(Network::new(&self.rtt, &self.capacity)?, tables, rules, self.terms())
    }

    /// Whether the core takes it with whole tables too.
    pub fn fits_whole(&self) -> bool {
        self.files.len() <= most_whole(self.sites.len())
    }

    /// `bulk`, which has this input's tables, with whole ones.
    pub fn widen<'a>(&'a self, bulk: &Bulk<'a>) -> Result<Store<'a>, Error> {
        let (files, mut rules, mut terms) = (bulk.files(), *bulk.rules(), *bulk.terms());
        // This refuses a shape that is too large, before any table is made.
        Problem::new(*bulk.network(), Demand::uniform(files))?;
        let demand = self.demand.as_ref().map(|demand| Demand::new(files, demand.table()));
        rules.current = self.current.as_ref().map(|current| current.held.table());
        terms.writes = self.writes.as_ref().map(Weights::table);
        let problem = Problem::new(*bulk.network(), demand.unwrap_or(Demand::uniform(files)))?;
        Store::new(problem.with_rules(rules)?, terms)
    }

    pub fn store(&self) -> Result<Store<'_>, Error> {
        self.widen(&self.bulk()?)
    }

    pub fn problem(&self) -> Result<Problem<'_>, Error> {
        Ok(*self.store()?.problem())
    }

    pub(super) fn terms(&self) -> Terms<'_> {
        let mut terms: Terms<'_> = self.settings;
        terms.capacity = self.store_input.map(|_| &*self.room);
        terms.sizes = self.listed.sizes.as_deref();
        terms.copies = self.listed.copies.as_deref();
        terms.max_copies = self.listed.max_copies.as_deref();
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
