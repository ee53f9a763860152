//! Holds a user's options against the table.

use super::RawOptions;
use super::table::{self, Entry, OF_SPARK, OptionKind, PICKING, REFUSED, is_same_option};
use crate::error::{Error, Result};

/// What other tools call the options that pick samples, and those that pick regions.
const SAMPLE_WORDS: &[&str] = &["keep", "remove", "include", "exclude"];
const REGION_WORDS: &[&str] = &["targets", "targetsfile", "intervals"];

/// Fails on a value that its option cannot take, and on a name that was likely meant to do
/// something. Returns a warning for each other name that does nothing.
pub fn check(raw: &RawOptions, format: &str, is_writing: bool) -> Result<Vec<String>> {
    let user = format!("{} {format}", if is_writing { "writing" } else { "reading" });
    let usable = table::entries().filter(|(group, _)| group.serves(format, is_writing));
    let usable = Vec::from_iter(usable.map(|(_, entry)| entry));
    let mut warnings = Vec::new();
    // Hadoop's settings, and Spark's, have dots.
    for (name, value) in raw.all().filter(|(name, _)| !name.contains('.')) {
        let among =
            |names: &[&'static str]| names.iter().copied().find(|it| is_same_option(it, name));
        let refuse = |cause: String| Err(Error::request(cause));
        if let Some(name) = among(REFUSED) {
            return refuse(format!(
                "Firesteel does not have the option {name} of Spark's own file sources"
            ));
        }
        if let Some(entry) = usable.iter().find(|entry| is_same_option(entry.name, name)) {
            if raw.text(name) != Some(value) {
                return refuse(format!(
                    "the option {} is given twice, in two spellings",
                    entry.name
                ));
            }
            check_value(raw, entry)?;
        } else if let Some(name) = among(PICKING).filter(|_| raw.flag(name).is_err()) {
            return refuse(format!(
                "the option {name} cannot apply when {user}. {}",
                remedy(name, &usable)
            ));
        } else if among(OF_SPARK).is_some() {
            continue;
        } else if let Some((_, entry)) = table::find(name) {
            warnings.push(format!("The option {} does nothing when {user}", entry.name));
        } else {
            let names = usable.iter().map(|entry| entry.name);
            match meant(name, names.clone()) {
                Some(meant) => {
                    return refuse(format!(
                        "there is no option {name} for {user}. {}",
                        remedy(meant, &usable)
                    ));
                }
                None => warnings.push(format!(
                    "There is no option {name} for {user}, so it is ignored. The nearest is {}",
                    nearest(name, names)
                )),
            }
        }
    }
    Ok(warnings)
}

pub fn check_value(raw: &RawOptions, entry: &Entry) -> Result<()> {
    match entry.kind {
        OptionKind::Flag => raw.flag(entry.name).map(drop),
        OptionKind::Choice(_) => raw.word(entry.name).map(drop),
        OptionKind::Count(most) => raw.count(entry.name, 1, most).map(drop),
        OptionKind::Bytes => raw.bytes(entry.name, 1).map(drop),
        OptionKind::Other(_) => Ok(()),
    }
}

fn remedy(meant: &str, usable: &[&Entry]) -> String {
    let is_region = |name: &str| name.starts_with("region");
    let alike = usable
        .iter()
        .map(|entry| entry.name)
        .filter(|it| PICKING.contains(it) && is_region(it) == is_region(meant));
    let alike = Vec::from_iter(alike).join(", ");
    match alike.as_str() {
        _ if !PICKING.contains(&meant) => format!("Did you mean {meant}?"),
        "" if is_region(meant) => "Filter the rows instead".into(),
        "" => {
            "Use the transformer keep_samples or remove_samples on rows that have genotypes".into()
        }
        _ if is_region(meant) => format!("Use one of: {alike}"),
        _ => format!("Use the transformer keep_samples or remove_samples, or one of: {alike}"),
    }
}

fn plain(name: &str) -> String {
    name.to_lowercase().replace(['_', '-', ' '], "")
}

/// The option that an unknown name was likely meant to be.
fn meant(name: &str, usable: impl Iterator<Item = &'static str>) -> Option<&'static str> {
    let (name, nearest) = (plain(name), nearest(name, usable.chain(PICKING.iter().copied())));
    if strsim::damerau_levenshtein(&name, &plain(nearest))
        <= (nearest.len() / 8 + 1).min(name.len() / 4)
    {
        Some(nearest)
    } else if name.starts_with("region") || REGION_WORDS.contains(&&*name) {
        Some("region")
    } else {
        (name.contains("sample") || SAMPLE_WORDS.contains(&&*name)).then_some("sampleIds")
    }
}

fn nearest(name: &str, names: impl Iterator<Item = &'static str>) -> &'static str {
    let name = plain(name);
    let likeness = |other: &str| strsim::normalized_damerau_levenshtein(&name, &plain(other));
    names.max_by(|first, second| likeness(first).total_cmp(&likeness(second))).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn checked(
        options: &str,
        format: &str,
        is_writing: bool,
    ) -> std::result::Result<usize, String> {
        let raw = serde_json::from_str(options).unwrap();
        check(&raw, format, is_writing).map(|warnings| warnings.len()).map_err(|it| it.to_string())
    }

    #[test]
    fn names_ignore_case_and_underscores() {
        assert_eq!(
            checked(r#"{"exclude_sample_ids": "a", "BATCH_SIZE": "5"}"#, "vcf", false),
            Ok(0)
        );
        let twice =
            checked(r#"{"exclude_sample_ids": "a", "excludesampleids": "b"}"#, "vcf", false);
        assert!(twice.unwrap_err().contains("twice"));
    }

    #[test]
    fn a_name_that_was_meant_to_do_something_is_an_error_that_gives_the_option() {
        for (name, format, is_writing, meant) in [
            ("excludeSamples", "vcf", false, "excludeSampleIds"),
            ("dropSamples", "plink", false, "excludeSampleIds"),
            ("remove", "bgen", false, "excludeSamplesFile"),
            ("sampleIds", "vcf", false, "includeSampleIds"),
            ("regions", "gff", false, "region, regionsFile"),
            ("splitMultiAllelic", "vcf", false, "splitMultiAllelics"),
            ("excludeSampleIds", "vcf", true, "sampleIds"),
            ("excludeSampleIds", "parquet", true, "remove_samples"),
            ("samplesFile", "gff", false, "keep_samples"),
            ("region", "vcf", true, "Filter"),
            ("sampleShet", "plink", true, "sampleSheet"),
        ] {
            let error = checked(&format!(r#"{{"{name}": "x"}}"#), format, is_writing).unwrap_err();
            assert!(error.contains(name) && error.contains(meant), "{error}");
        }
    }

    #[test]
    fn any_other_name_is_a_warning() {
        let options =
            r#"{"samplingRatio": "1", "multiLine": "true", "flavor": "bed", "header": "true"}"#;
        assert_eq!(checked(options, "vcf", false), Ok(3));
    }
}
