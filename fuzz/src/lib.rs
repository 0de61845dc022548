//! What the fuzz targets share.

#[path = "../../src/host/read/mod.rs"]
#[allow(dead_code, unused_imports, reason = "the rest of the command is not here to use them")]
mod read;

// The readers name the core's items from the root.
use geoplace::*;

#[path = "../../src/host/wording.rs"]
#[allow(dead_code)]
mod wording;

mod host {
    pub(crate) use crate::{read, wording};
}

mod readers;
mod workbook;

pub use readers::{Reader, read_as};
pub use workbook::zipped;

unsafe extern "C" {
    /// `calls/searches.cpp`
    pub fn fuzz_searches(data: *const u8, size: usize);
    /// `calls/calls.cpp`
    pub fn fuzz_calls(data: *const u8, size: usize);
}
