//! Refuses a file that came after the schema was inferred, if it has what no column takes.

use firesteel_base::options::{Options, RawOptions, Stringency};
use firesteel_base::types::{Field, Type};
use firesteel_base::{Error, Result};
use firesteel_model::columns::COUNT_NOTE;

use super::folders::File;
use super::host::HostIo;
use super::read::{Read, is_same_name};
use super::schema;

/// Each holds the text of whatever has no field beside it.
const FOR_OTHER_KEYS: [&str; 2] = ["attributes", "otherFields"];

/// The read's schema is the one that was inferred without these `files`.
pub fn check(read: &Read, files: &[File], settings: &RawOptions, host: &mut HostIo) -> Result<()> {
    let stringency = Options::parse(&read.options)?.stringency;
    if stringency == Stringency::Silent {
        return Ok(());
    }
    let mut lost_in = |files: &[File]| -> Result<Vec<String>> {
        let needed = schema::of(&read.with_schema(Vec::new()), files, settings, true, host)?;
        Ok(lacking(&read.schema, &schema::in_files(&needed.unwrap_or_default(), files, false)))
    };
    let (mut suspects, mut lost) = (files, lost_in(files)?);
    while !lost.is_empty() && suspects.len() > 1 {
        let (first, second) = suspects.split_at(suspects.len() / 2);
        (suspects, lost) = match lost_in(first)? {
            none if none.is_empty() => (second, lost_in(second)?),
            some => (first, some),
        };
    }
    let (Some(file), Some(column)) = (suspects.first(), lost.first()) else { return Ok(()) };
    let message = format!(
        "{} came after the schema was inferred, and needs the column `{column}`, which the schema \
         lacks. To get it, load the files again or restart the stream",
        file.entry.path
    );
    if stringency == Stringency::Lenient {
        return host.warn(&message);
    }
    Err(Error::request(format!(
        "{message}. To read on without it, give a schema, or set the option validationStringency \
         to lenient"
    )))
}

/// The path of each of the `needed` fields that the `table` has no place for.
fn lacking(table: &[Field], needed: &[Field]) -> Vec<String> {
    let is_for_others = |field: &Field| FOR_OTHER_KEYS.contains(&field.name.as_str());
    let keeps_others = table.iter().any(is_for_others);
    let of_field = |field: &Field| {
        // A VCF's keys differ by case, and a GFF3's tags do not.
        let is_key = field.note(COUNT_NOTE).is_some();
        let is_it =
            |it: &&Field| it.name == field.name || !is_key && is_same_name(&it.name, &field.name);
        match table.iter().find(is_it) {
            // A scan reports the values that would need that text, each with its line.
            None if keeps_others || is_for_others(field) => Vec::new(),
            None => vec![field.name.clone()],
            Some(found) => {
                let inner = lacking(fields_in(&found.kind), fields_in(&field.kind));
                inner.iter().map(|path| format!("{}.{path}", field.name)).collect()
            }
        }
    };
    needed.iter().flat_map(of_field).collect()
}

fn fields_in(kind: &Type) -> &[Field] {
    match kind {
        Type::Struct(fields) => fields,
        list => list.item_fields().unwrap_or_default(),
    }
}
