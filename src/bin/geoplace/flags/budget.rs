//! The flags that say how long a search may run.

use std::num::NonZeroUsize;
use std::time::{Duration, Instant};

use geoplace::Ratio;

use crate::host::read::values;
use crate::host::run::Allowance;
use crate::terminal::Terminal;

// How long a search may run. A doc comment here would become the subcommand's description.
#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Search")]
pub struct BudgetArgs {
    /// Answer within this many seconds of starting, with the best plan so far [default: 10]
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    time_limit: Option<Duration>,

    /// Stop after this many steps, so that runs repeat exactly; lifts the default time limit
    #[arg(long, value_name = "N")]
    max_steps: Option<u64>,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    match text.parse::<f64>() {
        Ok(seconds) if seconds >= 0.0 => {
            Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
        }
        _ => Err("expected seconds, 0 or more, such as 10 or 0.5"),
    }
}

impl BudgetArgs {
    /// All that the flags allow a process that began at `start`.
    pub fn allowance(&self, start: Instant) -> Allowance<'static> {
        Allowance::new(start, self.time_limit, self.max_steps, &Terminal)
    }
}

// The same, and what only the planner heeds.
#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Search")]
pub struct SearchArgs {
    #[command(flatten)]
    budget: BudgetArgs,

    /// Stop once the plan is proven this near the best, such as 1% or 0.01; the time limit still holds
    #[arg(long, value_name = "SHARE", value_parser = values::gap, allow_negative_numbers = true)]
    gap: Option<Ratio>,

    /// The threads for a problem of over 32,768 files; they change no plan [default: one for each core]
    #[arg(long, value_name = "N", value_parser = threads, allow_negative_numbers = true)]
    threads: Option<NonZeroUsize>,
}

fn threads(text: &str) -> Result<NonZeroUsize, &'static str> {
    text.parse().or(Err("expected a whole number of 1 or more"))
}

impl SearchArgs {
    pub fn allowance(&self, start: Instant) -> Allowance<'static> {
        self.budget.allowance(start).with_gap(self.gap).with_threads(self.threads)
    }
}
