//! The read that is being planned, and the questions about it that need no file.

use firesteel_base::options::RawOptions;
use firesteel_base::regions::targets;
use firesteel_base::request::Request;
use firesteel_base::types::Field;
use firesteel_base::{Error, Result};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::dispatch;
use crate::dispatch::Description;

/// Its schema may have a folder's column, of a type that no parser fills.
#[derive(Clone, Default, Deserialize, Serialize)]
#[serde(rename_all = "camelCase", default)]
pub struct Read {
    pub format: String,
    pub options: RawOptions,
    pub schema: Vec<Field>,
    /// What the query reads of it.
    #[serde(skip_serializing)]
    pub columns: Vec<Field>,
    filter: Option<Value>,
    has_variant: bool,
}

impl Read {
    pub fn of_format(format: &str) -> Self {
        Self { format: format.into(), ..Self::default() }
    }

    pub fn with_schema(&self, schema: Vec<Field>) -> Self {
        let Self { format, options, filter, has_variant, .. } = self;
        let (format, options, filter) = (format.clone(), options.clone(), filter.clone());
        Self { format, options, schema, columns: Vec::new(), filter, has_variant: *has_variant }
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

    pub fn request(&self) -> Result<Request> {
        let Self { format, options, schema, filter, has_variant, .. } = self.clone();
        let filter = filter.map(serde_json::from_value).transpose().map_err(Error::request)?;
        let (columns, limit, batch_bytes) = (Vec::new(), None, None);
        Request {
            format,
            options,
            schema,
            columns,
            filter,
            limit,
            arrow: false,
            batch_bytes,
            has_variant,
        }
        .checked()
    }

    /// Also checks the options and the schema's types.
    pub fn describe(&self) -> Result<Description> {
        dispatch::describe(&self.request()?)
    }
}

/// As Spark compares the names of columns.
pub fn is_same_name(first: &str, second: &str) -> bool {
    first.chars().flat_map(char::to_lowercase).eq(second.chars().flat_map(char::to_lowercase))
}
