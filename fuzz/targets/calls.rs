//! Every other C call.

#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    // SAFETY: it reads that many bytes.
    unsafe { geoplace_fuzz::fuzz_calls(data.as_ptr(), data.len()) }
});
