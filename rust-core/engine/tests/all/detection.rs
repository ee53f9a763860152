use firesteel_testkit::Read;
use serde_json::{Value, json};

use crate::generate::compress;

fn detect(path: &str, bytes: &[u8]) -> Value {
    Read::new("", bytes).ask(&json!({"detect": {"path": path}})).unwrap()
}

#[test]
fn a_format_is_told_by_the_name_and_else_by_the_text_in_any_codec() {
    let samples: [(&str, &[u8]); 5] = [
        ("vcf", include_bytes!("../../../../test-data/variants.vcf")),
        ("gff", include_bytes!("../../../../test-data/genes.gff3")),
        ("gtf", include_bytes!("../../../../test-data/genes.gtf")),
        ("fastq", include_bytes!("../../../../test-data/reads.fastq")),
        ("fasta", include_bytes!("../../../../test-data/reference.fasta")),
    ];
    for (format, text) in samples {
        assert_eq!(detect(&format!("a.b.{}.GZ", format.to_uppercase()), b""), format);
        assert_eq!(detect("download", &compress("zst", text)), format);
        assert_eq!(detect("marked.txt", &[b"\xef\xbb\xbf\n", text].concat()), format);
    }
    assert_eq!(detect("a", b"##gff-version 3\nc\ts\tt\t1\t2\t.\t.\t.\tgene_id \"g\";"), "gtf");
    assert_eq!(detect("a", include_bytes!("../../../../test-data/variants.bcf")), "bcf");
    assert_eq!(detect("a", include_bytes!("../../../../test-data/variants.bgen")), "bgen");
    assert_eq!(detect("a", include_bytes!("../../../../test-data/variants.bed")), "plink");
    assert_eq!(detect("a.bed", include_bytes!("../../../../test-data/variants.bed")), "plink");
    assert_eq!(detect("a.bed.gz", &compress("gz", b"chr\tstart\tend\n")), "bed");
    assert_eq!(detect("a.narrowPeak", b""), "bed");
    assert_eq!(detect("a", include_bytes!("../../../../test-data/genes.bed")), "bed");
    assert_eq!(detect("a", b"##gff-version 3\n"), "gff");
    assert_eq!(detect("vcf", b"some notes\n"), Value::Null);
}
