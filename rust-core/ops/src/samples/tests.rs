use serde_json::json;

use crate::testing::{call, genotypes};

fn chosen(
    function: &str,
    names: &[&str],
    ignores_missing: bool,
) -> firesteel_base::Result<serde_json::Value> {
    let cohort = genotypes(&json!([[0, 1], [1]]));
    call(function, &[cohort, ("array<string>", json!(names)), ("boolean", json!(ignores_missing))])
}

#[test]
fn samples_are_selected_in_the_lists_order_and_one_that_is_absent_is_missing() {
    let found = chosen("select_samples", &["S1", "new", "S0"], true).unwrap();
    assert_eq!(found, json!([["S1", [1], 10], ["new", [-1, -1], null], ["S0", [0, 1], 0]]));
}

#[test]
fn a_misspelt_name_drops_nobody_in_silence() {
    assert_eq!(chosen("drop_samples", &["S0"], false).unwrap(), json!([["S1", [1], 10]]));
    assert!(chosen("drop_samples", &["s0"], false).unwrap_err().to_string().contains("s0"));
}
