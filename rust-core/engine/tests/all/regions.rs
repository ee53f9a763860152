//! The options `region` and `regionsFile`.

use firesteel_testkit::{Read, Store};
use serde_json::{Value, json};

use crate::generate::COLUMNS;
use crate::vcf::column;

fn file(header: &str, rows: &[&str]) -> String {
    let rows = String::from_iter(rows.iter().map(|row| format!("{row}\n")));
    format!("{header}{COLUMNS}\n{}", rows.replace(' ', "\t"))
}

fn starts(name: &str, regions: &str, options: Value) -> Result<Value, String> {
    let rows = file("", &["1 1 . A C . . .", "1 2 . A C . . .", "1 3 . A C . . ."]);
    let mut store = Store::default().with("/a.vcf", rows).with(name, regions);
    let mut options = options;
    options["regionsFile"] = name.into();
    let read = store.read("vcf", "/a.vcf", options).map_err(|it| it.to_string())?;
    Ok(column(&read, "start"))
}

#[test]
fn a_file_of_regions_counts_as_its_name_or_its_option_says() {
    let (none, positions) = (|| json!({}), || json!({"regionsFormat": "positions"}));
    assert_eq!(starts("/r.bed", "chr1\t1\t2\n", none()), Ok(json!([1])));
    assert_eq!(starts("/r.txt", "CHROM POS\nchr1 1\n1 3\n", none()), Ok(json!([0, 2])));
    assert_eq!(starts("/r.csv", "1,3\n", none()), Ok(json!([2])));
    assert_eq!(starts("/r.bed", "1\t1\t2\n", positions()), Ok(json!([0, 1])));
    assert_eq!(starts("/r.list", "1:2-3\n", positions()), Ok(json!([1, 2])));
    assert_eq!(starts("/r.tsv", "1\t1\t2\n", json!({"regionsFormat": "bed"})), Ok(json!([1])));
    let error = starts("/r.tsv", "1\t1\t2\n", none()).unwrap_err();
    assert!(error.contains("/r.tsv, line 1") && error.contains("regionsFormat"), "{error}");
}

#[test]
fn a_contig_is_found_with_or_without_its_prefix_and_a_deletion_in_every_layout() {
    let header = "##INFO=<ID=END,Number=1,Type=Integer>\n";
    let rows = ["chr1 10 . A <DEL> . . END=900000", "chr1 20 . A C . . .", "chrM 5 . A C . . ."];
    let copy = Read::new("vcf", file(header, &rows)).copy("vcf", "a.vcf.gz").option("index", "tbi");
    let written = copy.joined(1, &[]).unwrap();
    for (region, start) in [("1:500000-500001", 9), ("MT", 4)] {
        for layout in ["glow", "bronze"] {
            let read = Read::new("vcf", &written.main[..])
                .option("region", region)
                .option("layout", layout);
            assert_eq!(column(&read, "start"), json!([start]), "{region} {layout}");
            let ranges = read.ranges(written.index.as_ref().unwrap()).unwrap();
            assert_eq!(read.splits(&ranges).unwrap().rows, read.rows().unwrap());
        }
    }
}

#[test]
fn a_region_and_targets_together_keep_a_row_that_spans_both() {
    let rows = String::from_iter((0..40_000).map(|at| {
        format!("c\t{}\t{}\n", at * 500, at * 500 + if at == 9 { 9_000_000 } else { 1 })
    }));
    let written = Read::new("bed", rows)
        .copy("bed", "a.bed.gz")
        .option("index", "tbi")
        .joined(5000, &[])
        .unwrap();
    let targets =
        Read::new("", "c\t8000001\t8000002\n").ask(&json!({"targets": {"path": "t.bed"}})).unwrap();
    let read = Read::new("bed", &written.main[..])
        .option("region", "c:5000002")
        .option("regionsFile.contents", targets.as_str().unwrap());
    let ranges = read.ranges(written.index.as_ref().unwrap()).unwrap();
    assert_eq!(
        read.splits(&ranges).unwrap().rows,
        [json!({"contigName": "c", "start": 4500, "end": 9_004_500})]
    );
}

#[test]
fn contigs_that_cannot_be_in_the_input_are_an_error() {
    let declared = "##contig=<ID=1>\n##contig=<ID=Y>\n";
    // A file of this size is not read through unless there is cause.
    let long = [vec!["1 1 . A C . . ."; 30_000], vec!["NC_007605 1 . A C . . ."]].concat();
    for (header, rows, region, is_refused) in [
        ("", &long[..1], "chr9", false),
        ("", &long[..1], "NC_000001.11", true),
        (declared, &long[..1], "chrY", false),
        (declared, &long[..1], "chr9", true),
        (declared, &long[..], "NC_007605", false),
        (declared, &long[..], "NC_000001.11", true),
    ] {
        let mut store = Store::default().with("/a.vcf", file(header, rows));
        let outcome = store.tasks("vcf", "/a.vcf", json!({"region": region}));
        let message = outcome.err().map(|error| error.to_string());
        let expected = format!("it names {region}, and the input has 1");
        assert_eq!(
            message.map(|it| it.ends_with(&expected)),
            is_refused.then_some(true),
            "{region}"
        );
    }
}
