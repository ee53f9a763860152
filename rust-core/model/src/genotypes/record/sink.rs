//! A sink for one row's `genotypes`, so that a parser fills a record as it would Glow's layout.

use firesteel_base::types::Field;
use firesteel_base::{Error, Result, Strings};
use firesteel_io::sink::{Batch, Draft, Sink};

use super::field_type::FieldType;
use super::series::{NULL, Series};

pub struct RecordSink {
    pub fields: Vec<Series>,
    /// A field of strings that stays as it is, whatever is put. A file's sample names never change.
    pub frozen: Option<usize>,
    /// Each row's genotypes are added to those of the rows before, until the series are reset.
    pub appends: bool,
    /// The first item of the list that was begun last.
    list_start: usize,
}

/// The row, then its one column, a genotype, a field of that, and an item of the field.
#[derive(Clone, Copy, Default)]
pub struct Place {
    depth: u8,
    sample: usize,
    field: usize,
    item: usize,
}

const COLUMN: u8 = 1;
const FIELD: u8 = 3;

impl Place {
    pub const COLUMN: Self = Self { depth: COLUMN, sample: 0, field: 0, item: 0 };
}

#[inline(always)]
fn number<const N: usize>(bytes: [u8; N]) -> i64 {
    let mut word = [0; 8];
    word[8 - N..].copy_from_slice(&bytes);
    i64::from_le_bytes(word) >> (64 - 8 * N)
}

impl RecordSink {
    /// The series to push the slot's value to. Any items that were passed over are null.
    #[inline(always)]
    fn claim(&mut self, slot: Place) -> &mut Series {
        let series = &mut self.fields[slot.field];
        if slot.depth == FIELD {
            series.lengths[slot.sample] = 1;
        } else if series.item_count() < self.list_start + slot.item {
            pad(series, self.list_start + slot.item);
        }
        series
    }

    /// The series to push a whole list to, with room for it.
    #[inline(always)]
    fn claim_list(&mut self, slot: Place, len: usize) -> Result<&mut Series> {
        let series = &mut self.fields[slot.field];
        series.numbers.try_reserve(len)?;
        series.lengths[slot.sample] = len as i64;
        Ok(series)
    }

    fn changing(&mut self) -> impl Iterator<Item = (usize, &mut Series)> {
        let frozen = self.frozen;
        self.fields.iter_mut().enumerate().filter(move |(at, _)| Some(*at) != frozen)
    }
}

fn pad(series: &mut Series, items: usize) {
    // `begin_list` made room, so this cannot fail.
    while series.item_count() < items && series.push_null_item().is_ok() {}
}

impl Sink for RecordSink {
    type Slot = Place;
    type Record = Place;
    type List = Place;
    type Draft<'a> = RecordDraft<'a>;

    /// `columns` is `genotypes` alone, in Glow's layout.
    fn new(columns: &[Field]) -> Result<Self> {
        let fields =
            columns.iter().flat_map(|column| column.kind.item_fields().unwrap_or_default());
        let fields =
            fields.map(|field| Ok(Series { form: FieldType::of(field)?, ..Series::default() }));
        Ok(Self {
            fields: fields.collect::<Result<_>>()?,
            frozen: None,
            appends: false,
            list_start: 0,
        })
    }

    fn rows(&self) -> usize {
        0
    }

    fn bytes(&self) -> usize {
        0
    }

    fn finish(&mut self) -> Result<Batch<'_>> {
        Err(Error::request("a genotype record makes no batch"))
    }

    fn clear(&mut self) {}

    fn begin_row(&mut self) -> Result<Place> {
        Ok(Place::default())
    }

    fn end_row(&mut self, _: Place) -> Result<()> {
        Ok(())
    }

    #[inline(always)]
    fn begin_struct(&mut self, slot: Place, _: usize) -> Result<Place> {
        Ok(slot)
    }

    #[inline(always)]
    fn end_struct(&mut self, _: Place, _: Place) {}

    #[inline(always)]
    fn field(record: Place, field: usize) -> Place {
        Place { depth: record.depth + 1, field, ..record }
    }

    #[inline(always)]
    fn draft(&mut self, record: Place) -> Result<Self::Draft<'_>> {
        Ok(RecordDraft(self, Place { depth: FIELD, ..record }))
    }

    #[inline(always)]
    fn begin_list(&mut self, slot: Place, len: usize, _: usize) -> Result<Place> {
        if slot.depth == COLUMN && self.appends {
            let sample = self.fields.first().map_or(0, |series| series.samples);
            for series in &mut self.fields {
                series.samples += len;
                match len {
                    1 => series.lengths.push(NULL),
                    _ => series.lengths.resize(series.samples, NULL),
                }
            }
            return Ok(Place { sample, ..slot });
        } else if slot.depth == COLUMN {
            for (_, series) in self.changing() {
                series.reset(series.form);
                series.lengths.try_reserve(len)?;
                series.lengths.resize(len, NULL);
                series.samples = len;
            }
        } else {
            let series = self.claim_list(slot, len)?;
            series.nulls.try_reserve(len)?;
            series.texts.reserve(if series.form.is_text() { len } else { 0 })?;
            self.list_start = series.item_count();
        }
        Ok(slot)
    }

    #[inline(always)]
    fn end_list(&mut self, slot: Place, _: Place) {
        if slot.depth == COLUMN {
            if !self.appends {
                self.changing().for_each(|(_, series)| series.share_length());
            }
        } else {
            let series = &mut self.fields[slot.field];
            pad(series, self.list_start + series.lengths[slot.sample] as usize);
        }
    }

    #[inline(always)]
    fn item(list: Place, index: usize) -> Place {
        let depth = list.depth + 1;
        match list.depth {
            COLUMN => Place { depth, sample: list.sample + index, ..list },
            _ => Place { depth, item: index, ..list },
        }
    }

    #[inline(always)]
    fn put_fixed<const N: usize>(&mut self, slot: Place, bytes: [u8; N]) {
        self.claim(slot).numbers.push(number(bytes));
    }

    #[inline(always)]
    fn put_str(&mut self, slot: Place, text: &[u8]) -> Result<()> {
        if self.frozen == Some(slot.field) { Ok(()) } else { self.claim(slot).texts.push(text) }
    }

    #[inline(always)]
    fn put_ints(&mut self, slot: Place, values: &[i32], mut nulls: u64) -> Result<()> {
        let series = self.claim_list(slot, values.len())?;
        while nulls != 0 {
            series.nulls.push(series.numbers.len() as i64 + i64::from(nulls.trailing_zeros()));
            nulls &= nulls - 1;
        }
        series.numbers.extend(values.iter().map(|&value| i64::from(value)));
        Ok(())
    }

    #[inline(always)]
    fn put_doubles(&mut self, slot: Place, values: &[f64]) -> Result<()> {
        let series = self.claim_list(slot, values.len())?;
        series.numbers.extend(values.iter().map(|value| value.to_bits() as i64));
        Ok(())
    }

    fn put_map(&mut self, slot: Place, keys: &Strings, values: &Strings) -> Result<()> {
        let series = &mut self.fields[slot.field];
        series.lengths[slot.sample] = 2 * keys.len() as i64;
        let mut items = keys.iter().zip(values.iter()).flat_map(<[_; 2]>::from);
        items.try_for_each(|text| series.texts.push(text))
    }

    fn put_variant(&mut self, _: Place, _: &[u8], _: &[u8]) -> Result<()> {
        Err(Error::request("a genotype record holds no variant"))
    }

    fn put_copy(&mut self, slot: Place, template: &Self) -> Result<Place> {
        self.changing().try_for_each(|(at, series)| series.copy(&template.fields[at]))?;
        Ok(slot)
    }

    #[inline(always)]
    fn reopen_struct(&self, slot: Place, _: usize) -> Place {
        slot
    }

    #[inline(always)]
    fn reopen_list(&self, slot: Place, _: usize) -> Place {
        slot
    }

    /// All the samples of a template have the same length.
    #[inline(always)]
    fn overwrite_fixed<const N: usize>(&mut self, slot: Place, bytes: [u8; N]) {
        let series = &mut self.fields[slot.field];
        series.numbers[slot.sample * series.lengths[0] as usize + slot.item] = number(bytes);
    }

    /// Only the bronze layout changes a string, and that is never packed.
    fn reopen_bytes(&mut self, _: Place, _: bool) -> &mut [u8] {
        &mut []
    }
}

pub struct RecordDraft<'a>(&'a mut RecordSink, Place);

impl Draft for RecordDraft<'_> {
    #[inline(always)]
    fn put_fixed<const N: usize>(&mut self, field: usize, bytes: [u8; N]) -> bool {
        self.0.put_fixed(Place { depth: FIELD, field, ..self.1 }, bytes);
        true
    }

    #[inline(always)]
    fn put_str(&mut self, field: usize, text: &[u8]) -> bool {
        self.0.put_str(Place { depth: FIELD, field, ..self.1 }, text).is_ok()
    }

    #[inline(always)]
    fn put_ints(&mut self, field: usize, values: &[i32], nulls: u64) -> bool {
        self.0.put_ints(Place { field, ..self.1 }, values, nulls).is_ok()
    }

    #[inline(always)]
    fn put_doubles<const N: usize>(&mut self, field: usize, values: [f64; N]) -> bool {
        self.0.put_doubles(Place { field, ..self.1 }, &values).is_ok()
    }

    #[inline(always)]
    fn finish(self) {}
}
