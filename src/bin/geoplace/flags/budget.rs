//! The flags that say how long a search may run.

use std::time::{Duration, Instant};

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
