//! The flags that describe a problem.

use clap::{ArgGroup, Args};
use encoding_rs::Encoding;
use geoplace::{Bulk, Micros, Minimise, Quorum, Slo};

use super::logs::LogArgs;
use crate::host::read::{
    Dialect, Exact, Files, Gaps, Mark, Options, Samples, Size, Source, StoreOptions, Symmetric,
    TimeUnit, encoding, values,
};

// The flags that every subcommand shares. A doc comment here would become each one's description.
#[derive(Args, Clone, Debug)]
#[command(group(ArgGroup::new("asked").args(["demand", "files", "catalog"]).required(true).multiple(true)))]
pub struct InputArgs {
    /// Round-trip times: a table with a row for each reader, or lines of from,to,rtt
    ///
    /// Any FILE may be CSV, TSV, a spreadsheet or JSON, or - for standard input. FILE#NAME picks a
    /// sheet, key or column where there are several. RTTs may also be a folder of ping output, or a
    /// graph in node-link JSON, GML or GraphML.
    #[arg(long, value_name = "FILE", help_heading = PROBLEM)]
    rtt: Source,

    /// Requests: a table of sites by files, lines of site,file,requests, or a folder of access logs
    #[arg(long, value_name = "FILE", help_heading = PROBLEM)]
    demand: Option<Source>,

    /// In place of --demand: every site asks equally for files f1 to fK
    #[arg(long, value_name = "K", conflicts_with = "demand", help_heading = PROBLEM)]
    #[arg(allow_negative_numbers = true, value_parser = whole::<u32>(1, Bulk::MAX_FILES as u64))]
    files: Option<u32>,

    /// The slots of each site that --sites gives no capacity, or its room, such as 40TB [default: 1]
    #[arg(long, value_name = "N", allow_negative_numbers = true, help_heading = PROBLEM)]
    capacity: Option<Size>,

    /// A table of site, then any of capacity, zone, region, price, max_latency_ms, latitude, longitude
    #[arg(long, value_name = "FILE", help_heading = PROBLEM)]
    sites: Option<Source>,

    /// Keep every file on at least N sites, in different zones if --sites names zones
    #[arg(long, value_name = "N", default_value_t = 1, help_heading = RULES)]
    #[arg(allow_negative_numbers = true, value_parser = whole::<u32>(1, u32::MAX.into()))]
    copies: u32,

    /// Lines of rule,site,file: pin, forbid or only; a site or region; a file or pattern
    #[arg(long, value_name = "FILE", help_heading = RULES)]
    rules: Option<Source>,

    /// Today's placement: lines of site,file, a JSON plan, a folder of rclone listings, or SeaweedFS's volumes
    #[arg(long, value_name = "FILE", help_heading = RULES)]
    current: Option<Source>,

    /// The most copies to make that --current lacks
    #[arg(long, value_name = "N", requires = "current", help_heading = RULES)]
    #[arg(allow_negative_numbers = true, value_parser = whole::<u64>(0, u64::MAX))]
    max_moves: Option<u64>,

    /// Delete the files that --current holds and the demand does not list, which are otherwise kept
    #[arg(long, requires = "current", help_heading = RULES)]
    drop_unlisted: bool,

    #[command(flatten)]
    store: StoreArgs,

    #[command(flatten)]
    logs: LogArgs,

    /// The unit of RTTs that do not state one [default: ms]
    #[arg(long, value_name = "UNIT", help_heading = READING)]
    rtt_unit: Option<TimeUnit>,

    /// Combine the RTTs of a pair that has several: median, mean, min, max or a percentile such as p95
    #[arg(long, value_name = "HOW", help_heading = READING)]
    samples: Option<Samples>,

    /// Give both directions of each pair the same RTT: their mean, or as chosen
    #[arg(long, value_name = "HOW", help_heading = READING)]
    #[arg(num_args = 0..=1, default_missing_value = "mean")]
    symmetric: Option<Symmetric>,

    /// Let a read pass through other sites: every RTT becomes that of the shortest path
    #[arg(long, help_heading = READING)]
    multi_hop: bool,

    /// What to do about missing RTTs; give several with commas between
    #[arg(long, value_name = "HOW", value_delimiter = ',', help_heading = READING)]
    gaps: Vec<Gaps>,

    /// Plan on these sites alone: names, regions or patterns such as 'eu-*', with commas between
    #[arg(long, value_name = "SITES", help_heading = READING)]
    only: Vec<String>,

    /// The code page of text that is not Unicode, such as shift_jis [default: windows-1252]
    #[arg(long, value_name = "NAME", value_parser = encoding, help_heading = READING)]
    encoding: Option<&'static Encoding>,

    /// The decimal mark, for a file that leaves it in doubt
    #[arg(long, value_name = "MARK", help_heading = READING)]
    decimal: Option<Mark>,
}

#[derive(Args, Clone, Debug)]
struct StoreArgs {
    /// A table of file or pattern, then any of size, copies, max_copies
    ///
    /// A listed file is kept though nobody asks for it. With no --demand, every site asks equally.
    #[arg(long, alias = "catalogue", value_name = "FILE", help_heading = STORE)]
    catalog: Option<Source>,

    /// The most copies of a file for which --catalog gives none
    #[arg(long, value_name = "N", help_heading = STORE)]
    #[arg(allow_negative_numbers = true, value_parser = whole::<u32>(1, u32::MAX.into()))]
    max_copies: Option<u32>,

    /// At most N copies of a file in a zone, all of which count toward --copies and --quorum
    #[arg(long, value_name = "N", help_heading = STORE)]
    #[arg(allow_negative_numbers = true, value_parser = whole::<u32>(1, u32::MAX.into()))]
    max_per_zone: Option<u32>,

    /// Writes, in any shape that --demand may have; each goes to its file's leader
    #[arg(long, value_name = "FILE", help_heading = STORE)]
    writes: Option<Source>,

    /// Whom a leader waits for: majority, all, or the holders in N zones [default: majority]
    #[arg(long, value_name = "WHO", value_parser = values::quorum, help_heading = STORE)]
    quorum: Option<Quorum>,

    /// Keep every limit whichever one zone is lost
    #[arg(long, help_heading = STORE)]
    survive: bool,

    /// The longest read at each site that --sites gives no max_latency_ms
    #[arg(long, value_name = "MS", value_parser = values::time, help_heading = STORE)]
    #[arg(allow_negative_numbers = true)]
    max_latency: Option<Micros>,

    /// A share of the reads and the longest that they may wait, such as 99%:100ms
    #[arg(long, value_name = "SHARE:MS", value_parser = values::slo, help_heading = STORE)]
    slo: Option<Slo>,

    /// The largest bill: the sum over all copies of the size times the site's price
    #[arg(long, value_name = "X", allow_negative_numbers = true, help_heading = STORE)]
    max_bill: Option<Exact>,

    /// The most that the copies which --current lacks may add up to, such as 2TB
    #[arg(long, value_name = "SIZE", requires = "current", help_heading = STORE)]
    #[arg(allow_negative_numbers = true)]
    max_moved: Option<Size>,

    /// Make a copy that --current lacks only if it takes this much off the average, such as 0.02ms
    #[arg(long, value_name = "MS", value_parser = values::time, help_heading = STORE)]
    #[arg(allow_negative_numbers = true)]
    min_gain: Option<Micros>,

    /// What to make least: latency or bill [default: latency]
    #[arg(long, alias = "minimize", value_name = "WHAT", help_heading = STORE)]
    #[arg(value_parser = values::minimise)]
    minimise: Option<Minimise>,
}

const STORE: &str = "Sizes, writes, failure and budgets";
const PROBLEM: &str = "Problem";
const RULES: &str = "Rules";
const READING: &str = "Reading the files";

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

impl From<InputArgs> for Options {
    fn from(args: InputArgs) -> Self {
        Self {
            rtt: args.rtt,
            files: args
                .demand
                .map_or(args.files.map_or(Files::Listed, Files::Numbered), Files::Demand),
            capacity: args.capacity,
            sites: args.sites,
            copies: args.copies,
            rules: args.rules,
            current: args.current,
            max_moves: args.max_moves,
            drop_unlisted: args.drop_unlisted,
            rtt_unit: args.rtt_unit,
            samples: args.samples,
            symmetric: args.symmetric,
            multi_hop: args.multi_hop,
            gaps: args.gaps,
            only: args.only,
            dialect: Dialect { encoding: args.encoding, decimal: args.decimal },
            store: args.store.into(),
            logs: args.logs.into(),
        }
    }
}

impl From<StoreArgs> for StoreOptions {
    fn from(args: StoreArgs) -> Self {
        Self {
            catalog: args.catalog,
            max_copies: args.max_copies,
            max_per_zone: args.max_per_zone,
            writes: args.writes,
            quorum: args.quorum,
            survive: args.survive,
            max_latency: args.max_latency,
            slo: args.slo,
            max_bill: args.max_bill,
            max_moved: args.max_moved,
            min_gain: args.min_gain,
            minimise: args.minimise,
        }
    }
}
