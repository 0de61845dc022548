//! What states a problem: its tables, and how to read them.

use std::path::PathBuf;

use serde::Deserialize;

use super::dialect::Dialect;
use super::rtt::Samples;
use super::size::{Exact, Size};
use super::source::Source;
use crate::host::stores::logs::LogOptions;
use crate::{Micros, Minimise, Quorum, Slo};

/// Each field has the meaning of the flag and the keyword of its name.
#[derive(Clone, Debug)]
pub struct Options {
    pub rtt: Source,
    pub files: Files,
    pub capacity: Option<Size>,
    pub sites: Option<Source>,
    pub copies: u32,
    pub rules: Option<Source>,
    pub current: Option<Source>,
    pub max_moves: Option<u64>,
    pub drop_unlisted: bool,
    pub rtt_unit: Option<TimeUnit>,
    pub samples: Option<Samples>,
    pub symmetric: Option<Symmetric>,
    pub multi_hop: bool,
    pub gaps: Vec<Gaps>,
    pub only: Vec<String>,
    pub dialect: Dialect,
    pub store: StoreOptions,
    pub logs: LogOptions,
}

/// What a real store adds. Each field has the meaning of the flag and the keyword of its name.
#[derive(Clone, Debug, Default)]
pub struct StoreOptions {
    pub catalog: Option<Source>,
    pub max_copies: Option<u32>,
    pub max_per_zone: Option<u32>,
    pub writes: Option<Source>,
    pub quorum: Option<Quorum>,
    pub survive: bool,
    pub max_latency: Option<Micros>,
    pub slo: Option<Slo>,
    pub max_bill: Option<Exact>,
    pub max_moved: Option<Size>,
    pub min_gain: Option<Micros>,
    pub minimise: Option<Minimise>,
}

impl StoreOptions {
    /// The flag of the first that is given.
    pub(super) fn first(&self) -> Option<&'static str> {
        let given = [
            ("--catalog", self.catalog.is_some()),
            ("--max-copies", self.max_copies.is_some()),
            ("--max-per-zone", self.max_per_zone.is_some()),
            ("--writes", self.writes.is_some()),
            ("--quorum", self.quorum.is_some()),
            ("--survive", self.survive),
            ("--max-latency", self.max_latency.is_some()),
            ("--slo", self.slo.is_some()),
            ("--max-bill", self.max_bill.is_some()),
            ("--max-moved", self.max_moved.is_some()),
            ("--min-gain", self.min_gain.is_some()),
            ("--minimise", self.minimise.is_some()),
        ];
        given.into_iter().find_map(|(flag, is_given)| is_given.then_some(flag))
    }
}

/// The files, and who asks for them.
#[derive(Clone, Debug)]
pub enum Files {
    Demand(Source),
    /// Every site asks equally for this many, named from `f1` on.
    Numbered(u32),
    /// Every site asks equally for these.
    Named(Vec<String>),
    /// Every site asks equally for those of the catalogue.
    Listed,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
pub enum TimeUnit {
    S,
    Ms,
    #[cfg_attr(feature = "cli", value(alias = "µs"))]
    Us,
    Ns,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
pub enum Symmetric {
    Mean,
    Min,
    Max,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
pub enum Gaps {
    /// Take the RTT of the other direction
    Reverse,
    /// Estimate it from the latitude and longitude in --sites
    Estimate,
    /// Leave out the sites with the most gaps, until none is left
    Drop,
}

impl Options {
    /// Every file that loading will read.
    pub fn paths(&self) -> Vec<PathBuf> {
        self.sources().flat_map(Source::paths).collect()
    }

    pub(super) fn sources(&self) -> impl Iterator<Item = &Source> {
        let demand = if let Files::Demand(source) = &self.files { Some(source) } else { None };
        let others =
            [&self.sites, &self.rules, &self.current, &self.store.catalog, &self.store.writes];
        [&self.rtt].into_iter().chain(demand).chain(others.into_iter().flatten())
    }
}
