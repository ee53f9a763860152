//! The rows that the format `samples` leaves out, since an earlier file of the read has them.
//!
//! A cohort with a file for each chromosome thus gives each sample once.

use std::collections::BTreeMap;
use std::ops::Range;

use firesteel_base::options::RawOptions;
use firesteel_base::request::from_json;
use firesteel_base::{Error, ErrorKind, Result};
use foldhash::HashSet;
use serde::{Deserialize, Serialize};

use super::columns::cells;
use super::table::SampleTable;

pub const OPTION: &str = "repeats.contents";

/// For each file that has any: its number of rows, and the runs of those that are repeats.
#[derive(Default, Deserialize, Serialize)]
pub struct Repeats {
    by_path: BTreeMap<String, (usize, Vec<Range<usize>>)>,
    #[serde(skip)]
    seen: HashSet<Vec<u8>>,
}

impl Repeats {
    /// Rows in other partition `folders` differ in those columns.
    pub fn add(&mut self, path: &str, folders: &str, table: &SampleTable) {
        let mut columns = cells(table);
        columns.iter_mut().for_each(|(name, _)| *name = name.to_lowercase());
        let key = |place| {
            let known = columns
                .iter()
                .filter_map(|(name, cell)| Some([name.as_bytes(), cell.of(table, place)?]));
            Vec::from_iter(known.flatten().chain([folders.as_bytes()])).join(&0)
        };
        let (keys, mut runs) =
            (Vec::from_iter((0..table.len()).map(key)), Vec::<Range<usize>>::new());
        for place in (0..keys.len()).filter(|&place| self.seen.contains(&keys[place])) {
            match runs.last_mut() {
                Some(run) if run.end == place => run.end += 1,
                _ => runs.push(place..place + 1),
            }
        }
        self.seen.extend(keys);
        if !runs.is_empty() {
            self.by_path.insert(path.into(), (table.len(), runs));
        }
    }

    /// For a file whose people are just those of an earlier one.
    pub fn add_whole(&mut self, path: &str, rows: usize) {
        self.by_path.insert(path.into(), (rows, Vec::from_iter(Some(0..rows))));
    }

    /// Whether each of a file's rows is a repeat.
    pub fn of_file(options: &RawOptions, path: &str, rows: usize) -> Result<Vec<bool>> {
        let all: Option<Self> =
            options.text(OPTION).map(|json| from_json(json.as_bytes())).transpose()?;
        match all.as_ref().and_then(|all| all.by_path.get(path)) {
            Some((planned, _)) if *planned != rows => Err(Error::new(
                ErrorKind::Source,
                "the file has changed since the read was planned",
            )),
            found => {
                let mut is_repeat = vec![false; rows];
                let runs = found.iter().flat_map(|(_, runs)| runs);
                runs.for_each(|run| is_repeat.get_mut(run.clone()).unwrap_or_default().fill(true));
                Ok(is_repeat)
            }
        }
    }
}
