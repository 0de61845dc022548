//! Any bytes as `--rtt`, or as a file in a folder of pings.

#![no_main]

use geoplace_fuzz::{Reader, read_as};

libfuzzer_sys::fuzz_target!(|file: &[u8]| read_as(Reader::Rtt, file));
