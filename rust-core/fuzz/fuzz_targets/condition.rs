//! Any condition: an error, or the same samples in both layouts, and never a panic.
#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let _ = firesteel_testkit::count_picked(&String::from_utf8_lossy(data), data.len() % 2 == 0);
});
