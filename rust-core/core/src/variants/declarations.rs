//! What the headers of a read declare, merged.

use std::collections::{BTreeMap, BTreeSet};

use foldhash::HashSet;
use serde::{Deserialize, Serialize};

use super::declaration::Keys;
use super::header_lines::HeaderLines;
use super::options::VariantOptions;
use super::samples::Samples;
use super::section::Section;
use crate::base::notes::{Carried, MOST_TEXT_BYTES};
use crate::base::options::Options;
use crate::base::schema::Field;
use crate::base::{Error, Result, Strings};
use crate::contract::{Context, Inferred};

const CARRIERS: [&str; 3] = ["contigName", "start", "referenceAllele"];

pub const HEADER_LINES: Carried =
    Carried { key: "vcf_header_lines", columns: CARRIERS, most_bytes: 4 << 20 };

/// With tabs between. Only a file with no rows needs them, which is not worth a large schema.
pub const SAMPLES: Carried =
    Carried { key: "vcf_samples", columns: CARRIERS, most_bytes: 64 << 10 };

/// Names longer than this in all would not compress to the size of their note.
const MOST_NAME_BYTES: usize = 1 << 20;

/// Of a bounded size whatever the number of samples, since it travels to the driver.
#[derive(Default, Deserialize, Serialize)]
pub struct Declarations {
    pub info: Keys,
    pub format: Keys,
    pub has_samples: bool,
    /// Whether a file that declares END may leave it to SVLEN or LEN.
    pub counts_lengths: bool,
    /// Which of the samples that the options name were seen.
    found_samples: BTreeSet<String>,
    /// The kept samples with tabs between, unless there are too many.
    sample_names: String,
    has_too_many_samples: bool,
    /// The `##` lines of all the files, unless there are too many.
    meta_lines: String,
    has_too_many_lines: bool,
    /// Of the first file, if asked for.
    pub header_text: String,
    path: String,
    /// A warning for each key that had to be widened.
    conflicts: BTreeMap<String, String>,
}

impl Declarations {
    /// Of one file, with no keys yet.
    pub fn of_file(context: &Context, samples: &Strings, vcf: &VariantOptions) -> Self {
        let found = vcf.sample_lists.iter().flat_map(|list| list.found_in(samples));
        let mut declarations = Self {
            has_samples: samples.len() > 0,
            found_samples: found.map(String::from).collect(),
            path: context.split.path.clone(),
            ..Self::default()
        };
        if vcf.sample_ids && context.request.schema.is_empty() {
            let is_kept = Samples::chooser(samples, vcf);
            for name in samples.iter().filter(|name| is_kept(name)) {
                declarations.add_sample(&String::from_utf8_lossy(name).replace('\t', "%09"));
            }
        }
        declarations
    }

    pub fn set_meta_lines(&mut self, lines: &str) {
        self.has_too_many_lines |= lines.len() > MOST_TEXT_BYTES;
        self.meta_lines = if self.has_too_many_lines { "" } else { lines }.into();
    }

    fn add_sample(&mut self, name: &str) {
        self.has_too_many_samples |= self.sample_names.len() > MOST_NAME_BYTES;
        if self.has_too_many_samples {
            self.sample_names.clear();
        } else {
            self.sample_names.extend([name, "\t"]);
        }
    }

    pub fn merge(parts: Vec<Self>, options: &Options) -> Result<Self> {
        let mut merged = Self::default();
        merged.merge_carried(&parts);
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

    fn merge_carried(&mut self, parts: &[Self]) {
        self.has_too_many_samples = parts.iter().any(|part| part.has_too_many_samples);
        self.has_too_many_lines = parts.iter().any(|part| part.has_too_many_lines);
        // The files of one cohort mostly have the same samples and the same lines.
        let distinct = |text_of: fn(&Self) -> &str| {
            let mut texts: Vec<&str> = parts.iter().map(text_of).collect();
            texts.dedup();
            texts
        };
        let mut seen = HashSet::default();
        for names in distinct(|part| &part.sample_names) {
            names
                .split_terminator('\t')
                .filter(|it| seen.insert(*it))
                .for_each(|it| self.add_sample(it));
        }
        match distinct(|part| &part.meta_lines)[..] {
            [only] => self.set_meta_lines(only),
            ref headers => {
                let mut lines = HeaderLines::default();
                headers.iter().for_each(|header| lines.add(header));
                self.set_meta_lines(&lines.text());
            }
        }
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

    /// Checks the samples that the options name, and has `fields` carry the header.
    pub fn inferred(self, mut fields: Vec<Field>, vcf: &VariantOptions) -> Result<Inferred> {
        let unknown = self.check_samples(vcf)?;
        let mut warnings: Vec<String> = self.conflicts.into_values().chain(unknown).collect();
        if vcf.bronze {
            return Ok(Inferred { fields, warnings });
        }
        if !self.sample_names.is_empty() {
            SAMPLES.attach(&self.sample_names, &mut fields)?;
        }
        if self.has_too_many_lines
            || !self.meta_lines.is_empty() && !HEADER_LINES.attach(&self.meta_lines, &mut fields)?
        {
            warnings.push(format!(
                "{}: the header is too long to travel with its rows; to write it, set vcfHeader",
                self.path
            ));
        }
        Ok(Inferred { fields, warnings })
    }

    /// Returns any warnings.
    fn check_samples(&self, vcf: &VariantOptions) -> Result<Vec<String>> {
        let is_found =
            |names: &[String]| names.iter().any(|name| self.found_samples.contains(name));
        let mut warnings = Vec::new();
        for list in vcf.sample_lists.iter().filter(|_| !self.path.is_empty()) {
            let missing = list.samples.iter().filter(|names| !is_found(names));
            let missing: Vec<&str> =
                missing.flat_map(|names| names.first()).map(|it| &**it).collect();
            let shown = missing[..missing.len().min(20)].join(", ");
            let about =
                format!("samples that no file has: {shown}. The first file is {}", self.path);
            if list.keeps && !missing.is_empty() {
                return Err(Error::request(format!("{} names {about}", list.option)));
            }
            if missing.len() == list.samples.len() {
                warnings.push(format!("{} names only {about}", list.option));
            }
        }
        Ok(warnings)
    }
}
