//! The C calls for a store.

#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    // SAFETY: it reads that many bytes.
    unsafe { geoplace_fuzz::fuzz_stores(data.as_ptr(), data.len()) }
});
