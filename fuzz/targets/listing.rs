//! Any bytes as a listing.

#![no_main]

libfuzzer_sys::fuzz_target!(|file: &[u8]| geoplace_fuzz::stores::read_listing(file));
