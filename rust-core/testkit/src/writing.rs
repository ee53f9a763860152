//! Writes rows as a host would.

use firesteel_core::{Result, Scan, Split, Write, WriteRequest};
use serde_json::{Value, json};

use crate::Read;

const SAMPLES: [(&str, &[u8]); 4] = [
    ("vcf", include_bytes!("../../../test-data/variants.vcf")),
    ("gff", include_bytes!("../../../test-data/genes.gff3")),
    ("fastq", include_bytes!("../../../test-data/reads.fastq")),
    ("fasta", include_bytes!("../../../test-data/reference.fasta")),
];

/// With enough samples for the paths that only long lists take.
fn cohort() -> String {
    let names: String = (0..20).map(|sample| format!("\tS{sample}")).collect();
    let row = format!("c\t1\t.\tA\tC\t.\t.\t.\tGT:AD{}\n", "\t0/0:1,2\t0|1:3,.\t.\t0/0".repeat(5));
    let declared = "##FORMAT=<ID=AD,Number=R,Type=Integer>";
    format!("{declared}\n#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT{names}\n{row}{row}")
}

/// A writer, and a sound batch of rows for it.
pub struct WriteCase {
    request: WriteRequest,
    pub batch: Vec<u8>,
}

impl WriteCase {
    /// Each sample's rows, for the writer of its format and for Parquet's.
    pub fn all() -> Vec<Self> {
        let mut cases = Vec::new();
        let cohort = Read::new("vcf", cohort());
        let samples = SAMPLES.map(|(format, text)| Read::new(format, text));
        for read in samples.into_iter().chain([cohort.clone(), cohort.option("layout", "packed")]) {
            let read = read.planned().unwrap();
            let format = read.request["format"].as_str().unwrap();
            let (request, split) = (read.parsed().unwrap(), Split::whole("file"));
            let mut scan = Scan::open(&request, &split, read.source.clone()).unwrap();
            let batch = scan.next_batch().unwrap().unwrap().parts.concat();
            let indexed = json!({"compression": "bgzf", "index": "csi"});
            let as_text = if matches!(format, "vcf" | "gff") { indexed } else { json!({}) };
            let writers: [(_, Value); 3] =
                [(format, json!({})), (format, as_text), ("parquet", json!({}))];
            for (format, options) in writers {
                let request = json!({"format": format, "options": options, "columns": read.request["columns"]});
                let request = WriteRequest::from_json(request.to_string().as_bytes()).unwrap();
                cases.push(Self { request, batch: batch.clone() });
            }
        }
        cases
    }

    pub fn write(&self, batch: &[u8]) -> Result<()> {
        let mut write = Write::open(&self.request, Box::new(std::io::sink()))?;
        write.batch(batch)?;
        write.finish().map(drop)
    }
}
