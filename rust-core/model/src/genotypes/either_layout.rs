//! A row's whole genotypes in either layout, for a writer or a kernel that gives some back.
//!
//! Glow's structs are read only for the fields that are needed, and are copied as bytes. So their
//! other fields may be of any type.

use firesteel_base::rows::cells::{Cells, WORD};
use firesteel_base::text::spelling::must_be;
use firesteel_base::types::{Field, Scalar, Type};
use firesteel_base::{Error, Result};

use super::packed::{Decoded, Unpacker, columns};
use super::record::{FieldType, NO_SAMPLE, Series, structs};

pub struct Genotypes {
    /// As Glow's layout has them.
    pub fields: Vec<Field>,
    pub held: HeldAs,
}

pub enum HeldAs {
    Structs(Vec<Series>),
    Packed(Unpacker),
}

impl Genotypes {
    pub fn new(column: &Field) -> Result<Self> {
        if let Some(fields) = columns::unpacked_fields(column) {
            let names: Vec<String> = fields.iter().map(|field| field.name.clone()).collect();
            return Ok(Self { held: HeldAs::Packed(Unpacker::untyped(&names)), fields });
        }
        let fields = column.kind.item_fields();
        let fields = fields.ok_or_else(|| must_be(column, "an array of structs, or packed"))?;
        Ok(Self {
            held: HeldAs::Structs(vec![Series::default(); fields.len()]),
            fields: fields.to_vec(),
        })
    }

    pub fn find(&self, name: &str) -> Option<usize> {
        let in_any_case = || self.fields.iter().position(|field| field.is_named(name));
        self.fields.iter().position(|field| field.name == name).or_else(in_any_case)
    }

    pub fn sample_id(&self) -> Result<usize> {
        let found =
            self.find("sampleId").filter(|&at| matches!(self.fields[at].kind, Type::String));
        found.ok_or_else(|| Error::request("the genotypes need a field sampleId that is a string"))
    }

    /// Its ordinal, and the bytes of an allele.
    pub fn calls(&self) -> Result<(usize, usize)> {
        let found = self.find("calls").and_then(|at| match &self.fields[at].kind {
            Type::List(item) if matches!(item.kind, Type::Whole(_)) => {
                Some((at, item.kind.item_width()))
            }
            _ => None,
        });
        found
            .ok_or_else(|| Error::request("the genotypes need a field calls of arrays of integers"))
    }

    /// A field's type, unless only its packed values will tell.
    pub fn known_form(&self, ordinal: usize) -> Result<Option<FieldType>> {
        let field = &self.fields[ordinal];
        match self.held {
            HeldAs::Packed(_) => Ok(columns::known_form(&field.name, &field.metadata)),
            HeldAs::Structs(_) => FieldType::of(field).map(Some),
        }
    }

    /// Reads those fields of a row, and returns its number of samples. `None` if it has no
    /// genotypes, which in the packed layout is when all of those fields are null.
    pub fn load(&mut self, value: &[u8], wanted: &[usize]) -> Result<Option<usize>> {
        match &mut self.held {
            HeldAs::Structs(all) => {
                for &at in wanted {
                    let (form, member) =
                        (FieldType::of(&self.fields[at])?, (at, self.fields.len()));
                    structs::read(&mut all[at], form, value, Some(member))?;
                }
                Ok(Some(Cells::list(value, WORD)?.len))
            }
            HeldAs::Packed(unpacker) => {
                let values = Cells::record(value, self.fields.len())?;
                for &at in wanted {
                    unpacker.fields[at].load(values.get(at)?)?;
                }
                Decoded::samples(wanted.iter().map(|&at| &unpacker.fields[at]))
            }
        }
    }

    /// Of a field that was loaded. `None` if it is null for all.
    pub fn series(&self, ordinal: usize) -> Option<&Series> {
        match &self.held {
            HeldAs::Structs(all) => Some(&all[ordinal]),
            HeldAs::Packed(unpacker) => unpacker.fields[ordinal].series(),
        }
    }

    /// Whether a sample's genotype is not null, by a row that was loaded whole if it is packed.
    pub fn has_sample(&self, value: &[u8], sample: usize) -> Result<bool> {
        Ok(match &self.held {
            HeldAs::Structs(_) => !Cells::list(value, WORD)?.is_null(sample),
            HeldAs::Packed(unpacker) => unpacker
                .fields
                .iter()
                .flat_map(Decoded::series)
                .any(|it| it.length(sample) != NO_SAMPLE),
        })
    }

    /// The ordinals to load for [`Genotypes::has_sample`] and a copy, beside those `needed`.
    pub fn to_copy(&self, needed: &[usize]) -> Vec<usize> {
        match self.held {
            HeldAs::Structs(_) => needed.to_vec(),
            HeldAs::Packed(_) => (0..self.fields.len()).collect(),
        }
    }
}

/// What a field holds for a sample that a row lacks: that of `./.`. Any other is null.
pub fn absent_value(name: &str, form: FieldType) -> Option<&'static [i64]> {
    match form {
        FieldType::List(_) if form.is_whole() && name.eq_ignore_ascii_case("calls") => {
            Some(&[-1, -1])
        }
        FieldType::One(Scalar::Boolean) if name.eq_ignore_ascii_case("phased") => Some(&[0]),
        _ => None,
    }
}
