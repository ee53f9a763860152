//! INFO and each sample's cell into the bronze layout's documents.

use firesteel_base::Result;
use firesteel_base::text::number::{self, Integer, is_missing};
use firesteel_base::types::Field;
use firesteel_io::sink::{Output, Sink};
use firesteel_model::alleles::{AlleleMap, Remap};
use firesteel_model::bronze;
use firesteel_model::bronze::{Encoding, Json, KeyList, Variant};
use firesteel_model::header::declaration::DeclaredType;
use firesteel_model::header::section::Section;
use firesteel_model::text::lists::{List, remap_entry};

use crate::info::{Info, flag_value};

#[derive(Default)]
pub struct Documents {
    json: Json,
    variant: Variant,
    kept: Vec<u8>,
}

impl Documents {
    /// `split` is what a split row keeps, but for each key's own cut.
    /// `value_at` gives `None` for a key that is left off, and `Some(None)` for one with no value.
    #[inline]
    pub fn put<'a, S: Sink>(
        &mut self,
        output: &mut Output<S>,
        slot: S::Slot,
        is_variant: bool,
        keys: &KeyList,
        split: Option<Remap>,
        value_at: impl Fn(usize) -> Option<Option<&'a [u8]>>,
    ) -> Result<()> {
        if is_variant {
            write_document(&mut self.variant, output, slot, keys, split, &mut self.kept, value_at)
        } else {
            write_document(&mut self.json, output, slot, keys, split, &mut self.kept, value_at)
        }
    }
}

fn write_document<'a, S: Sink>(
    encoding: &mut impl Encoding,
    output: &mut Output<S>,
    slot: S::Slot,
    keys: &KeyList,
    split: Option<Remap>,
    kept: &mut Vec<u8>,
    value_at: impl Fn(usize) -> Option<Option<&'a [u8]>>,
) -> Result<()> {
    encoding.begin();
    for (rank, entry) in keys.entries.iter().enumerate() {
        let Some(value) = value_at(entry.position) else { continue };
        let remap = split.and_then(|split| split.of(entry.rule));
        encoding.key(keys, rank);
        match (entry.kind, value) {
            (Some(DeclaredType::Flag), None) => encoding.boolean(true),
            (None, None) => encoding.string(b"")?,
            (Some(_), None) => encoding.null(),
            (Some(kind), Some(text)) if entry.is_list => {
                let Some(list) = List::under(text, entry.separator, remap, kept)? else {
                    encoding.null();
                    continue;
                };
                encoding.begin_list();
                for (index, item) in list.items().enumerate() {
                    encoding.item(index);
                    write_scalar(encoding, output, kind, item, keys, rank)?;
                }
                encoding.end_list();
            }
            (kind, Some(text)) => {
                let key = keys.labels.get(rank).splitn(2, |&byte| byte == b' ').last();
                let text = remap_entry(key.unwrap_or_default(), text, remap, kept)?;
                write_scalar(
                    encoding,
                    output,
                    kind.unwrap_or(DeclaredType::String),
                    text,
                    keys,
                    rank,
                )?
            }
        }
    }
    encoding.finish(keys, &mut output.sink, slot)
}

#[inline(always)]
fn write_scalar<S: Sink>(
    encoding: &mut impl Encoding,
    output: &mut Output<S>,
    kind: DeclaredType,
    text: &[u8],
    keys: &KeyList,
    rank: usize,
) -> Result<()> {
    if kind == DeclaredType::Flag
        && let Some(is_set) = flag_value(text)
    {
        encoding.boolean(is_set);
    } else if is_missing(text) {
        encoding.null();
    } else if kind == DeclaredType::String {
        encoding.string(output.unescape(text)?)?;
    } else if kind == DeclaredType::Integer
        && let Integer::Whole(value) = number::integer(text)
    {
        encoding.integer(value, text);
    } else if kind == DeclaredType::Float
        && let Some(value) = number::double(text)
    {
        encoding.double(value, text);
    } else {
        let label = String::from_utf8_lossy(keys.labels.get(rank));
        output.problems.odd_value(
            &label,
            text,
            "does not fit its declared type; it stays a string",
        )?;
        encoding.string(text)?;
    }
    Ok(())
}

/// The `info` column.
pub struct InfoDocument {
    is_variant: bool,
    documents: Documents,
    /// The key ids of recent rows, and their sorted lists. Rows come in a few shapes.
    shapes: Vec<(Vec<usize>, KeyList)>,
    oldest_shape: usize,
}

impl InfoDocument {
    const KEPT_SHAPES: usize = 32;

    pub fn new(field: &Field) -> Result<Self> {
        let is_variant = bronze::is_variant(field)?;
        Ok(Self {
            is_variant,
            documents: Documents::default(),
            shapes: Vec::new(),
            oldest_shape: 0,
        })
    }

    pub fn put<S: Sink>(
        &mut self,
        output: &mut Output<S>,
        slot: S::Slot,
        info: &mut Info,
        text: &[u8],
        map: Option<&AlleleMap>,
    ) -> Result<()> {
        if std::mem::take(&mut info.ids_changed) {
            self.shapes.clear();
        }
        if info.pairs.is_empty() {
            return Ok(());
        }
        let ids = || info.pairs.iter().map(|pair| pair.id);
        let known = (self.shapes.iter()).position(|(shape, _)| {
            shape.len() == info.pairs.len() && ids().eq(shape.iter().copied())
        });
        let index = match known {
            Some(index) => index,
            None => {
                if self.shapes.len() < Self::KEPT_SHAPES {
                    self.oldest_shape = self.shapes.len();
                    self.shapes.push(Default::default());
                } else {
                    self.oldest_shape = (self.oldest_shape + 1) % Self::KEPT_SHAPES;
                }
                let (shape, keys) = &mut self.shapes[self.oldest_shape];
                shape.clear();
                shape.extend(ids());
                let in_row = info.pairs.iter().map(|pair| &text[pair.key.clone()]).enumerate();
                keys.set(Section::Info, in_row, &info.declared)?;
                self.oldest_shape
            }
        };
        let value_at = |position: usize| Some(info.value(&info.pairs[position], text));
        let split = map.map(Remap::new);
        self.documents.put(output, slot, self.is_variant, &self.shapes[index].1, split, value_at)
    }
}
