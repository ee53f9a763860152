//! How many of a site's samples have each kind of call.

use firesteel_base::{Error, Result};
use firesteel_model::genotypes::calls::{Calls, Class, Zygosity};

const MOST_ALLELES: i64 = 1 << 24;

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
    /// With `only_diploids`, all but the called diploids are passed over.
    pub fn count(&mut self, calls: &Calls, only_diploids: bool) -> Result<()> {
        (self.samples, self.called, self.heterozygotes) = (calls.samples as i32, 0, 0);
        self.homozygotes.clear();
        self.alleles.clear();
        for (_, alleles) in calls.others() {
            match alleles {
                None => self.samples -= 1,
                Some(alleles)
                    if only_diploids
                        && !matches!(*alleles, [first, second] if first | second >= 0) => {}
                Some(alleles) => self.count_other(alleles)?,
            }
        }
        let [het, hom_alt, missing] = Class::ALL.map(|class| calls.count(class) as i32);
        // Diploids of the alleles 0 and 1, by their sum.
        let by_sum =
            [(calls.samples - calls.others().len()) as i32 - het - hom_alt - missing, het, hom_alt];
        self.called += by_sum.iter().sum::<i32>();
        self.heterozygotes += by_sum[1];
        for allele in 0..2 {
            add(&mut self.homozygotes, allele, by_sum[2 * allele]);
            add(&mut self.alleles, allele, 2 * by_sum[2 * allele] + by_sum[1]);
        }
        Ok(())
    }

    fn count_other(&mut self, alleles: &[i64]) -> Result<()> {
        for &allele in alleles.iter().filter(|&&it| it >= 0) {
            add(&mut self.alleles, checked_allele(allele)?, 1);
        }
        match Zygosity::of(alleles) {
            Zygosity::Uncalled => return Ok(()),
            Zygosity::Heterozygous => self.heterozygotes += 1,
            Zygosity::Homozygous(allele) => add(&mut self.homozygotes, allele as usize, 1),
        }
        self.called += 1;
        Ok(())
    }
}

/// A call as plink2 takes it: a haploid is a homozygote. A half call or a polyploid is missing.
#[inline]
pub fn as_diploid(alleles: Option<&[i64]>) -> Option<[i64; 2]> {
    match *alleles? {
        [first, second] if first | second >= 0 => Some([first, second]),
        [only] if only >= 0 => Some([only, only]),
        _ => None,
    }
}

/// The copies of each allele, with every call taken [`as_diploid`].
#[derive(Default)]
pub struct DiploidCounts(pub Vec<i32>);

impl DiploidCounts {
    pub fn count(&mut self, calls: &Calls) -> Result<()> {
        let [het, hom_alt, missing] = Class::ALL.map(|class| calls.count(class) as i32);
        let alts = het + 2 * hom_alt;
        self.0.clear();
        self.0.extend([2 * ((calls.samples - calls.others().len()) as i32 - missing) - alts, alts]);
        for allele in calls.others().filter_map(|it| as_diploid(it.1)).flatten() {
            add(&mut self.0, checked_allele(allele)?, 1);
        }
        Ok(())
    }

    pub fn total(&self) -> f64 {
        self.0.iter().sum::<i32>().into()
    }

    /// The share of heterozygotes that these frequencies would give. 0 at a monomorphic site.
    pub fn heterozygosity(&self) -> f64 {
        let total = self.total().max(1.0);
        self.0.iter().map(|&it| f64::from(it) * (total - f64::from(it))).sum::<f64>()
            / total
            / total
    }
}

pub fn checked_allele(allele: i64) -> Result<usize> {
    match allele {
        ..MOST_ALLELES => Ok(allele as usize),
        _ => Err(Error::malformed(format!("calls has the allele {allele}, which no site has"))),
    }
}

fn add(counts: &mut Vec<i32>, allele: usize, count: i32) {
    if count > 0 {
        counts.resize(counts.len().max(allele + 1), 0);
        counts[allele] += count;
    }
}
