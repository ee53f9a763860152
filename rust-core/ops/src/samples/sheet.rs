//! A transformer's sample sheet, and which of its rows each sample has.

use firesteel_base::options::RawOptions;
use firesteel_base::{Error, Result};
use firesteel_model::samples::SampleTable;
use firesteel_model::samples::matching::{By, Matcher};
use firesteel_model::samples::source::Source;

use super::plan::given;
use crate::plan::frame::Frame;

/// The option `samples`, or else the people of the files that the rows were read from.
pub fn sheet_or_default(frame: &Frame, options: &RawOptions) -> Result<SampleTable> {
    match options.text("samples") {
        Some(_) => Ok(given(frame, options)?.0.table),
        None => default_sheet(frame),
    }
}

pub fn default_sheet(frame: &Frame) -> Result<SampleTable> {
    match Source::note_in(frame.columns).and_then(Source::parse) {
        Some(source) if source.has_people => frame.files.default_sheet(frame.columns),
        _ => Ok(SampleTable::default()),
    }
}

/// For each sample, its row of the sheet. Two rows of one sample must say the same.
pub fn rows_of(sheet: &SampleTable, samples: &SampleTable) -> Result<Vec<Option<usize>>> {
    let (matcher, mut rows) = (Matcher::new(samples), vec![None::<(usize, By)>; samples.len()]);
    for row in 0..sheet.len() {
        let Some(found) = matcher.of_row(sheet, row)? else { continue };
        match rows[found.place] {
            Some((_, by)) if by < found.by => {}
            Some((other, by)) if by == found.by => {
                if let Some(column) =
                    sheet.columns.iter().find(|it| it.cells.get(row) != it.cells.get(other))
                {
                    let (name, title) = (samples.name(found.place), &column.title);
                    return Err(Error::request(format!(
                        "The sheet has two rows for {name}, which differ in {title}."
                    )));
                }
            }
            _ => rows[found.place] = Some((row, found.by)),
        }
    }
    Ok(rows.into_iter().map(|it| it.map(|it| it.0)).collect())
}

/// The same, for all of a frame's samples. A sheet that the user gave must match somebody.
pub fn matched(
    sheet: &SampleTable,
    samples: &SampleTable,
    options: &RawOptions,
) -> Result<Vec<Option<usize>>> {
    let rows = rows_of(sheet, samples)?;
    if options.text("samples").is_some() && !samples.is_empty() && rows.iter().all(Option::is_none)
    {
        return Err(Error::request(format!(
            "The sheet matches nobody: the rows have names such as {}.",
            samples.name(0)
        )));
    }
    Ok(rows)
}
