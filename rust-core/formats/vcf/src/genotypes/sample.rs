//! One sample's cell into one genotype struct.

use std::ops::Range;

use firesteel_base::text::number::{self, is_missing};
use firesteel_base::{Result, Strings};
use firesteel_io::sink::{Draft, Output, Problems, Sink};
use firesteel_model::alleles::{AlleleMap, AlleleRule, Remap};
use firesteel_model::genotypes::Role;
use firesteel_model::genotypes::call_text::{Genotype, short_call};
use firesteel_model::text::lists::{List, remap_text};

use super::layout::{Layout, OtherKey, Shortcut, Step, When};
use crate::documents::Documents;

/// The longest list that the shortcut takes: PL for six alleles fits.
pub const SHORT_LIST: usize = 24;

/// What the samples of a row share.
pub struct SampleRow<'a> {
    pub text: &'a [u8],
    pub layout: &'a Layout,
    pub steps: &'a [Step],
    pub roles: &'a [Role],
    pub names: &'a Strings,
    pub map: Option<&'a AlleleMap>,
}

#[derive(Default)]
pub struct Scratch {
    ints: [i32; SHORT_LIST],
    documents: Documents,
    keys: Strings,
    values: Strings,
    kept: Vec<u8>,
    local: AlleleMap,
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
        let SampleRow { text, names, map, .. } = *self.row;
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
                if let Some(kept) = map {
                    (first, second) = (kept.call(first.into()), kept.call(second.into()));
                }
                draft.put_ints(ordinal, &[first, second], 0)
            }
            Shortcut::Int => match number::leading_digits(text, start) {
                Some((value, len)) if start + len == end => {
                    draft.put_fixed(ordinal, value.to_le_bytes())
                }
                _ => false,
            },
            Shortcut::Ints(rule) => {
                // AD and PL at most sites.
                if map.is_none()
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
                let Some((len, nulls)) = self.short_list(start..end, rule, ints) else {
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
        rule: AlleleRule,
        ints: &mut [i32; SHORT_LIST],
    ) -> Option<(usize, u64)> {
        let (len, nulls) = short_ints(self.row.text, value.start, value.end, ints)?;
        let remap = self.row.map.and_then(|map| Remap::new(map).of(rule));
        Some(remap_short_list(ints, len, nulls, remap.map(|it| self.with_ploidy(it))))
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
        let SampleRow { layout, roles, names, map, .. } = *self.row;
        let Scratch { documents, keys, values, kept, local, .. } = scratch;
        let remap = map.map(|map| self.remap(map, local));
        match &roles[step.ordinal] {
            Role::SampleId(scalar) => {
                output.scalar(slot, *scalar, names.get(self.index), "sampleId")
            }
            Role::Phased(scalar) => self
                .genotype()
                .map_or(Ok(()), |found| output.boolean(slot, *scalar, found.is_phased(), "phased")),
            Role::Calls(scalar) => {
                self.genotype().map_or(Ok(()), |found| found.put_calls(output, slot, *scalar, map))
            }
            Role::Value { cast, rule, .. } => cast.put(
                output,
                slot,
                self.value(step.position).unwrap_or_default(),
                remap.and_then(|it| it.of(*rule)),
            ),
            Role::OtherFields | Role::Data { .. } if self.ends == [self.start as u32] => Ok(()),
            Role::OtherFields => {
                self.gather_other_fields(output, remap, (keys, values), kept)?;
                output.sink.put_map(slot, keys, values)
            }
            Role::Data { is_variant } => {
                let value_at = |position| self.value(position).map(Some);
                documents.put(output, slot, *is_variant, &layout.document_keys, remap, value_at)
            }
        }
    }

    fn gather_other_fields<S: Sink>(
        &self,
        output: &mut Output<S>,
        remap: Option<Remap>,
        (keys, values): (&mut Strings, &mut Strings),
        kept: &mut Vec<u8>,
    ) -> Result<()> {
        keys.clear();
        values.clear();
        let layout = self.row.layout;
        for OtherKey { name, position, rule, when } in &layout.others {
            let (mut value, remap) =
                (self.value(*position).unwrap_or_default(), remap.and_then(|it| it.of(*rule)));
            match when {
                When::UnlessItFits(cast) if cast.holds(value, remap) => continue,
                When::UnlessItIsCalls if Genotype::new(value).is_none_or(Genotype::is_sound) => {
                    continue;
                }
                _ => {}
            }
            if let Some(remap) = remap {
                value = remap_text(value, remap, kept)?;
            }
            if !is_missing(value) {
                keys.push(name)?;
                values.push(output.unescape(value)?)?;
            }
        }
        for position in (layout.keys.len()..self.ends.len()).filter(|_| layout.keeps_surplus) {
            if let Some(value) = self.value(position).filter(|value| !is_missing(value)) {
                keys.push(format!("VALUE_{}", position + 1).as_bytes())?;
                values.push(output.unescape(value)?)?;
            }
        }
        Ok(())
    }

    #[cold]
    pub fn report_surplus(&self, problems: &mut Problems) -> Result<()> {
        let mut surplus =
            (self.row.layout.keys.len()..self.ends.len()).filter_map(|at| self.value(at));
        surplus
            .find(|value| !is_missing(value))
            .map_or(Ok(()), |value| problems.bad_value("FORMAT", value, "is a value with no key"))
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
    fn with_ploidy<'m>(&self, remap: Remap<'m>) -> Remap<'m> {
        let genotype = remap.rule.needs_ploidy().then(|| self.genotype()).flatten();
        Remap { ploidy: genotype.map_or(2, Genotype::ploidy), ..remap }
    }

    /// For any of this sample's values.
    fn remap<'m>(&self, map: &'m AlleleMap, local: &'m mut AlleleMap) -> Remap<'m> {
        let text = self.row.layout.local_alts_at.and_then(|at| self.value(at));
        let local = text.and_then(|text| List::new(text, b',')).map(|alts| {
            local.set_local(map, alts.items().map(number::position));
            &*local
        });
        Remap { ploidy: self.genotype().map_or(2, Genotype::ploidy), local, ..Remap::new(map) }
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

/// Moves the items that a split row keeps to the front. Returns their number, and which are null.
#[inline]
pub fn remap_short_list(
    values: &mut [i32; SHORT_LIST],
    len: usize,
    nulls: u64,
    remap: Option<Remap>,
) -> (usize, u64) {
    let Some(sources) = remap.and_then(|remap| remap.sources(len)) else { return (len, nulls) };
    // The sources of a split ascend, so none is overwritten before it is read.
    sources.iter().flatten().fold((0, 0), |(to, new_nulls), &from| {
        values[to] = values[from as usize];
        (to + 1, new_nulls | (nulls >> from & 1) << to)
    })
}
