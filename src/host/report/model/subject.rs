//! The problem that a report is about.

use crate::host::failure::Failure;
use crate::host::read::Input;
use crate::host::tables::most_whole;
use crate::host::text::{self, count};
use crate::host::wording::spelt;
use crate::plan::bulk::FEW_FILES;
use crate::{Bulk, Micros, Minimise, NO_LIMIT, Network, Ratio, Terms, Weight};

/// The user's problem: with its names, and as the library takes it.
#[derive(Clone, Copy, Debug)]
pub struct Subject<'a> {
    pub input: &'a Input,
    /// The problem under its terms. A plain problem has the default ones, and is measured alike.
    pub problem: Bulk<'a>,
    /// Whether it has none of a store's inputs, and so is one for the plain planner.
    pub is_plain: bool,
    /// Each site's capacity, in the unit of the sizes.
    pub room: &'a [u64],
}

impl<'a> Subject<'a> {
    pub fn new(input: &'a Input) -> Result<Self, Failure> {
        let (problem, is_plain) = (input.bulk()?, input.store_input().is_none());
        Ok(Self { input, problem, is_plain, room: &input.room })
    }

    /// Whether it is one for the exact searches, which take whole tables and one thread.
    pub fn has_few_files(&self) -> bool {
        self.problem.files() <= FEW_FILES
    }

    /// Refuses `what` if the problem is too large for whole tables.
    pub fn check_whole(&self, what: &str) -> Result<(), Failure> {
        if self.input.fits_whole() {
            return Ok(());
        }
        let (most, size) = (text::number(most_whole(self.problem.sites())), self.size());
        Err(Failure::new(format!(
            "{what} takes a whole table of sites by files, which may have {most} files on these \
             sites; this problem has {size}"
        )))
    }

    /// The problem with whole tables, which are made when first asked for.
    pub fn whole(&self) -> Result<crate::Store<'a>, Failure> {
        self.check_whole("this")?;
        Ok(self.input.widen(&self.problem)?)
    }

    fn restated(self, network: Network<'a>, terms: Terms<'a>) -> Result<Self, Failure> {
        let (tables, rules) = (*self.problem.tables(), *self.problem.rules());
        Ok(Self { problem: Bulk::new(network, tables, rules, terms)?, ..self })
    }

    /// The same problem as a store, with its terms changed.
    pub fn with_terms(self, change: impl FnOnce(&mut Terms<'a>)) -> Result<Self, Failure> {
        let mut terms = *self.terms();
        change(&mut terms);
        Self { is_plain: false, ..self }.restated(*self.problem.network(), terms)
    }

    /// The same problem under `--stretch least+5%`, or as it is with a leeway of 1.
    pub fn with_leeway(self, leeway: Ratio) -> Result<Self, Failure> {
        if leeway == Ratio::ONE { Ok(self) } else { self.with_terms(|it| it.leeway = leeway) }
    }

    /// The same problem with other capacities: `room`, and `slots` as near it as 32 bits allow.
    pub fn with_room(self, room: &'a [u64], slots: &'a [u32]) -> Result<Self, Failure> {
        let mut terms = *self.terms();
        terms.capacity = (!self.is_plain).then_some(room);
        Self { room, ..self }.restated(Network::new(&self.input.rtt, slots)?, terms)
    }

    pub fn terms(&self) -> &Terms<'a> {
        self.problem.terms()
    }

    pub fn has_writes(&self) -> bool {
        self.input.writes.is_some()
    }

    /// Whether capacities count something other than files.
    pub fn has_sizes(&self) -> bool {
        self.input.has_sizes() || self.input.in_bytes
    }

    /// Whether the user has spoken of the bill. Otherwise it is just the size stored.
    pub fn has_bill(&self) -> bool {
        self.terms().prices.is_some() || self.terms().max_bill.is_some() || self.minimises_bill()
    }

    pub fn minimises_bill(&self) -> bool {
        self.terms().minimise == Minimise::Bill
    }

    /// "12 files on 9 sites".
    pub fn size(&self) -> String {
        let (files, sites) = (self.problem.files(), self.problem.sites());
        format!("{} on {}", count(files, "file"), count(sites, "site"))
    }

    /// The capacity of all sites.
    pub fn total_room(&self) -> u128 {
        self.room.iter().map(|&room| u128::from(room)).sum()
    }

    /// "12 slots", "1,200 units" or, rounded, "40.3 TB".
    pub fn amount(&self, size: impl Into<u128>) -> String {
        if self.input.in_bytes { text::bytes(size.into()) } else { self.exact_amount(size) }
    }

    /// The same with no rounding, for a sentence in which a byte may decide.
    pub fn exact_amount(&self, size: impl Into<u128>) -> String {
        match (self.input.in_bytes, self.has_sizes()) {
            (true, _) => text::exact_bytes(size.into()),
            (_, true) => count(size.into(), "unit"),
            _ => count(size.into(), "slot"),
        }
    }

    /// An amount in a column, where a count needs no noun.
    pub fn bare_amount(&self, size: impl Into<u128>) -> String {
        if self.input.in_bytes { text::bytes(size.into()) } else { text::number(size.into()) }
    }

    /// A bill of the library's in the user's currency.
    pub fn money(&self, bill: u128) -> text::Money {
        text::Money { bill, divisor: self.input.bill_divisor }
    }

    pub fn site(&self, site: impl Into<usize>) -> &'a str {
        &self.input.sites[site.into()]
    }

    pub fn file(&self, file: usize) -> &'a str {
        &self.input.files[file]
    }

    pub fn site_names(&self, sites: &[impl Copy + Into<usize>]) -> Vec<&'a str> {
        sites.iter().map(|&site| self.site(site)).collect()
    }

    pub fn file_names(&self, files: &[u32]) -> Vec<&'a str> {
        files.iter().map(|&file| self.file(file as usize)).collect()
    }

    /// The number of the zone of `site`. Without zones, each site is its own.
    pub fn zone(&self, site: usize) -> u32 {
        self.problem.rules().zones.map_or(site as u32, |zones| zones[site])
    }

    /// How much `reader` asks for `file`.
    pub fn demand(&self, reader: usize, file: usize) -> Weight {
        self.input.demand.as_ref().map_or(1, |demand| demand.get(reader, file))
    }

    /// The `max_latency_ms` of `site`.
    pub fn service_level(&self, site: usize) -> Option<Micros> {
        Some(self.input.max_latency.as_ref()?[site]).filter(|&level| level != NO_LIMIT)
    }

    /// What the user calls the service level of `site`.
    pub fn level_name(&self, site: usize) -> String {
        spelt(if self.input.has_own_latency(site) { "its max_latency_ms" } else { "--max-latency" })
    }

    /// What `reader` waits for `holder`.
    pub fn rtt(&self, reader: usize, holder: usize) -> Micros {
        if reader == holder { 0 } else { self.input.rtt[reader * self.problem.sites() + holder] }
    }
}
