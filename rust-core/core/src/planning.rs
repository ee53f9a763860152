//! The questions that a host asks before it scans. Each is JSON in and JSON out.

use std::sync::Arc;

use serde::Deserialize;
use serde_json::{Value, json};

use crate::filter::{Cheap, Filter};
use crate::gff::{self, Tags};
use crate::index::{self, IndexedAs};
use crate::input::{ByteSource, Text};
use crate::options::{Mode, Options};
use crate::request::{Format, Request, Split, from_json};
use crate::scan::Context;
use crate::schema::{Field, Type};
use crate::vcf::{self, Declarations, VcfOptions};
use crate::{Error, Result, fasta, fastq, hints};

pub(crate) const COMPRESSION_SUFFIXES: &[&str] =
    &["gz", "bgz", "bgzf", "gzip", "bz2", "zst", "zstd", "xz", "deflate", "lz4", "snappy"];

/// How much text a probe decodes to estimate the compression ratio.
const BLOCK_SAMPLE: u64 = 256 << 10;
const STREAM_SAMPLE: u64 = 1 << 20;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase", rename_all_fields = "camelCase")]
enum Question {
    /// Checks the options and any schema, and says what the format needs.
    Describe {},
    /// Whether the source can be split, and how much it expands.
    Probe {
        path: String,
    },
    /// What one split of the source adds to the schema.
    Survey {
        split: Split,
    },
    /// Several surveys as one, which can be merged again.
    Merge {
        surveys: Vec<Value>,
    },
    Schema {
        surveys: Vec<Value>,
    },
    /// How an index sees the source's rows, or null if none can serve the filter.
    Indexing {
        path: String,
    },
    /// The ranges of a file that the filter can match. The source is the file's index.
    Ranges {
        file_size: u64,
        indexed_as: IndexedAs,
    },
    /// How to cut the values of a column to one ALT, for [`crate::cut_to_alt`].
    Cutting {
        column: Value,
    },
}

pub fn answer(request: &Request, question: &[u8], source: Arc<dyn ByteSource>) -> Result<Vec<u8>> {
    let options = request.common_options()?;
    let vcf =
        (request.format == Format::Vcf).then(|| VcfOptions::parse(&request.options)).transpose()?;
    let planner = Planner { request, options, vcf };
    let answer = match from_json(question)? {
        Question::Describe {} => planner.describe(),
        Question::Probe { path } => {
            planner.probe(&path, source).map_err(|error| error.in_file(&path))?
        }
        Question::Survey { split } => {
            planner.survey(&split, source).map_err(|e| e.in_file(&split.path))?
        }
        Question::Merge { surveys } if planner.vcf.is_some() => {
            json!(planner.declarations(surveys)?)
        }
        Question::Merge { surveys } => json!(planner.tags(surveys)?),
        Question::Schema { surveys } => planner.schema(surveys)?,
        Question::Indexing { path } => {
            json!(planner.indexing(&path, source).map_err(|error| error.in_file(&path))?)
        }
        Question::Ranges { file_size, indexed_as } => {
            planner.ranges(source, file_size, indexed_as)?
        }
        Question::Cutting { column } => json!(vcf::Cutting::of_column(&column)?),
    };
    Ok(answer.to_string().into_bytes())
}

struct Planner<'a> {
    request: &'a Request,
    options: Options,
    vcf: Option<VcfOptions>,
}

impl Planner<'_> {
    fn describe(&self) -> Value {
        let (extensions, survey): (&[&str], _) = match (self.request.format, &self.vcf) {
            (_, Some(vcf)) => {
                let makes_columns = !vcf.has_fixed_schema() || vcf.keep_header;
                let is_needed = makes_columns && self.request.schema.is_empty()
                    || vcf.included_samples.is_some();
                (&["vcf", "gvcf"], is_needed.then_some("headers"))
            }
            (Format::Fastq, _) => (fastq::EXTENSIONS, None),
            (Format::Fasta, _) => (fasta::EXTENSIONS, None),
            (format, _) => {
                let extensions: &[&str] =
                    if format == Format::Gtf { &["gtf", "gff2"] } else { &["gff", "gff3"] };
                (extensions, self.request.schema.is_empty().then_some("records"))
            }
        };
        let is_fixed = self.vcf.as_ref().map_or(survey.is_none(), VcfOptions::has_fixed_schema);
        let filter_columns: Vec<&str> =
            self.cheap_columns().iter().map(|(name, _)| *name).collect();
        json!({
            "extensions": extensions,
            "compressionSuffixes": COMPRESSION_SUFFIXES,
            "survey": survey,
            "needsFiles": !is_fixed && self.request.schema.is_empty(),
            "filterColumns": if self.options.use_filter { filter_columns } else { Vec::new() },
            "usesIndex": self.regions(self.indexed_as()).is_some(),
            "listOfSamples": self.vcf.as_ref().map(|_| "genotypes"),
        })
    }

    fn cheap_columns(&self) -> Vec<(&'static str, Cheap)> {
        match (self.request.format, &self.vcf) {
            (_, Some(vcf)) => vcf.cheap_columns().to_vec(),
            (Format::Gff | Format::Gtf, _) => gff::CHEAP_COLUMNS.to_vec(),
            _ => Vec::new(),
        }
    }

    fn indexed_as(&self) -> IndexedAs {
        match &self.vcf {
            Some(vcf) if vcf.bronze => IndexedAs::VcfWithOtherEnds,
            Some(_) => IndexedAs::Vcf,
            None => IndexedAs::Gff,
        }
    }

    fn regions(&self, indexed_as: IndexedAs) -> Option<Vec<index::Region>> {
        let filter = Filter::new(self.request, &self.options, &self.cheap_columns())?;
        index::regions_of(&filter, indexed_as).filter(|_| self.options.use_index)
    }

    fn indexing(&self, path: &str, source: Arc<dyn ByteSource>) -> Result<Option<IndexedAs>> {
        let header_only = Split { start: source.size(), ..Split::whole(path) };
        let mut text = Text::open(source, &header_only, &self.options)?;
        if !text.is_blocked() {
            return Err(Error::corrupt("it is not BGZF"));
        }
        let mut indexed_as = self.indexed_as();
        if indexed_as == IndexedAs::Vcf
            && self.regions(indexed_as) != self.regions(IndexedAs::VcfWithOtherEnds)
            && vcf::has_ends_from_lengths(&mut text, &self.options)?
        {
            indexed_as = IndexedAs::VcfWithOtherEnds;
        }
        Ok(self.regions(indexed_as).map(|_| indexed_as))
    }

    fn ranges(
        &self,
        index: Arc<dyn ByteSource>,
        file_size: u64,
        indexed_as: IndexedAs,
    ) -> Result<Value> {
        let regions =
            self.regions(indexed_as).ok_or_else(|| Error::request("the filter names no region"))?;
        Ok(json!(index::ranges(index, indexed_as, &regions, file_size, &self.options)?))
    }

    fn probe(&self, path: &str, source: Arc<dyn ByteSource>) -> Result<Value> {
        // From the middle, since a header is not like the rest.
        let start = source.size() / 2;
        let middle =
            Split { start, end: start.saturating_add(BLOCK_SAMPLE / 2), ..Split::whole(path) };
        let mut text = Text::open(source, &middle, &self.options)?;
        let is_splittable = text.is_splittable();
        let expansion = if is_splittable && start > BLOCK_SAMPLE {
            text.enter(&middle)?;
            text.measure_expansion(BLOCK_SAMPLE)?
        } else {
            text.measure_expansion(STREAM_SAMPLE)?
        };
        Ok(json!({"splittable": is_splittable, "expansion": expansion.max(1.0)}))
    }

    fn survey(&self, split: &Split, source: Arc<dyn ByteSource>) -> Result<Value> {
        let context = Context {
            request: self.request,
            options: &self.options,
            split,
            file_size: source.size(),
        };
        let mut text = Text::open(source, split, &self.options)?;
        Ok(match self.vcf {
            Some(_) => json!(vcf::survey(&context, &mut text)?),
            None => json!(gff::survey(&context, &mut text)?),
        })
    }

    fn tags(&self, surveys: Vec<Value>) -> Result<Tags> {
        Tags::merge(serde_json::from_value(surveys.into()).map_err(Error::request)?, &self.options)
    }

    fn declarations(&self, surveys: Vec<Value>) -> Result<Declarations> {
        Declarations::merge(
            serde_json::from_value(surveys.into()).map_err(Error::request)?,
            &self.options,
        )
    }

    fn schema(&self, surveys: Vec<Value>) -> Result<Value> {
        let mut warnings = Vec::new();
        let mut fields = match (self.request.format, &self.vcf) {
            (_, Some(vcf)) => {
                let declared = self.declarations(surveys)?;
                declared.check_samples(vcf)?;
                warnings.extend(declared.conflicts.values().cloned());
                vcf::schema(&declared, vcf, self.request.has_variant)
            }
            (Format::Fastq, _) => fastq::schema(),
            (Format::Fasta, _) => fasta::schema(),
            _ => self.tags(surveys)?.schema(&self.options),
        };
        let is_given = !self.request.schema.is_empty();
        if is_given {
            fields.clone_from(&self.request.schema);
        }
        let hints = hints::parse(self.request.options.text("schemaHints").unwrap_or_default())?;
        hints.iter().try_for_each(|hint| hint.apply(&mut fields))?;
        let corrupt = Field::new(&self.options.corrupt_column, Type::STRING);
        if self.options.mode == Mode::Permissive && !is_given && !fields.contains(&corrupt) {
            fields.push(corrupt);
        }
        let hinted: Vec<&String> = hints.iter().filter_map(|hint| hint.path.first()).collect();
        Ok(json!({"schema": Type::Struct(fields), "warnings": warnings, "hinted": hinted}))
    }
}
