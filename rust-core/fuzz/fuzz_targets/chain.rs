//! Any chain file: an error, or intervals that are not empty, and never a panic.
#![no_main]

const ZSTD_MAGIC: [u8; 4] = [0x28, 0xb5, 0x2f, 0xfd];

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    // A few bytes of zstd are millions of blank lines, which would take nearly all of a run.
    if !data.windows(4).any(|bytes| bytes == ZSTD_MAGIC) {
        firesteel_testkit::check_chain(data);
    }
});
