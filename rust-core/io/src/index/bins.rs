//! Reading the bins of a tabix or CSI index.
//!
//! Written here, rather than taken from `noodles`, whose readers allocate by the counts in the
//! file: a damaged count would abort the process. This also skips the contigs that no region names.

use firesteel_base::regions::contigs::bare_name;
use firesteel_base::{Error, Result};
use foldhash::HashMap;

use super::marks::{ContigMarks, Mark};
use super::regions::{Region, Regions};

/// The virtual offsets of the first record, and just past the last.
pub type Chunk = (u64, u64);

/// The first and last position of a region.
type Span = (u64, u64);

const MOST_TARGETS_FOR_A_BIN: usize = 32;

pub const TABIX_SHIFT: u32 = 14;
pub const TABIX_DEPTH: u32 = 5;

/// How tabix reads a format's lines.
#[derive(Clone, Copy)]
pub struct Preset {
    pub kind: usize,
    /// Of the contig, the start and the end, from 1. 0 is none.
    pub columns: [usize; 3],
}

/// Where the names of an index's contigs are.
#[derive(Clone, Copy)]
pub enum Naming<'a> {
    /// In the index of a text file, which must have been made this way.
    Own(Preset),
    /// In the header of a binary file, in the order of their numbers.
    Numbered(&'a [Option<String>]),
}

pub struct Index<'a> {
    is_csi: bool,
    /// The smallest bin spans 2 to this power.
    shift: u32,
    depth: u32,
    names: Vec<&'a [u8]>,
    contigs: Bytes<'a>,
}

struct Bin<'a> {
    number: u64,
    chunks: &'a [[u8; 16]],
}

struct Contig<'a> {
    bins: Vec<Bin<'a>>,
    /// In tabix, the first record that overlaps each smallest bin.
    linear: &'a [[u8; 8]],
}

struct Bytes<'a>(&'a [u8]);

impl<'a> Bytes<'a> {
    fn take(&mut self, len: usize) -> Result<&'a [u8]> {
        self.0.split_off(..len).ok_or_else(|| Error::corrupt("it is cut short or damaged"))
    }

    fn unsigned(&mut self, width: usize) -> Result<u64> {
        Ok(self.take(width)?.iter().rev().fold(0, |value, &byte| value << 8 | u64::from(byte)))
    }

    fn count(&mut self) -> Result<usize> {
        Ok(self.unsigned(4)? as usize)
    }

    fn counted<const N: usize>(&mut self) -> Result<&'a [[u8; N]]> {
        let count = self.count()?;
        Ok(self.take(count * N)?.as_chunks().0)
    }
}

impl<'a> Index<'a> {
    pub fn parse(bytes: &'a [u8], naming: Naming<'a>) -> Result<Self> {
        let mut bytes = Bytes(bytes);
        let (is_csi, shift, depth, names, count) = match (bytes.take(4)?, naming) {
            (b"TBI\x01", Naming::Own(preset)) => {
                let count = bytes.count()?;
                (false, TABIX_SHIFT, TABIX_DEPTH, read_names(&mut bytes, preset)?, count)
            }
            (b"CSI\x01", _) => {
                let (shift, depth) = (bytes.count()? as u32, bytes.count()? as u32);
                let mut extra = Bytes(bytes.counted::<1>()?.as_flattened());
                let count = bytes.count()?;
                let names = match naming {
                    Naming::Own(preset) => read_names(&mut extra, preset)?,
                    Naming::Numbered(names) if extra.0.is_empty() => (names.iter().take(count))
                        .map(|name| name.as_deref().unwrap_or_default().as_bytes())
                        .collect(),
                    Naming::Numbered(_) => return Err(Error::corrupt("it is that of a text file")),
                };
                (true, shift, depth, names, count)
            }
            _ => return Err(Error::corrupt("it is not a tabix or CSI index of this format")),
        };
        if count != names.len() || depth > 16 || shift > 62 - 3 * depth {
            return Err(Error::corrupt("its header is damaged"));
        }
        if names.is_empty() {
            return Err(Error::corrupt("it names no contig"));
        }
        Ok(Self { is_csi, shift, depth, names, contigs: bytes })
    }

    /// In file order. Also gives the virtual offset just past the last record of all.
    pub fn chunks(mut self, regions: &Regions) -> Result<(Vec<Chunk>, u64)> {
        let mut by_contig: HashMap<Option<&[u8]>, Vec<Span>> = HashMap::default();
        for region in regions.listed.iter().flatten() {
            by_contig.entry(region.contig.as_deref()).or_default().push(self.span(region));
        }
        by_contig.values_mut().for_each(|spans| self.coalesce(spans));
        let (mut of_listed, mut of_targets) = (Vec::new(), Vec::new());
        let mut contig = Contig { bins: Vec::new(), linear: &[] };
        // A bin beyond these holds counts, and not chunks.
        let (real_bins, mut past_last) = (((1 << (3 * self.depth + 3)) - 1) / 7, 0);
        for name in std::mem::take(&mut self.names) {
            self.read_contig(&mut contig)?;
            let all = contig.bins.iter().filter(|bin| bin.number < real_bins).flat_map(Bin::chunks);
            past_last = all.fold(past_last, |past_last, chunk| past_last.max(chunk.1));
            for spans in [None, Some(bare_name(name))].iter().filter_map(|key| by_contig.get(key)) {
                self.query_all(&mut contig, spans, &mut of_listed)?;
            }
            let intervals = regions.targets.as_ref().map_or(&[][..], |targets| targets.on(name));
            self.query_targets(&mut contig, intervals, regions, &mut of_targets)?;
        }
        [&mut of_listed, &mut of_targets].into_iter().for_each(merge);
        let chunks = match (&regions.listed, &regions.targets) {
            (_, None) => of_listed,
            (None, _) => of_targets,
            _ => in_both(&of_listed, &of_targets),
        };
        Ok((chunks, past_last))
    }

    /// Also gives the virtual offset just past the last record of all.
    pub fn marks(mut self, spacing: u64, has_ends: bool) -> Result<(Vec<ContigMarks>, u64)> {
        let (mut all, mut past_last) = (Vec::new(), 0);
        let mut contig = Contig { bins: Vec::new(), linear: &[] };
        for name in std::mem::take(&mut self.names) {
            self.read_contig(&mut contig)?;
            // A chunk starts with a record that lies within its bin.
            let (mut records, mut end) = (Vec::new(), 0);
            for (bin, bases) in contig.bins.iter().filter_map(|it| Some((it, self.bases_of(it)?))) {
                records.extend(bin.chunks().map(|chunk| (chunk.0, bases.start, bases.end)));
                end = bin.chunks().fold(end, |end, chunk| end.max(chunk.1));
            }
            records.sort_unstable();
            let Some(&(first, ..)) = records.first() else { continue };
            let (name, bytes) =
                (String::from_utf8_lossy(name).into(), Mark::in_block(0, 0, end).bytes);
            let marks = vec![Mark::in_block(Mark::BEFORE_ALL, Mark::BEFORE_ALL, first)];
            let mut found = ContigMarks { name, marks, bytes };
            if has_ends && !self.is_csi {
                let (mut earlier, mut least_start) = (records.iter().peekable(), 0);
                for (window, offset) in
                    (0..).zip(contig.linear.iter().map(|it| u64::from_le_bytes(*it)))
                {
                    while let Some(record) = earlier.next_if(|it| it.0 <= offset) {
                        least_start = least_start.max(record.1);
                    }
                    // A POS of 0 is filed as 1.
                    found.add(
                        Mark::in_block(window << self.shift, least_start - 1, offset),
                        spacing,
                    );
                }
            } else {
                records.sort_unstable_by_key(|&(offset, _, end)| (end, std::cmp::Reverse(offset)));
                for (offset, _, end) in records {
                    found.add(Mark::in_block(end, Mark::BEFORE_ALL, offset), spacing);
                }
            }
            past_last = past_last.max(end);
            all.push(found);
        }
        Ok((all, past_last))
    }

    /// `None` for the bin that holds counts.
    fn bases_of(&self, bin: &Bin) -> Option<std::ops::Range<i64>> {
        let first_of = |level: u32| ((1 << (3 * level)) - 1) / 7;
        let level = (0..=self.depth).find(|level| bin.number < first_of(level + 1))?;
        let (at, bits) =
            ((bin.number - first_of(level)) as i64, self.shift + 3 * (self.depth - level));
        Some(at << bits..(at + 1) << bits)
    }

    fn query_targets(
        &self,
        contig: &mut Contig,
        intervals: &[(i64, i64)],
        regions: &Regions,
        chunks: &mut Vec<Chunk>,
    ) -> Result<()> {
        let span = |interval: &(i64, i64)| self.span(&Region::of_interval(*interval, regions.ends));
        // Reading a small contig whole takes less than going through many targets.
        if let [first, .., last] = intervals
            && intervals.len() > MOST_TARGETS_FOR_A_BIN * contig.bins.len()
        {
            return self.query_all(contig, &[(span(first).0, span(last).1)], chunks);
        }
        let mut spans = Vec::from_iter(intervals.iter().map(span));
        self.coalesce(&mut spans);
        self.query_all(contig, &spans, chunks)
    }

    fn query_all(
        &self,
        contig: &mut Contig,
        spans: &[Span],
        chunks: &mut Vec<Chunk>,
    ) -> Result<()> {
        if !spans.is_empty() {
            contig.bins.sort_unstable_by_key(|bin| bin.number);
        }
        // The cost must follow the index's size, and not contigs times regions.
        let at_once = if spans.len() > contig.bins.len() { spans.len() } else { 1 };
        spans.chunks(at_once).try_for_each(|some| self.query(contig, some, chunks))
    }

    fn span(&self, region: &Region) -> Span {
        let (first, last) = region.span();
        (first.min(self.last_position()), last.min(self.last_position()))
    }

    fn last_position(&self) -> u64 {
        (1 << (self.shift + 3 * self.depth)) - 1
    }

    /// Sorts spans, and joins those that share a smallest bin.
    fn coalesce(&self, spans: &mut Vec<Span>) {
        spans.sort_unstable();
        spans.dedup_by(|next, kept| {
            let touches = next.0 >> self.shift <= kept.1 >> self.shift;
            if touches {
                kept.1 = kept.1.max(next.1);
            }
            touches
        });
    }

    fn read_contig(&mut self, contig: &mut Contig<'a>) -> Result<()> {
        contig.bins.clear();
        for _ in 0..self.contigs.count()? {
            let number = self.contigs.unsigned(4)?;
            // CSI's `loffset` goes unused. noodles writes the first record that lies within the bin,
            // not the first that overlaps it, so trusting it would lose long records.
            self.contigs.take(if self.is_csi { 8 } else { 0 })?;
            contig.bins.push(Bin { number, chunks: self.contigs.counted()? });
        }
        contig.linear = if self.is_csi { &[] } else { self.contigs.counted()? };
        Ok(())
    }

    /// `spans` are sorted and apart, and there is at least one.
    fn query(&self, contig: &Contig, spans: &[Span], chunks: &mut Vec<Chunk>) -> Result<()> {
        let (first, last) = (spans[0].0, spans[spans.len() - 1].1);
        let window = contig.linear.get((first >> self.shift) as usize).or(contig.linear.last());
        let (floor, mut ceiling) =
            (window.map_or(0, |offset| u64::from_le_bytes(*offset)), u64::MAX);
        let mut overlapping = Vec::new();
        for level in 0..=self.depth {
            let first_of_level = ((1 << (3 * level)) - 1) / 7;
            let number_at = |position: u64| {
                first_of_level + (position >> (self.shift + 3 * (self.depth - level)))
            };
            let from = |number: u64| contig.bins.partition_point(|bin| bin.number < number);
            let bins = &contig.bins[from(number_at(first))..from(number_at(last) + 1)];
            // The file is sorted, so nothing from a later bin's first record on can match.
            let later = contig.bins.get(from(number_at(last) + 1));
            if let Some(bin) = later.filter(|bin| bin.number <= number_at(self.last_position())) {
                ceiling = bin.chunks().fold(ceiling, |ceiling, chunk| ceiling.min(chunk.0));
            }
            overlapping.extend(bins.iter().filter(|bin| {
                let reaching = spans.partition_point(|span| number_at(span.1) < bin.number);
                spans.get(reaching).is_some_and(|span| number_at(span.0) <= bin.number)
            }));
        }
        for (start, end) in overlapping.into_iter().flat_map(Bin::chunks) {
            let (start, end) = (start.max(floor), end.min(ceiling));
            match chunks.last_mut() {
                _ if start >= end => {}
                Some(last) if (last.0..=last.1).contains(&start) => last.1 = last.1.max(end),
                _ => {
                    chunks.try_reserve(1)?;
                    chunks.push((start, end));
                }
            }
        }
        Ok(())
    }
}

/// Sorts chunks, and joins those that touch.
fn merge(chunks: &mut Vec<Chunk>) {
    chunks.sort_unstable();
    chunks.dedup_by(|next, kept| {
        let touches = next.0 <= kept.1;
        kept.1 = if touches { kept.1.max(next.1) } else { kept.1 };
        touches
    });
}

/// Both lists have been merged.
fn in_both(ours: &[Chunk], theirs: &[Chunk]) -> Vec<Chunk> {
    let shared = ours.iter().flat_map(|&(start, end)| {
        let reaching = &theirs[theirs.partition_point(|it| it.1 <= start)..];
        reaching
            .iter()
            .take_while(move |it| it.0 < end)
            .map(move |it| (it.0.max(start), it.1.min(end)))
    });
    shared.collect()
}

impl Bin<'_> {
    fn chunks(&self) -> impl Iterator<Item = Chunk> {
        self.chunks
            .iter()
            .map(|pair| u128::from_le_bytes(*pair))
            .map(|pair| (pair as u64, (pair >> 64) as u64))
    }
}

/// Reads the tabix header, and refuses an index that saw other rows or positions than we do.
fn read_names<'a>(bytes: &mut Bytes<'a>, preset: Preset) -> Result<Vec<&'a [u8]>> {
    let mut header = [0; 6];
    for field in &mut header {
        *field = bytes.count()?;
    }
    let Preset { kind, columns: [contig, start, end] } = preset;
    // With no column for it, the end is the kind's to find.
    let end = if end == 0 { header[3] } else { end };
    if header != [kind, contig, start, end, usize::from(b'#'), 0] {
        return Err(Error::corrupt("it was not made with this format's preset"));
    }
    let names = bytes.counted::<1>()?.as_flattened();
    if !names.is_ascii() || names.contains(&b'"') {
        return Err(Error::corrupt("its contig names may not be spelled as the rows' are"));
    }
    Ok(names.split_inclusive(|&byte| byte == 0).map(|name| &name[..name.len() - 1]).collect())
}
