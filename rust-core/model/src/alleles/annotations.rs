//! Which ALT each entry of an annotation, such as CSQ or ANN, is about.

use serde::{Deserialize, Serialize};

use super::map::AlleleMap;

/// Where an entry's `|`-separated fields name its allele.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
pub struct AnnotationFields {
    pub allele: Option<u16>,
    /// VEP's `ALLELE_NUM`.
    pub number: Option<u16>,
    is_snpeff: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EntryFate {
    /// It is about no ALT, and so stays as it is.
    Unmatched,
    Dropped,
    /// With its ALT's new number.
    Kept(usize),
}

/// How a program spells an ALT.
#[derive(Clone, Copy)]
enum Spelling {
    AsWritten,
    /// VEP drops the first base from all the alleles of an indel, if they share it.
    WithoutPadding,
    /// With `--minimal`, VEP trims each ALT against REF.
    Minimal,
}

impl AnnotationFields {
    /// Of a key with no description.
    pub fn usual(key: &str) -> Self {
        Self { allele: Some(0), number: None, is_snpeff: key == "ANN" }
    }

    pub fn among(names: &[String]) -> Self {
        let find =
            |name| names.iter().position(|it| it.eq_ignore_ascii_case(name))?.try_into().ok();
        Self {
            allele: find("Allele"),
            number: find("ALLELE_NUM"),
            is_snpeff: find("Annotation").is_some(),
        }
    }

    /// `entries` has the allele and the `ALLELE_NUM` of each. `None` if none is about any ALT.
    pub fn fates(
        self,
        map: &AlleleMap,
        entries: &[(&[u8], Option<i64>)],
    ) -> Option<Vec<EntryFate>> {
        if map.is_swap() {
            return Some(vec![EntryFate::Dropped; entries.len()]);
        }
        let mut spellings = [Spelling::WithoutPadding, Spelling::AsWritten, Spelling::Minimal];
        spellings.swap(0, usize::from(self.is_snpeff));
        let unmatched =
            |fates: &[EntryFate]| fates.iter().filter(|it| **it == EntryFate::Unmatched).count();
        // `AA` may be one ALT as written and another without its padding, so all go by one spelling.
        let mut best = vec![EntryFate::Unmatched; entries.len()];
        for spelling in spellings {
            let alts = spelling.of_alts(map);
            let fates = Vec::from_iter(entries.iter().map(|&entry| fate(map, &alts, entry)));
            if unmatched(&fates) < unmatched(&best) {
                best = fates;
            }
            if unmatched(&best) == 0 {
                break;
            }
        }
        (unmatched(&best) < entries.len()).then_some(best)
    }
}

fn fate(map: &AlleleMap, alts: &[&[u8]], (allele, number): (&[u8], Option<i64>)) -> EntryFate {
    // SnpEff writes `G-C` for the ALT G of a tumour whose normal has C.
    let allele =
        allele.split(|&byte| byte == b'-').next().filter(|it| !it.is_empty()).unwrap_or(allele);
    let is_it =
        |alt: &[u8]| alt.eq_ignore_ascii_case(allele) || structural_name(alt) == Some(allele);
    let by_spelling =
        || (1..).zip(alts).filter(|(_, alt)| is_it(alt)).map(|(old, _)| map.call(old)).max();
    let by_number =
        number.filter(|it| (1..map.old_alleles() as i64).contains(it)).map(|old| map.call(old));
    match by_number.or_else(by_spelling) {
        None => EntryFate::Unmatched,
        Some(new @ 1..) => EntryFate::Kept(new as usize),
        Some(_) => EntryFate::Dropped,
    }
}

/// What VEP calls a symbolic ALT.
fn structural_name(alt: &[u8]) -> Option<&'static [u8]> {
    Some(match alt {
        b"<DUP:TANDEM>" => b"tandem_duplication",
        _ => match alt.strip_prefix(b"<")?.get(..3)? {
            b"DEL" => b"deletion",
            b"DUP" => b"duplication",
            b"INS" => b"insertion",
            b"INV" => b"inversion",
            b"CNV" => b"copy_number_variation",
            _ => return None,
        },
    })
}

impl Spelling {
    fn of_alts(self, map: &AlleleMap) -> Vec<&[u8]> {
        let Some(reference) = map.spellings.iter().next() else { return Vec::new() };
        let alts = || map.spellings.iter().skip(1);
        let is_sequence = |alt: &&[u8]| !matches!(alt, [] | [b'*' | b'<', ..]);
        let is_padded = alts().filter(is_sequence).any(|alt| alt.len() != reference.len())
            && alts().filter(is_sequence).all(|alt| alt.first() == reference.first());
        let spelled = alts().map(|alt| match self {
            Self::WithoutPadding if is_padded && is_sequence(&alt) => &alt[1..],
            Self::Minimal if is_sequence(&alt) => trimmed(reference, alt),
            _ => alt,
        });
        spelled.map(|alt| if alt.is_empty() { b"-" } else { alt }).collect()
    }
}

fn trimmed<'a>(reference: &[u8], alt: &'a [u8]) -> &'a [u8] {
    let prefix = reference.iter().zip(alt).take_while(|(a, b)| a == b).count();
    let (reference, alt) = (&reference[prefix..], &alt[prefix..]);
    let suffix = reference.iter().rev().zip(alt.iter().rev()).take_while(|(a, b)| a == b).count();
    &alt[..alt.len() - suffix]
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The entries that the row of the second ALT keeps.
    fn kept(key: &str, alleles: &str, entries: &str) -> String {
        let mut map = AlleleMap::default();
        map.split(2, alleles.split(' ').count() - 1, true);
        map.set_spellings(alleles.split(' ').map(str::as_bytes)).unwrap();
        let given = Vec::from_iter(entries.split(' ').map(|it| (it.as_bytes(), it.parse().ok())));
        let fates = AnnotationFields::usual(key).fates(&map, &given).unwrap();
        let kept = entries.split(' ').zip(fates).filter(|(_, fate)| *fate != EntryFate::Dropped);
        Vec::from_iter(kept.map(|(entry, _)| entry)).join(" ")
    }

    #[test]
    fn an_entry_goes_by_its_number_or_by_its_programs_spelling() {
        assert_eq!(kept("CSQ", "CA C CAA", "- AA AA TT"), "AA AA TT");
        assert_eq!(kept("CSQ", "CA TA C", "TA C"), "C");
        assert_eq!(kept("CSQ", "CAT TAT CAG", "T G"), "G");
        assert_eq!(kept("CSQ", "A C G", "1 2 C"), "2");
        assert_eq!(kept("CSQ", "A <DEL> <DUP> *", "deletion duplication"), "duplication");
        assert_eq!(kept("ANN", "A C G", "C-G G-C g"), "G-C g");
    }

    #[test]
    fn a_spelling_that_fits_two_alts_is_settled_by_the_others_or_by_the_program() {
        assert_eq!([kept("CSQ", "A AA AAA", "AA"), kept("ANN", "A AA AAA", "AA")], ["AA", ""]);
        assert_eq!(kept("CSQ", "A AA AAA", "AA AAA"), "AAA");
        assert_eq!(kept("ANN", "A AA AAA", "A AA"), "AA");
    }
}
