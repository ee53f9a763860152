//! What the headers of a read declare, merged.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::declaration::Keys;
use super::options::VariantOptions;
use super::section::Section;
use crate::base::options::Options;
use crate::base::{Error, Result, Strings};

/// Small whatever the number of samples, since it travels to the driver.
#[derive(Default, Deserialize, Serialize)]
pub struct Declarations {
    pub info: Keys,
    pub format: Keys,
    pub has_samples: bool,
    /// Whether a file that declares END may leave it to SVLEN or LEN.
    pub counts_lengths: bool,
    /// Which of `includeSampleIds` were seen.
    found_samples: BTreeSet<String>,
    /// Of the first file, if asked for.
    pub header_text: String,
    path: String,
    /// A warning for each key that had to be widened.
    pub conflicts: BTreeMap<String, String>,
}

impl Declarations {
    /// Of one file, with no keys yet.
    pub fn of_file(path: &str, samples: &Strings, vcf: &VariantOptions) -> Self {
        let wanted: BTreeSet<&[u8]> =
            vcf.included_samples.iter().flatten().map(String::as_bytes).collect();
        let found = samples.iter().filter(|sample| wanted.contains(sample));
        Self {
            has_samples: samples.len() > 0,
            found_samples: found.map(|sample| String::from_utf8_lossy(sample).into()).collect(),
            path: path.to_owned(),
            ..Self::default()
        }
    }

    pub fn merge(parts: Vec<Self>, options: &Options) -> Result<Self> {
        let mut merged = Self::default();
        for part in parts {
            merged.add_keys(Section::Info, &part.info, &part.path);
            merged.add_keys(Section::Format, &part.format, &part.path);
            let keys = merged.info.all().len() + merged.format.all().len();
            options
                .check_columns(keys, "INFO and FORMAT keys")
                .map_err(|e| e.in_file(&part.path))?;
            merged.counts_lengths |= part.counts_lengths;
            merged.has_samples |= part.has_samples;
            merged.found_samples.extend(part.found_samples);
            merged.conflicts.extend(part.conflicts);
            if merged.header_text.is_empty() {
                merged.header_text = part.header_text;
            }
            if merged.path.is_empty() {
                merged.path = part.path;
            }
        }
        Ok(merged)
    }

    pub fn add_keys(&mut self, section: Section, keys: &Keys, path: &str) {
        let merged = if section == Section::Info { &mut self.info } else { &mut self.format };
        for declaration in keys.all() {
            if merged.declare(declaration.clone().with_fixed_type(section)) {
                let key = format!("{} {}", section.name(), declaration.key);
                let warning = format!(
                    "{path}: {key} is declared otherwise in an earlier file, so its type is widened"
                );
                self.conflicts.entry(key).or_insert(warning);
            }
        }
    }

    pub fn check_samples(&self, vcf: &VariantOptions) -> Result<()> {
        let wanted = vcf.included_samples.iter().flatten();
        let missing: Vec<&str> = wanted
            .filter(|name| !self.found_samples.contains(*name))
            .map(String::as_str)
            .take(20)
            .collect();
        if missing.is_empty() || self.path.is_empty() {
            return Ok(());
        }
        Err(Error::request(format!(
            "includeSampleIds names samples that no file has: {}. The first file is {}",
            missing.join(", "),
            self.path
        )))
    }
}
