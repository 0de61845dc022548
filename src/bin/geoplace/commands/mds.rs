//! `geoplace mds`.

use geoplace::Stretch;

use super::{Exit, deliver, tell_notes};
use crate::flags::{DeliveryArgs, InputArgs};
use crate::host::failure::Failure;
use crate::host::read::Options;
use crate::host::report::Report;
use crate::host::task;

/// Build the textbook code that meets every floor whatever the demand, and measure it
#[derive(Debug, clap::Args)]
#[command(after_help = "\
Example:
  geoplace mds --rtt rtt.csv --demand demand.csv --capacity 4 --output code.json

`geoplace plan --coded` meets the same floors, and also seeks the least average.

Exit status:
  0 when the code keeps every rule; 1 when it breaks one, since rules play no part in building it")]
pub struct Mds {
    #[command(flatten)]
    input: InputArgs,

    #[command(flatten)]
    delivery: DeliveryArgs,
}

impl Mds {
    pub fn run(self) -> Result<Exit, Failure> {
        let problem = Options::from(self.input);
        let delivery = self.delivery.open(&problem.paths())?;
        delivery.form.check_coded()?;
        let input = problem.load().inspect(tell_notes)?;
        deliver(&delivery, &Report::of_placement(task::mds(&input)?, Stretch::None)?)
    }
}
