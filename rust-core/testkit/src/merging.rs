//! What must hold of a merge of any files.

use serde_json::json;

use crate::Store;

const HEADER: &str = "##fileformat=VCFv4.5
##INFO=<ID=END,Number=1,Type=Integer>
##INFO=<ID=AF,Number=A,Type=Float>
##FORMAT=<ID=GT,Number=1,Type=String>
##FORMAT=<ID=DP,Number=1,Type=Integer>
##FORMAT=<ID=AD,Number=R,Type=Integer>
##FORMAT=<ID=PL,Number=G,Type=Integer>
##FORMAT=<ID=LEN,Number=1,Type=Integer>
#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT";

/// `data` has each sample's records, with `~` between. However the work is cut into tasks, and
/// through either exit, a merge gives the same rows, or it fails.
pub fn check_merge(data: &[u8]) {
    let mut store = Store::default();
    for (number, records) in data.split(|&byte| byte == b'~').take(8).enumerate() {
        let header = format!("{HEADER}\tS{number}\n");
        store = store.with(&format!("/in/{number}.vcf"), [header.as_bytes(), records].concat());
    }
    // Each bin of a block gets a row, so a few more digits would ask for millions.
    let keeps = !data.windows(7).any(|text| text.iter().all(u8::is_ascii_digit));
    for mut options in [
        json!({"mergeSamples": "true"}),
        json!({"mergeSamples": "true", "mergeBy": "position", "layout": "packed"}),
        json!({"combineGvcfs": "true", "keepReferenceBlocks": keeps.to_string()}),
    ] {
        let whole = store.merged("/in", options.clone(), false).ok();
        options["maxPartitionBytes"] = "40".into();
        assert_eq!(store.merged("/in", options, true).ok(), whole);
    }
}
