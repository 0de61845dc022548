//! Any XML in a sound zip file, for every reader.

#![no_main]

use geoplace_fuzz::{Reader, read_as, zipped};

libfuzzer_sys::fuzz_target!(|parts: &[u8]| {
    let workbook = zipped(parts);
    Reader::ALL.into_iter().for_each(|reader| read_as(reader, &workbook));
});
