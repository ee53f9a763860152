//! Who is haploid where. A `.bed` has no haploids, and stores each as a homozygote.

use firesteel_base::text::number;

/// PLINK numbers a human's X, Y, pseudoautosomal regions and mitochondrion from 23 to this.
pub const LAST_HUMAN_NUMBER: i64 = 26;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Haploids {
    Nobody,
    Males,
    Everybody,
}

fn without_prefix(contig: &[u8]) -> &[u8] {
    match contig.split_at_checked(3) {
        Some((prefix, rest)) if prefix.eq_ignore_ascii_case(b"chr") => rest,
        _ => contig,
    }
}

pub fn chromosome_number(contig: &[u8]) -> Option<i64> {
    number::digits(without_prefix(contig))
}

/// In a set that `has_high_numbers`, as one of cattle has, 23 is an autosome.
pub fn haploids_on(contig: &[u8], has_high_numbers: bool) -> Haploids {
    match without_prefix(contig) {
        b"X" | b"x" => Haploids::Males,
        b"23" if !has_high_numbers => Haploids::Males,
        b"24" | b"26" if !has_high_numbers => Haploids::Everybody,
        [b'Y' | b'y'] | [b'M' | b'm'] | [b'M' | b'm', b'T' | b't'] => Haploids::Everybody,
        _ => Haploids::Nobody,
    }
}
