//! The largest problem, and the checks that keep a call within it.

use super::{Micros, Weight};
use crate::Error;

/// The most sites.
pub const MAX_SITES: usize = 4096;
/// The most files.
pub const MAX_FILES: usize = 1 << 22;
/// The most sites times files.
pub const MAX_CELLS: usize = 1 << 27;
/// The longest RTT, about 16.8 s.
pub const MAX_RTT: Micros = (1 << 24) - 1;
/// The largest total demand. With [`MAX_RTT`], it keeps every cost below 2^60.
pub const MAX_WEIGHT: Weight = 1 << 36;

pub(crate) fn check_sites(sites: usize) -> Result<(), Error> {
    if (1..=MAX_SITES).contains(&sites) { Ok(()) } else { Err(Error::Sites) }
}

pub(crate) fn check_files(files: usize) -> Result<(), Error> {
    if (1..=MAX_FILES).contains(&files) { Ok(()) } else { Err(Error::Files) }
}

/// Sites times files, once all three are seen to be within their limits.
pub(crate) fn check_shape(sites: usize, files: usize) -> Result<usize, Error> {
    check_sites(sites)?;
    check_files(files)?;
    let cells = sites.saturating_mul(files);
    if cells <= MAX_CELLS { Ok(cells) } else { Err(Error::Cells) }
}
