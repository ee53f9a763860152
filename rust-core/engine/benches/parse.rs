//! Times our parsers beside `noodles`, on one thread, over text that is already in memory.
//!
//!     cargo bench -p firesteel-core -- FILE...
//!
//! A FILE is BGZF, with `.vcf` or `.gff` in its name. Each parser builds typed values for all of it.
#![allow(clippy::unwrap_used)]

use std::hint::black_box;
use std::io::{self, BufRead, Read as _};
use std::time::Instant;

use firesteel_engine::{Scan, Split};
use firesteel_testkit::Read;

const SAMPLE_BYTES: u64 = 50_000_000;
const RUNS: usize = 3;

/// Parses a text, and returns its number of records.
type Peer = fn(&[u8]) -> io::Result<usize>;

fn main() {
    println!("| Input | Parser | Records | MB/s | Against noodles |\n|---|---|---|---|---|");
    for path in std::env::args().skip(1).filter(|argument| !argument.starts_with("--")) {
        let name = path.rsplit('/').next().unwrap();
        let mut reader = noodles_bgzf::io::Reader::new(std::fs::File::open(&path).unwrap());
        let mut text = Vec::new();
        reader.by_ref().take(SAMPLE_BYTES).read_to_end(&mut text).unwrap();
        reader.read_until(b'\n', &mut text).unwrap();

        let (format, peer): (_, Peer) =
            if name.contains(".vcf") { ("vcf", noodles_vcf) } else { ("gff", noodles_gff) };
        if let Err(error) = peer(&text) {
            println!("| {name} | noodles rejects it: {error} | | | |");
            continue;
        }
        let (records, baseline) = fastest(|| peer(&text).unwrap());
        let report = |parser: &str, seconds: f64| {
            let speed = text.len() as f64 / seconds / 1e6;
            println!("| {name} | {parser} | {records} | {speed:.0} | {:.1}x |", baseline / seconds);
        };
        report("noodles", baseline);
        for (exit, arrow) in [("Firesteel, rows", false), ("Firesteel, Arrow", true)] {
            let read = Read::new(format, text.clone()).with("arrow", arrow).planned().unwrap();
            let (rows, seconds) = fastest(|| firesteel(&read));
            assert_eq!(rows, records, "the parsers disagree on {name}");
            report(exit, seconds);
        }
    }
}

fn fastest(mut parse: impl FnMut() -> usize) -> (usize, f64) {
    let runs = (0..RUNS).map(|_| {
        let start = Instant::now();
        (parse(), start.elapsed().as_secs_f64())
    });
    runs.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap()
}

fn firesteel(read: &Read) -> usize {
    let mut scan =
        Scan::open(&read.parsed().unwrap(), &Split::whole("input"), read.source.clone()).unwrap();
    std::iter::from_fn(|| scan.next_batch().unwrap().map(|batch| black_box(batch).rows)).sum()
}

fn noodles_vcf(text: &[u8]) -> io::Result<usize> {
    let mut reader = noodles_vcf::io::Reader::new(text);
    let (header, mut record, mut count) = (reader.read_header()?, Default::default(), 0);
    while reader.read_record_buf(&header, black_box(&mut record))? > 0 {
        count += 1;
    }
    Ok(count)
}

fn noodles_gff(text: &[u8]) -> io::Result<usize> {
    let mut reader = noodles_gff::io::Reader::new(text);
    reader.record_bufs().try_fold(0, |count, record| black_box(record).map(|_| count + 1))
}
