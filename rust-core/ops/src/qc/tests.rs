use serde_json::json;

use crate::testing::{
    GENOTYPES, assert_close, bytes_of, call, genotypes, kind, over_partition, typed_call, value_of,
};

use fastrand::Rng;
use firesteel_base::types::{Field, Type};
use serde_json::Value;

use super::per_sample::{PerSample, Statistics};
use super::sample_counts::Count;
use crate::kernel::RowKernel;

fn of_calls(function: &str, calls: &Value) -> Value {
    call(function, &[genotypes(calls)]).unwrap()
}

#[test]
fn missing_haploid_and_null_calls() {
    let calls = json!([[0, 0], [0, 1], [1], [2, 2], [-1, -1], null, [], [null, 1], [0, 1, 1]]);
    assert_eq!(of_calls("genotype_states", &calls), json!([0, 1, 1, 2, -1, -1, -1, -1, 2]));
    let shares = [4.0, 5.0, 2.0].map(|count| count / 11.0);
    let expected = json!([5.0 / 9.0, 5, 4, 2, [1, 1, 1], 4, 11, [4, 5, 2], shares]);
    assert_eq!(of_calls("call_summary_stats", &calls), expected);
}

#[test]
fn hardy_weinberg_takes_only_called_diploids() {
    let alone = json!([[0, 0], [0, 1], [1, 0], [1, 1], [0, 0]]);
    let among = json!([[0, 0], [0], [0, 1], [0, -1], [1, 0], [0, 0, 1], [1, 1], null, [1], [0, 0]]);
    assert_eq!(of_calls("hardy_weinberg", &alone), of_calls("hardy_weinberg", &among));
}

#[test]
fn hardy_weinberg_against_its_definition() {
    let log_factorial = |number: usize| (1..=number).map(|it| (it as f64).ln()).sum::<f64>();
    for [het, first, second] in
        [[1, 1, 1], [0, 9, 0], [57, 14, 50], [0, 400, 300], [700, 0, 0], [2, 3, 1]]
    {
        let copies = [het + 2 * first, het + 2 * second];
        let log_weight = |het: usize| {
            let factorials = [het, (copies[0] - het) / 2, (copies[1] - het) / 2].map(log_factorial);
            het as f64 * 2f64.ln() - factorials.iter().sum::<f64>()
        };
        let possible = (het % 2..=copies[0].min(copies[1])).step_by(2);
        let weights =
            possible.map(|other| (other as f64, (log_weight(other) - log_weight(het)).exp()));
        let total: f64 = weights.clone().map(|it| it.1).sum();
        let in_tail = |weight: f64| {
            if (weight - 1.0).abs() < 1e-9 {
                0.5
            } else if weight < 1.0 {
                weight
            } else {
                0.0
            }
        };
        let mid_p = weights.clone().map(|it| in_tail(it.1)).sum::<f64>() / total;
        let share =
            weights.map(|it| it.0 * it.1).sum::<f64>() / total / (het + first + second) as f64;
        let calls = [vec![[1, 0]; het], vec![[0, 0]; first], vec![[1, 1]; second]].concat();
        assert_close(&of_calls("hardy_weinberg", &json!(calls)), &json!([share, mid_p]));
    }
}

#[test]
fn a_breakend_or_a_symbol_is_no_snp_and_no_indel() {
    for alt in ["A]c:9]", "A[c:9[", "A.", "A<ctg1>", "<INS>", "<*>"] {
        assert_eq!(Count::of_alt(b"A", alt.as_bytes()), None, "{alt}");
    }
}

#[test]
fn small_and_large_depths_are_summarised_alike() {
    for scale in [1.0, 100_000.0] {
        let depths =
            [Some(1.0), None, Some(3.0), Some(2.0)].map(|it| [it.map(|it| (it * scale) as i64)]);
        let found =
            call("dp_summary_stats", &[("array<struct<depth int>>", json!(depths))]).unwrap();
        assert_close(&found, &json!([2.0, 1.0, 1.0, 3.0].map(|it| it * scale)));
    }
}

/// The arguments of the kernels of `sample_qc`, for rows of two batches.
fn random_rows(random: &mut Rng) -> Vec<Value> {
    let usual = json!([[0, 0], [0, 1], [1, 1], [-1, -1], [0, 2], [1], [-1, 1], null]);
    let row = |at: usize| {
        let (variety, deepest) = (random.usize(1..=8), [60, 60, 60, 90_000][random.usize(..4)]);
        let genotype = |sample| {
            let depth = (random.u8(..9) > 0).then(|| random.i32(0..deepest));
            json!([
                format!("S{}", sample + at / 40 % 2 * 30),
                usual[random.usize(..variety)],
                depth
            ])
        };
        let cohort = (kind(GENOTYPES), Value::from_iter((0..70).map(genotype)));
        let packed = typed_call("pack_genotypes", &[cohort]).unwrap().1;
        let alts = [(); 2].map(|()| ["G", "C", "AT", "*", "<DEL>"][random.usize(..5)]);
        json!([packed[0], packed[1], packed[2], "A", alts])
    };
    (0..150).map(row).collect()
}

#[test]
fn sample_qc_gives_what_the_plain_aggregate_does_however_the_rows_are_cut() {
    let (rows, statistics) =
        (random_rows(&mut Rng::with_seed(41)), Statistics::new(true, true, &["depth"]));
    let kinds = [Type::Binary, Type::Binary, Type::Binary, Type::String, Type::list(Type::String)];
    let row_type = Type::Struct(kinds.map(|kind| Field::new("", kind)).into());
    let (mut plain, mut state) = (PerSample::new(&statistics), Vec::new());
    for row in &rows {
        state = plain.add(&mut state, &bytes_of(&row_type, row).unwrap()).unwrap().unwrap_or(state);
    }
    let mut sink = firesteel_io::sink::RowSink::of_one_value();
    let expected = sink.one_value(|sink, slot| plain.call(&state, &[], sink, slot)).unwrap();
    let expected = value_of(&plain.result().unwrap(), expected.unwrap());
    let constants = [json!(statistics).to_string()];
    for size in [150, 17] {
        let added = rows
            .chunks(size)
            .map(|rows| over_partition("add_up_samples", &row_type, &constants, rows).unwrap());
        let (types, states): (Vec<_>, Vec<_>) = added.unzip();
        let found =
            over_partition("report_samples", &types[0], &constants, &states.concat()).unwrap().1;
        assert_eq!(found.len(), 100);
        assert_close(&found.into(), &expected);
    }
}
