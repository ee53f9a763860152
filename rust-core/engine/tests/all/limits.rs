//! Hostile sizes are refused after bounded work, and large honest ones are read.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use firesteel_engine::{ByteSource, ErrorKind, Scan, Split};
use firesteel_testkit::{Read, fields};
use serde_json::json;

use crate::generate::{COLUMNS, gzip};

/// `head`, then `body` over and over, for a terabyte. Reading it all would never end.
struct Endless {
    head: Vec<u8>,
    body: Vec<u8>,
    furthest: AtomicU64,
    is_cancelled: bool,
}

impl ByteSource for Endless {
    fn size(&self) -> u64 {
        1 << 40
    }

    fn read_at(&self, offset: u64, into: &mut [u8], _: u64) -> io::Result<usize> {
        self.furthest.fetch_max(offset, Ordering::Relaxed);
        let mut rest = match (offset as usize).checked_sub(self.head.len()) {
            Some(in_body) => &self.body[in_body % self.body.len()..],
            None => &self.head[offset as usize..],
        };
        io::Read::read(&mut rest, into)
    }

    fn check_cancelled(&self) -> io::Result<()> {
        if self.is_cancelled { Err(io::Error::other("cancelled")) } else { Ok(()) }
    }
}

fn endless(head: &str, body: &str, is_cancelled: bool) -> Arc<Endless> {
    let (head, body) =
        (gzip(head.as_bytes()), gzip(body.repeat((1 << 20) / body.len()).as_bytes()));
    Arc::new(Endless { head, body, furthest: AtomicU64::new(0), is_cancelled })
}

#[test]
fn a_record_or_header_that_never_ends_is_refused_after_bounded_reading() {
    for (format, head, body, what) in [
        ("gff", "", "x", "a line"),
        ("vcf", "", "##contig=<ID=1>\n", "the header"),
        ("fasta", ">a\n", "ACGT\n", "a record"),
        ("fasta", ">a\n", "\n", "a record"),
        ("fastq", "@a\n", "ACGT\n", "a record"),
    ] {
        let source = endless(head, body, false);
        let read = Read { source: source.clone(), ..Read::new(format, "") }
            .option("maxRecordBytes", "4000000");
        let error = read.error();
        assert!(error.contains(&format!("{what} is longer than maxRecordBytes")), "{error}");
        assert!(source.furthest.load(Ordering::Relaxed) < 8 * source.body.len() as u64);
    }
}

#[test]
fn a_cancelled_scan_stops_even_if_no_row_passes() {
    let read = Read { source: endless("", "# a comment\n", true), ..Read::new("gff", "") };
    assert_eq!(read.rows().unwrap_err().kind(), ErrorKind::Source);
}

#[test]
fn a_million_tags_are_refused_without_a_schema_and_read_with_one() {
    let text: String =
        (0..1_000_000).map(|n| format!("c\ts\tt\t1\t2\t.\t.\t.\tt{n}=v\n")).collect();
    let read = Read::new("gff", text);
    assert!(
        read.error()
            .contains("line 20481: there are more tags than maxColumns (20480); give a schema")
    );
    let schema = fields(&[("t999999", "string")]);
    assert_eq!(count(&read.with("schema", schema)), (1_000_000, 24_000_008));
}

#[test]
fn half_a_million_samples_and_five_thousand_keys_are_read() {
    let keys: String =
        (0..5000).map(|n| format!("##INFO=<ID=K{n},Number=1,Type=Integer>\n")).collect();
    let samples: String = (0..500_000).map(|n| format!("\tS{n}")).collect();
    let info: Vec<String> = (0..5000).rev().map(|n| format!("K{n}={n}")).collect();
    let row = |cell: &str| {
        format!("1\t1\t.\tA\tC\t.\t.\t{}\tGT{}\n", info.join(";"), cell.repeat(500_000))
    };
    let text = format!("{keys}{COLUMNS}\tFORMAT{samples}\n{}{}", row("\t0|1"), row("\t1"));
    let read = Read::new("vcf", text);
    assert_eq!(count(&read).0, 2);
    assert_eq!(count(&read.clone().with("arrow", true)).0, 2);
    let rows = read.option("includeSampleIds", "S499999").rows().unwrap();
    assert_eq!(
        json!([rows[1]["INFO_K4999"], rows[1]["genotypes"][0]["calls"]]),
        json!([4999, [1]])
    );
}

#[test]
fn a_batch_is_cut_by_bytes_whatever_its_row_limit() {
    let line = format!(">a\n{}\n", "A".repeat(1 << 20));
    for arrow in [false, true] {
        let read = Read::new("fasta", line.repeat(5))
            .option("streamChunkSize", "8000000000")
            .with("arrow", arrow);
        let mut scan = open(&read);
        assert_eq!(scan.next_batch().unwrap().unwrap().rows, 1);
    }
}

fn open(read: &Read) -> Scan {
    Scan::open(&read.planned().unwrap().parsed().unwrap(), &Split::whole("a"), read.source.clone())
        .unwrap()
}

/// Rows and bytes, without decoding them.
fn count(read: &Read) -> (usize, usize) {
    let (mut scan, mut total) = (open(read), (0, 0));
    while let Some(batch) = scan.next_batch().unwrap() {
        total = (
            total.0 + batch.rows,
            total.1 + batch.parts.iter().map(|part| part.len()).sum::<usize>(),
        );
    }
    total
}
