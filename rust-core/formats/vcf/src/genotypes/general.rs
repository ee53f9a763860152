//! The path that takes any row, a cell at a time.

use firesteel_base::Result;
use firesteel_base::text::simd;
use firesteel_base::types::REFERENCE_WIDTH;
use firesteel_io::sink::{Output, Sink};
use firesteel_model::alleles::AlleleMap;
use firesteel_model::genotypes::Fields;
use firesteel_model::samples::Samples;

use super::layout::Layouts;
use super::sample::{Sample, SampleRow, Scratch};

pub struct Genotypes {
    pub fields: Fields,
    pub samples: Samples,
    pub layouts: Layouts,
    ends: Vec<u32>,
    pub scratch: Scratch,
    /// The record is a block of a gVCF that is being combined.
    pub is_block: bool,
}

impl Genotypes {
    pub fn new(fields: Fields, samples: Samples) -> Self {
        Self {
            fields,
            samples,
            layouts: Layouts::default(),
            ends: Vec::new(),
            scratch: Scratch::default(),
            is_block: false,
        }
    }

    /// `text` has exactly one cell for each sample in the file.
    pub fn put<S: Sink>(
        &mut self,
        output: &mut Output<S>,
        slot: S::Slot,
        format: &[u8],
        text: &[u8],
        map: Option<&AlleleMap>,
    ) -> Result<()> {
        let Self { fields, samples, layouts, ends, scratch, is_block } = self;
        let layout = layouts.of(format, fields)?;
        layout.report_undeclared(&mut output.problems)?;
        let list = output.sink.begin_list(slot, samples.kept_names.len(), REFERENCE_WIDTH)?;
        let (mut rest, mut passed, mut index) = (text, 0, 0);
        for run in &samples.runs {
            if run.start > passed {
                rest = &rest[simd::nth_end(rest, b'\t', run.start - passed - 1) + 1..];
            }
            let is_last = run.end == samples.in_file;
            let text =
                if is_last { rest } else { &rest[..simd::nth_end(rest, b'\t', run.len() - 1)] };
            (rest, passed) = (rest.get(text.len() + 1..).unwrap_or_default(), run.end);

            simd::cell_ends(text, b'\t', if layout.needs_only_first { b'\t' } else { b':' }, ends)?;
            let row = SampleRow {
                text,
                layout,
                steps: match map {
                    Some(_) => &layout.split_steps,
                    None if *is_block => &layout.block_steps,
                    None => &layout.steps,
                },
                roles: &fields.roles,
                names: &samples.kept_names,
                map,
            };
            let width = if layout.needs_only_first { 1 } else { layout.keys.len().max(1) };
            let is_cell_end = |&end: &u32| text.get(end as usize) != Some(&b':');
            let is_regular = ends.len() == width * run.len()
                && ends.chunks_exact(width).all(|cell| is_cell_end(&cell[width - 1]));
            let (mut start, mut unread) = (0, ends.as_slice());
            while !unread.is_empty() {
                let last = if is_regular {
                    width - 1
                } else {
                    unread.iter().position(is_cell_end).unwrap_or(0)
                };
                let mut sample = Sample { row: &row, index, start, ends: &unread[..=last] };
                (start, unread) = (unread[last] as usize + 1, &unread[last + 1..]);
                let first_end;
                if layout.needs_only_first {
                    let cell = &text[sample.start..start - 1];
                    let len = cell.iter().position(|&byte| byte == b':').unwrap_or(cell.len());
                    first_end = [(sample.start + len) as u32];
                    sample.ends = &first_end;
                } else if last >= layout.keys.len() {
                    sample.report_surplus(&mut output.problems)?;
                }
                sample.put(output, S::item(list, index), scratch)?;
                index += 1;
            }
        }
        output.sink.end_list(slot, list);
        Ok(())
    }
}
