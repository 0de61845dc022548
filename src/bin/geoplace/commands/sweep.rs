//! `geoplace sweep`.

use std::time::Instant;

use super::{Exit, load};
use crate::flags::{InputArgs, OutputArgs, SearchArgs};
use crate::host::failure::Failure;
use crate::host::read::{Exact, Options, Size};
use crate::host::report::{html, sweep};
use crate::host::task::stretch::{self, Limits};
use crate::host::task::{self, SweepOptions};

/// Show what each step of stretch, each added slot and a higher bill would buy
///
/// With none of --stretches, --add-slots and --bills, the first two series are planned, and the third
/// where there are prices. The time limit is for all plans together, and --max-steps for each.
#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  geoplace sweep --rtt rtt.csv --demand demand.csv --capacity 4
  geoplace sweep --rtt rtt.csv --demand demand.csv --capacity 100 --add-slots 0,50,100 --stretch 2
  geoplace sweep --rtt rtt.csv --demand demand.csv --sites priced.csv --catalog catalog.csv --bills")]
pub struct Sweep {
    /// The limits to try, such as least,1.5,2,none [default: a range from least to none]
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = stretch::parse_limits)]
    #[arg(help_heading = "Sweep")]
    stretches: Vec<Limits>,

    /// The room to add at each site that has any, such as 0,1,2 or 0,5TB [default: 4 steps of about a tenth]
    #[arg(long, value_name = "LIST", value_delimiter = ',', help_heading = "Sweep")]
    add_slots: Vec<Size>,

    /// The values of --max-bill to try [default: a range from the cheapest plan's to the fastest's]
    #[arg(long, value_name = "LIST", value_delimiter = ',', num_args = 0..=1, help_heading = "Sweep")]
    bills: Option<Vec<Exact>>,

    /// The limits while slots are added or the bill is raised, as plan takes them [default: least]
    ///
    /// While the bill is raised, and with --slo or --minimise bill, the default is none.
    #[arg(long, value_name = "RATIO", value_parser = stretch::parse_limits, help_heading = "Sweep")]
    stretch: Option<Limits>,

    #[command(flatten)]
    input: InputArgs,

    #[command(flatten)]
    budget: SearchArgs,

    #[command(flatten)]
    output: OutputArgs<Format>,
}

#[derive(Clone, Copy, Debug, Default, clap::ValueEnum)]
enum Format {
    /// For a person
    #[default]
    Table,
    /// For a program, with every site's floor and worst read
    Json,
    /// One page of charts
    Html,
}

impl Sweep {
    pub fn run(self, start: Instant) -> Result<Exit, Failure> {
        let Self { stretches, add_slots, bills, stretch, input, budget, output } = self;
        let (problem, allowance) = (Options::from(input), budget.allowance(start));
        let (destination, format) = output.open(&problem.paths())?;
        let input = load(&problem, allowance)?;
        let add_slots = add_slots.iter().map(|size| size.count).collect();
        let sweep =
            task::sweep(&input, &SweepOptions { stretches, add_slots, bills, stretch }, allowance)?;
        destination.write(|out| match format {
            Format::Table => sweep::table::write(&sweep, out),
            Format::Json => sweep::json::write(&sweep, out),
            Format::Html => html::write_sweep(&sweep, out),
        })?;
        Ok(sweep.status().into())
    }
}
