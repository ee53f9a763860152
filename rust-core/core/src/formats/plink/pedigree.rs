//! The `.fam` that is written, with the rows of the option `famFile`.

use foldhash::HashMap;

use super::fam;
use crate::base::error::excerpt;
use crate::base::options::{Options, RawOptions};
use crate::base::{ByteSource, Error, Result};
use crate::variants::site_row::check_word;
use crate::variants::tables::Table;

const OPTION: &str = "famFile";
/// Under this option the plan hands that file's rows to the tasks.
pub const CONTENTS: &str = "famFile.contents";

/// Each row of the option's file as a line, with tabs between its six columns.
pub fn fetch(options: &RawOptions, files: &dyn ByteSource) -> Result<Option<String>> {
    let Some(path) = options.text(OPTION) else { return Ok(None) };
    let mut rows = Vec::new();
    Table::beside(files, path.into(), None, &Options::parse(&RawOptions::default())?)
        .and_then(|table| {
            fam::for_each_row(table, |cells, width| {
                // The third of a .psam may be the sex, and would be taken for the father.
                if width < cells.len() {
                    let cause = format!("{path} has {width} columns, and a .fam has 6");
                    return Err(Error::request(cause));
                }
                rows.extend(cells.join(&b'\t').into_iter().chain([b'\n']));
                Ok(())
            })
        })
        .map_err(|error| error.about(OPTION))?;
    Ok(Some(String::from_utf8_lossy(&rows).into()))
}

/// A sample that has no row in `given` has no family, parents, sex or phenotype.
pub fn write<'a>(given: Option<&str>, samples: impl Iterator<Item = &'a [u8]>) -> Result<Vec<u8>> {
    // `None` stands for a name that several rows have.
    let mut by_name: [HashMap<String, Option<&str>>; 2] = Default::default();
    for row in given.unwrap_or_default().split_terminator('\n') {
        let mut cells = row.split('\t');
        let [family, own] = [(); 2].map(|()| cells.next().unwrap_or_default());
        for (rows, name) in by_name.iter_mut().zip([format!("{family}_{own}"), own.to_owned()]) {
            rows.entry(name).and_modify(|known| *known = None).or_insert(Some(row));
        }
    }
    let (mut out, mut first, mut has_match) = (Vec::new(), None, false);
    for sample in samples {
        first.get_or_insert(sample);
        let name = String::from_utf8_lossy(sample);
        match by_name.iter().find_map(|rows| rows.get(&*name)) {
            Some(Some(row)) => {
                has_match = true;
                out.extend(row.bytes().chain([b'\n']));
            }
            Some(None) => {
                let name = excerpt(sample);
                return Err(Error::malformed(format!("{OPTION} has several rows for {name}")));
            }
            None => {
                check_word(sample, "the sample", ".fam")?;
                out.extend([b"0\t", sample, b"\t0\t0\t0\t-9\n"].concat());
            }
        }
    }
    match first.filter(|_| given.is_some() && !has_match) {
        Some(name) => Err(Error::malformed(format!(
            "{OPTION} has a row for none of the samples, such as {}, by FID_IID or by IID",
            excerpt(name)
        ))),
        None => Ok(out),
    }
}
