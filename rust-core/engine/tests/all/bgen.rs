use firesteel_testkit::{Read, fields};
use serde_json::json;

use crate::splits::assert_any_cut_gives;

const LAYOUT_1: &[u8] = include_bytes!("../../../fuzz/seeds/layout-1.bgen");
const LAYOUT_2: &[u8] = include_bytes!("../../../fuzz/seeds/layout-2.bgen");
const ZLIB: &[u8] = include_bytes!("../../../../test-data/variants.bgen");

fn changed(file: &[u8], at: usize, byte: u8) -> Read {
    let mut file = file.to_vec();
    file[at] = byte;
    Read::new("bgen", file)
}

#[test]
fn any_ploidy_number_of_alleles_and_width_is_read() {
    let rows = Read::new("bgen", LAYOUT_2).rows().unwrap();
    let of = |row: usize, field: &str| -> Vec<_> {
        rows[row]["genotypes"].as_array().unwrap().iter().map(|it| it[field].clone()).collect()
    };
    assert_eq!(of(0, "calls"), [json!([0, 0]), json!([-1, -1]), json!([1])]);
    assert_eq!(
        of(0, "posteriorProbabilities")[1..],
        [json!([]), json!([7.0 / 255.0, 248.0 / 255.0])]
    );
    assert_eq!(of(1, "calls"), [json!([-1, -1]), json!([0]), json!([2, 2, 2])]);
    assert_eq!(of(2, "calls"), [json!([0, 1]), json!([1, 1, 0]), json!([])]);
    assert_eq!((&rows[2]["end"], &of(2, "phased")[0]), (&json!(2), &json!(true)));

    let lower = Read::new("bgen", LAYOUT_2)
        .option("hardCallThreshold", "0.5")
        .option("includeSampleIds", "S1");
    assert_eq!(lower.rows().unwrap()[1]["genotypes"][0]["calls"], json!([2, 2]));
}

#[test]
fn any_cut_gives_each_variant_once() {
    for (file, count) in [(LAYOUT_1, 2), (LAYOUT_2, 3), (ZLIB, 7)] {
        assert_any_cut_gives(&Read::new("bgen", file), count);
    }
}

#[test]
fn more_or_fewer_variants_than_the_header_says_are_an_error_whole_or_cut() {
    for (count, cause) in [(2, "but more bytes follow them"), (4, "but it ends after 3")] {
        let read = changed(LAYOUT_2, 8, count);
        assert!(read.error().contains(cause));
        assert!(read.cut_at(&[90]).unwrap_err().to_string().contains(cause));
    }
    for len in 1..LAYOUT_2.len() {
        assert!(Read::new("bgen", &LAYOUT_2[..len]).error().contains("input.txt, byte offset"));
    }
}

#[test]
fn a_query_with_no_genotypes_inflates_nothing() {
    let damaged = changed(ZLIB, ZLIB.len() - 1, 0x55);
    assert!(damaged.error().contains("does not inflate"));
    assert_eq!(damaged.with("schema", fields(&[("start", "long")])).rows().unwrap().len(), 7);
}

#[test]
fn no_count_or_length_is_trusted() {
    assert!(changed(LAYOUT_1, 15, 0xff).error().contains("is not of its 4278190082 samples"));
    assert!(changed(LAYOUT_2, 15, 0xff).error().contains("sample IDs are not those"));
    assert!(
        Read::new("bgen", LAYOUT_1)
            .option("maxRecordBytes", "20")
            .error()
            .contains("maxRecordBytes")
    );
}

#[test]
fn a_sample_file_gives_the_ids_and_must_have_them_all() {
    let read = |text: &str| {
        Read::new("bgen", LAYOUT_1).option("sampleFilePath", "x.sample").beside(".sample", text)
    };
    let whole = read("ID_1 ID_2 missing\r\n0 0 0\r\nf a 0\r\ng\tb 0\r\n");
    let second = |read: Read| read.rows().unwrap()[0]["genotypes"][1]["sampleId"].clone();
    assert_eq!(second(whole.clone()), "b");
    assert_eq!(second(whole.option("sampleIdColumn", "ID_1")), "g");
    assert!(
        read("ID_1 ID_2\n0 0\nf a\n").error().contains("it has 2 samples, but x.sample lists 1")
    );
    assert_eq!(second(read("ID sex\n0 D\na 1\nb 2\n")), "b");
    assert_eq!(second(read("\"ID_1\" \"ID_2\"\n0 0\n\"f\" \"a\"\n\"g\" \"b\"\n")), "b");
    for (read, cause) in [
        (read("ID\n0\na\nb\n").option("sampleIdColumn", "ID_2"), "line 1: there is no column ID_2"),
        (read("ID_1 ID_2\n0 0\nf a\ng b c\n"), "line 4: the line has 3 columns"),
        (read("ID_1,ID_2\n0,0\nf,a\ng,b\n"), "line 1: its columns must have spaces or tabs"),
    ] {
        assert!(read.error().contains(&format!("x.sample, {cause}")), "{}", read.error());
    }
    assert!(
        read("ID_1 ID_2\nf a\ng b\nh c\n").error().contains("line 2: the second line must give")
    );
    let beside = Read::new("bgen", LAYOUT_1).beside(".sample", "ID\n0\na\nb\n");
    assert_eq!(second(beside.clone()), "b");
    assert_eq!(second(beside.option("useSampleFile", "false")), json!(null));
}

#[test]
fn an_index_that_is_no_database_is_refused() {
    let filter = json!({"oneOf": {"column": "contigName", "values": ["1"]}});
    let read = Read::new("bgen", LAYOUT_2).with("filter", filter).planned().unwrap();
    for index in [&b""[..], &[7; 2000]] {
        assert!(read.ranges(index).unwrap_err().to_string().contains("not a sound .bgi"));
    }
}

#[test]
fn a_sample_is_the_same_under_a_name_of_any_length() {
    let named = |first: &str| {
        let text = format!("ID_1 ID_2\n0 0\nf {first}\nf b\nf c\n");
        let read = Read::new("bgen", LAYOUT_2).option("sampleFilePath", "x.sample");
        read.beside(".sample", text).rows().unwrap()[0]["genotypes"][0].clone()
    };
    let mut expected = named("a");
    assert_eq!(expected["calls"], json!([0, 0]));
    // Each field in turn is the first that no longer fits in a draft.
    for name in (900..1000).map(|len| "n".repeat(len)) {
        expected["sampleId"] = json!(name);
        assert_eq!(named(&name), expected);
    }
}

#[test]
fn either_high_bit_of_the_ploidy_marks_a_missing_sample() {
    let at = LAYOUT_2.windows(3).position(|ploidies| ploidies == [2, 0x82, 1]).unwrap() + 1;
    assert_eq!(
        changed(LAYOUT_2, at, 0x42).rows().unwrap(),
        Read::new("bgen", LAYOUT_2).rows().unwrap()
    );
}
