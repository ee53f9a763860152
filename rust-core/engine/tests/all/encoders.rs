//! What each encoder writes. `tests/e2e/writers` has the formats' own tools read it.

use firesteel_testkit::{Files, Read};
use serde_json::{Value, json};

use crate::generate::{self, COLUMNS};

const LAYOUTS: [&str; 2] = ["glow", "packed"];

/// Two spaces stand for a tab. Each key is its section, its name, its Number and its Type.
fn vcf(keys: &str, samples: &str, rows: &[&str]) -> Read {
    let declare = |key: &str| match Vec::from_iter(key.split_whitespace())[..] {
        [section, id, number, kind] => {
            format!("##{section}=<ID={id},Number={number},Type={kind}>\n")
        }
        _ => String::new(),
    };
    let keys = String::from_iter(format!("FORMAT GT 1 String,{keys}").split(',').map(declare));
    let text =
        format!("##fileformat=VCFv4.3\n{keys}{COLUMNS}  FORMAT  {samples}\n{}\n", rows.join("\n"));
    Read::new("vcf", text.replace("  ", "\t"))
}

fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).replace('\t', "  ")
}

fn column(read: &Read, field: &str) -> Value {
    let of_row = |row: &Value| {
        Value::from_iter(row["genotypes"].as_array().unwrap().iter().map(|it| it[field].clone()))
    };
    read.rows().unwrap().iter().map(of_row).collect()
}

fn assert_refused<T: std::fmt::Debug>(outcome: firesteel_engine::Result<T>, words: &[&str]) {
    let error = outcome.unwrap_err().to_string();
    assert!(words.iter().all(|word| error.contains(word)), "{error}");
}

#[test]
fn text_reads_back_the_same_from_a_whole_file_and_from_pieces() {
    let mut random = fastrand::Rng::with_seed(1);
    let samples: [(&str, &[u8]); 6] = [
        ("vcf", include_bytes!("../../../../test-data/variants.vcf")),
        ("gff", include_bytes!("../../../../test-data/genes.gff3")),
        ("gtf", include_bytes!("../../../../test-data/genes.gtf")),
        ("bed", include_bytes!("../../../../test-data/genes.bed")),
        ("fasta", include_bytes!("../../../../test-data/reference.fasta")),
        ("fastq", &generate::fastq(&mut random, 9, 99).into_bytes()),
    ];
    for (format, bytes) in samples {
        let mut schema = Read::new(format, bytes).planned().unwrap().request["schema"].take();
        // A read's `id` is its place in its file.
        schema.as_array_mut().unwrap().retain(|field| field["name"] != "id");
        let read = Read::new(format, bytes).with("schema", schema);
        let copy = read.copy(format, "out");
        let zstd = copy.clone().option("compression", "zstd");
        for file in [copy.whole(), copy.joined(2, &[]), zstd.joined(1, &[])] {
            let back = Read::new(format, file.unwrap().main)
                .with("schema", read.request["schema"].clone());
            let mut expected = read.rows().unwrap();
            // A null score is written as 0.
            for row in expected.iter_mut().filter(|row| format == "bed" && row["score"].is_null()) {
                row["score"] = 0.0.into();
            }
            assert_eq!(back.rows().unwrap(), expected, "{format}");
        }
    }
}

#[test]
fn rows_of_bare_pairs_may_stand_among_any_others() {
    let alts = "C,G,T,AA,AC,AG,AT,CA,CC,CG";
    let cells = [
        "GT  0|1  9/0  ./.",
        "GT  1|0  .|1  0/.",
        "GT  0|1  0/0  10/2",
        "GT  0|0  1/1  2|3",
        "GT  0|1  0/0  1",
        "GT  0|1  0/0  1/0/1",
        "GT:DP  0|1  0/0  0/1:7",
        "GT  4/5  6|7  8/9",
    ];
    let rows = cells.map(|cells| format!("c  1  .  A  {alts}  .  .  .  {cells}"));
    let read = vcf("FORMAT DP 1 Integer", "A  B  C", &rows.each_ref().map(String::as_str));
    let copy = read.copy("vcf", "a.vcf");
    for file in [copy.whole(), copy.joined(3, &[])] {
        let written = text(&file.unwrap().main);
        assert_eq!(Vec::from_iter(written.lines().filter(|line| !line.starts_with('#'))), rows);
    }
    let turned = text(&copy.option("sampleIds", "C,B,A").whole().unwrap().main);
    assert!(turned.ends_with("GT  8/9  6|7  4/5\n"), "{turned}");
}

#[test]
fn gtf_has_its_ids_first_and_rows_of_gff3_need_them() {
    let gff = |tags: &str| {
        Read::new("gff", format!("c\ts\texon\t1\t2\t.\t+\t.\t{tags}\n")).copy("gtf", "a.gtf")
    };
    let file = gff("Note=a,b \"c\";transcript_id=t;gene_id=g").whole().unwrap();
    let tags = r#"gene_id "g"; transcript_id "t"; Note "a"; Note "b %22c%22";"#;
    assert_eq!(text(&file.main), format!("c  s  exon  1  2  .  +  .  {tags}\n"));
    assert_refused(gff("Parent=t").whole(), &["gene_id", "join"]);
}

#[test]
fn bed_fills_the_standard_columns_up_to_the_last_that_the_rows_have() {
    let read = Read::new("bed", "#c\ts\te\tgc\titemRgb\nc\t1\t2\ta b\t9\n");
    let file = read.copy("bed", "a.bed").option("header", "true").whole().unwrap();
    let titles =
        "#chrom  chromStart  chromEnd  name  score  strand  thickStart  thickEnd  itemRgb  gc";
    assert_eq!(text(&file.main), format!("{titles}\nc  1  2  .  0  .  1  2  9  a b\n"));
    assert_refused(read.copy("bed", "a.interval_list").joined(1, &[]), &["end it in .bed"]);
    let backward = Read::new("gff", "c\ts\texon\t9\t2\t.\t+\t.\t.\n");
    assert_refused(backward.copy("bed", "a.bed").whole(), &["row 1", "not before"]);
}

fn varied() -> Read {
    let keys = "INFO DP 1 Integer, INFO AF A Float, INFO S . String, INFO F 0 Flag, FORMAT AD R Integer, \
                FORMAT X . Float, FORMAT W 1 String";
    let wide = Vec::from_iter((0..20).map(|n| n.to_string())).join(",");
    vcf(
        keys,
        "A  B  C",
        &[
            "b  1  x;y  A  C,GT  9.5  q1;PASS  DP=-121;AF=0.1,.;S=é,b;F  GT:AD:X:W  0|2:1,127,.:.5:w  .:.,.,.  1/./0:-120,0,0:1,2,3",
            &format!(
                "b  9  .  A  <DEL>  .  .  END=70000;DP=32768  GT:AD:X  0/1:128,-32760:{wide}  1:.  ./.:."
            ),
            "a  5  .  ACC  .  .  PASS  DP=2147483647  GT  0/0  0|0  .",
        ],
    )
}

#[test]
fn bcf_has_the_records_of_vcf_by_every_route() {
    let as_text =
        Read::new("vcf", varied().copy("vcf", "a.vcf").whole().unwrap().main).rows().unwrap();
    let plain = LAYOUTS.map(|layout| {
        let copy = varied().option("layout", layout).copy("vcf", "a.bcf");
        let file = copy.clone().option("index", "csi").joined(1, &[]).unwrap();
        let back = Read::new("bcf", file.main);
        assert_eq!(back.rows().unwrap(), as_text);
        let region = back.option("region", "b:60000-60001");
        assert_eq!(
            region.splits(&region.ranges(&file.index.unwrap()).unwrap()).unwrap().rows,
            as_text[1..2]
        );
        copy.option("compression", "none").joined(9, &[]).unwrap().main
    });
    assert!(plain[0].starts_with(b"BCF\x02\x02") && plain[0] == plain[1]);
    let kept = varied().option("undeclaredKeys", "keep").option("flattenInfoFields", "false");
    let file = kept.copy("bcf", "folder").whole().unwrap();
    assert_eq!(column(&Read::new("bcf", file.main), "calls"), column(&varied(), "calls"));
}

#[test]
fn bcf_refuses_what_it_cannot_hold_and_widens_a_long() {
    let one =
        |site: &str| vcf("INFO N 1 Integer, INFO R 1 Float", "A", &[&format!("{site}  GT  0/1")]);
    for (site, cause) in [
        ("c  1  .  A  C  .  .  R=1e300", "does not fit BCF's Float"),
        ("c  1  .  A  C  .  .  N=-2147483647", "does not fit BCF's Integer"),
        ("c  3000000000  .  A  C  .  .  .", "write VCF"),
        ("a,b  1  .  A  C  .  .  .", "cannot spell"),
    ] {
        assert_refused(one(site).copy("bcf", "a.bcf").whole(), &["row 1", cause]);
    }
    let long = one("c  1  .  A  C  .  .  N=5000000000").option("schemaHints", "INFO_N long");
    let file = long.copy("bcf", "a.bcf").joined(1, &[]).unwrap();
    assert_eq!(Read::new("bcf", file.main).rows().unwrap()[0]["INFO_N"], "5000000000");
}

#[test]
fn plink_has_alt_as_allele_1() {
    let rows = [
        "1  5  a;b  A  C  .  .  .  GT  0/0  0|1  1/1  ./1  1/0",
        "X  6  .  A  C  .  .  .  GT  0  1  .  0/0  1/1",
        "X  7  .  A  .  .  .  .  GT  0/0  0/0  ./.  0/0  0/0",
    ];
    for layout in LAYOUTS {
        let read = vcf("", "A  F_B  C  D  E", &rows).option("layout", layout);
        let copy = read.copy("plink", "a.bed");
        let Files { main, companions, .. } = copy.whole().unwrap();
        assert_eq!(
            main,
            [0x6c, 0x1b, 1, 0b01_00_10_11, 0b10, 0b11_01_00_11, 0, 0b11_01_11_11, 0b11]
        );
        assert_eq!(
            text(&companions[0]),
            "1  a;b  0  5  C  A\nX  .  0  6  C  A\nX  .  0  7  .  A\n"
        );
        assert!(text(&companions[1]).starts_with("0  A  0  0  0  -9\n0  F_B  0  0  0  -9\n"));
        assert_eq!(copy.joined(2, &[]).unwrap(), copy.whole().unwrap());
    }
}

#[test]
fn plink_and_bgen_refuse_what_they_cannot_hold() {
    let (sound, many) = ("c  1  .  A  C  .  .  .  GT  0/1", "c  2  .  A  C,G  .  .  .  GT  0/1");
    for (name, sample, row, words) in [
        ("a.bed", "S", many, ["row 2", "c:2", "split"]),
        ("a.bed", "S", "c  2  .  A  C  .  .  .  GT  0/1/1", ["row 2", "'S'", "more than two"]),
        ("a.bed", "S", "c  2  a b  A  C  .  .  .  GT  0/1", ["row 2", "'a b'", "rename"]),
        ("a.bed", "S 1", sound, ["a.bed", "'S 1'", "rename"]),
        ("a.txt", "S", sound, ["a.txt", "ends in", ".bed"]),
        ("a.bgen", "S 1", sound, [".sample", "'S 1'", "rename"]),
        ("a.bgen", "S", "c  2  .  A  C  .  .  .  GT  0/2", ["row 2", "'S'", "the row lacks"]),
        ("a.bgen", "S", "c  2  .  A  C  .  .  .  GT:GP  0/1:30,0,9", ["row 2", "'S'", "phred"]),
        (
            "a.bgen",
            "S",
            "c  2  .  A  C  .  .  .  GT:GP  0/1:.5,.5",
            ["row 2", "2 prob", "ploidy of 2"],
        ),
    ] {
        let format = if name == "a.bgen" { "bgen" } else { "plink" };
        let read = vcf("FORMAT GP G Float", sample, &[sound, row]);
        assert_refused(read.copy(format, name).joined(9, &[]), &words);
    }
    let unsorted = vcf("", "S", &[many, sound]).copy("bgen", "a.bgen").option("index", "bgi");
    assert_refused(unsorted.joined(1, &[]), &["c:1 comes after c:2"]);
}

#[test]
fn samples_that_rows_lack_or_have_in_another_order_are_placed_by_name() {
    for (format, name) in [("plink", "a.bed"), ("bgen", "a.bgen"), ("bcf", "a.bcf")] {
        for layout in LAYOUTS {
            let first =
                vcf("", "A  B", &["c  1  .  A  C  .  .  .  GT  0/1  1/1"]).option("layout", layout);
            let second = [vcf("", "C  A", &["c  2  .  A  C  .  .  .  GT  1/1  0/0"])];
            for rows_in_a_piece in [1, 2] {
                let Files { main, companions, .. } =
                    first.copy(format, name).joined(rows_in_a_piece, &second).unwrap();
                let tables = [".bim", ".fam"].into_iter().zip(companions);
                let back =
                    tables.fold(Read::new(format, main), |read, (end, it)| read.beside(end, it));
                let expected = json!([[[0, 1], [1, 1], [-1, -1]], [[0, 0], [-1, -1], [1, 1]]]);
                assert_eq!(column(&back, "calls"), expected, "{format} {layout}");
            }
        }
    }
}

#[test]
fn bgen_reads_back_the_same_at_any_width_and_in_any_codec() {
    let source = Read::new("bgen", include_bytes!("../../../../test-data/variants.bgen"));
    let first = Read::new(
        "bgen",
        source.copy("bgen", "a").option("bitsPerProbability", "8").whole().unwrap().main,
    );
    assert_eq!(first.rows().unwrap(), source.rows().unwrap());
    for (bits, codec) in [("16", "zlib"), ("24", "zstd"), ("32", "none")] {
        for layout in LAYOUTS {
            let copy = first
                .clone()
                .option("layout", layout)
                .copy("bgen", "a.bgen")
                .option("index", "bgi");
            let copy = copy.option("bitsPerProbability", bits).option("compression", codec);
            let file = copy.joined(2, &[]).unwrap();
            assert_eq!(file.main, copy.whole().unwrap().main);
            let (back, rows) = (Read::new("bgen", file.main), first.rows().unwrap());
            assert_eq!(back.rows().unwrap(), rows);
            let back = back.option("region", rows[0]["contigName"].as_str().unwrap());
            let by_index = back.splits(&back.ranges(&file.index.unwrap()).unwrap()).unwrap();
            assert_eq!(by_index.rows, back.rows().unwrap());
        }
    }
}

#[test]
fn the_quick_ways_of_a_packed_cohort_give_the_bytes_of_the_general_ones() {
    let mut random = fastrand::Rng::with_seed(7);
    let mut cell = || {
        let (a, b) = (random.u8(..=10), random.u8(..=10));
        let shares = [a, b, 10].map(|it| f64::from(it) / f64::from(a + b + 10));
        let shares = format!("{},{},{}", shares[0], shares[1], shares[2]);
        let depths = [".", ".,.", "3,.", "-200,7", "1,2,3"][random.usize(..5)];
        let gp = [".", "1,0,0", "0,1,0", "0,0,1", &shares][random.usize(..5)];
        format!(
            "  {}:{depths}:{gp}",
            ["0/0", "1|0", "./.", "./1"][random.usize(..4)]
                .replace('|', if gp == "." { "/" } else { "|" })
        )
    };
    let rows = Vec::from_iter((1..9).map(|at| {
        format!("c  {at}  .  A  C  .  .  .  GT:AD:GP{}", String::from_iter((0..99).map(|_| cell())))
    }));
    let names = Vec::from_iter((0..99).map(|n| format!("S{n}"))).join("  ");
    let read = vcf(
        "FORMAT AD R Integer, FORMAT GP G Float",
        &names,
        &Vec::from_iter(rows.iter().map(|it| &**it)),
    );
    let both = |read: &Read, format| {
        let [glow, packed] = LAYOUTS.map(|layout| {
            let copy = read.clone().option("layout", layout).copy(format, "a");
            copy.option("bitsPerProbability", "8").whole().unwrap().main
        });
        assert!(glow == packed, "{format}");
        glow
    };
    both(&read, "bcf");
    let bgen = Read::new("bgen", both(&read, "bgen"));
    assert!(both(&bgen, "bgen") == both(&read, "bgen"));
    both(&bgen, "vcf");
    for last in ["0", "1/1/1", ".", "./."] {
        let row = format!("c  1  .  A  C  .  .  .  GT  0/1  1/1  {last}");
        both(&Read::new("bgen", both(&vcf("", "A  B  C", &[&row, &row]), "bgen")), "vcf");
    }
}

#[test]
fn bgen_has_calls_as_certain_and_unphased() {
    let rows = [
        "c  1  .  A  C  .  .  .  GT  1|0  1/1  1  ./1",
        "c  2  v  A  C,G  .  .  .  GT  1|0  0/2  2/0/2  .",
        "c  3  .  A  C  .  .  .  GT:GP  1|0:0.1,0.5,0.4  0/0:.  .:0,0,0,1  0/0:0,0,0",
    ];
    let copy = vcf("FORMAT GP G Float", "A  B  C  D", &rows).copy("bgen", "a.bgen");
    let file = copy.clone().option("bitsPerProbability", "3").joined(1, &[]).unwrap();
    assert_eq!(text(&file.companions[0]).lines().nth(2), Some("0 A 0 NA"));
    let back = Read::new("bgen", file.main);
    let calls = json!([
        [[0, 1], [1, 1], [1], [-1, -1]],
        [[0, 1], [0, 2], [0, 2, 2], [-1, -1]],
        [[-1, -1], [0, 0], [1, 1, 1], [-1, -1]],
    ]);
    assert_eq!(column(&back, "calls"), calls);
    assert_eq!(
        column(&back, "posteriorProbabilities")[2][0],
        json!([1.0 / 7.0, 3.0 / 7.0, 3.0 / 7.0])
    );
    assert_eq!(back.rows().unwrap()[1]["names"], json!(["v", "v"]));
    assert_refused(
        copy.option("maximumInferredPloidy", "2").whole(),
        &["row 3", "'C'", "maximumInferredPloidy"],
    );
}

#[test]
fn bgen_takes_dosages_where_there_are_no_probabilities() {
    let row = "c  1  .  A  C  .  .  .  GT:DS  0/1:0.75  1/1:1.5  0/0:.  1:1";
    let read = vcf("FORMAT DS 1 Float", "A  B  C  D", &[row]);
    for layout in LAYOUTS {
        let copy =
            read.clone().option("layout", layout).copy("bgen", "a").option("diploid", "true");
        let back = Read::new("bgen", copy.option("bitsPerProbability", "32").whole().unwrap().main);
        let dosage =
            |shares: &Value| shares[1].as_f64().unwrap() + 2.0 * shares[2].as_f64().unwrap();
        let found = column(&back, "posteriorProbabilities");
        for (shares, expected) in found[0].as_array().unwrap().iter().zip([0.75, 1.5, 0.0, 2.0]) {
            assert!((dosage(shares) - expected).abs() < 1e-8, "{found}");
        }
    }
}

#[test]
fn a_bgen_is_phased_throughout_or_not_at_all() {
    let rows = ["c  1  .  A  C  .  .  .  GT  1|0  0|0", "c  2  .  A  C  .  .  .  GT  0/1  1|1"];
    let phases = |file: Files| column(&Read::new("bgen", file.main), "phased");
    let copy = vcf("", "A  B", &rows).copy("bgen", "a.bgen");
    assert_eq!(phases(copy.joined(1, &[]).unwrap()), json!([[false, false], [false, false]]));
    assert_refused(copy.option("phased", "true").whole(), &["row 2", "'A'", "not phased"]);

    let phased = vcf("", "A  B", &rows[..1]).copy("bgen", "a").option("phased", "true");
    let phased = Read::new("bgen", phased.whole().unwrap().main);
    let copy = phased.copy("bgen", "b.bgen");
    assert_eq!(phases(copy.joined(1, &[]).unwrap()), json!([[true, true]]));
    let unphased =
        Read::new("bgen", vcf("", "A  B", &rows[1..]).copy("bgen", "a").whole().unwrap().main);
    assert_eq!(
        phases(copy.joined(1, &[unphased]).unwrap()),
        json!([[false, false], [false, false]])
    );
}

#[test]
fn a_bgen_variant_that_would_take_gigabytes_is_refused() {
    let alts = Vec::from_iter((1..=1000).map(|len| format!("<A{len}>"))).join(",");
    let samples = Vec::from_iter((0..5000).map(|it| format!("S{it}"))).join("  ");
    let row = format!("c  1  .  A  {alts}  .  .  .  GT{}", "  0/1".repeat(5000));
    assert_refused(vcf("", &samples, &[&row]).copy("bgen", "a").whole(), &["row 1", "MiB"]);
}

#[test]
fn a_position_past_its_contigs_end_is_refused() {
    let file = |position| {
        format!("##contig=<ID=c,length=9>\n{COLUMNS}\nc\t{position}\t.\tA\tC\t.\t.\t.\n")
    };
    assert!(Read::new("vcf", file(9)).copy("vcf", "a").whole().is_ok());
    assert_refused(Read::new("vcf", file(11)).copy("vcf", "a").whole(), &["row 1", "9"]);
}

#[test]
fn bgen_takes_a_phase_and_a_ploidy_from_its_options_where_the_rows_have_none() {
    let read = vcf("", "A  B", &["c  1  .  A  C  .  .  .  GT  1/0  0/0"]).planned().unwrap();
    let mut schema = read.request["schema"].clone();
    let fields =
        &mut schema.as_array_mut().unwrap().last_mut().unwrap()["type"]["elementType"]["fields"];
    fields.as_array_mut().unwrap().retain(|field| field["name"] != "phased");
    let copy = read.with("schema", schema.clone()).with("columns", schema).copy("bgen", "a");
    let copy = copy.option("sampleIds", "A,Z").option("defaultInferredPloidy", "3");
    for (is_phased, first) in [("true", [1, 0]), ("false", [0, 1])] {
        let file =
            copy.clone().option("defaultInferredPhasing", is_phased).option("phased", is_phased);
        let file = file.whole().unwrap();
        assert_eq!(column(&Read::new("bgen", file.main), "calls"), json!([[first, [-1, -1, -1]]]));
    }
}
