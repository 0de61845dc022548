//! `geoplace plan`.

use std::time::Instant;

use super::{Exit, deliver, load};
use crate::flags::{DeliveryArgs, InputArgs, SearchArgs};
use crate::host::failure::Failure;
use crate::host::read::Options;
use crate::host::task::stretch::{self, Limits};
use crate::host::task::{self, PlanOptions};
use crate::terminal::tell;

/// Find the placement with the best worst cases, and then the least average latency
#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  geoplace plan --rtt rtt.csv --demand demand.csv --capacity 4
  geoplace plan --rtt rtt.csv --demand demand.csv --sites sites.csv --copies 2 \\
      --current today.csv --max-moves 10 --output next.json
  geoplace plan --rtt rtt.csv --demand reads.csv --writes writes.csv --sites sites.csv \\
      --catalog catalog.csv --copies 3 --survive --stretch least+5%")]
pub struct Plan {
    #[command(flatten)]
    input: InputArgs,

    /// How far past its floor a site may read: least, least+5%, none, or a ratio such as 1.25 [default: least]
    ///
    /// A site's floor is the least radius round it that has room for every file. With --slo or
    /// --minimise bill the default is none. A margin such as least+5% keeps jitter in the RTTs from
    /// moving the plan.
    #[arg(long, value_name = "RATIO", value_parser = stretch::parse_limits, help_heading = "Search")]
    stretch: Option<Limits>,

    /// Let a slot hold a mix of files, which meets every floor; --stretch is then 1 unless given
    #[arg(long, help_heading = "Search")]
    coded: bool,

    #[command(flatten)]
    budget: SearchArgs,

    #[command(flatten)]
    delivery: DeliveryArgs,
}

impl Plan {
    pub fn run(self, start: Instant) -> Result<Exit, Failure> {
        let problem = Options::from(self.input);
        let delivery = self.delivery.open(&problem.paths())?;
        if self.coded {
            delivery.form.check_coded()?;
        }
        let allowance = self.budget.allowance(start);
        let input = load(&problem, allowance)?;
        let options = PlanOptions { stretch: self.stretch, coded: self.coded };
        let (report, note) = task::plan(&input, options, allowance, &[delivery.form])?;
        note.inspect(|note| tell(note));
        deliver(&delivery, &report)
    }
}
