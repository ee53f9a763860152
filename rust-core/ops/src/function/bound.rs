//! What a host is to do with a call's arguments.

use firesteel_base::types::{Field, Type};
use serde::Serialize;
use serde_json::Value;

use crate::kernel::{PartitionKernel, RowKernel, Work};

/// How the host makes one of a kernel's arguments. With no `cast`, its type stays as it is.
#[derive(Clone, Serialize)]
#[serde(rename_all = "camelCase")]
pub enum Term {
    Given {
        index: usize,
        cast: Option<Type>,
    },
    Constant {
        value: Value,
        #[serde(rename = "type")]
        kind: Type,
    },
    /// One field of the genotypes, which are the first argument, packed.
    Field {
        ordinal: usize,
        cast: Option<Type>,
    },
}

pub fn given(index: usize, cast: Type) -> Term {
    Term::Given { index, cast: Some(cast) }
}

pub fn as_given(index: usize) -> Term {
    Term::Given { index, cast: None }
}

pub fn constant(value: impl Into<Value>, kind: Type) -> Term {
    Term::Constant { value: value.into(), kind }
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Bound {
    #[serde(skip)]
    pub(crate) work: Work,
    pub arguments: Vec<Term>,
    /// `None` for the type of the first argument.
    pub result: Option<Type>,
    /// Whether it must stay out of Spark's generated code.
    pub is_interpreted: bool,
    pub is_never_null: bool,
}

impl Bound {
    pub(crate) fn new(kernel: impl RowKernel + 'static, arguments: impl Into<Vec<Term>>) -> Self {
        Self::of(kernel.result(), Work::Row(Box::new(kernel)), arguments.into())
    }

    /// Of a kernel over a partition, which gives rows of these columns.
    pub(crate) fn rows(kernel: impl PartitionKernel + 'static, columns: Vec<Field>) -> Self {
        Self::of(
            Some(Type::Struct(columns.clone())),
            Work::partition(Box::new(kernel), columns.len()),
            vec![as_given(0)],
        )
    }

    /// With this result, unless the kernel has a type of its own.
    pub(crate) fn giving(self, result: Type) -> Self {
        Self { result: self.result.or(Some(result)), ..self }
    }

    fn of(result: Option<Type>, work: Work, arguments: Vec<Term>) -> Self {
        Self { work, arguments, result, is_interpreted: false, is_never_null: false }
    }
}
