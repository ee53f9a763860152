//! A value comes back from a kernel as it went in, as Arrow and by way of a VARIANT.

use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::types::Float64Type;
use arrow_array::{
    Array, ArrayRef, BinaryArray, Decimal128Array, ListArray, RecordBatch, StringArray, StructArray,
};
use firesteel_engine::{BatchKernel, Kernel, from_variants};
use firesteel_testkit::kernel;
use serde_json::json;

/// Genotypes that are packed already are passed on unread, so any value can stand in for them.
fn unchanged() -> Kernel {
    kernel(
        "pack_genotypes",
        &[json!({"type": "struct", "fields": [{"name": "calls", "type": "binary"}]})],
    )
}

fn runs(values: &ArrayRef, as_variants: bool) -> Vec<ArrayRef> {
    let mut kernel = BatchKernel::new(unchanged());
    kernel.load(&RecordBatch::try_from_iter([("value", values.clone())]).unwrap()).unwrap();
    std::iter::from_fn(|| kernel.next(values.data_type(), as_variants).unwrap()).collect()
}

/// Each count and each size is at a limit of one of the encoding's widths.
fn values() -> ArrayRef {
    let sizes = [0, 1, 63, 64, 255, 256, 65_535, 65_536];
    let doubles = |size| [Some(-0.0), None, Some(f64::NAN)].into_iter().cycle().take(size);
    let lists =
        ListArray::from_iter_primitive::<Float64Type, _, _>(sizes.map(|it| Some(doubles(it))));
    let texts = StringArray::from_iter(sizes.map(|size| (size != 1).then(|| "x".repeat(size))));
    let decimals = Decimal128Array::from_iter_values(sizes.map(|size| -(size as i128) << 80));
    let mut fields: Vec<(String, ArrayRef)> =
        vec![("list".into(), Arc::new(lists)), ("decimal".into(), Arc::new(decimals))];
    fields.extend((0..300).map(|at| (format!("é{at}"), Arc::new(texts.clone()) as _)));
    Arc::new(StructArray::from(RecordBatch::try_from_iter(fields).unwrap()))
}

#[test]
fn values_come_back_in_runs_of_a_bounded_size() {
    let values = values();
    for as_variants in [false, true] {
        let (all, mut done) = (runs(&values, as_variants), 0);
        assert_eq!(all.len(), 2);
        for mut run in all {
            if as_variants {
                let [bodies, keys] = [0, 1].map(|at| run.as_struct().column(at).as_binary());
                run = from_variants(values.data_type(), bodies, keys).unwrap();
            }
            assert!(run == values.slice(done, run.len()), "from row {done}");
            done += run.len();
        }
        assert_eq!(done, values.len());
    }
}

#[test]
fn a_variant_that_is_cut_short_is_an_error() {
    let values = values().slice(2, 1);
    let variant = runs(&values, true).remove(0);
    let [body, keys] = [0, 1].map(|at| variant.as_struct().column(at).as_binary::<i32>());
    for length in (1..body.value(0).len()).step_by(97) {
        let cut = BinaryArray::from_iter_values([&body.value(0)[..length]]);
        assert!(from_variants(values.data_type(), &cut, keys).is_err(), "{length}");
    }
}
