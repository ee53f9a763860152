//! The fast path for a row whose samples have only two calls each, and mostly `0|0`.
//!
//! A reader's general path builds the list once, for a row of nothing but `0|0`. Each such row is
//! then a copy of that list, with only the samples that differ changed.

use firesteel_base::Result;
use firesteel_base::options::Options;
use firesteel_base::types::{Field, Scalar};
use firesteel_io::sink::{Output, Sink};

use super::call_text::call_text;
use super::fields::{Fields, Role};
use crate::samples::Samples;

/// With fewer samples, copying is no faster than building.
const FEWEST_SAMPLES: usize = 8;
const NOT_KEPT: u32 = u32::MAX;

pub struct HomRefTemplates<S> {
    column: Field,
    options: Options,
    /// For `0/0` and for `0|0`, each built when first needed.
    templates: [Option<S>; 2],
    /// For each sample in the file, its index among those kept.
    kept_index: Vec<u32>,
}

impl<S: Sink> HomRefTemplates<S> {
    /// `None` where this path would be wrong, or no faster.
    pub fn new(
        column: &Field,
        fields: &Fields,
        samples: &Samples,
        options: &Options,
    ) -> Option<Self> {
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
        if kept < FEWEST_SAMPLES.max(samples.in_file / 16) || !fields.roles.iter().all(is_simple) {
            return None;
        }
        let mut kept_index = vec![NOT_KEPT; samples.in_file];
        for (index, sample) in samples.kept().enumerate() {
            kept_index[sample] = index as u32;
        }
        let (column, options) = (column.clone(), options.clone());
        Some(Self { column, options, templates: [None, None], kept_index })
    }

    /// Puts a list of nothing but REF calls. `build` is the general path's way to make one.
    #[inline]
    pub fn put_reference(
        &mut self,
        sink: &mut S,
        slot: S::Slot,
        is_phased: bool,
        build: impl FnOnce(&mut Output<S>, S::Slot) -> Result<()>,
    ) -> Result<S::List> {
        let template = match &mut self.templates[usize::from(is_phased)] {
            Some(template) => template,
            missing => {
                let mut blank =
                    Output::<S>::new(std::slice::from_ref(&self.column), &self.options, "")?;
                let row = blank.sink.begin_row()?;
                build(&mut blank, S::field(row, 0))?;
                blank.sink.end_row(row)?;
                missing.insert(blank.sink)
            }
        };
        sink.put_copy(slot, template)
    }

    /// Changes one of the file's samples in that list. A call is -1 or one digit.
    #[inline(always)]
    pub fn change(
        &self,
        sink: &mut S,
        list: S::List,
        fields: &Fields,
        sample: usize,
        (calls, is_phased): ([i32; 2], bool),
    ) {
        let index = self.kept_index[sample];
        if index == NOT_KEPT {
            return;
        }
        let separator = if is_phased { b'|' } else { b'/' };
        let written = [call_text(calls[0]), separator, call_text(calls[1])];
        let record = sink.reopen_struct(S::item(list, index as usize), fields.roles.len());
        for (ordinal, role) in fields.roles.iter().enumerate() {
            patch(sink, S::field(record, ordinal), role, written, calls);
        }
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
