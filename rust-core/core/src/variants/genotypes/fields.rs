//! What fills each field of the genotype struct.

use foldhash::HashSet;

use crate::base::Result;
use crate::base::schema::{Field, Scalar, Shape, Type};
use crate::sink::Problems;
use crate::variants::alleles::Cut;
use crate::variants::bronze;
use crate::variants::cast::Cast;
use crate::variants::columns::SAMPLE_PARENT;
use crate::variants::declaration::Keys;
use crate::variants::matching::KeyMatcher;
use crate::variants::packed;
use crate::variants::section::Section;

pub enum Role {
    SampleId(Scalar),
    Phased(Scalar),
    Calls(Scalar),
    Value { key: String, cast: Cast, cut: Cut },
    OtherFields,
    Data { is_variant: bool },
}

pub struct Fields {
    /// One for each selected field.
    pub roles: Vec<Role>,
    pub declared: Keys,
    /// The keys that have a field in the table.
    pub in_table: HashSet<String>,
    pub takes_every_key: bool,
    pub is_pruned: bool,
}

impl Fields {
    /// For the selected `column` of the table `schema`. Warnings can then say which to retype.
    pub fn of_column(
        column: &Field,
        schema: &[Field],
        declared: Keys,
        bronze: bool,
        problems: &mut Problems,
    ) -> Result<Self> {
        let whole = schema.iter().find(|field| field.name.eq_ignore_ascii_case(&column.name));
        let unpacked = whole.and_then(packed::columns::unpacked);
        let whole = unpacked.as_ref().or(whole);
        let (selected, table) = (column.kind.item_fields())
            .zip(whole.and_then(|whole| whole.kind.item_fields()))
            .ok_or_else(|| column.must_be("an array of structs, or a struct of binary fields"))?;
        let fields = Self::new(selected, table, declared, bronze)?;
        for (role, field) in fields.roles.iter().zip(selected) {
            if let Role::Value { cast, .. } = role {
                problems.name_field(&cast.label, SAMPLE_PARENT, field);
            }
        }
        Ok(fields)
    }

    fn new(selected: &[Field], table: &[Field], declared: Keys, bronze: bool) -> Result<Self> {
        let fixed =
            table.iter().map(|field| fixed_role(field, bronze)).collect::<Result<Vec<_>>>()?;
        let keyed =
            table.iter().zip(&fixed).filter(|(_, role)| role.is_none()).map(|(field, _)| field);
        let matcher = KeyMatcher::new(Section::Format, keyed, &declared);
        let mut in_table = matcher.keys();
        if fixed.iter().flatten().any(|role| matches!(role, Role::Phased(_) | Role::Calls(_))) {
            in_table.insert("GT".into());
        }
        let role_of = |field: &Field| match (fixed_role(field, bronze)?, matcher.get(&field.name)) {
            (Some(role), _) => Ok(role),
            (None, Some(matched)) => {
                let separator = if matched.key == "FT" { b';' } else { b',' };
                let cast = Cast {
                    label: format!("FORMAT {}", matched.key),
                    shape: field.shape()?,
                    separator,
                };
                Ok(Role::Value { key: matched.key.clone(), cast, cut: matched.cut })
            }
            (None, None) => Err(field.must_be("in the table")),
        };
        Ok(Self {
            roles: selected.iter().map(role_of).collect::<Result<_>>()?,
            declared,
            in_table,
            takes_every_key: fixed
                .iter()
                .flatten()
                .any(|r| matches!(r, Role::OtherFields | Role::Data { .. })),
            is_pruned: selected.len() < table.len(),
        })
    }
}

fn fixed_role(field: &Field, bronze: bool) -> Result<Option<Role>> {
    Ok(Some(match (field.name.to_ascii_lowercase().as_str(), &field.kind) {
        ("sampleid", _) => Role::SampleId(field.scalar()?),
        ("phased", _) => Role::Phased(field.scalar()?),
        ("calls", _) => match field.shape()? {
            Shape::List(scalar) => Role::Calls(scalar),
            Shape::One(_) => {
                return Err(field.must_be("an array; a string field named GT gives the text"));
            }
        },
        ("otherfields", Type::Map) => Role::OtherFields,
        ("data", _) if bronze => Role::Data { is_variant: bronze::is_variant(field)? },
        _ => return Ok(None),
    }))
}
