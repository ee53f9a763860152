//! What `sample_call_summary_stats` counts for one sample.

use firesteel_base::types::{Field, Type};
use firesteel_io::sink::{RowSink, RowSlot, Sink};
use firesteel_model::genotypes::calls::Zygosity;

/// Its place among a sample's counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Count {
    HomRef,
    Uncalled,
    Het,
    HomVar,
    Insertion,
    Deletion,
    Transition,
    Transversion,
    Spanning,
}

impl Count {
    pub const WIDTH: usize = 9;

    pub fn fields() -> Vec<Field> {
        let counts = [
            "nCalled",
            "nUncalled",
            "nHomRef",
            "nHet",
            "nHomVar",
            "nSnp",
            "nInsertion",
            "nDeletion",
            "nTransition",
            "nTransversion",
            "nSpanningDeletion",
        ];
        let ratios = ["rTiTv", "rInsertionDeletion", "rHetHomVar"];
        [
            Field::each(&Type::Double, &["callRate"]),
            Field::each(&Type::LONG, &counts),
            Field::each(&Type::Double, &ratios),
        ]
        .concat()
    }

    /// `None` for an ALT that is none of these, such as a symbolic allele or a breakend.
    pub fn of_alt(reference: &[u8], alt: &[u8]) -> Option<Self> {
        if alt == b"*" {
            return Some(Self::Spanning);
        }
        if !reference.iter().chain(alt).all(u8::is_ascii_alphabetic) {
            return None;
        }
        if reference.len() == alt.len() {
            let pairs = reference.iter().zip(alt).map(|(a, b)| [a, b].map(u8::to_ascii_uppercase));
            let mut changes = pairs.filter(|[a, b]| a != b).map(|[a, b]| [a.min(b), a.max(b)]);
            return match (&changes.next()?, changes.next()) {
                (b"AG" | b"CT", None) => Some(Self::Transition),
                (b"AC" | b"AT" | b"CG" | b"GT", None) => Some(Self::Transversion),
                _ => None,
            };
        }
        // An indel keeps the first base, and the shorter allele's others end the longer one.
        let is_longer = alt.len() > reference.len();
        let (short, long) = if is_longer { (reference, alt) } else { (alt, reference) };
        let (first, rest) = short.split_first()?;
        (first.eq_ignore_ascii_case(&long[0])
            && rest.eq_ignore_ascii_case(&long[long.len() - rest.len()..]))
        .then_some(if is_longer { Self::Insertion } else { Self::Deletion })
    }

    #[inline(always)]
    pub fn add(self, amount: i64, counts: &mut [[u8; 8]]) {
        let count = &mut counts[self as usize];
        *count = i64::from_le_bytes(*count).wrapping_add(amount).to_le_bytes();
    }

    pub fn add_all(more: &[[u8; 8]], counts: &mut [[u8; 8]]) {
        for (count, more) in counts.iter_mut().zip(more) {
            *count =
                i64::from_le_bytes(*count).wrapping_add(i64::from_le_bytes(*more)).to_le_bytes();
        }
    }

    /// Counts a genotype so many `times`. `alts` has the kind of each of the site's ALTs.
    #[inline(always)]
    pub fn add_genotypes(
        times: i64,
        alleles: &[i64],
        alts: &[Option<Self>],
        counts: &mut [[u8; 8]],
    ) {
        let kind = match Zygosity::of(alleles) {
            Zygosity::Uncalled => Self::Uncalled,
            Zygosity::Heterozygous => Self::Het,
            Zygosity::Homozygous(0) => Self::HomRef,
            Zygosity::Homozygous(_) => Self::HomVar,
        };
        kind.add(times, counts);
        for allele in alleles {
            if let Some(Some(kind)) = alts.get(allele.wrapping_sub(1) as usize) {
                kind.add(times, counts);
            }
        }
    }

    /// Puts [`Count::fields`], and returns how many they are.
    pub fn put(counts: &[[u8; 8]], sink: &mut RowSink, field: impl Fn(usize) -> RowSlot) -> usize {
        let [hom_ref, uncalled, het, hom_var, inserted, deleted, ti, tv, spanning] =
            std::array::from_fn(|at| i64::from_le_bytes(counts[at]));
        let called = hom_ref + het + hom_var;
        let ratio = |over: i64, under: i64| (over as f64 / under as f64).to_le_bytes();
        let counts =
            [called, uncalled, hom_ref, het, hom_var, ti + tv, inserted, deleted, ti, tv, spanning];
        let ratios = [ratio(ti, tv), ratio(inserted, deleted), ratio(het, hom_var)];
        let all = [ratio(called, called + uncalled)]
            .into_iter()
            .chain(counts.map(i64::to_le_bytes))
            .chain(ratios);
        all.enumerate().map(|(at, value)| sink.put_fixed(field(at), value)).count()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_alt_is_of_one_kind_or_none() {
        let kind = |reference: &str, alt: &str| Count::of_alt(reference.as_bytes(), alt.as_bytes());
        assert_eq!(kind("g", "A"), Some(Count::Transition));
        assert_eq!(kind("TAC", "TCC"), Some(Count::Transversion));
        assert_eq!(kind("AT", "ACGT"), Some(Count::Insertion));
        assert_eq!(kind("ACG", "a"), Some(Count::Deletion));
        assert_eq!(kind("A", "*"), Some(Count::Spanning));
        for (reference, alt) in
            [("AC", "GT"), ("A", "N"), ("A", "A"), ("AT", "ATG"), ("A", "<DEL>"), ("", "A")]
        {
            assert_eq!(kind(reference, alt), None, "{reference} {alt}");
        }
    }
}
