//! AC, AN and AF. When the calls change they are counted again: a stale count is wrong, and it
//! gives away the genotype of whoever was left out.

use firesteel_base::Result;
use firesteel_base::text::number::{self, is_missing};
use firesteel_base::text::spelling::{put_real, put_whole};
use firesteel_base::types::{Field, Type};

use crate::columns::COUNT_NOTE;
use crate::genotypes::record::Series;
use crate::header::declarations::FEWEST_SAMPLES_NOTE;

pub const KEYS: [&str; 3] = ["AC", "AN", "AF"];
/// On `calls`: a function has masked them, or has changed whose they are.
pub const EDITED_NOTE: &str = "calls_edited";

#[derive(Default)]
pub struct AlleleCounts {
    of_alts: Vec<i64>,
    /// Of all the alleles that are called, whether or not the row has them.
    total: i64,
}

/// Why a writer counts a row's alleles again.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Staleness {
    /// An option or a function has changed the calls.
    Sure,
    /// Spark's own functions may have.
    Possible,
    /// Only if the row has fewer samples than this. Delta keeps a table's old metadata when its rows
    /// are replaced, so the note of an edit may be lost.
    IfFewerThan(usize),
}

impl Staleness {
    /// Of genotypes with these fields, if they have calls. A reader of VCF describes `calls`.
    pub fn of(fields: &[Field], is_from_vcf: bool) -> Option<Self> {
        let field = |name| fields.iter().find(|field| field.is_named(name));
        let calls = field("calls")?;
        let fewest =
            field("sampleId").and_then(|it| it.metadata.get(FEWEST_SAMPLES_NOTE)?.as_u64());
        Some(match calls.note(COUNT_NOTE) {
            _ if calls.metadata.contains_key(EDITED_NOTE) => Self::Sure,
            None if is_from_vcf => Self::Possible,
            _ => Self::IfFewerThan(fewest.unwrap_or(0) as usize),
        })
    }
}

/// The type of genotypes once their calls are edited.
pub fn edited(kind: &Type) -> Type {
    let mut kind = kind.nullable();
    if let Some(calls) = kind.genotype_field_mut("calls") {
        calls.metadata.insert(EDITED_NOTE.into(), true.into());
    }
    kind
}

impl AlleleCounts {
    pub fn reset(&mut self, alts: usize) {
        self.of_alts.clear();
        self.of_alts.resize(alts, 0);
        self.total = 0;
    }

    pub fn of_alts(&self) -> &[i64] {
        &self.of_alts
    }

    pub fn total(&self) -> i64 {
        self.total
    }

    /// A missing allele is negative.
    #[inline(always)]
    pub fn add(&mut self, allele: i64, copies: i64) {
        self.total += if allele < 0 { 0 } else { copies };
        if let Some(count) = self.of_alts.get_mut(allele.wrapping_sub(1) as usize) {
            *count += copies;
        }
    }

    /// Of one value of GT.
    #[inline]
    pub fn add_text(&mut self, genotype: &[u8]) {
        for call in genotype.split(|byte| matches!(byte, b'/' | b'|')) {
            let allele = match *call {
                [digit @ b'0'..=b'9'] => Some((digit - b'0').into()),
                [] | [b'.'] => None,
                _ => number::position(call),
            };
            self.add(allele.unwrap_or(-1), 1);
        }
    }

    /// Of every sample of a row.
    pub fn add_all(&mut self, calls: &Series) {
        // A null allele is held as 0, and nearly all the others are 0.
        self.total += (calls.numbers.len() - calls.nulls.len()) as i64;
        for group in
            calls.numbers.chunks(16).filter(|it| it.iter().fold(0, |any, it| any | it) != 0)
        {
            for &allele in group.iter().filter(|&&allele| allele != 0) {
                self.total -= 1;
                self.add(allele, 1);
            }
        }
    }

    /// Appends INFO's `pairs`, each followed by `;`, with these counts in place of those that it
    /// has. An AF without both AC and AN is an estimate, and stays. `ends` gets where each ends.
    pub fn put_info<'a>(
        &self,
        pairs: impl Iterator<Item = &'a [u8]> + Clone,
        out: &mut Vec<u8>,
        ends: &mut Vec<u32>,
    ) -> Result<()> {
        let has = |key| pairs.clone().any(|pair| counted_key(pair) == Some(key));
        for pair in pairs.clone() {
            out.try_reserve(pair.len() + 24 * (self.of_alts.len() + 2))?;
            let start = out.len();
            match counted_key(pair) {
                Some(key) if key != "AF" || has("AC") && has("AN") => self.put_pair(key, out),
                _ => out.extend_from_slice(pair),
            }
            if out.len() > start {
                ends.push(out.len() as u32);
                out.push(b';');
            }
        }
        Ok(())
    }

    /// Whether each AC and AN among `pairs` is this one already.
    pub fn are_in<'a>(&self, pairs: impl Iterator<Item = &'a [u8]>) -> bool {
        let mut ours = Vec::new();
        pairs.filter_map(|pair| Some((counted_key(pair).filter(|key| *key != "AF")?, pair))).all(
            |(key, pair)| {
                ours.clear();
                self.put_pair(key, &mut ours);
                ours == pair
            },
        )
    }

    /// Appends nothing for a key that has no value, as AF has none where nobody is called.
    fn put_pair(&self, key: &str, out: &mut Vec<u8>) {
        let values = match key {
            "AN" => std::slice::from_ref(&self.total),
            "AF" if self.total == 0 => &[],
            _ => &self.of_alts[..],
        };
        for (at, &count) in values.iter().enumerate() {
            out.extend_from_slice(if at == 0 { key.as_bytes() } else { b"" });
            out.push(if at == 0 { b'=' } else { b',' });
            if key == "AF" {
                put_real(count as f64 / self.total as f64, out)
            } else {
                put_whole(count, out)
            }
        }
    }
}

/// Which of [`KEYS`] a pair of INFO is, if it has a value.
#[inline]
pub fn counted_key(pair: &[u8]) -> Option<&'static str> {
    let [b'A', letter, b'=', value @ ..] = pair.trim_ascii_start() else { return None };
    KEYS.into_iter().find(|key| key.as_bytes()[1] == *letter && !is_missing(value))
}

#[cfg(test)]
mod tests {
    use super::*;
    use firesteel_base::items;

    fn recounted(info: &str, alts: usize, genotypes: &str) -> String {
        let (mut counts, mut out) = (AlleleCounts::default(), Vec::new());
        counts.reset(alts);
        genotypes.split(' ').for_each(|it| counts.add_text(it.as_bytes()));
        counts.put_info(items(info.as_bytes(), b';'), &mut out, &mut Vec::new()).unwrap();
        String::from_utf8(out).unwrap()
    }

    #[test]
    fn each_known_allele_counts_at_any_ploidy() {
        assert_eq!(
            recounted("AF=1,1;DB;AC=9,9;AN=9;AC_x=9", 2, "0/2 ./1 1 ."),
            "AF=0.5,0.25;DB;AC=2,1;AN=4;AC_x=9;"
        );
    }

    #[test]
    fn an_estimated_frequency_stays_and_no_key_is_added() {
        assert_eq!(recounted("AF=0.3", 1, "1/1"), "AF=0.3;");
        assert_eq!(recounted("AC=.;AN=9;AF=0.3", 1, "1/1"), "AC=.;AN=2;AF=0.3;");
    }

    #[test]
    fn a_site_with_no_calls_left_has_no_frequency() {
        assert_eq!(recounted("AC=1;AN=2;AF=0.5", 1, "./."), "AC=0;AN=0;");
    }
}
