//! One call of a function, as a host's analysis knows it, and as it travels to tasks.

use std::sync::Arc;

use firesteel_base::source::FileVersion;
use firesteel_base::types::Type;
use firesteel_base::{ByteSource, Error, Result};
use firesteel_io::reference::GenomeSpec;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::bound::Bound;
use super::definition::{Function, Parameter};
use super::signature::Signature;
use crate::table::functions;

#[derive(Deserialize, Serialize)]
pub struct Argument {
    #[serde(rename = "type", default)]
    pub kind: Type,
    /// A string, a boolean, or a list of strings, that is known before the query runs.
    #[serde(default)]
    pub constant: Value,
}

#[derive(Deserialize, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Call {
    name: String,
    pub(super) arguments: Vec<Argument>,
    #[serde(default)]
    pub(super) is_ansi: bool,
    #[serde(default)]
    pub found: Files,
}

/// The files that the arguments name, once the planner has found them.
#[derive(Default, Deserialize, Serialize)]
pub struct Files {
    pub chain: Option<FileVersion>,
    pub reference: Option<GenomeSpec>,
}

impl Call {
    pub fn new(name: &str, arguments: Vec<Argument>) -> Self {
        Self { name: name.into(), arguments, is_ansi: false, found: Files::default() }
    }

    fn function(&self) -> Result<&'static Function> {
        let Self { name, arguments, .. } = self;
        let function = functions().find(|it| it.name == name);
        let function =
            function.ok_or_else(|| Error::request(format!("there is no function {name}")))?;
        let least = function.parameters.iter().filter(|it| !it.is_optional()).count();
        if !(least..=function.parameters.len()).contains(&arguments.len()) {
            let spelled = |it: &Parameter| {
                format!("{}{}", it.name(), if it.is_optional() { "?" } else { "" })
            };
            let (all, count) = (
                Vec::from_iter(function.parameters.iter().map(spelled)).join(", "),
                arguments.len(),
            );
            return Err(Error::request(format!("{name} takes ({all}), not {count} arguments.")));
        }
        Ok(function)
    }

    fn signature<'a>(&'a self, source: Option<&'a Arc<dyn ByteSource>>) -> Result<Signature<'a>> {
        Ok(Signature { function: self.function()?, call: self, source })
    }

    /// `source` opens the files that were found. A task has one, and analysis does not.
    pub fn bind(&self, source: Option<&Arc<dyn ByteSource>>) -> Result<Bound> {
        let signature = self.signature(source)?;
        (signature.function.bind)(&signature)
    }

    /// The chain and the reference that it names.
    pub fn paths(&self) -> Result<[Option<String>; 2]> {
        let (signature, mut paths) = (self.signature(None)?, [None, None]);
        for (at, parameter) in signature.function.parameters.iter().enumerate() {
            match parameter {
                Parameter::Chain(_) => paths[0] = Some(signature.text(at)?.into()),
                Parameter::Reference(_) => paths[1] = Some(signature.text(at)?.into()),
                _ => {}
            }
        }
        Ok(paths)
    }

    /// The text from which a task opens its kernel. It has no long metadata, and a list of samples
    /// is a table that each process decodes once.
    pub fn for_tasks(mut self) -> Result<String> {
        for (at, parameter) in
            self.function()?.parameters.iter().enumerate().take(self.arguments.len())
        {
            let signature = self.signature(None)?;
            match parameter {
                Parameter::Samples(_) => {
                    self.arguments[at].constant = json!({"table": signature.samples(at)?.encode()?})
                }
                Parameter::ResultType => {
                    self.arguments[at].constant =
                        json!(signature.json::<Type>(at)?.for_tasks()).to_string().into()
                }
                _ => {}
            }
            self.arguments[at].kind = self.arguments[at].kind.for_tasks();
        }
        serde_json::to_string(&self).map_err(Error::request)
    }
}
