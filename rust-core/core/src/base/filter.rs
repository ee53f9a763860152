//! Filters on the cheap columns, tried before the rest of a record is parsed.
//!
//! A filter here may keep a row that the host's exact filter drops, never the reverse. So bounds
//! are inclusive, and a condition that cannot be tested keeps every row. Only the options `region`
//! and `regionsFile` are exact, since no host applies those again.

use std::sync::Arc;

use serde::Deserialize;

use super::code_page::{CodePage, percent_decoded};
use super::options::Options;
use super::schema::{Field, Scalar, Type};
use super::targets::Targets;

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
pub enum Cheap {
    Contig,
    Start,
    End,
    /// Another string, by its cell in the line.
    Text(usize),
    /// A double, by its cell in the line.
    Score(usize),
}

/// The cheap columns of a record. `None` is null.
pub trait Filtered {
    fn text(&self, column: Cheap) -> Option<&[u8]>;
    fn number(&self, column: Cheap) -> Option<f64>;
}

#[derive(Clone, Debug)]
pub enum Filter {
    All(Vec<Filter>),
    Any(Vec<Filter>),
    /// Sorted values, and whether a row must be among them or must not.
    Among(Cheap, Vec<String>, bool),
    StartsWith(Cheap, String),
    /// The contig has this name once its percent escapes are decoded.
    DecodedContig(String, CodePage),
    /// With a code page, the contig's percent escapes are decoded first.
    Overlaps(Arc<Targets>, Option<CodePage>),
    /// Sorted ranges that do not overlap.
    Within(Cheap, Vec<(f64, f64)>),
}

impl Filter {
    pub fn new(
        predicate: &Predicate,
        schema: &[Field],
        options: &Options,
        cheap: &[(&str, Cheap)],
    ) -> Option<Self> {
        let resolve = |name: &str, as_text: bool| {
            let (_, column) = cheap.iter().find(|(known, _)| *known == name)?;
            let Type::Scalar(scalar) = schema.iter().find(|f| f.name == name)?.kind else {
                return None;
            };
            // Any other type, or decoding, could change the value that the host compares.
            let comparable = match column {
                Cheap::Contig | Cheap::Text(_) => {
                    as_text && scalar == Scalar::String && !options.percent_decode
                }
                Cheap::Start | Cheap::End => {
                    !as_text && matches!(scalar, Scalar::Long | Scalar::Int)
                }
                Cheap::Score(_) => !as_text && scalar == Scalar::Double,
            };
            comparable.then_some(*column)
        };
        Self::compile(predicate, &resolve).filter(|_| options.use_filter)
    }

    /// The option `region`, if it is set.
    pub fn of_region(options: &Options) -> Option<Self> {
        let region = options.region.as_ref()?;
        let mut parts = vec![if options.percent_decode {
            Self::DecodedContig(region.contig.clone(), options.code_page)
        } else {
            Self::Among(Cheap::Contig, vec![region.contig.clone()], true)
        }];
        if let Some((first, last)) = region.span {
            parts.push(Self::Within(Cheap::Start, vec![(f64::MIN, last as f64 - 1.0)]));
            parts.push(Self::Within(Cheap::End, vec![(first as f64, f64::MAX)]));
        }
        Some(Self::All(parts))
    }

    /// The option `regionsFile`, if it is set.
    pub fn of_targets(options: &Options) -> Option<Self> {
        let code_page = options.percent_decode.then_some(options.code_page);
        Some(Self::Overlaps(options.targets.clone()?, code_page))
    }

    fn compile(
        predicate: &Predicate,
        resolve: &dyn Fn(&str, bool) -> Option<Cheap>,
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
            Self::DecodedContig(name, code_page) => {
                record.text(Cheap::Contig).is_some_and(|text| {
                    percent_decoded(text, *code_page, &mut Vec::new(), &mut Vec::new())
                        .is_ok_and(|decoded| decoded == name.as_bytes())
                })
            }
            Self::Overlaps(targets, code_page) => record.text(Cheap::Contig).is_some_and(|text| {
                let (mut first, mut second) = (Vec::new(), Vec::new());
                let decoded =
                    code_page.map(|page| percent_decoded(text, page, &mut first, &mut second));
                let place = || Some((record.number(Cheap::Start)?, record.number(Cheap::End)?));
                targets.overlap(decoded.and_then(Result::ok).unwrap_or(text), place)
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
