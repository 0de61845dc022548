//! `geoplace sweep`.

use std::time::Instant;

use geoplace::Stretch;

use super::{Exit, load};
use crate::flags::{BudgetArgs, InputArgs, OutputArgs};
use crate::host::failure::Failure;
use crate::host::read::Options;
use crate::host::report::{html, sweep};
use crate::host::task::{self, SweepOptions, stretch};

/// Show what each step of stretch, and each added slot, would buy
///
/// Both series are planned unless just one of --stretches and --add-slots is given. The time limit
/// is for all plans together, and --max-steps for each.
#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  geoplace sweep --rtt rtt.csv --demand demand.csv --capacity 4
  geoplace sweep --rtt rtt.csv --demand demand.csv --capacity 100 --add-slots 0,50,100 --stretch 2")]
pub struct Sweep {
    /// The limits to try, such as least,1.5,2,none [default: a range from least to none]
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = stretch::parse)]
    #[arg(help_heading = "Sweep")]
    stretches: Vec<Stretch>,

    /// The slots to add at each site that has any, such as 0,1,2 [default: 4 steps of about a tenth]
    #[arg(long, value_name = "LIST", value_delimiter = ',', help_heading = "Sweep")]
    add_slots: Vec<u32>,

    /// The limits while slots are added: least, none, or a ratio [default: least]
    #[arg(long, value_name = "RATIO", value_parser = stretch::parse, help_heading = "Sweep")]
    stretch: Option<Stretch>,

    #[command(flatten)]
    input: InputArgs,

    #[command(flatten)]
    budget: BudgetArgs,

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
        let Self { stretches, add_slots, stretch, input, budget, output } = self;
        let (problem, allowance) = (Options::from(input), budget.allowance(start));
        let (destination, format) = output.open(&problem.paths())?;
        let input = load(&problem, allowance)?;
        let sweep =
            task::sweep(&input, &SweepOptions { stretches, add_slots, stretch }, allowance)?;
        destination.write(|out| match format {
            Format::Table => sweep::table::write(&sweep, out),
            Format::Json => sweep::json::write(&sweep, out),
            Format::Html => html::write_sweep(&sweep, out),
        })?;
        Ok(sweep.status().into())
    }
}
