use serde_json::json;

use crate::testing::{call, genotypes};

#[test]
fn a_mask_keeps_the_ploidy_and_the_other_fields() {
    let cohort = genotypes(&json!([[0, 1], [1], [1, 1], null]));
    let masked = call("mask_genotypes", &[cohort, ("string", json!("depth != 20"))]).unwrap();
    assert_eq!(masked, genotypes(&json!([[-1, -1], [-1], [1, 1], null])).1);
}

#[test]
fn a_filter_keeps_the_samples_for_which_it_is_true() {
    let cohort = genotypes(&json!([[0, 1], [1], [2, 1], [0, -1]]));
    let kept = call("filter_genotypes", &[cohort, ("string", json!("is_het"))]).unwrap();
    assert_eq!(kept, json!([["S0", [0, 1], 0], ["S2", [2, 1], 20]]));
}
