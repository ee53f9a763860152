//! The values of the INFO column into `INFO_` columns.

use firesteel_base::Result;
use firesteel_base::text::number;
use firesteel_base::types::{Field, Scalar, Shape, ddl};
use firesteel_io::sink::{Output, Problems, Sink};
use firesteel_model::alleles::{AlleleMap, AlleleRule, Remap};
use firesteel_model::header::declaration::{DeclaredType, Keys};
use firesteel_model::header::matching::Matched;
use firesteel_model::text::annotations::Annotations;
use firesteel_model::text::cast::Cast;
use memchr::memmem::Finder;

use super::{Found, Info};

/// Up to this many keys, searching for each beats cutting up the whole column.
const FEW_KEYS: usize = 4;

/// A key's column in the table, whether or not the query selects it.
#[derive(Clone)]
pub enum TableColumn {
    Flag,
    Value(Cast),
    /// It takes any text.
    Other,
}

impl TableColumn {
    pub(super) fn of(Matched { key, field, .. }: &Matched, declared: &Keys) -> Self {
        match InfoShape::of(key, field, declared, String::new()) {
            Ok(InfoShape::Flag(Cast {
                shape: Shape::One(Scalar::String) | Shape::List(_),
                ..
            })) => Self::Other,
            Ok(InfoShape::Flag(_)) => Self::Flag,
            Ok(InfoShape::Value(cast)) => Self::Value(cast),
            _ => Self::Other,
        }
    }

    pub fn holds(&self, text: &[u8], remap: Option<Remap>) -> bool {
        match self {
            Self::Flag => flag_value(text).is_some(),
            Self::Value(cast) => cast.holds(text, remap),
            Self::Other => true,
        }
    }
}

pub(super) struct Column {
    ordinal: usize,
    wanted: usize,
    rule: AlleleRule,
    form: InfoShape,
}

enum InfoShape {
    /// True when the key is there. The type is the column's, which may have been widened.
    Flag(Cast),
    /// A key of another type that a user's schema makes a boolean.
    Switch(Cast),
    Value(Cast),
    Annotations(Box<Annotations>),
}

impl InfoShape {
    /// Of a field that is no list of structs.
    fn of(key: &str, field: &Field, declared: &Keys, label: String) -> Result<Self> {
        let cast = Cast { label, shape: field.shape()?, separator: b',' };
        let is_boolean = cast.shape == Shape::One(Scalar::Boolean);
        Ok(match declared.get(key).map(|found| found.kind) {
            Some(DeclaredType::Flag) => Self::Flag(cast),
            _ if is_boolean && matches!(key, "DB" | "SOMATIC") => Self::Flag(cast),
            _ if is_boolean => Self::Switch(cast),
            _ => Self::Value(cast),
        })
    }
}

impl Info {
    pub fn add_column(
        &mut self,
        ordinal: usize,
        field: &Field,
        matched: &Matched,
        problems: &mut Problems,
    ) -> Result<()> {
        let label = format!("INFO {}", matched.key);
        problems.name_field(&label, "", field);
        if self.takes_every_key {
            problems.keep_as_text(&label);
        }
        let declaration = self.declared.get(&matched.key);
        let form = match (field.kind.item_fields(), matched.field.kind.item_fields()) {
            (Some(selected), Some(table)) => {
                let in_file = declaration.and_then(|found| found.last_fields.as_deref());
                let parent = format!("{}.", ddl::quoted(&field.name));
                for inner in selected {
                    problems.name_field(&format!("{label} {}", inner.name), &parent, inner);
                }
                InfoShape::Annotations(Box::new(Annotations::new(
                    &label, selected, table, in_file,
                )?))
            }
            _ => InfoShape::of(&matched.key, field, &self.declared, label)?,
        };
        let next = self.wanted.len();
        let wanted = *self.wanted.entry(matched.key.clone()).or_insert(next);
        self.found.resize(self.wanted.len(), Found::default());
        match &mut self.finders {
            Some(_)
                if next >= FEW_KEYS
                    || matches!(form, InfoShape::Flag(_) | InfoShape::Switch(_)) =>
            {
                self.finders = None
            }
            Some(finders) if wanted == next => {
                finders.push(Finder::new(&format!("{}=", matched.key)).into_owned())
            }
            _ => {}
        }
        self.columns.push(Column { ordinal, wanted, rule: matched.rule, form });
        Ok(())
    }

    /// Fills the `INFO_` columns from the row last indexed, but for the one at `except`.
    #[inline]
    pub fn put<S: Sink>(
        &mut self,
        output: &mut Output<S>,
        row: S::Record,
        text: &[u8],
        map: Option<&AlleleMap>,
        except: Option<usize>,
    ) -> Result<()> {
        for column in self.columns.iter_mut().filter(|column| Some(column.ordinal) != except) {
            let slot = S::field(row, column.ordinal);
            let found = &self.found[column.wanted];
            let is_present = found.row == self.row;
            let range = found.value.clone().filter(|_| is_present);
            // Most values are one small number, which parses fastest with the text after it at hand.
            if let (InfoShape::Value(cast), Some(range)) = (&column.form, &range)
                && let Shape::One(Scalar::Int) | Shape::List(Scalar::Int) = cast.shape
                && let Some((number, len)) = number::leading_digits(text, range.start)
                && len == range.len()
            {
                match cast.shape {
                    Shape::One(_) => output.sink.put_fixed(slot, number.to_le_bytes()),
                    Shape::List(_) => output.sink.put_ints(slot, &[number], 0)?,
                }
                continue;
            }
            let value = range.map(|range| &text[range]);
            let remap = map.and_then(|map| Remap::new(map).of(column.rule));
            match (&mut column.form, value) {
                (InfoShape::Value(cast), Some(value)) => cast.put(output, slot, value, remap)?,
                (InfoShape::Annotations(fields), Some(value)) => {
                    fields.put(output, slot, value, remap)?
                }
                (InfoShape::Flag(cast), None) => put_flag(output, slot, cast, is_present)?,
                (InfoShape::Flag(cast), Some(text)) => match flag_value(text) {
                    Some(is_set) => put_flag(output, slot, cast, is_set)?,
                    None if matches!(cast.shape, Shape::One(Scalar::String) | Shape::List(_)) => {
                        cast.put(output, slot, text, None)?
                    }
                    None => {
                        let cause = "is a value on a Flag, which is read as true";
                        output.problems.misfit(&cast.label, Scalar::Boolean, text, cause)?;
                        put_flag(output, slot, cast, true)?
                    }
                },
                (InfoShape::Switch(cast), value) => {
                    let is_off = value.is_some_and(|text| number::boolean(text) == Some(false));
                    put_flag(output, slot, cast, is_present && !is_off)?
                }
                (_, None) => {}
            }
        }
        Ok(())
    }
}

#[inline]
fn put_flag<S: Sink>(
    output: &mut Output<S>,
    slot: S::Slot,
    cast: &Cast,
    is_set: bool,
) -> Result<()> {
    match cast.shape {
        Shape::One(scalar) => output.boolean(slot, scalar, is_set, &cast.label),
        Shape::List(Scalar::String) if is_set => cast.put(output, slot, b"true", None),
        Shape::List(_) if is_set => cast.put(output, slot, b"1", None),
        Shape::List(_) => Ok(()),
    }
}

/// What the text after a Flag's `=` says, if it is one that a Flag may have.
pub fn flag_value(text: &[u8]) -> Option<bool> {
    match text.trim_ascii() {
        b"0" => Some(false),
        b"1" | b"." | b"" => Some(true),
        _ => None,
    }
}
