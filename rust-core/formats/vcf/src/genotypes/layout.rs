//! What a FORMAT string means for the selected fields, worked out once for each string.

use firesteel_base::text::number::is_missing;
use firesteel_base::types::{Scalar, Shape};
use firesteel_base::{Result, Strings, items};
use firesteel_io::sink::Problems;
use firesteel_model::alleles::{AlleleRule, Meaning};
use firesteel_model::bronze::KeyList;
use firesteel_model::columns::path_of;
use firesteel_model::genotypes::{Fields, Role};
use firesteel_model::header::section::Section;
use firesteel_model::text::cast::Cast;
use foldhash::HashMap;

/// How many FORMAT strings are remembered, and how long. Files alternate among a few.
const KEPT_LAYOUTS: usize = 64;
const KEPT_LENGTH: usize = 1 << 16;

/// The shortcut to try for a field, before the general path.
#[derive(Clone, Copy)]
// With a tag of its own, a match on it is one jump.
#[repr(u8)]
pub enum Shortcut {
    SampleId,
    Phased,
    Calls,
    Int,
    Ints(AlleleRule),
    /// Only a missing value is quick.
    Other,
    None,
}

/// One field that a FORMAT can fill.
#[derive(Clone, Copy)]
pub struct Step {
    pub ordinal: usize,
    /// Of its value in a cell.
    pub position: usize,
    pub shortcut: Shortcut,
}

/// A key whose text `otherFields` may take.
pub struct OtherKey {
    pub name: Vec<u8>,
    pub position: usize,
    pub rule: AlleleRule,
    pub when: When,
}

pub enum When {
    /// It has no field.
    Always,
    UnlessItFits(Cast),
    UnlessItIsCalls,
}

#[derive(Default)]
pub struct Layout {
    text: Vec<u8>,
    pub keys: Strings,
    pub steps: Vec<Step>,
    /// The same for a split row, whose local alleles have no shortcut.
    pub split_steps: Vec<Step>,
    /// The same for a gVCF's block, whose lists by allele are of no use.
    pub block_steps: Vec<Step>,
    pub genotype_at: Option<usize>,
    pub local_alts_at: Option<usize>,
    pub others: Vec<OtherKey>,
    /// Whether `otherFields` also takes values that have no key.
    pub keeps_surplus: bool,
    /// The label and position of each key that the header lacks.
    undeclared: Vec<(String, usize)>,
    is_whole: bool,
    /// The colons after a cell's first value need not be found.
    pub needs_only_first: bool,
    pub document_keys: KeyList,
}

#[derive(Default)]
pub struct Layouts {
    known: Vec<Layout>,
    oldest: usize,
}

impl Layouts {
    #[inline]
    pub fn of(&mut self, format: &[u8], fields: &Fields) -> Result<&Layout> {
        if let Some(index) = self.known.iter().position(|layout| layout.text == format) {
            return Ok(&self.known[index]);
        }
        if format.len() > KEPT_LENGTH {
            self.known.clear();
        }
        if self.known.len() < KEPT_LAYOUTS {
            self.oldest = self.known.len();
            self.known.push(Layout::default());
        } else {
            self.oldest = (self.oldest + 1) % KEPT_LAYOUTS;
        }
        self.known[self.oldest] = Layout::new(format, fields)?;
        Ok(&self.known[self.oldest])
    }
}

impl Layout {
    pub fn has_undeclared(&self) -> bool {
        !self.undeclared.is_empty()
    }

    #[inline]
    pub fn report_undeclared(&self, problems: &mut Problems) -> Result<()> {
        for (label, position) in &self.undeclared {
            let key = self.keys.get(*position);
            problems.undeclared(label, key, self.is_whole, || {
                Some(format!("{} string", path_of(Section::Format, &String::from_utf8_lossy(key))))
            })?;
        }
        Ok(())
    }

    fn new(format: &[u8], fields: &Fields) -> Result<Self> {
        // A full scan looks at all of a cell, to notice surplus values.
        let mut layout = Self {
            text: format.to_vec(),
            needs_only_first: fields.is_pruned,
            is_whole: fields.is_whole,
            keeps_surplus: fields.keeps_misfits,
            ..Self::default()
        };
        let mut positions = HashMap::default();
        for (position, key) in items(format, b':').enumerate().filter(|_| !is_missing(format)) {
            layout.keys.push(key.trim_ascii())?;
            positions.try_reserve(1)?;
            positions.insert(key.trim_ascii(), position);
        }
        let distinct =
            || layout.keys.iter().enumerate().filter(|(at, key)| positions.get(key) == Some(at));
        let checks_keys =
            !fields.takes_every_key && fields.roles.iter().any(|r| !matches!(r, Role::SampleId(_)));
        for (position, key) in layout.keys.iter().enumerate().filter(|(_, key)| !key.is_empty()) {
            let (is_last, key) =
                (positions.get(key) == Some(&position), String::from_utf8_lossy(key));
            let when = match fields.in_table.get(key.as_ref()).filter(|_| is_last) {
                None => When::Always,
                Some(_) if !fields.keeps_misfits => continue,
                Some(Some(cast)) => When::UnlessItFits(cast.clone()),
                Some(None) => When::UnlessItIsCalls,
            };
            let is_known = is_last && (key == "GT" || fields.declared.get(&key).is_some());
            if checks_keys && !is_known && matches!(when, When::Always) {
                layout.undeclared.push((format!("FORMAT {key}"), position));
            }
            // A map cannot have a key twice, and other programs refuse a FORMAT that does.
            let name = if is_last { key.to_string() } else { format!("{key}_{}", position + 1) };
            let rule = fields.declared.rule(Section::Format, &key);
            layout.others.push(OtherKey { name: name.into(), position, rule, when });
        }
        layout.genotype_at = positions.get(&b"GT"[..]).copied();
        layout.local_alts_at = positions.get(&b"LAA"[..]).copied();
        for (ordinal, role) in fields.roles.iter().enumerate() {
            let position = match role {
                Role::Phased(_) | Role::Calls(_) => layout.genotype_at,
                Role::Value { key, .. } => positions.get(key.as_bytes()).copied(),
                Role::SampleId(_) | Role::OtherFields | Role::Data { .. } => Some(0),
            };
            let Some(position) = position else { continue };
            if let Role::Data { .. } = role {
                layout.document_keys.set(Section::Format, distinct(), &fields.declared)?;
            }
            let step = Step { ordinal, position, shortcut: shortcut_for(role) };
            let is_rewritten = matches!(role, Role::Value { rule, .. } if rule.is_local() || rule.meaning != Meaning::Plain);
            layout.steps.push(step);
            let is_by_allele = matches!(role, Role::Value { rule, .. } if !rule.is_fixed());
            layout.block_steps.extend((!is_by_allele).then_some(step));
            layout.split_steps.push(match is_rewritten {
                true => Step { shortcut: Shortcut::None, ..step },
                false => step,
            });
            layout.needs_only_first &= position == 0
                && matches!(role, Role::SampleId(_) | Role::Phased(_) | Role::Calls(_));
        }
        Ok(layout)
    }
}

fn shortcut_for(role: &Role) -> Shortcut {
    match role {
        Role::SampleId(Scalar::String) => Shortcut::SampleId,
        Role::Phased(Scalar::Boolean) => Shortcut::Phased,
        Role::Calls(Scalar::Int) => Shortcut::Calls,
        Role::Value { cast, rule, .. } => match cast.shape {
            Shape::One(Scalar::Int) => Shortcut::Int,
            Shape::List(Scalar::Int) if cast.separator == b',' => Shortcut::Ints(*rule),
            _ => Shortcut::Other,
        },
        _ => Shortcut::None,
    }
}
