use std::io;
use std::sync::Arc;

use firesteel_core::{ByteSource, Split};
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
    assert!(set().option("layout", "bronze").error().contains("layout is for vcf and bcf"));
}

#[test]
fn a_bad_line_is_dropped_with_its_own_calls() {
    let read = Read::of_plink_set(SET).beside(".bim", "1,a,0,x,C,A\n1 b 0 9 G\n2 . 0 1 0 T\n");
    let read = read.option("bimDelimiter", ",");
    assert!(read.error().contains("line 1: in folder/input.bim, the position 'x' is not"));
    let kept = read.option("mode", "DROPMALFORMED").rows().unwrap();
    assert_eq!(kept, Read::of_plink_set(SET).rows().unwrap()[2..]);
}
