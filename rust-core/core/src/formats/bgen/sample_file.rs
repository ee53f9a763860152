//! An Oxford `.sample` file: a line of titles, a line of types, and a line for each sample.

use crate::base::{Result, Strings};
use crate::contract::Context;
use crate::variants::tables::Table;

const USUAL_ID_COLUMN: &str = "ID_2";

pub struct SampleFile {
    pub path: String,
    /// The one with the IDs. By default it is `ID_2`, or else the first.
    pub column: Option<String>,
}

impl SampleFile {
    pub fn ids(&self, context: &Context) -> Result<Strings> {
        let mut table = Table::open(context, self.path.clone(), None)?;
        let mut ids = Strings::default();
        let Some(line) = table.line()? else { return Ok(ids) };
        let titles: Vec<String> =
            table.words(line)?.map(|word| String::from_utf8_lossy(word).into()).collect();
        let column = self.id_column(&titles).map_err(|cause| table.error(cause))?;
        table.pass(line);
        if let Some(types) = table.line()? {
            table.pass(types);
        }
        while let Some(line) = table.line()? {
            let count = table.words(line)?.count();
            if count != titles.len() {
                return Err(table.error(format_args!(
                    "the line has {count} columns, and the first line has {} titles",
                    titles.len()
                )));
            }
            ids.push(table.words(line)?.nth(column).unwrap_or_default())?;
            table.pass(line);
        }
        Ok(ids)
    }

    fn id_column(&self, titles: &[String]) -> std::result::Result<usize, String> {
        let wanted = self.column.as_deref().unwrap_or(USUAL_ID_COLUMN);
        match (titles.iter().position(|title| title.eq_ignore_ascii_case(wanted)), titles) {
            (Some(column), _) => Ok(column),
            (None, [first, ..]) if first.contains([',', ';', '|']) => {
                Err("its columns must have spaces or tabs between them".into())
            }
            _ if self.column.is_none() => Ok(0),
            _ => Err(format!(
                "there is no column {wanted}; set sampleIdColumn to one of {}",
                titles[..titles.len().min(20)].join(", ")
            )),
        }
    }
}
