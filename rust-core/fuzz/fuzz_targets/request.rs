//! Any request, over sound files: rows or an error, never a panic.
#![no_main]

use firesteel_engine::{MemorySource, Request, Scan, Split};

const FILES: [&[u8]; 4] = [
    include_bytes!("../../../test-data/variants.vcf"),
    include_bytes!("../../../test-data/genes.gff3"),
    include_bytes!("../../../test-data/reads.fastq"),
    include_bytes!("../../../test-data/reference.fasta"),
];

// Three lines of JSON: the request, the split, and a question.
libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let mut lines = data.split(|&byte| byte == b'\n');
    let Ok(request) = Request::from_json(lines.next().unwrap_or_default()) else { return };
    let split = Split::from_json(lines.next().unwrap_or_default()).unwrap_or(Split::whole("file"));
    let question = lines.next().unwrap_or_default();
    for file in FILES {
        let _ = firesteel_engine::answer(&request, question, MemorySource::shared(file));
        if let Ok(mut scan) = Scan::open(&request, &split, MemorySource::shared(file)) {
            while let Ok(Some(_)) = scan.next_batch() {}
        }
    }
});
