//! Finds each file's index, and with it the parts of the file that a filter can match.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use firesteel_base::Result;
use serde_json::json;

use super::host::{Entry, FileQuery, Outcome, QueryPolicy};
use super::listing::Indexes;
use super::piece::Piece;
use super::tasks::Planner;

/// For so few files, listing a large folder would cost more than asking for each index.
const MOST_LOOKED_UP: usize = 2;

/// Each range opens its file and reads the header again. So a file has no more than these, and one
/// for each so many of its bytes, and many targets cost little more than a full scan.
const RANGES_OF_ANY_FILE: u64 = 32;
const BYTES_FOR_A_RANGE: u64 = 4 << 20;

type Listed = BTreeMap<String, BTreeMap<String, Entry>>;

impl Planner<'_, '_> {
    /// The parts of each file that the filter can match, by its index if it has one.
    pub fn ranges(&mut self, known: &Indexes) -> Result<Vec<Piece>> {
        let (files, wholes) = (self.files, Piece::wholes(self.files));
        let suffixes = self.read.describe()?.index_suffixes;
        if suffixes.is_empty() {
            return Ok(wholes);
        }
        let listed = self.listed_folders(known)?;
        let mut narrowed: BTreeMap<usize, Vec<Piece>> = BTreeMap::new();
        for suffix in suffixes {
            let pending = (0..files.len()).filter(|number| !narrowed.contains_key(number));
            let mut found = self.indexes_of(pending, &suffix, &listed)?;
            let mut ignored = Vec::new();
            let is_stale = |(number, index): &mut (usize, Entry)| {
                index.modified < files[*number].entry.modified
            };
            ignored.extend(
                found
                    .extract_if(.., is_stale)
                    .map(|(_, it)| (it, "it is older than its file".into())),
            );
            self.probe(found.iter().map(|(number, _)| *number))?;
            let unfit = found.extract_if(.., |(number, _)| !self.probes[&*number].indexable);
            ignored.extend(unfit.map(|(_, index)| (index, "its file is not BGZF".to_owned())));
            let queries = found.iter().map(|(number, index)| {
                let file = &files[*number].entry;
                let question = json!({"ranges": {"path": file.path, "index": index.path}});
                FileQuery::new(file, Some(index), &question)
            });
            let outcomes =
                self.host.query(self.read, &Vec::from_iter(queries), QueryPolicy::default())?;
            for ((number, index), outcome) in found.into_iter().zip(outcomes) {
                match outcome {
                    Outcome::Answer(parts) => {
                        let parts =
                            bridged(wholes[number].or_parts(parts), files[number].entry.size);
                        narrowed.insert(number, parts);
                    }
                    Outcome::Failure(cause) => ignored.push((index, cause)),
                }
            }
            for (index, cause) in ignored {
                self.host.warn(&format!("The index {} is ignored: {cause}", index.path))?;
            }
        }
        Ok(wholes
            .into_iter()
            .flat_map(|it| narrowed.remove(&it.file).unwrap_or_else(|| vec![it]))
            .collect())
    }

    /// The best index of each file that has one, and is not newer than it.
    pub fn any_indexes(&mut self, known: &Indexes) -> Result<BTreeMap<usize, Entry>> {
        let (mut found, files) = (BTreeMap::new(), self.files);
        if !self.read.options.is_on("useTabixIndex")? {
            return Ok(found);
        }
        let listed = self.listed_folders(known)?;
        for suffix in firesteel_io::index::SUFFIXES {
            let pending = (0..files.len()).filter(|number| !found.contains_key(number));
            let indexes = self.indexes_of(pending, suffix, &listed)?.into_iter();
            found.extend(
                indexes.filter(|(number, it)| it.modified >= files[*number].entry.modified),
            );
        }
        Ok(found)
    }

    /// For each folder that is or can be listed, its entries by their paths.
    fn listed_folders(&mut self, known: &Indexes) -> Result<Listed> {
        let parents = self.files.iter().map(|file| file.entry.parent());
        let unlisted: Vec<&str> = parents.filter(|it| !known.contains_key(*it)).collect();
        let worth_listing = unlisted.iter().filter(|_| unlisted.len() > MOST_LOOKED_UP);
        let paths = Vec::from_iter(BTreeSet::from_iter(worth_listing.map(|it| (*it).to_owned())));
        // One may have the right to read a file, and not to list its folder.
        let entries = self.host.list(&paths, true)?;
        let more =
            paths.into_iter().zip(entries).filter_map(|(path, entries)| Some((path, entries?)));
        let by_path =
            |entries: Vec<Entry>| entries.into_iter().map(|it| (it.path.clone(), it)).collect();
        Ok(known.clone().into_iter().chain(more).map(|(path, all)| (path, by_path(all))).collect())
    }

    fn indexes_of(
        &mut self,
        numbers: impl Iterator<Item = usize>,
        suffix: &str,
        listed: &Listed,
    ) -> Result<Vec<(usize, Entry)>> {
        let (mut found, mut unknown, mut paths) = (Vec::new(), Vec::new(), Vec::new());
        for number in numbers {
            let file = &self.files[number].entry;
            let path = format!("{}.{suffix}", file.path);
            if let Some(entries) = listed.get(file.parent()) {
                found.extend(entries.get(&path).map(|index| (number, index.clone())));
            } else {
                unknown.push(number);
                paths.push(path);
            }
        }
        let looked_up = unknown.into_iter().zip(self.host.find(&paths)?);
        found.extend(looked_up.filter_map(|(number, index)| Some((number, index?))));
        Ok(found)
    }
}

/// Reads through the smallest gaps, if there are too many ranges for a file of this size.
fn bridged(mut ranges: Vec<Piece>, size: u64) -> Vec<Piece> {
    let gap =
        |first: &Piece, next: &Piece| Reverse((next.start.saturating_sub(first.end), next.start));
    let mut gaps = Vec::from_iter(ranges.windows(2).map(|pair| gap(&pair[0], &pair[1])));
    gaps.sort_unstable();
    if let Some(widest) = gaps.get((RANGES_OF_ANY_FILE + size / BYTES_FOR_A_RANGE - 1) as usize) {
        ranges.dedup_by(|next, kept| {
            let is_bridged = gap(kept, next) >= *widest;
            kept.end = if is_bridged { next.end } else { kept.end };
            is_bridged
        });
    }
    ranges
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_widest_gaps_stay_and_every_byte_is_still_read() {
        // In pairs that lie close together.
        let starts = (0..32).flat_map(|pair| [pair * pair * 100, pair * pair * 100 + 10]);
        let ranges =
            Vec::from_iter(starts.map(|start| Piece { start, end: start + 2, ..Piece::default() }));
        let spans = |size| {
            Vec::from_iter(bridged(ranges.clone(), size).iter().map(|it| (it.start, it.end)))
        };
        assert_eq!(
            spans(100_000),
            Vec::from_iter((0..32).map(|it| (it * it * 100, it * it * 100 + 12)))
        );
        assert_eq!(spans(1 << 30).len(), ranges.len());
    }
}
