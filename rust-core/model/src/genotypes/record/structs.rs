//! Between a record and Glow's layout, where each sample has a struct.

use firesteel_base::rows::cells::{Cells, WORD, bitmap_bytes, damaged};
use firesteel_base::types::{REFERENCE_WIDTH, Scalar};
use firesteel_base::{Error, Result};
use firesteel_io::sink::{RowSink, RowSlot, Sink};

use super::field_type::FieldType;
use super::series::{NO_SAMPLE, NULL, Series, Span};

/// Which field of a genotype, and how many fields it has.
pub type Member = (usize, usize);

/// Fills `series` from a list of genotypes, or with no `member`, from a list of the values alone.
pub fn read(
    series: &mut Series,
    form: FieldType,
    list: &[u8],
    member: Option<Member>,
) -> Result<()> {
    let width = match (form, member) {
        (FieldType::One(scalar), None) => scalar.width(),
        _ => WORD,
    };
    let list = Cells::list(list, width)?;
    series.reset(form);
    if let (FieldType::List(Scalar::Int), Some(member), false) = (form, member, list.has_nulls()) {
        series.numbers.try_reserve(2 * list.len)?;
        if read_pairs(series, &list, member).is_some() {
            return Ok(());
        }
        series.reset(form);
    }
    series.lengths.try_reserve(list.len)?;
    for sample in 0..list.len {
        let length = match member {
            None => read_value(series, &list, sample)?,
            Some(_) if list.is_null(sample) => NO_SAMPLE,
            Some((ordinal, fields)) => {
                read_value(series, &Cells::record(list.present(sample)?, fields)?, ordinal)?
            }
        };
        series.push_sample(length);
    }
    series.share_length();
    Ok(())
}

/// `None` unless every sample has two ints, as nearly all calls do.
fn read_pairs(series: &mut Series, list: &Cells, (ordinal, fields): Member) -> Option<()> {
    series.numbers.resize(2 * list.len, 0);
    for (to, bytes) in
        series.numbers.as_chunks_mut().0.iter_mut().zip(list.members(ordinal, fields))
    {
        *to = pair_in(bytes?)?;
    }
    series.samples = list.len;
    series.lengths.extend((list.len > 0).then_some(2));
    Some(())
}

/// A list of two ints is a length, no null bits, and the pair.
#[inline(always)]
fn pair_in(list: &[u8]) -> Option<[i64; 2]> {
    let ([length, nulls, pair], []) = list.as_chunks() else { return None };
    let [length, nulls, pair] = [length, nulls, pair].map(|word| i64::from_le_bytes(*word));
    (length == 2 && nulls == 0).then_some([pair << 32 >> 32, pair >> 32])
}

/// Whether [`read`] would give the same strings again, none of them null. This copies nothing.
pub fn has_same_texts(series: &Series, list: &[u8], (ordinal, fields): Member) -> Result<bool> {
    let list = Cells::list(list, WORD)?;
    let is_alike = series.form == FieldType::TEXT && series.shared_length() == Some(1);
    if !is_alike || list.len != series.samples || list.has_nulls() {
        return Ok(false);
    }
    Ok(series.texts.are(list.members(ordinal, fields)))
}

/// Pushes the value's items, and returns its length.
#[inline(always)]
fn read_value(series: &mut Series, cells: &Cells, at: usize) -> Result<i64> {
    if cells.is_null(at) {
        return Ok(NULL);
    }
    let FieldType::List(scalar) = series.form else { return read_other(series, cells, at) };
    let bytes = cells.present(at)?;
    if let Some(pair) = pair_in(bytes).filter(|_| scalar.width() == 4) {
        series.numbers.extend(pair);
        return Ok(2);
    }
    let list = Cells::list(bytes, scalar.width())?;
    series.numbers.try_reserve(list.len)?;
    (0..list.len).try_for_each(|index| read_item(series, &list, index))?;
    Ok(list.len as i64)
}

#[inline(always)]
fn read_other(series: &mut Series, cells: &Cells, at: usize) -> Result<i64> {
    if series.form != FieldType::Map {
        return read_item(series, cells, at).map(|()| 1);
    }
    let (keys, values) = Cells::halves(cells.present(at)?)?;
    let (keys, values) = (Cells::list(keys, WORD)?, Cells::list(values, WORD)?);
    if keys.len != values.len || keys.has_nulls() {
        return Err(damaged());
    }
    for index in 0..keys.len {
        read_item(series, &keys, index)?;
        read_item(series, &values, index)?;
    }
    Ok(2 * keys.len as i64)
}

#[inline(always)]
fn read_item(series: &mut Series, cells: &Cells, at: usize) -> Result<()> {
    match series.form {
        _ if cells.is_null(at) => series.push_null_item()?,
        form if form.is_text() => series.texts.push(cells.present(at)?)?,
        form => series.numbers.push(cells.whole(at, form.item().width())),
    }
    Ok(())
}

/// Puts the list of genotypes. Each field has `samples`, or is `None` and so null for all.
pub fn put(
    fields: &[Option<&Series>],
    samples: usize,
    sink: &mut RowSink,
    slot: RowSlot,
) -> Result<()> {
    let present = fields.iter().enumerate().filter_map(|(at, series)| Some((at, (*series)?, 0)));
    let mut present: Vec<(usize, &Series, usize)> = present.collect();
    let header = WORD + bitmap_bytes(fields.len()) + WORD * fields.len();
    let least = samples * header + present.iter().map(|(_, it, _)| least_bytes(it)).sum::<usize>();
    if least > i32::MAX as usize {
        return Err(Error::limit(format!(
            "a row's genotypes would take {} MB in Glow's layout, and Spark allows 2 GB; unpack fewer fields or samples",
            least >> 20
        )));
    }
    let list = sink.begin_list(slot, samples, REFERENCE_WIDTH)?;
    for sample in 0..samples {
        if present.iter().all(|(_, series, _)| series.length(sample) == NO_SAMPLE) {
            continue;
        }
        let genotype = sink.begin_struct(RowSink::item(list, sample), fields.len())?;
        for (ordinal, series, start) in &mut present {
            let span = Span { start: *start, length: series.length(sample) };
            if !span.is_null() {
                put_value(series, span, sink, RowSink::field(genotype, *ordinal))?;
                *start = span.items().end;
            }
        }
        sink.end_struct(RowSink::item(list, sample), genotype);
    }
    sink.end_list(slot, list);
    Ok(())
}

/// Of what lies outside the slots of its structs.
fn least_bytes(series: &Series) -> usize {
    let FieldType::List(item) = series.form else { return series.texts.size() };
    let is_there = |length: &&i64| **length >= 0;
    let lists = series.lengths.iter().filter(is_there).count() * series.samples
        / series.lengths.len().max(1);
    2 * WORD * lists + item.width() * series.item_count() + series.texts.size()
}

#[inline(always)]
pub fn put_value(series: &Series, span: Span, sink: &mut RowSink, slot: RowSlot) -> Result<()> {
    match series.form {
        FieldType::One(_) => put_item(series, span.start, sink, slot),
        FieldType::List(scalar) => {
            let list = sink.begin_list(slot, span.items().len(), scalar.width())?;
            for (index, item) in span.items().enumerate().filter(|(_, it)| !series.is_null(*it)) {
                put_item(series, item, sink, RowSink::item(list, index))?;
            }
            sink.end_list(slot, list);
            Ok(())
        }
        FieldType::Map => sink.put_pairs(slot, span.items().len() / 2, |index, half| {
            let item = span.start + 2 * index + half;
            (!series.is_null(item)).then(|| series.texts.get(item))
        }),
    }
}

#[inline(always)]
fn put_item(series: &Series, item: usize, sink: &mut RowSink, slot: RowSlot) -> Result<()> {
    let Some(&number) = series.numbers.get(item) else {
        return sink.put_str(slot, series.texts.get(item));
    };
    match series.form.item().width() {
        4 => sink.put_fixed(slot, (number as i32).to_le_bytes()),
        8 => sink.put_fixed(slot, number.to_le_bytes()),
        2 => sink.put_fixed(slot, (number as i16).to_le_bytes()),
        _ => sink.put_fixed(slot, [number as u8]),
    }
    Ok(())
}
