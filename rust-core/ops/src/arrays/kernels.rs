//! `mean_substitute` and `array_quantile`, whose first argument is a list of numbers.

use firesteel_base::rows::cells::{Cells, WORD};
use firesteel_base::text::spelling::must_be;
use firesteel_base::types::{Field, Type};
use firesteel_base::{Error, Result};
use firesteel_io::sink::{RowSink, RowSlot, Sink};

use crate::kernel::RowKernel;

/// One row's list, as doubles.
pub struct Numbers {
    /// `None` for doubles.
    whole_width: Option<usize>,
    values: Vec<f64>,
}

impl Numbers {
    pub fn new(item: &Field) -> Result<Self> {
        let whole_width = match item.kind {
            Type::Whole(width) => Some(width),
            Type::Double => None,
            _ => return Err(must_be(item, "whole numbers or doubles")),
        };
        Ok(Self { whole_width, values: Vec::new() })
    }

    /// A null is `for_null`, or else left out.
    fn load(&mut self, list: &[u8], for_null: Option<f64>) -> Result<&mut [f64]> {
        let list = Cells::list(list, self.whole_width.unwrap_or(WORD))?;
        let value = |at| match self.whole_width {
            _ if list.is_null(at) => for_null,
            Some(width) => Some(list.whole(at, width) as f64),
            None => Some(f64::from_le_bytes(list.fixed(at))),
        };
        self.values.clear();
        self.values.try_reserve(list.len)?;
        self.values.extend((0..list.len).filter_map(value));
        Ok(&mut self.values)
    }
}

/// The other argument is the value that stands for a missing one.
pub struct MeanSubstitute(pub Numbers);

impl RowKernel for MeanSubstitute {
    fn result(&self) -> Option<Type> {
        Some(Type::list(Type::Double))
    }

    fn call(
        &mut self,
        list: &[u8],
        others: &[u8],
        sink: &mut RowSink,
        slot: RowSlot,
    ) -> Result<()> {
        let others = Cells::record(others, 1)?;
        let missing = (!others.is_null(0)).then(|| f64::from_le_bytes(others.fixed(0)));
        let is_kept = |value: f64| !value.is_nan() && Some(value) != missing;
        let values = self.0.load(list, Some(f64::NAN))?;
        let kept = values.iter().filter(|&&value| is_kept(value));
        let (sum, count) = kept.fold((0.0, 0u32), |(sum, count), value| (sum + value, count + 1));
        let Some(mean) = (count > 0).then(|| sum / f64::from(count)).or(missing) else {
            let nulls = sink.begin_list(slot, values.len(), WORD)?;
            sink.end_list(slot, nulls);
            return Ok(());
        };
        values.iter_mut().for_each(|value| *value = if is_kept(*value) { *value } else { mean });
        sink.put_doubles(slot, values)
    }
}

/// The other arguments are the quantile, and whether the list is sorted.
pub struct Quantile(pub Numbers);

impl RowKernel for Quantile {
    fn result(&self) -> Option<Type> {
        Some(Type::Double)
    }

    fn call(
        &mut self,
        list: &[u8],
        others: &[u8],
        sink: &mut RowSink,
        slot: RowSlot,
    ) -> Result<()> {
        let others = Cells::record(others, 2)?;
        let quantile = f64::from_le_bytes(others.fixed(0));
        if !(0.0..=1.0).contains(&quantile) {
            return Err(Error::request(format!("array_quantile takes 0 to 1, not {quantile:?}")));
        }
        let values = self.0.load(list, None)?;
        if values.is_empty() || others.is_null(0) {
            return Ok(());
        }
        if others.fixed(1) == [0] {
            // As in Spark, NaN is the greatest, whatever its sign.
            values.sort_unstable_by(|a, b| a.is_nan().cmp(&b.is_nan()).then(a.total_cmp(b)));
        }
        let place = quantile * (values.len() - 1) as f64;
        let (low, high) = (values[place as usize], values[place.ceil() as usize]);
        let found = if low == high { low } else { low + (high - low) * place.fract() };
        sink.put_str(slot, &found.to_le_bytes())
    }
}
