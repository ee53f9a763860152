//! A file's people into rows.

use std::collections::VecDeque;

use firesteel_base::Result;
use firesteel_base::error::Place;
use firesteel_base::types::Scalar;
use firesteel_io::contract::{Context, Parser};
use firesteel_io::sink::{Output, Problems, Sink};
use firesteel_model::samples::columns::{Cell, cells};
use firesteel_model::samples::repeats::Repeats;
use firesteel_model::samples::sheet::{BadRow, Purpose, Sheet};
use firesteel_model::samples::{Role, Sex};

use crate::files::people_of;

pub struct SamplesParser {
    sheet: Sheet,
    bad_rows: VecDeque<BadRow>,
    /// Whether an earlier file of the read has the same row.
    is_repeat: Vec<bool>,
    columns: Vec<(usize, String, Scalar, Cell)>,
    next: usize,
}

impl SamplesParser {
    pub fn open<S: Sink>(context: &Context, output: &mut Output<S>) -> Result<Self> {
        let Context { request, split, .. } = context;
        let mut sheet =
            if split.is_first() { people_of(context, Purpose::Rows)? } else { Sheet::default() };
        let (known, mut columns) = (cells(&sheet.table), Vec::new());
        for (ordinal, field) in request.columns.iter().enumerate() {
            output.problems.name_field(&field.name, "", field);
            let found =
                known.iter().find(|(name, _)| name.to_lowercase() == field.name.to_lowercase());
            let scalar = field.scalar()?;
            columns.extend(found.map(|(_, cell)| (ordinal, field.name.clone(), scalar, *cell)));
        }
        let is_repeat = Repeats::of_file(&request.options, &split.path, sheet.table.len())?;
        Ok(Self {
            bad_rows: std::mem::take(&mut sheet.bad_rows).into(),
            sheet,
            is_repeat,
            columns,
            next: 0,
        })
    }
}

impl<S: Sink> Parser<S> for SamplesParser {
    fn step(&mut self, output: &mut Output<S>) -> Result<bool> {
        let (table, place, line) =
            (&self.sheet.table, self.next, self.sheet.lines.get(self.next).copied());
        if self.bad_rows.front().is_some_and(|bad| line.is_none_or(|line| bad.line < line))
            && let Some(BadRow { line, cause, text }) = self.bad_rows.pop_front()
        {
            output.problems.place = Place::Line(line);
            return output.bad_record(cause, text.as_bytes()).map(|()| true);
        }
        if place == table.len() {
            return Ok(false);
        }
        self.next += 1;
        if self.is_repeat[place] {
            return Ok(true);
        }
        output.problems.place = line.map_or(Place::Row(place as u64 + 1), Place::Line);
        let row = output.sink.begin_row()?;
        for (ordinal, name, scalar, cell) in &self.columns {
            let sex = table.known(Role::Sex, place).filter(|_| *cell == Cell::Sex);
            if let Some(word) = sex.filter(|word| Sex::parse(word).is_none()) {
                output.problems.odd_value(name, word, "is not 1, 2, M, F, male or female")?;
            }
            if let Some(text) = cell.of(table, place) {
                output.scalar(S::field(row, *ordinal), *scalar, text, name)?;
            }
        }
        output.sink.end_row(row).map(|()| true)
    }

    fn review(&mut self, _: &mut Problems) {}
}
