use firesteel_testkit::{Read, fields};
use serde_json::{Value, json};

use crate::generate::COLUMNS;

/// `keys` are like `INFO DP 1 Integer`. A row gives its cells from ALT on, with spaces for tabs.
pub fn vcf(keys: &[&str], samples: &str, rows: &[&str]) -> Read {
    let declare = |key: &&str| {
        let words: Vec<&str> = key.splitn(5, ' ').collect();
        let description = words.get(4).unwrap_or(&"");
        format!(
            "##{}=<ID={},Number={},Type={},Description=\"{description}\">\n",
            words[0], words[1], words[2], words[3]
        )
    };
    let body: String = rows.iter().map(|row| format!("1 10 . A {row}\n")).collect();
    let table = format!("{COLUMNS} FORMAT {samples}\n{body}").replace(' ', "\t");
    Read::new("vcf", keys.iter().map(declare).collect::<String>() + &table)
}

pub fn column(read: &Read, name: &str) -> Value {
    read.rows().unwrap().iter().map(|row| row[name].clone()).collect()
}

#[test]
fn a_bad_value_follows_the_stringency() {
    let read = vcf(&["INFO N . Integer"], "", &["C . . N=1,x,2.5", "C . . N=y;NEW=1"])
        .option("validationStringency", "lenient")
        .option("undeclaredKeys", "drop");
    let lenient = read.cut_at(&[]).unwrap();
    assert_eq!(column(&read, "INFO_N"), json!([[1, null, 2], [null]]));
    assert_eq!((lenient.bad_values, lenient.warnings.len()), (4, 2));
    assert!(lenient.warnings[1].contains("line 4: INFO NEW: 'NEW=1' is not declared"));
    let silent = read.clone().option("validationStringency", "silent").cut_at(&[]).unwrap();
    assert_eq!((silent.rows, silent.warnings.len()), (lenient.rows, 0));
    let error = read.option("validationStringency", "STRICT").error();
    assert!(error.contains("line 3: INFO N: 'x' does not fit the type integer"), "{error}");
}

#[test]
fn values_that_have_nowhere_to_go_are_counted() {
    let read =
        vcf(&["INFO DP 1 Integer"], "S", &["C . . DP=1;DP=2 GT 0/1:9", "C . . . GT:NEW 0/1:9"])
            .option("validationStringency", "lenient")
            .option("undeclaredKeys", "drop");
    assert_eq!(column(&read, "INFO_DP"), json!([2, null]));
    assert_eq!(read.cut_at(&[]).unwrap().bad_values, 3);
}

#[test]
fn end_comes_from_info_even_if_undeclared_and_not_from_a_longer_key() {
    let read = vcf(&[], "", &["C . . CIEND=5;END=70", "C . . X=END=5", "C . . END=."]);
    assert_eq!(column(&read, "end"), json!([70, 10, 10]));
}

#[test]
fn a_short_row_never_borrows_its_neighbours_samples() {
    let read = vcf(&[], "A B", &["C . . . GT 0/1 1/1", "C . . . GT 0/0"]);
    assert!(read.error().contains("line 3: the row has 10 columns, and the header 11"));
}

#[test]
fn joined_files_are_read_unless_their_samples_differ() {
    let file = |sample| format!("{COLUMNS}\tFORMAT\t{sample}\n1\t1\t.\tA\tC\t.\t.\t.\tGT\t0/1\n");
    assert_eq!(Read::new("vcf", file("A") + &file("A")).rows().unwrap().len(), 2);
    let differing = Read::new("vcf", file("A") + &file("B")).option("mode", "DROPMALFORMED");
    assert!(differing.error().contains("line 3: a second #CHROM line"));
}

#[test]
fn a_missing_column_line_is_explained() {
    let spaced = COLUMNS.replace('\t', " ");
    let commas = COLUMNS.replace('\t', ",");
    for (text, cause) in [
        (spaced.as_str(), "spaces for tabs"),
        (commas.as_str(), "commas"),
        ("\"##INFO=<ID=DP,Number=1>\"", "spreadsheet's quotes"),
        ("<!DOCTYPE html>", "web page"),
        ("My variants\n", "title"),
        ("##fileformat=VCFv4.2\n", "ends before it"),
    ] {
        assert!(Read::new("vcf", text).error().contains(cause), "{cause}");
    }
}

#[test]
fn conflicting_declarations_widen_with_a_warning() {
    let first =
        vcf(&["INFO A 1 Integer", "INFO B 1 Integer", "INFO F 0 Flag"], "", &["C . . A=1;B=2;F"]);
    let second = vcf(&["INFO A . Float", "INFO B 1 String", "INFO F 1 Integer"], "", &[]);
    let survey =
        |read: &Read| read.ask(&json!({"survey": {"split": {"path": "p", "end": 999}}})).unwrap();
    let answer =
        first.ask(&json!({"schema": {"surveys": [survey(&first), survey(&second)]}})).unwrap();
    assert_eq!(answer["warnings"].as_array().unwrap().len(), 3);
    let row = &first.with("schema", answer["schema"]["fields"].clone()).rows().unwrap()[0];
    assert_eq!(json!([row["INFO_A"], row["INFO_B"], row["INFO_F"]]), json!([[1.0], "2", "true"]));
}

#[test]
fn a_users_schema_may_change_types_and_name_undeclared_keys() {
    let read = vcf(
        &["INFO DP 1 Integer", "INFO dp 1 Integer"],
        "S",
        &["C,G 5 . DP=3;dp=4;NEW=a,b GT:DP:X:Y 0|1:7:x:."],
    );
    let mut schema = fields(&[
        ("INFO_NEW", "string[]"),
        ("INFO_dp_2", "long"),
        ("INFO_DP", "string"),
        ("start", "integer"),
        ("qual", "float"),
    ]);
    let mut sample = fields(&[("depth", "double"), ("GT", "string"), ("calls", "long[]")]);
    let map = json!({"type": "map", "keyType": "string", "valueType": "string"});
    sample.as_array_mut().unwrap().push(json!({"name": "otherFields", "type": map}));
    let genotypes = json!({"type": "array", "elementType": {"type": "struct", "fields": sample}});
    schema.as_array_mut().unwrap().push(json!({"name": "genotypes", "type": genotypes}));
    let expected = json!({
        "INFO_NEW": ["a", "b"], "INFO_dp_2": 4, "INFO_DP": "3", "start": 9, "qual": 5.0,
        "genotypes": [{"depth": 7.0, "GT": "0|1", "calls": [0, 1], "otherFields": [["X"], ["x"]]}],
    });
    assert_eq!(
        read.with("schema", schema).option("validationStringency", "strict").rows().unwrap(),
        [expected]
    );
}

#[test]
fn annotations_go_by_name_when_files_list_different_fields() {
    let first = vcf(&["INFO CSQ . String Format: Allele|SYMBOL"], "", &[]);
    let second =
        vcf(&["INFO CSQ . String Format: SYMBOL|EXON|Allele"], "", &["C . . CSQ=g|1/2|C|more"]);
    let survey =
        |read: &Read| read.ask(&json!({"survey": {"split": {"path": "p", "end": 999}}})).unwrap();
    let answer =
        first.ask(&json!({"schema": {"surveys": [survey(&first), survey(&second)]}})).unwrap();
    let expected =
        json!([[[{"Allele": "C|more", "SYMBOL": "g", "EXON": {"rank": "1", "total": "2"}}]]]);
    assert_eq!(
        json!([column(&second.with("schema", answer["schema"]["fields"].clone()), "INFO_CSQ")]),
        expected
    );
}

#[test]
fn splitting_cuts_lists_by_their_declared_number_only() {
    let keys =
        ["INFO AF A Float", "INFO TWO 2 Integer", "FORMAT AD R Integer", "FORMAT PL G Integer"];
    let read = vcf(
        &keys,
        "S T",
        &["C,G . . AF=0.25,0.5;TWO=1,2 GT:AD:PL 1/2:4,.,6:0,1,2,3,4,5 2:7,8:0,1,2"],
    );
    let rows = read.option("splitMultiAllelics", "true").option("batchSize", "1").rows().unwrap();
    assert_eq!(rows.len(), 2);
    let expected = json!({
        "contigName": "1", "start": 9, "end": 10, "referenceAllele": "A", "alternateAlleles": ["G"],
        "splitFromMultiAllelic": true, "INFO_AF": [0.5], "INFO_TWO": [1, 2], "INFO_OLD_MULTIALLELIC": "1:10:A/C/G",
        "genotypes": [
            {"sampleId": "S", "phased": false, "calls": [0, 1], "alleleDepths": [4, 6], "phredLikelihoods": [0, 3, 5]},
            {"sampleId": "T", "phased": false, "calls": [1], "alleleDepths": [7, 8], "phredLikelihoods": [0, 2]},
        ],
    });
    assert_eq!(rows[1], expected);
}

#[test]
fn splitting_the_bronze_layout_cuts_its_documents() {
    let read = vcf(
        &["INFO AF A Float", "FORMAT PL G Integer"],
        "S",
        &["C,G . . AF=0.25,0.5;X=1,2 GT:PL 1|2:0,1,2,3,4,5"],
    );
    let row =
        &read.option("splitMultiAllelics", "true").option("layout", "bronze").rows().unwrap()[1];
    assert_eq!(row["info"], r#"{"AF":[0.5],"X":"1,2"}"#);
    assert_eq!(
        row["genotypes"],
        json!([{"sampleId": "S", "calls": [0, 1], "data": r#"{"GT":"0|1","PL":[0,3,5]}"#}])
    );
    assert_eq!(
        json!([row["splitFromMultiAllelic"], row["INFO_OLD_MULTIALLELIC"]]),
        json!([true, "1:10:A/C/G"])
    );
}

#[test]
fn bronze_keeps_every_key_typed_by_the_header_or_else_as_text() {
    let keys = ["INFO DP 1 Integer", "INFO AF A Float", "INFO DB 0 Flag", "FORMAT AD R Integer"];
    let read = vcf(
        &keys,
        "S",
        &["C . . NEW=\"5\\;DP=many;AF=1,.,-inf,1e-3,+.5;DB;END=99 GT:AD:X 0/1:007,.:."],
    );
    let row = &read.option("layout", "bronze").rows().unwrap()[0];
    let document = |text: &Value| serde_json::from_str::<Value>(text.as_str().unwrap()).unwrap();
    let info = json!({"NEW": "\"5\\", "DP": "many", "AF": [1.0, null, "-Infinity", 0.001, 0.5], "DB": true, "END": "99"});
    assert_eq!(document(&row["info"]), info);
    assert_eq!(
        document(&row["genotypes"][0]["data"]),
        json!({"GT": "0/1", "AD": [7, null], "X": null})
    );
    assert_eq!(json!([row["end"], row["file_name"]]), json!([10, "input.txt"]));
}

#[test]
fn options_that_cannot_be_honoured_say_what_can() {
    for (name, value, advice) in [
        ("layout", "gold", "one of glow, packed, bronze"),
        ("batchSize", "0", "from 1 to"),
        ("splitToBiallelic", "true", "splitMultiAllelics"),
    ] {
        assert!(vcf(&[], "S", &[]).option(name, value).error().contains(advice), "{name}");
    }
}

#[test]
fn an_end_below_pos_or_on_another_contig_is_ignored() {
    let read = vcf(&[], "", &["C . . END=9", "C . . END=70;CHR2=2", "C . . CHR2=1;END=70"]);
    assert_eq!(column(&read, "end"), json!([10, 10, 70]));
}

#[test]
fn lengths_give_the_end_unless_an_older_header_promises_end() {
    let rows = [
        "<INS>,<DEL:ME>,<DELTA> . . SVLEN=900,-30,800 GT 0/1 0/2",
        "<NON_REF> . . . GT:LEN 0/0:5 0/0:40",
        "<DUP> . . SVLEN=50;END=20 GT 0/1 0/1",
    ];
    let keys = ["INFO SVLEN A Integer", "FORMAT LEN 1 Integer", "INFO END 1 Integer"];
    assert_eq!(column(&vcf(&keys[..2], "S T", &rows), "end"), json!([40, 49, 20]));
    assert_eq!(column(&vcf(&[], "S T", &rows), "end"), json!([10, 10, 20]));
    let older = vcf(&keys, "S T", &rows);
    assert_eq!(column(&older, "end"), json!([10, 10, 20]));
    assert!(
        older.cut_at(&[]).unwrap().warnings[0].contains("line 5: a symbolic ALT has no INFO END")
    );
}

#[test]
fn an_annotation_declared_twice_follows_its_last_declaration() {
    let keys = ["INFO CSQ . String Format: A|B|C", "INFO CSQ . String Format: A|D|B"];
    let outcome = vcf(&keys, "", &["C . . CSQ=a|d|b"]).cut_at(&[]).unwrap();
    assert_eq!(outcome.rows[0]["INFO_CSQ"], json!([{"A": "a", "B": "b", "D": "d"}]));
    assert!(outcome.warnings[0].contains("INFO CSQ is declared twice"));
}

#[test]
fn a_flag_with_other_text_than_0_or_1_is_true_and_a_bad_value() {
    let read = vcf(&["INFO F 0 Flag"], "", &["C . . F=0", "C . . F=1", "C . . F=no"]);
    assert_eq!(column(&read, "INFO_F"), json!([false, true, true]));
    assert_eq!(read.cut_at(&[]).unwrap().bad_values, 1);
}

#[test]
fn the_hint_that_each_warning_gives_keeps_the_value() {
    let keys = ["INFO RS 1 Integer", "INFO a-b . Integer", "INFO DB 1 String", "INFO N 1 Float"];
    let row = "C . . RS=2150000123;a-b=x;DB=rs42;N=1.5,2;NEW=7 GQ:XX 19.99:q";
    let read = vcf(&[&keys[..], &["FORMAT GQ 1 Float"]].concat(), "S", &[row])
        .option("validationStringency", "lenient")
        .option("undeclaredKeys", "drop");
    let warnings = read.cut_at(&[]).unwrap().warnings;
    let hints: Vec<&str> = warnings.iter().map(|text| text.rsplit('\'').nth(1).unwrap()).collect();
    let hinted = read.option("schemaHints", &hints.join(", ")).cut_at(&[]).unwrap();
    let row = &hinted.rows[0];
    assert_eq!(
        json!([row["INFO_RS"], row["INFO_a-b"], row["INFO_DB"], row["INFO_N"], row["INFO_NEW"]]),
        json!([2150000123_i64, ["x"], "rs42", [1.5, 2.0], "7"])
    );
    assert_eq!(
        row["genotypes"],
        json!([{"sampleId": "S", "conditionalQuality": 19.99, "XX": "q"}])
    );
    assert_eq!(hinted.bad_values, 0);
}

#[test]
fn splitting_cuts_reserved_local_and_barred_values_before_they_are_cast() {
    let keys =
        ["INFO AC . Integer", "INFO AS_SB 1 String", "FORMAT LAA . Integer", "FORMAT X LA Float"];
    let read = vcf(&keys, "S", &["C,G . . AC=4,5;AS_SB=1,2|3,4|5,6 GT:LAA:X:AD 0/2:2:0.5:7,8,9"])
        .option("splitMultiAllelics", "true")
        .option(
            "schemaHints",
            "INFO_AC int, genotypes.GT string, genotypes.otherFields map<string,string>",
        );
    assert_eq!(column(&read, "INFO_AC"), json!([4, 5]));
    assert_eq!(column(&read, "INFO_AS_SB"), json!(["1,2|3,4", "1,2|5,6"]));
    let cells = |sample: &Value| json!(["GT", "LAA", "X", "otherFields"].map(|key| &sample[key]));
    let rows = read.rows().unwrap();
    assert_eq!(cells(&rows[0]["genotypes"][0]), json!(["0/0", [], [], [["AD"], ["7,8"]]]));
    assert_eq!(cells(&rows[1]["genotypes"][0]), json!(["0/1", [1], [0.5], [["AD"], ["7,9"]]]));
}

#[test]
fn a_filters_bound_keeps_every_bit() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..300 {
        let qual = f64::from_bits(random.u64(..0x7fe << 52));
        let read = vcf(&[], "", &[&format!("C {qual:e} . .")])
            .with("filter", json!({"within": {"column": "qual", "ranges": [[qual, qual]]}}));
        assert_eq!(column(&read, "qual"), json!([qual]));
    }
}

#[test]
fn an_empty_file_counts_as_cut_where_the_format_needs_a_header() {
    for (format, warnings) in [("vcf", 1), ("bcf", 1), ("bgen", 1), ("gff", 0), ("fasta", 0)] {
        let read = Read::new(format, "");
        assert_eq!(read.rows().is_err(), warnings > 0, "{format}");
        let outcome = read.option("validationStringency", "lenient").cut_at(&[]).unwrap();
        assert_eq!((outcome.rows.len(), outcome.warnings.len()), (0, warnings), "{format}");
    }
}
