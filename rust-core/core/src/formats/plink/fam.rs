//! The samples of a `.fam`.
//!
//! Only its place ties a line to its genotypes, and the `.bed` has room for up to three samples too
//! many. So a stray line would move every genotype to another person, and is looked for with care.

use std::collections::BTreeMap;

use crate::base::error::{Place, excerpt};
use crate::base::{Result, Strings, is_one_of, number};
use crate::variants::tables::Table;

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

/// Each sample's `FID_IID`, or without `merges_ids` its IID.
pub fn samples(fam: Table, merges_ids: bool) -> Result<Strings> {
    let (mut names, mut name) = (Strings::default(), Vec::new());
    for_each_row(fam, |cells, _| {
        name.clear();
        name.extend(merges_ids.then_some([cells[0], b"_"]).into_iter().flatten().flatten());
        name.extend_from_slice(cells[1]);
        names.push(&name)
    })?;
    Ok(names)
}

/// Calls `visit` with each sample's first six columns, and how many it has.
pub fn for_each_row(
    mut fam: Table,
    mut visit: impl FnMut(&[&[u8]; USUAL_COLUMNS], usize) -> Result<()>,
) -> Result<()> {
    let mut samples = 0;
    let mut by_width: BTreeMap<usize, Group> = BTreeMap::new();
    let mut without_sex: Option<Group> = None;
    let has_families = !starts_with_individuals(&mut fam)?;
    while let Some(line) = fam.line()? {
        let (place, index) = (fam.place(), samples);
        let (mut cells, mut width) = ([&b"0"[..]; USUAL_COLUMNS], usize::from(!has_families));
        for word in fam.words(line)? {
            cells.iter_mut().skip(width).take(1).for_each(|cell| *cell = word);
            width += 1;
        }
        if width < 2 {
            return Err(fam.error("the line needs two columns: a family's ID and an individual's"));
        }
        if !is_titles(&cells) {
            visit(&cells, width)?;
            samples += 1;
            let lacks_sex = has_families && !is_sex(cells[SEX]);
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
    let stray = odd_width(&by_width).or_else(|| title_or_footer(without_sex.as_ref()?, samples));
    match stray {
        None => Ok(()),
        Some((Shown { place, text, .. }, cause)) => Err(fam.error_at(
            *place,
            format_args!("{cause}: {text}. If it is no sample, delete it or start it with #"),
        )),
    }
}

/// PLINK 2 may leave out the family's ID, and then says so in a first line of titles.
fn starts_with_individuals(fam: &mut Table) -> Result<bool> {
    let Some(line) = fam.text.line_at(0)? else { return Ok(false) };
    Ok(fam.words(line)?.next() == Some(b"#IID"))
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
