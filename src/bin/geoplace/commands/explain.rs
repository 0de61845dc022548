//! `geoplace explain`.

use std::time::Instant;

use super::{Exit, load};
use crate::flags::{BudgetArgs, InputArgs, OutputArgs};
use crate::host::failure::Failure;
use crate::host::read::Options;
use crate::host::report::explain;
use crate::host::task;

/// Past these the tables teach nothing, and they grow with the square of the files.
const MOST_SITES: usize = 256;
const MOST_FILES: usize = 64;

/// Show the paper's steps on a small problem: graphs, coloring, costs and matching
#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  geoplace explain --rtt rtt.csv --demand demand.csv
  geoplace explain --rtt rtt.csv --files 3 --format dot | dot -Tsvg > graphs.svg")]
pub struct Explain {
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
    /// For a program
    Json,
    /// The two graphs, for Graphviz
    Dot,
}

impl Explain {
    pub fn run(self, start: Instant) -> Result<Exit, Failure> {
        let (problem, allowance) = (Options::from(self.input), self.budget.allowance(start));
        let (destination, format) = self.output.open(&problem.paths())?;
        let input = load(&problem, allowance)?;
        let (sites, files) = (input.sites.len(), input.files.len());
        if sites > MOST_SITES || files > MOST_FILES {
            return Err(Failure::new(format!(
                "explain shows at most {MOST_SITES} sites and {MOST_FILES} files, and this problem \
                 has {sites} and {files}; `geoplace plan --stretch 1` solves it"
            )));
        }
        let explanation = task::explain(&input, allowance)?;
        destination.write(|out| match format {
            Format::Table => explain::table::write(&explanation, out),
            Format::Json => explain::json::write(&explanation, out),
            Format::Dot => explain::dot::write(&explanation, out),
        })?;
        Ok(explanation.status.into())
    }
}
