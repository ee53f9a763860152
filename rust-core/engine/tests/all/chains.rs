//! Chain files. `tests/shared/test_picard.py` compares whole liftovers with Picard's.

use firesteel_testkit::{Chain, check_chain};

const GAPPED: &str = "chain 1 a 100 + 10 60 b 90 + 5 50 1\n20\t10\t5\n20\n";

fn lifted(chain: &str, span: [i64; 2], ratio: f64) -> Option<[i64; 2]> {
    Chain::new(chain.as_bytes()).unwrap().lift("a", span, ratio).map(|it| [it.1, it.2])
}

fn refusal(chain: &str) -> String {
    Chain::new(chain.as_bytes()).err().unwrap().to_string()
}

#[test]
fn an_interval_runs_from_its_first_mapped_base_to_its_last() {
    assert_eq!(lifted(GAPPED, [10, 30], 1.0), Some([5, 25]));
    assert_eq!(lifted(GAPPED, [25, 45], 0.5), Some([20, 35]));
    assert_eq!(lifted(GAPPED, [25, 45], 0.51), None);
    assert_eq!(lifted(GAPPED, [35, 70], 0.5), Some([30, 50]));
    for nowhere in [[30, 40], [0, 10], [60, 61], [12, 12], [13, 12]] {
        assert_eq!(lifted(GAPPED, nowhere, 0.0), None);
    }
}

#[test]
fn the_other_strand_counts_from_the_contigs_end() {
    assert_eq!(lifted(&GAPPED.replace("90 +", "90 -"), [25, 45], 0.5), Some([55, 70]));
}

#[test]
fn only_a_chain_that_maps_enough_makes_another_ambiguous() {
    let two = format!("{GAPPED}\nchain 1 a 100 + 28 29 c 9 + 0 1\n1\n");
    assert_eq!(lifted(&two, [28, 29], 1.0), None);
    assert_eq!(lifted(&two, [20, 30], 0.95), Some([15, 25]));
}

#[test]
fn comments_line_ends_and_empty_blocks_change_nothing() {
    let odd = "\u{feff}#x\r\n\r\nchain 1.5e3 a 100 + 10 60 b 90 + 5 50\r\n20 4 0\r\n0  6 5\r\n20 ";
    assert_eq!(lifted(odd, [25, 45], 0.5), Some([20, 35]));
}

#[test]
fn a_chain_that_is_cut_anywhere_is_refused_with_its_line() {
    for length in 1..GAPPED.len() - 1 {
        let cut = &GAPPED[..length];
        let expected = format!("a.chain, line {}: ", cut.lines().count());
        assert!(refusal(cut).starts_with(&expected), "{cut:?}: {}", refusal(cut));
    }
    let before_another = GAPPED.replace("\n20\n", "\n\n") + GAPPED;
    assert!(refusal(&before_another).starts_with("a.chain, line 4: the chain of line 1 is cut"));
    assert_eq!(refusal("# nothing\n"), "a.chain: it has no chain");
}

#[test]
fn each_fault_names_its_line_and_cause() {
    for (old, new, expected) in [
        (
            "20\t10",
            "60\t10",
            "line 2: the chain of line 1 does not add up: it is to end at 60 on a",
        ),
        ("\t5\n", "\t4\n", "line 3: the chain of line 1 does not add up: it is to end at 50 on b"),
        ("\t10", "\t-1", "line 2: '-1' is not a count of bases"),
        ("b 90", "b 49", "line 1: a chain cannot run from 5 to 50 on b, which has 49 bases"),
        ("90 +", "90 ?", "line 1: '?' is not a strand"),
        ("100 +", "100 -", "line 1: the strand of a chain's first contig must be +"),
        ("\n20\n", "\n20\n3\n", "line 4: '3' is not the title of a chain"),
    ] {
        let found = refusal(&GAPPED.replace(old, new));
        assert!(found.starts_with(&format!("a.chain, {expected}")), "{found}");
    }
}

#[test]
fn the_seed_of_the_fuzzer_is_sound() {
    assert_eq!(check_chain(include_bytes!("../../../../test-data/to-new.chain")), 7);
}
