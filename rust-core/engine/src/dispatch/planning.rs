//! The questions about one read, put to its format.

use std::sync::Arc;

use firesteel_base::options::{Mode, Options};
use firesteel_base::regions::filter::{Filter, FilterColumn};
use firesteel_base::regions::targets;
use firesteel_base::request::Request;
use firesteel_base::types::{DECODED_NOTE, Field, Type};
use firesteel_base::{ByteSource, Error, Result, Split};
use firesteel_io::COMPRESSION_SUFFIXES;
use firesteel_io::contract::{Context, Format, Inferred, Needs};
use firesteel_model::genotypes::packed;
use firesteel_sql::hints;
use serde::Deserialize;
use serde_json::{Value, json};

use super::description::Description;
use crate::merging::Merging;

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
    /// The columns that the surveys make.
    Schema { surveys: Vec<Value> },
    /// The ranges of the source that the filter can match by this index, or null for all of it.
    Ranges { path: String, index: String },
    /// The contigs that the source's header names.
    DeclaredContigs { path: String },
}

pub fn answer<F: Format>(
    request: &Request,
    question: Question,
    source: &Arc<dyn ByteSource>,
) -> Result<Value> {
    let (options, format) = (&request.common_options()?, F::new(request)?);
    let look_at = |split: &Split, look: &dyn Fn(&Context) -> Result<Value>| {
        look(&Context { request, options, split, source }).map_err(|e| e.in_file(&split.path))
    };
    match question {
        Question::Describe {} => Ok(json!(describe::<F>(request)?)),
        Question::Probe { path } => {
            look_at(&Split::whole(&path), &|context| Ok(json!(format.probe(context)?)))
        }
        Question::Cuts { split, offsets } => {
            look_at(&split, &|context| Ok(json!(format.cuts(context, &offsets)?)))
        }
        Question::Survey { split } => {
            look_at(&split, &|context| Ok(json!(format.survey(context)?)))
        }
        Question::Merge { surveys } => Ok(json!(merged::<F>(surveys, options)?)),
        Question::Schema { surveys } => {
            let Schema { fields, warnings, .. } = schema::<F>(request, surveys)?;
            Ok(json!({"schema": Type::Struct(fields), "warnings": warnings}))
        }
        Question::DeclaredContigs { path } => {
            look_at(&Split::whole(&path), &|context| Ok(json!(format.declared_contigs(context)?)))
        }
        Question::Ranges { path, index } => {
            let filter = index_filter(request, options, &format.needs(!request.schema.is_empty()));
            let filter = filter.ok_or_else(|| Error::request("the filter names no region"))?;
            // A range that is empty, and not the first, reads no more than the header.
            let header = Split { start: source.size(), ..Split::whole(&path) };
            look_at(&header, &|context| Ok(json!(format.ranges(context, &index, &filter)?)))
        }
    }
}

fn merged<F: Format>(surveys: Vec<Value>, options: &Options) -> Result<F::Survey> {
    F::merge(serde_json::from_value(surveys.into()).map_err(Error::request)?, options)
}

fn index_filter(request: &Request, options: &Options, needs: &Needs) -> Option<Filter> {
    request
        .filter_on(&needs.filter_columns, options)
        .filter(|_| options.use_index && options.use_filter)
}

pub fn describe<F: Format>(request: &Request) -> Result<Description> {
    let (options, format) = (&request.common_options()?, F::new(request)?);
    let needs = format.needs(!request.schema.is_empty());
    let filter = index_filter(request, options, &needs);
    let contig = needs.filter_columns.iter().find(|(_, cheap)| *cheap == FilterColumn::Contig);
    let given =
        ["region", targets::OPTION].into_iter().find(|it| request.options.text(it).is_some());
    if let Some(option) = given.filter(|_| contig.is_none()) {
        let cause = format!("{} has no positions, so it takes no {option}", F::NAME);
        return Err(Error::request(cause));
    }
    let pushes = options.use_filter && request.options.flag("pushFilters")? != Some(false);
    let cheap = needs.filter_columns.iter().filter(|_| pushes);
    let is_alone = needs.companions.is_empty();
    let owned = |names: &[&str]| names.iter().map(|name| (*name).to_owned()).collect();
    Ok(Description {
        extensions: match needs.any_extension {
            true => Vec::new(),
            false => owned(&[F::EXTENSIONS, needs.more_extensions].concat()),
        },
        compression_suffixes: owned(if is_alone { COMPRESSION_SUFFIXES } else { &[] }),
        companion_suffixes: owned(
            &[INDEXES_AND_CHECKSUMS, needs.companions, needs.passed_over].concat(),
        ),
        globs_need_extension: !is_alone,
        survey: needs.survey,
        needs_files: needs.files,
        filter_columns: cheap.map(|(name, _)| (*name).to_owned()).collect(),
        contig_column: contig.map(|(name, _)| (*name).to_owned()),
        index_suffixes: owned(filter.map(|it| format.indexes(&it)).unwrap_or_default()),
        list_of_samples: needs.list_of_samples.map(Into::into),
        long_column: needs.long_column.map(Into::into),
        merges_files: Merging::of(F::NAME, &request.options)?.is_some(),
    })
}

pub fn companions<F: Format>(request: &Request, paths: &[&String]) -> Result<Vec<Vec<String>>> {
    let format = F::new(request)?;
    Ok(paths.iter().map(|path| format.companions(path)).collect())
}

pub struct Schema {
    pub fields: Vec<Field>,
    /// The columns that the options have changed.
    pub hinted: Vec<String>,
    pub warnings: Vec<String>,
}

/// The schema that was given, or else that the surveys make, with any hints applied.
pub fn schema<F: Format>(request: &Request, surveys: Vec<Value>) -> Result<Schema> {
    let (options, format) = (&request.common_options()?, F::new(request)?);
    let inferred = format.schema(merged::<F>(surveys, options)?, options)?;
    let genotypes = format.needs(!request.schema.is_empty()).list_of_samples;
    let mut schema = hinted(inferred, request, options, genotypes)?;
    if let Some(merging) =
        Merging::of(F::NAME, &request.options)?.filter(|_| request.schema.is_empty())
    {
        schema.fields = merging.columns(schema.fields, &request.options)?;
    }
    Ok(schema)
}

fn hinted(
    inferred: Inferred,
    request: &Request,
    options: &Options,
    genotypes: Option<&str>,
) -> Result<Schema> {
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
    let corrupt = Field::new(&options.corrupt_column, Type::String);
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
    Ok(Schema { fields, hinted, warnings: inferred.warnings })
}

/// Notes on each field of text that it is decoded. Returns whether there is any.
fn mark_decoded(field: &mut Field) -> bool {
    if let Some(inner) = field.kind.inner_fields_mut() {
        return inner.iter_mut().map(mark_decoded).filter(|is_text| *is_text).count() > 0;
    }
    let is_text = [Type::String, Type::list(Type::String), Type::text_map()].contains(&field.kind);
    if is_text {
        field.metadata.insert(DECODED_NOTE.into(), true.into());
    }
    is_text
}
