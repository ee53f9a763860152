//! The samples of a `.fam`.
//!
//! Only its place ties a line to its genotypes, and the `.bed` has room for up to three samples too
//! many. So a stray line would move every genotype to another person, and is looked for with care.

use std::collections::BTreeMap;

use firesteel_base::error::{Place, excerpt};
use firesteel_base::text::number;
use firesteel_base::{Result, Strings, is_one_of};
use firesteel_model::samples::{
    Origin, Role, SampleColumn, SampleTable, is_individual_id, role_of_title,
};
use firesteel_model::text::tables::Table;

const USUAL_COLUMNS: usize = 6;
const SEX: usize = 4;
const FAMILY_TITLES: &[&str] = &["FID", "family", "family_id", "familyID", "famID", "V1", "X1"];
const INDIVIDUAL_TITLES: &[&str] = &[
    "IID",
    "ID",
    "individual",
    "individual_id",
    "individualID",
    "sample",
    "sample_id",
    "V2",
    "X2",
];
const SEX_TITLES: &[&str] = &["sex", "gender"];
const SEX_WORDS: &[&str] = &["M", "F", "U", "male", "female", "unknown", "other", "NA", "NaN", "."];

/// A line, as an error would show it.
struct Shown {
    place: Place,
    text: String,
    /// Among the samples, from 0.
    index: usize,
}

/// Lines that are alike in some way.
struct Group {
    count: usize,
    first: Shown,
}

/// Each row's cells, with parents as they are written. `name` spells a sample, given its FID and IID.
pub fn read(mut fam: Table, name: impl Fn(&[u8], &[u8]) -> Vec<u8>) -> Result<SampleTable> {
    let mut by_width: BTreeMap<usize, Group> = BTreeMap::new();
    let mut without_sex: Option<Group> = None;
    let (mut names, mut columns) = (Strings::default(), titled_columns(&mut fam)?);
    let is_titled = !columns.is_empty();
    let has_families = columns.first().is_none_or(|it| it.role == Role::FamilyId);
    while let Some(line) = fam.line()? {
        let (place, index) = (fam.place(), names.len());
        let words = Vec::from_iter(
            (!has_families).then_some(&b"0"[..]).into_iter().chain(fam.words(line)?),
        );
        let width = words.len();
        if width < 2 {
            return Err(fam.error("the line needs two columns: a family's ID and an individual's"));
        }
        let cells: [_; USUAL_COLUMNS] =
            std::array::from_fn(|at| words.get(at).copied().unwrap_or(b"0"));
        if !is_titles(&cells) {
            if index == 0 && !is_titled {
                columns = (0..width).map(usual_column).collect();
            }
            names.push(&name(cells[0], cells[1]))?;
            for (at, column) in columns.iter_mut().enumerate() {
                column.cells.push(
                    words.get(at + usize::from(!has_families)).copied().unwrap_or_default(),
                )?;
            }
            let lacks_sex = !is_titled && !is_sex(cells[SEX]);
            let group = || {
                let text = excerpt(fam.text.bytes(line));
                Group { count: 0, first: Shown { place, text, index } }
            };
            by_width.entry(width).or_insert_with(group).count += 1;
            if lacks_sex {
                without_sex.get_or_insert_with(group).count += 1;
            }
        }
        fam.pass(line);
    }
    let stray =
        odd_width(&by_width).or_else(|| title_or_footer(without_sex.as_ref()?, names.len()));
    match stray {
        None => {
            let mut table = SampleTable::from(names);
            (table.columns, table.origin) = (columns, Origin::Fam);
            Ok(table)
        }
        Some((Shown { place, text, .. }, cause)) => Err(fam.error_at(
            *place,
            format_args!("{cause}: {text}. If it is no sample, delete it or start it with #"),
        )),
    }
}

fn usual_column(at: usize) -> SampleColumn {
    let roles = [Role::FamilyId, Role::IndividualId, Role::Father, Role::Mother, Role::Sex];
    match ["FID", "IID", "father", "mother", "sex", "phenotype"].get(at) {
        Some(title) => SampleColumn::new(*title, roles.get(at).copied().unwrap_or(Role::Phenotype)),
        None => SampleColumn::new(format!("column{}", at + 1), Role::Phenotype),
    }
}

/// PLINK 2 may leave out any column but the IID, and then says so in a first line of titles.
fn titled_columns(fam: &mut Table) -> Result<Vec<SampleColumn>> {
    let Some(line) = fam.text.line_at(0)? else { return Ok(Vec::new()) };
    let titles = Vec::from_iter(fam.words(line)?.map(String::from_utf8_lossy));
    if !matches!(titles.first().map(|it| &**it), Some("#FID" | "#IID")) {
        return Ok(Vec::new());
    }
    let column = |title: &str| match is_individual_id(title) {
        true => SampleColumn::new("IID", Role::IndividualId),
        false => SampleColumn::new(
            title.trim_start_matches('#'),
            role_of_title(title).unwrap_or(Role::Phenotype),
        ),
    };
    Ok(titles.iter().map(|title| column(title)).collect())
}

fn is_titles(cells: &[&[u8]; USUAL_COLUMNS]) -> bool {
    is_one_of(cells[SEX], SEX_TITLES)
        || is_one_of(cells[0], FAMILY_TITLES)
            && is_one_of(cells[1], INDIVIDUAL_TITLES)
            // `V1` and `V2` could well be a sample's IDs.
            && (!is_sex(cells[SEX]) || cells[..2] == [b"FID", b"IID"])
}

fn is_sex(word: &[u8]) -> bool {
    matches!(number::position(word), Some(0..=2 | -9 | -1)) || is_one_of(word, SEX_WORDS)
}

/// The first line that has more or fewer columns than most.
fn odd_width(by_width: &BTreeMap<usize, Group>) -> Option<(&Shown, String)> {
    let rank = |(width, group): &(&usize, &Group)| (group.count, **width == USUAL_COLUMNS);
    let (usual, _) = by_width.iter().max_by_key(rank)?;
    let others = by_width.iter().filter(|(width, _)| *width != usual);
    let (width, odd) = others.min_by_key(|(_, group)| group.first.index)?;
    Some((&odd.first, format!("the line has {width} columns, where others have {usual}")))
}

/// A title of six words has the right width, but it alone has no sex in its fifth.
fn title_or_footer(without_sex: &Group, samples: usize) -> Option<(&Shown, String)> {
    let is_at_edge = [0, samples - 1].contains(&without_sex.first.index);
    let cause = "the line's columns are not like the others', since its fifth is no code for a sex";
    (without_sex.count == 1 && samples > 1 && is_at_edge)
        .then(|| (&without_sex.first, cause.into()))
}
