//! A call's arguments, as a function's binding reads and checks them.

use std::sync::Arc;

use firesteel_base::source::FileVersion;
use firesteel_base::types::{Field, Type, ordinal};
use firesteel_base::{ByteSource, Error, Result};
use firesteel_io::reference::Genome;
use firesteel_model::columns::REFERENCE_BLOCKS;
use firesteel_model::samples::SampleTable;
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::bound::{Bound, Term, as_given, constant, given};
use super::call::Call;
use super::definition::Function;
use crate::kernel::RowKernel;

pub struct Signature<'a> {
    pub(super) function: &'static Function,
    pub(super) call: &'a Call,
    pub(super) source: Option<&'a Arc<dyn ByteSource>>,
}

impl Signature<'_> {
    pub fn is_ansi(&self) -> bool {
        self.call.is_ansi
    }

    pub fn kind(&self, index: usize) -> &Type {
        &self.call.arguments[index].kind
    }

    pub fn text(&self, index: usize) -> Result<&str> {
        self.call.arguments[index]
            .constant
            .as_str()
            .ok_or_else(|| self.refusal(index, "a constant string"))
    }

    /// A list, the text of a JSON array, or in a task, a table.
    pub fn samples(&self, index: usize) -> Result<Arc<SampleTable>> {
        let names: serde_json::Result<Vec<String>> = match &self.call.arguments[index].constant {
            Value::String(text) => serde_json::from_str(text),
            other => match other["table"].as_str() {
                Some(table) => return SampleTable::shared(table),
                None => Vec::deserialize(other),
            },
        };
        let names = names.map_err(|_| {
            let refusal = self.refusal(index, "a constant array of strings, with no null");
            Error::request(format!("{refusal} The transformers keep_samples and remove_samples take a DataFrame or a file."))
        });
        SampleTable::of(names?).map(Arc::new)
    }

    pub fn flag(&self, index: usize) -> Result<bool> {
        match self.call.arguments.get(index).map(|it| &it.constant) {
            None => Ok(false),
            Some(Value::Bool(flag)) => Ok(*flag),
            Some(other) => other
                .as_str()
                .and_then(|it| it.parse().ok())
                .ok_or_else(|| self.refusal(index, "a constant boolean")),
        }
    }

    /// What a plan has sent by way of the host.
    pub fn json<T: DeserializeOwned>(&self, index: usize) -> Result<T> {
        serde_json::from_str(self.text(index)?).map_err(|_| self.refusal(index, "JSON"))
    }

    /// `None` in analysis, which opens no file.
    pub fn chain(&self) -> Option<(&FileVersion, &dyn ByteSource)> {
        self.call.found.chain.as_ref().zip(self.source.map(|it| &**it))
    }

    /// Likewise.
    pub fn genome(&self) -> Result<Option<Genome>> {
        let found = self.call.found.reference.as_ref().zip(self.source);
        found.map(|(spec, source)| Genome::open(spec, source.clone())).transpose()
    }

    /// An argument that may be left off.
    pub fn or_else(&self, index: usize, default: impl Into<Value>, kind: Type) -> Term {
        if index < self.call.arguments.len() { given(index, kind) } else { constant(default, kind) }
    }

    /// The first argument as a list of ints, longs or doubles, and the field of its items.
    pub fn numbers(&self) -> (Term, Field) {
        match self.kind(0).item() {
            Some(item @ (Type::Whole(4 | 8) | Type::Double)) => {
                (as_given(0), Field::new("arr", item.clone()))
            }
            _ => (given(0, Type::list(Type::Double)), Field::new("arr", Type::Double)),
        }
    }

    /// The first argument, which must be genotypes in either layout.
    pub fn genotypes(&self) -> Result<Field> {
        if self.kind(0).genotype_fields().is_empty() {
            return Err(self.refusal(0, "an array of structs, or packed genotypes"));
        }
        Ok(Field::new("genotypes", self.kind(0).clone()))
    }

    pub fn has(&self, field: &str) -> bool {
        self.kind(0).genotype_field(field).is_some()
    }

    /// A field of the genotypes. In Glow's layout, one that no kernel could read is cast.
    pub fn field(&self, name: &str) -> Result<Term> {
        let fields = self.kind(0).genotype_fields();
        let ordinal = ordinal(fields, name).ok_or_else(|| {
            let wanted = format!(
                "an array of structs with the field {name}, or packed genotypes that have it"
            );
            self.refusal(0, &wanted)
        })?;
        let kind = &fields[ordinal].kind;
        let cast = match (name, kind, kind.item()) {
            _ if self.kind(0).is_packed() => None,
            ("calls", _, Some(Type::Whole(_))) => None,
            ("calls", Type::Void, _) | ("calls", _, Some(Type::Void)) => {
                Some(Type::list(Type::INT))
            }
            ("calls", ..) => {
                return Err(
                    self.refusal(0, "an array of structs whose calls are arrays of integers")
                );
            }
            ("sampleId" | REFERENCE_BLOCKS, ..) => Some(Type::String),
            (_, Type::Whole(_) | Type::Float, _) => None,
            _ => Some(Type::Double),
        };
        Ok(Term::Field { ordinal, cast })
    }

    /// For a kernel that takes a site's five columns, and then arguments of the types `others`.
    pub(crate) fn of_site(kernel: impl RowKernel + 'static, others: &[Type]) -> Bound {
        let site = [Type::String, Type::LONG, Type::LONG, Type::String, Type::list(Type::String)];
        let kinds = site.into_iter().chain(others.iter().cloned());
        // A null first argument would give null, and a row with no contig is to get a message.
        let mut all = vec![constant("", Type::String)];
        all.extend(kinds.enumerate().map(|(at, kind)| given(at, kind)));
        Bound { is_interpreted: true, is_never_null: true, ..Bound::new(kernel, all) }
    }

    fn refusal(&self, index: usize, wanted: &str) -> Error {
        let (function, name) = (self.function.name, self.function.parameters[index].name());
        Error::request(format!("{function} needs {name} to be {wanted}, not {}.", self.kind(index)))
    }
}
