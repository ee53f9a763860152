//! The samples of the file that is being written, and where each genotype goes among them.

use foldhash::{HashMap, HashSet, HashSetExt};

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::declarations::SAMPLES;
use crate::base::error::excerpt;
use crate::base::{Error, Result, Strings, name_list};
use crate::contract::{Role, WriteRequest};

/// What becomes of a sample that is not among the names.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Strangers {
    /// The next row's are the names, and after that they are `Refused` or `Collected`.
    FirstRow {
        collects: bool,
    },
    Refused(&'static str),
    Dropped,
    /// It is added, and the rows so far must be written again.
    Collected,
}

pub struct Roster {
    pub names: Strings,
    strangers: Strangers,
    pub has_grown: bool,
    /// Filled only once a row has its samples in another order.
    places: HashMap<Vec<u8>, usize>,
    indexed: usize,
    /// Those that were read with the rows, each before a tab, for a file that gets no row.
    as_read: String,
    /// In a join, whether some piece has other samples than another, or than it started with.
    is_unsettled: bool,
}

/// What a piece tells the join of its samples.
#[derive(Default, Deserialize, Serialize)]
pub struct SamplesMet {
    /// If the piece had to learn them from its rows.
    names: Option<Vec<String>>,
    has_grown: bool,
}

impl Roster {
    /// `in_header` are the samples of the option `vcfHeader`, if it is set.
    pub fn new(request: &WriteRequest, in_header: Option<Strings>, has_ids: bool) -> Result<Self> {
        let all = |names: Vec<String>| {
            let mut all = Strings::default();
            names.iter().try_for_each(|name| all.push(name.as_bytes())).map(|()| all)
        };
        let settled = Option::deserialize(&request.settled).map_err(Error::request)?;
        let option = if in_header.is_some() { "vcfHeader" } else { "sampleIds" };
        let (names, strangers) = match (in_header, request.options.text("sampleIds"), settled) {
            (Some(_), Some(_), _) => {
                return Err(Error::request(
                    "the option sampleIds cannot go with a vcfHeader, which names its own",
                ));
            }
            (Some(names), ..) => (names, Strangers::Refused("is not in vcfHeader")),
            (_, Some(list), _) => (all(name_list::parse(option, list)?)?, Strangers::Dropped),
            (.., Some(names)) => {
                (all(names)?, Strangers::Refused("was not there when the rows were first read"))
            }
            _ => {
                (Strings::default(), Strangers::FirstRow { collects: request.role != Role::Whole })
            }
        };
        let as_read = if has_ids { SAMPLES.texts(&request.columns)? } else { Vec::new() };
        let roster = Self {
            names,
            strangers,
            has_grown: false,
            places: HashMap::default(),
            indexed: 0,
            as_read: as_read.into_iter().next().unwrap_or_default(),
            is_unsettled: false,
        };
        let twice = |error| Error::request(format!("in the option {option}, {error}"));
        roster.check_distinct().map(|()| roster).map_err(twice)
    }

    /// The samples for the file's header.
    pub fn of_file(&self) -> impl Iterator<Item = &[u8]> {
        let is_unknown = matches!(self.strangers, Strangers::FirstRow { .. });
        let as_read = self.as_read.split_terminator('\t').filter(move |_| is_unknown);
        self.names.iter().chain(as_read.map(str::as_bytes))
    }

    pub fn met(&self) -> SamplesMet {
        let names = self.names.iter().map(|name| String::from_utf8_lossy(name).into());
        let names = (self.strangers == Strangers::Collected).then(|| names.collect());
        SamplesMet { names, has_grown: self.has_grown }
    }

    /// Adds the samples of a join's next piece.
    pub fn absorb(&mut self, met: SamplesMet) -> Result<()> {
        let Some(names) = met.names else { return Ok(()) };
        for (index, name) in names.iter().enumerate() {
            self.is_unsettled |= self.place(index, name.as_bytes())? != Some(index);
        }
        self.end_row()?;
        self.is_unsettled |= met.has_grown || self.has_grown || names.len() != self.names.len();
        Ok(())
    }

    /// After all the pieces: their samples, if they must be written again with those.
    pub fn unsettled(&self) -> Option<Value> {
        let names = self.names.iter().map(String::from_utf8_lossy);
        self.is_unsettled.then(|| json!(names.collect::<Vec<_>>()))
    }

    fn find(&mut self, name: &[u8]) -> Option<usize> {
        while self.indexed < self.names.len() {
            self.places.entry(self.names.get(self.indexed).to_vec()).or_insert(self.indexed);
            self.indexed += 1;
        }
        self.places.get(name).copied()
    }

    /// The place of the `index`th genotype of a row, unless it is dropped.
    #[inline(always)]
    pub fn place(&mut self, index: usize, name: &[u8]) -> Result<Option<usize>> {
        if index < self.names.len() && self.names.is_at(index, name) {
            return Ok(Some(index));
        }
        self.elsewhere(name)
    }

    fn elsewhere(&mut self, name: &[u8]) -> Result<Option<usize>> {
        let is_first_row = matches!(self.strangers, Strangers::FirstRow { .. });
        if let Some(place) = (!is_first_row).then(|| self.find(name)).flatten() {
            return Ok(Some(place));
        }
        match self.strangers {
            Strangers::Dropped => return Ok(None),
            Strangers::Refused(why) => {
                return Err(Error::malformed(format!("the sample {} {why}", excerpt(name))));
            }
            _ => self.has_grown |= !is_first_row,
        }
        self.names.push(name)?;
        Ok(Some(self.names.len() - 1))
    }

    /// For genotypes that have no `sampleId`.
    pub fn fit(&mut self, count: usize) -> Result<()> {
        if self.names.len() == 0
            && matches!(self.strangers, Strangers::FirstRow { .. } | Strangers::Collected)
        {
            (1..=count)
                .try_for_each(|n| self.elsewhere(format!("sample_{n}").as_bytes()).map(drop))?;
        }
        if count == 0 || count == self.names.len() {
            return Ok(());
        }
        Err(Error::malformed(format!(
            "it has {count} genotypes with no `sampleId`, and the file has {} samples",
            self.names.len()
        )))
    }

    /// Other tools refuse a header that names a sample twice, or take the wrong one.
    fn check_distinct(&self) -> Result<()> {
        let mut seen = HashSet::with_capacity(self.names.len());
        self.names.iter().find(|name| !seen.insert(*name)).map_or(Ok(()), |name| {
            Err(Error::malformed(format!(
                "the sample {} is named twice; rename one",
                excerpt(name)
            )))
        })
    }

    #[inline]
    pub fn end_row(&mut self) -> Result<()> {
        if let Strangers::FirstRow { collects } = self.strangers {
            self.check_distinct()?;
            let why =
                "is not in this part's first row; name all the samples in the option sampleIds";
            self.strangers = if collects { Strangers::Collected } else { Strangers::Refused(why) };
        }
        Ok(())
    }
}
