use std::io;
use std::sync::Arc;

use firesteel_engine::{ByteSource, Split};
use firesteel_testkit::{Read, fields};
use serde_json::json;

use crate::splits::assert_any_cut_gives;

const SET: &[u8] = include_bytes!("../../../fuzz/seeds/fileset.plink");

struct Unreadable(u64);

impl ByteSource for Unreadable {
    fn size(&self) -> u64 {
        self.0
    }

    fn read_at(&self, _: u64, _: &mut [u8], _: u64) -> io::Result<usize> {
        Err(io::Error::other("it was read"))
    }
}

#[test]
fn each_code_is_its_calls_on_the_fast_path_and_off_it() {
    let all = Read::of_plink_set(SET).rows().unwrap();
    let few = Read::of_plink_set(SET).option("includeSampleIds", "F_S4,F_S5,F_S6,F_S7");
    let few = few.rows().unwrap()[0]["genotypes"].as_array().unwrap().clone();
    assert_eq!(all[0]["genotypes"].as_array().unwrap()[4..8], few);
    let calls: Vec<_> = few.iter().map(|genotype| genotype["calls"].clone()).collect();
    assert_eq!(json!(calls), json!([[1, 1], [-1, -1], [0, 1], [0, 0]]));
    assert_eq!(
        (&all[1]["end"], &all[1]["position"], &all[2]["names"]),
        (&json!(10), &json!(0.5), &json!(["."]))
    );
}

#[test]
fn any_cut_gives_each_variant_once() {
    assert_any_cut_gives(&Read::of_plink_set(SET), 3);
    let bim = "\u{feff}1 a 0 5 C A\r\n\r\n1 b 0 9 G A\r# note\n2 c 0 1 G T";
    assert_any_cut_gives(&Read::of_plink_set(SET).beside(".bim", bim), 3);
    let utf16: Vec<u8> = bim.encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_any_cut_gives(&Read::of_plink_set(SET).beside(".bim", utf16), 3);
}

#[test]
fn a_later_split_parses_only_its_own_lines_of_the_bim() {
    let read = Read::of_plink_set(SET);
    let cuts =
        read.ask(&json!({"cuts": {"split": Split::whole("x.bed"), "offsets": [9]}})).unwrap();
    let last = Split { path: "x.bed".into(), ..serde_json::from_value(cuts[1].clone()).unwrap() };
    let spoiled = read.beside(".bim", format!("{}\n2 . 0 1 0 T\n", "?".repeat(26)));
    assert_eq!(spoiled.splits(std::slice::from_ref(&last)).unwrap().rows[0]["contigName"], "2");
    let error = spoiled.beside(".bim", "2 . 0 1 0 T\n").splits(&[last]).unwrap_err();
    assert!(error.to_string().contains("has changed"));
}

#[test]
fn a_query_with_no_genotypes_reads_no_bed() {
    let read = Read { source: Arc::new(Unreadable(5)), ..Read::new("plink", []) };
    let read = read.beside(".bim", "1 a 0 5 C A\n1 b 0 6 C A\n").beside(".fam", "F S\n");
    assert!(read.error().contains("it was read"));
    assert_eq!(
        read.with("schema", fields(&[("start", "long")])).cut_at(&[4]).unwrap().rows.len(),
        2
    );
}

#[test]
fn files_that_do_not_belong_together_are_refused() {
    let set = || Read::of_plink_set(SET);
    assert!(
        set()
            .beside(".fam", "F S\n")
            .error()
            .contains("the 1 samples of its .fam and the 3 variants")
    );
    assert!(set().beside(".fam", "F\n").error().contains("input.fam, line 1: the line needs"));
    assert!(Read::new("plink", &SET[..12]).error().contains("input.fam does not exist"));
    let mut sample_major = SET.to_vec();
    sample_major[2] = 0;
    assert!(Read::of_plink_set(&sample_major).error().contains("sample-major"));
    assert!(set().option("layout", "bronze").error().contains("layout=bronze is for vcf and bcf"));
}

#[test]
fn a_bad_line_is_dropped_with_its_own_calls() {
    let read = Read::of_plink_set(SET).beside(".bim", "1,a,0,x,C,A\n1 b 0 9 G\n2 . 0 1 0 T\n");
    let read = read.option("bimDelimiter", ",");
    assert!(read.error().contains("line 1: in folder/input.bim, the position 'x' is not"));
    let kept = read.option("mode", "DROPMALFORMED").rows().unwrap();
    assert_eq!(kept, Read::of_plink_set(SET).rows().unwrap()[2..]);
}

/// Of one variant, whose first sample is `0/0` and whose second is `0/1`.
fn two_samples(bim: &str, fam: &str) -> Read {
    Read::new("plink", [0x6c, 0x1b, 1, 0b1011]).beside(".bim", bim).beside(".fam", fam)
}

const BIM: &str = "1 rs1 0 100 C A\n";
const FAM: &str = "F a 0 0 1 -9\nF b 0 0 2 -9\n";

#[test]
fn titles_and_quotes_in_a_fam_move_no_genotype() {
    let expected = two_samples(BIM, FAM).rows().unwrap();
    assert_eq!(expected[0]["genotypes"][1], json!({"sampleId": "F_b", "calls": [0, 1]}));
    for fam in [
        format!("FID IID PAT MAT SEX PHENO\n{FAM}"),
        format!("#FID\tIID\tPAT\tMAT\tSEX\tPHENO1\n{FAM}"),
        format!("fam person dad mum Gender status\n{FAM}"),
        "\"V1\" \"V2\" \"V3\" \"V4\" \"V5\" \"V6\"\n\"F\" \"a\" 0 0 1 -9\n\"F\" \"b\" 0 0 2 -9"
            .into(),
    ] {
        assert_eq!(two_samples(BIM, &fam).rows().unwrap(), expected, "{fam}");
    }
    let first = |fam| two_samples(BIM, fam).rows().unwrap()[0]["genotypes"][0]["sampleId"].clone();
    assert_eq!(first("#IID SEX\na 1\nb 2\n"), "a");
    assert_eq!(first("V1 V2 0 0 NA NA\nF b 0 0 2 1\n"), "V1_V2");
}

#[test]
fn a_stray_line_in_a_fam_is_an_error_that_gives_it() {
    for (fam, cause) in [
        (
            format!("Cohort report\n{FAM}"),
            "line 1: the line has 2 columns, where others have 6: 'Cohort",
        ),
        (format!("{FAM}F c d 0 0 1 -9\n"), "line 3: the line has 7 columns"),
        ("F a 0 0 1 -9\n\tb\t0\t0\t2\t-9\n".into(), "line 2: the line has 5 columns"),
        (
            format!("Samples of the second big batch\n{FAM}"),
            "line 1: the line's columns are not like",
        ),
        (format!("0 1 2 3 4 5\n{FAM}"), "line 1: the line's columns are not like"),
        (format!("{FAM}That is all of our samples\n"), "line 3: the line's columns are not like"),
    ] {
        let error = two_samples(BIM, &fam).error();
        assert!(error.contains(&format!("input.fam, {cause}")), "{error}");
    }
}

#[test]
fn a_bim_may_have_titles_more_columns_or_no_centimorgans() {
    let mut expected = two_samples(BIM, FAM).rows().unwrap();
    for bim in ["CHR SNP CM BP A1 A2\n1 rs1 0 100 C A\n", "1 rs1 0 100 C A 0.3 x\n"] {
        assert_eq!(two_samples(bim, FAM).rows().unwrap(), expected, "{bim}");
    }
    expected[0].as_object_mut().unwrap().remove("position");
    assert_eq!(two_samples("1 rs1 100 C A\n", FAM).rows().unwrap(), expected);
    let short = "chr id pos a1 a2\n1 a 5 C A\n1 b 9 G A\n2 c 1 G T\n";
    assert_any_cut_gives(&Read::of_plink_set(SET).beside(".bim", short), 3);
}

#[test]
fn a_cell_too_many_or_too_few_shifts_no_column_of_a_bim() {
    for bim in ["1\trs 1\t0\t100\tC\tA\n", "1\trs1\t0\t100\tC\t\n"] {
        assert!(two_samples(bim, FAM).error().contains("a number for an allele"), "{bim}");
    }
}

#[test]
fn a_spreadsheets_error_in_a_fam_is_no_comment() {
    let rows = two_samples(BIM, "#N/A a 0 0 1 -9\nF b 0 0 2 -9\n").rows().unwrap();
    assert_eq!(rows[0]["genotypes"][1], json!({"sampleId": "F_b", "calls": [0, 1]}));
}
