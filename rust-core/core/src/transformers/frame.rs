//! The columns of a transformer's input, found in any letter case, as Spark finds them.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde_json::{Map, Value};

use super::steps::{Expr, Item, Label, column, literal, null, spark};
use crate::base::type_json::{array_of, name_of, nullable};
use crate::base::{Error, Result};
use crate::variants::samples::SampleTable;
use crate::variants::samples::sheet::Sheet;

/// The files of samples that a transformer may need, which the planner reads through its host.
pub trait SampleFiles {
    /// The list or the sheet at a path. `None` if `text` is no path, and so is itself a list.
    fn list(&self, text: &str) -> Result<Option<Sheet>>;

    /// The people of the files that these columns were read from.
    fn default_sheet(&self, columns: &[Value]) -> Result<SampleTable>;
}

/// The second input of a join.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Right {
    columns: Vec<Value>,
    is_stream: bool,
}

#[derive(Clone, Copy)]
pub struct Frame<'a> {
    pub transformer: &'a str,
    /// In the JSON form of Spark's `StructField`.
    pub columns: &'a [Value],
    /// A stream's rows cannot be asked about.
    pub is_stream: bool,
    /// What each earlier `Plan::Ask` gave.
    pub answers: &'a [Vec<String>],
    pub files: &'a dyn SampleFiles,
    pub right: Option<&'a Right>,
    /// The arguments that are the host's own columns, each as the fields that those would make.
    pub given: &'a BTreeMap<String, Vec<Value>>,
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

    pub fn right(&self) -> Result<Self> {
        let right = self.right.ok_or_else(|| Error::request("a join takes two DataFrames"))?;
        Ok(Self { columns: &right.columns, is_stream: right.is_stream, ..*self })
    }

    pub fn was_given(&self, argument: &str) -> bool {
        self.given.contains_key(argument)
    }

    pub fn given(&self, argument: &str) -> Vec<(Expr, Field<'a>)> {
        let fields = self.given.get(argument).into_iter().flatten().enumerate();
        fields
            .map(|(at, json)| (Expr::Given(argument.into(), at), Field { json, ordinal: None }))
            .collect()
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

    /// An INFO key's value, and whether that is a list.
    pub fn info(&self, key: &str) -> Option<(Expr, bool)> {
        let own = self.find(&format!("INFO_{key}")).map(|field| (field.value(), field.is_list()));
        own.or_else(|| {
            let map = self.find("attributes").filter(|map| map.kind()["type"] == "map")?;
            let is_list = map.kind()["valueType"]["type"] == "array";
            Some((spark("try_element_at", [map.value(), literal(key)]), is_list))
        })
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

    pub fn is_map_of_texts(self) -> bool {
        ["keyType", "valueType"].iter().all(|half| self.kind()[half] == "string")
    }

    /// One number or its text, in this field's type.
    pub fn typed(self, value: Expr) -> Expr {
        if self.is_list() { spark("array", [value]) } else { value }.cast(nullable(self.kind()))
    }

    pub fn notes(self) -> Map<String, Value> {
        self.json["metadata"].as_object().cloned().unwrap_or_default()
    }

    /// Null if the input lacks it.
    pub fn value(self) -> Expr {
        self.ordinal.map_or_else(null, |_| column(self.name()))
    }

    /// `value`, under this field's name and metadata.
    pub fn holding(self, value: Expr) -> Item {
        let new = || Label::New { name: self.name().into(), metadata: self.notes() };
        Item { value, label: Some(self.ordinal.map_or_else(new, Label::Like)) }
    }

    pub fn kept(self) -> Item {
        self.value().unnamed()
    }
}

/// A value, or a list of them, as VCF spells it.
pub fn as_text((value, is_list): (Expr, bool)) -> Expr {
    match is_list {
        true => spark("array_join", [value.cast(array_of("string")), literal(","), literal(".")]),
        false => value.cast("string"),
    }
}
