//! Turns the user's files into a problem.
//!
//! A file passes through four stages, and streams through all of them:
//!
//! 1. [`decode`] tells what it holds, and makes UTF-8 of any text.
//! 2. [`rows`] cuts text, a sheet or JSON into rows of cells.
//! 3. [`shape`] finds the table among them, and which cells are names and which are numbers.
//! 4. [`rtt`], [`demand`], [`sites`], [`catalog`], [`rules`] and [`placement`] match the names and
//!    keep the facts.
//!
//! A table that a program holds in [`memory`] has no layout to guess, and goes straight to the last.

mod catalog;
mod decimal;
mod decode;
mod demand;
mod dialect;
mod distinct;
mod error;
mod escape;
mod files;
mod load;
mod memory;
mod names;
mod number;
mod observed;
mod options;
mod patterns;
mod placement;
mod prices;
mod roster;
mod rows;
mod rtt;
mod rules;
mod select;
mod shape;
mod sites;
mod size;
mod source;
mod store;
#[cfg(test)]
mod tests;
pub mod values;

use crate::{Micros, Rule, Site, Terms};

pub use dialect::{Dialect, Mark, encoding};
pub use error::{Error, Note, Origin};
pub use escape::{printable, to_cell};
pub use memory::{Holder, InMemory, Pairs};
pub use names::Names;
pub use options::{Files, Gaps, Options, StoreOptions, Symmetric, TimeUnit};
pub use rtt::Samples;
use select::Selector;
pub use size::{Exact, Size};
pub use source::Source;

use super::tables::{Held, Weights};
use super::wording::spelt;

/// A problem as the user stated it. Sites and files are numbered in the order of their names.
#[derive(Clone, Debug, Default)]
pub struct Input {
    pub sites: Names,
    pub files: Names,
    /// The sites in the order of the RTT table's rows.
    pub row_order: Vec<usize>,
    pub rtt: Vec<Micros>,
    /// Each site's capacity in the unit of the sizes.
    pub room: Vec<u64>,
    /// The same as the plain problem's slots, as far as 32 bits go.
    pub capacity: Vec<u32>,
    /// Whether a size, a capacity or a price stated a unit of bytes.
    pub in_bytes: bool,
    /// Absent when every site asks equally for every file.
    pub demand: Option<Weights>,
    /// Whether the weights differ from the user's numbers by a common factor.
    pub demand_scaled: bool,
    /// In the unit of the demand.
    pub writes: Option<Weights>,
    pub prices: Option<Vec<u32>>,
    /// What a bill in `prices` is divided by to give the user's.
    pub bill_divisor: u128,
    /// Which of "prices", "demand" and "writes" lost digits when they were made whole.
    pub rounded: Vec<&'static str>,
    /// The least copies of a file for which the catalogue gives none.
    pub copies: u32,
    pub zones: Option<Groups>,
    pub regions: Option<Groups>,
    pub max_latency: Option<Vec<Micros>>,
    pub coordinates: Vec<Option<Coordinates>>,
    pub rules: Vec<Rule>,
    pub current: Option<Placement>,
    pub max_moves: Option<u64>,
    pub notes: Vec<Note>,
    /// Each line of `--rules`, and where in `rules` its own end.
    rule_origins: Vec<(usize, Origin)>,
    site_origins: Vec<Option<Origin>>,
    own_latency: Vec<bool>,
    listed: catalog::Listed,
    /// The terms that are no tables.
    settings: Terms<'static>,
    store_input: Option<&'static str>,
    roster: roster::Roster,
    dialect: Dialect,
}

/// The zones or the regions.
#[derive(Clone, Debug)]
pub struct Groups {
    pub names: Names,
    /// Each site's group. A site that was given none has one of its own, numbered past the names.
    pub of_site: Vec<u32>,
}

impl Groups {
    pub fn name_of(&self, site: usize) -> Option<&str> {
        let group = self.of_site[site] as usize;
        (group < self.names.len()).then(|| &self.names[group])
    }
}

/// A place on Earth, in degrees north and east.
#[derive(Clone, Copy, Debug)]
pub struct Coordinates {
    pub latitude: f64,
    pub longitude: f64,
}

/// What each site holds.
#[derive(Clone, Debug, Default)]
pub struct Placement {
    /// The plain copies.
    pub held: Held,
    pub coded: Vec<CodedSlot>,
    /// Each file's leader or [`NO_SITE`](crate::NO_SITE), if there are writes and it names any.
    pub leaders: Option<Vec<Site>>,
    /// Of today's placement: the site and file of each copy that `--drop-unlisted` gives up.
    pub dropped: Vec<(usize, String)>,
    /// Of today's placement: each file that lies only outside the problem, in order, and a site that
    /// has it.
    pub stranded: Vec<(usize, String)>,
}

/// A slot that holds a linear combination of files.
#[derive(Clone, Debug)]
pub struct CodedSlot {
    pub site: usize,
    /// Each file in the mix, in order, and its factor.
    pub coefficients: Vec<(usize, u8)>,
}

impl Input {
    /// The line that made the rule at this index of `rules`.
    pub fn rule_origin(&self, rule: usize) -> &Origin {
        &self.rule_origins[self.rule_origins.partition_point(|&(end, _)| end <= rule)].1
    }

    /// The line of `--sites` for `site`.
    pub fn site_origin(&self, site: usize) -> Option<&Origin> {
        self.site_origins[site].as_ref()
    }

    /// Whether `site` has its service level from its own cell, and not from `--max-latency`.
    pub fn has_own_latency(&self, site: usize) -> bool {
        self.own_latency[site]
    }

    /// The sites that `value` names: sites, zones, regions or patterns, with commas between them.
    pub fn sites_named(&self, value: &str) -> Result<Vec<usize>, Error> {
        let groups = &[self.zones.as_ref(), self.regions.as_ref()];
        let selector = Selector { sites: &self.sites, groups, kinds: "site, zone or region" };
        selector.select(value).map_err(|error| error.in_file(spelt("--fail")))
    }
}
