//! One sample's cell into one genotype struct.

use std::ops::Range;

use super::layout::{Layout, Shortcut, Step};
use crate::base::number::{self, is_missing};
use crate::base::{Result, Strings};
use crate::formats::vcf::documents::Documents;
use crate::sink::{Draft, Output, Problems, Sink};
use crate::variants::alleles::{Allele, Choice, Cut};
use crate::variants::calls::{Genotype, short_call};
use crate::variants::genotypes::Role;
use crate::variants::lists::{List, cut_text};

/// The longest list that the shortcut takes: PL for six alleles fits.
pub const SHORT_LIST: usize = 24;

/// What the samples of a row share.
pub struct SampleRow<'a> {
    pub text: &'a [u8],
    pub layout: &'a Layout,
    pub steps: &'a [Step],
    pub roles: &'a [Role],
    pub names: &'a Strings,
    pub allele: Option<Allele>,
}

#[derive(Default)]
pub struct Scratch {
    ints: [i32; SHORT_LIST],
    documents: Documents,
    keys: Strings,
    values: Strings,
    kept: Vec<u8>,
}

pub struct Sample<'a> {
    pub row: &'a SampleRow<'a>,
    /// Among the kept samples.
    pub index: usize,
    /// Where the cell starts, and where each of its values ends.
    pub start: usize,
    pub ends: &'a [u32],
}

impl<'a> Sample<'a> {
    #[inline(always)]
    pub fn put<S: Sink>(
        &self,
        output: &mut Output<S>,
        slot: S::Slot,
        scratch: &mut Scratch,
    ) -> Result<()> {
        let record = output.sink.begin_struct(slot, self.row.roles.len())?;
        let mut steps = self.row.steps.iter();
        loop {
            let mut draft = output.sink.draft(record)?;
            let mut left = None;
            for step in &mut steps {
                if !self.put_by_shortcut(&mut draft, step, &mut scratch.ints) {
                    left = Some(step);
                    break;
                }
            }
            draft.finish();
            let Some(step) = left else { break };
            self.put_field(output, S::field(record, step.ordinal), step, scratch)?;
        }
        output.sink.end_struct(slot, record);
        Ok(())
    }

    /// Returns false if the field needs the general path.
    #[inline(always)]
    fn put_by_shortcut(
        &self,
        draft: &mut impl Draft,
        &Step { ordinal, position, shortcut }: &Step,
        ints: &mut [i32; SHORT_LIST],
    ) -> bool {
        let SampleRow { text, names, ref allele, .. } = *self.row;
        let Some((start, end)) = self.bounds(position) else { return true };
        match shortcut {
            Shortcut::SampleId => draft.put_str(ordinal, names.get(self.index)),
            Shortcut::Phased => match text[start..end] {
                [b'.' | b'0'..=b'9', separator @ (b'/' | b'|'), _] => {
                    draft.put_fixed(ordinal, [u8::from(separator == b'|')])
                }
                _ => false,
            },
            Shortcut::Calls => {
                let [first, b'/' | b'|', second] = text[start..end] else { return false };
                let (Some(mut first), Some(mut second)) = (short_call(first), short_call(second))
                else {
                    return false;
                };
                if let Some(kept) = allele {
                    (first, second) = (kept.recode(first.into()), kept.recode(second.into()));
                }
                draft.put_ints(ordinal, &[first, second], 0)
            }
            Shortcut::Int => match number::leading_digits(text, start) {
                Some((value, len)) if start + len == end => {
                    draft.put_fixed(ordinal, value.to_le_bytes())
                }
                _ => false,
            },
            Shortcut::Ints(cut) => {
                // AD and PL at most sites.
                if allele.is_none()
                    && let Some((first, at)) = number_before_comma(text, start)
                    && let Some((second, len)) = number::leading_digits(text, at)
                {
                    if at + len == end {
                        return draft.put_ints(ordinal, &[first, second], 0);
                    }
                    if text[at + len] == b','
                        && let Some((third, last)) = number::leading_digits(text, at + len + 1)
                        && at + len + 1 + last == end
                    {
                        return draft.put_ints(ordinal, &[first, second, third], 0);
                    }
                }
                let Some((len, nulls)) = self.short_list(start..end, cut, ints) else {
                    return false;
                };
                draft.put_ints(ordinal, &ints[..len], nulls)
            }
            Shortcut::Other => is_missing(&text[start..end]),
            Shortcut::None => false,
        }
    }

    /// How many values are kept in `ints`, and which are null.
    #[inline(never)]
    fn short_list(
        &self,
        value: Range<usize>,
        cut: Cut,
        ints: &mut [i32; SHORT_LIST],
    ) -> Option<(usize, u64)> {
        let (len, nulls) = short_ints(self.row.text, value.start, value.end, ints)?;
        Some(keep_chosen(&mut ints[..len], nulls, self.choice(cut)))
    }

    /// The general path.
    #[inline(never)]
    pub fn put_field<S: Sink>(
        &self,
        output: &mut Output<S>,
        slot: S::Slot,
        step: &Step,
        scratch: &mut Scratch,
    ) -> Result<()> {
        let SampleRow { layout, roles, names, allele, .. } = *self.row;
        match &roles[step.ordinal] {
            Role::SampleId(scalar) => {
                output.scalar(slot, *scalar, names.get(self.index), "sampleId")
            }
            Role::Phased(scalar) => self
                .genotype()
                .map_or(Ok(()), |found| output.boolean(slot, *scalar, found.is_phased(), "phased")),
            Role::Calls(scalar) => self
                .genotype()
                .map_or(Ok(()), |found| found.put_calls(output, slot, *scalar, allele)),
            Role::Value { cast, cut, .. } => cast.put(
                output,
                slot,
                self.value(step.position).unwrap_or_default(),
                self.choice(*cut),
            ),
            Role::OtherFields | Role::Data { .. } if self.ends == [self.start as u32] => Ok(()),
            Role::OtherFields => self.put_other_fields(output, slot, scratch),
            Role::Data { is_variant } => {
                let value_at = |position| self.value(position).map(Some);
                let choice = self.choice(Cut::ANY);
                scratch.documents.put(
                    output,
                    slot,
                    *is_variant,
                    &layout.document_keys,
                    choice,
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
        for &(position, cut) in &self.row.layout.others {
            let mut value = self.value(position).unwrap_or_default();
            if let Some(choice) = self.choice(cut) {
                value = cut_text(value, choice, &mut scratch.kept)?;
            }
            if !is_missing(value) {
                scratch.keys.push(self.row.layout.keys.get(position))?;
                scratch.values.push(output.unescape(value)?)?;
            }
        }
        output.sink.put_map(slot, &scratch.keys, &scratch.values)
    }

    #[cold]
    pub fn report_surplus(&self, problems: &mut Problems) -> Result<()> {
        let mut surplus =
            (self.row.layout.keys.len()..self.ends.len()).filter_map(|at| self.value(at));
        surplus.find(|value| !is_missing(value)).map_or(Ok(()), |value| {
            problems.bad_value("FORMAT", value, "is a value with no key; it is left out")
        })
    }

    #[inline(always)]
    fn bounds(&self, position: usize) -> Option<(usize, usize)> {
        let end = *self.ends.get(position)? as usize;
        Some((
            position.checked_sub(1).map_or(self.start, |before| self.ends[before] as usize + 1),
            end,
        ))
    }

    #[inline(always)]
    fn value(&self, position: usize) -> Option<&'a [u8]> {
        self.bounds(position).map(|(start, end)| &self.row.text[start..end])
    }

    #[inline]
    fn genotype(&self) -> Option<Genotype<'a>> {
        Genotype::new(self.value(self.row.layout.genotype_at?)?)
    }

    #[inline]
    fn choice(&self, cut: Cut) -> Option<Choice> {
        let mut choice = self.row.allele?.choice(cut)?;
        if cut.needs_ploidy() {
            choice.ploidy = self.genotype().map_or(2, Genotype::ploidy);
        }
        if cut.is_local()
            && let Some(at) = self.row.layout.local_alts_at
            && let Some(alts) = self.value(at).and_then(|text| List::new(text, b','))
        {
            choice.local = choice.allele.among(alts.items().map(number::position));
        }
        Some(choice)
    }
}

/// The number at `at`, and where the next starts.
#[inline(always)]
fn number_before_comma(text: &[u8], at: usize) -> Option<(i32, usize)> {
    let (value, len) = number::leading_digits(text, at)?;
    (text[at + len] == b',').then_some((value, at + len + 1))
}

/// A list of small numbers and dots that starts with a number: its length, and which are dots.
#[inline(always)]
fn short_ints(
    text: &[u8],
    mut at: usize,
    end: usize,
    values: &mut [i32; SHORT_LIST],
) -> Option<(usize, u64)> {
    let mut nulls = 0;
    for (index, value) in values.iter_mut().enumerate() {
        let len;
        (*value, len) = number::leading_digits(text, at).or_else(|| {
            nulls |= 1 << index;
            (index > 0 && text.get(at) == Some(&b'.')).then_some((0, 1))
        })?;
        at += len;
        if at == end {
            return Some((index + 1, nulls));
        }
        if text.get(at) != Some(&b',') {
            break;
        }
        at += 1;
    }
    None
}

/// Moves the kept values to the front, and returns their number and which are null.
#[inline]
pub fn keep_chosen(values: &mut [i32], nulls: u64, choice: Option<Choice>) -> (usize, u64) {
    let Some(indexes) = choice.and_then(|choice| choice.indexes(values.len())) else {
        return (values.len(), nulls);
    };
    indexes.fold((0, 0), |(to, kept_nulls), from| {
        values[to] = values[from];
        (to + 1, kept_nulls | (nulls >> from & 1) << to)
    })
}
