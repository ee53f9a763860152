//! The samples that an option names, to keep or to leave out.

use std::sync::Arc;

use firesteel_base::error::excerpt;
use firesteel_base::options::{RawOptions, name_list};
use firesteel_base::request::from_json;
use firesteel_base::{Error, Result};
use serde::{Deserialize, Serialize};

use super::matching::{By, Match, Matcher};
use super::sheet::Sheet;
use super::table::{Origin, Role, SampleTable};

/// One of the readers' options.
#[derive(Clone, Copy)]
pub struct ListOption {
    pub name: &'static str,
    pub keeps: bool,
    pub is_path: bool,
}

pub const LIST_OPTIONS: [ListOption; 4] = [
    ListOption { name: "includeSampleIds", keeps: true, is_path: false },
    ListOption { name: "excludeSampleIds", keeps: false, is_path: false },
    ListOption { name: "samplesFile", keeps: true, is_path: true },
    ListOption { name: "excludeSamplesFile", keeps: false, is_path: true },
];

#[derive(Clone)]
pub struct SampleList {
    pub keeps: bool,
    /// The very names of the samples that were found when the list was checked.
    found: Arc<SampleTable>,
    /// The rows that were not, which a file that comes later may still have.
    pending: Arc<SampleTable>,
}

#[derive(Deserialize, Serialize)]
struct Encoded {
    keeps: bool,
    found: String,
    pending: String,
}

/// The option under which the planner hands on what another option names. No host passes on a
/// user's option that has a dot.
pub fn contents_option(option: &str) -> String {
    format!("{option}.contents")
}

impl ListOption {
    /// Its text, if it is set, and not to `true` or `false`.
    pub fn given(self, raw: &RawOptions) -> Option<&str> {
        let is_flag = self.keeps && !self.is_path && raw.flag(self.name).is_ok();
        raw.text(self.name).filter(|_| !is_flag)
    }

    pub fn names_nobody(self, given: &str) -> Error {
        let why = match self.is_path {
            true => format!("{given} has none"),
            false => "it takes true, false, or a comma-separated list of samples".into(),
        };
        Error::request(format!("the option {} names no sample: {why}", self.name))
    }
}

impl SampleList {
    /// A reader's lists, as the planner has checked them, or else as they were given.
    pub fn all(raw: &RawOptions) -> Result<Vec<Self>> {
        let mut lists = Vec::new();
        for option in LIST_OPTIONS {
            if let Some(text) = raw.text(&contents_option(option.name)) {
                lists.push(Self::decode(text)?);
            } else if let Some(text) = option.given(raw).filter(|_| !option.is_path) {
                let rows = SampleTable::of(name_list::parse(option.name, text)?)?;
                if option.keeps && rows.is_empty() {
                    return Err(option.names_nobody(text));
                }
                lists.push(Self::unchecked(rows, option.keeps));
            }
        }
        lists.retain(|list| !list.is_empty());
        Ok(lists)
    }

    pub fn unchecked(rows: SampleTable, keeps: bool) -> Self {
        Self { keeps, found: Arc::default(), pending: Arc::new(rows) }
    }

    /// Whether every row is the very name of one of `samples`, so that no other could matter.
    pub fn are_all_among(list: &Sheet, samples: &SampleTable) -> bool {
        let (rows, ids) = (&list.table, [Role::FamilyId, Role::IndividualId]);
        // Where a row is named by its IID, another file may have its `FID_IID`.
        let is_whole_name = |row| {
            rows.known(ids[0], row).is_none()
                || rows.known(ids[1], row) != Some(rows.names().get(row))
        };
        (0..rows.len())
            .all(|row| is_whole_name(row) && samples.find(rows.names().get(row)).is_some())
    }

    /// Finds each row among `samples`. Also gives the rows that match nobody.
    pub fn check(list: &Sheet, keeps: bool, samples: &SampleTable) -> Result<(Self, SampleTable)> {
        let matcher = Matcher::new(samples);
        let first_words = first_words(&list.table, samples, &matcher)?;
        let rows = first_words.as_ref().unwrap_or(&list.table);
        let (mut found, mut pending, mut missing) =
            (SampleTable::default(), Vec::new(), Vec::new());
        for row in 0..rows.len() {
            match matcher.of_row(rows, row)? {
                // Its name alone would take the other families' members too.
                Some(it) if it.by == By::FamilyAndIndividual && samples.is_repeated(it.place) => {
                    pending.push(row)
                }
                Some(it) => drop(found.push(samples.names().get(it.place))?),
                None => missing.push(row),
            }
        }
        // A sample may well be called `sample`. A line that is nobody's name does no harm here.
        for line in &list.other_lines {
            found.push(line.as_bytes())?;
        }
        pending.extend(&missing);
        let mut pending = rows.rows(&pending)?;
        pending.keep_only_ids();
        Ok((Self { keeps, found: found.into(), pending: pending.into() }, rows.rows(&missing)?))
    }

    pub fn is_empty(&self) -> bool {
        self.found.is_empty() && self.pending.is_empty()
    }

    /// Whether each of `samples` is kept.
    pub fn kept(&self, samples: &SampleTable) -> Result<Vec<bool>> {
        let is_kept = |name| self.found.find(name).is_some() == self.keeps;
        let (mut kept, matcher) =
            (Vec::from_iter(samples.names().iter().map(is_kept)), Matcher::new(samples));
        for row in 0..self.pending.len() {
            let Some(found) = matcher.of_row(&self.pending, row)? else { continue };
            kept[found.place] = self.keeps;
            if found.by != By::FamilyAndIndividual && samples.is_repeated(found.place) {
                let name = samples.names().get(found.place);
                let twins = samples.names().iter().enumerate().filter(|(_, it)| *it == name);
                twins.for_each(|(place, _)| kept[place] = self.keeps);
            }
        }
        Ok(kept)
    }

    pub fn encode(&self) -> Result<String> {
        let (found, pending) = (self.found.encode()?, self.pending.encode()?);
        serde_json::to_string(&Encoded { keeps: self.keeps, found, pending })
            .map_err(Error::request)
    }

    pub fn decode(text: &str) -> Result<Self> {
        let Encoded { keeps, found, pending } = from_json(text.as_bytes())?;
        Ok(Self {
            keeps,
            found: SampleTable::shared(&found)?,
            pending: SampleTable::shared(&pending)?,
        })
    }
}

/// With no titles, a line of several words is `FID IID`, or else a name and a remark, such as a date.
/// In the second case this gives the names.
fn first_words(
    rows: &SampleTable,
    samples: &SampleTable,
    matcher: &Matcher,
) -> Result<Option<SampleTable>> {
    let Some(firsts) = rows.column(Role::FamilyId).filter(|_| rows.origin == Origin::Untitled)
    else {
        return Ok(None);
    };
    let has_words = |&row: &usize| {
        !firsts.cells.get(row).is_empty() && samples.find(rows.names().get(row)).is_none()
    };
    let lines = Vec::from_iter((0..rows.len()).filter(has_words));
    let (mut as_pairs, mut as_names, mut as_either) = (0, 0, 0);
    for &row in &lines {
        let (pair, name) = (matcher.of_row(rows, row)?, samples.find(firsts.cells.get(row)));
        as_pairs += usize::from(pair.is_some());
        as_names += usize::from(name.is_some());
        let is_other =
            |it: Match| it.by == By::IndividualAlone && name.is_some_and(|name| name != it.place);
        as_either += usize::from(pair.is_some_and(is_other));
    }
    if let Some(&row) = lines.first().filter(|_| as_either == lines.len()) {
        return Err(Error::request(format!(
            "the line {} names two samples. Put each on a line of its own or, if these are a \
             family and an individual, start the file with the line '#FID IID'",
            excerpt(rows.names().get(row))
        )));
    }
    let name = |row| if has_words(&row) { &firsts.cells } else { rows.names() }.get(row);
    (as_pairs == 0 && as_names > 0).then(|| SampleTable::of((0..rows.len()).map(name))).transpose()
}

/// For an error: the first few of these names.
pub fn some_of(rows: &SampleTable) -> String {
    const SHOWN: usize = 20;
    let shown =
        Vec::from_iter((0..rows.len().min(SHOWN)).map(|row| rows.name(row).replace('\t', " ")));
    match rows.len() - shown.len() {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}
