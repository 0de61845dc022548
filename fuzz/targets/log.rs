//! Any bytes as an access log.

#![no_main]

libfuzzer_sys::fuzz_target!(|file: &[u8]| geoplace_fuzz::stores::read_log(file));
