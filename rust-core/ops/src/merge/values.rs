//! A site's value in a column of any type, as a list of items: reading it, and putting one.

use firesteel_base::error::excerpt;
use firesteel_base::rows::cells::{Cells, WORD};
use firesteel_base::text::number::{self, is_missing};
use firesteel_base::text::spelling::{put_real, put_whole};
use firesteel_base::types::Type;
use firesteel_base::{Error, Result, items};
use firesteel_io::sink::{RowSink, RowSlot, Sink};

/// The bytes of a string, a list or a struct, or of a slot. `None` is null.
pub type Item<'a> = Option<&'a [u8]>;

pub enum Merged<'a> {
    Items(Vec<Item<'a>>),
    Numbers(Vec<Option<f64>>),
}

pub fn item_at<'a>(
    cells: &Cells<'a>,
    at: usize,
    kind: &Type,
    slot_width: usize,
) -> Result<Item<'a>> {
    match kind.fixed_width() {
        Some(width) => Ok((!cells.is_null(at)).then(|| &cells.slots()[at * slot_width..][..width])),
        None => cells.get(at),
    }
}

/// A string is a list as VCF spells it, and any other scalar a list of one.
pub fn split<'a>(value: &'a [u8], kind: &Type) -> Result<Vec<Item<'a>>> {
    match kind {
        Type::String => Ok(items(value, b',').map(|it| (!is_missing(it)).then_some(it)).collect()),
        Type::List(item) => {
            let (width, list) =
                (item.kind.item_width(), Cells::list(value, item.kind.item_width())?);
            (0..list.len).map(|at| item_at(&list, at, &item.kind, width)).collect()
        }
        _ => Ok(vec![Some(value)]),
    }
}

/// `kind` is the column's type.
pub fn as_number(item: &[u8], kind: &Type) -> Result<f64> {
    let mut word = [0; WORD];
    let unfit = || Error::malformed(format!("{} is not a number", excerpt(item)));
    match kind.item().unwrap_or(kind) {
        Type::String => number::double(item).ok_or_else(unfit),
        Type::Float => Ok(f32::from_le_bytes(item.try_into().map_err(|_| unfit())?).into()),
        Type::Double => Ok(f64::from_le_bytes(item.try_into().map_err(|_| unfit())?)),
        Type::Whole(width) => {
            word[WORD - width..].copy_from_slice(item);
            Ok((i64::from_le_bytes(word) >> (64 - 8 * width)) as f64)
        }
        other => Err(Error::request(format!("it must be a number, not {other}"))),
    }
}

pub fn put_item(item: &[u8], kind: &Type, sink: &mut RowSink, slot: RowSlot) -> Result<()> {
    match (kind.fixed_width(), item) {
        (None, _) => sink.put_str(slot, item)?,
        (_, &[byte]) => sink.put_fixed(slot, [byte]),
        (_, &[a, b]) => sink.put_fixed(slot, [a, b]),
        (_, &[a, b, c, d]) => sink.put_fixed(slot, [a, b, c, d]),
        _ => item.first_chunk::<WORD>().into_iter().for_each(|word| sink.put_fixed(slot, *word)),
    }
    Ok(())
}

fn number_bytes(number: f64, kind: &Type) -> Result<Vec<u8>> {
    let (is_whole, mut text) = (number.fract() == 0.0 && number.abs() < 1e18, Vec::new());
    match *kind {
        Type::Float => return Ok((number as f32).to_le_bytes().into()),
        Type::Double => return Ok(number.to_le_bytes().into()),
        Type::Whole(width) if is_whole && matches!(number as i64 >> (8 * width - 1), 0 | -1) => {
            return Ok((number as i64).to_le_bytes()[..width].into());
        }
        Type::String if is_whole => put_whole(number as i64, &mut text),
        Type::String => put_real(number, &mut text),
        _ => {
            return Err(Error::malformed(format!(
                "{number} does not fit {kind}; cast the column to long or double"
            )));
        }
    }
    Ok(text)
}

impl<'a> Merged<'a> {
    pub fn of_texts(texts: &'a [Vec<u8>]) -> Self {
        Self::Items(texts.iter().map(|it| Some(&it[..])).collect())
    }

    pub fn of_wholes(numbers: &[i64]) -> Self {
        Self::Numbers(numbers.iter().map(|&number| Some(number as f64)).collect())
    }

    fn with_items<T>(&self, item: &Type, work: impl FnOnce(&[Item]) -> Result<T>) -> Result<T> {
        match self {
            Self::Items(items) => work(items),
            Self::Numbers(numbers) => {
                let all = numbers.iter().map(|it| it.map(|it| number_bytes(it, item)).transpose());
                work(&Vec::from_iter(all.collect::<Result<Vec<_>>>()?.iter().map(Option::as_deref)))
            }
        }
    }

    /// As VCF spells it. Its items must be strings.
    pub fn text(&self) -> Result<Vec<u8>> {
        self.with_items(&Type::String, |items| {
            Ok(Vec::from_iter(items.iter().map(|it| it.unwrap_or(b"."))).join(&b','))
        })
    }

    /// It is null if every item is.
    pub fn put(&self, kind: &Type, sink: &mut RowSink, slot: RowSlot) -> Result<()> {
        self.with_items(kind.item().unwrap_or(kind), |items| match (kind, items) {
            _ if items.iter().all(Option::is_none) => Ok(()),
            (Type::String, _) => sink.put_str(slot, &self.text()?),
            (Type::List(item), _) => {
                let list = sink.begin_list(slot, items.len(), item.kind.item_width())?;
                for (at, value) in items.iter().enumerate() {
                    value.map_or(Ok(()), |value| {
                        put_item(value, &item.kind, sink, RowSink::item(list, at))
                    })?;
                }
                sink.end_list(slot, list);
                Ok(())
            }
            (_, [Some(only)]) => put_item(only, kind, sink, slot),
            // One number cannot be about several ALTs.
            _ => Ok(()),
        })
    }
}
