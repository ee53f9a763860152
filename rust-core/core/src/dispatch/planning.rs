//! The questions about one read, put to its format.

use std::sync::Arc;

use serde::Deserialize;
use serde_json::{Value, json};

use super::description::Description;
use crate::base::column::DECODED_NOTE;
use crate::base::filter::Cheap;
use crate::base::options::{Mode, Options};
use crate::base::request::Request;
use crate::base::schema::{Field, Type};
use crate::base::{ByteSource, Error, Result, Split, hints, targets};
use crate::contract::{Context, Format, Inferred};
use crate::io::COMPRESSION_SUFFIXES;
use crate::variants::packed;

const INDEXES_AND_CHECKSUMS: &[&str] = &["tbi", "csi", "gzi", "fai", "crc", "md5"];

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Question {
    /// Checks the options and any schema, and says what the format needs.
    Describe {},
    /// Whether the source can be split, and how much it expands.
    Probe { path: String },
    /// A split of a file that must be walked, cut near these offsets; or null, to leave it whole.
    Cuts { split: Split, offsets: Vec<u64> },
    /// What one split of the source adds to the schema.
    Survey { split: Split },
    /// Several surveys as one, which can be merged again.
    Merge { surveys: Vec<Value> },
    /// The schema that was given, or else that the surveys make, with any hints applied.
    Schema { surveys: Vec<Value> },
    /// The ranges of the source that the filter can match by this index, or null for all of it.
    Ranges { path: String, index: String },
    /// The contigs that the source's header names.
    DeclaredContigs { path: String },
    /// For each path, the other files that reading it may open.
    Companions { paths: Vec<String> },
}

pub fn answer<F: Format>(
    request: &Request,
    question: Question,
    source: &Arc<dyn ByteSource>,
) -> Result<Value> {
    let (options, format) = (&request.common_options()?, F::new(request)?);
    let needs = format.needs(!request.schema.is_empty());
    let uses_index = options.use_index && options.use_filter;
    let filter = request.filter_on(&needs.cheap_columns, options).filter(|_| uses_index);
    let look_at = |split: &Split, look: &dyn Fn(&Context) -> Result<Value>| {
        look(&Context { request, options, split, source }).map_err(|e| e.in_file(&split.path))
    };
    let merged = |surveys: Vec<Value>| {
        F::merge(serde_json::from_value(surveys.into()).map_err(Error::request)?, options)
    };
    match question {
        Question::Describe {} => {
            let contig = needs.cheap_columns.iter().find(|(_, cheap)| *cheap == Cheap::Contig);
            let given = ["region", targets::OPTION]
                .into_iter()
                .find(|it| request.options.text(it).is_some());
            if let Some(option) = given.filter(|_| contig.is_none()) {
                let cause = format!("{} has no positions, so it takes no {option}", F::NAME);
                return Err(Error::request(cause));
            }
            let pushes = options.use_filter && request.options.flag("pushFilters")? != Some(false);
            let cheap = needs.cheap_columns.iter().filter(|_| pushes);
            let is_alone = needs.companions.is_empty();
            let owned = |names: &[&str]| names.iter().map(|name| (*name).to_owned()).collect();
            Ok(json!(Description {
                extensions: match needs.any_extension {
                    true => Vec::new(),
                    false => owned(&[F::EXTENSIONS, needs.more_extensions].concat()),
                },
                compression_suffixes: owned(if is_alone { COMPRESSION_SUFFIXES } else { &[] }),
                companion_suffixes: owned(
                    &[INDEXES_AND_CHECKSUMS, needs.companions, needs.passed_over].concat()
                ),
                globs_need_extension: !is_alone,
                survey: needs.survey,
                needs_files: needs.files,
                filter_columns: cheap.map(|(name, _)| (*name).to_owned()).collect(),
                contig_column: contig.map(|(name, _)| (*name).to_owned()),
                index_suffixes: owned(filter.map(|it| format.indexes(&it)).unwrap_or_default()),
                list_of_samples: needs.list_of_samples.map(Into::into),
                has_long_records: needs.has_long_records,
            }))
        }
        Question::Probe { path } => {
            look_at(&Split::whole(&path), &|context| Ok(json!(format.probe(context)?)))
        }
        Question::Cuts { split, offsets } => {
            look_at(&split, &|context| Ok(json!(format.cuts(context, &offsets)?)))
        }
        Question::Survey { split } => {
            look_at(&split, &|context| Ok(json!(format.survey(context)?)))
        }
        Question::Merge { surveys } => Ok(json!(merged(surveys)?)),
        Question::Schema { surveys } => {
            let inferred = format.schema(merged(surveys)?, options)?;
            hinted(inferred, request, options, needs.list_of_samples)
        }
        Question::DeclaredContigs { path } => {
            look_at(&Split::whole(&path), &|context| Ok(json!(format.declared_contigs(context)?)))
        }
        Question::Companions { paths } => {
            Ok(paths.iter().map(|it| format.companions(it)).collect())
        }
        Question::Ranges { path, index } => {
            let filter = filter.ok_or_else(|| Error::request("the filter names no region"))?;
            // A range that is empty, and not the first, reads no more than the header.
            let header = Split { start: source.size(), ..Split::whole(&path) };
            look_at(&header, &|context| Ok(json!(format.ranges(context, &index, &filter)?)))
        }
    }
}

fn hinted(
    inferred: Inferred,
    request: &Request,
    options: &Options,
    genotypes: Option<&str>,
) -> Result<Value> {
    let is_given = !request.schema.is_empty();
    let mut fields = if is_given { request.schema.clone() } else { inferred.fields };
    // Hints speak of a genotype's own types, so they are applied in Glow's layout.
    let is_genotypes =
        |field: &&mut Field| genotypes.is_some_and(|it| field.name.eq_ignore_ascii_case(it));
    let mut was_packed = false;
    for field in fields.iter_mut().filter(is_genotypes) {
        if let Some(unpacked) = packed::columns::unpacked(field) {
            (*field, was_packed) = (unpacked, true);
        }
    }
    let hints = hints::parse(request.options.text("schemaHints").unwrap_or_default())?;
    hints.iter().try_for_each(|hint| hint.apply(&mut fields))?;
    let corrupt = Field::new(&options.corrupt_column, Type::STRING);
    if options.mode == Mode::Permissive && !is_given && !fields.contains(&corrupt) {
        fields.push(corrupt);
    }
    let mut hinted: Vec<String> = hints.iter().filter_map(|it| it.path.first().cloned()).collect();
    for field in fields.iter_mut().filter(|_| options.percent_decode) {
        // The host keeps a user's own field, unless it is told that the field has changed.
        if mark_decoded(field) && is_given {
            hinted.push(field.name.clone());
        }
    }
    for field in fields.iter_mut().filter(is_genotypes) {
        if was_packed || request.options.word("layout")? == "packed" {
            packed::columns::pack(field)?;
            hinted.extend((is_given && !was_packed).then(|| field.name.clone()));
        }
    }
    Ok(json!({"schema": Type::Struct(fields), "warnings": inferred.warnings, "hinted": hinted}))
}

/// Notes on each field of text that it is decoded. Returns whether there is any.
fn mark_decoded(field: &mut Field) -> bool {
    if let Some(inner) = field.kind.inner_fields_mut() {
        return inner.iter_mut().map(mark_decoded).filter(|is_text| *is_text).count() > 0;
    }
    let is_text = [Type::STRING, Type::list(Type::STRING), Type::Map].contains(&field.kind);
    if is_text {
        field.metadata.insert(DECODED_NOTE.into(), true.into());
    }
    is_text
}
