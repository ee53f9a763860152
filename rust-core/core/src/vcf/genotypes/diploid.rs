//! The fast path for a row whose samples are all like `0|1`, and mostly `0|0`.
//!
//! The general path builds the list once, for a row of nothing but `0|0`. Each such row is then a
//! copy of that list, with only the samples that differ changed.

use super::Genotypes;
use super::fields::Role;
use crate::Result;
use crate::options::Options;
use crate::output::Output;
use crate::schema::{Field, Scalar};
use crate::sink::Sink;
use crate::vcf::alleles::Allele;
use crate::vcf::values::{call_text, short_call};

/// A genotype and its tab.
const CELL: usize = 4;
/// With fewer samples, copying is no faster than building.
const FEWEST_SAMPLES: usize = 8;
const NOT_KEPT: u32 = u32::MAX;

pub struct DiploidRows<S> {
    column: Field,
    options: Options,
    /// For `0/0` and for `0|0`, each built when first needed.
    moulds: [Option<S>; 2],
    /// For each sample in the file, its index among those kept.
    kept_index: Vec<u32>,
    differing: Vec<u32>,
}

impl<S: Sink> DiploidRows<S> {
    pub fn new(column: &Field, genotypes: &Genotypes, options: &Options) -> Option<Self> {
        let samples = &genotypes.samples;
        let is_simple = |role: &Role| match role {
            Role::SampleId(Scalar::String) | Role::Phased(Scalar::Boolean) | Role::Data { .. } => {
                true
            }
            Role::Calls(scalar) => matches!(scalar, Scalar::Int | Scalar::Long),
            Role::Value { key, .. } => key != "GT",
            _ => false,
        };
        // When few samples are kept, skipping the others beats looking at them.
        let kept = samples.kept_names.len();
        if kept < FEWEST_SAMPLES.max(samples.in_file / 16)
            || !genotypes.fields.roles.iter().all(is_simple)
        {
            return None;
        }
        let mut kept_index = vec![NOT_KEPT; samples.in_file];
        for (index, sample) in samples.runs.iter().cloned().flatten().enumerate() {
            kept_index[sample] = index as u32;
        }
        let (column, options) = (column.clone(), options.clone());
        Some(Self { column, options, moulds: [None, None], kept_index, differing: Vec::new() })
    }

    /// Returns false, having put nothing, if the row is not of this shape.
    pub fn try_put(
        &mut self,
        genotypes: &mut Genotypes,
        output: &mut Output<S>,
        slot: S::Slot,
        text: &[u8],
        allele: Option<Allele>,
    ) -> Result<bool> {
        if text.len() + 1 != self.kept_index.len() * CELL {
            return Ok(false);
        }
        let is_phased = text[1] == b'|';
        let reference = if is_phased { *b"0|0\t" } else { *b"0/0\t" };
        find_differing(text, reference, &mut self.differing);
        if !self.differing.iter().all(|&sample| parse(text, sample).is_some()) {
            return Ok(false);
        }
        let mould = match &mut self.moulds[usize::from(is_phased)] {
            Some(mould) => mould,
            missing => {
                let mut blank =
                    Output::<S>::new(std::slice::from_ref(&self.column), &self.options, "")?;
                let cells = reference.repeat(self.kept_index.len());
                let row = blank.sink.begin_row()?;
                genotypes.put(&mut blank, S::field(row, 0), b"GT", &cells[..text.len()], None)?;
                blank.sink.end_row(row)?;
                missing.insert(blank.sink)
            }
        };
        let sink = &mut output.sink;
        let list = sink.put_copy(slot, mould)?;
        for &sample in &self.differing {
            let index = self.kept_index[sample as usize];
            let Some((written, calls)) = parse(text, sample).filter(|_| index != NOT_KEPT) else {
                continue;
            };
            let calls = calls.map(|call| allele.map_or(call, |allele| allele.recode(call.into())));
            let written = [call_text(calls[0]), written[1], call_text(calls[1])];
            let record =
                sink.reopen_struct(S::item(list, index as usize), genotypes.fields.roles.len());
            for (ordinal, role) in genotypes.fields.roles.iter().enumerate() {
                patch(sink, S::field(record, ordinal), role, written, calls);
            }
        }
        Ok(true)
    }
}

#[inline(always)]
fn patch<S: Sink>(sink: &mut S, slot: S::Slot, role: &Role, written: [u8; 3], calls: [i32; 2]) {
    match role {
        Role::Phased(_) => sink.overwrite_fixed(slot, [u8::from(written[1] == b'|')]),
        Role::Calls(scalar) => {
            let list = sink.reopen_list(slot, scalar.width());
            for (index, call) in calls.into_iter().enumerate() {
                match scalar {
                    Scalar::Int => sink.overwrite_fixed(S::item(list, index), call.to_le_bytes()),
                    _ => sink.overwrite_fixed(S::item(list, index), i64::from(call).to_le_bytes()),
                }
            }
        }
        Role::Data { is_variant } => {
            // The text of GT ends a variant, and in JSON only `"}` follows it.
            let document = sink.reopen_bytes(slot, *is_variant);
            let end = document.len() - if *is_variant { 0 } else { 2 };
            document[end - written.len()..end].copy_from_slice(&written);
        }
        _ => {}
    }
}

#[inline(always)]
fn parse(text: &[u8], sample: u32) -> Option<([u8; 3], [i32; 2])> {
    match text[sample as usize * CELL..] {
        [first, separator @ (b'/' | b'|'), second]
        | [first, separator @ (b'/' | b'|'), second, b'\t', ..] => {
            Some(([first, separator, second], [short_call(first)?, short_call(second)?]))
        }
        _ => None,
    }
}

/// The samples whose cell is not `reference`, and the last one, which has no tab.
fn find_differing(text: &[u8], reference: [u8; CELL], differing: &mut Vec<u32>) {
    const GROUP: usize = 32;
    differing.clear();
    let (cells, _) = text.as_chunks::<CELL>();
    let (groups, rest) = cells.as_chunks::<GROUP>();
    for (index, group) in groups.iter().enumerate() {
        // Written so that the compiler compares a vector of cells at a time.
        let mut marks = 0u32;
        for (bit, cell) in group.iter().enumerate() {
            marks |= u32::from(u32::from_ne_bytes(*cell) != u32::from_ne_bytes(reference)) << bit;
        }
        while marks != 0 {
            differing.push((index * GROUP) as u32 + marks.trailing_zeros());
            marks &= marks - 1;
        }
    }
    let first_of_rest = cells.len() - rest.len();
    let in_rest = (first_of_rest..cells.len()).filter(|&sample| cells[sample] != reference);
    differing.extend(in_rest.chain([cells.len()]).map(|sample| sample as u32));
}
