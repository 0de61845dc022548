//! What states a problem: its tables, and how to read them.

use std::path::PathBuf;

use serde::Deserialize;

use super::dialect::Dialect;
use super::source::Source;

/// Each field has the meaning of the flag and the keyword of its name.
#[derive(Clone, Debug)]
pub struct Options {
    pub rtt: Source,
    pub files: Files,
    pub capacity: u32,
    pub sites: Option<Source>,
    pub copies: u32,
    pub rules: Option<Source>,
    pub current: Option<Source>,
    pub max_moves: Option<u64>,
    pub drop_unlisted: bool,
    pub rtt_unit: Option<TimeUnit>,
    pub symmetric: Option<Symmetric>,
    pub multi_hop: bool,
    pub gaps: Vec<Gaps>,
    pub only: Vec<String>,
    pub dialect: Dialect,
}

/// The files, and who asks for them.
#[derive(Clone, Debug)]
pub enum Files {
    Demand(Source),
    /// Every site asks equally for this many, named from `f1` on.
    Numbered(u32),
    /// Every site asks equally for these.
    Named(Vec<String>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
pub enum TimeUnit {
    S,
    Ms,
    #[cfg_attr(feature = "cli", value(alias = "µs"))]
    Us,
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
        let others = [&self.sites, &self.rules, &self.current];
        [&self.rtt].into_iter().chain(demand).chain(others.into_iter().flatten())
    }
}
