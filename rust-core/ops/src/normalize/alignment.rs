//! The leftmost, shortest way to write a row's alleles, as `bcftools norm` and Picard find it.

use firesteel_base::{Error, Result};
use firesteel_io::reference::Genome;

/// REF, then each ALT, at a 0-based `start`.
pub struct Alleles {
    pub start: i64,
    pub all: Vec<Vec<u8>>,
}

impl Alleles {
    /// All must be sequences, REF must lie in the contig, and some ALT must differ from it.
    pub fn aligned(&self, genome: &mut Genome, contig: usize) -> Result<Self> {
        // Most rows need no bases before them. The rest get more each time that they are too few.
        let mut back = 0;
        loop {
            let from = (self.start - back).max(0);
            match self.left_aligned(&genome.bases(contig, from, self.start)?) {
                Some(moved) => return Ok(moved.without_shared_prefix()),
                None if from == 0 => return Err(Error::corrupt("the reference lacks some bases")),
                None => back = (back * 16).max(32),
            }
        }
    }

    /// Every allele must keep a base.
    fn most_to_drop(&self) -> usize {
        self.all.iter().map(Vec::len).min().unwrap_or(1) - 1
    }

    /// Reads each allele as if the bases `before` it were its prefix, and drops the shared suffix.
    /// `None` if they are too few.
    fn left_aligned(&self, before: &[u8]) -> Option<Self> {
        let place = |offset: i64| usize::try_from(before.len() as i64 + offset).ok();
        let from_end = |allele: &[u8], back: i64| match allele.len() as i64 - 1 - back {
            at @ 0.. => Some(allele[at as usize]),
            offset => Some(before[place(offset)?]),
        };
        let (most, mut dropped) = (self.start + self.most_to_drop() as i64, 0);
        'bases: while dropped < most {
            for allele in &self.all[1..] {
                if from_end(allele, dropped)? != from_end(&self.all[0], dropped)? {
                    break 'bases;
                }
            }
            dropped += 1;
        }
        let start = self.start.min(most - dropped);
        let moved = |allele: &Vec<u8>| {
            let kept = allele.len() as i64 - dropped;
            let padding = before.get(place(start - self.start)?..place(kept.min(0))?)?;
            Some([padding, &allele[..kept.max(0) as usize]].concat())
        };
        Some(Self { start, all: self.all.iter().map(moved).collect::<Option<_>>()? })
    }

    fn without_shared_prefix(self) -> Self {
        let is_shared = |&at: &usize| self.all.iter().all(|allele| allele[at] == self.all[0][at]);
        let shared = (0..self.most_to_drop()).take_while(is_shared).count();
        let all = self.all.iter().map(|allele| allele[shared..].to_vec()).collect();
        Self { start: self.start + shared as i64, all }
    }
}

pub fn is_sequence(allele: &[u8]) -> bool {
    !allele.is_empty() && allele.iter().all(|base| b"ACGTN".contains(base))
}

/// `<DEL>` and the like, a spanning deletion, or a breakend.
pub fn is_symbolic(alt: &[u8]) -> bool {
    alt == b"*" || alt.contains(&b'<') || is_breakend(alt)
}

pub fn is_breakend(alt: &[u8]) -> bool {
    matches!(alt, [b'.', _, ..] | [.., _, b'.']) || alt.iter().any(|byte| b"[]".contains(byte))
}

/// PLINK has `0` or `.` in the place of an allele that no sample has.
pub fn is_no_allele(allele: &[u8]) -> bool {
    matches!(allele, b"0" | b".")
}

/// For a message.
pub fn brief(allele: &[u8]) -> String {
    const SHOWN: usize = 40;
    let shown = String::from_utf8_lossy(&allele[..allele.len().min(SHOWN)]);
    format!("{shown}{}", if allele.len() > SHOWN { "..." } else { "" })
}
