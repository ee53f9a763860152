//! The `genotypes` list into FORMAT and a cell for each of the header's samples.

use std::ops::Range;

use super::header::Ordered;
use super::keys::{self, FORMAT, Key};
use super::roster::Roster;
use crate::base::column::Column;
use crate::base::error::excerpt;
use crate::base::packed::{Cells, WORD};
use crate::base::spelling::{Atom, SCALAR, STRING, Spelling, must_be, put_whole};
use crate::base::{Error, Result};
use crate::variants::columns::DESCRIPTION_NOTE;
use crate::variants::declaration::{Keys, Kind};
use crate::variants::section::Section;

pub struct Genotypes {
    ordinal: usize,
    fields: usize,
    sample_id: Option<usize>,
    phased: Option<usize>,
    calls: Option<Spelling>,
    /// What an inferred header says of those.
    pub calls_line: Option<String>,
    /// GT comes first, if it is one of these.
    pub keys: Vec<Key>,
    pub other_fields: Option<usize>,
    /// Where each sample's struct lies in the list in hand. Empty for one that the row lacks.
    placed: Vec<Range<u32>>,
    /// A bit for each field that is null in every sample of that row.
    unused: Vec<u64>,
    in_use: Vec<usize>,
    other_keys: Vec<Vec<u8>>,
}

impl Genotypes {
    pub fn new(columns: &[Column], given: Option<&Keys>) -> Result<Option<Self>> {
        let Some(ordinal) = columns.iter().position(|column| column.is_named("genotypes")) else {
            return Ok(None);
        };
        let fields = columns[ordinal].kind.item_fields();
        let fields = fields.ok_or_else(|| must_be(&columns[ordinal], "an array of structs"))?;
        let is_calls =
            |found: &Spelling| matches!(found.atom, Atom::Whole(_)) && found.list.is_some();
        let is_boolean = |found: &Spelling| found.atom == Atom::Boolean && SCALAR.0(found);
        let calls = Spelling::find(fields, "calls", (is_calls, "an array of whole numbers"))?;
        let [sample_id, phased] = [
            Spelling::find(fields, "sampleId", STRING)?,
            Spelling::find(fields, "phased", (is_boolean, "a boolean"))?,
        ]
        .map(|found| found.map(|found| found.ordinal));
        let other_fields = keys::find_map(fields, "otherFields")?;
        let special = [sample_id, phased, calls.map(|calls| calls.ordinal), other_fields];
        let mut keys = Vec::new();
        for (at, field) in fields.iter().enumerate().filter(|(at, _)| !special.contains(&Some(*at)))
        {
            keys.extend(Key::of(Section::Format, at, field, given)?);
        }
        keys::check_distinct(Section::Format, &keys)?;
        keys.retain(|key| calls.is_none() || key.name != "GT");
        keys.sort_by_key(|key| key.name != "GT");
        let calls_line = calls.map(|calls| {
            let description = fields[calls.ordinal].note(DESCRIPTION_NOTE).unwrap_or("Genotype");
            keys::declaration_line(Section::Format, "GT", "1", Kind::String, description)
        });
        Ok(Some(Self {
            calls_line,
            ordinal,
            fields: fields.len(),
            sample_id,
            phased,
            calls,
            keys,
            other_fields,
            placed: Vec::new(),
            unused: Vec::new(),
            in_use: Vec::new(),
            other_keys: Vec::new(),
        }))
    }

    pub fn ordinal(&self) -> usize {
        self.ordinal
    }

    /// A header in the fields' order reads back as the same struct.
    pub fn keys_before_calls(&self) -> usize {
        let is_before = |key: &&Key| self.calls.is_some_and(|calls| key.ordinal < calls.ordinal);
        self.keys.iter().filter(is_before).count()
    }

    /// Whether the row last placed has a value for this field.
    pub fn has_values(&self, ordinal: usize) -> bool {
        self.unused[ordinal / 64] >> (ordinal % 64) & 1 == 0
    }

    /// Finds each genotype's sample, and the keys that the row needs.
    pub fn place(&mut self, row: &Cells, roster: &mut Roster) -> Result<()> {
        self.placed.clear();
        self.placed.resize(roster.names.len(), 0..0);
        self.unused.clear();
        self.unused.resize(self.fields.div_ceil(64), u64::MAX);
        self.other_keys.clear();
        let Some(bytes) = row.get(self.ordinal)? else { return Ok(()) };
        let list = Cells::list(bytes, WORD)?;
        if self.sample_id.is_none() {
            roster.fit(list.len)?;
        }
        for index in 0..list.len {
            let Some(bytes) = list.get(index)? else { continue };
            let sample = Cells::record(bytes, self.fields)?;
            let place = match self.sample_id.map(|ordinal| sample.get(ordinal)).transpose()? {
                None => index,
                Some(None | Some([])) => {
                    return Err(Error::malformed("a `sampleId` is null or empty"));
                }
                Some(Some(name)) => match roster.place(index, name)? {
                    Some(place) => place,
                    None => continue,
                },
            };
            if place >= self.placed.len() {
                self.placed.resize(place + 1, 0..0);
            }
            if self.placed[place].end > 0 {
                let name = excerpt(roster.names.get(place));
                return Err(Error::malformed(format!("it has two genotypes of the sample {name}")));
            }
            let (offset, size) = list.place(index);
            self.placed[place] = offset as u32..(offset + size) as u32;
            self.unused.iter_mut().zip(sample.null_words()).for_each(|(all, nulls)| *all &= nulls);
            if let Some(ordinal) = self.other_fields {
                self.note_other_keys(sample.get(ordinal)?)?;
            }
        }
        self.placed.resize(roster.names.len(), 0..0);
        Ok(())
    }

    fn note_other_keys(&mut self, map: Option<&[u8]>) -> Result<()> {
        keys::for_each_entry(Section::Format, map, |name, _| {
            let has_field = name == b"GT" && self.calls.is_some()
                || self.keys.iter().any(|key| key.name.as_bytes() == name);
            if !has_field && !self.other_keys.iter().any(|known| known == name) {
                self.other_keys.push(name.to_vec());
            }
            Ok(())
        })
    }

    /// Appends FORMAT and the samples of the row last placed, each after its tab.
    pub fn put(&mut self, row: &Cells, used: &mut Ordered, out: &mut Vec<u8>) -> Result<()> {
        let mut in_use = std::mem::take(&mut self.in_use);
        in_use.clear();
        in_use.extend((0..self.keys.len()).filter(|&at| self.has_values(self.keys[at].ordinal)));
        let is_bare = in_use.is_empty() && self.other_keys.is_empty();
        let calls = self.calls.filter(|calls| is_bare || self.has_values(calls.ordinal));
        let names = in_use.iter().map(|&at| self.keys[at].name.as_bytes());
        let names = calls.map(|_| &b"GT"[..]).into_iter().chain(names);
        let mut separator = b'\t';
        for name in names.chain(self.other_keys.iter().map(Vec::as_slice)) {
            out.push(std::mem::replace(&mut separator, b':'));
            out.extend_from_slice(name);
        }
        if separator == b'\t' {
            out.extend_from_slice(b"\t.");
        }
        self.other_keys.iter().for_each(|name| used.add(name));

        let list = row.get(self.ordinal)?.unwrap_or_default();
        for place in &self.placed {
            out.push(b'\t');
            if place.end == 0 {
                out.extend_from_slice(if calls.is_some() { b"./." } else { b"." });
                continue;
            }
            let sample =
                Cells::record(&list[place.start as usize..place.end as usize], self.fields)?;
            if let Some(calls) = calls {
                self.put_calls(&sample, calls, out)?;
            }
            if !is_bare || calls.is_none() {
                self.put_values(&sample, &in_use, calls.is_some(), out)?;
            }
        }
        self.in_use = in_use;
        Ok(())
    }

    #[inline(always)]
    fn put_calls(&self, sample: &Cells, calls: Spelling, out: &mut Vec<u8>) -> Result<()> {
        let is_phased =
            self.phased.is_some_and(|at| !sample.is_null(at) && sample.fixed(at) != [0]);
        let (separator, width) = (if is_phased { b'|' } else { b'/' }, calls.list.unwrap_or(WORD));
        let Some(bytes) = sample.get(calls.ordinal)? else {
            out.push(b'.');
            return Ok(());
        };
        // Nearly all are two ints of one digit: a length, no null bits, and the pair.
        if let (4, ([[2, 0, 0, 0, 0, 0, 0, 0], [0, ..], pair], [])) = (width, bytes.as_chunks())
            && let [first @ 0..10, 0, 0, 0, second @ 0..10, 0, 0, 0] = *pair
        {
            out.extend_from_slice(&[b'0' + first, separator, b'0' + second]);
            return Ok(());
        }
        let list = Cells::list(bytes, width)?;
        for index in 0..list.len.max(1) {
            out.extend((index > 0).then_some(separator));
            match (index < list.len && !list.is_null(index)).then(|| list.whole(index, width)) {
                None | Some(-1) => out.push(b'.'),
                Some(call) => put_whole(call, out),
            }
        }
        Ok(())
    }

    /// Values that are missing at the end of a cell are left off.
    #[inline(always)]
    fn put_values(
        &self,
        sample: &Cells,
        in_use: &[usize],
        follows: bool,
        out: &mut Vec<u8>,
    ) -> Result<()> {
        let start = out.len();
        let mut kept = start;
        let begin = |out: &mut Vec<u8>| out.extend((follows || out.len() > start).then_some(b':'));
        for key in in_use.iter().map(|&at| &self.keys[at]) {
            begin(out);
            if sample.is_null(key.ordinal) {
                out.push(b'.');
            } else {
                key.put(sample, out)?;
                kept = out.len();
            }
        }
        for name in &self.other_keys {
            begin(out);
            let (before, map) =
                (out.len(), self.other_fields.map(|at| sample.get(at)).transpose()?);
            keys::for_each_entry(Section::Format, map.flatten(), |key, value| {
                if key == name && out.len() == before {
                    FORMAT.alone.put(value, out)
                } else {
                    Ok(())
                }
            })?;
            if out.len() == before { out.push(b'.') } else { kept = out.len() }
        }
        out.truncate(kept);
        out.extend((!follows && kept == start).then_some(b'.'));
        Ok(())
    }
}
