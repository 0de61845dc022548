//! The C calls for a store in bulk.

#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    // SAFETY: it reads that many bytes.
    unsafe { geoplace_fuzz::fuzz_bulk(data.as_ptr(), data.len()) }
});
