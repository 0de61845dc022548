//! Any bytes as a plan to export.

#![no_main]

libfuzzer_sys::fuzz_target!(|file: &[u8]| geoplace_fuzz::stores::export(file));
