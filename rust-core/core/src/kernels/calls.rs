//! Going through a row's calls, and what kind of genotype each is.

use crate::base::{Error, Result};
use crate::variants::record::{Form, NO_SAMPLE, Series};

/// Of one sample's calls.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Zygosity {
    /// It has no alleles, or lacks one.
    Uncalled,
    Heterozygous,
    Homozygous(i64),
}

impl Zygosity {
    /// A missing allele is negative.
    #[inline(always)]
    pub fn of(alleles: &[i64]) -> Self {
        match *alleles {
            [] => Self::Uncalled,
            _ if alleles.iter().any(|&allele| allele < 0) => Self::Uncalled,
            [first, ref others @ ..] if others.iter().all(|&it| it == first) => {
                Self::Homozygous(first)
            }
            _ => Self::Heterozygous,
        }
    }
}

pub fn check_calls(calls: &Series) -> Result<()> {
    if matches!(calls.form, Form::List(_)) && calls.form.is_whole() {
        return Ok(());
    }
    Err(Error::malformed(format!("`calls` must be arrays of integers, not {}", calls.form)))
}

/// Visits each sample that is not plainly `0/0`, as nearly all are. A null allele is -1, null calls
/// have no alleles, and a null genotype is `None`.
#[inline(always)]
pub fn for_each_other(calls: &Series, mut visit: impl FnMut(usize, Option<&[i64]>)) -> Result<()> {
    const GROUP: usize = 8;
    if !calls.has_values() {
        let alleles = |sample| (calls.length(sample) != NO_SAMPLE).then_some(&[][..]);
        (0..calls.samples).for_each(|sample| visit(sample, alleles(sample)));
        return Ok(());
    }
    check_calls(calls)?;
    if calls.shared_length() == Some(2) && calls.nulls.is_empty() {
        let (groups, rest) = calls.numbers.as_chunks::<2>().0.as_chunks::<GROUP>();
        for (index, group) in groups.iter().enumerate() {
            if group.as_flattened().iter().fold(0, |any, allele| any | allele) == 0 {
                continue;
            }
            let is_other = |at: usize| u32::from(group[at][0] | group[at][1] != 0) << at;
            let mut others = (0..GROUP).fold(0, |bits, at| bits | is_other(at));
            while others != 0 {
                let at = others.trailing_zeros() as usize % GROUP;
                visit(index * GROUP + at, Some(&group[at]));
                others &= others - 1;
            }
        }
        let first = calls.samples - rest.len();
        rest.iter().enumerate().for_each(|(at, pair)| visit(first + at, Some(pair)));
        return Ok(());
    }
    let mut alleles = Vec::new();
    for (sample, span) in calls.spans().enumerate() {
        match &calls.numbers[span.items()] {
            _ if span.length == NO_SAMPLE => visit(sample, None),
            _ if !calls.nulls.is_empty() => {
                alleles.clear();
                alleles.extend(
                    span.items().map(|at| if calls.is_null(at) { -1 } else { calls.numbers[at] }),
                );
                visit(sample, Some(&alleles));
            }
            [0, 0] => {}
            other => visit(sample, Some(other)),
        }
    }
    Ok(())
}

/// How many of a site's samples are of each kind.
#[derive(Default)]
pub struct SiteCounts {
    pub samples: i32,
    pub called: i32,
    pub heterozygotes: i32,
    /// By allele, up to the last that has any.
    pub homozygotes: Vec<i32>,
    pub alleles: Vec<i32>,
}

impl SiteCounts {
    const MOST_ALLELES: i64 = 1 << 24;

    /// With `only_diploids`, all but the called diploids are passed over.
    pub fn count(&mut self, calls: &Series, only_diploids: bool) -> Result<()> {
        (self.samples, self.called, self.heterozygotes) = (calls.samples as i32, 0, 0);
        self.homozygotes.clear();
        self.alleles.clear();
        // Diploids of alleles 0 and 1 are nearly all, and are counted by their sum alone.
        let (mut by_sum, mut visited, mut greatest) = ([0; 3], 0, 0);
        for_each_other(calls, |_, alleles| {
            visited += 1;
            match alleles {
                Some(&[first, second]) if (first | second) >> 1 == 0 => {
                    by_sum[(first + second) as usize] += 1;
                }
                None => self.samples -= 1,
                Some(alleles)
                    if only_diploids
                        && !matches!(*alleles, [first, second] if first | second >= 0) => {}
                Some(alleles) => {
                    greatest = alleles.iter().fold(greatest, |most, &it| most.max(it));
                    if greatest < Self::MOST_ALLELES {
                        self.count_other(alleles);
                    }
                }
            }
        })?;
        if greatest >= Self::MOST_ALLELES {
            return Err(Error::malformed(format!(
                "calls has the allele {greatest}, which no site has"
            )));
        }
        by_sum[0] += calls.samples as i32 - visited;
        self.called += by_sum.iter().sum::<i32>();
        self.heterozygotes += by_sum[1];
        for allele in 0..2 {
            add(&mut self.homozygotes, allele, by_sum[2 * allele]);
            add(&mut self.alleles, allele, 2 * by_sum[2 * allele] + by_sum[1]);
        }
        Ok(())
    }

    fn count_other(&mut self, alleles: &[i64]) {
        alleles
            .iter()
            .filter(|&&it| it >= 0)
            .for_each(|&it| add(&mut self.alleles, it as usize, 1));
        match Zygosity::of(alleles) {
            Zygosity::Uncalled => return,
            Zygosity::Heterozygous => self.heterozygotes += 1,
            Zygosity::Homozygous(allele) => add(&mut self.homozygotes, allele as usize, 1),
        }
        self.called += 1;
    }
}

fn add(counts: &mut Vec<i32>, allele: usize, count: i32) {
    if count > 0 {
        counts.resize(counts.len().max(allele + 1), 0);
        counts[allele] += count;
    }
}
