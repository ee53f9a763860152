//! Which of a file's samples a read keeps.

use std::ops::Range;

use foldhash::HashSet;

use super::options::VariantOptions;
use crate::base::schema::Scalar;
use crate::base::{Result, Strings};
use crate::sink::{Output, Sink};

pub struct Samples {
    pub in_file: usize,
    pub kept_names: Strings,
    /// The kept samples, as runs of neighbours in the file.
    pub runs: Vec<Range<usize>>,
}

impl Samples {
    /// Says whether the options keep a sample, of a file whose samples have these names.
    pub fn chooser<'a>(
        names: &Strings,
        vcf: &'a VariantOptions,
    ) -> impl Fn(&[u8]) -> bool + use<'a> {
        let lists: Vec<_> =
            vcf.sample_lists.iter().map(|it| (it.keeps, it.found_in(names))).collect();
        move |name| {
            let is_in =
                |found: &HashSet<&str>| str::from_utf8(name).is_ok_and(|it| found.contains(it));
            lists.iter().all(|(keeps, found)| is_in(found) == *keeps)
        }
    }

    pub fn select(names: Strings, vcf: &VariantOptions) -> Result<Self> {
        let is_kept = Self::chooser(&names, vcf);
        let mut samples =
            Self { in_file: names.len(), kept_names: Strings::default(), runs: Vec::new() };
        for (index, name) in names.iter().enumerate() {
            if is_kept(name) {
                samples.kept_names.push(name)?;
                match samples.runs.last_mut() {
                    Some(run) if run.end == index => run.end += 1,
                    _ => samples.runs.push(index..index + 1),
                }
            }
        }
        Ok(samples)
    }

    /// Of a file that gives no names, so that no list can name any of them.
    pub fn unnamed(in_file: usize, vcf: &VariantOptions) -> Self {
        let keeps_all = vcf.sample_lists.iter().all(|list| !list.keeps);
        let runs = keeps_all.then_some(0..in_file).into_iter().collect();
        Self { in_file, kept_names: Strings::default(), runs }
    }

    /// Of the kept sample at `index`, if the file gives names.
    #[inline(always)]
    pub fn put_name<S: Sink>(
        &self,
        output: &mut Output<S>,
        slot: S::Slot,
        scalar: Scalar,
        index: usize,
    ) -> Result<()> {
        match scalar {
            _ if index >= self.kept_names.len() => Ok(()),
            Scalar::String => output.sink.put_str(slot, self.kept_names.get(index)),
            _ => output.scalar(slot, scalar, self.kept_names.get(index), "sampleId"),
        }
    }

    /// Each kept sample's place in the file.
    #[inline(always)]
    pub fn kept(&self) -> impl Iterator<Item = usize> {
        self.runs.iter().cloned().flatten()
    }
}
