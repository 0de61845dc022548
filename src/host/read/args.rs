//! The flags that describe a problem.

use std::path::PathBuf;

use clap::{ArgGroup, Args, ValueEnum};
use encoding_rs::Encoding;

use super::Source;
use crate::MAX_FILES;

// The flags that every subcommand shares. A doc comment here would become each one's description.
#[derive(Args, Clone, Debug)]
#[command(group(ArgGroup::new("asked").args(["demand", "files"]).required(true)))]
pub struct InputArgs {
    /// Round-trip times: a table with a row for each reader, or lines of from,to,rtt
    ///
    /// Any FILE may be CSV, TSV, a spreadsheet or JSON, or - for standard input. FILE#NAME picks a
    /// sheet, key or column where there are several.
    #[arg(long, value_name = "FILE", help_heading = PROBLEM)]
    pub(super) rtt: Source,

    /// Requests: a table of sites by files, or lines of site,file,requests
    #[arg(long, value_name = "FILE", help_heading = PROBLEM)]
    pub(super) demand: Option<Source>,

    /// In place of --demand: every site asks equally for files f1 to fK
    #[arg(long, value_name = "K", help_heading = PROBLEM)]
    #[arg(allow_negative_numbers = true, value_parser = whole::<u32>(1, MAX_FILES as u64))]
    pub(super) files: Option<u32>,

    /// The slots of each site that --sites gives no capacity
    #[arg(long, value_name = "N", default_value_t = 1, help_heading = PROBLEM)]
    #[arg(allow_negative_numbers = true, value_parser = whole::<u32>(0, u32::MAX.into()))]
    pub(super) capacity: u32,

    /// A table of site, then any of capacity, zone, region, max_latency_ms, latitude, longitude
    #[arg(long, value_name = "FILE", help_heading = PROBLEM)]
    pub(super) sites: Option<Source>,

    /// Keep every file on at least N sites, in different zones if --sites names zones
    #[arg(long, value_name = "N", default_value_t = 1, help_heading = RULES)]
    #[arg(allow_negative_numbers = true, value_parser = whole::<u32>(1, u32::MAX.into()))]
    pub(super) copies: u32,

    /// Lines of rule,site,file: pin, forbid or only; a site or region; a file or pattern
    #[arg(long, value_name = "FILE", help_heading = RULES)]
    pub(super) rules: Option<Source>,

    /// Today's placement: lines of site,file, or a JSON plan
    #[arg(long, value_name = "FILE", help_heading = RULES)]
    pub(super) current: Option<Source>,

    /// The most copies to make that --current lacks
    #[arg(long, value_name = "N", requires = "current", help_heading = RULES)]
    #[arg(allow_negative_numbers = true, value_parser = whole::<u64>(0, u64::MAX))]
    pub(super) max_moves: Option<u64>,

    /// The unit of RTTs that do not state one [default: ms]
    #[arg(long, value_name = "UNIT", help_heading = READING)]
    pub(super) rtt_unit: Option<TimeUnit>,

    /// Give both directions of each pair the same RTT: their mean, or as chosen
    #[arg(long, value_name = "HOW", help_heading = READING)]
    #[arg(num_args = 0..=1, default_missing_value = "mean")]
    pub(super) symmetric: Option<Symmetric>,

    /// Let a read pass through other sites: every RTT becomes that of the shortest path
    #[arg(long, help_heading = READING)]
    pub(super) multi_hop: bool,

    /// What to do about missing RTTs; give several with commas between
    #[arg(long, value_name = "HOW", value_delimiter = ',', help_heading = READING)]
    pub(super) gaps: Vec<Gaps>,

    /// Plan on these sites alone: names, regions or patterns such as 'eu-*', with commas between
    #[arg(long, value_name = "SITES", help_heading = READING)]
    pub(super) only: Vec<String>,

    #[command(flatten)]
    pub(super) dialect: Dialect,
}

// What a file may leave in doubt about how it is written.
#[derive(Args, Clone, Copy, Debug, Default)]
pub(super) struct Dialect {
    /// The code page of text that is not Unicode, such as shift_jis [default: windows-1252]
    #[arg(long, value_name = "NAME", value_parser = encoding, help_heading = READING)]
    pub encoding: Option<&'static Encoding>,

    /// The decimal mark, for a file that leaves it in doubt
    #[arg(long, value_name = "MARK", help_heading = READING)]
    pub decimal: Option<Mark>,
}

const PROBLEM: &str = "Problem";
const RULES: &str = "Rules";
const READING: &str = "Reading the files";

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(super) enum TimeUnit {
    S,
    Ms,
    #[value(alias = "µs")]
    Us,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(super) enum Symmetric {
    Mean,
    Min,
    Max,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(super) enum Gaps {
    /// Take the RTT of the other direction
    Reverse,
    /// Estimate it from the latitude and longitude in --sites
    Estimate,
    /// Leave out the sites with the most gaps, until none is left
    Drop,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(super) enum Mark {
    Point,
    Comma,
}

impl Mark {
    pub fn byte(self) -> u8 {
        match self {
            Self::Point => b'.',
            Self::Comma => b',',
        }
    }
}

/// A parser of whole numbers from `least` to `most`.
fn whole<T: TryFrom<u64>>(least: u64, most: u64) -> impl Fn(&str) -> Result<T, String> + Clone {
    move |text| match text.parse::<u128>() {
        Ok(number) if number >= least.into() => {
            let number = u64::try_from(number).ok().filter(|&number| number <= most);
            number.and_then(|number| number.try_into().ok()).ok_or(format!("the most is {most}"))
        }
        _ => Err(format!("give a whole number of {least} or more")),
    }
}

fn encoding(label: &str) -> Result<&'static Encoding, &'static str> {
    Encoding::for_label_no_replacement(label.as_bytes())
        .ok_or("not a known encoding; some are windows-1250, shift_jis, gbk and utf-16le")
}

impl InputArgs {
    /// Every file that loading will read.
    pub fn paths(&self) -> Vec<PathBuf> {
        self.sources().flat_map(Source::paths).collect()
    }

    pub(super) fn sources(&self) -> impl Iterator<Item = &Source> {
        let others = [&self.demand, &self.sites, &self.rules, &self.current];
        [&self.rtt].into_iter().chain(others.into_iter().flatten())
    }
}
