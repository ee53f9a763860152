//! What the headers of a read declare, merged.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::declaration::Section;
use super::end::EndRule;
use super::header::{Extras, Header, Keys};
use super::options::VcfOptions;
use crate::input::Text;
use crate::options::Options;
use crate::scan::Context;
use crate::{Error, Result};

/// Small whatever the number of samples, since it travels to the driver.
#[derive(Default, Deserialize, Serialize)]
pub struct Declarations {
    pub info: Keys,
    pub format: Keys,
    pub has_samples: bool,
    /// Which of `includeSampleIds` were seen.
    found_samples: BTreeSet<String>,
    /// Of the first file, if asked for.
    pub header_text: String,
    path: String,
    /// A warning for each key that had to be widened.
    pub conflicts: BTreeMap<String, String>,
}

pub fn survey(context: &Context, text: &mut Text) -> Result<Declarations> {
    let vcf = VcfOptions::parse(&context.request.options)?;
    let makes_columns = !vcf.has_fixed_schema() && context.request.schema.is_empty();
    let extras = Extras { keep_text: vcf.keep_header, limit_keys: makes_columns };
    let header = Header::read(text, context.options, extras)?;
    let wanted: BTreeSet<&[u8]> =
        vcf.included_samples.iter().flatten().map(String::as_bytes).collect();
    let found = header.samples.iter().filter(|sample| wanted.contains(sample));
    let mut declarations = Declarations {
        has_samples: header.samples.len() > 0,
        found_samples: found.map(|sample| String::from_utf8_lossy(sample).into()).collect(),
        header_text: header.text,
        path: context.split.path.clone(),
        ..Declarations::default()
    };
    if makes_columns {
        declarations.add_keys(Section::Info, &header.info, "");
        declarations.add_keys(Section::Format, &header.format, "");
    }
    Ok(declarations)
}

pub fn has_ends_from_lengths(text: &mut Text, options: &Options) -> Result<bool> {
    Ok(EndRule::of(&Header::read(text, options, Extras::default())?).may_count_lengths())
}

impl Declarations {
    pub fn merge(parts: Vec<Self>, options: &Options) -> Result<Self> {
        let mut merged = Self::default();
        for part in parts {
            merged.add_keys(Section::Info, &part.info, &part.path);
            merged.add_keys(Section::Format, &part.format, &part.path);
            let keys = merged.info.all().len() + merged.format.all().len();
            options
                .check_columns(keys, "INFO and FORMAT keys")
                .map_err(|e| e.in_file(&part.path))?;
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

    fn add_keys(&mut self, section: Section, keys: &Keys, path: &str) {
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

    pub fn check_samples(&self, vcf: &VcfOptions) -> Result<()> {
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
