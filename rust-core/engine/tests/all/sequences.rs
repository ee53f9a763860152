use firesteel_engine::Split;
use firesteel_testkit::{Read, bgzf};
use serde_json::json;

#[test]
fn quality_line_may_start_with_at_sign_or_plus() {
    let read = Read {
        path: "run/NA1.R1.FQ.gz".into(),
        ..Read::new("fastq", "@a x\nAC\n+a\n@%\n@b\nG\nT\n+\n+\n@\n")
    };
    let expected = [
        json!({"id": 0, "name": "a x", "sid": "NA1.R1", "seq": "AC", "qual": "@%"}),
        json!({"id": 14, "name": "b", "sid": "NA1.R1", "seq": "GT", "qual": "+@"}),
    ];
    assert_eq!(read.rows().unwrap(), expected);
}

#[test]
fn common_records_equal_those_from_the_general_path() {
    let text = crate::generate::fastq(&mut fastrand::Rng::with_seed(1), 500, 250);
    let schema =
        firesteel_testkit::fields(&[("name", "string"), ("seq", "string"), ("qual", "string")]);
    let rows = |text: &str| Read::new("fastq", text).with("schema", schema.clone()).rows().unwrap();
    // The fast path takes only LF.
    assert_eq!(rows(&text), rows(&text.replace('\n', "\r\n")));
}

#[test]
fn ids_increase_from_one_file_to_the_next() {
    let text = "@a\nA\n+\nI\n".repeat(3000);
    let read = Read::new("fastq", bgzf(text.as_bytes().chunks(9000)));
    let second = Split { bytes_before: read.source.size(), ..Split::whole("b") };
    let rows = read.splits(&[Split::whole("a"), second]).unwrap().rows;
    assert_eq!(rows.len(), 6000);
    assert!(rows.windows(2).all(|pair| pair[0]["id"].as_i64() < pair[1]["id"].as_i64()));
}

#[test]
fn short_qualities_do_not_swallow_the_next_read() {
    // "II" and "@b" together are as long as the sequence.
    let read = Read::new("fastq", "@a\nACGT\n+\nII\n@b\nAC\n+\nII\n");
    assert!(read.error().contains("line 1: the sequence and its qualities differ in length"));
    let rows = read.option("mode", "PERMISSIVE").rows().unwrap();
    assert_eq!(
        json!([rows[0], rows[1]["name"]]),
        json!([{"_corrupt_record": "@a\nACGT\n+\nII"}, "b"])
    );
}

#[test]
fn text_before_the_first_fasta_title_is_a_bad_record() {
    let read = Read::new("fasta", "ACGT\n>a b\n AC \n\nGT");
    assert!(read.error().contains("line 1: text comes before the first '>' line"));
    assert_eq!(
        read.option("mode", "DROPMALFORMED").rows().unwrap(),
        [json!({"name": "a b", "seq": "ACGT"})]
    );
}

#[test]
fn trailing_spaces_are_dropped_and_another_title_is_only_a_bad_value() {
    let read = Read::new("fastq", "@a \nAC \n+ \nII  \n@b\nG\n+SRR1.2 length=1\nF\n");
    let outcome = read.cut_at(&[]).unwrap();
    let cells = |row: &serde_json::Value| json!([row["name"], row["seq"], row["qual"]]);
    assert_eq!(cells(&outcome.rows[0]), json!(["a ", "AC", "II"]));
    assert_eq!((cells(&outcome.rows[1]), outcome.bad_values), (json!(["b", "G", "F"]), 1));
    assert!(read.option("validationStringency", "strict").error().contains("line 5: the '+' line"));
}

#[test]
fn reads_that_lost_any_line_are_dropped_alike_at_every_cut() {
    let mut random = fastrand::Rng::with_seed(2);
    for _ in 0..40 {
        let record = |n| format!("@r{n}\nAC\n+\n{}I\n", random.choice(["@", "+", "I"]).unwrap());
        let text: String = (0..12).map(record).collect();
        let mut lines: Vec<&str> = text.split_inclusive('\n').collect();
        for _ in 0..2 {
            lines.remove(random.usize(..lines.len()));
        }
        let read = Read::new("fastq", lines.concat()).option("mode", "PERMISSIVE");
        let whole = read.rows().unwrap();
        for cut in 1..read.source.size() - 9 {
            let rows = read.cut_at(&[cut, cut + 1 + cut % 9]).unwrap().rows;
            assert_eq!(rows, whole, "cut at {cut} of {:?}", lines.concat());
        }
    }
}

#[test]
fn fasta_comments_are_skipped_and_titles_may_hold_control_a() {
    let title = "a\x01".repeat(9);
    let read = Read::new("fasta", format!("; made by hand\n>{title}\nAC\n;x\n# y\nGT\n"));
    assert_eq!(read.rows().unwrap(), [json!({"name": title, "seq": "ACGT"})]);
}
