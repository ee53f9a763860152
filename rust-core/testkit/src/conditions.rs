//! Runs a condition over genotypes of every type.

use std::sync::LazyLock;

use firesteel_engine::{Kernel, Result};
use serde_json::{Value, json};

use crate::Read;
use crate::packed::call_of;

const COHORT: &str = "##FORMAT=<ID=DP,Number=1,Type=Integer>
##FORMAT=<ID=AD,Number=R,Type=Integer>
##FORMAT=<ID=F,Number=1,Type=Float>
#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT\ta\tb\tc
c\t1\t.\tA\tC\t.\t.\t.\tGT:DP:AD:F:X\t0|1:2147483647:0,.:nan:x\t.\t1/1/0:-3:7,1:0.5
";

/// The column `genotypes`, and its one value.
static LAYOUTS: LazyLock<[(Value, Vec<u8>); 2]> = LazyLock::new(|| {
    ["glow", "packed"].map(|layout| {
        let read = Read::new("vcf", COHORT).option("undeclaredKeys", "keep");
        let (column, mut rows) = read.option("layout", layout).genotypes();
        (column, rows.remove(0).unwrap())
    })
});

/// How many samples it picks, which must be the same in both layouts.
pub fn count_picked(condition: &str, is_ansi: bool) -> Result<u8> {
    let [glow, packed] = LAYOUTS.each_ref().map(|(column, value)| -> Result<u8> {
        let kernel = |name: &str| {
            let mut call = call_of(name, &[column["type"].clone(), json!(condition)]);
            call["isAnsi"] = is_ansi.into();
            Kernel::from_json(call.to_string().as_bytes())
        };
        kernel("mask_genotypes")?.call(value, &[])?;
        Ok(kernel("filter_genotypes")?.call(value, &[])?.unwrap()[0])
    });
    assert_eq!(glow.as_ref().ok(), packed.as_ref().ok(), "{condition}");
    glow
}
