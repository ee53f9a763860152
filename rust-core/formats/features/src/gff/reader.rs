//! Features into rows.

use std::ops::Range;

use firesteel_base::Result;
use firesteel_base::regions::filter::Filter;
use firesteel_base::text::number::is_missing;
use firesteel_base::types::{Scalar, Shape};
use firesteel_io::Text;
use firesteel_io::contract::{Context, LineParser};
use firesteel_io::sink::{Output, Sink};

use super::attributes::Attributes;
use super::record::{ATTRIBUTES, Feature, Row, classify};
use super::schema::{ATTRIBUTES_COLUMN, FILTER_COLUMNS, TagMatcher, Targets, cell_of};

pub struct GffParser {
    filter: Option<Filter>,
    is_first_row: bool,
    decoded: Vec<u8>,
    unquoted: Vec<u8>,
    plain: Vec<u8>,
    base: Vec<BaseColumn>,
    tags: TagColumns,
}

struct Column {
    name: String,
    ordinal: usize,
    shape: Shape,
}

struct BaseColumn {
    cell: usize,
    column: Column,
}

struct TagColumns {
    attributes: Attributes<Targets>,
    matcher: TagMatcher,
    columns: Vec<Column>,
    /// For each column, what the row in hand has for it.
    found: Vec<Found>,
    filled: Vec<usize>,
    /// In GTF, `ID` is a key like any other.
    joins_ids: bool,
    row: u64,
}

#[derive(Clone, Default)]
struct Found {
    row: u64,
    value: Range<usize>,
    is_fallback: bool,
    /// Not empty if the tag was repeated.
    joined: Vec<u8>,
}

impl GffParser {
    pub fn open<S: Sink>(
        context: &Context,
        is_gtf: bool,
        text: &mut Text,
        output: &mut Output<S>,
    ) -> Result<Self> {
        let Context { request, options, split, .. } = context;
        let (mut base, mut columns, mut tag_fields) = (Vec::new(), Vec::new(), Vec::new());
        for (ordinal, field) in request.columns.iter().enumerate() {
            let column = Column { name: field.name.clone(), ordinal, shape: field.shape()? };
            output.problems.name_field(&field.name, "", field);
            match cell_of(&field.name) {
                _ if field.name == options.corrupt_column => {}
                Some(cell) => {
                    if let 3 | 4 | ATTRIBUTES = cell {
                        field.scalar()?;
                    }
                    base.push(BaseColumn { cell, column });
                }
                None => {
                    columns.push(column);
                    tag_fields.push(field);
                }
            }
        }
        if request.schema.iter().any(|field| field.name == ATTRIBUTES_COLUMN) {
            ["ID", "column 9"].into_iter().for_each(|it| output.problems.keep_as_text(it));
        }
        text.enter(split)?;
        Ok(Self {
            filter: request.filter_on(FILTER_COLUMNS, options),
            is_first_row: split.is_first(),
            decoded: Vec::new(),
            unquoted: Vec::new(),
            plain: Vec::new(),
            base,
            tags: TagColumns {
                attributes: Attributes::new(
                    is_gtf,
                    output.problems.keeps(),
                    Targets { is_nameless: true, ..Targets::default() },
                ),
                matcher: TagMatcher::new(&request.schema, &tag_fields, &options.corrupt_column),
                found: vec![Found::default(); columns.len()],
                columns,
                filled: Vec::new(),
                joins_ids: is_gtf && output.problems.keeps(),
                row: 0,
            },
        })
    }
}

impl<S: Sink> LineParser<S> for GffParser {
    #[inline]
    fn step(&mut self, text: &mut Text, output: &mut Output<S>) -> Result<bool> {
        let Some(line) = text.owned_line()? else { return Ok(false) };
        output.problems.place = text.place();
        let bytes = text.utf8(line, &mut self.decoded)?;
        match classify(bytes, line.tabs, &mut self.unquoted)? {
            Row::Skipped => {}
            Row::Bad(cause) => output.bad_record(cause, bytes)?,
            Row::Feature(feature) => {
                if std::mem::take(&mut self.is_first_row) {
                    self.tags.attributes.check_dialect(feature.cells[ATTRIBUTES])?;
                }
                if self.filter.as_ref().is_none_or(|filter| filter.keeps(&feature)) {
                    let row = output.sink.begin_row()?;
                    self.base.iter().try_for_each(|base| base.put(&feature, row, output))?;
                    if !self.tags.columns.is_empty() {
                        let cell = self.tags.attributes.plain(
                            &feature,
                            !line.non_ascii,
                            &mut self.plain,
                        )?;
                        self.tags.gather(cell, output)?;
                        self.tags.put(cell, row, output)?;
                    }
                    output.sink.end_row(row)?;
                }
            }
        }
        text.advance(line.next, 1);
        Ok(true)
    }
}

impl BaseColumn {
    #[inline(always)]
    fn put<S: Sink>(
        &self,
        feature: &Feature,
        row: S::Record,
        output: &mut Output<S>,
    ) -> Result<()> {
        let Column { name, ordinal, shape } = &self.column;
        let (slot, text) = (S::field(row, *ordinal), feature.cells[self.cell]);
        match (self.cell, *shape) {
            _ if is_missing(text) => Ok(()),
            (3 | 4, Shape::One(scalar)) => {
                let position = if self.cell == 3 { feature.start } else { feature.end };
                position.map_or(Ok(()), |value| output.integer(slot, scalar, value, name))
            }
            // As written: decoding it would make its separators ambiguous.
            (ATTRIBUTES, Shape::One(Scalar::String)) => output.sink.put_str(slot, text),
            _ => output.value(slot, *shape, text, b',', name),
        }
    }
}

impl TagColumns {
    #[inline(always)]
    fn gather<S: Sink>(&mut self, text: &[u8], output: &mut Output<S>) -> Result<()> {
        self.row += 1;
        self.filled.clear();
        if text.ends_with(b" ") && !matches!(text.trim_ascii_end(), [] | [.., b';' | b'"'] | b".") {
            let message =
                || "column 9 ends in a space; in GFF3 that is part of its last value".into();
            output.problems.warn_here("trailing space", message);
        }
        let learn = |tag: &str| Ok(self.matcher.targets(tag));
        self.attributes.for_each(text, learn, |targets, value| {
            let Some(value) = value else {
                for &column in targets.columns.iter().filter(|_| output.problems.keeps()) {
                    if self.found[column].row != self.row {
                        self.filled.push(column);
                        self.found[column] = Found {
                            row: self.row,
                            joined: b"true".into(),
                            is_fallback: targets.is_fallback,
                            value: 0..0,
                        };
                    }
                }
                return Ok(());
            };
            if targets.is_nameless {
                return output.problems.bad_value("column 9", &text[value], "has no tag");
            }
            for &column in &targets.columns {
                let found = &mut self.found[column];
                if found.row != self.row {
                    self.filled.push(column);
                } else if found.is_fallback == targets.is_fallback {
                    if targets.is_id && !self.joins_ids {
                        let cause = "is the row's second, and its column has the first";
                        output.problems.bad_value("ID", &text[value.clone()], cause)?;
                    } else {
                        found.join(text, value.clone())?;
                    }
                    continue;
                } else if targets.is_fallback {
                    continue;
                }
                (found.row, found.value, found.is_fallback) =
                    (self.row, value.clone(), targets.is_fallback);
                found.joined.clear();
            }
            Ok(())
        })
    }

    #[inline(always)]
    fn put<S: Sink>(&self, text: &[u8], row: S::Record, output: &mut Output<S>) -> Result<()> {
        for &index in &self.filled {
            let (column, found) = (&self.columns[index], &self.found[index]);
            let value =
                if found.joined.is_empty() { &text[found.value.clone()] } else { &found.joined };
            output.value(S::field(row, column.ordinal), column.shape, value, b',', &column.name)?;
        }
        Ok(())
    }
}

impl Found {
    fn join(&mut self, text: &[u8], value: Range<usize>) -> Result<()> {
        let first = if self.joined.is_empty() { &text[self.value.clone()] } else { &[] };
        self.joined.try_reserve(first.len() + 1 + value.len())?;
        self.joined.extend_from_slice(first);
        self.joined.push(b',');
        self.joined.extend_from_slice(&text[value]);
        Ok(())
    }
}
