//! Making a tabix or CSI index as its file is written.
//!
//! Not by `noodles`: the indexes of a file's parts must be joined, and its CSI offsets make htslib
//! miss long records.

use std::collections::BTreeMap;

use firesteel_base::{Error, Result};
use foldhash::HashMap;
use serde::{Deserialize, Serialize};

use super::bins::{Chunk, Naming, TABIX_DEPTH, TABIX_SHIFT};
use super::order::Order;
use crate::compression::compressor::Compressor;

/// CSI could go further, but the table of a contig's windows would be too large.
const DEEPEST: u32 = 7;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum IndexKind {
    Tbi,
    Csi,
}

#[derive(Default, Deserialize, Serialize)]
pub struct IndexBuilder {
    contigs: Vec<Contig>,
    #[serde(skip)]
    order: Order,
}

#[derive(Deserialize, Serialize)]
struct Contig {
    name: Vec<u8>,
    /// Of the first record and the last.
    starts: (i64, i64),
    records: u64,
    extent: Chunk,
    /// By [`bin_of`], which does not depend on the index's depth.
    bins: BTreeMap<u64, Vec<Chunk>>,
    /// For each smallest bin, the first record that reaches it.
    linear: Vec<u64>,
}

impl IndexKind {
    pub fn suffix(self) -> &'static str {
        if self == Self::Tbi { "tbi" } else { "csi" }
    }
}

/// The height of the smallest bin that holds both windows, above its place among those so high.
fn bin_of(first: u64, last: u64) -> u64 {
    let height = (first ^ last).checked_ilog2().map_or(0, |bit| bit / 3 + 1);
    u64::from(height) << 32 | first >> (3 * height)
}

impl IndexBuilder {
    pub fn add(
        &mut self,
        kind: IndexKind,
        name: &[u8],
        (start, end): (i64, i64),
        chunk: Chunk,
    ) -> Result<()> {
        let window = |position: i64| position.max(0) as u64 >> TABIX_SHIFT;
        let (first, last) = (window(start), window(start.max(end.saturating_sub(1))));
        if last >> (3 * if kind == IndexKind::Tbi { TABIX_DEPTH } else { DEEPEST }) > 0 {
            return Err(Error::malformed(match kind {
                IndexKind::Tbi => "it ends past 2^29, where a tbi does; set index to csi",
                IndexKind::Csi => "it ends past 2^35, where Firesteel's csi does",
            }));
        }
        let contig = self.continued(name, start, chunk.0)?;
        (contig.starts.1, contig.extent.1) = (start, chunk.1);
        contig.records += 1;
        extend(contig.bins.entry(bin_of(first, last)).or_default(), chunk);
        if contig.linear.len() as u64 <= last {
            contig.linear.resize(last as usize + 1, chunk.0);
        }
        Ok(())
    }

    /// Adds the index of the next part, which starts `offset` stored bytes later than it thinks.
    pub fn append(&mut self, mut part: Self, offset: u64) -> Result<()> {
        part.shift(offset);
        for theirs in part.contigs {
            self.order.admit(&theirs.name, theirs.starts.0)?;
            let ours = self.continued(&theirs.name, theirs.starts.1, theirs.extent.0)?;
            (ours.starts.1, ours.extent.1) = (theirs.starts.1, theirs.extent.1);
            ours.records += theirs.records;
            for (bin, chunks) in theirs.bins {
                let known = ours.bins.entry(bin).or_default();
                chunks.into_iter().for_each(|chunk| extend(known, chunk));
            }
            ours.linear.extend(theirs.linear.get(ours.linear.len()..).unwrap_or_default());
        }
        Ok(())
    }

    pub fn shift(&mut self, offset: u64) {
        for contig in &mut self.contigs {
            let chunks = contig.bins.values_mut().flatten().chain([&mut contig.extent]);
            let offsets = chunks.flat_map(|chunk| [&mut chunk.0, &mut chunk.1]);
            offsets.chain(&mut contig.linear).for_each(|place| *place += offset << 16);
        }
    }

    /// The contig that a record goes on with, or starts, if it is in order.
    fn continued(&mut self, name: &[u8], start: i64, at: u64) -> Result<&mut Contig> {
        self.order.admit(name, start)?;
        if self.contigs.last().is_none_or(|last| last.name != name) {
            let (name, bins, linear) = (name.to_vec(), BTreeMap::new(), Vec::new());
            let (starts, extent) = ((start, start), (at, at));
            self.contigs.push(Contig { name, starts, records: 0, extent, bins, linear });
        }
        let last = self.contigs.len() - 1;
        Ok(&mut self.contigs[last])
    }

    /// The index as it is stored.
    pub fn finish(&self, kind: IndexKind, naming: Naming) -> Result<Vec<u8>> {
        let windows = self.contigs.iter().map(|contig| contig.linear.len()).max().unwrap_or(0);
        let depth = (TABIX_DEPTH..DEEPEST).find(|depth| windows <= 1 << (3 * depth));
        let depth = depth.unwrap_or(DEEPEST);
        let (mut tabix, mut contigs) =
            (Bytes(Vec::new()), Vec::from_iter(self.contigs.iter().map(Some)));
        match naming {
            Naming::Own(preset) => {
                let names = self.contigs.iter().flat_map(|it| it.name.iter().copied().chain([0]));
                let (names, [contig, start, end]) = (Vec::from_iter(names), preset.columns);
                tabix.counts([preset.kind, contig, start, end, b'#'.into(), 0, names.len()]);
                tabix.0.extend(names);
            }
            Naming::Numbered(names) => {
                let by_name: HashMap<&[u8], _> =
                    self.contigs.iter().map(|it| (&*it.name, it)).collect();
                let find = |name: &Option<String>| by_name.get(name.as_ref()?.as_bytes()).copied();
                contigs = names.iter().map(find).collect();
            }
        }
        let mut out = Bytes(Vec::new());
        if kind == IndexKind::Tbi {
            out.0.extend(b"TBI\x01");
            out.counts([contigs.len()]);
        } else {
            out.0.extend(b"CSI\x01");
            out.counts([TABIX_SHIFT as usize, depth as usize, tabix.0.len()]);
        }
        out.0.extend(tabix.0);
        out.counts((kind == IndexKind::Csi).then_some(contigs.len()));
        for contig in contigs {
            match contig {
                Some(contig) => out.contig(contig, kind, depth),
                None => out.counts([0]),
            }
        }
        // The number of records that have no place.
        out.offsets([0]);
        Compressor::bgzf(&out.0)
    }
}

/// Chunks that touch one block are read together anyway.
fn extend(chunks: &mut Vec<Chunk>, next: Chunk) {
    match chunks.last_mut() {
        Some(last) if last.1 >> 16 == next.0 >> 16 => last.1 = next.1,
        _ => chunks.push(next),
    }
}

struct Bytes(Vec<u8>);

impl Bytes {
    fn counts(&mut self, counts: impl IntoIterator<Item = usize>) {
        self.0.extend(counts.into_iter().flat_map(|count| (count as u32).to_le_bytes()));
    }

    fn offsets(&mut self, offsets: impl IntoIterator<Item = u64>) {
        self.0.extend(offsets.into_iter().flat_map(u64::to_le_bytes));
    }

    fn contig(&mut self, contig: &Contig, kind: IndexKind, depth: u32) {
        let first_of_level = |level: u32| ((1usize << (3 * level)) - 1) / 7;
        // A bin past the last holds the totals that `bcftools index -n` gives.
        let totals = vec![contig.extent, (contig.records, 0)];
        let bins = contig.bins.iter().map(|(bin, chunks)| {
            let (height, place) = ((bin >> 32) as u32, *bin as u32 as usize);
            let first_record = contig.linear.get(place << (3 * height)).copied().unwrap_or(0);
            (first_of_level(depth.saturating_sub(height)) + place, first_record, chunks)
        });
        self.counts([contig.bins.len() + 1]);
        for (number, first_record, chunks) in
            bins.chain([(first_of_level(depth + 1) + 1, 0, &totals)])
        {
            self.counts([number]);
            self.offsets((kind == IndexKind::Csi).then_some(first_record));
            self.counts([chunks.len()]);
            self.offsets(chunks.iter().flat_map(|chunk| [chunk.0, chunk.1]));
        }
        if kind == IndexKind::Tbi {
            self.counts([contig.linear.len()]);
            self.offsets(contig.linear.iter().copied());
        }
    }
}
