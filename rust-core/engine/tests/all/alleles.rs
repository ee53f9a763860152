//! What a split makes of the values that follow a row's alleles.

use firesteel_testkit::Read;
use serde_json::{Value, json};

use crate::vcf::{column, vcf};

fn split(read: Read) -> Read {
    read.option("splitMultiAllelics", "true")
}

fn of_samples(read: &Read, field: &str) -> Value {
    let of_row =
        |row: &Value| Value::from_iter(row.as_array().unwrap().iter().map(|it| it[field].clone()));
    column(read, "genotypes").as_array().unwrap().iter().map(of_row).collect()
}

#[test]
fn another_alt_becomes_ref_unless_it_is_to_be_missing() {
    let read = split(vcf(&[], "A B C D", &["C,G . . . GT 1/2 2|2 2 ./1"]));
    let as_ref = json!([[[1, 0], [0, 0], [0], [-1, 1]], [[0, 1], [1, 1], [1], [-1, 0]]]);
    assert_eq!(of_samples(&read, "calls"), as_ref);
    let read = read.option("splitOtherAlleles", "missing");
    assert_eq!(of_samples(&read, "calls")[0], json!([[1, -1], [-1, -1], [-1], [-1, 1]]));
}

#[test]
fn the_probabilities_of_other_alts_go_to_ref() {
    let row = "C,G . . . GT:GP 0/2:0.125,0.125,0,0.5,0.25,0 2:0.25,0.25,0.5";
    let read = split(vcf(&["FORMAT GP G Float"], "A B", &[row]));
    let expected = json!([[[0.625, 0.375, 0.0], [0.75, 0.25]], [[0.25, 0.75, 0.0], [0.5, 0.5]]]);
    assert_eq!(of_samples(&read, "posteriorProbabilities"), expected);
}

#[test]
fn an_annotation_stays_with_its_allele() {
    let kept = |key: &str, fields: &str, alts: &str, entries: &str| {
        let declaration = format!("INFO {key} . String Format: {fields}");
        let read = split(vcf(&[&declaration], "", &[&format!("{alts} . . {key}={entries}")]));
        let names = |row: &Value| {
            let name = |it: &Value| {
                it.as_str().map_or(it["Name"].clone(), |text| text.split('|').nth(1).into())
            };
            Value::from_iter(row.as_array().into_iter().flatten().map(name))
        };
        Value::from_iter(
            column(&read, &format!("INFO_{key}")).as_array().unwrap().iter().map(names),
        )
    };
    assert_eq!(
        kept("CSQ", "Allele|Name", "C,G", "G|g,C|c,T|any"),
        json!([["c", "any"], ["g", "any"]])
    );
    // VEP drops the base that all of an indel's alleles start with.
    assert_eq!(kept("CSQ", "Allele|Name", "AT,ATT", "TT|two,T|one"), json!([["one"], ["two"]]));
    assert_eq!(kept("CSQ", "Allele|Name|ALLELE_NUM", "C,G", "x|b|2,x|a|1"), json!([["a"], ["b"]]));
    assert_eq!(kept("vep", "Allele|Name", "C,G", "G|g,C|c"), json!([["c"], ["g"]]));
}
