//! The columns of a transformer's input, found in any letter case, as Spark finds them.

use serde_json::Value;

use super::steps::{Expr, Item, Label, column, null};
use crate::base::type_json::name_of;
use crate::base::{Error, Result};

pub struct Frame<'a> {
    pub transformer: &'a str,
    /// In the JSON form of Spark's `StructField`.
    pub columns: &'a [Value],
}

/// A column of the input, or one that a transformer adds.
#[derive(Clone, Copy)]
pub struct Field<'a> {
    pub json: &'a Value,
    pub ordinal: Option<usize>,
}

impl<'a> Frame<'a> {
    pub fn fields(&self) -> impl Iterator<Item = Field<'a>> + use<'a> {
        self.columns.iter().enumerate().map(|(at, json)| Field { json, ordinal: Some(at) })
    }

    pub fn find(&self, name: &str) -> Option<Field<'a>> {
        self.fields().find(|field| field.is(name))
    }

    pub fn has(&self, name: &str) -> bool {
        self.find(name).is_some()
    }

    pub fn is_bronze(&self) -> bool {
        self.has("contig") && !self.has("contigName")
    }

    /// With those of `wanted` that it lacks put before `genotypes`.
    pub fn fields_with(&self, wanted: &'a [Value]) -> Vec<Field<'a>> {
        let mut all = Vec::from_iter(self.fields());
        let at = all.iter().position(|field| field.is("genotypes")).unwrap_or(all.len());
        let lacking = wanted.iter().filter(|it| !self.has(name_of(it)));
        all.splice(at..at, lacking.map(|json| Field { json, ordinal: None }));
        all
    }

    pub fn require(&self, names: &[&str]) -> Result<()> {
        let missing = Vec::from_iter(names.iter().copied().filter(|name| !self.has(name)));
        if missing.is_empty() {
            return Ok(());
        }
        let (user, names, missing) = (self.transformer, names.join(", "), missing.join(", "));
        Err(Error::request(format!(
            "{user} needs the columns {names}; this DataFrame lacks {missing}."
        )))
    }
}

impl<'a> Field<'a> {
    pub fn name(self) -> &'a str {
        name_of(self.json)
    }

    pub fn kind(self) -> &'a Value {
        &self.json["type"]
    }

    pub fn is(self, name: &str) -> bool {
        self.name().eq_ignore_ascii_case(name)
    }

    pub fn is_list(self) -> bool {
        self.kind()["type"] == "array"
    }

    /// Null if the input lacks it.
    pub fn value(self) -> Expr {
        self.ordinal.map_or_else(null, |_| column(self.name()))
    }

    /// `value`, under this field's name and metadata.
    pub fn holding(self, value: Expr) -> Item {
        let new = || Label::New {
            name: self.name().into(),
            metadata: self.json["metadata"].as_object().cloned().unwrap_or_default(),
        };
        Item { value, label: Some(self.ordinal.map_or_else(new, Label::Like)) }
    }

    pub fn kept(self) -> Item {
        self.value().unnamed()
    }
}
