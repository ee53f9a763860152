//! Generated files, read in two ways that must agree.

use fastrand::Rng;
use firesteel_testkit::Read;
use noodles_vcf::variant::RecordBuf;
use noodles_vcf::variant::record::samples::series::value::genotype::Phasing;
use noodles_vcf::variant::record_buf::info::field::{
    Value as InfoValue, value::Array as InfoArray,
};
use noodles_vcf::variant::record_buf::samples::sample::{
    Value as SampleValue, value::Array as SampleArray,
};
use serde_json::{Value, json};

use crate::generate::{self, CODECS, compress};

fn without_nulls(mut object: Value) -> Value {
    object.as_object_mut().unwrap().retain(|_, value| !value.is_null());
    object
}

fn list<'a>(items: impl IntoIterator<Item = &'a String>) -> Value {
    Some(items.into_iter().collect::<Vec<_>>())
        .filter(|items| !items.is_empty())
        .map_or(Value::Null, |items| json!(items))
}

fn noodles_row(record: &RecordBuf, header: &noodles_vcf::Header) -> Value {
    let start = record.variant_start().unwrap().get() - 1;
    let mut row = json!({
        "contigName": record.reference_sequence_name(),
        "start": start,
        "end": start + record.reference_bases().len(),
        "names": list(record.ids().as_ref()),
        "referenceAllele": record.reference_bases(),
        "alternateAlleles": list(record.alternate_bases().as_ref()),
        "qual": record.quality_score(),
        "filters": list(record.filters().as_ref()),
        "splitFromMultiAllelic": false,
        "INFO_DB": false,
    });
    for (key, value) in record.info().as_ref() {
        row[format!("INFO_{key}")] = match value {
            Some(InfoValue::Flag) => json!(true),
            Some(InfoValue::Integer(value)) => json!(value),
            Some(InfoValue::Float(value)) => json!(value),
            Some(InfoValue::String(value)) => json!(value),
            Some(InfoValue::Array(InfoArray::Float(values))) => json!(values),
            Some(InfoValue::Array(InfoArray::String(values))) => json!(values),
            other => json!(other.as_ref().map(|other| format!("{other:?}"))),
        };
    }
    if let Some(end) = row.get("INFO_END").cloned() {
        row["end"] = end;
    }
    let samples =
        header.sample_names().iter().zip(record.samples().values()).map(|(name, sample)| {
            let mut fields = json!({"sampleId": name});
            for (key, value) in sample.keys().as_ref().iter().zip(sample.values()) {
                fields[key] = match value {
                    Some(SampleValue::Genotype(genotype)) => {
                        let alleles = genotype.as_ref();
                        fields["calls"] = alleles
                            .iter()
                            .map(|a| a.position().map_or(-1, |at| at as i64))
                            .collect();
                        fields["phased"] =
                            json!(alleles.get(1).is_some_and(|a| a.phasing() == Phasing::Phased));
                        Value::Null
                    }
                    Some(SampleValue::Integer(value)) => json!(value),
                    Some(SampleValue::String(value)) => json!(value),
                    Some(SampleValue::Array(SampleArray::Integer(values))) => json!(values),
                    Some(SampleValue::Array(SampleArray::Float(values))) => json!(values),
                    other => json!(other.as_ref().map(|other| format!("{other:?}"))),
                };
            }
            // noodles has no value for a GT of `.`, where ours is one missing call.
            if sample.keys().as_ref().contains("GT") && fields.get("calls").is_none() {
                (fields["calls"], fields["phased"]) = (json!([-1]), json!(false));
            }
            without_nulls(fields)
        });
    if !header.sample_names().is_empty() {
        row["genotypes"] = samples.collect();
    }
    without_nulls(row)
}

#[test]
fn generated_vcfs_give_the_values_that_noodles_reads() {
    for seed in 0..120 {
        let mut random = Rng::with_seed(seed);
        let text = generate::vcf(&mut random, 12);
        let mut reader = noodles_vcf::io::Reader::new(text.as_bytes());
        let header = reader.read_header().unwrap();
        let expected: Vec<Value> = reader
            .record_bufs(&header)
            .map(|record| noodles_row(&record.unwrap(), &header))
            .collect();

        let codec = generate::pick(&mut random, &[&CODECS[..], &["bgz", "txt", "txt"]].concat());
        let stored =
            if codec == "txt" { text.into_bytes() } else { compress(codec, text.as_bytes()) };
        let step = random.usize(200..5000);
        let cuts: Vec<u64> = (step..stored.len()).step_by(step).map(|cut| cut as u64).collect();
        let read = Read { path: format!("a.{codec}"), ..Read::new("vcf", stored) }
            .option("validationStringency", "strict")
            .option("batchSize", &random.usize(1..20).to_string());
        for arrow in [false, true] {
            assert_eq!(
                read.clone().with("arrow", arrow).cut_at(&cuts).unwrap().rows,
                expected,
                "seed {seed}"
            );
        }
    }
}

/// Drops some fields, at any depth, from `fields` and from `rows`.
fn prune(random: &mut Rng, fields: &mut Value, mut rows: Vec<&mut Value>) {
    let keep_one_in = random.u8(1..5);
    fields.as_array_mut().unwrap().retain_mut(|field| {
        let name = field["name"].as_str().unwrap().to_owned();
        if name != "genotypes" && random.u8(..keep_one_in) > 0 {
            rows.iter_mut().for_each(|row| drop(row.as_object_mut().unwrap().remove(&name)));
            return false;
        }
        if let Some(inner) = field.pointer_mut("/type/elementType/fields") {
            let lists = rows.iter_mut().filter_map(|row| row.get_mut(&name)?.as_array_mut());
            prune(random, inner, lists.flatten().collect());
        }
        true
    });
}

#[test]
fn a_pruned_read_equals_the_full_read_pruned_on_either_exit() {
    for seed in 0..300 {
        let mut random = Rng::with_seed(seed);
        let read = match seed % 6 {
            0 => Read::new("gff", generate::gff(&mut random, 10)),
            form => Read::new("vcf", generate::vcf(&mut random, 6))
                .option("splitMultiAllelics", &(form == 1 || form == 2).to_string())
                .option("flattenInfoFields", &(form % 2 == 1).to_string())
                .option("layout", if form == 4 { "bronze" } else { "glow" })
                .with("hasVariant", random.bool()),
        };
        let mut read = read.planned().unwrap();
        let mut expected = read.rows().unwrap();
        prune(&mut random, &mut read.request["columns"], expected.iter_mut().collect());
        for arrow in [false, true] {
            assert_eq!(read.clone().with("arrow", arrow).rows().unwrap(), expected, "seed {seed}");
        }
    }
}

#[test]
fn chosen_samples_equal_all_samples_with_the_others_dropped() {
    for seed in 0..100 {
        let mut random = Rng::with_seed(seed);
        let read = Read::new("vcf", generate::vcf(&mut random, 6)).with("arrow", random.bool());
        let share = random.u8(1..10);
        let dropped: Vec<String> =
            (0..70).filter(|_| random.u8(..10) < share).map(|n| format!("S{n}")).collect();
        let mut expected = read.rows().unwrap();
        for samples in
            expected.iter_mut().filter_map(|row| row.get_mut("genotypes")?.as_array_mut())
        {
            samples.retain(|sample| !dropped.iter().any(|name| sample["sampleId"] == *name));
        }
        assert_eq!(
            read.option("excludeSampleIds", &dropped.join(",")).rows().unwrap(),
            expected,
            "seed {seed}"
        );
    }
}

#[test]
fn rows_of_short_genotypes_equal_those_from_the_general_path() {
    for seed in 0..60 {
        let mut random = Rng::with_seed(seed);
        let text = generate::vcf(&mut random, 10);
        let rows = |text: &str| {
            Read::new("vcf", text)
                .option("layout", if seed % 2 == 0 { "bronze" } else { "glow" })
                .option("splitMultiAllelics", &(seed % 5 < 2).to_string())
                .with("hasVariant", seed % 4 == 0)
                .with("arrow", seed % 3 == 0)
                .rows()
                .unwrap()
        };
        // The space changes nothing but that the fast path passes the row over.
        assert_eq!(rows(&text), rows(&text.replace("\tGT\t", "\tGT \t")), "seed {seed}");
    }
}
