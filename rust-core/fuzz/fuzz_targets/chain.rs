//! Any chain file: an error, or intervals that are not empty, and never a panic.
#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    firesteel_testkit::check_chain(data);
});
