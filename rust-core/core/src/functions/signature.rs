//! The arguments of one call, as analysis knows them, and what the host is to do with them.

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::base::column::Kind;
use crate::base::type_json::{self, array_of, column};
use crate::base::{Error, Result};

#[derive(Deserialize)]
pub struct Argument {
    /// In the JSON form of Spark's `DataType`, as every type here is.
    #[serde(rename = "type")]
    pub kind: Value,
    /// A string, a boolean, or a list of strings, that is known before the query runs.
    #[serde(default)]
    pub constant: Value,
}

/// How the host makes one of a kernel's arguments. A `cast` of null leaves the type as it is.
#[derive(Clone, Serialize)]
#[serde(rename_all = "camelCase")]
pub enum Term {
    Given {
        index: usize,
        cast: Value,
    },
    Constant {
        value: Value,
        #[serde(rename = "type")]
        kind: Value,
    },
    /// One field of the genotypes, which are the first argument, packed.
    Field {
        ordinal: usize,
        cast: Value,
    },
}

#[derive(Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Bound {
    /// A kernel's `Spec`.
    pub kernel: Value,
    pub arguments: Vec<Term>,
    /// Null for the type of the first argument.
    pub result: Value,
    /// Whether it must stay out of Spark's generated code.
    pub is_interpreted: bool,
    pub is_never_null: bool,
    /// The path of a file that the planner finds, and adds to the kernel's settings by this name.
    #[serde(skip)]
    pub reference: Option<String>,
    /// Likewise.
    #[serde(skip)]
    pub chain: Option<String>,
}

impl Bound {
    pub fn new(kernel: &str, settings: Value, arguments: impl Into<Vec<Term>>) -> Self {
        Self { kernel: json!({kernel: settings}), arguments: arguments.into(), ..Self::default() }
    }
}

pub struct Signature<'a> {
    pub function: &'a str,
    pub parameters: &'a [&'a str],
    pub arguments: &'a [Argument],
    pub is_ansi: bool,
}

pub fn given(index: usize, cast: impl Into<Value>) -> Term {
    Term::Given { index, cast: cast.into() }
}

pub fn as_given(index: usize) -> Term {
    given(index, Value::Null)
}

pub fn constant(value: impl Into<Value>, kind: impl Into<Value>) -> Term {
    Term::Constant { value: value.into(), kind: kind.into() }
}

impl Signature<'_> {
    pub fn kind(&self, index: usize) -> &Value {
        &self.arguments[index].kind
    }

    pub fn text(&self, index: usize) -> Result<&str> {
        self.arguments[index]
            .constant
            .as_str()
            .ok_or_else(|| self.refusal(index, "a constant string"))
    }

    /// A list, or the text of a JSON array.
    pub fn texts(&self, index: usize) -> Result<Vec<String>> {
        match &self.arguments[index].constant {
            Value::String(text) => serde_json::from_str(text),
            other => Vec::deserialize(other),
        }
        .map_err(|_| {
            let refusal = self.refusal(index, "a constant array of strings, with no null");
            Error::request(format!("{refusal} The transformers keep_samples and remove_samples take a DataFrame or a file."))
        })
    }

    /// A constant that may be left off, and is then false.
    pub fn flag(&self, index: usize) -> Result<bool> {
        match self.arguments.get(index).map(|it| &it.constant) {
            None => Ok(false),
            Some(Value::Bool(flag)) => Ok(*flag),
            Some(other) => other
                .as_str()
                .and_then(|it| it.parse().ok())
                .ok_or_else(|| self.refusal(index, "a constant boolean")),
        }
    }

    pub fn json(&self, index: usize) -> Result<Value> {
        serde_json::from_str(self.text(index)?).map_err(|_| self.refusal(index, "JSON"))
    }

    /// An argument that may be left off.
    pub fn or_else(&self, index: usize, default: impl Into<Value>, kind: impl Into<Value>) -> Term {
        if index < self.arguments.len() { given(index, kind) } else { constant(default, kind) }
    }

    /// The first argument as a list of ints, longs or doubles, and the column of its items.
    pub fn numbers(&self) -> (Term, Value) {
        match self.kind(0)["elementType"].as_str() {
            Some(item @ ("integer" | "long" | "double")) => (as_given(0), column("arr", item)),
            _ => (given(0, array_of("double")), column("arr", "double")),
        }
    }

    /// The first argument as a column, which must be genotypes in either layout.
    pub fn genotypes(&self) -> Result<Value> {
        if type_json::genotype_fields(self.kind(0)).is_empty() {
            return Err(self.refusal(0, "an array of structs, or packed genotypes"));
        }
        Ok(column("genotypes", self.kind(0).clone()))
    }

    pub fn has(&self, field: &str) -> bool {
        type_json::ordinal(type_json::genotype_fields(self.kind(0)), field).is_some()
    }

    /// A field of the genotypes. In Glow's layout, one that no kernel could read is cast.
    pub fn field(&self, name: &str) -> Result<Term> {
        let fields = type_json::genotype_fields(self.kind(0));
        let ordinal = type_json::ordinal(fields, name).ok_or_else(|| {
            let wanted = format!(
                "an array of structs with the field {name}, or packed genotypes that have it"
            );
            self.refusal(0, &wanted)
        })?;
        let cast = match (name, Kind::from(fields[ordinal]["type"].clone())) {
            _ if type_json::is_packed(self.kind(0)) => Value::Null,
            ("calls", Kind::List(item)) if matches!(item.kind, Kind::Whole(_)) => Value::Null,
            ("calls", Kind::List(item)) if matches!(item.kind, Kind::Void) => array_of("integer"),
            ("calls", Kind::Void) => array_of("integer"),
            ("calls", _) => {
                return Err(
                    self.refusal(0, "an array of structs whose calls are arrays of integers")
                );
            }
            ("sampleId", _) => "string".into(),
            (_, Kind::Whole(_) | Kind::Float) => Value::Null,
            _ => "double".into(),
        };
        Ok(Term::Field { ordinal, cast })
    }

    fn refusal(&self, index: usize, wanted: &str) -> Error {
        let (function, name) = (self.function, self.parameters[index].trim_end_matches(['?', '!']));
        let found = type_json::spelled(self.kind(index));
        Error::request(format!("{function} needs {name} to be {wanted}, not {found}."))
    }
}
