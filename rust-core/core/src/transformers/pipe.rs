//! The options of `pipe`. Running the command is the host's work.

use std::collections::BTreeMap;

use serde_json::json;

use super::frame::Frame;
use super::options::{Options, is_same};
use super::steps::Plan;
use crate::base::column::Kind;
use crate::base::type_json::spelled;
use crate::base::{Error, Result};
use crate::variants::samples::source::{SOURCE_OPTION, Source};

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

pub fn further_option(key: &str) -> Option<String> {
    match key.split_at_checked(VARIABLE.len()) {
        Some((start, name)) if start.eq_ignore_ascii_case(VARIABLE) => {
            Some([VARIABLE, name].concat())
        }
        _ if in_camel_case(key).is_some() => Some(key.into()),
        _ => OF_READER.iter().chain(OF_WRITER).find(|it| is_same(it, key)).map(|it| (*it).into()),
    }
}

fn in_camel_case(key: &str) -> Option<&str> {
    key.strip_prefix("env").filter(|name| name.starts_with(char::is_uppercase))
}

pub fn plan(frame: &Frame, options: &Options) -> Result<Plan> {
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
    let is_text =
        matches!(frame.columns, [only] if matches!(only["type"].clone().into(), Kind::String));
    if !(is_vcf_in || is_text) {
        let found = spelled(&json!({"type": "struct", "fields": frame.columns}));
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
        "dropsFirstLine": options.flag("out_ignore_header", false)?,
        "quarantineTable": options.text("quarantine_table"),
        "quarantineFormat": options.text("quarantine_flavor"),
    })))
}

/// In camel case, a variable also gets the name that Glow gives it: `envAniMal` sets `ani_mal`.
fn environment(options: &Options) -> BTreeMap<String, &str> {
    let mut all = BTreeMap::new();
    for (name, value) in options.0.iter().filter_map(|(key, it)| Some((in_camel_case(key)?, &**it)))
    {
        let (mut snake, mut follows_lower) = (String::new(), false);
        for letter in name.chars() {
            snake.extend((follows_lower && letter.is_ascii_uppercase()).then_some('_'));
            snake.extend(letter.to_lowercase());
            follows_lower = letter.is_ascii_lowercase();
        }
        all.extend([(snake, value), (name.into(), value)]);
    }
    all.extend(
        options.0.iter().filter_map(|(key, it)| Some((key.strip_prefix(VARIABLE)?.into(), &**it))),
    );
    all
}
