//! `geoplace explain`.

use std::time::Instant;

use geoplace::plan::paper;
use geoplace::{Error, Input};

use super::{Exit, load};
use crate::host::failure::Failure;
use crate::host::output::OutputArgs;
use crate::host::read::InputArgs;
use crate::host::report::Subject;
use crate::host::report::explain::{self, Explanation};
use crate::host::run::BudgetArgs;
use crate::host::run::Memory;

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
        let (destination, format) = self.output.open(&self.input.paths())?;
        let input = load(&self.input, self.budget.allowance(start))?;
        let subject = Subject::new(&input)?;
        let (problem, sites, files) = (&subject.problem, input.sites.len(), input.files.len());
        if sites > MOST_SITES || files > MOST_FILES {
            return Err(Failure::new(format!(
                "explain shows at most {MOST_SITES} sites and {MOST_FILES} files, and this problem \
                 has {sites} and {files}; `geoplace plan --stretch 1` solves it"
            )));
        }

        let mut memory = Memory::new(paper::workspace_size(sites, files))?;
        let (outcome, _) =
            self.budget.allowance(start).run("coloring", problem.weight(), |budget| {
                paper::plan(problem, budget, memory.workspace())
            });
        let explanation = Explanation::new(subject, outcome.map_err(refusal)?)?;
        destination.write(|out| match format {
            Format::Table => explain::table::write(&explanation, out),
            Format::Json => explain::json::write(&explanation, out),
            Format::Dot => explain::dot::write(&explanation, out),
        })?;
        Ok(explanation.status.into())
    }
}

fn refusal(error: Error) -> Failure {
    let flag = match error {
        Error::Unsupported(Input::Copies) => "--copies",
        Error::Unsupported(Input::Rules) => "--rules",
        Error::Unsupported(Input::MaxLatency) => "the max_latency_ms column of --sites",
        Error::Unsupported(Input::Current) => "--current",
        _ => return error.into(),
    };
    Failure::new(format!("the paper's method has no place for {flag}; `geoplace plan` does"))
}
