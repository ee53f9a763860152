//! What a writer knows of the people that it writes: from the user's sheet, and then from the source.

use std::sync::Arc;

use firesteel_base::error::excerpt;
use firesteel_base::options::RawOptions;
use firesteel_base::{Error, Result, Strings};

use super::columns::disagreement;
use super::matching::{By, Matcher};
use super::mentions::Mentions;
use super::table::{Role, SampleColumn, SampleTable, Sex};

/// The options under which the planner hands on the user's sheet, and the people of the source.
pub const SHEET: &str = "sampleSheet.contents";
pub const DEFAULT_SHEET: &str = "defaultSheet.contents";
/// Set if the file that is written replaces one of the source's.
pub const IN_PLACE: &str = "defaultSheet.inPlace";

#[derive(Default)]
pub struct People {
    given: Option<Arc<SampleTable>>,
    /// The option that gave it.
    option: &'static str,
    of_source: Option<Arc<SampleTable>>,
    is_in_place: bool,
}

impl People {
    pub fn new(options: &RawOptions) -> Result<Self> {
        let table = |name| options.text(name).map(SampleTable::shared).transpose();
        let option = if options.text("famFile").is_some() { "famFile" } else { "sampleSheet" };
        let is_in_place = options.text(IN_PLACE).is_some();
        Ok(Self { given: table(SHEET)?, option, of_source: table(DEFAULT_SHEET)?, is_in_place })
    }

    /// Whether anything is known but names.
    pub fn has_columns(&self) -> bool {
        self.tables().any(|table| !table.columns.is_empty())
    }

    pub fn of_source(&self) -> Option<&SampleTable> {
        self.of_source.as_deref()
    }

    fn tables(&self) -> impl Iterator<Item = &SampleTable> {
        self.given.iter().chain(&self.of_source).map(|table| &**table)
    }

    /// Adds the lines about these samples to the `##` lines of a VCF's header.
    pub fn restore_lines(&self, header: &mut String, written: &SampleTable) {
        let tables = Vec::from_iter(self.tables().filter(|table| !table.header_lines.is_empty()));
        if let Some(table) = tables.first() {
            Mentions::new(table).restore(header, written, self.is_in_place);
        }
    }

    /// A row for each of these samples, in their order. A parent who is not among them is unknown.
    pub fn of(&self, written: &SampleTable) -> Result<SampleTable> {
        let mut people = SampleTable::from(written.names().clone());
        if let Some(source) = &self.of_source {
            let rows = Vec::from_iter(
                (0..written.len()).map(|at| source.find_near(at, written.names().get(at))),
            );
            // The user's sheet settles what the files disagree on.
            let is_settled = |row| {
                self.given.as_ref().is_some_and(|it| it.find(source.names().get(row)).is_some())
            };
            if let Some(&row) =
                rows.iter().flatten().find(|&&row| source.is_repeated(row) && !is_settled(row))
            {
                let remedy = "give the right row in the option sampleSheet, or set that to none";
                return Err(disagreement(source.names().get(row), remedy));
            }
            // In place, leaving out a parent who was never sequenced would destroy the only record.
            let is_kept = |name: &[u8]| {
                written.find(name).is_some() || self.is_in_place && source.find(name).is_none()
            };
            overlay(
                &mut people,
                source,
                &rows,
                |_, name| Ok(is_kept(name).then(|| name.to_vec())),
            )?;
            people.origin = source.origin;
        }
        let Some(sheet) = self.given.as_deref().filter(|_| !written.is_empty()) else {
            return Ok(people);
        };
        let (rows, places) = align(sheet, &people).map_err(|error| error.about(self.option))?;
        check_sexes(sheet, &rows).map_err(|error| error.about(self.option))?;
        let matcher = Matcher::new(written);
        overlay(&mut people, sheet, &rows, |child, name| {
            let family = sheet.known(Role::FamilyId, child);
            let own = || written.find(name.strip_prefix(family?)?.strip_prefix(b"_")?);
            let place = match sheet.find(name) {
                Some(row) => places[row],
                None => matcher.of_name(name)?.map(|found| found.place).or_else(own),
            };
            Ok(place.map(|place| written.names().get(place).to_vec()))
        })?;
        if self.of_source.as_ref().is_none_or(|source| source.columns.is_empty()) {
            people.origin = sheet.origin;
        }
        Ok(people)
    }

    /// A warning, if the source knows of some of these samples and not of others.
    pub fn unknown_among(&self, written: &SampleTable) -> Option<String> {
        let source =
            self.of_source().filter(|it| !it.columns.is_empty() && self.given.is_none())?;
        let unknown = written.names().iter().filter(|name| source.find(name).is_none()).count();
        (unknown > 0).then(|| {
            format!(
                "{unknown} of the {} samples are not in the files that `sampleId` remembers, so they \
                 are written with no sex or family; set sampleSheet to the files of every batch",
                written.len()
            )
        })
    }
}

type Places = Vec<Option<usize>>;

/// Each sample's row in the sheet, and each row's sample.
pub fn align(sheet: &SampleTable, samples: &SampleTable) -> Result<(Places, Places)> {
    let matcher = Matcher::new(samples);
    let mut best: Vec<Option<(By, usize, bool)>> = vec![None; samples.len()];
    for row in 0..sheet.len() {
        let Some(found) = matcher.of_row(sheet, row)? else { continue };
        match &mut best[found.place] {
            Some((by, _, is_tied)) if *by == found.by => *is_tied = true,
            Some((by, ..)) if *by < found.by => {}
            other => *other = Some((found.by, row, false)),
        }
    }
    if let Some(place) = best.iter().position(|it| it.is_some_and(|(.., is_tied)| is_tied)) {
        return Err(Error::malformed(format!(
            "it has several rows for {}",
            excerpt(samples.names().get(place))
        )));
    }
    if best.iter().all(Option::is_none) {
        let name = excerpt(samples.names().get(0));
        return Err(Error::malformed(format!(
            "it has a row for none of the samples, such as {name}"
        )));
    }
    let (rows, mut places) =
        (Places::from_iter(best.iter().map(|it| it.map(|it| it.1))), vec![None; sheet.len()]);
    for (place, row) in rows.iter().enumerate() {
        row.inspect(|&row| places[row] = Some(place));
    }
    Ok((rows, places))
}

fn check_sexes(sheet: &SampleTable, rows: &[Option<usize>]) -> Result<()> {
    let sexes = rows.iter().flatten().filter_map(|&row| Some((row, sheet.known(Role::Sex, row)?)));
    sexes.into_iter().find(|(_, sex)| Sex::parse(sex).is_none()).map_or(Ok(()), |(row, sex)| {
        Err(Error::malformed(format!(
            "the sex of {} is {}, and must be 1, 2, M, F, male, female or empty",
            sheet.name(row),
            excerpt(sex)
        )))
    })
}

/// Puts the cells of each sample's row over what `people` has. `parent` respells a row's parent.
pub fn overlay(
    people: &mut SampleTable,
    sheet: &SampleTable,
    rows: &[Option<usize>],
    parent: impl Fn(usize, &[u8]) -> Result<Option<Vec<u8>>>,
) -> Result<()> {
    let before = people.columns.len();
    for column in sheet.columns.iter().filter(|column| column.role != Role::Other) {
        let under = people.columns[..before].iter().position(|it| it.is_like(column));
        let mut cells = Strings::default();
        for (place, row) in rows.iter().enumerate() {
            let old = under.map_or(&[][..], |at| people.columns[at].cells.get(place));
            match row.map(|row| (row, column.cells.get(row))).filter(|(_, cell)| !cell.is_empty()) {
                Some((row, name)) if matches!(column.role, Role::Father | Role::Mother) => {
                    cells.push(&parent(row, name)?.unwrap_or_default())?
                }
                cell => cells.push(cell.map_or(old, |(_, cell)| cell))?,
            }
        }
        match under {
            Some(at) => people.columns[at].cells = cells,
            None => people.columns.push(SampleColumn { cells, ..column.heading() }),
        }
    }
    Ok(())
}

/// A sample's FID and IID, as a `.fam` or a `.sample` has them.
pub fn family_and_individual(people: &SampleTable, place: usize) -> [&[u8]; 2] {
    let (name, family) = (people.names().get(place), people.known(Role::FamilyId, place));
    let after_family =
        || name.strip_prefix(family?)?.strip_prefix(b"_").filter(|it| !it.is_empty());
    [
        family.unwrap_or(b"0"),
        people.known(Role::IndividualId, place).or_else(after_family).unwrap_or(name),
    ]
}

/// The IID of a sample's father or mother, or `0`.
pub fn parent_id(people: &SampleTable, role: Role, place: usize) -> &[u8] {
    let Some(parent) = people.known(role, place) else { return b"0" };
    if let Some(parent) = people.find(parent) {
        return family_and_individual(people, parent)[1];
    }
    let prefix = people.names().get(place).strip_suffix(family_and_individual(people, place)[1]);
    prefix.and_then(|prefix| parent.strip_prefix(prefix)).unwrap_or(parent)
}

/// A phenotype as one word, in a file that has spaces between its columns and no escapes.
pub fn as_word(cell: &[u8]) -> Vec<u8> {
    let is_gap = |it: char| it.is_whitespace() || it.is_control();
    String::from_utf8_lossy(cell).replace(is_gap, "_").into_bytes()
}
