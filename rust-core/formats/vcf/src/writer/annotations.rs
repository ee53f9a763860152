//! CSQ and ANN structs back into their `|`-separated text.

use firesteel_base::rows::cells::{Cells, WORD};
use firesteel_base::text::spelling::{Spelling, Style, must_be, put_list};
use firesteel_base::types::{Field, Type};
use firesteel_base::{Error, Result};

static FIELD: Style = Style::new(b";,|", b'&', b"", b"&").reserving(b"=");
static FIRST_HALF: Style = Style::new(b";,|/", b'&', b"", b"").reserving(b"=");

pub struct Annotations {
    ordinal: usize,
    fields: usize,
    /// In the header's order. `None` for a field that the struct lacks.
    parts: Vec<Option<Part>>,
}

enum Part {
    Value(Spelling),
    /// A struct, and its fields before and after the `/`.
    Pair(usize, [Spelling; 2]),
}

impl Annotations {
    pub fn new(ordinal: usize, column: &Field, fields: &[Field], order: &[String]) -> Result<Self> {
        let is_called =
            |field: &Field, name: &String| field.name.to_lowercase() == name.to_lowercase();
        if let Some(field) =
            fields.iter().find(|field| !order.iter().any(|name| is_called(field, name)))
        {
            return Err(Error::request(format!(
                "the column `{}` has the field `{}`, which its header line does not list",
                column.name, field.name
            )));
        }
        let part = |at: usize| match &fields[at].kind {
            Type::Struct(halves) => match halves.as_slice() {
                [first, second] => {
                    Ok(Part::Pair(at, [Spelling::of(0, first)?, Spelling::of(1, second)?]))
                }
                _ => Err(must_be(&fields[at], "a struct of two fields")),
            },
            _ => Spelling::of(at, &fields[at]).map(Part::Value),
        };
        let places =
            order.iter().map(|name| fields.iter().position(|field| is_called(field, name)));
        let parts = places.map(|at| at.map(part).transpose()).collect::<Result<_>>()?;
        Ok(Self { ordinal, fields: fields.len(), parts })
    }

    pub fn put(&self, row: &Cells, style: &Style, out: &mut Vec<u8>) -> Result<()> {
        let list = Cells::list(row.get(self.ordinal)?.unwrap_or_default(), WORD)?;
        put_list(&list, style, out, |index, out| {
            let cells = Cells::record(list.get(index)?.unwrap_or_default(), self.fields)?;
            for part in &self.parts {
                match part {
                    Some(Part::Value(value)) => value.put(&cells, &FIELD, out)?,
                    Some(Part::Pair(at, halves)) if !cells.is_null(*at) => put_pair(
                        &Cells::record(cells.get(*at)?.unwrap_or_default(), 2)?,
                        halves,
                        out,
                    )?,
                    _ => {}
                }
                out.push(b'|');
            }
            out.pop();
            Ok(())
        })
    }
}

fn put_pair(pair: &Cells, [first, second]: &[Spelling; 2], out: &mut Vec<u8>) -> Result<()> {
    first.put(pair, &FIRST_HALF, out)?;
    if pair.is_null(0) || !pair.is_null(1) {
        out.push(b'/');
    }
    second.put(pair, &FIELD, out)
}
