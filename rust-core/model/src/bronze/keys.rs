//! The keys of a document, and the encodings' view of it.

use firesteel_base::types::{Field, Type};
use firesteel_base::{Result, Strings};
use firesteel_io::sink::{Sink, variant_bytes};

use super::spelling;
use crate::alleles::AlleleRule;
use crate::header::declaration::{DeclaredType, Keys};
use crate::header::section::Section;

/// Writes one object whose values are scalars or lists of scalars.
pub trait Encoding {
    fn begin(&mut self);
    /// `rank` is the key's index in `keys`.
    fn key(&mut self, keys: &KeyList, rank: usize);
    fn begin_list(&mut self);
    fn item(&mut self, index: usize);
    fn end_list(&mut self);
    fn null(&mut self);
    fn boolean(&mut self, value: bool);
    /// `text` is how the file spelled the number, or empty.
    fn integer(&mut self, value: i64, text: &[u8]);
    fn double(&mut self, value: f64, text: &[u8]);
    fn string(&mut self, text: &[u8]) -> Result<()>;
    fn finish<S: Sink>(&mut self, keys: &KeyList, sink: &mut S, slot: S::Slot) -> Result<()>;
}

pub fn is_variant(field: &Field) -> Result<bool> {
    match field.kind {
        Type::Variant => Ok(true),
        Type::String => Ok(false),
        _ => Err(field.must_be("a variant or a string")),
    }
}

#[derive(Clone, Copy)]
pub struct Entry {
    /// Where the key comes in the row.
    pub position: usize,
    /// `None` if the header does not declare it.
    pub kind: Option<DeclaredType>,
    pub is_list: bool,
    pub rule: AlleleRule,
    pub separator: u8,
}

/// The keys of a row, sorted, with what every document that has them shares.
#[derive(Default)]
pub struct KeyList {
    pub entries: Vec<Entry>,
    pub labels: Strings,
    pub json_keys: Strings,
    pub variant_metadata: Vec<u8>,
    unsorted: Strings,
    order: Vec<(usize, usize)>,
    scratch: Vec<u8>,
}

impl KeyList {
    pub fn set<'a>(
        &mut self,
        section: Section,
        keys: impl Iterator<Item = (usize, &'a [u8])>,
        declared: &Keys,
    ) -> Result<()> {
        let Self { entries, labels, json_keys, variant_metadata, unsorted, order, scratch } = self;
        entries.clear();
        order.clear();
        [&mut *labels, &mut *json_keys, &mut *unsorted].into_iter().for_each(Strings::clear);
        for (index, (position, key)) in keys.enumerate() {
            unsorted.push(key)?;
            order.push((index, position));
        }
        // Of two spellings of one key, the later comes first and is kept.
        order.sort_unstable_by(|a, b| unsorted.get(a.0).cmp(unsorted.get(b.0)).then(b.0.cmp(&a.0)));
        order.dedup_by(|next, kept| unsorted.get(next.0) == unsorted.get(kept.0));
        for &(index, position) in order.iter() {
            let key = unsorted.get(index);
            let is_genotype = section == Section::Format && key == b"GT";
            let found =
                str::from_utf8(key).ok().and_then(|key| declared.get(key)).filter(|_| !is_genotype);
            entries.push(Entry {
                position,
                kind: if is_genotype {
                    Some(DeclaredType::String)
                } else {
                    found.map(|found| found.kind)
                },
                rule: declared.rule(section, &String::from_utf8_lossy(key)),
                is_list: found.is_some_and(|found| found.is_list),
                separator: if section == Section::Format && key == b"FT" { b';' } else { b',' },
            });
            scratch.clear();
            scratch.extend([section.name().as_bytes(), b" ", key].into_iter().flatten());
            labels.push(scratch)?;
            scratch.clear();
            spelling::quote(key, scratch)?;
            json_keys.push(scratch)?;
        }
        variant_bytes::write_metadata(
            order.iter().map(|&(index, _)| unsorted.get(index)),
            variant_metadata,
        );
        Ok(())
    }
}
