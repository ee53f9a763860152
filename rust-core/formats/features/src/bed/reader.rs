//! Intervals into rows.

use firesteel_base::Result;
use firesteel_base::regions::filter::Filter;
use firesteel_base::text::number::is_missing;
use firesteel_base::text::spreadsheets::is_summary_word;
use firesteel_base::types::Shape;
use firesteel_io::Text;
use firesteel_io::contract::{Context, LineParser};
use firesteel_io::sink::{Output, Sink};

use super::layout::{Layout, without_last_comma};
use super::record::{Cutter, Record, Row, is_comment, is_for_display};
use super::schema::{FILTER_COLUMNS, Flavor};

pub struct BedParser {
    flavor: Flavor,
    title_row: Option<Vec<u8>>,
    /// A row with more cells would lose some.
    width: usize,
    filter: Option<Filter>,
    columns: Vec<Column>,
    cutter: Cutter,
    decoded: Vec<u8>,
}

struct Column {
    name: String,
    ordinal: usize,
    cell: usize,
    shape: Shape,
}

impl BedParser {
    pub fn open<S: Sink>(
        context: &Context,
        layout: Layout,
        output: &mut Output<S>,
    ) -> Result<Self> {
        let Context { request, options, .. } = context;
        let mut schema = request.schema.clone();
        schema.retain(|field| field.name != options.corrupt_column);
        let (cells, mut columns) = (layout.cells_of(&schema), Vec::new());
        for (ordinal, field) in request.columns.iter().enumerate() {
            let Some(place) = schema.iter().position(|it| it.name == field.name) else { continue };
            let (name, shape) = (field.name.clone(), field.shape()?);
            output.problems.name_field(&name, "", field);
            match cells[place] {
                Some(cell @ (1 | 2)) => {
                    columns.push(Column { name, ordinal, cell, shape: Shape::One(field.scalar()?) })
                }
                Some(cell) => columns.push(Column { name, ordinal, cell, shape }),
                None => {
                    let message = format_args!("the file has no column `{name}`, so that is null");
                    output.problems.warn(&name, message)
                }
            }
        }
        Ok(Self {
            flavor: layout.flavor,
            width: cells
                .iter()
                .flatten()
                .map(|cell| cell + 1)
                .fold(layout.fields.len(), usize::max),
            title_row: layout.title_row,
            filter: request.filter_on(&FILTER_COLUMNS, options),
            columns,
            cutter: Cutter::default(),
            decoded: Vec::new(),
        })
    }
}

impl<S: Sink> LineParser<S> for BedParser {
    #[inline]
    fn step(&mut self, text: &mut Text, output: &mut Output<S>) -> Result<bool> {
        let Some(line) = text.owned_line()? else { return Ok(false) };
        output.problems.place = text.place();
        let bytes = text.utf8(line, &mut self.decoded)?;
        if !is_comment(bytes, self.flavor) {
            let row = self.cutter.cut(bytes)?;
            match row.record(self.flavor) {
                _ if is_summary_word(row.cell(0)) => {}
                Some(_) if row.len() > self.width => {
                    let cause = format_args!(
                        "the row has {} columns, and the schema and the file's first rows have {}; \
                         schemaHints can add 'column{0} string'",
                        row.len(),
                        self.width
                    );
                    output.bad_record(cause, bytes)?
                }
                Some(record) if self.filter.as_ref().is_none_or(|it| it.keeps(&record)) => {
                    put(&self.columns, row, &record, output)?
                }
                Some(_) => {}
                None if is_for_display(bytes) || self.title_row.as_deref() == Some(bytes) => {}
                None => output.bad_record(row.flaw(), bytes)?,
            }
        }
        text.advance(line.next, 1);
        Ok(true)
    }
}

#[inline(always)]
fn put<S: Sink>(
    columns: &[Column],
    row: Row,
    record: &Record,
    output: &mut Output<S>,
) -> Result<()> {
    let built = output.sink.begin_row()?;
    for Column { name, ordinal, cell, shape } in columns {
        let slot = S::field(built, *ordinal);
        let text = if *cell == 0 { record.contig } else { row.cell(*cell) };
        match (*cell, *shape) {
            (1, Shape::One(scalar)) => output.integer(slot, scalar, record.start, name)?,
            (2, Shape::One(scalar)) => output.integer(slot, scalar, record.end, name)?,
            _ if is_missing(text) => {}
            (_, Shape::One(scalar)) => output.scalar(slot, scalar, text, name)?,
            (_, list) => output.value(slot, list, without_last_comma(text), b',', name)?,
        }
    }
    output.sink.end_row(built)
}
