#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| firesteel_fuzz::check_format("vcf", data));
