//! The flags that say how to read access logs and listings.

use std::num::NonZeroUsize;

use crate::host::stores::grouping::Grouping;
use crate::host::stores::logs::{LogOptions, Time, parse_percent};

const LOGS: &str = "Access logs and listings";

#[derive(clap::Args, Clone, Debug)]
pub struct LogArgs {
    /// Place the folders that are N deep, each as one file
    #[arg(long, value_name = "N", help_heading = LOGS)]
    group_depth: Option<NonZeroUsize>,

    /// A path belongs to the file that this matches in it, or that its first group does
    #[arg(long, value_name = "REGEX", value_parser = Grouping::pattern, help_heading = LOGS)]
    #[arg(conflicts_with = "group_depth")]
    group_pattern: Option<Grouping>,

    /// Count requests from this time on, such as 2026-03-14T09:00; UTC unless it has an offset
    #[arg(long, value_name = "TIME", help_heading = LOGS)]
    since: Option<Time>,

    /// Count requests before this time
    #[arg(long, value_name = "TIME", help_heading = LOGS)]
    until: Option<Time>,

    /// The sites' own addresses, with commas between: what they ask of each other is not demand
    #[arg(long, value_name = "ADDRESSES", value_delimiter = ',', help_heading = LOGS)]
    forwarders: Vec<String>,

    /// The share of a log's lines that may be unreadable [default: 1%]
    #[arg(long, value_name = "PERCENT", value_parser = parse_percent, help_heading = LOGS)]
    max_unreadable: Option<f64>,
}

impl From<LogArgs> for LogOptions {
    fn from(args: LogArgs) -> Self {
        let LogArgs { group_depth, group_pattern, since, until, forwarders, max_unreadable } = args;
        let grouping = group_depth.map(|depth| Grouping::Depth(depth.get())).or(group_pattern);
        Self { grouping: grouping.unwrap_or_default(), since, until, forwarders, max_unreadable }
    }
}
