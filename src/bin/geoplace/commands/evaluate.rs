//! `geoplace evaluate`.

use geoplace::{Site, Stretch};

use super::delivery::DeliveryArgs;
use super::{Exit, stretch, tell, tell_notes};
use crate::host::failure::Failure;
use crate::host::read::{InputArgs, Source};
use crate::host::report::{Report, Store, Subject};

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
    #[arg(long, value_name = "RATIO", value_parser = stretch::parse, help_heading = "Rules")]
    stretch: Option<Stretch>,

    #[command(flatten)]
    delivery: DeliveryArgs,
}

impl Evaluate {
    pub fn run(self) -> Result<Exit, Failure> {
        let inputs = [self.input.paths(), self.placement.paths()].concat();
        let delivery = self.delivery.open(&inputs)?;
        let mut input = self.input.load()?;
        let placement = input.read_placement(&self.placement)?;
        tell_notes(&input);
        if self.stretch == Some(Stretch::Least) {
            tell("note: --stretch least is not checked, since that takes a search; give a ratio");
        }
        if !placement.coded.is_empty() {
            delivery.check_coded()?;
            if input.max_moves.is_some() {
                return Err(Failure::new("--max-moves does not apply to a coded placement"));
            }
        }

        let mut failed = Vec::new();
        for name in &self.fail {
            failed.extend(input.sites_named(name)?.into_iter().map(|site| site as Site));
        }
        failed.sort_unstable();
        failed.dedup();

        let store = Store::new(Subject::new(&input)?, placement, failed);
        let report = Report::of_placement(store, self.stretch.unwrap_or(Stretch::None))?;
        delivery.write(&report)
    }
}
