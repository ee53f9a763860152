//! From one layout of genotypes to the other.

mod kernels;

use firesteel_base::types::{Field, Type};
use firesteel_model::genotypes::packed::FieldPacker;

use crate::function::Parameter::{Column, Flag, Text};
use crate::function::{Bound, Function, Gives, as_given};
use crate::layouts::kernels::{Pack, PackInts, Unchanged, Unpack};

pub const FUNCTIONS: &[Function] = &[
    Function::public("pack_genotypes", &[Column("genotypes")], Gives::Derived, |call| {
        Ok(match call.genotypes()?.kind {
            kind if kind.is_packed() => Bound::new(Unchanged, [as_given(0)]),
            kind => Bound::new(Pack::new(kind.genotype_fields())?, [as_given(0)]),
        })
    }),
    Function::public("unpack_genotypes", &[Column("genotypes")], Gives::Derived, |call| {
        Ok(match call.genotypes()? {
            packed if packed.kind.is_packed() => Bound::new(Unpack::new(&packed)?, [as_given(0)]),
            _ => Bound::new(Unchanged, [as_given(0)]),
        })
    }),
    Function::private(
        "packed_field",
        &[Column("genotypes"), Text("field")],
        Gives::Derived,
        |call| Ok(Bound::new(Unchanged, [call.field(call.text(1)?)?]).giving(Type::Binary)),
    ),
    // A host makes a `Term::Field` with the next two. With no ordinal, the list has the field's values.
    Function::private("pack_field", &[Column("list"), Text("ordinal")], Gives::Derived, |call| {
        let (fields, item) =
            (call.kind(0).genotype_fields(), call.kind(0).item().cloned().unwrap_or_default());
        let packer = match call.json::<Option<usize>>(1)?.and_then(|at| Some((at, fields.get(at)?)))
        {
            Some((at, field)) => FieldPacker::new(field, Some((at, fields.len())))?,
            None => FieldPacker::new(&Field::new("value", item), None)?,
        };
        Ok(Bound::new(packer, [as_given(0)]))
    }),
    Function::private("pack_ints", &[Column("ints"), Flag("areLists")], Gives::Derived, |call| {
        Ok(Bound::new(PackInts::new(call.flag(1)?), [as_given(0)]))
    }),
];
