//! Filters and indexes save work, and never lose a row.

use std::io::Write;

use fastrand::Rng;
use firesteel_engine::{MemorySource, Split};
use firesteel_testkit::{Read, bgzf};
use noodles_core::Position;
use noodles_csi::binning_index::Indexer;
use noodles_csi::binning_index::index::header::Builder;
use noodles_csi::binning_index::index::reference_sequence::bin::Chunk;
use noodles_csi::binning_index::index::reference_sequence::index::BinnedIndex;
use serde_json::{Value, json};

use crate::generate;

struct Indexed {
    read: Read,
    contig: &'static str,
    rows: Vec<Value>,
    indexes: [Vec<u8>; 2],
}

/// Stored without compression, so that a small file has far-apart ranges.
fn indexed(format: &str, text: &str) -> Indexed {
    let (contig, header) =
        if format == "vcf" { ("contigName", Builder::vcf()) } else { ("seqId", Builder::gff()) };
    let mut plain = Read::new(format, text).planned().unwrap();
    plain.request["columns"].as_array_mut().unwrap().truncate(5);
    let rows = plain.rows().unwrap();
    let builder = noodles_bgzf::io::writer::Builder::default();
    let mut writer = builder
        .set_compression_level(noodles_bgzf::io::writer::CompressionLevel::NONE)
        .build_from_writer(Vec::new());
    let header = header
        .set_reference_sequence_names(["chr1", "chr2", "chr3"].map(Into::into).into())
        .build();
    let mut tabix = noodles_tabix::index::Indexer::default();
    tabix.set_header(header.clone());
    let mut csi = Indexer::<BinnedIndex>::new(12, 6).unwrap().set_header(header);
    let mut remaining = rows.iter();
    for line in text.lines() {
        let before = writer.virtual_position();
        let padding = if format == "vcf" && !line.starts_with('#') {
            "\t".repeat(600)
        } else {
            String::new()
        };
        writeln!(writer, "{line}{padding}").unwrap();
        if let Some(row) = (!line.starts_with('#')).then(|| remaining.next().unwrap()) {
            let position = |name: &str, shift| {
                Position::new(row[name].as_u64().unwrap() as usize + shift).unwrap()
            };
            let (name, chunk) =
                (row[contig].as_str().unwrap(), Chunk::new(before, writer.virtual_position()));
            let (id, start, end) =
                (name[3..].parse::<usize>().unwrap() - 1, position("start", 1), position("end", 0));
            tabix.add_record(name, start, end, chunk).unwrap();
            csi.add_record(Some((id, start, end, true)), chunk).unwrap();
        }
    }
    let mut indexes = [Vec::new(), Vec::new()];
    noodles_tabix::io::Writer::new(&mut indexes[0]).write_index(&tabix.build()).unwrap();
    noodles_csi::io::Writer::new(&mut indexes[1]).write_index(&csi.build(3)).unwrap();
    Indexed {
        read: Read { source: MemorySource::shared(writer.finish().unwrap()), ..plain },
        contig,
        rows,
        indexes,
    }
}

fn region(random: &mut Rng, file: &Indexed) -> Value {
    let row = &file.rows[random.usize(..file.rows.len())];
    let at = row[generate::pick(random, &["start", "end"])].as_f64().unwrap();
    let width = f64::from(random.u32(..100_000) >> random.u32(..20));
    let within = |column, least: f64, most: f64| json!({"within": {"column": column, "ranges": [[least, most]]}});
    let place = match random.u8(..4) {
        0 => within("start", at, at + width),
        1 => within("end", at - width, at),
        2 => json!({"all": [within("end", at, 1e300), within("start", -1e300, at + width)]}),
        _ => json!({"all": [within("end", at + width, 1e300), within("start", -1e300, at)]}),
    };
    let contig = json!({"oneOf": {"column": file.contig, "values": [row[file.contig], "absent"]}});
    if random.u8(..5) == 0 { place } else { json!({"all": [contig, place]}) }
}

fn passes(filter: &Value, row: &Value) -> bool {
    let (test, body) = filter.as_object().unwrap().iter().next().unwrap();
    let value = || &row[body["column"].as_str().unwrap()];
    match test.as_str() {
        "all" => body.as_array().unwrap().iter().all(|part| passes(part, row)),
        "any" => body.as_array().unwrap().iter().any(|part| passes(part, row)),
        "oneOf" => body["values"].as_array().unwrap().contains(value()),
        _ => (body["ranges"][0][0].as_f64()..=body["ranges"][0][1].as_f64())
            .contains(&value().as_f64()),
    }
}

#[test]
fn region_queries_through_tabix_and_csi_equal_the_filtered_full_read() {
    let mut random = Rng::with_seed(1);
    for (format, text) in
        [("vcf", generate::vcf(&mut random, 3000)), ("gff", generate::gff(&mut random, 20_000))]
    {
        let file = indexed(format, &text);
        let (mut bytes_read, mut bytes_in_all) = (0, 0);
        for round in 0..60 {
            let filter = json!({"any": (0..random.usize(1..4)).map(|_| region(&mut random, &file)).collect::<Vec<_>>()});
            let expected: Vec<Value> =
                file.rows.iter().filter(|row| passes(&filter, row)).cloned().collect();
            let read = file.read.clone().with("filter", filter.clone());
            let mut splits = Vec::new();
            for range in read.ranges(&file.indexes[round % 2]).unwrap() {
                let middle = random.u64(range.start + 1..=range.end);
                bytes_read += range.end - range.start;
                splits.push(Split { end: middle, ..range.clone() });
                splits.push(Split { start: middle, first_record: None, ..range });
            }
            bytes_in_all += read.source.size();
            assert_eq!(read.splits(&splits).unwrap().rows, expected, "{format} {filter}");
        }
        assert!(bytes_read < bytes_in_all / 2, "{format}: the index should skip most of the file");
    }
}

#[test]
fn a_damaged_index_is_an_error_or_ranges_and_never_a_panic() {
    let mut random = Rng::with_seed(2);
    let file = indexed("gff", &generate::gff(&mut random, 30));
    let read = file.read.clone().with("filter", region(&mut random, &file));
    let mut errors = 0;
    for index in &file.indexes {
        let mut sound = Vec::new();
        std::io::copy(&mut noodles_bgzf::io::Reader::new(index.as_slice()), &mut sound).unwrap();
        for at in 0..sound.len().min(500) {
            let mut damaged = sound.clone();
            damaged[at] = 0xff;
            errors += usize::from(read.ranges(&bgzf([damaged.as_slice()])).is_err());
        }
    }
    assert!(errors > 100);
}

#[test]
fn more_regions_than_bins_give_the_filtered_full_read() {
    let mut random = Rng::with_seed(3);
    let file = indexed("vcf", &generate::vcf(&mut random, 3000));
    let wanted: Vec<&Value> = file.rows.iter().step_by(700).map(|row| &row["start"]).collect();
    let far = (0..20_000).map(|n| json!(400_000_000 + n * 50_000_i64 % 130_000_000));
    let points: Vec<Value> = wanted.iter().map(|&start| start.clone()).chain(far).collect();
    let points: Vec<[&Value; 2]> = points.iter().map(|point| [point; 2]).collect();
    let read = file.read.with("filter", json!({"within": {"column": "start", "ranges": points}}));
    let expected: Vec<Value> =
        file.rows.iter().filter(|row| wanted.contains(&&row["start"])).cloned().collect();
    for index in &file.indexes {
        assert_eq!(read.splits(&read.ranges(index).unwrap()).unwrap().rows, expected);
    }
}

#[test]
fn an_index_that_names_no_contig_is_refused() {
    let file = indexed("gff", &generate::gff(&mut Rng::with_seed(4), 3));
    let header = [0, 0, 1, 4, 5, b'#'.into(), 0, 0].map(u32::to_le_bytes);
    let empty = bgzf([&b"TBI\x01"[..], header.as_flattened()]);
    let read = file.read.with("filter", json!({"oneOf": {"column": "seqId", "values": ["chr1"]}}));
    assert!(read.ranges(&empty).unwrap_err().to_string().contains("names no contig"));
}

#[test]
fn an_index_must_end_where_its_file_does() {
    let text = generate::gff(&mut Rng::with_seed(5), 400);
    let shorter: String = text.split_inclusive('\n').take(300).collect();
    let (long, short) = (indexed("gff", &text), indexed("gff", &shorter));
    let commented = indexed("gff", &format!("{shorter}###\n# the end\n"));
    let filter = json!({"oneOf": {"column": "seqId", "values": ["chr1"]}});
    let ranges =
        |file: &Indexed, index| file.read.clone().with("filter", filter.clone()).ranges(index);
    for at in 0..2 {
        assert!(!ranges(&commented, &commented.indexes[at]).unwrap().is_empty());
        for (file, other) in [(&long, &short), (&short, &long)] {
            let error = ranges(file, &other.indexes[at]).unwrap_err().to_string();
            assert!(error.contains("that of another file"), "{error}");
        }
    }
}
