//! The format `samples`.

use firesteel_testkit::Store;
use serde_json::{Value, json};

use crate::people::{plink_set, vcf_of};

fn rows(name: &str, text: &str, options: Value) -> Result<Value, String> {
    let rows = Store::default().with(name, text).rows("samples", name, options);
    rows.map(Value::from).map_err(|error| error.to_string())
}

#[test]
fn a_sheet_is_read_as_spreadsheets_r_and_spark_save_it() {
    let expected = json!([
        {"sampleId": "ANN", "sex": "female", "Site": "St \"J\", Leeds"},
        {"sampleId": "007", "sex": "male", "motherId": "ANN"},
    ]);
    for sheet in [
        "sampleId,sex,motherId,Site\nANN,F,,\"St \"\"J\"\", Leeds\"\n007,male,ANN,\n",
        "sampleId,sex,motherId,Site\nANN,2,0,\"St \\\"J\\\", Leeds\"\n007,1.0,ANN,\"\"\n",
        "\u{feff}sep=;\r\nSample sheet;;;;\r\n\r\nSample ID;Gender;Mother;Site;\r\nANN ;f;NA;St \"J\", Leeds;\r\n;;;;\r\n007;M;ANN\r\nTotal;2;;;\r\n",
        "```tsv\n# by hand\nSite\tID\tSEX\tMAT\nSt \"J\", Leeds\tANN\tFemale\t\n# late\n\t007\t1\tANN\n```",
        "\"sample\" \"sex\" \"mother\" \"Site\"\n\"1\" \"ANN\" 2 NA \"St \\\"J\\\", Leeds\"\n\"2\" \"007\" 1 \"ANN\" \"\"\n",
    ] {
        assert_eq!(rows("/s.csv", sheet, json!({})), Ok(expected.clone()), "{sheet}");
    }
}

#[test]
fn a_row_that_does_not_fit_follows_the_mode() {
    let sheet = "id,sex\nA,1\n\nB,2,x\nC,2\n";
    let error = rows("/s.csv", sheet, json!({})).unwrap_err();
    assert!(error.starts_with("/s.csv, line 4: the row has 3 cells"), "{error}");
    let kept = rows("/s.csv", sheet, json!({"mode": "PERMISSIVE"})).unwrap();
    assert_eq!(
        [&kept[1], &kept[2]["sampleId"]],
        [&json!({"_corrupt_record": "B,2,x"}), &json!("C")]
    );
    let error =
        rows("/s.csv", "id,sex\nA,W\n", json!({"validationStringency": "strict"})).unwrap_err();
    assert!(error.contains("line 2: sex: 'W' is not"), "{error}");
    assert!(rows("/s.csv", "name,sex\nA,1\n", json!({})).unwrap_err().contains("sampleIdColumn"));
    assert_eq!(
        rows("/s.csv", "name,sex\nA,1\n", json!({"sampleIdColumn": "Name"})).unwrap()[0]["sampleId"],
        "A"
    );
}

#[test]
fn each_format_spells_names_and_parents_as_its_reader_of_variants_does() {
    let kid = |name: &str, text: &str, options| rows(name, text, options).unwrap()[1].clone();
    let of_plink = json!({"sampleId": "F_kid", "familyId": "F", "fatherId": "F_dad", "motherId": "F_mum", "sex": "male", "phenotype": "2"});
    assert_eq!(kid("/a.fam", "F dad 0 0 1 1\nF kid dad mum 1 2\n", json!({})), of_plink);
    assert_eq!(
        kid(
            "/a.psam",
            "##x\n#FID\tIID\tPAT\tMAT\tSEX\tphenotype\nF\tdad\t0\t0\t1\t1\nF\tkid\tdad\tmum\t1\t2\n",
            json!({})
        ),
        of_plink
    );
    let plain = json!({"sampleId": "kid", "fatherId": "dad"});
    assert_eq!(kid("/a.psam", "#IID PAT\ndad 0\nkid dad\n", json!({})), plain);
    assert_eq!(kid("/a.sample", "ID_1 ID_2 father\n0 0 D\n0 dad 0\n0 kid dad\n", json!({})), plain);
    assert_eq!(
        kid("/a.vcf", &vcf_of("##PEDIGREE=<ID=kid,Father=dad>\n", "dad kid"), json!({})),
        plain
    );
    assert_eq!(
        kid("/a.fam", "F dad 0 0 1 1\nF kid dad 0 1 2\n", json!({"mergeFidIid": "false"}))["fatherId"],
        "dad"
    );
    // plink2 writes these, with `--double-id` and with `sample-v2`.
    assert_eq!(
        kid("/a.fam", "dad dad 0 0 1 1\nkid kid dad 0 1 2\n", json!({}))["fatherId"],
        "dad_dad"
    );
    assert_eq!(
        kid("/a.sample", "ID father\n0 D\nF_dad 0\nF_kid dad\n", json!({}))["fatherId"],
        "F_dad"
    );
}

#[test]
fn a_folder_gives_each_sample_once() {
    let store =
        Store::default().with("/d/1.vcf", vcf_of("", "A B")).with("/d/2.vcf", vcf_of("", "A B"));
    let store =
        plink_set(store.with("/d/3.vcf", vcf_of("", "C B")), "/d/4", "F D 0 0 1 1\n", &["1"]);
    for path in ["/d", "/d/*"] {
        let rows = store.clone().rows("samples", path, json!({})).unwrap();
        assert_eq!(Vec::from_iter(rows.iter().map(|row| &row["sampleId"])), ["A", "B", "C", "F_D"]);
    }
}
