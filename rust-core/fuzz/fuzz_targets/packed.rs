//! Any packed values whose checksums hold, for every kernel: a result or an error, never a panic.
#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    firesteel_testkit::use_values(data);
});
