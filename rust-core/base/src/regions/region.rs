//! The option `region`.

use crate::error::{Result, refusal};

/// Past any position, and exact as a double.
const FARTHEST: u64 = 1 << 62;

/// The rows that overlap part of a contig.
#[derive(Clone, Debug, PartialEq)]
pub struct Region {
    pub contig: String,
    /// The first and last position, counted from 1. `None` is the whole contig.
    pub span: Option<(u64, u64)>,
}

impl Region {
    pub fn parse(given: &str) -> Result<Self> {
        let text = given.trim();
        let (name, span) = (text.rsplit_once(':'))
            .and_then(|(name, span)| Some((name, Some(span_of(span)?))))
            .unwrap_or((text, None));
        let contig = name.strip_prefix('{').and_then(|it| it.strip_suffix('}')).unwrap_or(name);
        if contig.is_empty() || span.is_some_and(|(first, last)| first > last || last > FARTHEST) {
            return Err(refusal("region", given, "chr1, chr1:100 or chr1:100-200"));
        }
        Ok(Self { contig: contig.to_owned(), span })
    }
}

fn span_of(text: &str) -> Option<(u64, u64)> {
    let position = |text: &str| {
        let is_number = text.starts_with(|it: char| it.is_ascii_digit())
            && text.bytes().all(|byte| byte.is_ascii_digit() || byte == b',');
        is_number.then(|| text.replace(',', "").parse().unwrap_or(u64::MAX))
    };
    let (first, last) = text.split_once('-').unwrap_or((text, text));
    Some((position(first)?, if last.is_empty() { FARTHEST } else { position(last)? }))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_form_is_read() {
        for (text, contig, span) in [
            (" chr1 ", "chr1", None),
            ("c:7", "c", Some((7, 7))),
            ("c:1,000-", "c", Some((1000, FARTHEST))),
            ("a:b:1-2", "a:b", Some((1, 2))),
            ("{HLA-A*01:01}", "HLA-A*01:01", None),
            ("{HLA-A*01:01}:5-6", "HLA-A*01:01", Some((5, 6))),
        ] {
            assert_eq!(Region::parse(text).unwrap(), Region { contig: contig.into(), span });
        }
        for text in ["", ":1-2", "c:9-1", "c:1-99999999999999999999"] {
            assert!(Region::parse(text).is_err(), "{text}");
        }
    }
}
