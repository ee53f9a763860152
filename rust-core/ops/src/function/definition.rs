//! One function, as a feature declares it.

use firesteel_base::Result;
use firesteel_base::types::{Field, Type};
use serde::Serialize;
use serde_json::{Value, json};

use super::bound::Bound;
use super::call::{Argument, Call};
use super::signature::Signature;

/// What the type of a function's result depends on.
#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "camelCase")]
pub enum Gives {
    Fixed,
    /// Fixed too, and of the genotypes it reads only this field.
    OfField(&'static str),
    /// The type of its first argument.
    Same,
    /// A type that follows from that of its first argument.
    Derived,
    /// That type, with a note that the calls were edited.
    Edited,
    Aggregate,
    /// Rows, from those of a partition. Its first argument is a struct of a row's columns.
    Rows,
}

/// By its name. All but the first two kinds must be known before the query runs.
#[derive(Clone, Copy)]
pub enum Parameter {
    Column(&'static str),
    OptionalColumn(&'static str),
    Text(&'static str),
    /// False if it is left off.
    Flag(&'static str),
    /// A list of names.
    Samples(&'static str),
    /// The result's type, as JSON.
    ResultType,
    /// The path of a chain file, which the planner finds.
    Chain(&'static str),
    /// The path of a FASTA, which the planner finds.
    Reference(&'static str),
}

impl Parameter {
    pub fn name(self) -> &'static str {
        use Parameter::*;
        match self {
            Column(name) | OptionalColumn(name) | Text(name) | Flag(name) | Samples(name)
            | Chain(name) | Reference(name) => name,
            ResultType => "result",
        }
    }

    pub fn is_optional(self) -> bool {
        matches!(self, Self::OptionalColumn(_) | Self::Flag(_))
    }
}

type Binder = fn(&Signature) -> Result<Bound>;

pub struct Function {
    pub name: &'static str,
    /// Otherwise only plans and hosts call it.
    pub is_public: bool,
    pub parameters: &'static [Parameter],
    pub gives: Gives,
    pub bind: Binder,
}

impl Function {
    pub const fn public(
        name: &'static str,
        parameters: &'static [Parameter],
        gives: Gives,
        bind: Binder,
    ) -> Self {
        Self { name, is_public: true, parameters, gives, bind }
    }

    pub const fn private(
        name: &'static str,
        parameters: &'static [Parameter],
        gives: Gives,
        bind: Binder,
    ) -> Self {
        Self { is_public: false, ..Self::public(name, parameters, gives, bind) }
    }

    /// Its names, the places of its constants, and its result's type where that is fixed.
    pub fn describe(&self) -> Result<Value> {
        use Parameter::*;
        let places = |is_wanted: fn(Parameter) -> bool| {
            Vec::from_iter((0..self.parameters.len()).filter(|&at| is_wanted(self.parameters[at])))
        };
        let any = |kind| Argument { kind, constant: "".into() };
        let mut example = Vec::from_iter(self.parameters.iter().map(|_| any(Type::Void)));
        if let Gives::OfField(field) = self.gives {
            example[0] = any(Type::Struct(vec![Field::new(field, Type::Binary)]));
        }
        let is_fixed = matches!(self.gives, Gives::Fixed | Gives::OfField(_));
        let bound = is_fixed.then(|| Call::new(self.name, example).bind(None)).transpose()?;
        Ok(json!({
            "name": self.name,
            "isPublic": self.is_public,
            "parameters": Vec::from_iter(self.parameters.iter().map(|it| it.name())),
            "constants": places(|it| !matches!(it, Column(_) | OptionalColumn(_))),
            "files": places(|it| matches!(it, Chain(_) | Reference(_))),
            "gives": self.gives,
            "result": bound.map(|it| it.result),
        }))
    }
}
