//! What fills each field of the genotype struct.

use firesteel_base::Result;
use firesteel_base::types::{Field, Scalar, Shape};
use firesteel_io::sink::Problems;
use foldhash::HashMap;

use super::packed;
use crate::alleles::AlleleRule;
use crate::bronze;
use crate::columns::SAMPLE_PARENT;
use crate::header::declaration::Keys;
use crate::header::matching::KeyMatcher;
use crate::header::section::Section;
use crate::text::cast::Cast;

pub enum Role {
    SampleId(Scalar),
    Phased(Scalar),
    Calls(Scalar),
    Value { key: String, cast: Cast, rule: AlleleRule },
    OtherFields,
    Data { is_variant: bool },
}

pub struct Fields {
    /// One for each selected field.
    pub roles: Vec<Role>,
    pub declared: Keys,
    /// The keys that have a field in the table, and how each but GT becomes that field.
    pub in_table: HashMap<String, Option<Cast>>,
    pub takes_every_key: bool,
    pub is_pruned: bool,
    /// Whether `otherFields` also takes the text of values that do not fit their fields.
    pub keeps_misfits: bool,
    /// Whether the query takes each record for whole, so that leaving a key out would be a loss.
    pub is_whole: bool,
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
        let mut fields = Self::new(selected, table, declared, bronze)?;
        fields.keeps_misfits = fields.takes_every_key && problems.keeps();
        for key in fields.in_table.keys().filter(|_| fields.takes_every_key) {
            problems.keep_as_text(&format!("FORMAT {key}"));
        }
        if fields.takes_every_key && !bronze {
            problems.keep_as_text("FORMAT");
        }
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
        let cast_to = |field: &Field, key: &str| -> Result<Cast> {
            let separator = if key == "FT" { b';' } else { b',' };
            Ok(Cast { label: format!("FORMAT {key}"), shape: field.shape()?, separator })
        };
        let mut in_table = HashMap::from_iter(
            matcher.all().map(|it| (it.key.clone(), cast_to(it.field, &it.key).ok())),
        );
        if fixed.iter().flatten().any(|role| matches!(role, Role::Phased(_) | Role::Calls(_))) {
            in_table.insert("GT".into(), None);
        }
        let role_of = |field: &Field| match (fixed_role(field, bronze)?, matcher.get(&field.name)) {
            (Some(role), _) => Ok(role),
            (None, Some(matched)) => {
                let cast = cast_to(field, &matched.key)?;
                Ok(Role::Value { key: matched.key.clone(), cast, rule: matched.rule })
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
            keeps_misfits: false,
            is_whole: false,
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
        ("otherfields", kind) if kind.is_text_map() => Role::OtherFields,
        ("data", _) if bronze => Role::Data { is_variant: bronze::is_variant(field)? },
        _ => return Ok(None),
    }))
}
