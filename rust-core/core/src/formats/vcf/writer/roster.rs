//! The samples of the file that is being written, and where each genotype goes among them.

use foldhash::{HashMap, HashSet, HashSetExt};

use crate::base::error::excerpt;
use crate::base::{Error, Result, Strings};

/// What becomes of a sample that is not among the names.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Strangers {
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
    pub strangers: Strangers,
    pub has_grown: bool,
    /// Filled only once a row has its samples in another order.
    places: HashMap<Vec<u8>, usize>,
    indexed: usize,
}

impl Roster {
    pub fn new(names: Strings, strangers: Strangers) -> Self {
        Self { names, strangers, has_grown: false, places: HashMap::default(), indexed: 0 }
    }

    pub fn find(&mut self, name: &[u8]) -> Option<usize> {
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
    pub fn check_distinct(&self) -> Result<()> {
        let mut seen = HashSet::with_capacity(self.names.len());
        self.names.iter().find(|name| !seen.insert(*name)).map_or(Ok(()), |name| {
            Err(Error::malformed(format!(
                "the sample {} is named twice; rename one",
                excerpt(name)
            )))
        })
    }

    /// Whether no row has yet said which samples there are, and no option either.
    pub fn is_unknown(&self) -> bool {
        matches!(self.strangers, Strangers::FirstRow { .. })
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
