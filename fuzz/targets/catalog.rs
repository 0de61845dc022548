//! Any bytes as `--catalog`.

#![no_main]

use geoplace_fuzz::{Reader, read_as};

libfuzzer_sys::fuzz_target!(|file: &[u8]| read_as(Reader::Catalog, file));
