//! Tables hold these bytes. A value here must be read the same for ever, and never be edited.

use fastrand::Rng;
use firesteel_base::types::Scalar;

use super::value::{decode, encode};
use crate::genotypes::record::{FieldType, NO_SAMPLE, Series};

const INTS: FieldType = FieldType::List(Scalar::Int);

/// Samples are between spaces, and their items between commas. `.` is a null, `-` an empty list,
/// `?` a null item, and `!` no sample.
fn series(form: FieldType, samples: &str) -> Series {
    let mut series = Series { form, ..Series::default() };
    for sample in samples.split_whitespace() {
        match sample {
            "." | "!" | "-" => series.push_sample("!.-".find(sample).unwrap() as i64 + NO_SAMPLE),
            _ => {
                series.push_sample(sample.split(',').count() as i64);
                sample.split(',').for_each(|item| push(&mut series, item));
            }
        }
    }
    series
}

fn push(series: &mut Series, item: &str) {
    match series.form.item() {
        _ if item == "?" => series.push_null_item().unwrap(),
        Scalar::String => series.texts.push(item.as_bytes()).unwrap(),
        Scalar::Double => series.numbers.push(item.parse::<f64>().unwrap().to_bits() as i64),
        Scalar::Float => {
            series.numbers.push((item.parse::<f32>().unwrap().to_bits() as i32).into())
        }
        _ => series.numbers.push(item.parse().unwrap()),
    }
}

fn assert_same(found: &Series, wanted: &Series) {
    let lengths = |it: &Series| Vec::from_iter(it.spans().map(|span| span.length));
    assert_eq!((found.form, lengths(found)), (wanted.form, lengths(wanted)));
    assert_eq!((&found.numbers, &found.nulls), (&wanted.numbers, &wanted.nulls));
    assert_eq!(found.texts, wanted.texts);
}

fn encoded(series: &Series) -> Vec<u8> {
    let mut bytes = Vec::new();
    encode(series, &mut bytes).unwrap();
    bytes
}

fn decoded(bytes: &[u8]) -> firesteel_base::Result<Series> {
    let mut series = Series::default();
    decode(bytes, &mut series).map(|()| series)
}

fn golden() -> Vec<(Series, Vec<u8>)> {
    let rare = format!("{} 0,1 {} 1,1", "0,0 ".repeat(70), "0,0 ".repeat(28));
    let names: String = (0..600).map(|number| format!("NA{:05} ", 99_990 + number)).collect();
    let values = [
        (INTS, "0,0 0,1 -1,-1", "0113030004000101029500f5a83c21"),
        (INTS, &rare, "0113640004000300030100088d38000002f2e72c9b"),
        (INTS, "7,? . - ! 300", "0113050103038c300100020100090700b0045dcad3fb"),
        (INTS, "", "0113000050a59887"),
        (FieldType::One(Scalar::Boolean), "1 0 . 1", "0100040101028a00010001059bba33cb"),
        (FieldType::One(Scalar::Byte), "-128 127", "01010200020001ff010800fff94fbbfd"),
        (FieldType::One(Scalar::Short), "9 9 9", "0102030002000012b30533e1"),
        (
            FieldType::One(Scalar::Long),
            "-9223372036854775808 9223372036854775807",
            "01040200020001ffffffffffffffffff01400000000000000000fffffffffffffffff70260c0",
        ),
        (
            FieldType::One(Scalar::Float),
            "-0 inf",
            "01050200020001ffffffff0f2000000000000080ff04f318a7",
        ),
        (
            FieldType::List(Scalar::Double),
            "0.1,0.9 0.9,0.1 0.1,0.9",
            "011603000400020201b4e6cc99b3e6ccb97f36000000000000c0cccccccccccc0c01000126bd9a3ae9",
        ),
        (
            FieldType::TEXT,
            "HG00096 HG00097 . NA12878 é 007",
            "0107060101028a0a0000010001020502484705024e410002c3a90300c00102dac7018dc901b606b025",
        ),
        (
            FieldType::TEXT,
            &names,
            "0107d804000200ec0428b52ffd606c01ed0000b003040b0000010001fe0305024e4106024e41ac9a0c020100a654a009b2986abe",
        ),
        (
            FieldType::List(Scalar::String),
            "PASS q10,? -",
            "01170301000209010004000000000450415353020171000014bfe455fc",
        ),
        (
            FieldType::Map,
            "XA,1,XB,? . -",
            "012703010103450001000600000000025841010000025842000002b9e5caee",
        ),
    ];
    let byte = |pair: &[u8]| u8::from_str_radix(str::from_utf8(pair).unwrap(), 16).unwrap();
    let bytes = |hex: &str| hex.as_bytes().chunks(2).map(byte).collect();
    values.into_iter().map(|(form, samples, hex)| (series(form, samples), bytes(hex))).collect()
}

#[test]
fn values_of_version_1_are_read_and_written_as_ever() {
    for (series, bytes) in golden() {
        assert_same(&decoded(&bytes).unwrap(), &series);
        // A later zstd may make another frame of the same text.
        assert!(encoded(&series) == bytes || series.samples > 500, "{series:?}");
    }
}

#[test]
fn a_value_that_is_cut_or_has_a_changed_bit_is_an_error() {
    for (_, bytes) in golden() {
        for at in 0..bytes.len() {
            assert!(decoded(&bytes[..at]).is_err());
            for bit in 0..8 {
                let mut changed = bytes.clone();
                changed[at] ^= 1 << bit;
                assert!(decoded(&changed).is_err());
            }
        }
    }
    let error = decoded(&[2, 0, 0, 0, 0]).unwrap_err().to_string();
    assert!(error.contains("later version (2)"), "{error}");
}

fn random_series(random: &mut Rng, form: FieldType) -> Series {
    let mut series = Series { form, ..Series::default() };
    let (least, most) = form.range();
    let shift = random.u32(0..64);
    let few: Vec<i64> =
        (0..random.usize(1..400)).map(|_| random.i64(least..=most) >> shift).collect();
    let (odd_lengths, odd_items) = (random.u8(0..3) * 20, random.u8(..) >> random.u8(0..8));
    let usual = if matches!(form, FieldType::One(_)) { 1 } else { 2 };
    for _ in 0..random.usize(0..1000) >> random.u8(0..8) {
        let length = match (random.u8(..) < odd_lengths, form) {
            (false, _) => usual,
            (true, FieldType::One(_)) => random.i64(NO_SAMPLE..0),
            (true, FieldType::List(_)) => random.i64(NO_SAMPLE..5),
            (true, FieldType::Map) => [-2, -1, 0, 4][random.usize(..4)],
        };
        series.push_sample(length);
        for item in 0..length {
            let number = few[if random.u8(..) < odd_items { random.usize(..few.len()) } else { 0 }];
            let (stem, digits) = (["", "HG", "é_", "0"][number as usize % 4], shift as usize % 24);
            match form {
                FieldType::List(_) | FieldType::Map
                    if item % 2 == 1 && random.u8(..) < odd_lengths =>
                {
                    series.push_null_item().unwrap()
                }
                _ if form.is_text() => push(&mut series, &format!("{stem}{number:0digits$}")),
                _ => series.numbers.push(number),
            }
        }
    }
    series
}

#[test]
fn any_series_comes_back_and_equal_ones_have_equal_bytes() {
    let mut random = Rng::with_seed(24);
    for form in FieldType::all().flat_map(|form| [form; 150]) {
        let mut series = random_series(&mut random, form);
        let bytes = encoded(&series);
        assert_same(&decoded(&bytes).unwrap(), &series);
        series.share_length();
        assert_eq!(encoded(&series), bytes);
    }
}

#[test]
fn usual_calls_take_a_few_bits_each() {
    let mut random = Rng::with_seed(24);
    let mut calls = |share: f64| {
        let mut allele = || u8::from(random.f64() < share);
        let text: String = (0..10_000).map(|_| format!("{},{} ", allele(), allele())).collect();
        encoded(&series(INTS, &text)).len()
    };
    assert!(calls(0.5) < 2_520);
    assert!(calls(0.001) < 60);
}
