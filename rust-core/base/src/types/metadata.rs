//! Long texts that travel with rows, in the metadata of their columns.
//!
//! Tables store them, so this is a stored format: the version `1:`, then the Base64 of a zstd frame
//! of the text. They are compressed because a schema is copied into every task and every footer.

use std::io::Read;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;

use super::Field;
use crate::error::{Error, Result};

/// A longer text is not carried.
pub const MOST_TEXT_BYTES: usize = 64 << 20;

const VERSION: &str = "1:";
const ZSTD_LEVEL: i32 = 3;

/// One kind of text, and the columns that carry it. Spark drops the metadata of a column that is
/// computed or that becomes a folder, so each of several columns has a copy.
pub struct Carried {
    pub key: &'static str,
    pub columns: [&'static str; 3],
    /// The longest that it may be in a schema.
    pub most_bytes: usize,
}

/// The keys of the notes that can be long. No scan needs them, so hosts keep them out of tasks.
pub const LONG_NOTES: [&str; 6] = [
    "vcf_header",
    "vcf_header_description",
    "vcf_header_lines",
    "sample_source",
    "gff_directives",
    "vcf_lifted_genome",
];

pub fn pack(text: &str) -> Result<String> {
    let frame = zstd::bulk::compress(text.as_bytes(), ZSTD_LEVEL).map_err(Error::limit)?;
    Ok(format!("{VERSION}{}", BASE64_STANDARD.encode(frame)))
}

pub fn unpack(note: &str) -> Result<String> {
    let encoded = note.strip_prefix(VERSION);
    let encoded = encoded.ok_or_else(|| Error::request("it is of a later version of Firesteel"))?;
    let damaged = || Error::request("it is damaged");
    let frame = BASE64_STANDARD.decode(encoded).map_err(|_| damaged())?;
    let mut text = String::new();
    zstd::Decoder::with_buffer(frame.as_slice())
        .and_then(|decoder| decoder.take(MOST_TEXT_BYTES as u64 + 1).read_to_string(&mut text))
        .map_err(|_| damaged())?;
    if text.len() > MOST_TEXT_BYTES { Err(damaged()) } else { Ok(text) }
}

impl Carried {
    /// `None` if the text is too long to be carried.
    pub fn note(&self, text: &str) -> Result<Option<String>> {
        let note = (text.len() <= MOST_TEXT_BYTES).then(|| pack(text)).transpose()?;
        Ok(note.filter(|note| note.len() <= self.most_bytes))
    }

    /// Returns false if the text is too long to be carried.
    pub fn attach(&self, text: &str, fields: &mut [Field]) -> Result<bool> {
        let Some(note) = self.note(text)? else { return Ok(false) };
        for field in fields.iter_mut().filter(|field| self.columns.contains(&field.name.as_str())) {
            field.metadata.insert(self.key.into(), note.as_str().into());
        }
        Ok(true)
    }

    /// The distinct texts that the columns carry. After a join there may be several.
    pub fn texts(&self, columns: &[Field]) -> Result<Vec<String>> {
        let (mut notes, mut texts) = (Vec::new(), Vec::new());
        let carriers =
            self.columns.iter().filter_map(|name| columns.iter().find(|it| it.is_named(name)));
        for column in carriers {
            if let Some(note) = column.note(self.key).filter(|note| !notes.contains(note)) {
                let subject = || format!("the metadata {} of `{}`", self.key, column.name);
                texts.push(unpack(note).map_err(|error| error.about(subject()))?);
                notes.push(note);
            }
        }
        Ok(texts)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_note_of_version_1_is_read() {
        assert_eq!(
            unpack("1:KLUv/QBYyQAAIyNjb250aWc9PElEPWMsbGVuZ3RoPTk+Cg==").unwrap(),
            "##contig=<ID=c,length=9>\n"
        );
    }

    #[test]
    fn a_damaged_or_later_note_is_refused() {
        let note = pack("some text").unwrap();
        assert_eq!(unpack(&note).unwrap(), "some text");
        assert!(unpack(&note[..note.len() - 4]).unwrap_err().to_string().contains("damaged"));
        assert!(unpack(&note.replacen('1', "2", 1)).unwrap_err().to_string().contains("later"));
    }
}
