//! The packed layout, from each reader and through each kernel.

use fastrand::Rng;
use firesteel_testkit::{Read, kernel, use_values};
use serde_json::json;

use crate::generate;

fn assert_reader_packs_as_the_function_does(read: &Read) {
    let (column, structs) = read.genotypes();
    let (packed_column, packed) = read.clone().option("layout", "packed").genotypes();
    let mut pack = kernel(&json!({"pack": {"fields": column["type"]["elementType"]["fields"]}}));
    let mut unpack = kernel(&json!({"unpack": {"column": packed_column}}));
    assert!(structs.iter().any(Option::is_some) && structs.len() == packed.len());
    for (structs, packed) in structs.iter().zip(&packed) {
        let repacked = structs.as_ref().map(|it| pack.call(it, &[]).unwrap().unwrap().to_vec());
        assert_eq!(&repacked, packed);
        if let Some(packed) = packed {
            let unpacked = unpack.call(packed, &[]).unwrap().unwrap();
            assert_eq!(pack.call(unpacked, &[]).unwrap().unwrap(), packed);
        }
    }
}

#[test]
fn a_vcf_is_read_packed_as_its_structs_would_be_packed() {
    for seed in 0..40 {
        let text = generate::vcf(&mut Rng::with_seed(seed), 60);
        let read = Read::new("vcf", text.as_str())
            .option("splitMultiAllelics", ["true", "false"][seed as usize % 2])
            .option("undeclaredKeys", ["keep", "drop"][seed as usize / 2 % 2]);
        if text.contains("FORMAT\tS0") {
            assert_reader_packs_as_the_function_does(&read);
        }
    }
}

#[test]
fn so_is_each_binary_format() {
    for read in [
        Read::new("vcf", &include_bytes!("../../../fuzz/seeds/cohort.vcf")[..]),
        Read::new("bcf", &include_bytes!("../../../fuzz/seeds/variants.bcf")[..]),
        Read::new("bgen", &include_bytes!("../../../fuzz/seeds/layout-1.bgen")[..]),
        Read::new("bgen", &include_bytes!("../../../fuzz/seeds/layout-2.bgen")[..]),
        Read::of_plink_set(include_bytes!("../../../fuzz/seeds/fileset.plink")),
    ] {
        assert_reader_packs_as_the_function_does(&read);
    }
}

#[test]
fn a_changed_value_whose_checksum_holds_makes_no_kernel_panic() {
    let sound = include_bytes!("../../../fuzz/seeds/values.packed");
    let (kernels, mut random) = (use_values(sound), Rng::with_seed(24));
    assert_eq!(kernels, 12);
    let refused = (0..3000).filter(|_| {
        let mut changed = sound.to_vec();
        (0..random.usize(1..3))
            .for_each(|_| changed[random.usize(..sound.len())] = random.u8(..32));
        use_values(&changed) < kernels
    });
    assert!((1000..3000).contains(&refused.count()));
}
