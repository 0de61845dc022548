//! A placement in its packed form, with its names.

use std::io::{self, Write};

use super::Report;
use crate::host::failure::Failure;
use crate::host::heap;
use crate::host::wording::quoted;
use crate::serve::{self, Extras};

pub const NO_CODES: &str = "the packed form cannot hold a coded plan, as JSON can";

pub fn write(report: &Report<'_>, out: &mut dyn Write) -> io::Result<()> {
    out.write_all(&bytes(report, 0).map_err(|failure| io::Error::other(failure.to_string()))?)
}

/// There are none without a placement.
pub fn bytes(report: &Report<'_>, epoch: u64) -> Result<Vec<u8>, Failure> {
    let Some(placed) = report.placed() else {
        return Ok(Vec::new());
    };
    if placed.store.is_coded() {
        return Err(Failure::new(NO_CODES));
    }
    let (subject, mut names) = (placed.store.subject, Vec::new());
    for name in subject.input.sites.iter().chain(subject.input.files.iter()) {
        if name.contains('\0') {
            let name = quoted(name);
            return Err(Failure::new(format!("{name} has a zero byte, so it cannot be packed")));
        }
        names.extend(name.bytes().chain([0]));
    }
    let mut extras = Extras::default();
    (extras.epoch, extras.leaders, extras.names) = (epoch, placed.leaders(), Some(&names[..]));

    let (problem, held) = (&subject.problem, &placed.store.placement.held);
    let mut bytes =
        heap::filled(0, serve::packed_size(problem.sites(), problem.files()) + names.len());
    let size = serve::pack_bulk(problem, held.copies(), &extras, &mut bytes)?.bytes().len();
    bytes.truncate(size);
    Ok(bytes)
}
