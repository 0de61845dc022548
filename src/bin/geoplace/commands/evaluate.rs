//! `geoplace evaluate`.

use super::{Exit, deliver, tell_notes};
use crate::flags::{DeliveryArgs, InputArgs};
use crate::host::failure::Failure;
use crate::host::read::{Options, Source};
use crate::host::task::stretch::{self, Limits};
use crate::host::task::{self, EvaluateOptions};

/// Measure a placement, check it against the rules, or see what a failure would do to it
#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  geoplace evaluate --rtt rtt.csv --demand demand.csv --capacity 4 --placement today.csv
  geoplace evaluate --rtt rtt.csv --demand demand.csv --sites sites.csv \\
      --placement plan.json --fail Tokyo --fail EU

Exit status:
  0 when the placement keeps every rule, whatever --fail loses; 1 when it breaks one")]
pub struct Evaluate {
    /// What each site holds: lines of site,file, or a JSON plan
    #[arg(long, value_name = "FILE", help_heading = "Placement")]
    placement: Source,

    /// Leave out the copies at these sites, zones, regions or patterns; their readers go on reading
    #[arg(long, value_name = "SITE", help_heading = "Placement")]
    fail: Vec<String>,

    #[command(flatten)]
    input: InputArgs,

    /// Also check that the placement's stretch is at most this ratio
    #[arg(long, value_name = "RATIO", value_parser = stretch::parse_limits, help_heading = "Rules")]
    stretch: Option<Limits>,

    #[command(flatten)]
    delivery: DeliveryArgs,
}

impl Evaluate {
    pub fn run(self) -> Result<Exit, Failure> {
        let Self { placement, fail, input, stretch, delivery } = self;
        let problem = Options::from(input);
        let delivery = delivery.open(&[problem.paths(), placement.paths()].concat())?;
        let mut input = problem.load()?;
        let report = task::evaluate(
            &mut input,
            &EvaluateOptions { placement, fail, stretch },
            &[delivery.form],
        )?;
        tell_notes(report.subject.input);
        if report.placed().is_some_and(|placed| placed.store.is_coded()) {
            delivery.form.check_coded()?;
        }
        deliver(&delivery, &report)
    }
}
