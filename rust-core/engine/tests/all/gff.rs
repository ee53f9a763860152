use firesteel_testkit::{Read, fields};
use serde_json::{Value, json};

const BASE: &str = "c\ts\tgene\t1\t9\t.\t+\t.\t";

fn with_tags(format: &str, rows: &[&str]) -> Read {
    Read::new(format, rows.iter().map(|tags| format!("{BASE}{tags}\n")).collect::<String>())
}

fn tags(read: &Read) -> Vec<Value> {
    let mut read = read.planned().unwrap();
    read.request["columns"].as_array_mut().unwrap().drain(..8);
    read.rows().unwrap()
}

#[test]
fn a_users_field_takes_the_closest_tag_cast_to_its_type() {
    let schema = [
        ("gene_id", "string"),
        ("Db_Xref", "string[]"),
        ("Score", "integer"),
        ("n", "double[]"),
        ("attributes", "string"),
    ];
    let read =
        with_tags("gff", &["geneid=loose;dbxref=a,;score=7;n=1,x", "geneid=loose;GENE_ID=exact"])
            .option("validationStringency", "lenient");
    let expected = [
        json!({"gene_id": "loose", "Db_Xref": ["a", ""], "Score": 7, "n": [1.0, null], "attributes": "geneid=loose;dbxref=a,;score=7;n=1,x"}),
        json!({"gene_id": "exact", "attributes": "geneid=loose;GENE_ID=exact"}),
    ];
    assert_eq!(read.with("schema", fields(&schema)).rows().unwrap(), expected);
}

#[test]
fn a_tag_with_a_column_of_its_own_fills_no_other() {
    let read = with_tags("gff", &["gene_id=1", "geneid=2"]);
    assert_eq!(tags(&read), [json!({"gene_id": "1"}), json!({"geneid": "2"})]);
}

#[test]
fn a_renamed_tag_stays_apart_from_one_that_has_its_new_name() {
    let read = with_tags("gff", &["type=a", "attr_type=b"]);
    assert_eq!(tags(&read), [json!({"attr_attr_type": "a"}), json!({"attr_type": "b"})]);
}

#[test]
fn escapes_are_decoded_after_lists_are_split() {
    let read = with_tags("gff", &["Note=a%2Cb,%C3%A9%zz,é%E9%"]).option("percentDecode", "true");
    assert_eq!(tags(&read), [json!({"Note": ["a,b", "é%zz", "éé%"]})]);
}

#[test]
fn gtf_values_may_hold_semicolons_and_hashes_and_be_followed_by_a_comment() {
    let read =
        with_tags("gtf", &[r#"a "x; y # z"; b 7 ;t "1"; t "2"; c a#b; none; e "" # note; f "g""#]);
    let expected =
        json!({"a": "x; y # z", "b": "7", "t": "1,2", "c": "a#b", "none": "true", "e": ""});
    assert_eq!(tags(&read), [expected]);
}

#[test]
fn a_file_in_the_other_dialect_is_pointed_to_its_format() {
    assert!(with_tags("gff", &[r#"gene_id "a";"#]).error().ends_with("the format gtf"));
    assert!(with_tags("gtf", &["ID=a;Name=b c"]).error().ends_with("the format gff"));
}

#[test]
fn text_that_may_not_be_as_meant_is_kept_with_a_warning() {
    let read =
        Read::new("gff", [BASE.as_bytes(), b"ID=a \n", BASE.as_bytes(), b"ID=caf\xe9\n"].concat());
    assert_eq!(tags(&read), [json!({"ID": "a "}), json!({"ID": "café"})]);
    let warnings = read.cut_at(&[]).unwrap().warnings;
    assert!(warnings[0].contains("line 1: column 9 ends in a space"), "{warnings:?}");
    assert!(warnings[1].contains("line 2 is not valid UTF-8"), "{warnings:?}");
}

#[test]
fn a_bad_row_follows_the_mode() {
    let text = format!("{BASE}ID=a\nc\ts\tgene\tfive\t9\t.\t+\t.\tlost=1\n{BASE}ID=b\n");
    let read = Read::new("gff", text.as_bytes());
    let error = read.error();
    for part in [
        "folder/input.txt, line 2",
        "'five' is not a whole number",
        "'c\\ts\\tgene",
        "DROPMALFORMED",
    ] {
        assert!(error.contains(part), "{error}");
    }
    assert!(read.cut_at(&[3]).unwrap_err().to_string().contains("byte offset 24"));
    let dropped = read.clone().option("mode", "dropMalformed").cut_at(&[]).unwrap();
    assert_eq!((dropped.rows.len(), dropped.bad_records), (2, 1));
    let kept = read.option("mode", "PERMISSIVE").rows().unwrap();
    assert_eq!(kept[1], json!({"_corrupt_record": text.lines().nth(1)}));
}

#[test]
fn a_second_id_is_a_bad_value_and_the_first_stays() {
    let read = with_tags("gff", &["ID=a;Name=x;id=b;Name=y"]);
    let all = "ID=a;Name=x;id=b;Name=y";
    assert_eq!(tags(&read), [json!({"ID": "a", "Name": "x,y", "attributes": all})]);
    assert_eq!(read.cut_at(&[]).unwrap().bad_values, 1);
    let written = read.copy("gff", "a.gff3").whole().unwrap().main;
    assert!(written.ends_with(b"ID=a;Name=x,y;id=b\n"), "{}", String::from_utf8_lossy(&written));
}

#[test]
fn gtf_as_other_programs_write_it_gives_the_values_that_were_meant() {
    let rows = [
        r#"k "a" "b c", "d"; q "x"y"z";"#,
        "k\u{a0}\"a\u{a0}b\";\u{a0}q\u{a0}7",
        r#""k \"a\"; q ""b"";""#,
    ];
    let expected = [
        json!({"k": "a,b c,d", "q": "\"x\"y\"z\""}),
        json!({"k": "a\u{a0}b", "q": "7"}),
        json!({"k": "a", "q": "b"}),
    ];
    assert_eq!(tags(&with_tags("gtf", &rows)), expected);
}

#[test]
fn a_bare_gtf_identifier_names_its_gene_or_transcript() {
    let text = "c\ts\tgene\t1\t9\t.\t+\t.\tg1\nc\ts\tmRNA\t1\t9\t.\t+\t.\tg1.t1 \n";
    let rows = Read::new("gtf", text).rows().unwrap();
    assert_eq!(json!([rows[0]["gene_id"], rows[1]["transcript_id"]]), json!(["g1", "g1.t1"]));
}
