//! A record's samples into the `genotypes` list.

use firesteel_base::types::{REFERENCE_WIDTH, Scalar, Shape};
use firesteel_base::{Error, Result, items};
use firesteel_io::sink::{Draft, Output, Sink};
use firesteel_model::alleles::{AlleleMap, AlleleRule, Remap};
use firesteel_model::genotypes::Role;

use super::record::Series;
use super::values::{BcfType, END, MISSING, Speller, Vector};
use crate::genotypes::{
    DiploidRows, Genotypes, SHORT_LIST, Sample, SampleRow, Shortcut, Step, find_differing,
    remap_short_list,
};
use crate::recount::KeptCalls;
use crate::rows::SampleData;

/// How to try a field of this record with no text between. What that leaves is spelled and cast.
#[derive(Clone, Copy)]
// With a tag of its own, a match on it is one jump.
#[repr(u8)]
enum Direct {
    SampleId,
    Phased,
    Calls,
    Int8,
    Int,
    /// Two numbers of one byte, and three of two: AD and PL at most sites.
    Pair,
    Triple,
    Ints(AlleleRule),
    Double,
    /// Only a missing value is quick.
    Text,
    None,
}

/// Kept from one record to the next.
#[derive(Default)]
pub struct Format {
    pub series: Vec<Series>,
    /// As a VCF has it.
    pub keys: Vec<u8>,
    plan: Vec<(Step, Direct, Series)>,
    cell: Vec<u8>,
    ends: Vec<u32>,
}

pub struct Samples<'a> {
    pub record: &'a [u8],
    pub format: &'a mut Format,
    pub speller: &'a mut Speller,
}

impl SampleData for Samples<'_> {
    fn put<S: Sink>(
        &mut self,
        (genotypes, diploid): (&mut Genotypes, Option<&mut DiploidRows<S>>),
        output: &mut Output<S>,
        slot: S::Slot,
        map: Option<&AlleleMap>,
    ) -> Result<()> {
        if let (Some(diploid), &[Series { kind: BcfType::Int8, offset, stride: 2, .. }]) =
            (diploid, &self.format.series[..])
            && self.format.keys == b"GT"
        {
            let cells: &[[u8; 2]] = self.record[offset..].as_chunks().0;
            // From VCF 4.4 on, the first call has a phase too.
            let reference = cells[0].map(|call| 2 | call & 1);
            find_differing(cells, reference, &mut diploid.differing);
            let parse = |sample: u32| {
                diploid_calls(&cells[sample as usize])
                    .filter(|(calls, _)| calls[0].max(calls[1]) < 10)
            };
            if diploid.put_differing(genotypes, output, slot, (reference[1] == 3, map), parse)? {
                return Ok(());
            }
        }
        match map {
            None => self.put_each::<S, false>(genotypes, output, slot, None),
            Some(_) => self.put_each::<S, true>(genotypes, output, slot, map),
        }
    }

    fn count(&self, kept: &mut KeptCalls) -> bool {
        let position = items(&self.format.keys, b':').position(|key| key == b"GT");
        let Some(&calls) = position.and_then(|at| self.format.series.get(at)) else { return false };
        if let Series { kind: BcfType::Int8, offset, stride: 2, .. } = calls {
            kept.count_byte_pairs(&self.record[offset..]);
            return true;
        }
        for value in kept.samples.kept().map(|sample| calls.of(self.record, sample)) {
            if value.kind.is_int() {
                (0..value.len())
                    .for_each(|at| kept.counts.add(i64::from(value.int(at) >> 1) - 1, 1));
            } else {
                kept.counts.add_text(items(value.bytes, 0).next().unwrap_or_default());
            }
        }
        true
    }
}

impl Samples<'_> {
    /// The loop is tighter when it is compiled for rows that are not split.
    #[inline(never)]
    fn put_each<S: Sink, const IS_SPLIT: bool>(
        &mut self,
        genotypes: &mut Genotypes,
        output: &mut Output<S>,
        slot: S::Slot,
        map: Option<&AlleleMap>,
    ) -> Result<()> {
        let map = map.filter(|_| IS_SPLIT);
        let Genotypes { fields, samples, layouts, scratch, .. } = genotypes;
        let Self { record, format: Format { series, keys, plan, cell, ends }, speller } = self;
        let (layout, roles, names) =
            (layouts.of(keys, fields)?, &fields.roles, &samples.kept_names);
        layout.report_undeclared(&mut output.problems)?;
        let steps = if map.is_some() { &layout.split_steps } else { &layout.steps };
        plan.clear();
        plan.extend(steps.iter().map(|step| {
            let none = Series { key: 0, kind: BcfType::Int8, offset: 0, stride: 0 };
            let found = series.get(step.position).copied().unwrap_or(none);
            let is_calls = layout.genotype_at == Some(step.position);
            let is_plain = !is_calls && !speller.is_old;
            (*step, direct(step, &roles[step.ordinal], found, is_plain, map.is_some()), found)
        }));
        let calls = layout.genotype_at.and_then(|at| series.get(at));
        let mut ints = [0; SHORT_LIST];

        let list = output.sink.begin_list(slot, names.len(), REFERENCE_WIDTH)?;
        for (index, sample) in samples.kept().enumerate() {
            let item = S::item(list, index);
            let genotype = output.sink.begin_struct(item, roles.len())?;
            ends.clear();
            let mut fields = plan.iter();
            loop {
                let mut draft = output.sink.draft(genotype)?;
                let mut left = None;
                for field @ (step, direct, found) in &mut fields {
                    let (ordinal, value) = (step.ordinal, found.of(record, sample));
                    let is_put = match *direct {
                        Direct::SampleId => draft.put_str(ordinal, names.get(index)),
                        Direct::Ints(rule) => {
                            let remap = map.and_then(|it| Remap::new(it).of(rule)).map(|remap| {
                                let ploidy = calls.map_or(2, |it| ploidy(it.of(record, sample)));
                                Remap { ploidy, ..remap }
                            });
                            put_short_ints(&mut draft, ordinal, value, remap, &mut ints)
                        }
                        direct => direct.put(&mut draft, ordinal, value, map),
                    };
                    if !is_put {
                        left = Some(field);
                        break;
                    }
                }
                draft.finish();
                let Some((step, _, found)) = left else { break };
                let (slot, value) = (S::field(genotype, step.ordinal), found.of(record, sample));
                let is_calls = layout.genotype_at == Some(step.position);
                if let (Role::Value { cast, .. }, None, false) =
                    (&roles[step.ordinal], map, is_calls)
                {
                    // It needs none of the sample's other values.
                    ends.clear();
                    cell.clear();
                    speller.value(value, cell)?;
                    cast.put(output, slot, cell, None)?;
                    continue;
                }
                if ends.is_empty() {
                    let values = series.iter().map(|series| series.of(record, sample));
                    spell_cell(values, layout.genotype_at, speller, cell, ends)?;
                }
                let row = SampleRow { text: cell, layout, steps, roles, names, map };
                Sample { row: &row, index, start: 0, ends }
                    .put_field(output, slot, step, scratch)?;
            }
            output.sink.end_struct(item, genotype);
        }
        output.sink.end_list(slot, list);
        Ok(())
    }
}

impl Direct {
    /// Returns false if the value must be spelled and cast.
    #[inline(always)]
    fn put(
        self,
        draft: &mut impl Draft,
        ordinal: usize,
        value: Vector,
        map: Option<&AlleleMap>,
    ) -> bool {
        match self {
            Self::Phased => match diploid_calls(value.bytes) {
                Some((_, is_phased)) => draft.put_fixed(ordinal, [u8::from(is_phased)]),
                None => false,
            },
            Self::Calls => {
                let Some((mut calls, _)) = diploid_calls(value.bytes) else { return false };
                if let Some(kept) = map {
                    calls = calls.map(|call| kept.call(call.into()));
                }
                draft.put_ints(ordinal, &calls, 0)
            }
            Self::Int8 | Self::Int => {
                let number = match self {
                    Self::Int8 => Vector { kind: BcfType::Int8, ..value }.int(0),
                    _ => value.int(0),
                };
                number <= END || draft.put_fixed(ordinal, number.to_le_bytes())
            }
            Self::Pair => match all_known::<2>(Vector { kind: BcfType::Int8, ..value }) {
                Some(numbers) => draft.put_ints(ordinal, &numbers, 0),
                None => is_null(value),
            },
            Self::Triple => match all_known::<3>(Vector { kind: BcfType::Int16, ..value }) {
                Some(numbers) => draft.put_ints(ordinal, &numbers, 0),
                None => is_null(value),
            },
            Self::Double => match value.short_decimal() {
                Some(Some(number)) => draft.put_fixed(ordinal, number.to_le_bytes()),
                found => found.is_some(),
            },
            Self::Text => matches!(value.bytes, [0, ..] | [b'.'] | [b'.', 0, ..]),
            Self::SampleId | Self::Ints(_) | Self::None => false,
        }
    }
}

#[inline(always)]
fn put_short_ints(
    draft: &mut impl Draft,
    ordinal: usize,
    value: Vector,
    remap: Option<Remap>,
    ints: &mut [i32; SHORT_LIST],
) -> bool {
    match short_ints(value, ints) {
        (0, _) | (1, 1) => true,
        (len, nulls) if nulls & 1 == 0 => {
            let (len, nulls) = remap_short_list(ints, len, nulls, remap);
            draft.put_ints(ordinal, &ints[..len], nulls)
        }
        _ => false,
    }
}

/// Numbers are `plain` unless they are GT's, or padded as in BCF 2.1.
fn direct(step: &Step, role: &Role, series: Series, is_plain: bool, is_split: bool) -> Direct {
    let is_double =
        matches!(role, Role::Value { cast, .. } if cast.shape == Shape::One(Scalar::Double));
    match (step.shortcut, series.kind, series.stride / series.kind.width()) {
        (Shortcut::SampleId, ..) => Direct::SampleId,
        (Shortcut::Phased, BcfType::Int8, _) => Direct::Phased,
        (Shortcut::Calls, BcfType::Int8, _) => Direct::Calls,
        (Shortcut::Other, BcfType::Text, _) => Direct::Text,
        _ if !is_plain => Direct::None,
        (Shortcut::Other, BcfType::Float, 1) if is_double && !is_split => Direct::Double,
        (_, BcfType::Float | BcfType::Text, _) => Direct::None,
        (Shortcut::Int, BcfType::Int8, 1) => Direct::Int8,
        (Shortcut::Int, _, 1) => Direct::Int,
        (Shortcut::Ints(_), BcfType::Int8, 2) if !is_split => Direct::Pair,
        (Shortcut::Ints(_), BcfType::Int16, 3) if !is_split => Direct::Triple,
        (Shortcut::Ints(rule), _, ..=SHORT_LIST) => Direct::Ints(rule),
        _ => Direct::None,
    }
}

#[inline(always)]
fn all_known<const N: usize>(vector: Vector) -> Option<[i32; N]> {
    let vector = Vector { bytes: vector.bytes.get(..N * vector.kind.width())?, ..vector };
    let mut numbers = [0; N];
    for (index, number) in numbers.iter_mut().enumerate() {
        *number = vector.int(index);
    }
    numbers.iter().fold(true, |all, &number| all & (number > END)).then_some(numbers)
}

/// For a list with room for two or more.
fn is_null(vector: Vector) -> bool {
    vector.int(0) <= END && vector.int(1) == END
}

/// Two calls of one byte each, and whether they are phased.
#[inline(always)]
fn diploid_calls(bytes: &[u8]) -> Option<([i32; 2], bool)> {
    match *bytes {
        [first @ ..128, second @ ..128] => {
            Some(([first, second].map(|call| i32::from(call / 2) - 1), second & 1 == 1))
        }
        _ => None,
    }
}

fn ploidy(calls: Vector) -> usize {
    (0..calls.len()).take_while(|&index| calls.int(index) != END).count().max(1)
}

/// Returns how many there are, and which are missing.
#[inline(always)]
fn short_ints(vector: Vector, into: &mut [i32; SHORT_LIST]) -> (usize, u64) {
    #[inline(always)]
    fn of_kind(vector: Vector, into: &mut [i32; SHORT_LIST]) -> (usize, u64) {
        let mut nulls = 0;
        for (index, to) in into.iter_mut().enumerate().take(vector.len()) {
            *to = match vector.int(index) {
                END => return (index, nulls),
                MISSING => {
                    nulls |= 1 << index;
                    0
                }
                number => number,
            };
        }
        (vector.len(), nulls)
    }
    // Each arm is a loop with its width known.
    match vector.kind {
        BcfType::Int8 => of_kind(Vector { kind: BcfType::Int8, ..vector }, into),
        BcfType::Int16 => of_kind(Vector { kind: BcfType::Int16, ..vector }, into),
        _ => of_kind(Vector { kind: BcfType::Int32, ..vector }, into),
    }
}

/// One sample as a VCF has it, and where each of its values ends.
#[inline(never)]
fn spell_cell<'a>(
    values: impl Iterator<Item = Vector<'a>>,
    calls_at: Option<usize>,
    speller: &mut Speller,
    cell: &mut Vec<u8>,
    ends: &mut Vec<u32>,
) -> Result<()> {
    cell.clear();
    for (position, value) in values.enumerate() {
        let start = cell.len();
        if calls_at == Some(position) {
            speller.genotype(value, cell)
        } else {
            speller.value(value, cell)
        }?;
        cell.extend((cell.len() == start).then_some(b'.'));
        let too_long = |_| Error::limit("a sample is over 4 GB as text");
        ends.push(u32::try_from(cell.len()).map_err(too_long)?);
        cell.push(b':');
    }
    ends.extend(ends.is_empty().then_some(0));
    Ok(())
}
