//! Under the default stringency, no value is lost.

use firesteel_testkit::{Read, bgzf};
use serde_json::json;

use crate::vcf::{column, vcf};

const KEYS: [&str; 4] =
    ["INFO RS 1 Integer", "INFO N 1 Float", "FORMAT GQ 1 Integer", "FORMAT DP 1 Integer"];

/// The last row of a copy, from INFO on.
fn copied(read: &Read, format: &str) -> String {
    let text = String::from_utf8(read.copy(format, "out").whole().unwrap().main).unwrap();
    Vec::from_iter(text.lines().last().unwrap().split('\t').skip(7)).join(" ")
}

fn names(read: &Read) -> String {
    read.planned().unwrap().request["schema"].to_string()
}

#[test]
fn a_clean_file_has_the_schema_that_glow_gives() {
    let read = vcf(&KEYS, "S", &["C . . RS=1;N=NA GT:GQ:DP 0/1:20:null"]);
    assert_eq!(names(&read), names(&read.clone().option("validationStringency", "silent")));
    assert_eq!(column(&read, "INFO_N"), json!([null]));
}

#[test]
fn a_copy_has_what_did_not_fit() {
    for cells in [
        "RS=2150000123 GT:GQ 0/1:19.9",
        "N=1.5;RS=rs5 GT:DP 0/1:deep",
        "RS=1;NEW=a,b;FLAG GT:XX 0/1:q",
        "RS=1;RS=2 GT 0/1",
        "N=1,2 GT:DP 0/1:3,4",
    ] {
        for layout in ["glow", "packed"] {
            let read = vcf(&KEYS, "S", &[&format!("C . . {cells}")]).option("layout", layout);
            assert_eq!(copied(&read, "vcf"), cells, "{layout}");
        }
    }
}

#[test]
fn a_misfit_that_inference_has_not_seen_fails_with_its_remedy() {
    let schema =
        vcf(&KEYS, "S", &["C . . RS=1 GT 0/1"]).planned().unwrap().request["schema"].take();
    let late =
        |cells: &str| vcf(&KEYS, "S", &[&format!("C . . {cells}")]).with("schema", schema.clone());
    assert!(late("RS=2150000123 GT 0/1").error().contains("schemaHints to 'INFO_RS long'"));
    assert!(late(". GT:GQ 0/1:1.5").error().contains("genotypes.conditionalQuality double"));
    let undeclared = late("NEW=1 GT 0/1");
    assert!(undeclared.error().contains("undeclaredKeys=keep"));
    assert_eq!(
        undeclared.with("columns", json!([schema[1]])).rows().unwrap(),
        [json!({"start": 9})]
    );
}

#[test]
fn a_semicolon_within_a_gff_value_is_text() {
    let read = Read::new("gff", "c\ts\tgene\t1\t9\t.\t+\t.\tID=a;product=x (y; z) w;pseudo\n");
    assert_eq!(
        json!([column(&read, "product"), column(&read, "pseudo")]),
        json!([["x (y; z) w"], ["true"]])
    );
    assert_eq!(copied(&read, "gff"), ". ID=a;product=x (y%3B z) w;pseudo=true");
}

#[test]
fn a_gtf_key_is_repeated_again() {
    let keys = r#"gene_id "g"; transcript_id "t"; tag "a"; tag "b";"#;
    let read = Read::new("gtf", format!("c\ts\texon\t1\t9\t.\t+\t.\t{keys}\n"));
    assert_eq!(copied(&read, "gtf"), format!(". {keys}"));
}

#[test]
fn bgzf_without_its_end_marker_is_cut() {
    let whole = bgzf([&b"c\t1\t2\n"[..]]);
    let cut = Read::new("bed", &whole[..whole.len() - bgzf([]).len()]);
    assert!(cut.error().contains("cut short"));
    assert_eq!(cut.option("validationStringency", "lenient").rows().unwrap().len(), 1);
}

#[test]
fn spaces_after_a_lists_last_comma_are_no_item() {
    let read = Read::new("bed", "c\t1\t5\tn\t0\t+\t1\t5\t0\t1\t4,\t0, \n");
    assert_eq!(column(&read, "blockStarts"), json!([[0]]));
}

#[test]
fn what_spreadsheets_and_ucsc_add_is_no_interval() {
    assert_eq!(Read::new("bed", "c\t1\t5\nTotal\t1\t5\n").rows().unwrap().len(), 1);
    for rows in [1, 2] {
        let error = Read::new("bed", "585\tchr1\t10\t20\tname\n".repeat(rows)).error();
        assert!(error.contains("UCSC table, with `bin`"), "{error}");
    }
    assert!(Read::new("bed", "c\t1.000\t2.000\n").error().contains("thousands"));
}
