//! Moving one genotype from the alleles of its own record to those of the merged row.

use firesteel_base::text::number::is_missing;
use firesteel_base::{Result, items};
use firesteel_model::alleles::{AlleleMap, AlleleRule, Meaning, Remap, Source};
use firesteel_model::genotypes::record::{FieldType, NULL, Series, Span};
use firesteel_model::header::section::Section;

use super::fields::{CALLS, Fields};
use super::genotypes::Gathered;

#[derive(Clone, Copy)]
pub struct Move<'a> {
    pub map: &'a AlleleMap,
    /// For lists of Number G, which in a gVCF take what they lack from `<NON_REF>`.
    pub of_genotypes: &'a AlleleMap,
    /// Whether a count for an allele that the record lacked is 0, and not null.
    pub counts_zero: bool,
}

impl<'a> Move<'a> {
    pub fn new(map: &'a AlleleMap) -> Self {
        Self { map, of_genotypes: map, counts_zero: false }
    }

    /// Adds the genotype `at` of `from` to `to`, and returns its place there.
    pub fn push(self, fields: &Fields, from: &Gathered, at: u32, to: &mut Gathered) -> Result<u32> {
        for (field, series) in to.series.iter_mut().enumerate() {
            self.push_field(fields, field, from, at, series)?;
        }
        Ok(to.len() - 1)
    }

    pub fn push_field(
        self,
        fields: &Fields,
        field: usize,
        from: &Gathered,
        at: u32,
        to: &mut Series,
    ) -> Result<()> {
        let (old, span, rule) = (&from.series[field], from.span(field, at), fields.rules[field]);
        if span.is_null() {
            to.push_sample(NULL);
            return Ok(());
        }
        let ploidy = usize::try_from(from.span(CALLS, at).length).unwrap_or(2);
        match (rule.meaning, old.form) {
            (Meaning::Calls, _) => {
                to.numbers.extend(from.numbers(field, at).map(|it| i64::from(self.map.call(it))))
            }
            (_, FieldType::Map) => {
                for key in span.items().step_by(2) {
                    let name = String::from_utf8_lossy(old.texts.get(key));
                    let rule = fields.key_rules.get(&*name).copied();
                    to.push_item_of(old, key)?;
                    self.push_text(
                        rule.unwrap_or_else(|| AlleleRule::of(Section::Format, &name, None)),
                        ploidy,
                        old,
                        key + 1,
                        to,
                    )?;
                }
            }
            (_, FieldType::TEXT) => self.push_text(rule, ploidy, old, span.start, to)?,
            // Local lists hold only while all of the sample's local alleles are there.
            _ if rule.is_local() && self.loses_local_alts(fields, from, at) => {
                to.push_sample(NULL);
                return Ok(());
            }
            (Meaning::LocalAlts, form) if form.is_whole() => {
                to.numbers.extend(from.numbers(field, at).map(|it| i64::from(self.map.call(it))));
            }
            _ => return self.push_items(self.remap(rule, ploidy), old, span, to),
        }
        to.push_sample(span.length);
        Ok(())
    }

    fn loses_local_alts(self, fields: &Fields, from: &Gathered, at: u32) -> bool {
        let is_list = |field: &usize| {
            fields.rules[*field].meaning == Meaning::LocalAlts && fields.types[*field].is_whole()
        };
        (0..fields.rules.len())
            .filter(is_list)
            .any(|field| from.numbers(field, at).any(|alt| self.map.call(alt) < 1))
    }

    fn remap(self, rule: AlleleRule, ploidy: usize) -> Remap<'a> {
        let map = if rule.is_per_genotype() && rule.meaning == Meaning::Plain {
            self.of_genotypes
        } else {
            self.map
        };
        Remap { rule, ploidy, ..Remap::new(map) }
    }

    fn push_items(self, remap: Remap, old: &Series, span: Span, to: &mut Series) -> Result<()> {
        if remap.is_computed() && old.form == FieldType::List(firesteel_base::types::Scalar::Double)
        {
            let reals = Vec::from_iter(
                span.items().map(|at| if old.is_null(at) { f64::NAN } else { old.real(at) }),
            );
            if let Some(shares) =
                remap.recompute(&reals).filter(|all| all.iter().all(|it| !it.is_nan()))
            {
                to.push_numbers(&Vec::from_iter(shares.iter().map(|it| it.to_bits() as i64)));
                return Ok(());
            }
        }
        let Some(sources) = remap.of(remap.rule).and_then(|it| it.sources(span.items().len()))
        else {
            to.push_sample(span.length);
            return span.items().try_for_each(|item| to.push_item_of(old, item));
        };
        // One number that is about one ALT, as a dosage may be, cannot become a list.
        if matches!(old.form, FieldType::One(_)) && sources[..] != [Some(0)] {
            to.push_sample(NULL);
            return Ok(());
        }
        let is_count = self.counts_zero && old.form.is_whole() && !remap.rule.is_per_genotype();
        to.numbers.try_reserve(sources.len())?;
        for source in sources.iter() {
            match source {
                Some(at) => to.push_item_of(old, span.start + *at as usize)?,
                None if is_count => to.numbers.push(0),
                None => to.push_null_item()?,
            }
        }
        to.push_sample(sources.len() as i64);
        Ok(())
    }

    /// Adds an item that is the text of a list, as VCF spells it.
    fn push_text(
        self,
        rule: AlleleRule,
        ploidy: usize,
        old: &Series,
        item: usize,
        to: &mut Series,
    ) -> Result<()> {
        let text = old.texts.get(item);
        let remap = self.remap(rule, ploidy).of(rule).filter(|_| !is_missing(text));
        let old_items = Vec::from_iter(items(text, b',').filter(|_| remap.is_some()));
        let Some(sources) = remap.and_then(|it| it.sources(old_items.len())) else {
            return to.push_item_of(old, item);
        };
        let is_count = self.counts_zero
            && !rule.is_per_genotype()
            && text.iter().all(|it| b"0123456789,".contains(it));
        let new = |source: &Source| {
            source.map_or(if is_count { &b"0"[..] } else { b"." }, |at| old_items[at as usize])
        };
        to.texts.push(&Vec::from_iter(sources.iter().map(new)).join(&b','))
    }
}

/// Adds a genotype with these calls, and the other fields of one that has been moved already.
pub fn push_with_calls(
    fields: &Fields,
    from: &Gathered,
    at: u32,
    calls: &[i64],
    to: &mut Gathered,
) -> Result<u32> {
    let is_changed = !from.numbers(CALLS, at).eq(calls.iter().copied());
    for (field, series) in to.series.iter_mut().enumerate() {
        match field {
            CALLS if is_changed => series.push_numbers(calls),
            _ if is_changed && Some(field) == fields.phased => series.push_numbers(&[0]),
            _ if is_changed && fields.rules[field].stands_for_call() => series.push_sample(NULL),
            _ => series.push_value_of(&from.series[field], from.span(field, at))?,
        }
    }
    Ok(to.len() - 1)
}
