//! One row's calls in compact form, for the kernels that count them.
//!
//! Nearly every call is `0/0`, `0/1`, `1/1` or `./.`. The last three are each a set of samples: a
//! bit plane, or where they are few, a list. Any other call is listed with its alleles. Phase and
//! the order of a call's alleles are not kept.

use std::ops::Range;

use firesteel_base::{Error, Result};

use super::record::{FieldType, NO_SAMPLE, Series};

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
    if matches!(calls.form, FieldType::List(_)) && calls.form.is_whole() {
        return Ok(());
    }
    Err(Error::malformed(format!("`calls` must be arrays of integers, not {}", calls.form)))
}

/// The usual diploid calls, but for `0/0`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    Het,
    HomAlt,
    Missing,
}

impl Class {
    pub const ALL: [Self; 3] = [Self::Het, Self::HomAlt, Self::Missing];

    pub fn alleles(self) -> &'static [i64] {
        &[[0, 1], [1, 1], [-1, -1]][self as usize]
    }
}

#[derive(Default)]
pub struct Calls {
    pub samples: usize,
    /// Whether any sample's calls are not null.
    pub has_values: bool,
    /// Which of the next two holds the classes.
    pub(super) is_dense: bool,
    pub(super) planes: [Vec<u64>; 3],
    lists: [Vec<u32>; 3],
    /// Each sample of no class, and where its alleles are. `None` for a null genotype.
    others: Vec<(u32, Option<Range<u32>>)>,
    alleles: Vec<i64>,
    /// Room for decoding.
    pub(super) series: Series,
}

impl Calls {
    /// Makes every sample `0/0`.
    pub fn reset(&mut self, samples: usize) {
        (self.samples, self.has_values, self.is_dense) = (samples, samples > 0, false);
        self.lists.iter_mut().for_each(Vec::clear);
        self.others.clear();
        self.alleles.clear();
    }

    /// Samples are set in ascending order. `None` is a null genotype.
    #[inline(always)]
    pub fn set(&mut self, sample: usize, alleles: Option<&[i64]>) {
        match alleles {
            Some([0, 0]) => {}
            Some([0, 1] | [1, 0]) => self.lists[Class::Het as usize].push(sample as u32),
            Some([1, 1]) => self.lists[Class::HomAlt as usize].push(sample as u32),
            Some([-1, -1]) => self.lists[Class::Missing as usize].push(sample as u32),
            _ => {
                let start = self.alleles.len() as u32;
                self.alleles.extend_from_slice(alleles.unwrap_or_default());
                self.others
                    .push((sample as u32, alleles.map(|_| start..self.alleles.len() as u32)));
            }
        }
    }

    /// The plain way, which takes any series of calls. A null allele is missing, and null calls
    /// have no alleles.
    pub fn load_series(&mut self, series: &Series) -> Result<()> {
        self.reset(series.samples);
        self.has_values = series.has_values();
        if self.has_values {
            check_calls(series)?;
        }
        let mut alleles = Vec::new();
        for (sample, span) in series.spans().enumerate() {
            if series.nulls.is_empty() {
                let alleles = series.numbers.get(span.items()).unwrap_or_default();
                self.set(sample, Some(alleles).filter(|_| span.length != NO_SAMPLE));
                continue;
            }
            alleles.clear();
            alleles.extend(
                span.items().map(|at| if series.is_null(at) { -1 } else { series.numbers[at] }),
            );
            self.set(sample, Some(&alleles[..]).filter(|_| span.length != NO_SAMPLE));
        }
        Ok(())
    }

    pub fn count(&self, class: Class) -> usize {
        match self.is_dense {
            true => self.planes[class as usize].iter().map(|word| word.count_ones() as usize).sum(),
            false => self.lists[class as usize].len(),
        }
    }

    /// A bit for each sample, if the calls are held that way.
    pub fn plane(&self, class: Class) -> Option<&[u64]> {
        self.is_dense.then(|| &self.planes[class as usize][..])
    }

    /// Visits the samples of a class, in ascending order.
    #[inline(always)]
    pub fn for_each(&self, class: Class, mut visit: impl FnMut(usize)) {
        if !self.is_dense {
            return self.lists[class as usize].iter().for_each(|&sample| visit(sample as usize));
        }
        for (index, mut word) in self.planes[class as usize].iter().copied().enumerate() {
            while word != 0 {
                visit(64 * index + word.trailing_zeros() as usize);
                word &= word - 1;
            }
        }
    }

    /// The samples that are of no class, and not `0/0`.
    pub fn others(&self) -> impl ExactSizeIterator<Item = (usize, Option<&[i64]>)> {
        let alleles = |at: &Range<u32>| &self.alleles[at.start as usize..at.end as usize];
        self.others.iter().map(move |(sample, at)| (*sample as usize, at.as_ref().map(alleles)))
    }

    /// In no order.
    #[inline(always)]
    pub fn for_each_non_hom_ref(&self, mut visit: impl FnMut(usize, Option<&[i64]>)) {
        for class in Class::ALL {
            self.for_each(class, |sample| visit(sample, Some(class.alleles())));
        }
        self.others().for_each(|(sample, alleles)| visit(sample, alleles));
    }
}
