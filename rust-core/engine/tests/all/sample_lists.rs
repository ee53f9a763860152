//! The options that keep or leave out samples.

use firesteel_engine::Result;
use firesteel_testkit::Store;
use serde_json::{Value, json};

use crate::people::{plink_set, vcf_of};

fn names(store: &mut Store, format: &str, path: &str, options: Value) -> Result<String> {
    let rows = store.rows(format, path, options)?;
    let samples = rows.iter().flat_map(|row| row["genotypes"].as_array().unwrap());
    Ok(Vec::from_iter(samples.map(|it| it["sampleId"].as_str().unwrap())).join(" "))
}

fn left_by_file(samples: &str, list: &str) -> Result<String> {
    let mut store = Store::default().with("/in.vcf", vcf_of("", samples)).with("/list.txt", list);
    names(&mut store, "vcf", "/in.vcf", json!({"excludeSamplesFile": "/list.txt"}))
}

#[test]
fn a_list_is_read_as_people_and_programs_save_it() {
    for list in [
        "BOB\nGONE",
        "\u{feff}\"BOB\"\r\n\r\n GONE \r\n",
        "BOB 2024-01-05\nGONE\t2024-02-01 by letter\n",
        "BOB,2024-01-05\nGONE,\n",
        "BOB;\nGONE;\n;\n",
        "# withdrawn\nBOB\nGONE\nBOB\n",
        "F1 BOB 0 0 1 -9\n0 GONE 0 0 1 -9\n",
        "#FID\tIID\nF1\tBOB\nF2\tGONE\n",
        "Withdrawals, wave 2\n\nDate;Sample ID\n5.1.2024;BOB\n;GONE\nTotal;2\n",
        "sampleId\nBOB\nGONE\n",
    ] {
        assert_eq!(
            left_by_file("ANN BOB GONE", list).map_err(|it| it.to_string()),
            Ok("ANN".into()),
            "{list}"
        );
    }
    assert_eq!(left_by_file("ANN SAMPLE", "SAMPLE\n").unwrap(), "ANN");
    assert_eq!(left_by_file("ANN BOB", "sampleId\n").unwrap(), "ANN BOB");
    assert_eq!(left_by_file("ANN B", "B").unwrap(), "ANN");
}

#[test]
fn a_list_that_would_drop_fewer_than_it_names_is_an_error() {
    for (list, cause) in [
        ("BOB\nGNOE\n", "no file has: GNOE."),
        ("BOB 2024-01-05\nGNOE 2024-01-05\n", "no file has: GNOE."),
        ("BOB,GONE\n", "names two samples"),
        ("\"BOB\nGONE\n", "never closed"),
        ("id,date\nBOB,1\n,2\n", "line 3: the row has no name"),
    ] {
        let error = left_by_file("ANN BOB GONE", list).unwrap_err().to_string();
        assert!(error.contains("excludeSamplesFile") && error.contains(cause), "{error}");
    }
}

#[test]
fn a_list_in_an_option_may_be_as_python_prints_it() {
    let mut store = Store::default().with("/in.vcf", vcf_of("", "1001 -5 ANN"));
    let mut left = |list: &str| {
        names(
            &mut store,
            "vcf",
            "/in.vcf",
            json!({"exclude_sample_ids": list, "ignoreMissingSamples": "true"}),
        )
    };
    for list in [
        "[1001, -5]",
        "1001, -5, nobody",
        "{'-5', '1001'}",
        "[np.int64(1001), np.int64(-5)]",
        "[1001   -5]",
    ] {
        assert_eq!(left(list).unwrap(), "ANN", "{list}");
    }
    for object in [
        "DataFrame[sampleId: string]",
        "[Row(sampleId='ANN')]",
        "[1 2 ... 9]",
        "<generator object g at 0x7f>",
    ] {
        assert!(left(object).unwrap_err().to_string().contains("a list of strings"), "{object}");
    }
}

#[test]
fn a_name_in_one_file_is_not_taken_for_the_end_of_a_name_in_another() {
    let store = Store::default().with("/d/a.vcf", vcf_of("", "rerun_1001 F1_kid"));
    let mut store = store.with("/d/b.vcf", vcf_of("", "1001 ANN"));
    assert_eq!(
        names(&mut store, "vcf", "/d", json!({"excludeSampleIds": "1001,kid"})).unwrap(),
        "rerun_1001 ANN"
    );
}

#[test]
fn an_iid_that_two_families_have_needs_its_fid() {
    let store =
        plink_set(Store::default(), "/in", "F1 1 0 0 1 1\nF2 1 0 0 2 1\n0 solo 0 0 1 1\n", &["1"]);
    let mut store = store.with("/list.txt", "F2 1\n");
    let mut left =
        |options| names(&mut store, "plink", "/in.bed", options).map_err(|it| it.to_string());
    assert!(left(json!({"excludeSampleIds": "1"})).unwrap_err().contains("could be F1_1 or F2_1"));
    for (merges, expected) in [
        (json!({}), "F1_1 solo"),
        (json!({"mergeFidIid": "true"}), "F1_1 0_solo"),
        (json!({"mergeFidIid": "false"}), "1 solo"),
    ] {
        let mut options = merges;
        options["excludeSamplesFile"] = "/list.txt".into();
        assert_eq!(left(options).as_deref(), Ok(expected));
    }
}

#[test]
fn a_bgen_with_no_names_cannot_leave_anyone_out() {
    let mut store =
        Store::default().with("/a.bgen", *include_bytes!("../../../fuzz/seeds/layout-1.bgen"));
    let error = store.rows("bgen", "/a.bgen", json!({"excludeSampleIds": "a"})).unwrap_err();
    assert!(error.to_string().contains("no file has: a."), "{error}");
}
