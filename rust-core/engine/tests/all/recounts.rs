//! AC, AN and AF follow the calls, in a read of fewer samples and in a writer.

use fastrand::Rng;
use firesteel_testkit::Read;
use serde_json::{Value, json};

const HEADER: &str = "##fileformat=VCFv4.2
##contig=<ID=c>
##INFO=<ID=AC,Number=A,Type=Integer>
##INFO=<ID=AN,Number=1,Type=Integer>
##INFO=<ID=AF,Number=A,Type=Float>
##FORMAT=<ID=GT,Number=1,Type=String>
##FORMAT=<ID=DP,Number=1,Type=Integer>
#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT";

/// Each row is its INFO, its FORMAT and its cells, with spaces between.
fn file(rows: &[String]) -> String {
    let names =
        String::from_iter((2..rows[0].split(' ').count()).map(|at| format!("\tS{}", at - 2)));
    let lines =
        rows.iter().map(|row| format!("c\t1\t.\tA\tC,G\t.\t.\t{}\n", row.replace(' ', "\t")));
    format!("{HEADER}{names}\n{}", String::from_iter(lines))
}

fn counts(read: &Read) -> Vec<Value> {
    let of_row = |row: &Value| json!([row["INFO_AC"], row["INFO_AN"], row["INFO_AF"]]);
    read.rows().unwrap().iter().map(of_row).collect()
}

fn as_bcf(read: &Read) -> Read {
    Read::new("bcf", read.copy("bcf", "a.bcf").joined(9, &[]).unwrap().main)
}

#[test]
fn every_route_to_fewer_samples_gives_a_plain_count() {
    let genotypes = ["0/0", "0|1", "1/1", "./.", "0/2", "./1", "1", ".", "2|1", "0/1/2"];
    for seed in 0..60 {
        let random = &mut Rng::with_seed(seed);
        let (samples, share) = (random.usize(2..150), random.f64());
        let kept =
            Vec::from_iter((0..samples).filter(|&at| at == samples / 2 || random.f64() < share));
        let (mut rows, mut expected) = (Vec::new(), Vec::new());
        for _ in 0..6 {
            let (kinds, has_depth) = (random.usize(1..=genotypes.len()), random.bool());
            let cells = Vec::from_iter((0..samples).map(|_| genotypes[random.usize(..kinds)]));
            let copies =
                |allele| kept.iter().map(|&at| cells[at].matches(allele).count()).sum::<usize>();
            let (alts, total) =
                (['1', '2'].map(copies), ['0', '1', '2'].map(copies).iter().sum::<usize>());
            expected.push(json!([
                alts,
                total,
                (total > 0).then(|| alts.map(|it| it as f64 / total as f64))
            ]));
            let (format, depth) = if has_depth { ("GT:DP", ":10") } else { ("GT", "") };
            rows.push(format!(
                "AC=7,7;AF=0.5,0.5;AN=999 {format} {}{depth}",
                cells.join(&format!("{depth} "))
            ));
        }
        let (text, names) = (
            Read::new("vcf", file(&rows)),
            Vec::from_iter(kept.iter().map(|at| format!("S{at}"))).join(","),
        );
        for layout in ["glow", "packed"] {
            for read in [text.clone(), as_bcf(&text)] {
                let fewer = read
                    .option("includeSampleIds", &names)
                    .option("layout", layout)
                    .planned()
                    .unwrap();
                let only_counts = fewer.request["schema"].as_array().unwrap()[9..12].to_vec();
                assert_eq!(counts(&fewer.clone().with("columns", only_counts)), expected, "{seed}");
                assert!(layout == "packed" || counts(&fewer) == expected, "{seed}");
            }
            for read in [
                text.clone(),
                text.clone().option("includeSampleIds", &names).option("updateInfo", "false"),
            ] {
                let copy =
                    read.option("layout", layout).copy("vcf", "a.vcf").option("sampleIds", &names);
                assert_eq!(
                    counts(&Read::new("vcf", copy.joined(4, &[]).unwrap().main)),
                    expected,
                    "{seed}"
                );
            }
        }
    }
}

#[test]
fn what_cannot_be_counted_or_is_not_to_be_stays() {
    let rows = ["AF=0.3,0.1 GT 0/1 1/1", "AC=5,5;AN=10 DP 3 4", "AC=5,5;AN=10 DP:GT 3:0/2 4:1/1"];
    let read = Read::new("vcf", file(&rows.map(String::from))).option("excludeSampleIds", "S1");
    let mut expected = counts(&read.clone().option("updateInfo", "false"));
    assert_eq!(expected[2], json!([[5, 5], 10, null]));
    let bronze = read.clone().option("layout", "bronze").rows().unwrap();
    assert!(bronze[2]["info"].as_str().unwrap().contains("[5,5]"));
    expected[2] = json!([[0, 1], 2, null]);
    assert_eq!(counts(&read), expected);
    let in_map = read.clone().option("flattenInfoFields", "false").rows().unwrap();
    assert_eq!(in_map[2]["attributes"], json!([["AC", "AN"], ["0,1", "2"]]));
    let split = counts(&read.option("splitMultiAllelics", "true"));
    assert_eq!(split[4..], [json!([[0], 2, null]), json!([[1], 2, null])]);
}

#[test]
fn a_plain_copy_keeps_counts_that_are_of_a_larger_cohort() {
    let read = Read::new("vcf", file(&["AC=50,9;AN=5008;AF=0.01,0.002 GT 0/1 1/1".into()]));
    assert_eq!(
        counts(&Read::new("vcf", read.copy("vcf", "a.vcf").whole().unwrap().main)),
        counts(&read)
    );
}
