//! The read that is being planned, and the questions about it that need no file.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::base::options::RawOptions;
use crate::base::request::{Request, from_json};
use crate::base::{MemorySource, Result, targets};
use crate::dispatch::{self, Description};

/// The schema stays JSON here, since a folder's column can have a type that no parser fills.
#[derive(Clone, Default, Deserialize, Serialize)]
#[serde(rename_all = "camelCase", default)]
pub struct Read {
    pub format: String,
    pub options: RawOptions,
    pub schema: Vec<Value>,
    filter: Option<Value>,
    has_variant: bool,
}

impl Read {
    pub fn of_format(format: &str) -> Self {
        Self { format: format.into(), ..Self::default() }
    }

    pub fn with_schema(&self, schema: Vec<Value>) -> Self {
        let Self { format, options, filter, has_variant, .. } = self;
        let (format, options, filter) = (format.clone(), options.clone(), filter.clone());
        Self { format, options, schema, filter, has_variant: *has_variant }
    }

    /// With no schema, no filter and no region.
    pub fn bare(&self) -> Self {
        let mut bare = Self { filter: None, ..self.with_schema(Vec::new()) };
        ["region", targets::CONTENTS].iter().for_each(|name| bare.options.remove(name));
        bare
    }

    pub fn json(&self) -> String {
        serde_json::to_string(self).unwrap_or_default()
    }

    pub fn ask<T: DeserializeOwned>(&self, question: &Value) -> Result<T> {
        let (request, question) =
            (Request::from_json(self.json().as_bytes())?, question.to_string());
        from_json(&dispatch::answer(&request, question.as_bytes(), MemorySource::shared([]))?)
    }

    /// Also checks the options and the schema's types.
    pub fn describe(&self) -> Result<Description> {
        self.ask(&json!({"describe": {}}))
    }
}

/// As Spark compares the names of columns.
pub fn is_same_name(first: &str, second: &str) -> bool {
    first.chars().flat_map(char::to_lowercase).eq(second.chars().flat_map(char::to_lowercase))
}
