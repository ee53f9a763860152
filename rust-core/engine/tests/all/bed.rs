use firesteel_testkit::{Read, fields};
use serde_json::{Value, json};

fn named(path: &str, text: &str) -> Read {
    Read { path: path.into(), ..Read::new("bed", text) }
}

fn columns(read: &Read) -> String {
    let schema = read.planned().unwrap().request["schema"].take();
    let names = schema.as_array().unwrap().iter().skip(3).map(|it| it["name"].as_str().unwrap());
    Vec::from_iter(names).join(" ")
}

fn only_row(read: Read) -> Value {
    let [row] = <[Value; 1]>::try_from(read.rows().unwrap()).unwrap();
    row
}

#[test]
fn standard_columns_last_as_long_as_the_first_rows_and_the_titles_fit() {
    for (text, expected) in [
        ("c\t1\t2\tn\t5\t+\t1\n", "name score strand column7"),
        ("c\t1\t2\tn\t5\nc\t1\t2\tn\thigh\t+\n", "name column5 column6"),
        (
            "c\t1\t2\tn\t5\t+\t1\t2\t0\t1\t1,\n",
            "name score strand thickStart thickEnd itemRgb column10 column11",
        ),
        ("chr\tstart\tend\tNAME\tgc\tstrand\nc\t1\t2\tn\t5\t+\n", "name gc strand"),
        (
            "#c\ts\te\tx\tX\t\tend\tcolumn4\nc\t1\t2\ta\tb\tc\td\te\n",
            "x column5 column6 column7 column8",
        ),
        ("# made for a panel\nc 1 2 n\n", "name"),
        ("#chrom start end gene\nc 1 2 n\n", "gene"),
        ("track type=\"bedGraph\"\nc\t1\t2\t0.5\n", "value"),
        ("@HD\tVN:1.6\nc\t1\t2\t+\tn\n", "strand name"),
    ] {
        assert_eq!(columns(&Read::new("bed", text)), expected, "{text}");
    }
    let peaks = "name score strand signalValue pValue qValue";
    assert_eq!(columns(&named("a.BroadPeak.gz", "")), peaks);
    assert_eq!(
        columns(&named("a.bedgraph", "").option("flavor", "narrowpeak")),
        format!("{peaks} peak")
    );
}

#[test]
fn values_are_as_written_but_for_the_start_of_an_interval_list_and_a_programs_quotes() {
    let row = |text| only_row(Read::new("bed", text));
    let place = json!({"contigName": "c", "start": 0, "end": 1});
    assert_eq!(only_row(named("a.interval_list", "c\t1\t1\n")), place);
    assert_eq!(row("browser hide all\n\t\t\nc \t0  1\t\t\n"), place);
    assert_eq!(row("c  0\t\t 1\t \n"), place);
    assert_eq!(row("c  0\t1\tn\n")["name"], "n");
    assert_eq!(row("scaffold 7\t0\t1\n")["contigName"], "scaffold 7");
    assert_eq!(row("track\t0\t1\n")["contigName"], "track");
    assert_eq!(
        row("\"chr\"\t\"from\"\t\"to\"\t\"gene\"\n\"c\"\t0\t1e+05\t\"a b\"\n")["gene"],
        "a b"
    );
    assert_eq!(row("\"c\" 0 1 \"a b\"\n")["name"], "a b");
    assert_eq!(row("c\t0\t1\t\"as is\"\n")["name"], "\"as is\"");
    assert_eq!(
        row("c\t0\t9\t.\t.\t.\t.\t.\t\"1,2,3\"\t2\t\"1,2,\"\t0,7\n")["blockSizes"],
        json!([1, 2])
    );
}

#[test]
fn a_bad_row_is_named_with_its_cause() {
    let late = format!("{}c\t1\t2\tname\n", "c\t1\t2\n".repeat(1000));
    for (text, cause) in [
        ("c\t1\t2\nc\t-1\t2\n", "line 2: the start '-1' is before"),
        ("c\t3\t2\n", "the end 2 is before the start 3"),
        ("c\tNA\tNA\n", "the start 'NA' is not"),
        ("c\t1\t2\nchr\tstart\tend\n", "line 2: the start 'start'"),
        ("c\t\t5\t7\n", "the start '' is not"),
        ("c,1,2\n", "commas for tabs"),
        (&late, "line 1001: the row has 4 columns"),
    ] {
        let error = Read::new("bed", text).error();
        assert!(error.contains(cause), "{error}");
    }
    let hinted = Read::new("bed", late).option("schemaHints", "column4 string").rows().unwrap();
    assert_eq!(hinted[1000]["column4"], "name");
}

#[test]
fn a_users_schema_takes_cells_by_name_and_else_by_place() {
    let with = |schema: &[(&str, &str)]| {
        only_row(Read::new("bed", "c\t1\t2\tn\thigh\t7\n").with("schema", fields(schema)))
    };
    assert_eq!(
        with(&[("SCORE", "string"), ("end", "integer")]),
        json!({"SCORE": "high", "end": 2})
    );
    let interval = [("contigName", "string"), ("start", "long"), ("end", "long")];
    let row = with(&[&interval[..], &[("gene", "string"), ("column6", "double")]].concat());
    assert_eq!((&row["gene"], &row["column6"]), (&json!("n"), &json!(7.0)));
}

#[test]
fn targets_keep_the_rows_that_overlap_them_with_an_index_and_without() {
    let mut random = fastrand::Rng::with_seed(9);
    let mut intervals = |count: u32, longest: i64| {
        let mut all = Vec::from_iter(
            (0..count).map(|_| (random.u8(..3), random.i64(..).rem_euclid(3_000_000))),
        );
        all.sort_unstable();
        Vec::from_iter(all.into_iter().map(|(c, start)| (c, start, start + random.i64(0..longest))))
    };
    let text = |all: &[(u8, i64, i64)]| {
        String::from_iter(all.iter().map(|(c, s, e)| format!("c{c}\t{s}\t{e}\n")))
    };
    let rows = intervals(60_000, 40_000);
    let copy = Read::new("bed", text(&rows)).copy("bed", "a.bed.gz").option("index", "tbi");
    let file = copy.joined(7000, &[]).unwrap();
    for count in [1, 3, 200] {
        let targets = intervals(count, 300);
        let packed =
            Read::new("", text(&targets)).ask(&json!({"targets": {"path": "t.bed"}})).unwrap();
        let read = Read::new("bed", &file.main[..])
            .option("regionsFile.contents", packed.as_str().unwrap());
        let overlaps = |row: &&(u8, i64, i64)| {
            targets.iter().any(|it| it.0 == row.0 && it.1 < row.2 && row.1 < it.2)
        };
        let kept = Vec::from_iter(rows.iter().filter(overlaps).copied());
        let expected = Read::new("bed", text(&kept)).rows().unwrap();
        assert!(!expected.is_empty() && read.rows().unwrap() == expected);
        let ranges = read.ranges(file.index.as_ref().unwrap()).unwrap();
        assert_eq!(read.splits(&ranges).unwrap().rows, expected);
        let bytes: u64 = ranges.iter().map(|range| range.end - range.start).sum();
        assert!(count > 1 || bytes < file.main.len() as u64 / 4);
    }
}
