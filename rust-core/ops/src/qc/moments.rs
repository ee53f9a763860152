//! The mean, the sample standard deviation, the least and the greatest of what is not null.

use firesteel_base::text::number;
use firesteel_base::types::{Field, Scalar, Type};
use firesteel_base::{Error, Result};
use firesteel_io::sink::{RowSink, RowSlot, Sink};
use firesteel_model::genotypes::packed::{Decoded, decode, stated_form};
use firesteel_model::genotypes::record::{FieldType, Series, SeriesOf, structs};

use crate::kernel::RowKernel;

/// Welford's running figures, which lose no precision to a large mean.
#[derive(Clone, Copy, Default)]
pub struct Moments {
    count: f64,
    mean: f64,
    squares: f64,
    least: f64,
    greatest: f64,
}

impl Moments {
    pub const WIDTH: usize = 5;

    pub fn fields() -> Vec<Field> {
        Field::each(&Type::Double, &["mean", "stdDev", "min", "max"])
    }

    #[inline(always)]
    pub fn of(value: f64) -> Self {
        Self { count: 1.0, mean: value, squares: 0.0, least: value, greatest: value }
    }

    /// Of whole numbers, whose sums are exact.
    pub fn of_sums(count: i64, sum: i64, squares: i64, [least, greatest]: [i16; 2]) -> Self {
        let spread = i128::from(count) * i128::from(squares) - i128::from(sum).pow(2);
        let count = count as f64;
        Self {
            count,
            mean: sum as f64 / count,
            squares: spread as f64 / count,
            least: least.into(),
            greatest: greatest.into(),
        }
    }

    /// From the first words of an aggregate's state for one sample.
    #[inline(always)]
    pub fn load(words: &[[u8; 8]]) -> Self {
        let [count, mean, squares, least, greatest] =
            std::array::from_fn(|at| f64::from_le_bytes(words[at]));
        Self { count, mean, squares, least, greatest }
    }

    #[inline(always)]
    pub fn store(self, words: &mut [[u8; 8]]) {
        let all = [self.count, self.mean, self.squares, self.least, self.greatest];
        words[..Self::WIDTH].copy_from_slice(&all.map(f64::to_le_bytes));
    }

    #[inline(always)]
    pub fn and(self, other: Self) -> Self {
        if other.count == 0.0 {
            return self;
        }
        let (gap, count, is_first) =
            (other.mean - self.mean, self.count + other.count, self.count == 0.0);
        let shift = gap * other.count / count;
        Self {
            count,
            mean: self.mean + shift,
            squares: self.squares + (other.squares + gap * shift * self.count),
            least: if is_first || other.least < self.least { other.least } else { self.least },
            greatest: if is_first || other.greatest > self.greatest {
                other.greatest
            } else {
                self.greatest
            },
        }
    }

    /// Puts [`Moments::fields`]. With no values all are null, and one has no standard deviation.
    pub fn put(self, sink: &mut RowSink, field: impl Fn(usize) -> RowSlot) {
        let deviation = (self.squares / (self.count - 1.0)).sqrt();
        for (at, value) in [self.mean, deviation, self.least, self.greatest].into_iter().enumerate()
        {
            if self.count > 0.0 {
                sink.put_fixed(field(at), value.to_le_bytes());
            }
        }
    }

    pub fn put_struct(self, sink: &mut RowSink, slot: RowSlot) -> Result<()> {
        let result = sink.begin_struct(slot, 4)?;
        self.put(sink, |at| RowSink::field(result, at));
        sink.end_struct(slot, result);
        Ok(())
    }
}

/// Visits each sample that has a value. A string must be a number.
#[inline(always)]
pub fn for_each_value(
    series: &Series,
    name: &str,
    mut visit: impl FnMut(usize, f64),
) -> Result<()> {
    let unfit = |what: String| {
        Error::malformed(format!("`{name}` must be one number for each sample, not {what}"))
    };
    let present = series.spans().enumerate().filter(|(_, span)| !span.is_null());
    match series.form {
        _ if !series.has_values() => {}
        FieldType::One(Scalar::String) => {
            for (sample, span) in present {
                let text = series.texts.get(span.start);
                visit(
                    sample,
                    number::double(text)
                        .ok_or_else(|| unfit(firesteel_base::error::excerpt(text)))?,
                );
            }
        }
        FieldType::One(_) => {
            present.for_each(|(sample, span)| visit(sample, series.real(span.start)))
        }
        other => return Err(unfit(other.to_string())),
    }
    Ok(())
}

fn put_summary(series: &Series, name: &str, sink: &mut RowSink, slot: RowSlot) -> Result<()> {
    let mut moments = Moments::default();
    for_each_value(series, name, |_, value| moments = moments.and(Moments::of(value)))?;
    moments.put_struct(sink, slot)
}

/// Whether a packed value is one small whole number for each sample, as depths and qualities are.
pub fn load_small(value: &[u8], to: &mut SeriesOf<i16>) -> bool {
    let is_whole =
        stated_form(value).is_some_and(|it| matches!(it, FieldType::One(_)) && it.is_whole());
    is_whole && decode(value, to).is_ok()
}

fn of_small(numbers: &[i16]) -> Moments {
    let (mut sum, mut squares, mut range) = (0, 0, [i16::MAX, i16::MIN]);
    for &number in numbers {
        sum += i64::from(number);
        squares += i64::from(i32::from(number).pow(2));
    }
    numbers.iter().for_each(|&it| range = [range[0].min(it), range[1].max(it)]);
    Moments::of_sums(numbers.len() as i64, sum, squares, range)
}

/// `dp_summary_stats` and `gq_summary_stats`.
pub struct FieldSummary(Decoded, SeriesOf<i16>);

impl FieldSummary {
    pub fn new(name: &str) -> Self {
        Self(Decoded::new(name, None), SeriesOf::default())
    }
}

impl RowKernel for FieldSummary {
    fn result(&self) -> Option<Type> {
        Some(Type::Struct(Moments::fields()))
    }

    fn call(&mut self, value: &[u8], _: &[u8], sink: &mut RowSink, slot: RowSlot) -> Result<()> {
        if load_small(value, &mut self.1) {
            return of_small(&self.1.numbers).put_struct(sink, slot);
        }
        self.0.load(Some(value))?;
        self.0.series().map_or(Ok(()), |series| put_summary(series, &self.0.name, sink, slot))
    }
}

/// `array_summary_stats`.
pub struct ArraySummary(FieldType, Series);

impl ArraySummary {
    pub fn new(item: &Field) -> Result<Self> {
        Ok(Self(FieldType::of(item)?, Series::default()))
    }
}

impl RowKernel for ArraySummary {
    fn result(&self) -> Option<Type> {
        Some(Type::Struct(Moments::fields()))
    }

    fn call(&mut self, list: &[u8], _: &[u8], sink: &mut RowSink, slot: RowSlot) -> Result<()> {
        structs::read(&mut self.1, self.0, list, None)?;
        put_summary(&self.1, "arr", sink, slot)
    }
}
