//! The alleles of several records at one position, and the calls of a sample that has several.

use firesteel_base::error::excerpt;
use firesteel_base::{Error, Result};

/// The longest REF, which every other must begin. `N` contradicts no base. `origin` names a record.
pub fn longest_reference<'a>(
    references: impl Iterator<Item = &'a [u8]> + Clone,
    origin: impl Fn(usize) -> String,
) -> Result<Vec<u8>> {
    let mut longest = Vec::<u8>::new();
    let differ =
        |a: &u8, b: &u8| !a.eq_ignore_ascii_case(b) && !b"Nn".contains(a) && !b"Nn".contains(b);
    for (at, reference) in references.clone().enumerate() {
        let contradicts = |other: &[u8]| reference.iter().zip(other).any(|(a, b)| differ(a, b));
        if contradicts(&longest) {
            let (first, other) =
                references.enumerate().find(|(_, it)| contradicts(it)).unwrap_or((at, reference));
            let (other, reference) = (excerpt(other), excerpt(reference));
            return Err(Error::malformed(format!(
                "REF is {other} in {}, and {reference} in {}. They may be of different assemblies",
                origin(first),
                origin(at)
            )));
        }
        longest.resize(longest.len().max(reference.len()), b'N');
        let unknown = longest.iter_mut().zip(reference).filter(|(base, _)| **base == b'N');
        unknown.for_each(|(base, known)| *base = known.to_ascii_uppercase());
    }
    Ok(longest)
}

/// Replaces `to` with the ALT of a REF of `own_length`, as it is spelled beside the `longest` REF.
pub fn pad(alt: &[u8], own_length: usize, longest: &[u8], to: &mut Vec<u8>) {
    to.clear();
    to.extend_from_slice(alt);
    if alt.iter().all(u8::is_ascii_alphabetic) {
        to.make_ascii_uppercase();
        to.extend_from_slice(&longest[own_length..]);
    }
}

/// One call, from those of a sample's records in one row. Also gives the first record that had a
/// part in it, whose other fields go with it.
pub fn join_calls(calls: &[Vec<i64>]) -> (usize, Vec<i64>) {
    let sorted = |call: &[i64]| {
        let mut alleles = call.to_vec();
        alleles.sort_unstable();
        alleles
    };
    let mut counted: Vec<usize> = Vec::new();
    for (at, call) in calls.iter().enumerate() {
        let is_reference = call.iter().all(|&allele| allele == 0);
        if !is_reference && counted.iter().all(|&other| sorted(&calls[other]) != sorted(call)) {
            counted.push(at);
        }
    }
    let first = counted
        .first()
        .copied()
        .or_else(|| calls.iter().position(|it| !it.is_empty()))
        .unwrap_or(0);
    if counted.len() < 2 {
        return (first, calls[first].clone());
    }
    let ploidy = counted.iter().map(|&at| calls[at].len()).max().unwrap_or(0);
    let mut joined: Vec<i64> = Vec::new();
    for call in counted.iter().map(|&at| &calls[at]) {
        let alts = Vec::from_iter(call.iter().copied().filter(|&allele| allele > 0));
        if alts.is_empty()
            || joined.len() + alts.len() > ploidy
            || alts.iter().any(|it| joined.contains(it))
        {
            return (first, vec![-1; ploidy]);
        }
        joined.extend(alts);
    }
    let has_missing = counted.iter().any(|&at| calls[at].iter().any(|&allele| allele < 0));
    joined.resize(ploidy, if has_missing { -1 } else { 0 });
    (first, sorted(&joined))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_samples_records_are_joined_if_its_ploidy_can_hold_them() {
        type Call = &'static [i64];
        let cases: [(&[Call], usize, Call); 9] = [
            (&[&[1, 0], &[0, 1]], 0, &[1, 0]),
            (&[&[0, 0], &[1, 1]], 1, &[1, 1]),
            (&[&[], &[0]], 1, &[0]),
            (&[&[0, 2], &[0, 1], &[2, 0]], 0, &[1, 2]),
            (&[&[-1, 1], &[-1, 2]], 0, &[1, 2]),
            (&[&[0, 0, 1], &[0, 0, 2]], 0, &[0, 1, 2]),
            (&[&[0, 1], &[1, 1]], 0, &[-1, -1]),
            (&[&[1], &[2]], 0, &[-1]),
            (&[&[-1, -1], &[0, 1]], 0, &[-1, -1]),
        ];
        for (calls, first, joined) in cases {
            assert_eq!(
                join_calls(&Vec::from_iter(calls.iter().map(|it| it.to_vec()))),
                (first, joined.to_vec())
            );
        }
    }

    #[test]
    fn references_must_agree_but_for_n_and_letter_case() {
        let longest = |all: &[&str]| {
            longest_reference(all.iter().map(|it| it.as_bytes()), |at| format!("file {at}"))
        };
        assert_eq!(longest(&["N", "ac", "ANT"]).unwrap(), b"ACT");
        let error = longest(&["N", "AC", "AG"]).unwrap_err().to_string();
        assert!(error.starts_with("REF is 'AC' in file 1, and 'AG' in file 2"), "{error}");
    }
}
