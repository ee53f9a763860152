//! Packed genotypes into cells.
//!
//! A row that has the file's samples in the file's order, as nearly all do, is written straight
//! from its record. Any other is unpacked, and written as Glow's layout is.

use firesteel_base::Result;
use firesteel_base::rows::cells::Cells;
use firesteel_base::text::spelling::put_whole;
use firesteel_base::types::Field;
use firesteel_io::sink::RowSink;
use firesteel_model::genotypes::packed::{Unpacker, stated_form};
use firesteel_model::genotypes::record::{FieldType, NO_SAMPLE, Series, Span};
use firesteel_model::samples::file_order::FileOrder;

use super::keys::Key;

pub struct PackedRow {
    unpacker: Unpacker,
    structs: RowSink,
    /// The last `sampleId` that was found to be the file's samples.
    ids_in_order: Vec<u8>,
    pub is_direct: bool,
}

/// Goes through a field's samples in order.
struct Cursor<'a> {
    series: &'a Series,
    next: usize,
}

impl Cursor<'_> {
    #[inline(always)]
    fn advance(&mut self, sample: usize) -> Span {
        let span = Span { start: self.next, length: self.series.length(sample) };
        self.next = span.items().end;
        span
    }
}

impl PackedRow {
    /// `fields` are as Glow's layout has them.
    pub fn new(fields: &[Field]) -> Result<Self> {
        let (unpacker, structs) = (Unpacker::typed(fields)?, RowSink::of_one_value());
        Ok(Self { unpacker, structs, ids_in_order: Vec::new(), is_direct: false })
    }

    pub fn load(&mut self, packed: Option<&[u8]>) -> Result<()> {
        self.unpacker.load(packed)
    }

    pub fn outgrown_fields(&self, packed: &[u8]) -> Result<Vec<(String, FieldType)>> {
        let (values, mut outgrown) =
            (Cells::record(packed, self.unpacker.fields.len())?, Vec::new());
        for (at, field) in self.unpacker.fields.iter().enumerate() {
            let forms = field.form.zip(values.get(at)?.and_then(stated_form));
            let wider =
                forms.map(|(ours, its)| ours.widened(its)).filter(|&it| Some(it) != field.form);
            outgrown.extend(wider.map(|form| (field.name.clone(), form)));
        }
        Ok(outgrown)
    }

    pub fn samples(&self) -> Option<usize> {
        self.unpacker.samples
    }

    /// The field, unless it is null for every sample.
    pub fn with_values(&self, ordinal: usize) -> Option<&Series> {
        self.unpacker.fields[ordinal].series().filter(|series| series.has_values())
    }

    /// Whether each of the file's samples has a genotype, in order, and no other has.
    pub fn follows(&mut self, order: &FileOrder, sample_id: Option<usize>) -> bool {
        let fields = &self.unpacker.fields;
        let lacks_one =
            fields.iter().flat_map(|it| it.series()).any(|it| it.lengths.contains(&NO_SAMPLE));
        if lacks_one
            || order.names().is_empty()
            || self.unpacker.samples != Some(order.names().len())
        {
            return false;
        }
        let Some(ids) = sample_id.map(|ordinal| &fields[ordinal]) else { return true };
        let (Some(bytes), Some(series)) = (ids.bytes(), ids.series()) else { return false };
        // The file's samples only grow, so as many are the same.
        if self.ids_in_order != bytes && series.texts == *order.names() {
            bytes.clone_into(&mut self.ids_in_order);
        }
        self.ids_in_order == bytes
    }

    /// Builds the row's genotypes in Glow's layout.
    pub fn unpack(&mut self) -> Result<()> {
        self.structs.one_value(|sink, slot| self.unpacker.put_structs(sink, slot)).map(drop)
    }

    /// What [`PackedRow::unpack`] built.
    pub fn structs(&self) -> Option<&[u8]> {
        self.structs.only_value()
    }

    /// Appends each sample's cell after its tab. `calls` is the field's ordinal if FORMAT has GT.
    pub fn put(
        &self,
        (calls, phased): (Option<usize>, Option<usize>),
        keys: &[&Key],
        alts: usize,
        out: &mut Vec<u8>,
    ) -> Result<()> {
        let cursor = |ordinal| Some(Cursor { series: self.with_values(ordinal)?, next: 0 });
        let (has_calls, mut calls, mut phased) =
            (calls.is_some(), calls.and_then(cursor), phased.and_then(cursor));
        if let (Some(calls), []) = (&calls, keys)
            && put_short_calls(calls.series, phased.as_ref().map(|it| it.series), out)?
        {
            return Ok(());
        }
        let mut fields: Vec<_> =
            keys.iter().filter_map(|key| Some((key, cursor(key.ordinal)?))).collect();
        for sample in 0..self.unpacker.samples.unwrap_or(0) {
            out.push(b'\t');
            let is_phased = phased.as_mut().is_some_and(|it| {
                let span = it.advance(sample);
                !span.is_null() && it.series.numbers[span.start] != 0
            });
            let mut ploidy = 2;
            if let Some(calls) = &mut calls {
                let span = calls.advance(sample);
                ploidy = usize::try_from(span.length).unwrap_or(2);
                put_calls(calls.series, span, is_phased, out);
            } else if has_calls {
                out.push(b'.');
            }
            // Values that are missing at the end of a cell are left off.
            let (start, mut kept) = (out.len(), out.len());
            for (key, field) in &mut fields {
                if has_calls || out.len() > start {
                    out.push(b':');
                }
                let (span, before) = (field.advance(sample), out.len());
                match span.length {
                    ..0 => {}
                    0 => key.dots.put(alts, ploidy, out),
                    _ => key.put_items(field.series, span, out)?,
                }
                if out.len() == before { out.push(b'.') } else { kept = out.len() }
            }
            out.truncate(kept);
            out.extend((!has_calls && kept == start).then_some(b'.'));
        }
        Ok(())
    }
}

#[inline(always)]
fn put_calls(calls: &Series, span: Span, is_phased: bool, out: &mut Vec<u8>) {
    let separator = if is_phased { b'|' } else { b'/' };
    match calls.numbers[span.items()] {
        [] => out.push(b'.'),
        [first @ 0..10, second @ 0..10] if calls.nulls.is_empty() => {
            out.extend_from_slice(&[b'0' + first as u8, separator, b'0' + second as u8]);
        }
        _ => {
            for item in span.items() {
                out.extend((item > span.start).then_some(separator));
                match calls.numbers[item] {
                    call if call == -1 || calls.is_null(item) => out.push(b'.'),
                    call => put_whole(call, out),
                }
            }
        }
    }
}

/// Returns false, having done nothing, unless every cell is like `0|1` or `./.`.
fn put_short_calls(calls: &Series, phased: Option<&Series>, out: &mut Vec<u8>) -> Result<bool> {
    const SPELLED: &[u8; 16] = b".0123456789?????";
    let is_regular = calls.shared_length() == Some(2)
        && calls.nulls.is_empty()
        && phased.is_none_or(|it| it.shared_length() == Some(1));
    // A call from -1 to 9 sets no high bit in either term.
    let high_bits = |any, call: &i64| any | call.wrapping_add(1) | call.wrapping_add(6);
    if !is_regular || calls.numbers.iter().fold(0, high_bits) >> 4 != 0 {
        return Ok(false);
    }
    let start = out.len();
    out.try_reserve(4 * calls.samples)?;
    out.resize(start + 4 * calls.samples, 0);
    let phases = phased.map_or(&[][..], |it| &it.numbers);
    let pairs = calls.numbers.as_chunks::<2>().0;
    for (sample, (cell, pair)) in out[start..].as_chunks_mut().0.iter_mut().zip(pairs).enumerate() {
        let [first, second] = pair.map(|call| SPELLED[(call + 1) as usize % 16]);
        *cell = [b'\t', first, if phases.get(sample) == Some(&1) { b'|' } else { b'/' }, second];
    }
    Ok(true)
}
