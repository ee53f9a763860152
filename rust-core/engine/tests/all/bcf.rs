use fastrand::Rng;
use firesteel_testkit::{Read, bgzf};
use serde_json::{Value, json};

use crate::generate::{COLUMNS, gzip};
use crate::splits::assert_any_cut_gives;

const TEXT: &[u8] = include_bytes!("../../../../test-data/variants.vcf");
const PLAIN: &[u8] = include_bytes!("../../../fuzz/seeds/variants.bcf");

/// Key 1 is a list of integers, 2 a float and 3 a string.
fn header(minor: u8) -> Vec<u8> {
    let text = format!(
        "##contig=<ID=c>\n##INFO=<ID=X,Number=.,Type=Integer>\n##INFO=<ID=F,Number=1,Type=Float>\n\
         ##INFO=<ID=S,Number=1,Type=String>\n{COLUMNS}\n\0"
    );
    [b"BCF\x02", &[minor][..], &(text.len() as u32).to_le_bytes(), text.as_bytes()].concat()
}

/// With one INFO key, whose value is `count` items of `kind`.
fn record(start: u32, key: u8, kind: u8, count: usize, value: &[u8]) -> Vec<u8> {
    let fixed = [0, start, 1, 0x7f80_0001, 1 << 16 | 1, 0].map(u32::to_le_bytes);
    let typed = [&[0x11, key, 0xf0 | kind, 0x13], &(count as u32).to_le_bytes(), value].concat();
    let shared = [fixed.as_flattened(), b"\x07\x17A\x00", &typed].concat();
    [&(shared.len() as u32).to_le_bytes(), &[0; 4], &shared[..]].concat()
}

fn holding(start: u32, bytes: &[u8]) -> Vec<u8> {
    record(start, 1, 1, bytes.len(), bytes)
}

fn starts(file: Vec<u8>) -> Read {
    Read::new("bcf", file).with("schema", firesteel_testkit::fields(&[("start", "long")]))
}

#[test]
fn rows_are_those_of_the_vcf_under_either_name_and_in_every_layout() {
    let options =
        [("layout", "bronze"), ("splitMultiAllelics", "true"), ("flattenInfoFields", "false")];
    for (name, value) in [&options[..], &[("includeSampleIds", "S3,S1")]].concat() {
        let rows =
            |format, bytes: &[u8]| Read::new(format, bytes).option(name, value).rows().unwrap();
        // A BCF cannot leave values off the end of a sample, and the bronze layout shows that.
        let text = String::from_utf8_lossy(TEXT).replace("./.\n", "./.:.:.\n");
        let expected = rows("vcf", text.as_bytes());
        assert_eq!(rows("bcf", PLAIN), expected, "{name}");
        assert_eq!(rows("vcf", &gzip(PLAIN)), expected, "{name}");
    }
}

#[test]
fn any_cut_gives_each_record_once() {
    assert_any_cut_gives(&Read::new("bcf", PLAIN), 8);
    assert_any_cut_gives(&Read::new("bcf", bgzf(PLAIN.chunks(97))), 8);
    assert_any_cut_gives(&Read::new("bcf", gzip(PLAIN)), 8);
}

#[test]
fn values_that_look_like_records_are_never_taken_for_them() {
    let mut random = Rng::with_seed(1);
    let records = (0..400).flat_map(|start| {
        // Some lead straight on to the next true record, and some into noise.
        let mut value = holding(999_999, b"fake").repeat(random.usize(..40));
        value.extend((0..random.usize(..2) * random.usize(..3000)).map(|_| random.u8(..)));
        holding(start, &value)
    });
    let plain = [header(2), records.collect()].concat();
    let expected: Vec<Value> = (0..400).map(|start| json!({"start": start})).collect();
    for file in [bgzf(plain.chunks(3001)), plain] {
        let (size, read) = (file.len() as u64, starts(file));
        assert!(size > 300_000, "later splits must be far from the header");
        for _ in 0..20 {
            let mut cuts: Vec<u64> = (0..12).map(|_| random.u64(1..size)).collect();
            cuts.sort_unstable();
            assert_eq!(read.cut_at(&cuts).unwrap().rows, expected, "{cuts:?}");
        }
    }
}

#[test]
fn records_longer_than_a_split_are_found_and_one_full_of_fakes_is_an_error() {
    let mut random = Rng::with_seed(2);
    let noise: Vec<u8> = (0..300_000).map(|_| random.u8(..)).collect();
    let long =
        starts([header(2), (0..5).flat_map(|start| holding(start, &noise)).collect()].concat());
    let cuts: Vec<u64> = (1..15).map(|n| n * 100_000).collect();
    assert_eq!(long.cut_at(&cuts).unwrap().rows, long.rows().unwrap());

    let fakes = holding(999_999, b"fake").repeat(9000);
    let trap = starts([header(2), holding(0, &fakes), holding(1, b"")].concat());
    assert_eq!(trap.rows().unwrap().len(), 2);
    assert!(trap.cut_at(&[200_000]).unwrap_err().to_string().contains("cannot be split here"));
}

#[test]
fn a_float_is_its_shortest_decimal_and_a_string_may_hold_a_semicolon() {
    let records = [record(0, 2, 5, 1, &0.1f32.to_le_bytes()), record(1, 3, 7, 7, b"a;F=2\xe9\0")];
    let outcome = Read::new("bcf", [header(2), records.concat()].concat()).cut_at(&[]).unwrap();
    assert_eq!(outcome.rows[0]["INFO_F"], 0.1);
    assert_eq!(
        (&outcome.rows[1]["INFO_S"], outcome.rows[1].get("INFO_F")),
        (&json!("a;F=2é"), None)
    );
    assert!(outcome.warnings[0].contains("not valid UTF-8"));
}

#[test]
fn a_list_is_padded_as_its_version_says() {
    let list = |minor| {
        let file = [header(minor), holding(0, &[5, 0x80, 0x81, 0x80])].concat();
        Read::new("bcf", file).rows().unwrap()[0]["INFO_X"].clone()
    };
    assert_eq!((list(1), list(2)), (json!([5, null, -127]), json!([5, null])));
}

#[test]
fn a_bad_record_follows_the_mode_and_a_bad_length_is_an_error() {
    let file =
        [header(2), record(0, 9, 1, 0, b""), record(1, 1, 1, 99, b"x"), holding(2, b"")].concat();
    let read = Read::new("bcf", file.clone());
    let cause =
        format!("byte offset {}: the record is not sound: it uses a filter", header(2).len());
    assert!(read.error().contains(&cause));
    let outcome = read.option("mode", "DROPMALFORMED").cut_at(&[]).unwrap();
    assert_eq!((outcome.rows.len(), outcome.bad_records), (1, 2));

    let mut long = [header(2), holding(0, b"")].concat();
    long[header(2).len() + 3] = 0x10;
    assert!(starts(long.clone()).error().contains("it ends inside a record"));
    assert!(starts(long).option("maxRecordBytes", "999").error().contains("maxRecordBytes"));
    assert!(
        Read::new("bcf", &b"BCF\x02\x02\xff\xff\xff\xff"[..]).error().contains("maxRecordBytes")
    );
    assert!(Read::new("bcf", &b"BCF\x04\0\0\0\0\0"[..]).error().contains("BCF 1"));
}
