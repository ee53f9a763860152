//! What each column needs, worked out once from its name, type and metadata.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use crate::base::column::{Column, Kind};
use crate::base::host_rows::WORD;
use crate::base::{Error, Result};
use crate::variants::alleles::Cut;
use crate::variants::carried;
use crate::variants::columns::{
    COUNT_NOTE, COUNTS_NOTE, KEY_NOTE, NUMBERS_NOTE, key_of, numbers_in,
};
use crate::variants::haplotypes;
use crate::variants::packed;
use crate::variants::section::Section;

#[derive(Deserialize, Serialize)]
pub enum Cutting {
    Info(Member),
    Attributes(MapCuts),
    /// Each field, and the cuts of `otherFields`.
    Genotypes(Vec<Member>, MapCuts),
    /// The genotypes of the packed layout, whose types only their values tell for sure.
    Packed(Vec<PackedField>),
    /// Of a struct of `start`, `end`, REF, the ALTs, and the items of SVLEN as strings.
    End,
}

/// A field's name, and those of its notes that bear on its cut.
#[derive(Deserialize, Serialize)]
pub struct PackedField {
    pub name: String,
    notes: Map<String, Value>,
}

impl PackedField {
    fn of(field: &Column) -> Self {
        let mut notes = field.metadata.clone();
        notes.retain(|key, _| {
            [COUNT_NOTE, COUNTS_NOTE, KEY_NOTE, NUMBERS_NOTE].contains(&key.as_str())
        });
        Self { name: field.name.clone(), notes }
    }

    /// Of a type that is never cut, until a value says otherwise.
    pub fn column(&self) -> Column {
        let is_calls = self.name.eq_ignore_ascii_case("calls");
        let kind = if is_calls {
            json!({"type": "array", "elementType": "integer"})
        } else {
            json!("long")
        };
        Column {
            name: self.name.clone(),
            kind: kind.into(),
            nullable: true,
            metadata: self.notes.clone(),
        }
    }
}

/// The cuts that are not those of a key with no declaration.
pub type MapCuts = BTreeMap<String, Cut>;

#[derive(Clone, Copy, Deserialize, Serialize)]
pub struct Member(pub Form, pub Cut);

#[derive(Clone, Copy, PartialEq, Eq, Deserialize, Serialize)]
pub enum Form {
    /// All in its slot.
    Fixed,
    /// The genotype field of that name.
    Phased,
    /// Of a type that is never cut.
    Other,
    Text,
    Texts,
    /// From keys to their text.
    Map,
    /// A list of whole numbers of this width.
    Integers(usize),
    /// A list of probabilities of this width, which may be by haplotype.
    Shares(usize),
    /// A list of other items of this width.
    FixedItems(usize),
    /// A list of structs or lists.
    Parts,
}

impl Cutting {
    /// `None` for each column that does not follow the alleles. With `only`, just those INFO
    /// columns are cut, and each is taken to have an item for each ALT if its length fits that.
    pub fn of_columns(
        mut columns: Vec<Column>,
        only: Option<&[String]>,
    ) -> Result<Vec<Option<Self>>> {
        if let Some(header) = carried::header_lines(&columns)? {
            carried::restore_metadata(&mut columns, &header);
        }
        let is_info = |column: &Column| {
            key_of(Section::Info, &column.name).is_some() || column.is_named("attributes")
        };
        let is_there = |name: &&String| columns.iter().any(|it| it.is_named(name) && is_info(it));
        if let Some(name) = only.into_iter().flatten().find(|name| !is_there(name)) {
            let cause =
                format!("split_info_fields names `{name}`, and there is no such INFO column");
            return Err(Error::request(cause));
        }
        let of_column = |column: &Column| match (only, column.kind.item_fields()) {
            (_, Some(fields)) if column.is_named("genotypes") => {
                Self::of_genotypes(fields).map(Some)
            }
            _ if column.is_named("genotypes") => Ok(packed::columns::unpacked_fields(column)
                .map(|fields| Self::Packed(fields.iter().map(PackedField::of).collect()))),
            (None, _) if is_info(column) => Self::of_info(column, Cut::NEVER),
            (Some(names), _) if names.iter().any(|name| column.is_named(name)) => {
                Self::of_info(column, Cut::PER_ALT)
            }
            _ => Ok(None),
        };
        columns.iter().map(of_column).collect()
    }

    pub fn changes_in_a_swap(&self) -> bool {
        match self {
            Self::Info(Member(_, cut)) => cut.changes_in_a_swap(),
            _ => true,
        }
    }

    fn of_info(column: &Column, also: Cut) -> Result<Option<Self>> {
        Ok(match Member::of(Section::Info, column)? {
            Member(Form::Map, _) => Some(Self::Attributes(map_cuts(Section::Info, column))),
            Member(Form::Fixed | Form::Other, _) => None,
            Member(form, cut) => {
                (cut.or(also) != Cut::NEVER).then_some(Self::Info(Member(form, cut.or(also))))
            }
        })
    }

    pub fn of_genotypes(fields: &[Column]) -> Result<Self> {
        let members = fields.iter().map(|field| Member::of(Section::Format, field));
        let others = fields.iter().find(|field| field.is_named("otherFields"));
        let cuts = others.map(|field| map_cuts(Section::Format, field)).unwrap_or_default();
        Ok(Self::Genotypes(members.collect::<Result<_>>()?, cuts))
    }
}

fn map_cuts(section: Section, column: &Column) -> MapCuts {
    let counts = column.metadata.get(COUNTS_NOTE).and_then(Value::as_object).into_iter().flatten();
    counts.map(|(key, numbers)| (key.clone(), Cut::of(section, key, numbers.as_str()))).collect()
}

impl Member {
    fn of(section: Section, field: &Column) -> Result<Self> {
        let is_field = |name| section == Section::Format && field.is_named(name);
        let form = match Form::of(&field.kind) {
            form @ Form::Integers(_) if is_field("calls") => return Ok(Self(form, Cut::CALLS)),
            _ if is_field("calls") => {
                let cause = "the transformer needs genotypes.calls to be an array of integers";
                return Err(Error::request(cause));
            }
            Form::Map if is_field("otherFields") => return Ok(Self(Form::Map, Cut::ANY)),
            Form::Map if section == Section::Format => Form::Other,
            Form::Fixed if is_field("phased") => return Ok(Self(Form::Phased, Cut::NEVER)),
            Form::FixedItems(width) if haplotypes::may_be_in(field) => Form::Shares(width),
            form => form,
        };
        let key = field.note(KEY_NOTE).or(key_of(section, &field.name));
        let cut = key.filter(|_| !matches!(form, Form::Fixed | Form::Other));
        let numbers = numbers_in(&field.metadata);
        Ok(Self(form, cut.map_or(Cut::NEVER, |key| Cut::of(section, key, numbers))))
    }
}

impl Form {
    fn of(kind: &Kind) -> Self {
        match kind {
            Kind::String => Self::Text,
            Kind::Map(pair) if pair.iter().all(|half| matches!(half.kind, Kind::String)) => {
                Self::Map
            }
            Kind::List(item) => match &item.kind {
                Kind::String => Self::Texts,
                Kind::Whole(width) => Self::Integers(*width),
                other => other.fixed_width().map_or(Self::Parts, Self::FixedItems),
            },
            other => other.fixed_width().map_or(Self::Other, |_| Self::Fixed),
        }
    }

    pub fn item_width(self) -> usize {
        match self {
            Self::Integers(width) | Self::FixedItems(width) | Self::Shares(width) => width,
            _ => WORD,
        }
    }
}
