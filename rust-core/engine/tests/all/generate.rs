//! Seeded inputs.

use std::fmt::Write as _;
use std::io::Write as _;

use fastrand::Rng;
use firesteel_testkit::bgzf;

pub const COLUMNS: &str = "#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO";

const VCF_HEADER: &str = "##fileformat=VCFv4.3
##INFO=<ID=END,Number=1,Type=Integer,Description=\"\">
##INFO=<ID=DP,Number=1,Type=Integer,Description=\"\">
##INFO=<ID=AF,Number=A,Type=Float,Description=\"\">
##INFO=<ID=DB,Number=0,Type=Flag,Description=\"\">
##INFO=<ID=XDP,Number=1,Type=Float,Description=\"\">
##INFO=<ID=WORD,Number=1,Type=String,Description=\"\">
##INFO=<ID=WORDS,Number=.,Type=String,Description=\"\">
##FORMAT=<ID=XS,Number=1,Type=String,Description=\"\">
##FORMAT=<ID=GT,Number=1,Type=String,Description=\"\">
##FORMAT=<ID=XI,Number=1,Type=Integer,Description=\"\">
##FORMAT=<ID=XL,Number=.,Type=Integer,Description=\"\">
##FORMAT=<ID=XF,Number=.,Type=Float,Description=\"\">
";

pub fn pick<'a>(random: &mut Rng, choices: &[&'a str]) -> &'a str {
    choices[random.usize(..choices.len())]
}

fn joined(count: usize, separator: &str, item: impl FnMut(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(separator)
}

fn value(random: &mut Rng, key: &str) -> String {
    let scalar = |random: &mut Rng| match key {
        "DP" | "XI" | "XL" => (random.i32(-1000..i32::MAX) >> random.u32(0..31)).to_string(),
        // Exact in the 32 bits that noodles reads floats into.
        "AF" | "XDP" | "XF" => (f64::from(random.i32(-9999..9999)) / 64.0).to_string(),
        _ => {
            pick(random, &["a", "word", "naïve", "a_much_longer_word_than_thirty_two_bytes"]).into()
        }
    };
    match key {
        _ if random.u8(..8) == 0 => ".".into(),
        "AF" | "WORDS" | "XL" | "XF" => {
            let most = if random.u8(..10) == 0 { 80 } else { 4 };
            let count = random.usize(1..most);
            joined(count, ",", |index| {
                if index > 0 && random.u8(..9) == 0 { ".".into() } else { scalar(random) }
            })
        }
        _ => scalar(random),
    }
}

fn genotype(random: &mut Rng, is_simple: bool) -> String {
    if is_simple {
        return pick(random, &["0|0", "0|0", "0|0", "0/0", "0|1", "2/1", "./.", ".|1"]).into();
    }
    let separator = pick(random, &["/", "|"]);
    joined(random.usize(1..5), separator, |_| pick(random, &["0", "0", "1", "2", "12", "."]).into())
}

/// A valid, sorted VCF with any ploidy, missing values, and a FORMAT that changes by row.
pub fn vcf(random: &mut Rng, rows: usize) -> String {
    let samples = [0, 1, 3, 9, 70][random.usize(..5)];
    let mut text = format!("{VCF_HEADER}{COLUMNS}");
    if samples > 0 {
        write!(text, "\tFORMAT\t{}", joined(samples, "\t", |index| format!("S{index}"))).unwrap();
    }
    let mut position = 0;
    for row in 0..rows {
        position += random.usize(1..3000);
        let mut keys = vec!["DP", "AF", "DB", "XDP", "WORD", "WORDS", "END"];
        random.shuffle(&mut keys);
        let info = joined(random.usize(..=keys.len()), ";", |index| match keys[index] {
            "DB" => "DB".into(),
            "END" => format!("END={}", position + random.usize(3..100_000)),
            key => format!("{key}={}", value(random, key)),
        });
        write!(
            text,
            "\nchr{}\t{position}\t{}\t{}\t{}\t{}\t{}\t{}",
            1 + row * 3 / rows,
            pick(random, &[".", "rs1", "rs2;rs3"]),
            pick(random, &["A", "ACG"]),
            pick(random, &[".", "T", "T,G", "T,G,<DEL>"]),
            pick(random, &[".", "30", "0.5"]),
            pick(random, &[".", "PASS", "q1;q2"]),
            if info.is_empty() { "." } else { &info },
        )
        .unwrap();
        let is_simple = random.u8(..3) == 0;
        let mut keys = vec!["XS", "XI", "XL", "XF"];
        random.shuffle(&mut keys);
        keys.truncate(if is_simple { 0 } else { random.usize(..=4) });
        if keys.is_empty() || random.u8(..8) > 0 {
            keys.insert(0, "GT");
        }
        for sample in 0..samples {
            if sample == 0 {
                write!(text, "\t{}", keys.join(":")).unwrap();
            }
            let cell = joined(random.usize(1..=keys.len()), ":", |index| match keys[index] {
                "GT" => genotype(random, is_simple),
                key => value(random, key),
            });
            write!(text, "\t{cell}").unwrap();
        }
    }
    text + "\n"
}

pub fn gff(random: &mut Rng, rows: usize) -> String {
    let mut text = String::from("##gff-version 3\n");
    let mut start = 0;
    for row in 0..rows {
        start += random.usize(1..3000);
        let end = start + (random.usize(..1_000_000) >> random.u32(..20));
        let (contig, kind) = (1 + row * 3 / rows, pick(random, &["gene", "exon", "."]));
        let tags = joined(random.usize(..4), "", |_| {
            pick(
                random,
                &[";Parent=a,b", ";Note=é", ";gene_id=1", ";geneid=2", ";flag", "; Name=n"],
            )
            .into()
        });
        writeln!(text, "chr{contig}\ts\t{kind}\t{start}\t{end}\t{}\t+\t.\tID={row}{tags}", row % 7)
            .unwrap();
    }
    text
}

/// Qualities are mostly `@` and `+`. `wrap_from` is the first record that may be wrapped.
pub fn fastq(random: &mut Rng, records: usize, wrap_from: usize) -> String {
    let mut text = String::new();
    for record in 0..records {
        let len = random.usize(0..9);
        let width = if record >= wrap_from && random.bool() { 3 } else { 99 };
        let mut lines = |letters: &[&str]| {
            joined(len, "", |at| {
                format!(
                    "{}{}",
                    if at > 0 && at % width == 0 { "\n" } else { "" },
                    pick(random, letters)
                )
            })
        };
        let (sequence, quality) = (lines(&["A", "C"]), lines(&["@", "+", "I"]));
        writeln!(text, "@r{record}\n{sequence}\n+\n{quality}").unwrap();
    }
    text
}

pub fn gzip(text: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(text).unwrap();
    encoder.finish().unwrap()
}

pub const CODECS: [&str; 6] = ["bgz", "gz", "bz2", "zst", "xz", "deflate"];

/// One member, with a checksum.
pub fn compress(codec: &str, text: &[u8]) -> Vec<u8> {
    let mut stored = Vec::new();
    match codec {
        "bgz" => return bgzf(text.chunks(700)),
        "gz" => return gzip(text),
        "bz2" => {
            bzip2::write::BzEncoder::new(&mut stored, bzip2::Compression::fast()).write_all(text)
        }
        "xz" => liblzma::write::XzEncoder::new(&mut stored, 0).write_all(text),
        "deflate" => flate2::write::ZlibEncoder::new(&mut stored, flate2::Compression::fast())
            .write_all(text),
        _ => {
            let mut encoder = zstd::Encoder::new(&mut stored, 1).unwrap();
            encoder.include_checksum(true).unwrap();
            encoder.auto_finish().write_all(text)
        }
    }
    .unwrap();
    stored
}
