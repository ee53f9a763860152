//! Which of a file's samples a read keeps.

use std::ops::Range;

use firesteel_base::types::Scalar;
use firesteel_base::{Result, Strings};
use firesteel_io::sink::{Output, Sink};

use super::lists::SampleList;
use super::table::SampleTable;

pub struct Samples {
    pub in_file: usize,
    pub kept_names: Strings,
    /// The kept samples, as runs of neighbours in the file.
    pub runs: Vec<Range<usize>>,
}

impl Samples {
    pub fn select(all: &SampleTable, lists: &[SampleList]) -> Result<Self> {
        let kept = lists.iter().map(|list| list.kept(all)).collect::<Result<Vec<_>>>()?;
        let mut samples =
            Self { in_file: all.len(), kept_names: Strings::default(), runs: Vec::new() };
        for (index, name) in all.names().iter().enumerate() {
            if kept.iter().all(|by_list| by_list[index]) {
                samples.kept_names.push(name)?;
                match samples.runs.last_mut() {
                    Some(run) if run.end == index => run.end += 1,
                    _ => samples.runs.push(index..index + 1),
                }
            }
        }
        Ok(samples)
    }

    /// Only the first `most` of them.
    pub fn first(all: &SampleTable, most: usize) -> Result<Self> {
        let kept_names = Strings::of(all.names().iter().take(most))?;
        Ok(Self {
            in_file: all.len(),
            runs: std::iter::once(0..kept_names.len()).collect(),
            kept_names,
        })
    }

    /// Of a file that gives no names, so that no list can name any of them.
    pub fn unnamed(in_file: usize, lists: &[SampleList]) -> Self {
        let keeps_all = lists.iter().all(|list| !list.keeps);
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
