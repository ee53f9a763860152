//! The mean, the sample standard deviation, the least and the greatest of what is not null.

use super::work::{DOUBLE, Work, fields};
use crate::base::column::Column;
use crate::base::schema::{Field, Scalar, Type};
use crate::base::{Error, Result, number};
use crate::sink::{RowSink, RowSlot, Sink};
use crate::variants::packed::Decoded;
use crate::variants::record::{Form, Series, structs};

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
        fields(&DOUBLE, &["mean", "stdDev", "min", "max"])
    }

    #[inline(always)]
    pub fn of(value: f64) -> Self {
        Self { count: 1.0, mean: value, squares: 0.0, least: value, greatest: value }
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
        Form::One(Scalar::String) => {
            for (sample, span) in present {
                let text = series.texts.get(span.start);
                visit(
                    sample,
                    number::double(text).ok_or_else(|| unfit(crate::base::error::excerpt(text)))?,
                );
            }
        }
        Form::One(_) => present.for_each(|(sample, span)| visit(sample, series.real(span.start))),
        other => return Err(unfit(other.to_string())),
    }
    Ok(())
}

fn put_summary(series: &Series, name: &str, sink: &mut RowSink, slot: RowSlot) -> Result<()> {
    let mut moments = Moments::default();
    for_each_value(series, name, |_, value| moments = moments.and(Moments::of(value)))?;
    moments.put_struct(sink, slot)
}

/// `dp_summary_stats` and `gq_summary_stats`.
pub struct FieldSummary(Decoded);

impl FieldSummary {
    pub fn new(name: &str) -> Self {
        Self(Decoded::new(name, None))
    }
}

impl Work for FieldSummary {
    fn result(&self) -> Option<Type> {
        Some(Type::Struct(Moments::fields()))
    }

    fn call(&mut self, value: &[u8], _: &[u8], sink: &mut RowSink, slot: RowSlot) -> Result<()> {
        self.0.load(Some(value))?;
        self.0.series().map_or(Ok(()), |series| put_summary(series, &self.0.name, sink, slot))
    }
}

/// `array_summary_stats`.
pub struct ArraySummary(Form, Series);

impl ArraySummary {
    pub fn new(item: &Column) -> Result<Self> {
        Ok(Self(Form::of_column(item)?, Series::default()))
    }
}

impl Work for ArraySummary {
    fn result(&self) -> Option<Type> {
        Some(Type::Struct(Moments::fields()))
    }

    fn call(&mut self, list: &[u8], _: &[u8], sink: &mut RowSink, slot: RowSlot) -> Result<()> {
        structs::read(&mut self.1, self.0, list, None)?;
        put_summary(&self.1, "arr", sink, slot)
    }
}
