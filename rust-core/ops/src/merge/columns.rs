//! How the rows of one site give one value of a column, as in `bcftools merge -m none`.

use firesteel_base::error::excerpt;
use firesteel_base::rows::cells::{Cells, WORD};
use firesteel_base::text::number;
use firesteel_base::text::spelling::must_be;
use firesteel_base::types::{Field, REFERENCE_WIDTH, Type};
use firesteel_base::{Error, Result};
use firesteel_io::sink::{RowSink, RowSlot, Sink};
use foldhash::HashSet;

use crate::kernel::strings;

const PASS: &[u8] = b"PASS";

#[derive(Clone, Copy)]
pub enum Rule {
    First,
    Greatest,
    Sum,
    /// Of a list of frequencies, weighed by each row's samples.
    Mean,
    Names,
    /// As names, but PASS holds only if no other filter does.
    Filters,
    /// The map of INFO keys.
    Attributes,
}

impl Rule {
    pub fn of(column: &Field) -> Result<Self> {
        let is_number = matches!(column.kind, Type::Whole(_) | Type::Float | Type::Double);
        let is_text = |column: &Field| matches!(column.kind, Type::String);
        let are_texts = matches!(&column.kind, Type::List(item) if is_text(item));
        let is_map = matches!(&column.kind, Type::Map(pair) if pair.iter().all(is_text));
        let (rule, fits, wanted) = match column.name.to_ascii_lowercase().as_str() {
            "qual" => (Self::Greatest, is_number, "a number"),
            "info_dp" => (Self::Sum, is_number, "one number, to be summed"),
            "info_af" if matches!(&column.kind, Type::List(item) if matches!(item.kind, Type::Double)) =>
            {
                return Ok(Self::Mean);
            }
            "names" => (Self::Names, are_texts, "an array of strings"),
            "filters" => (Self::Filters, are_texts, "an array of strings"),
            "attributes" => (Self::Attributes, is_map, "a map of strings"),
            _ => return Ok(Self::First),
        };
        if fits { Ok(rule) } else { Err(must_be(column, wanted)) }
    }

    /// The column is the field `at` of each of `rows`, which have so many `samples`.
    pub fn put(
        self,
        kind: &Type,
        at: usize,
        (all, samples): (&[Cells], &[usize]),
        sink: &mut RowSink,
        slot: RowSlot,
    ) -> Result<()> {
        let rows = all.iter().filter(|row| !row.is_null(at));
        let Some(first) = rows.clone().next() else { return Ok(()) };
        let real = |row: &Cells| match kind {
            Type::Double => f64::from_le_bytes(row.fixed(at)),
            Type::Float => f32::from_le_bytes(row.fixed(at)).into(),
            _ => row.whole(at, kind.item_width()) as f64,
        };
        match (self, kind) {
            (Self::First, _) if kind.fixed_width().is_none() => {
                sink.put_str(slot, first.present(at)?)?
            }
            (Self::First, _) => sink.put_fixed(slot, first.fixed::<WORD>(at)),
            (Self::Greatest, _) => {
                let is_better = |row, best| real(row) > real(best) || real(best).is_nan();
                let best =
                    rows.fold(first, |best, row| if is_better(row, best) { row } else { best });
                sink.put_fixed(slot, best.fixed::<WORD>(at));
            }
            (Self::Sum, &Type::Whole(width)) => {
                let (sum, unused) = (
                    rows.map(|row| i128::from(row.whole(at, width))).sum::<i128>(),
                    128 - 8 * width,
                );
                if sum << unused >> unused != sum {
                    return Err(Error::malformed(format!(
                        "its sum, {sum}, is too large; cast it to long"
                    )));
                }
                sink.put_fixed(slot, (((sum << unused) as u128 >> unused) as u64).to_le_bytes());
            }
            (Self::Sum, Type::Float) => {
                sink.put_fixed(slot, (rows.map(real).sum::<f64>() as f32).to_le_bytes())
            }
            (Self::Sum, _) => sink.put_fixed(slot, rows.map(real).sum::<f64>().to_le_bytes()),
            (Self::Mean, _) => put_mean(at, all.iter().zip(samples), sink, slot)?,
            (Self::Names | Self::Filters, _) => self.put_united(at, rows, sink, slot)?,
            (Self::Attributes, _) => put_attributes(at, rows, sink, slot)?,
        }
        Ok(())
    }

    fn put_united<'a>(
        self,
        at: usize,
        rows: impl Iterator<Item = &'a Cells<'a>>,
        sink: &mut RowSink,
        slot: RowSlot,
    ) -> Result<()> {
        let (mut all, mut seen) = (Vec::new(), HashSet::default());
        for row in rows {
            // A row may repeat an ID, once for each ALT that has it.
            let texts = strings(row, at)?.into_iter().flatten();
            all.extend(texts.clone().filter(|text| !seen.contains(text)));
            seen.extend(texts);
        }
        if matches!(self, Self::Filters) && seen.len() > 1 {
            all.retain(|filter| *filter != PASS);
        }
        let list = sink.begin_list(slot, all.len(), REFERENCE_WIDTH)?;
        for (index, text) in all.iter().enumerate() {
            sink.put_str(RowSink::item(list, index), text)?;
        }
        sink.end_list(slot, list);
        Ok(())
    }
}

fn put_mean<'a>(
    at: usize,
    rows: impl Iterator<Item = (&'a Cells<'a>, &'a usize)>,
    sink: &mut RowSink,
    slot: RowSlot,
) -> Result<()> {
    // A running mean, and its weight. One row's value, or equal values, come out unchanged.
    let mut means: Vec<(f64, f64)> = Vec::new();
    for (row, &samples) in rows {
        let Some(list) = row.get(at)?.map(|list| Cells::list(list, WORD)).transpose()? else {
            continue;
        };
        means.resize(means.len().max(list.len), (0.0, 0.0));
        for index in (0..list.len).filter(|&index| !list.is_null(index)) {
            let ((mean, weight), own) = (&mut means[index], samples.max(1) as f64);
            *weight += own;
            *mean += (f64::from_le_bytes(list.fixed(index)) - *mean) * (own / *weight);
        }
    }
    let list = sink.begin_list(slot, means.len(), WORD)?;
    for (index, (mean, _)) in means.iter().enumerate().filter(|(_, it)| it.1 > 0.0) {
        sink.put_fixed(RowSink::item(list, index), mean.to_le_bytes());
    }
    sink.end_list(slot, list);
    Ok(())
}

fn put_attributes<'a>(
    at: usize,
    rows: impl Iterator<Item = &'a Cells<'a>>,
    sink: &mut RowSink,
    slot: RowSlot,
) -> Result<()> {
    let (mut entries, mut places) = (Vec::new(), foldhash::HashMap::default());
    let mut depth: Option<i128> = None;
    for row in rows {
        let (keys, values) = Cells::halves(row.present(at)?)?;
        let (keys, values) = (Cells::list(keys, WORD)?, Cells::list(values, WORD)?);
        for index in 0..keys.len.min(values.len) {
            let (key, value) = (keys.present(index)?, values.get(index)?);
            let place = *places.entry(key).or_insert(entries.len());
            entries.extend((place == entries.len()).then_some([Some(key), value]));
            if matches!(entries[place][1], None | Some(b".")) {
                entries[place][1] = value.or(entries[place][1]);
            }
            if let Some(text) = value.filter(|text| key == b"DP" && *text != b".") {
                let unfit =
                    || Error::malformed(format!("DP is {}, and cannot be summed", excerpt(text)));
                *depth.get_or_insert(0) += i128::from(number::digits(text).ok_or_else(unfit)?);
            }
        }
    }
    let depth = depth.map(|sum| sum.to_string());
    sink.put_pairs(slot, entries.len(), |index, half| match (entries[index][0], half, &depth) {
        (Some(b"DP"), 1, Some(sum)) => Some(sum.as_bytes()),
        _ => entries[index][half],
    })
}
