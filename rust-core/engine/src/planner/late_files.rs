//! Refuses a file that came after the schema was inferred, if it has what no column takes.

use firesteel_base::options::{Options, RawOptions, Stringency};
use firesteel_base::types::{Field, Type};
use firesteel_base::{Error, Result};
use firesteel_features::gff;
use firesteel_model::columns::{COUNT_NOTE, SITE_COLUMNS};

use super::folders::File;
use super::host::{HostIo, first_and_more};
use super::read::{Read, is_same_name};
use super::schema;
use super::selection::{self, Path};

/// Each holds the text of whatever has no field beside it.
const FOR_OTHER_KEYS: [&str; 2] = ["attributes", "otherFields"];

/// The read's schema is the one that was inferred without these `files`. A catalog may hold a schema
/// with no word of whether it was inferred: the table's `oldest` file is then given, to judge by.
pub fn check(
    read: &Read,
    files: &[File],
    oldest: Option<&File>,
    settings: &RawOptions,
    host: &mut HostIo,
) -> Result<()> {
    let stringency = Options::parse(&read.options)?.stringency;
    if stringency == Stringency::Silent {
        return Ok(());
    }
    let table = schema::in_files(&read.schema, files, true);
    let mut needed_by = |files: &[File]| -> Result<Vec<Field>> {
        let needed = schema::of(&read.with_schema(Vec::new()), files, settings, true, host)?;
        Ok(schema::in_files(&needed.unwrap_or_default(), files, false))
    };
    let fixed = needed_by(&[])?;
    let mut whole = Vec::new();
    for path in read_whole(&table, &read.columns, &fixed) {
        whole.extend(selection::keeps_whole(&read.options, &path)?.then_some(path));
    }
    if whole.is_empty() || !reads_sites(&fixed, &read.columns) {
        return Ok(());
    }
    let mut lost_in = |files: &[File]| -> Result<Option<String>> {
        let is_missed = |path: &Path| whole.iter().any(|it| it[..] == path[..path.len() - 1]);
        Ok(lacking(&table, &needed_by(files)?).into_iter().find(is_missed).map(|it| it.join(".")))
    };
    if let Some(oldest) = oldest {
        // A list of columns that leaves something out is the user's choice.
        let is_kept = |it: &Field| is_for_others(it) || named(&table, &it.name).is_some();
        let has_fixed = read.options.text("columns").is_some() || fixed.iter().all(is_kept);
        if !has_fixed
            || !has_notes_of_inference(&table) && lost_in(std::slice::from_ref(oldest))?.is_some()
        {
            return Ok(());
        }
    }
    let Some(mut column) = lost_in(files)? else { return Ok(()) };
    let mut suspects = files;
    while suspects.len() > 1 {
        let (first, second) = suspects.split_at(suspects.len() / 2);
        (suspects, column) = if let Some(lost) = lost_in(first)? {
            (first, lost)
        } else if let Some(lost) = lost_in(second)? {
            (second, lost)
        } else {
            // Only the two halves together need it.
            break;
        };
    }
    let message = format!(
        "{} needs the column `{column}`, which the schema lacks. To get it, load the files again, \
         restart the stream, or create the view or table again",
        first_and_more(suspects.iter().map(|it| &it.entry)).unwrap_or_default()
    );
    if stringency == Stringency::Lenient {
        return host.warn(&message);
    }
    Err(Error::request(format!(
        "{message}. To read on without it, name what to read in the option `columns`, or set the \
         option validationStringency to lenient"
    )))
}

/// Whether the query reads each record's position, and its alleles if it has any.
fn reads_sites(fixed: &[Field], columns: &[Field]) -> bool {
    let needed: &[&str] = match named(fixed, "referenceAllele") {
        Some(_) => &SITE_COLUMNS,
        None => &["start", "end"],
    };
    needed.iter().all(|name| named(fixed, name).is_none() || named(columns, name).is_some())
}

/// A list of columns in SQL has no notes.
fn has_notes_of_inference(fields: &[Field]) -> bool {
    let has_any =
        |it: &Field| it.note(COUNT_NOTE).is_some() || has_notes_of_inference(fields_in(it));
    gff::read_from(fields).is_some() || fields.iter().any(has_any)
}

/// The structs of which the query reads every key, and so would miss a new one. The row's path is
/// empty. The `fixed` fields are those of any file, and need not be read.
fn read_whole(table: &[Field], columns: &[Field], fixed: &[Field]) -> Vec<Path> {
    let is_read_or_fixed =
        |it: &Field| named(columns, &it.name).or(named(fixed, &it.name)).is_some();
    let would_miss = table.iter().all(is_read_or_fixed) && !table.iter().any(is_for_others);
    let mut paths = Vec::from_iter(would_miss.then(Path::new));
    for field in table.iter().filter(|it| !fields_in(it).is_empty()) {
        let Some(column) = named(columns, &field.name) else { continue };
        let fixed = named(fixed, &field.name).map(fields_in).unwrap_or_default();
        paths.extend(under(field, read_whole(fields_in(field), fields_in(column), fixed)));
    }
    paths
}

/// Each of the `needed` fields that the `table` has no place for.
fn lacking(table: &[Field], needed: &[Field]) -> Vec<Path> {
    let of_field = |field: &Field| {
        // A VCF's keys differ by case, and a GFF3's tags do not.
        let is_key = field.note(COUNT_NOTE).is_some();
        let is_it =
            |it: &&Field| it.name == field.name || !is_key && is_same_name(&it.name, &field.name);
        match table.iter().find(is_it) {
            // A scan reports the values that would need that text, each with its line.
            None if is_for_others(field) => Vec::new(),
            None => vec![vec![field.name.clone()]],
            Some(found) => under(found, lacking(fields_in(found), fields_in(field))),
        }
    };
    needed.iter().flat_map(of_field).collect()
}

fn is_for_others(field: &Field) -> bool {
    FOR_OTHER_KEYS.contains(&field.name.as_str())
}

fn under(field: &Field, mut paths: Vec<Path>) -> Vec<Path> {
    paths.iter_mut().for_each(|path| path.insert(0, field.name.clone()));
    paths
}

fn named<'a>(fields: &'a [Field], name: &str) -> Option<&'a Field> {
    fields.iter().find(|it| it.name == name)
}

fn fields_in(field: &Field) -> &[Field] {
    match &field.kind {
        Type::Struct(fields) => fields,
        list => list.item_fields().unwrap_or_default(),
    }
}
