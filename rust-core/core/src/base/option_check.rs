//! Holds a user's options against the table.

use super::error::{Error, Result};
use super::option_table::{self, Kind, OF_SPARK, REFUSED};
use super::options::RawOptions;
use super::strings::is_one_of;

/// Fails on a value that its option cannot take. Returns a warning for each name that does nothing.
pub fn check(raw: &RawOptions, format: &str, is_writing: bool) -> Result<Vec<String>> {
    let user = format!("{} {format}", if is_writing { "writing" } else { "reading" });
    let mut warnings = Vec::new();
    // Hadoop's settings, and Spark's, have dots.
    for (name, _) in raw.all().filter(|(name, _)| !name.contains('.')) {
        if let Some(name) = REFUSED.iter().find(|it| it.eq_ignore_ascii_case(name)) {
            let cause =
                format!("Firesteel does not have the option {name} of Spark's own file sources");
            return Err(Error::request(cause));
        }
        match option_table::find(name) {
            Some((group, entry)) if group.serves(format, is_writing) => match entry.kind {
                Kind::Flag => drop(raw.flag(entry.name)?),
                Kind::Choice(_) => drop(raw.word(entry.name)?),
                Kind::Count(most) => drop(raw.count(entry.name, 1, most)?),
                Kind::Bytes => drop(raw.bytes(entry.name, 1)?),
                Kind::Other(_) => {}
            },
            _ if is_one_of(name.as_bytes(), OF_SPARK) => {}
            Some((_, entry)) => {
                warnings.push(format!("The option {} does nothing when {user}", entry.name));
            }
            None => warnings.push(format!(
                "There is no option {name} for {user}, so it is ignored. The nearest is {}",
                nearest(name, format, is_writing)
            )),
        }
    }
    Ok(warnings)
}

fn nearest(name: &str, format: &str, is_writing: bool) -> &'static str {
    let plain = |name: &str| name.to_lowercase().replace(['_', '-', ' '], "");
    let (name, entries) = (plain(name), option_table::entries());
    let names =
        entries.filter(|(group, _)| group.serves(format, is_writing)).map(|(_, it)| it.name);
    let likeness = |other: &str| strsim::normalized_damerau_levenshtein(&name, &plain(other));
    names.max_by(|first, second| likeness(first).total_cmp(&likeness(second))).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn checked(format: &str, name: &str, value: &str) -> Result<Vec<String>> {
        let mut raw = RawOptions::default();
        raw.set(name, value);
        check(&raw, format, false)
    }

    #[test]
    fn a_near_miss_names_the_real_option() {
        for (given, real) in [
            ("split_multiallelics", "splitMultiAllelics"),
            ("regoin", "region"),
            ("sampleFile", "samplesFile"),
            ("flattenInfo", "flattenInfoFields"),
            ("mdoe", "mode"),
        ] {
            assert!(checked("vcf", given, "x").unwrap()[0].ends_with(real), "{given}");
        }
        assert!(checked("gff", "layout", "x").unwrap()[0].contains("nothing when reading gff"));
    }

    #[test]
    fn real_options_pass_in_any_case_and_so_do_those_of_spark_and_hadoop() {
        for name in ["USEARROW", "timezone", "fs.s3a.path.style.access"] {
            assert_eq!(checked("vcf", name, "true").unwrap(), [""; 0]);
        }
    }

    #[test]
    fn every_default_is_a_value_that_its_option_takes_and_nonsense_is_not() {
        for (group, entry) in option_table::entries() {
            let format = group.formats.first().unwrap_or(&"vcf");
            let takes = |value| {
                let mut raw = RawOptions::default();
                raw.set(entry.name, value);
                check(&raw, format, group.is_for_writing).is_ok()
            };
            assert!(entry.default.is_empty() || takes(entry.default), "{}", entry.name);
            assert_eq!(takes("-x"), matches!(entry.kind, Kind::Other(_)), "{}", entry.name);
        }
    }
}
