//! The textbook code that meets every floor.

use crate::host::failure::Failure;
use crate::host::read;
use crate::host::report::{Store, Subject};
use crate::host::run::Memory;
use crate::host::text::count;
use crate::host::wording::spelt;
use crate::{Error, Input, code};

pub fn mds(input: &read::Input) -> Result<Store<'_>, Failure> {
    let subject = Subject::new(input)?;
    super::refusal::for_code(subject, "mds")?;
    if input.current.is_some() {
        let cause = "mds takes no --current or --max-moves, since a move is a copy of a plain file";
        return Err(Failure::new(spelt(cause)));
    }
    let (network, files) = (subject.problem.network(), subject.problem.files());
    let slots = code::mds_slots(network, files);
    if slots < files {
        let (slots, files) = (count(slots, "slot"), count(files, "file"));
        return Err(Failure::new(format!(
            "{slots} cannot hold {files}; raise {}",
            spelt("--capacity")
        )));
    }
    let too_few_rows = || {
        Failure::new(spelt(
            "this takes more than the 256 rows of an MDS code; use `plan` with --coded",
        ))
    };
    // The library would say so too, but only after it is lent a generator of slots × files.
    if files > 256 {
        return Err(too_few_rows());
    }
    let size = |sites, files, rules| code::workspace_size(sites, files, slots, rules);
    let mut memory = Memory::for_problem(subject.whole()?.problem(), size)?;
    let (mut holders, mut generator) = (vec![0; slots], vec![0; slots * files]);
    match code::mds(network, files, &mut holders, &mut generator, memory.workspace()) {
        Ok(code) => Ok(Store::of_code(subject, &code)),
        Err(Error::Unsupported(Input::Code)) => Err(too_few_rows()),
        Err(error) => Err(error.into()),
    }
}
