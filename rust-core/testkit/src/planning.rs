//! What must hold for whatever a user gives the planner: a plan or an error, and never a panic.

use firesteel_engine::Result;
use serde_json::{Value, json};

use crate::Store;

const VARIANTS: &[u8] = include_bytes!("../../../test-data/variants.vcf");
const FILES: [(&str, &[u8]); 6] = [
    ("/in/day=2024-02-29/n=1.50/a.vcf", VARIANTS),
    ("/genes.gff3", include_bytes!("../../../test-data/genes.gff3")),
    ("/genes.bed", include_bytes!("../../../test-data/genes.bed")),
    ("/samples.csv", include_bytes!("../../../test-data/samples.csv")),
    ("/to-new.chain", include_bytes!("../../../test-data/to-new.chain")),
    ("/new.fasta", include_bytes!("../../../test-data/new.fasta")),
];

/// `data` has lines: the path of one more VCF, and then a format, a path and options to read, and
/// a transformer and its options. Options are `key=value`, with tabs between.
pub fn check_planner(data: &[u8]) {
    let text = String::from_utf8_lossy(data);
    if let [another, format, path, options, name, its_options, ..] =
        Vec::from_iter(text.split('\n'))[..]
    {
        let store =
            FILES.iter().fold(Store::default(), |store, (path, bytes)| store.with(path, *bytes));
        let is_a_path = another.split('/').all(|it| !matches!(it, "" | "." | ".."));
        let mut store =
            store.with(&format!("/in/{}", if is_a_path { another } else { "b.vcf" }), VARIANTS);
        let _ = plan_all(&mut store, (format, path, pairs(options).collect()), name, its_options);
    }
}

fn pairs(line: &str) -> impl Iterator<Item = (&str, &str)> {
    line.split('\t').filter_map(|it| it.split_once('='))
}

fn plan_all(
    store: &mut Store,
    (format, path, options): (&str, &str, Value),
    name: &str,
    its_options: &str,
) -> Result<()> {
    let Some(read) = store.reads(format, path, options.clone())?.pop() else { return Ok(()) };
    store.tasks(format, path, options)?;
    let _ = store.check_late(&read, "/genes.*");
    let (request, mut answers) = (json!({"format": "", "options": {}}), Vec::new());
    let (columns, options) = (&read.request["schema"], Vec::from_iter(pairs(its_options)));
    let right = name.ends_with("join").then(|| json!({"columns": columns, "isStream": false}));
    for _ in 0..3 {
        let call = json!({"name": name, "options": options, "columns": columns, "isStream": false, "answers": answers, "right": right});
        if store.plan(&request, json!({"transform": call}))?.get("ask").is_none() {
            break;
        }
        answers.push(["S1", "S2", "S3"]);
    }
    Ok(())
}
