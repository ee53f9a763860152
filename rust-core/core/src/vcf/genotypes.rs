//! The sample columns into the `genotypes` list.

use foldhash::{HashMap, HashSet};

use super::alleles::{Allele, Cut};
use super::bronze::{Documents, KeyList};
use super::declaration::Section;
use super::header::Keys;
use super::matching::KeyMatcher;
use super::samples::Samples;
use super::values::{Cast, Genotype};
use crate::number::is_missing;
use crate::output::{Output, items};
use crate::schema::{Field, REFERENCE_WIDTH, Scalar, Shape, Type};
use crate::sink::{Sink, Strings};
use crate::{Result, simd};

/// How many FORMAT strings are remembered. Files alternate among a few.
const KEPT_LAYOUTS: usize = 64;

/// What fills one field of the genotype struct.
pub enum Role {
    SampleId(Scalar),
    Phased(Scalar),
    Calls(Scalar),
    Value { key: String, cast: Cast, cut: Cut },
    OtherFields,
    Data { is_variant: bool },
}

/// What one FORMAT string means.
#[derive(Default)]
struct Layout {
    text: Vec<u8>,
    keys: Strings,
    /// Each field that this FORMAT can fill, and the position of its value in a cell.
    steps: Vec<(usize, usize)>,
    genotype_at: Option<usize>,
    /// Positions of the keys that have no field.
    others: Vec<usize>,
    undeclared: Vec<(String, usize)>,
    needs_only_first: bool,
    document_keys: KeyList,
}

pub struct Genotypes {
    pub roles: Vec<Role>,
    pub samples: Samples,
    declared: Keys,
    /// The keys that have a field in the table.
    in_table: HashSet<String>,
    takes_every_key: bool,
    is_pruned: bool,
    layouts: Vec<Layout>,
    oldest_layout: usize,
    ends: Vec<u32>,
    scratch: Scratch,
}

#[derive(Default)]
struct Scratch {
    documents: Documents,
    keys: Strings,
    values: Strings,
}

/// The values of one sample.
#[derive(Clone, Copy)]
struct Cell<'a> {
    text: &'a [u8],
    start: usize,
    ends: &'a [u32],
}

impl<'a> Cell<'a> {
    #[inline(always)]
    fn value(self, position: usize) -> Option<&'a [u8]> {
        let end = *self.ends.get(position)? as usize;
        let start =
            position.checked_sub(1).map_or(self.start, |before| self.ends[before] as usize + 1);
        Some(&self.text[start..end])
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
        ("data", _) if bronze => Role::Data { is_variant: Documents::is_variant(field)? },
        _ => return Ok(None),
    }))
}

impl Genotypes {
    pub fn new(
        selected: &[Field],
        table: &[Field],
        declared: Keys,
        samples: Samples,
        bronze: bool,
    ) -> Result<Self> {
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
            samples,
            declared,
            in_table,
            takes_every_key: fixed
                .iter()
                .flatten()
                .any(|r| matches!(r, Role::OtherFields | Role::Data { .. })),
            is_pruned: selected.len() < table.len(),
            layouts: Vec::new(),
            oldest_layout: 0,
            ends: Vec::new(),
            scratch: Scratch::default(),
        })
    }

    /// `text` has exactly one cell for each sample in the file.
    pub fn put<S: Sink>(
        &mut self,
        output: &mut Output<S>,
        slot: S::Slot,
        format: &[u8],
        text: &[u8],
        allele: Option<Allele>,
    ) -> Result<()> {
        let known = self.layouts.iter().position(|layout| layout.text == format);
        let index = known.map_or_else(|| self.learn(format), Ok)?;
        let Self { roles, samples, layouts, ends, scratch, .. } = self;
        let layout = &layouts[index];
        for (label, position) in &layout.undeclared {
            output.problems.bad_value(
                label,
                layout.keys.get(*position),
                "is not declared in the header",
            )?;
        }
        let list = output.sink.begin_list(slot, samples.kept_names.len(), REFERENCE_WIDTH)?;
        let (mut rest, mut passed, mut kept) = (text, 0, 0);
        for run in &samples.runs {
            if run.start > passed {
                rest = &rest[simd::nth_tab(rest, run.start - passed - 1) + 1..];
            }
            let is_last = run.end == samples.in_file;
            let text = if is_last { rest } else { &rest[..simd::nth_tab(rest, run.len() - 1)] };
            (rest, passed) = (rest.get(text.len() + 1..).unwrap_or_default(), run.end);

            simd::cell_ends(text, b'\t', if layout.needs_only_first { b'\t' } else { b':' }, ends)?;
            let (mut start, mut unread) = (0, ends.as_slice());
            while !unread.is_empty() {
                let is_cell_end = |&end: &u32| text.get(end as usize) != Some(&b':');
                let last = unread.iter().position(is_cell_end).unwrap_or(0);
                let mut cell = Cell { text, start, ends: &unread[..=last] };
                (start, unread) = (unread[last] as usize + 1, &unread[last + 1..]);
                let first_end;
                if layout.needs_only_first {
                    let whole = &text[cell.start..start - 1];
                    let len = whole.iter().position(|&byte| byte == b':').unwrap_or(whole.len());
                    first_end = [(cell.start + len) as u32];
                    cell.ends = &first_end;
                } else if cell.ends.len() > layout.keys.len() {
                    report_surplus(output, cell, layout.keys.len())?;
                }
                let item = S::item(list, kept);
                let record = output.sink.begin_struct(item, roles.len())?;
                let sample =
                    Sample { cell, layout, index: kept, names: &samples.kept_names, allele };
                for &(ordinal, position) in &layout.steps {
                    sample.put(
                        output,
                        S::field(record, ordinal),
                        &roles[ordinal],
                        position,
                        scratch,
                    )?;
                }
                output.sink.end_struct(item, record);
                kept += 1;
            }
        }
        output.sink.end_list(slot, list);
        Ok(())
    }

    #[cold]
    fn learn(&mut self, format: &[u8]) -> Result<usize> {
        let mut layout = Layout { text: format.to_vec(), ..Layout::default() };
        let mut positions = HashMap::default();
        for (position, key) in items(format, b':').enumerate().filter(|_| !is_missing(format)) {
            let key = key.trim_ascii();
            layout.keys.push(key)?;
            positions.try_reserve(1)?;
            positions.insert(key, position);
        }
        let distinct =
            || layout.keys.iter().enumerate().filter(|(at, key)| positions.get(key) == Some(at));
        let reads_keys = self.roles.iter().any(|role| !matches!(role, Role::SampleId(_)));
        for (position, key) in distinct().filter(|(_, key)| !key.is_empty()) {
            let key = String::from_utf8_lossy(key);
            if !self.in_table.contains(key.as_ref()) {
                layout.others.push(position);
                if reads_keys
                    && !self.takes_every_key
                    && key != "GT"
                    && self.declared.get(&key).is_none()
                {
                    layout.undeclared.push((format!("FORMAT {key}"), position));
                }
            }
        }
        layout.genotype_at = positions.get(&b"GT"[..]).copied();
        // A full scan must notice surplus values.
        layout.needs_only_first = self.is_pruned;
        for (ordinal, role) in self.roles.iter().enumerate() {
            let position = match role {
                Role::SampleId(_) => Some(0),
                Role::Phased(_) | Role::Calls(_) => layout.genotype_at,
                Role::Value { key, .. } => positions.get(key.as_bytes()).copied(),
                Role::OtherFields | Role::Data { .. } => Some(usize::MAX),
            };
            if let Role::Data { .. } = role {
                layout.document_keys.set(Section::Format, distinct(), &self.declared)?;
            }
            layout.steps.extend(position.map(|position| (ordinal, position)));
            // Cutting a list by genotype needs GT, wherever that is.
            layout.needs_only_first &=
                position.is_none_or(|at| at == 0) && !matches!(role, Role::Value { .. });
        }
        if self.layouts.len() < KEPT_LAYOUTS && format.len() < 1 << 16 || self.layouts.is_empty() {
            self.layouts.push(layout);
            return Ok(self.layouts.len() - 1);
        }
        self.oldest_layout = (self.oldest_layout + 1) % self.layouts.len();
        self.layouts[self.oldest_layout] = layout;
        Ok(self.oldest_layout)
    }
}

#[cold]
fn report_surplus<S: Sink>(output: &mut Output<S>, cell: Cell, keys: usize) -> Result<()> {
    match (keys..cell.ends.len())
        .filter_map(|position| cell.value(position))
        .find(|v| !is_missing(v))
    {
        Some(value) => {
            output.problems.bad_value("FORMAT", value, "is a value with no key; it is left out")
        }
        None => Ok(()),
    }
}

struct Sample<'a> {
    cell: Cell<'a>,
    layout: &'a Layout,
    index: usize,
    names: &'a Strings,
    allele: Option<Allele>,
}

impl Sample<'_> {
    #[inline(always)]
    fn put<S: Sink>(
        &self,
        output: &mut Output<S>,
        slot: S::Slot,
        role: &Role,
        position: usize,
        scratch: &mut Scratch,
    ) -> Result<()> {
        let genotype = || self.cell.value(self.layout.genotype_at?).and_then(Genotype::new);
        match role {
            Role::SampleId(Scalar::String) => output.sink.put_str(slot, self.names.get(self.index)),
            Role::SampleId(scalar) => {
                output.scalar(slot, *scalar, self.names.get(self.index), "sampleId")
            }
            Role::Phased(scalar) => genotype()
                .map_or(Ok(()), |found| output.boolean(slot, *scalar, found.is_phased(), "phased")),
            Role::Calls(scalar) => genotype()
                .map_or(Ok(()), |found| found.put_calls(output, slot, *scalar, self.allele)),
            Role::Value { cast, cut, .. } => {
                let Some(text) = self.cell.value(position) else { return Ok(()) };
                let ploidy = || {
                    if *cut == Cut::PerGenotype {
                        genotype().map_or(2, Genotype::ploidy)
                    } else {
                        2
                    }
                };
                cast.put(
                    output,
                    slot,
                    text,
                    self.allele.and_then(|allele| allele.choice(*cut, ploidy())),
                )
            }
            Role::OtherFields | Role::Data { .. } if self.cell.ends == [self.cell.start as u32] => {
                Ok(())
            }
            Role::OtherFields => self.put_other_fields(output, slot, scratch),
            Role::Data { is_variant } => {
                let value_at = |position| self.cell.value(position).map(Some);
                scratch.documents.put(
                    output,
                    slot,
                    *is_variant,
                    &self.layout.document_keys,
                    value_at,
                )
            }
        }
    }

    fn put_other_fields<S: Sink>(
        &self,
        output: &mut Output<S>,
        slot: S::Slot,
        scratch: &mut Scratch,
    ) -> Result<()> {
        scratch.keys.clear();
        scratch.values.clear();
        for &position in &self.layout.others {
            if let Some(value) = self.cell.value(position).filter(|value| !is_missing(value)) {
                scratch.keys.push(self.layout.keys.get(position))?;
                scratch.values.push(output.unescape(value)?)?;
            }
        }
        output.sink.put_map(slot, &scratch.keys, &scratch.values)
    }
}
