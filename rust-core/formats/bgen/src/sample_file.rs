//! An Oxford `.sample` file: a line of titles, a line of types, and a line for each sample.

use firesteel_base::options::RawOptions;
use firesteel_base::{Result, Strings};
use firesteel_model::samples::{Origin, Role, SampleColumn, SampleTable, parents, role_of_title};
use firesteel_model::text::tables::Table;

const USUAL_ID_COLUMN: &str = "ID_2";

pub struct SampleFile {
    pub path: String,
    /// The one with the IDs. By default it is `ID_2`, or else the first.
    column: Option<String>,
}

impl SampleFile {
    pub fn new(path: &str, options: &RawOptions) -> Self {
        Self { path: path.into(), column: options.text("sampleIdColumn").map(Into::into) }
    }

    pub fn people_in(&self, mut table: Table) -> Result<SampleTable> {
        let Some(line) = table.line()? else { return Ok(SampleTable::default()) };
        let spelled = |word| String::from_utf8_lossy(word).into_owned();
        let titles = Vec::from_iter(table.words(line)?.map(spelled));
        let id = self.id_column(&titles).map_err(|cause| table.error(cause))?;
        let mut columns = columns_of(&titles);
        table.pass(line);
        if let Some(types) = table.line()? {
            for (column, kind) in columns.iter_mut().zip(table.words(types)?) {
                column.oxford_type = Some(String::from_utf8_lossy(kind).into_owned());
            }
            if columns[0].oxford_type.as_deref() != Some("0") {
                return Err(
                    table.error("the second line must give each column's type, starting with 0")
                );
            }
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
            columns
                .iter_mut()
                .zip(table.words(line)?)
                .try_for_each(|(it, word)| it.cells.push(word))?;
            table.pass(line);
        }
        let mut people = SampleTable::from(Strings::clone(&columns[id].cells));
        (people.columns, people.origin) = (columns, Origin::Oxford);
        parents::link(&mut people).map(|()| people)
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

fn columns_of(titles: &[String]) -> Vec<SampleColumn> {
    let own =
        titles.iter().position(|title| title.eq_ignore_ascii_case(USUAL_ID_COLUMN)).unwrap_or(0);
    let mut columns: Vec<SampleColumn> = Vec::new();
    for (at, title) in titles.iter().enumerate() {
        let role = match role_of_title(title) {
            _ if at == own => Role::IndividualId,
            _ if title.eq_ignore_ascii_case("ID_1") => Role::FamilyId,
            Some(role) if columns.iter().all(|it| it.role != role) => role,
            _ => Role::Phenotype,
        };
        columns.push(SampleColumn::new(title, role));
    }
    columns
}
