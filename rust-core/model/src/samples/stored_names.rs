//! Samples' names in the metadata of a table that version 0.1 stored.
//!
//! It listed them all in the note `vcf_samples`, and kept whole the header's lines that name one.

use firesteel_base::Result;
use firesteel_base::types::{Field, Type, metadata};
use serde_json::{Map, Value};

use super::SampleTable;
use super::mentions::Mentions;
use crate::columns::{DESCRIPTION_NOTE, HEADER_NOTE};
use crate::header::declarations::HEADER_LINES;

const LIST_NOTE: &str = "vcf_samples";

/// The names that these notes list. They serve only to find the lines that must not be passed on,
/// so a list that cannot be read is no error.
pub fn listed<'a>(all_notes: impl Iterator<Item = &'a Map<String, Value>>) -> Result<SampleTable> {
    let mut texts = Vec::new();
    for notes in all_notes {
        let text = |key| notes.get(key).and_then(Value::as_str);
        texts.extend(text(LIST_NOTE).and_then(|note| metadata::unpack(note).ok()));
        let titles = text(HEADER_NOTE)
            .and_then(|header| header.lines().next_back()?.splitn(10, '\t').nth(9));
        texts.extend(titles.map(str::to_owned));
    }
    texts.dedup();
    SampleTable::of(texts.iter().flat_map(|text| text.split_terminator('\t')))
}

/// The columns, with no sample's name in any metadata. `known` are more names to look for.
pub fn removed(columns: &[Field], known: &SampleTable) -> Result<Vec<Field>> {
    let mut names = listed(columns.iter().map(|column| &column.metadata))?;
    known.names().iter().try_for_each(|name| names.push(name).map(drop))?;
    let mentions = Mentions::new(&names);
    let all = Type::Struct(columns.to_vec()).with_notes_changed(&|notes| {
        notes.remove(LIST_NOTE);
        for (key, note) in notes.iter_mut() {
            let Some(text) = note.as_str() else { continue };
            let changed = match key.as_str() {
                HEADER_NOTE => without_names(text, &mentions),
                DESCRIPTION_NOTE => Some(mentions.hidden(text)),
                key if key == HEADER_LINES.key => metadata::unpack(text)
                    .ok()
                    .and_then(|it| metadata::pack(&without_names(&it, &mentions)?).ok()),
                _ => None,
            };
            changed.into_iter().for_each(|changed| *note = changed.into());
        }
    });
    Ok(all.fields().to_vec())
}

/// `None` if it has none.
fn without_names(header: &str, mentions: &Mentions) -> Option<String> {
    Some(mentions.separate(header).0).filter(|public| public.lines().ne(header.lines()))
}
