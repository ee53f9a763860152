//! A record's samples, one FORMAT key after another.

use firesteel_base::error::excerpt;
use firesteel_base::text::number;
use firesteel_base::types::Scalar;
use firesteel_base::{Error, Result, Strings, items};
use firesteel_model::genotypes::record::{Series, Span};
use firesteel_model::header::declaration::DeclaredType;
use firesteel_model::header::section::Section;

use super::dictionary::Dictionary;
use super::typed::{self, Lists};
use crate::writer::keys::{Key, ValueShape};
use crate::writer::packed::PackedRow;
use crate::writer::samples::Genotypes;

#[derive(Default)]
pub struct Samples {
    lists: Lists,
    texts: Strings,
    text: Vec<u8>,
    in_use: Vec<usize>,
    /// From VCF 4.4 on, the first allele has a phase too.
    phases_first: bool,
}

fn about(key: &[u8], error: Error) -> Error {
    error.about(format_args!("FORMAT {}", String::from_utf8_lossy(key)))
}

/// An allele is its number plus 1, with a last bit that says whether a `|` comes before it.
#[inline(always)]
fn allele(call: i64, is_phased: bool) -> Result<i32> {
    match call {
        -1..0x3fff_ffff => Ok((call as i32 + 1) << 1 | i32::from(is_phased)),
        _ => Err(Error::malformed(format!("{call} is no allele"))),
    }
}

impl Samples {
    pub fn new(phases_first: bool) -> Self {
        Self { phases_first, ..Self::default() }
    }

    /// The first allele of a call is phased unless some other is not. A lone `.` is not.
    fn put_calls(&mut self, out: &mut Vec<u8>) -> Result<()> {
        let mut rest = &mut self.lists.items[..];
        for &ploidy in self.lists.lengths.iter().filter(|_| self.phases_first) {
            if let Some([first, others @ ..]) = rest.split_off_mut(..ploidy) {
                *first |=
                    others.iter().fold(i32::from(*first > 0 || ploidy > 1), |all, it| all & it);
            }
        }
        self.lists.put(out)
    }

    /// From the cells of a VCF line. Returns the number of keys.
    pub fn put_cells(
        &mut self,
        dictionary: &Dictionary,
        (format, cells): (&[u8], &[u8]),
        out: &mut Vec<u8>,
    ) -> Result<usize> {
        let mut samples = Vec::from_iter(items(cells, b'\t').map(|cell| items(cell, b':')));
        let mut count = 0;
        for key in items(format, b':').filter(|key| *key != b".") {
            let (number, kind) = dictionary.key(Section::Format, key)?;
            typed::put_number(number, out);
            self.texts.clear();
            samples.iter_mut().try_for_each(|it| self.texts.push(it.next().unwrap_or(b".")))?;
            self.put_texts(key, kind, out).map_err(|error| about(key, error))?;
            count += 1;
        }
        Ok(count)
    }

    fn put_texts(&mut self, key: &[u8], kind: DeclaredType, out: &mut Vec<u8>) -> Result<()> {
        let lists = &mut self.lists;
        if key == b"GT" {
            lists.reset(DeclaredType::Integer);
            self.texts.iter().try_for_each(|text| parse_calls(text, lists))?;
            return self.put_calls(out);
        } else if matches!(kind, DeclaredType::Integer | DeclaredType::Float) {
            lists.reset(kind);
            self.texts.iter().try_for_each(|text| lists.parse(text))?;
        } else {
            return typed::put_texts(&self.texts, out);
        }
        lists.put(out)
    }

    /// The same bytes, from a packed row whose lists are for `alts`.
    pub fn put_record(
        &mut self,
        dictionary: &Dictionary,
        (genotypes, row): (&Genotypes, &PackedRow),
        (samples, alts): (usize, usize),
        out: &mut Vec<u8>,
    ) -> Result<usize> {
        let mut in_use = std::mem::take(&mut self.in_use);
        let has_calls = genotypes.choose_keys(&mut in_use);
        let calls = has_calls.and_then(|calls| row.with_values(calls.ordinal));
        if has_calls.is_some() {
            typed::put_number(dictionary.key(Section::Format, b"GT")?.0, out);
            let phased = genotypes.phased_ordinal().and_then(|at| row.with_values(at));
            self.list_calls(calls, phased, samples).map_err(|error| about(b"GT", error))?;
            self.put_calls(out)?;
        }
        for key in in_use.iter().map(|&at| &genotypes.keys[at]) {
            let (name, Some(series)) = (key.name.as_bytes(), row.with_values(key.ordinal)) else {
                continue;
            };
            let (number, kind) = dictionary.key(Section::Format, name)?;
            typed::put_number(number, out);
            let ploidy = |sample| calls.and_then(|it| usize::try_from(it.length(sample)).ok());
            let dots = |sample| key.dots.count(alts, ploidy(sample).unwrap_or(2)).max(1);
            self.put_series(key, kind, series, dots, out).map_err(|error| about(name, error))?;
        }
        let count = in_use.len() + usize::from(has_calls.is_some());
        self.in_use = in_use;
        Ok(count)
    }

    fn list_calls(
        &mut self,
        calls: Option<&Series>,
        phased: Option<&Series>,
        samples: usize,
    ) -> Result<()> {
        let lists = &mut self.lists;
        lists.reset(DeclaredType::Integer);
        let is_regular =
            |it: &Series, length| it.shared_length() == Some(length) && it.nulls.is_empty();
        // Nearly always, each sample has a phase and two small alleles.
        if let Some((calls, phased)) = calls.zip(phased)
            && is_regular(calls, 2)
            && is_regular(phased, 1)
            && calls.numbers.iter().fold(0, |any, call| any | call.wrapping_add(1)) >> 16 == 0
        {
            lists.lengths.resize(samples, 2);
            lists.items.extend(calls.numbers.iter().map(|call| (*call as i32 + 1) << 1));
            let pairs = lists.items.as_chunks_mut::<2>().0.iter_mut();
            pairs.zip(&phased.numbers).for_each(|(pair, is_phased)| pair[1] |= *is_phased as i32);
            return Ok(());
        }
        let (mut spans, mut phases) = (calls.map(Series::spans), phased.map(Series::spans));
        for _ in 0..samples {
            let phase = phases.as_mut().and_then(Iterator::next).and_then(|it| it.items().next());
            let is_phased = phased.zip(phase).is_some_and(|(all, at)| all.numbers[at] != 0);
            let span = spans.as_mut().and_then(Iterator::next).unwrap_or(Span::NULL);
            lists.lengths.push(span.items().len().max(1));
            let Some(calls) = calls.filter(|_| span.length > 0) else {
                lists.items.push(0);
                continue;
            };
            for item in span.items() {
                let call = if calls.is_null(item) { -1 } else { calls.numbers[item] };
                lists.items.push(allele(call, is_phased && item > span.start)?);
            }
        }
        Ok(())
    }

    /// `dots` says how many missing items stand for a sample's empty list.
    fn put_series(
        &mut self,
        key: &Key,
        kind: DeclaredType,
        series: &Series,
        dots: impl Fn(usize) -> usize,
        out: &mut Vec<u8>,
    ) -> Result<()> {
        let is_number = match (kind, &key.form) {
            (_, ValueShape::Flag) => false,
            (DeclaredType::Integer, _) => series.form.is_whole(),
            (DeclaredType::Float, _) => {
                matches!(series.form.item(), Scalar::Double | Scalar::Float)
            }
            _ => false,
        };
        if !is_number || key.name == "GT" {
            self.texts.clear();
            for (sample, span) in series.spans().enumerate() {
                self.text.clear();
                match span.length {
                    ..0 => self.text.push(b'.'),
                    0 => self.text.extend(b".,".iter().cycle().take(2 * dots(sample) - 1)),
                    _ => key.put_items(series, span, &mut self.text)?,
                }
                self.texts.push(&self.text)?;
            }
            return self.put_texts(key.name.as_bytes(), kind, out);
        }
        self.lists.reset(kind);
        self.lists.put_series(series, dots, out)
    }
}

fn parse_calls(text: &[u8], lists: &mut Lists) -> Result<()> {
    let (before, mut is_phased) = (lists.items.len(), false);
    for part in text.split_inclusive(|byte| b"/|".contains(byte)) {
        let digits = if let [digits @ .., b'/' | b'|'] = part { digits } else { part };
        let call = if digits == b"." { Some(-1) } else { number::digits(digits) };
        // VCF 4.4 may put the first allele's phase before it.
        if !digits.is_empty() {
            let call =
                call.ok_or_else(|| Error::malformed(format!("{} is no call", excerpt(text))));
            lists.items.push(allele(call?, is_phased)?);
        }
        is_phased = part.ends_with(b"|");
    }
    lists.lengths.push(lists.items.len() - before);
    Ok(())
}
