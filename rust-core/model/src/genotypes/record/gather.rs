//! A series made of some samples of others.

use std::ops::Range;

use firesteel_base::Result;

use super::field_type::FieldType;
use super::series::{NULL, Series};

/// Samples that lie together in one source.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Run {
    /// `None` for samples that no source has.
    pub source: Option<usize>,
    pub first: usize,
    pub len: usize,
}

/// Which samples to take, in order.
#[derive(Default)]
pub struct Picks(Vec<Run>);

impl Picks {
    pub fn clear(&mut self) {
        self.0.clear();
    }

    #[inline]
    pub fn push(&mut self, run: Run) {
        match self.0.last_mut() {
            Some(last) if last.source == run.source && last.first + last.len == run.first => {
                last.len += run.len
            }
            _ if run.len == 0 => {}
            _ => self.0.push(run),
        }
    }

    #[inline]
    pub fn push_one(&mut self, source: Option<usize>, sample: usize) {
        self.push(Run { source, first: sample, len: 1 });
    }

    pub fn samples(&self) -> usize {
        self.0.iter().map(|run| run.len).sum()
    }

    pub fn lacks_any(&self) -> bool {
        self.0.iter().any(|run| run.source.is_none())
    }

    /// Each sample's source, and its place there.
    pub fn each(&self) -> impl Iterator<Item = (Option<usize>, usize)> {
        self.0.iter().flat_map(|run| (run.first..run.first + run.len).map(|at| (run.source, at)))
    }
}

impl Series {
    /// Replaces what it holds. The sources are of type `form`, and one that is `None` is all null.
    /// A sample that has no source gets the numbers in `absent`, or else null.
    pub fn gather(
        &mut self,
        form: FieldType,
        sources: &[Option<&Self>],
        picks: &Picks,
        absent: Option<&[i64]>,
    ) -> Result<()> {
        self.reset(form);
        let starts: Vec<_> = sources.iter().map(|it| it.map(Self::starts)).collect();
        for run in &picks.0 {
            let found = run.source.map(|source| sources[source].zip(starts[source].as_deref()));
            match (found, absent) {
                (Some(Some((source, starts))), _) => {
                    let (first, end) = (run.first, run.first + run.len);
                    let items = match source.shared_length().map(|it| it.max(0) as usize) {
                        Some(length) => first * length..end * length,
                        None => starts[first]..starts[end],
                    };
                    self.append(source, first..end, items)?
                }
                (None, Some(items)) => {
                    self.push_lengths(items.len() as i64, run.len);
                    (0..run.len).for_each(|_| self.numbers.extend_from_slice(items));
                }
                _ => self.push_lengths(NULL, run.len),
            }
        }
        self.share_length();
        Ok(())
    }

    /// Adds all the samples of another series of the same type.
    pub fn extend(&mut self, other: &Self) -> Result<()> {
        if other.samples == 0 {
            return Ok(());
        }
        self.append(other, 0..other.samples, 0..other.item_count())
    }

    /// Where each sample's items start, and the last one's end. Empty if all share a length.
    fn starts(&self) -> Vec<usize> {
        match self.shared_length() {
            Some(_) => Vec::new(),
            None => self.spans().map(|span| span.start).chain([self.item_count()]).collect(),
        }
    }

    #[inline]
    fn append(&mut self, source: &Self, samples: Range<usize>, items: Range<usize>) -> Result<()> {
        if let Some(length) = source.shared_length() {
            self.push_lengths(length, samples.len());
        } else {
            self.spread_length();
            self.samples += samples.len();
            self.lengths.extend_from_slice(&source.lengths[samples]);
        }
        if !source.nulls.is_empty() {
            let before = |item: usize| source.nulls.partition_point(|&null| null < item as i64);
            let shift = self.item_count() as i64 - items.start as i64;
            let nulls = &source.nulls[before(items.start)..before(items.end)];
            self.nulls.extend(nulls.iter().map(|null| null + shift));
        }
        if self.form.is_text() {
            return items.into_iter().try_for_each(|item| self.texts.push(source.texts.get(item)));
        }
        self.numbers.try_reserve(items.len())?;
        self.numbers.extend_from_slice(&source.numbers[items]);
        Ok(())
    }

    /// Holds one length for as long as all samples have it.
    #[inline]
    fn push_lengths(&mut self, length: i64, count: usize) {
        if self.samples == 0 {
            self.lengths.push(length);
        } else if self.shared_length() != Some(length) {
            self.spread_length();
            self.lengths.resize(self.samples + count, length);
        }
        self.samples += count;
    }

    fn spread_length(&mut self) {
        if let Some(length) = self.shared_length() {
            self.lengths.resize(self.samples, length);
        }
    }
}
