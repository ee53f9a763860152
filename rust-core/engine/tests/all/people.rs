//! A copy keeps what is known of the people that it has, and nothing of any other.

use firesteel_testkit::{Files, Read, Store};
use serde_json::{Value, json};

const FAM: &str = "F1 dad 0 0 1 1\nF1 mum 0 0 2 1\nF1 kid dad mum 1 2\n";

pub fn plink_set(store: Store, stem: &str, fam: &str, contigs: &[&str]) -> Store {
    let bim = String::from_iter(contigs.iter().map(|it| format!("{it} v 0 100 C A\n")));
    // The first three samples are 1/1, missing and 0/1, and the fourth is 0/0.
    let bed = [0x6c, 0x1b, 1].into_iter().chain(contigs.iter().map(|_| 0b11_10_01_00));
    let with =
        |store: Store, extension, bytes: Vec<u8>| store.with(&format!("{stem}.{extension}"), bytes);
    with(with(with(store, "bed", bed.collect()), "bim", bim.into()), "fam", fam.into())
}

pub fn vcf_of(meta: &str, samples: &str) -> String {
    let cells = "\t0/1".repeat(samples.split(' ').count());
    let titles =
        format!("#CHROM POS ID REF ALT QUAL FILTER INFO FORMAT {samples}").replace(' ', "\t");
    format!("##fileformat=VCFv4.3\n{meta}{titles}\n1\t5\t.\tA\tC\t.\t.\t.\tGT{cells}\n")
}

fn family() -> Store {
    plink_set(Store::default(), "/in", FAM, &["1"])
}

fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).replace('\t', " ")
}

/// The `.fam` or the `.sample` of a copy.
fn sheet_of(store: &mut Store, read: &Read, path: &str, options: Value) -> String {
    let format = if path.ends_with(".bed") { "plink" } else { "bgen" };
    text(store.write(read, format, path, options).unwrap().companions.last().unwrap())
}

#[test]
fn a_family_survives_plink_and_bgen_in_either_layout() {
    for layout in ["glow", "packed"] {
        let mut store = family();
        let read = store.read("plink", "/in.bed", json!({"layout": layout})).unwrap();
        assert_eq!(sheet_of(&mut store, &read, "/out.bed", json!({})), FAM);
        let Files { main, companions, .. } =
            store.write(&read, "bgen", "/b.bgen", json!({})).unwrap();
        assert_eq!(
            text(&companions[0]),
            "ID_1 ID_2 missing sex father mother phenotype\n0 0 0 D D D B\n\
             F1 dad 0 1 0 0 0\nF1 mum 0 2 0 0 0\nF1 kid 0 1 dad mum 1\n"
        );
        let mut store = store.with("/b.bgen", main).with("/b.sample", companions[0].clone());
        let read = store.read("bgen", "/b.bgen", json!({"layout": layout})).unwrap();
        assert_eq!(read.rows().unwrap().len(), 1);
        assert_eq!(sheet_of(&mut store, &read, "/back.bed", json!({})), FAM);
        assert_eq!(sheet_of(&mut store, &read, "/b.bgen", json!({})), text(&companions[0]));
        assert_eq!(store.warnings, Vec::<String>::new());
    }
}

#[test]
fn a_parent_who_is_not_written_becomes_unknown() {
    let (mut store, without_dad) = (family(), "F1 mum 0 0 2 1\nF1 kid 0 mum 1 2\n");
    let fewer = store.read("plink", "/in.bed", json!({"excludeSampleIds": "dad"})).unwrap();
    let all = store.read("plink", "/in.bed", json!({})).unwrap();
    for path in ["/out.bed", "/in.bed"] {
        assert_eq!(sheet_of(&mut store, &fewer, path, json!({})), without_dad);
        assert_eq!(
            sheet_of(&mut store, &all, path, json!({"sampleIds": "F1_mum,kid"})),
            without_dad
        );
    }
}

#[test]
fn a_copy_in_place_keeps_even_parents_who_were_never_sequenced() {
    let fam = "A a p q 1 0.5 7\nb b a0 c 2 NA 8\nc c 0 0 2 -9 9\n";
    let mut store = plink_set(Store::default(), "/in", fam, &["1"]);
    let read = store.read("plink", "/in.bed", json!({})).unwrap();
    assert_eq!(sheet_of(&mut store, &read, "/in.bed", json!({})), fam);
    assert_eq!(
        sheet_of(&mut store, &read, "/out.bed", json!({})),
        fam.replace("p q", "0 0").replace("a0", "0")
    );
}

#[test]
fn rows_that_have_lost_their_source_do_not_destroy_the_set_that_they_replace() {
    let mut store = family();
    let mut read = store.read("plink", "/in.bed", json!({})).unwrap();
    read.request["schema"][7]["type"]["elementType"]["fields"][0]["metadata"] = json!({});
    assert_eq!(sheet_of(&mut store, &read, "/in.bed", json!({})), FAM);
}

#[test]
fn a_sheet_comes_before_the_source_and_none_leaves_only_names() {
    let sheet = "id,Sex,Address\nkid,F,1 Main St\nnever sequenced,?!,\n";
    let mut store = family().with("/sheet.csv", sheet);
    let read = store.read("plink", "/in.bed", json!({})).unwrap();
    let options = json!({"sampleSheet": "/sheet.csv"});
    assert_eq!(
        sheet_of(&mut store, &read, "/out.bed", options.clone()),
        FAM.replace("mum 1", "mum 2")
    );
    assert!(!sheet_of(&mut store, &read, "/out.bgen", options).contains("Main"));
    let bare = sheet_of(&mut store, &read, "/out.bed", json!({"sampleSheet": "none"}));
    assert_eq!(bare, "0 F1_dad 0 0 0 -9\n0 F1_mum 0 0 0 -9\n0 F1_kid 0 0 0 -9\n");
}

#[test]
fn a_fam_under_any_name_is_a_sheet_whose_rows_match_by_either_id() {
    let store = Store::default().with("/in.vcf", vcf_of("", "A F_B C D"));
    let mut store = store.with("/given", "F B A D 2 1.5\nG C 0 X 1 -9\n");
    let read = store.read("vcf", "/in.vcf", json!({})).unwrap();
    let fam = sheet_of(&mut store, &read, "/out.bed", json!({"famFile": "/given"}));
    assert_eq!(fam, "0 A 0 0 0 -9\nF B A D 2 1.5\nG C 0 0 1 -9\n0 D 0 0 0 -9\n");
}

#[test]
fn a_sheet_that_cannot_be_used_is_an_error() {
    for (sheet, cause) in [
        ("id,sex\nZ,1\n", "none of the samples"),
        ("id,sex\nA,W\n", "the sex of A is 'W'"),
        ("id,sex\nA,1\nA,2\n", "several rows for 'A'"),
        ("id,sex\nA,1,2\n", "line 2: the row has 3 cells"),
        ("A,1\n", "row of titles"),
    ] {
        let mut store = Store::default().with("/in.vcf", vcf_of("", "A")).with("/s.csv", sheet);
        let read = store.read("vcf", "/in.vcf", json!({})).unwrap();
        let error = store
            .write(&read, "plink", "/o.bed", json!({"sampleSheet": "/s.csv"}))
            .unwrap_err()
            .to_string();
        assert!(error.contains("sampleSheet") && error.contains(cause), "{error}");
    }
}

#[test]
fn files_that_disagree_about_someone_are_an_error() {
    let store = plink_set(Store::default(), "/d/a", FAM, &["1"]);
    let mut store = plink_set(store, "/d/b", &FAM.replace("mum 1 2", "mum 2 2"), &["2"]);
    let read = store.read("plink", "/d", json!({})).unwrap();
    let error = store.write(&read, "plink", "/o.bed", json!({})).unwrap_err().to_string();
    assert!(error.contains("disagree about the sample 'F1_kid'"), "{error}");
}

#[test]
fn a_source_that_is_gone_or_is_no_file_of_variants_gives_a_warning_and_nothing_else() {
    let store = Store::default().with("/in.vcf", vcf_of("##SAMPLE=<ID=ANN>\n", "ANN"));
    let read = store.clone().read("vcf", "/in.vcf", json!({})).unwrap();
    for mut store in [store.clone().without("/in.vcf"), store.with("/in.vcf", "ANN secret\n")] {
        let file = text(&store.write(&read, "vcf", "/out.vcf", json!({})).unwrap().main);
        let [warning] = &store.warnings[..] else { panic!("{:?}", store.warnings) };
        assert!(warning.contains("sampleSheet") && !warning.contains("secret"), "{warning}");
        assert!(!file.contains("SAMPLE") && !file.contains("secret"), "{file}");
    }
}

#[test]
fn no_note_names_a_sample_even_by_its_files_name_or_in_another_files_header() {
    let store =
        Store::default().with("/d/ANN.vcf", vcf_of("##SAMPLE=<ID=ANN>\n##pair=GONE.bam\n", "ANN"));
    let meta =
        "##SAMPLE=<ID=GONE>\n##FORMAT=<ID=XD,Number=1,Type=Integer,Description=\"Of GONE\">\n";
    let mut store = store.with("/d/GONE.vcf", vcf_of(meta, "GONE"));
    for path in ["/d", "/d/{ANN,GONE}.vcf"] {
        let read = store.read("vcf", path, json!({"includeHeader": "true"})).unwrap();
        let schema = read.request["schema"].to_string();
        assert!(!schema.contains("ANN") && !schema.contains("GONE"), "{schema}");
        for format in ["vcf", "bcf"] {
            let file =
                store.write(&read, format, "/out", json!({"compression": "none"})).unwrap().main;
            assert!(
                text(&file).contains("##SAMPLE=<ID=ANN>") && !text(&file).contains("GONE"),
                "{}",
                text(&file)
            );
        }
    }
}

#[test]
fn a_listed_sample_that_no_row_has_is_an_error_in_one_file() {
    let mut store = Store::default().with("/in.vcf", vcf_of("", "ANN BOB"));
    for (layout, format) in
        [("glow", "vcf"), ("packed", "vcf"), ("packed", "plink"), ("glow", "bgen")]
    {
        let (read, path) =
            (store.read("vcf", "/in.vcf", json!({"layout": layout})).unwrap(), "/o.bed");
        let path = if format == "plink" { path } else { "/o" };
        let mut write = |options| store.write(&read, format, path, options);
        let error = write(json!({"sampleIds": "BOB,AN"})).unwrap_err().to_string();
        assert!(
            error.contains("no row has: AN.") && error.contains("ignoreMissingSamples"),
            "{error}"
        );
        for options in [
            json!({"sampleIds": "BOB,AN", "ignoreMissingSamples": "true"}),
            json!({"sampleIds": "ANN,BOB"}),
        ] {
            write(options).unwrap();
        }
    }
}

#[test]
fn males_on_x_and_everyone_on_y_and_mt_are_haploid_unless_heterozygous() {
    let calls = |fam: &str, contigs: &[&str], options: Value| {
        let rows = plink_set(Store::default(), "/in", fam, contigs)
            .rows("plink", "/in.bed", options)
            .unwrap();
        let of_row = |row: &Value| {
            Value::from_iter(
                row["genotypes"].as_array().unwrap().iter().map(|it| it["calls"].clone()),
            )
        };
        Vec::from_iter(rows.iter().map(of_row))
    };
    let (diploid, haploid) =
        (json!([[1, 1], [-1, -1], [0, 1], [0, 0]]), json!([[1], [-1], [0, 1], [0]]));
    let (fam, on_x) = (
        "0 a 0 0 1 1\n0 b 0 0 1 1\n0 c 0 0 1 1\n0 d 0 0 2 1\n",
        json!([[1], [-1], [0, 1], [0, 0]]),
    );
    assert_eq!(calls(fam, &["X", "chrX", "23"], json!({})), vec![on_x.clone(); 3]);
    assert_eq!(calls(fam, &["Y", "24", "MT", "chrM", "26"], json!({})), vec![haploid; 5]);
    assert_eq!(calls(fam, &["XY", "25", "22", "PAR1"], json!({})), vec![diploid.clone(); 4]);
    assert_eq!(calls(fam, &["23", "X", "29"], json!({})), [diploid.clone(), on_x, diploid.clone()]);
    assert_eq!(calls(fam, &["X", "Y"], json!({"haploidCalls": "false"})), vec![diploid; 2]);
}
