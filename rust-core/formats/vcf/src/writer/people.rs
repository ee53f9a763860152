//! The header lines that name a sample, of which a file gets only those about its own.

use firesteel_base::Result;
use firesteel_base::types::{Field, Type};
use firesteel_model::columns::DESCRIPTION_NOTE;
use firesteel_model::header::lines::HeaderLines;
use firesteel_model::samples::mentions::Mentions;
use firesteel_model::samples::{SampleTable, stored_names};

/// Takes out of the header that came with the rows any lines that name a sample, as those of an
/// older table do. Returns them, with the names that the table listed.
pub fn take_stored(columns: &mut [Field], header: &mut HeaderLines) -> Result<SampleTable> {
    let mut stored = stored_names::listed(columns.iter().map(|column| &column.metadata))?;
    let mentions = Mentions::new(&stored);
    let (public, personal) = mentions.separate(&header.text());
    if !personal.is_empty() {
        *header = HeaderLines::default();
        header.add(&public);
        columns.iter_mut().for_each(|column| hide_in_descriptions(column, &mentions));
    }
    stored.header_lines = personal;
    Ok(stored)
}

fn hide_in_descriptions(column: &mut Field, mentions: &Mentions) {
    if let Some(hidden) = column.note(DESCRIPTION_NOTE).map(|text| mentions.hidden(text)) {
        column.metadata.insert(DESCRIPTION_NOTE.into(), hidden.into());
    }
    match &mut column.kind {
        Type::List(item) => hide_in_descriptions(item, mentions),
        Type::Struct(fields) => fields.iter_mut().for_each(|it| hide_in_descriptions(it, mentions)),
        _ => {}
    }
}
