//! The search for a block in a damaged file: every row exactly once, or an error.
#![no_main]

use firesteel_testkit::{Read, bgzf};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Some((&[block, flip, at_low, at_high, first, second], rest)) = data.split_first_chunk()
    else {
        return;
    };
    // As it comes, for headers that no writer makes, and as an index.
    let _ =
        Read::new("fasta", rest).option("maxRecordBytes", "100000").cut_at(&[1 + u64::from(first)]);
    let filter = serde_json::json!({"oneOf": {"column": "contigName", "values": ["chr1"]}});
    let schema = firesteel_testkit::fields(&[("contigName", "string")]);
    let indexed = Read::new("vcf", bgzf([])).with("schema", schema).with("filter", filter);
    let _ = indexed.ranges(rest);

    let text: Vec<u8> =
        rest.iter().take(600).map(|byte| b">ACG\n\r"[usize::from(byte % 6)]).collect();
    let read = |bytes: Vec<u8>| Read::new("fasta", bytes).option("mode", "PERMISSIVE");
    let expected = read(text.clone()).rows().unwrap();
    let mut file = bgzf(text.chunks(8 + usize::from(block)));
    let size = file.len() as u64;
    file[usize::from(u16::from_le_bytes([at_low, at_high])) % size as usize] ^= flip;
    let first = 1 + size * u64::from(first) / 256;
    match read(file).cut_at(&[first, first + u64::from(second)]) {
        Ok(outcome) => assert_eq!(outcome.rows, expected),
        Err(error) => assert_ne!(flip, 0, "{error}"),
    }
});
