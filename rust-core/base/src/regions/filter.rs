//! Filters on the cheap columns, tried before the rest of a record is parsed.
//!
//! A filter here may keep a row that the host's exact filter drops, never the reverse. So bounds
//! are inclusive, and a condition that cannot be tested keeps every row. Only the options `region`
//! and `regionsFile` are exact, since no host applies those again.

use std::sync::Arc;

use serde::Deserialize;

use super::contigs::bare_name;
use super::targets::Targets;
use crate::options::Options;
use crate::text::code_page::{CodePage, percent_decoded};
use crate::types::{Field, Scalar};

/// A filter as the host sends it, by column name.
#[derive(Clone, Debug, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Predicate {
    All(Vec<Predicate>),
    Any(Vec<Predicate>),
    OneOf { column: String, values: Vec<String> },
    NoneOf { column: String, values: Vec<String> },
    StartsWith { column: String, prefix: String },
    Within { column: String, ranges: Vec<(f64, f64)> },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FilterColumn {
    Contig,
    Start,
    End,
    /// Where the record ends for `region`, even in a layout whose `end` is only that of REF.
    Reach,
    /// Another string, by its cell in the line.
    Text(usize),
    /// A double, by its cell in the line.
    Score(usize),
}

/// The cheap columns of a record. `None` is null.
pub trait Filtered {
    fn text(&self, column: FilterColumn) -> Option<&[u8]>;
    fn number(&self, column: FilterColumn) -> Option<f64>;
}

#[derive(Clone, Debug)]
pub enum Filter {
    All(Vec<Filter>),
    Any(Vec<Filter>),
    /// Sorted values, and whether a row must be among them or must not.
    Among(FilterColumn, Vec<String>, bool),
    StartsWith(FilterColumn, String),
    /// The contig has this bare name. With a code page, here and in the next, its percent escapes
    /// are decoded first.
    Contig(Vec<u8>, Option<CodePage>),
    Overlaps(Arc<Targets>, Option<CodePage>),
    /// Sorted ranges that do not overlap.
    Within(FilterColumn, Vec<(f64, f64)>),
}

#[inline]
fn with_contig(
    record: &impl Filtered,
    code_page: Option<CodePage>,
    test: impl FnOnce(&[u8]) -> bool,
) -> bool {
    record.text(FilterColumn::Contig).is_some_and(|text| {
        let (mut first, mut second) = (Vec::new(), Vec::new());
        let decoded = code_page.map(|page| percent_decoded(text, page, &mut first, &mut second));
        test(decoded.and_then(Result::ok).unwrap_or(text))
    })
}

impl Filter {
    pub fn new(
        predicate: &Predicate,
        schema: &[Field],
        options: &Options,
        cheap: &[(&str, FilterColumn)],
    ) -> Option<Self> {
        let resolve = |name: &str, as_text: bool| {
            let (_, column) = cheap.iter().find(|(known, _)| *known == name)?;
            let scalar = schema.iter().find(|f| f.name == name)?.kind.scalar()?;
            // Any other type, or decoding, could change the value that the host compares.
            let comparable = match column {
                FilterColumn::Contig | FilterColumn::Text(_) => {
                    as_text && scalar == Scalar::String && !options.percent_decode
                }
                FilterColumn::Start | FilterColumn::End | FilterColumn::Reach => {
                    !as_text && matches!(scalar, Scalar::Long | Scalar::Int)
                }
                FilterColumn::Score(_) => !as_text && scalar == Scalar::Double,
            };
            comparable.then_some(*column)
        };
        Self::compile(predicate, &resolve).filter(|_| options.use_filter)
    }

    /// The options `region` and `regionsFile`, if either is set.
    pub fn of_regions(options: &Options) -> Option<Self> {
        let code_page = options.percent_decode.then_some(options.code_page);
        let mut parts = Vec::new();
        if let Some(region) = &options.region {
            parts.push(Self::Contig(bare_name(region.contig.as_bytes()).into(), code_page));
            if let Some((first, last)) = region.span {
                parts.push(Self::Within(FilterColumn::Start, vec![(f64::MIN, last as f64 - 1.0)]));
                parts.push(Self::Within(FilterColumn::Reach, vec![(first as f64, f64::MAX)]));
            }
        }
        parts.extend(options.targets.clone().map(|targets| Self::Overlaps(targets, code_page)));
        (!parts.is_empty()).then_some(Self::All(parts))
    }

    fn compile(
        predicate: &Predicate,
        resolve: &dyn Fn(&str, bool) -> Option<FilterColumn>,
    ) -> Option<Self> {
        Some(match predicate {
            Predicate::All(parts) => {
                let parts: Vec<Self> =
                    parts.iter().filter_map(|p| Self::compile(p, resolve)).collect();
                (!parts.is_empty()).then_some(Self::All(parts))?
            }
            Predicate::Any(parts) => {
                Self::Any(parts.iter().map(|p| Self::compile(p, resolve)).collect::<Option<_>>()?)
            }
            Predicate::OneOf { column, values } | Predicate::NoneOf { column, values } => {
                let mut values = values.clone();
                values.sort_unstable();
                Self::Among(
                    resolve(column, true)?,
                    values,
                    matches!(predicate, Predicate::OneOf { .. }),
                )
            }
            Predicate::StartsWith { column, prefix } => {
                Self::StartsWith(resolve(column, true)?, prefix.clone())
            }
            Predicate::Within { column, ranges } => {
                let mut ranges = ranges.clone();
                ranges.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
                ranges.dedup_by(|next, kept| {
                    let overlaps = next.0 <= kept.1;
                    if overlaps {
                        kept.1 = kept.1.max(next.1);
                    }
                    overlaps
                });
                Self::Within(resolve(column, false)?, ranges)
            }
        })
    }

    pub fn keeps(&self, record: &impl Filtered) -> bool {
        match self {
            Self::All(parts) => parts.iter().all(|part| part.keeps(record)),
            Self::Any(parts) => parts.iter().any(|part| part.keeps(record)),
            Self::Among(column, values, wanted) => record.text(*column).is_some_and(|text| {
                values.binary_search_by(|value| value.as_bytes().cmp(text)).is_ok() == *wanted
            }),
            Self::StartsWith(column, prefix) => {
                record.text(*column).is_some_and(|text| text.starts_with(prefix.as_bytes()))
            }
            Self::Contig(name, code_page) => {
                with_contig(record, *code_page, |it| bare_name(it) == name)
            }
            Self::Overlaps(targets, code_page) => with_contig(record, *code_page, |contig| {
                targets.overlap(contig, || {
                    record.number(FilterColumn::Start).zip(record.number(FilterColumn::Reach))
                })
            }),
            Self::Within(column, ranges) => record.number(*column).is_some_and(|value| {
                let first_reaching = ranges.partition_point(|range| range.1 < value);
                // The host orders NaN and the infinities, and its bounds are finite here.
                !value.is_finite()
                    || ranges.get(first_reaching).is_some_and(|range| range.0 <= value)
            }),
        }
    }
}
