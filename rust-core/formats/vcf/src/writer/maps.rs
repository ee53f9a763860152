//! The maps from keys to their text: `attributes` and `otherFields`.

use firesteel_base::error::excerpt;
use firesteel_base::rows::cells::{Cells, WORD};
use firesteel_base::text::spelling::{Style, must_be};
use firesteel_base::types::{Field, Type};
use firesteel_base::{Error, Result};
use firesteel_model::columns::AS_READ_NOTE;
use firesteel_model::header::section::Section;

use super::keys::is_sound;

// A value may be a list, so its commas stay.
static INFO: Style = Style::new(b";", b',', b"", b"").reserving(b"=");
static FORMAT: Style = Style::new(b":", b',', b"", b"").reserving(b"=;");

#[derive(Clone, Copy)]
pub struct KeyMap {
    pub ordinal: usize,
    section: Section,
    is_decoded: bool,
    /// Whether a reader filled it, so that it may have the text of a key that also has a column.
    pub is_as_read: bool,
}

impl KeyMap {
    pub fn find(section: Section, columns: &[Field]) -> Result<Option<Self>> {
        let name = if section == Section::Info { "attributes" } else { "otherFields" };
        let Some(ordinal) = columns.iter().position(|column| column.is_named(name)) else {
            return Ok(None);
        };
        let column = &columns[ordinal];
        match &column.kind {
            Type::Map(pair) if pair.iter().all(|half| matches!(half.kind, Type::String)) => {
                Ok(Some(Self {
                    ordinal,
                    section,
                    is_decoded: column.is_decoded(),
                    is_as_read: column.metadata.contains_key(AS_READ_NOTE),
                }))
            }
            _ => Err(must_be(column, "a map from string to string")),
        }
    }

    /// Calls `visit` with each key that has a value. `holder` is the row or the genotype.
    pub fn for_each<'a>(
        self,
        holder: &Cells<'a>,
        mut visit: impl FnMut(&'a [u8], &'a [u8]) -> Result<()>,
    ) -> Result<()> {
        let Some(map) = holder.get(self.ordinal)? else { return Ok(()) };
        let (keys, values) = Cells::halves(map)?;
        let (keys, values) = (Cells::list(keys, WORD)?, Cells::list(values, WORD)?);
        for index in 0..keys.len.min(values.len) {
            if let (Some(key), Some(value)) = (keys.get(index)?, values.get(index)?) {
                if !is_sound(self.section, key) {
                    let (key, section) = (excerpt(key), self.section.name());
                    return Err(Error::malformed(format!("{key} cannot be a key of {section}")));
                }
                visit(key, value)?;
            }
        }
        Ok(())
    }

    pub fn get<'a>(self, holder: &Cells<'a>, wanted: &[u8]) -> Result<Option<&'a [u8]>> {
        let mut found = None;
        self.for_each(holder, |key, value| {
            found = found.or((key == wanted).then_some(value));
            Ok(())
        })?;
        Ok(found)
    }

    pub fn put(self, value: &[u8], out: &mut Vec<u8>) -> Result<()> {
        let style = if self.section == Section::Info { &INFO } else { &FORMAT };
        style.escapes(self.is_decoded)[0].put(value, out)
    }
}
