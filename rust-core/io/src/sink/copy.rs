//! Putting a value of a host's row into either sink.

use firesteel_base::rows::cells::{Cells, WORD, damaged};
use firesteel_base::types::{Field, Type, ordinal};
use firesteel_base::{Result, Strings};

use super::Sink;

/// How a value of one type is put as another, which may lack some fields at any depth.
pub enum Copier {
    Fixed(usize),
    Bytes,
    List(usize, Box<Copier>),
    /// How many fields the value has, and for each that is put, its ordinal among them.
    Struct(usize, Vec<(usize, Copier)>),
    TextMap,
}

impl Copier {
    /// A sink of host rows `takes_bytes` of any value that keeps its type.
    fn new(from: &Type, to: &Type, takes_bytes: bool) -> Result<Self> {
        Ok(match (from, to) {
            _ if to.fixed_width().is_some() => Self::Fixed(to.item_width()),
            _ if takes_bytes && from.to_string() == to.to_string() => Self::Bytes,
            (Type::List(from), Type::List(to)) => Self::List(
                to.kind.item_width(),
                Self::new(&from.kind, &to.kind, takes_bytes)?.into(),
            ),
            (Type::Struct(from), Type::Struct(to)) => Self::of_fields(from, to, takes_bytes)?,
            (_, Type::Map(_)) => Self::TextMap,
            _ => Self::Bytes,
        })
    }

    pub fn of_fields(from: &[Field], to: &[Field], takes_bytes: bool) -> Result<Self> {
        let fields = to.iter().map(|field| {
            let at = ordinal(from, &field.name).ok_or_else(|| field.must_be("in the table"))?;
            Ok((at, Self::new(&from[at].kind, &field.kind, takes_bytes)?))
        });
        Ok(Self::Struct(from.len(), fields.collect::<Result<_>>()?))
    }

    /// Puts one of the cells, whose slots are `step` bytes apart.
    fn put<S: Sink>(
        &self,
        (cells, at, step): (&Cells, usize, usize),
        sink: &mut S,
        slot: S::Slot,
    ) -> Result<()> {
        match self {
            _ if cells.is_null(at) => {}
            Self::Fixed(width) => match cells.slots()[at * step..][..*width] {
                [byte] => sink.put_fixed(slot, [byte]),
                [a, b] => sink.put_fixed(slot, [a, b]),
                [a, b, c, d] => sink.put_fixed(slot, [a, b, c, d]),
                ref word => sink.put_fixed::<WORD>(slot, word.try_into().map_err(|_| damaged())?),
            },
            Self::Bytes => sink.put_str(slot, cells.present(at)?)?,
            Self::List(width, item) => {
                let items = Cells::list(cells.present(at)?, *width)?;
                let list = sink.begin_list(slot, items.len, *width)?;
                (0..items.len)
                    .try_for_each(|at| item.put((&items, at, *width), sink, S::item(list, at)))?;
                sink.end_list(slot, list);
            }
            Self::Struct(_, fields) => {
                let record = sink.begin_struct(slot, fields.len())?;
                self.put_fields(cells.present(at)?, sink, record)?;
                sink.end_struct(slot, record);
            }
            Self::TextMap => {
                let entries = Cells::entries(cells.present(at)?)?;
                let values = Strings::of(entries.iter().map(|it| it.1.unwrap_or_default()))?;
                sink.put_map(slot, &Strings::of(entries.iter().map(|it| it.0))?, &values)?;
            }
        }
        Ok(())
    }

    /// Of a struct or a row.
    pub fn put_fields<S: Sink>(&self, value: &[u8], sink: &mut S, record: S::Record) -> Result<()> {
        let Self::Struct(count, fields) = self else { return Err(damaged()) };
        let cells = Cells::record(value, *count)?;
        let mut fields = fields.iter().enumerate();
        fields.try_for_each(|(to, (from, field))| {
            field.put((&cells, *from, WORD), sink, S::field(record, to))
        })
    }
}
