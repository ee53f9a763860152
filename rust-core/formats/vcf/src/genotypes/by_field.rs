//! The fast path from text to packed bytes, for a row of calls and whole numbers.
//!
//! It finds every delimiter at once, and then reads one field of all the samples into a narrow
//! series. A field that the query does not use is never looked at. The general path is its plain
//! twin, and takes any row that this gives up on.

use firesteel_base::Result;
use firesteel_base::text::{number, simd};
use firesteel_base::types::Scalar;
use firesteel_model::genotypes::Role;
use firesteel_model::genotypes::call_text::short_call;
use firesteel_model::genotypes::packed::encode;
use firesteel_model::genotypes::record::{FieldType, Item, NULL, SeriesOf};

use super::general::Genotypes;
use super::layout::Shortcut;

#[derive(Default)]
pub struct ByField {
    ends: Vec<u32>,
    /// For cells that leave off their last values: `ends`, with empty values in their place.
    padded: Vec<u32>,
    bytes: SeriesOf<i8>,
    ints: SeriesOf<i32>,
}

/// One field of each sample.
#[derive(Clone, Copy)]
struct Values<'a> {
    text: &'a [u8],
    ends: &'a [u32],
    width: usize,
    position: usize,
}

impl<'a> Values<'a> {
    /// Where each starts, and how long it is.
    #[inline(always)]
    fn each(self) -> impl ExactSizeIterator<Item = (usize, usize)> + 'a {
        let mut next_cell = 0;
        self.ends.chunks_exact(self.width).map(move |ends| {
            let start = if self.position == 0 { next_cell } else { ends[self.position - 1] + 1 };
            next_cell = ends[self.width - 1] + 1;
            (start as usize, ends[self.position].saturating_sub(start) as usize)
        })
    }

    #[inline(always)]
    fn are_missing(self, start: usize, len: usize) -> bool {
        len == 0 || len == 1 && self.text[start] == b'.'
    }
}

impl ByField {
    /// Replaces `packed`, but for the samples' names. Returns false if the row needs the general path.
    pub fn pack(
        &mut self,
        genotypes: &mut Genotypes,
        format: &[u8],
        text: &[u8],
        packed: &mut [Vec<u8>],
        types: &[FieldType],
    ) -> Result<bool> {
        let Genotypes { fields, samples, layouts, .. } = genotypes;
        let (layout, count) = (layouts.of(format, fields)?, samples.in_file);
        let width = layout.keys.len();
        let is_quick = |step: &super::layout::Step| !matches!(step.shortcut, Shortcut::None);
        if samples.kept_names.len() < count
            || width == 0
            || layout.has_undeclared()
            || !layout.steps.iter().all(is_quick)
        {
            return Ok(false);
        }
        simd::cell_ends(text, b'\t', b':', &mut self.ends)?;
        let Self { ends, padded, bytes, ints } = self;
        let is_cell_end = |&end: &u32| text.get(end as usize) != Some(&b':');
        if ends.len() != width * count
            || !ends.chunks_exact(width).all(|cell| is_cell_end(&cell[width - 1]))
        {
            padded.clear();
            for cell in ends.split_inclusive(is_cell_end) {
                let Some(lacking) = width.checked_sub(cell.len()) else { return Ok(false) };
                padded.try_reserve(width)?;
                padded.extend_from_slice(cell);
                padded.resize(padded.len() + lacking, cell[cell.len() - 1]);
            }
            std::mem::swap(ends, padded);
        }
        for (ordinal, (packed, &form)) in packed.iter_mut().zip(types).enumerate() {
            let Some(step) = layout.steps.iter().find(|step| step.ordinal == ordinal) else {
                encode(all_null(bytes, form, count), packed)?;
                continue;
            };
            let values = Values { text, ends, width, position: step.position };
            let encoded = match step.shortcut {
                _ if matches!(fields.roles[ordinal], Role::SampleId(_)) => continue,
                Shortcut::Calls => calls(values, bytes).map(|it| encode(it, packed)),
                Shortcut::Phased => phases(values, bytes).map(|it| encode(it, packed)),
                Shortcut::Int => numbers(values, ints).map(|it| encode(it, packed)),
                Shortcut::Ints(_) => lists(values, ints).map(|it| encode(it, packed)),
                _ => (values.each().all(|(start, len)| values.are_missing(start, len)))
                    .then(|| encode(all_null(bytes, form, count), packed)),
            };
            if encoded.transpose()?.is_none() {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

fn all_null<N: Item>(series: &mut SeriesOf<N>, form: FieldType, samples: usize) -> &SeriesOf<N> {
    begin(series, form, samples, NULL);
    series
}

/// Every sample has this length, until [`set_length`] says otherwise.
fn begin<N: Item>(series: &mut SeriesOf<N>, form: FieldType, samples: usize, length: i64) {
    series.reset(form);
    series.samples = samples;
    series.lengths.push(length);
}

#[cold]
fn set_length<N: Item>(series: &mut SeriesOf<N>, sample: usize, length: i64) {
    series.lengths.resize(series.samples, series.lengths[0]);
    series.lengths[sample] = length;
}

fn calls<'a>(values: Values, series: &'a mut SeriesOf<i8>) -> Option<&'a SeriesOf<i8>> {
    begin(series, FieldType::List(Scalar::Int), values.each().len(), 2);
    let (mut alleles, mut used) = (std::mem::take(&mut series.numbers), 0);
    alleles.resize(2 * series.samples, 0);
    for (sample, (start, len)) in values.each().enumerate() {
        match *values.text.get(start..start + len)? {
            [first, b'/' | b'|', second] => {
                alleles[used..used + 2]
                    .copy_from_slice(&[short_call(first)? as i8, short_call(second)? as i8]);
                used += 2;
            }
            [only] => {
                set_length(series, sample, 1);
                alleles[used] = short_call(only)? as i8;
                used += 1;
            }
            _ => return None,
        }
    }
    alleles.truncate(used);
    series.numbers = alleles;
    series.share_length();
    Some(series)
}

fn phases<'a>(values: Values, series: &'a mut SeriesOf<i8>) -> Option<&'a SeriesOf<i8>> {
    begin(series, FieldType::One(Scalar::Boolean), values.each().len(), 1);
    series.numbers.resize(series.samples, 0);
    for (is_phased, (start, len)) in series.numbers.iter_mut().zip(values.each()) {
        *is_phased = match *values.text.get(start..start + len)? {
            [b'.' | b'0'..=b'9', separator @ (b'/' | b'|'), _] => i8::from(separator == b'|'),
            [b'.' | b'0'..=b'9'] => 0,
            _ => return None,
        };
    }
    Some(series)
}

/// The number at `at`, and its length.
#[inline(always)]
fn digits(text: &[u8], at: usize) -> Option<(i32, usize)> {
    number::leading_digits(text, at).or_else(|| last_digits(text, at))
}

/// The quick way needs eight bytes.
#[cold]
fn last_digits(text: &[u8], at: usize) -> Option<(i32, usize)> {
    let (rest, mut padded) = (text.get(at..).filter(|rest| rest.len() < 8)?, [0; 8]);
    padded[..rest.len()].copy_from_slice(rest);
    number::leading_digits(&padded, 0)
}

fn numbers<'a>(values: Values, series: &'a mut SeriesOf<i32>) -> Option<&'a SeriesOf<i32>> {
    begin(series, FieldType::One(Scalar::Int), values.each().len(), 1);
    let (mut numbers, mut used) = (std::mem::take(&mut series.numbers), 0);
    numbers.resize(series.samples, 0);
    for (sample, (start, len)) in values.each().enumerate() {
        match digits(values.text, start) {
            Some((number, found)) if found == len => (numbers[used], used) = (number, used + 1),
            _ if values.are_missing(start, len) => set_length(series, sample, NULL),
            _ => return None,
        }
    }
    numbers.truncate(used);
    series.numbers = numbers;
    series.share_length();
    Some(series)
}

fn lists<'a>(values: Values, series: &'a mut SeriesOf<i32>) -> Option<&'a SeriesOf<i32>> {
    series.reset(FieldType::List(Scalar::Int));
    for (mut at, len) in values.each() {
        let (end, before) = (at + len, series.numbers.len());
        if values.are_missing(at, len) {
            series.push_sample(NULL);
            continue;
        }
        loop {
            let (number, len) = digits(values.text, at)?;
            series.numbers.push(number);
            at += len + 1;
            match values.text.get(at - 1) {
                _ if at > end => break,
                Some(b',') => {}
                _ => return None,
            }
        }
        series.push_sample((series.numbers.len() - before) as i64);
    }
    series.share_length();
    Some(series)
}
