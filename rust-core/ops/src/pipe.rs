//! The options of `pipe`. Running the command is the host's work.

use std::collections::BTreeMap;

use firesteel_base::options::RawOptions;
use firesteel_base::options::table::OptionKind::{Choice, Flag, Other};
use firesteel_base::options::table::{NAME, is_same_option, option};
use firesteel_base::types::Type;
use firesteel_base::{Error, Result};
use firesteel_model::samples::source::{SOURCE_OPTION, Source};
use serde_json::json;

use crate::plan::Transformer;
use crate::plan::frame::Frame;
use crate::plan::steps::Plan;

#[rustfmt::skip]
pub const TRANSFORMERS: &[Transformer] = &[
    Transformer { further_option, ..Transformer::new("pipe", plan, "runs a command on each partition, and reads its output", &[
        option("cmd", Other("a list"), "", "or a JSON array. No shell reads it"),
        option("input_formatter", Choice(&["vcf", "text"]), "", "`text` takes one string column, where null is an empty line"),
        option("output_formatter", Choice(&["vcf", "text"]), "", "`text` gives one column of that name"),
        option("in_vcf_header", Other("text or a path"), "infer", "as the writer's `vcfHeader`"),
        option("in_header", Other("text"), "", "for `text`: a line to send first"),
        option("out_ignore_header", Flag, "false", "for `text`: drop the first line that comes back"),
        option("quarantine_table", NAME, "", "the rows of a partition whose command fails are appended to this table, and the job goes on"),
        option("quarantine_flavor", Other("a format"), "", "of that table"),
    ]) },
    Transformer::new("pipe_cleanup", |_, _| Ok(Plan::PipeCleanup {}), "frees the output that `pipe` has kept", &[]),
];

/// Those of the VCF reader that its errors and warnings advise.
const OF_READER: &[&str] = &[
    "mode",
    "validationStringency",
    "schemaHints",
    "undeclaredKeys",
    "encoding",
    "maxRecordBytes",
    "maxColumns",
];
const OF_WRITER: &[&str] = &["vcfHeader", "sampleIds", "sampleSheet", "updateInfo"];
const VARIABLE: &str = "env_";

fn further_option(key: &str) -> Option<String> {
    match key.split_at_checked(VARIABLE.len()) {
        Some((start, name)) if start.eq_ignore_ascii_case(VARIABLE) => {
            Some([VARIABLE, name].concat())
        }
        _ if in_camel_case(key).is_some() => Some(key.into()),
        _ => OF_READER
            .iter()
            .chain(OF_WRITER)
            .find(|it| is_same_option(it, key))
            .map(|it| (*it).into()),
    }
}

fn in_camel_case(key: &str) -> Option<&str> {
    key.strip_prefix("env").filter(|name| name.starts_with(char::is_uppercase))
}

fn plan(frame: &Frame, options: &RawOptions) -> Result<Plan> {
    let is_vcf = |key| match options.text(key).map(str::to_ascii_lowercase).as_deref() {
        Some(word @ ("vcf" | "text")) => Ok(word == "vcf"),
        _ => Err(Error::request(format!("pipe needs {key}, which is text or vcf."))),
    };
    let (is_vcf_in, is_vcf_out) = (is_vcf("input_formatter")?, is_vcf("output_formatter")?);
    let needs: [(&[&str], _, _); 6] = [
        (&["in_vcf_header"], is_vcf_in, "input_formatter vcf"),
        (&["in_header"], !is_vcf_in, "input_formatter text"),
        (&["out_ignore_header"], !is_vcf_out, "output_formatter text"),
        (&["quarantine_flavor"], options.text("quarantine_table").is_some(), "quarantine_table"),
        (OF_WRITER, is_vcf_in, "input_formatter vcf"),
        (OF_READER, is_vcf_out, "output_formatter vcf"),
    ];
    for (keys, applies, needed) in needs {
        if let Some(key) = keys.iter().find(|key| !applies && options.text(key).is_some()) {
            return Err(Error::request(format!("{key} needs {needed}.")));
        }
    }
    let is_text = matches!(frame.columns, [only] if only.kind == Type::String);
    if !(is_vcf_in || is_text) {
        let found = Type::Struct(frame.columns.to_vec());
        return Err(Error::request(format!(
            "The text formatter takes one string column, not {found}."
        )));
    }
    let among = |keys: &[&'static str]| -> BTreeMap<&str, &str> {
        keys.iter().filter_map(|&key| Some((key, options.text(key)?))).collect()
    };
    let mut of_writer = among(OF_WRITER);
    of_writer.extend(options.text("in_vcf_header").map(|header| ("vcfHeader", header)));
    let mut of_reader = among(OF_READER);
    of_reader.extend(Source::note_in(frame.columns).map(|note| (SOURCE_OPTION, note)));
    let words = options.text("cmd").and_then(|text| serde_json::from_str::<Vec<String>>(text).ok());
    let no_words = || Error::request("pipe needs cmd, as a list or a JSON array of strings.");
    // The options of the VCF writer and reader are null for text.
    Ok(Plan::Pipe(json!({
        "command": words.filter(|words| !words.is_empty()).ok_or_else(no_words)?,
        "environment": environment(options),
        "writer": is_vcf_in.then_some(of_writer),
        "reader": is_vcf_out.then_some(of_reader),
        "firstLine": options.text("in_header"),
        "dropsFirstLine": options.is_on("out_ignore_header")?,
        "quarantineTable": options.text("quarantine_table"),
        "quarantineFormat": options.text("quarantine_flavor"),
    })))
}

/// In camel case, a variable also gets the name that Glow gives it: `envAniMal` sets `ani_mal`.
fn environment(options: &RawOptions) -> BTreeMap<String, &str> {
    let mut all = BTreeMap::new();
    for (name, value) in options.all().filter_map(|(key, it)| Some((in_camel_case(key)?, it))) {
        let (mut snake, mut follows_lower) = (String::new(), false);
        for letter in name.chars() {
            snake.extend((follows_lower && letter.is_ascii_uppercase()).then_some('_'));
            snake.extend(letter.to_lowercase());
            follows_lower = letter.is_ascii_lowercase();
        }
        all.extend([(snake, value), (name.into(), value)]);
    }
    all.extend(
        options.all().filter_map(|(key, it)| Some((key.strip_prefix(VARIABLE)?.into(), it))),
    );
    all
}
