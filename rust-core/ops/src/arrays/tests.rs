use serde_json::json;

use crate::testing::call;

#[test]
fn a_quantile_passes_over_nulls_and_interpolates() {
    let quantile =
        |list, at| call("array_quantile", &[("array<int>", list), ("double", json!(at))]);
    assert_eq!(quantile(json!([4, null, 1, 2]), 0.75).unwrap(), 3.0);
    assert!(quantile(json!([]), 0.5).unwrap().is_null());
    assert!(quantile(json!([1]), 1.5).unwrap_err().to_string().contains("0 to 1"));
}

#[test]
fn the_mean_fills_nulls_and_the_missing_value() {
    let filled = |list| call("mean_substitute", &[("array<int>", list)]).unwrap();
    assert_eq!(filled(json!([1, -1, null, 4])), json!([1.0, 2.5, 2.5, 4.0]));
    assert_eq!(filled(json!([-1, null])), json!([-1.0, -1.0]));
}

#[test]
fn hard_calls_take_their_ploidy_from_the_number_of_probabilities() {
    for (shares, alts, is_phased, calls) in [
        (json!([0, 0, 0, 0.05, 0.95, 0]), json!(2), false, json!([1, 2])),
        (json!([0.02, 0.98]), json!(1), false, json!([1])),
        (json!([0.5, 0, 0.5]), json!(2), false, json!([-1])),
        (json!([0, 0, 1]), json!(2), true, json!([2])),
        (json!([0, 0, 0, 0, 0, 1, 0, 0, 0, 0]), json!(2), false, json!([0, 1, 2])),
        (json!([1, 0, 0, 1, 0, 1]), json!(1), true, json!([0, 1, 1])),
        (json!([1, 0, 0]), json!(null), false, json!(null)),
    ] {
        let arguments = [("array<double>", shares), ("int", alts), ("boolean", json!(is_phased))];
        assert_eq!(call("hard_calls", &arguments).unwrap(), calls);
    }
}
