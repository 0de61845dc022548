//! `geoplace mds`.

use geoplace::{Error, Input, Stretch, code};

use super::delivery::DeliveryArgs;
use super::{Exit, tell_notes};
use crate::host::failure::Failure;
use crate::host::read::InputArgs;
use crate::host::report::{Report, Store, Subject};
use crate::host::run::Memory;
use crate::host::text::count;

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
        let delivery = self.delivery.open(&self.input.paths())?;
        delivery.check_coded()?;
        let input = self.input.load()?;
        tell_notes(&input);
        let subject = Subject::new(&input)?;
        if subject.problem.rules().current.is_some() {
            return Err(Failure::new(
                "mds takes no --current or --max-moves, since a move is a copy of a plain file",
            ));
        }
        delivery.write(&Report::of_placement(build(subject)?, Stretch::None)?)
    }
}

fn build(subject: Subject<'_>) -> Result<Store<'_>, Failure> {
    let (network, files) = (subject.problem.network(), subject.problem.files());
    let slots = code::mds_slots(network, files);
    if slots < files {
        let (slots, files) = (count(slots, "slot"), count(files, "file"));
        return Err(Failure::new(format!("{slots} cannot hold {files}; raise --capacity")));
    }
    let too_few_rows = || {
        Failure::new(
            "this takes more than the 256 rows of an MDS code; use `geoplace plan --coded`",
        )
    };
    // The library would say so too, but only after it is lent a generator of slots × files.
    if files > 256 {
        return Err(too_few_rows());
    }
    let size = |sites, files, rules| code::workspace_size(sites, files, slots, rules);
    let mut memory = Memory::for_problem(&subject.problem, size)?;
    let (mut holders, mut generator) = (vec![0; slots], vec![0; slots * files]);
    match code::mds(network, files, &mut holders, &mut generator, memory.workspace()) {
        Ok(code) => Ok(Store::of_code(subject, &code)),
        Err(Error::Unsupported(Input::Code)) => Err(too_few_rows()),
        Err(error) => Err(error.into()),
    }
}
