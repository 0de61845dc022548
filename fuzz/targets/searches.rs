//! The C calls that search for a plan.

#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    // SAFETY: it reads that many bytes.
    unsafe { geoplace_fuzz::fuzz_searches(data.as_ptr(), data.len()) }
});
