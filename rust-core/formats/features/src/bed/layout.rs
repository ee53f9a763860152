//! Which column each of a file's cells is, by its flavor, its titles and its first rows.

use firesteel_base::text::number::{self, Integer, is_missing};
use firesteel_base::text::spreadsheets::is_summary_word;
use firesteel_base::types::{Field, Shape};
use firesteel_base::{Result, Split, is_one_of, items};
use firesteel_io::Text;
use firesteel_io::contract::Context;

use super::record::{Cutter, Row, is_comment, is_for_display};
use super::schema::{Flavor, INTERVAL, Named, STANDARD_GROUPS, TEXT, numbered, standard_columns};

const SAMPLED_ROWS: usize = 1000;

pub struct Layout {
    pub flavor: Flavor,
    /// One for each cell.
    pub fields: Vec<Field>,
    /// The row of titles, which is no record.
    pub title_row: Option<Vec<u8>>,
    has_titles: bool,
}

/// What the first rows show.
#[derive(Default)]
struct Sample {
    rows: usize,
    width: usize,
    /// The first cell whose values do not all suit the standard column of its place.
    first_misfit: Option<usize>,
    title_row: Option<Vec<u8>>,
    last_comment: Option<Vec<u8>>,
}

impl Layout {
    /// Of a file with no rows.
    pub fn of_flavor(flavor: Flavor) -> Self {
        let columns = INTERVAL.iter().chain(flavor.columns());
        let fields = columns.map(|(name, shape)| Field::new(*name, *shape)).collect();
        Self { flavor, fields, title_row: None, has_titles: false }
    }

    /// Every split reads the start of its file for this, so all of them agree.
    pub fn read(context: &Context, given: Option<Flavor>) -> Result<Self> {
        let header = Split { start: context.source.size(), ..Split::whole(&context.split.path) };
        let mut text = Text::open(context.source.clone(), &header, context.options)?;
        let mut flavor = given.or(Flavor::of_path(&context.split.path));
        let (mut sample, mut cutter, mut decoded) =
            (Sample::default(), Cutter::default(), Vec::new());
        while let Some(line) =
            (sample.rows < SAMPLED_ROWS).then(|| text.line_at(0)).transpose()?.flatten()
        {
            let bytes = text.utf8(line, &mut decoded)?;
            if sample.rows == 0 {
                flavor = flavor.or_else(|| flavor_told_by(bytes));
            }
            sample.add(bytes, flavor.unwrap_or(Flavor::Bed), &mut cutter)?;
            text.advance(line.next, 1);
        }
        context.options.check_columns(sample.width, "columns")?;
        let mut layout = Self::of_flavor(flavor.unwrap_or(Flavor::Bed));
        let titles = sample.titles(&mut cutter)?;
        context.options.check_columns(titles.len(), "titles")?;
        layout.extend(&sample, &titles, &context.options.corrupt_column);
        Ok(Self { title_row: sample.title_row, has_titles: !titles.is_empty(), ..layout })
    }

    fn extend(&mut self, sample: &Sample, titles: &[String], corrupt_column: &str) {
        let width = sample.width.max(titles.len());
        for group in STANDARD_GROUPS.iter().filter(|_| self.flavor == Flavor::Bed) {
            let cells = self.fields.len()..self.fields.len() + group.len();
            let is_titled_so = |(cell, (name, _)): (usize, &Named)| {
                titles.get(cell).is_none_or(|title| title.eq_ignore_ascii_case(name))
            };
            if cells.end > width.min(sample.first_misfit.unwrap_or(width))
                || !cells.zip(*group).all(is_titled_so)
            {
                break;
            }
            self.fields.extend(group.iter().map(|(name, shape)| Field::new(*name, *shape)));
        }
        let taken = self.fields.iter().map(|field| field.name.to_lowercase());
        let mut taken: foldhash::HashSet<String> = taken.collect();
        taken.extend([String::new(), corrupt_column.to_lowercase()]);
        for cell in self.fields.len()..width {
            let is_free = |title: &&String| {
                let lower = title.to_lowercase();
                cell_numbered(&lower).is_none() && taken.insert(lower)
            };
            let name = titles.get(cell).filter(is_free).cloned().unwrap_or_else(|| numbered(cell));
            self.fields.push(Field::new(name, TEXT));
        }
    }

    /// The cell for each field of a table's `schema`, which a user or other files may have shaped.
    pub fn cells_of(&self, schema: &[Field]) -> Vec<Option<usize>> {
        let lower = |field: &Field| field.name.to_lowercase();
        let own: foldhash::HashMap<_, _> = self.fields.iter().map(lower).zip(0..).collect();
        let named: foldhash::HashSet<_> = schema.iter().map(lower).collect();
        let is_unclaimed =
            |cell: &usize| self.fields.get(*cell).is_none_or(|it| !named.contains(&lower(it)));
        let is_open = self.flavor == Flavor::Bed && !self.has_titles;
        let starts_with_interval =
            schema.iter().map(lower).take(3).eq(INTERVAL.map(|it| it.0.to_lowercase()));
        let cell_of = |(place, field): (usize, &Field)| {
            let name = lower(field);
            let standard = standard_columns().position(|it| it.0.eq_ignore_ascii_case(&name));
            // A name that the file does not give a cell takes one that no other field has.
            let by_place = match standard {
                Some(rank) => Some(rank + INTERVAL.len()),
                None => starts_with_interval.then_some(place),
            };
            let spare = cell_numbered(&name).or(by_place.filter(|_| is_open)).filter(is_unclaimed);
            own.get(&name).copied().or(spare)
        };
        schema.iter().enumerate().map(cell_of).collect()
    }
}

fn cell_numbered(name: &str) -> Option<usize> {
    usize::try_from(number::digits(name.strip_prefix("column")?.as_bytes())? - 1).ok()
}

fn flavor_told_by(line: &[u8]) -> Option<Flavor> {
    if line.starts_with(b"@HD\t") || line.starts_with(b"@SQ\t") {
        return Some(Flavor::IntervalList);
    }
    let mut settings = line.split(u8::is_ascii_whitespace).filter(|_| is_for_display(line));
    let kind = settings.find_map(|setting| setting.strip_prefix(b"type="))?;
    kind.split(|byte| b"\"'".contains(byte)).find_map(Flavor::named)
}

impl Sample {
    fn add(&mut self, line: &[u8], flavor: Flavor, cutter: &mut Cutter) -> Result<()> {
        if is_comment(line, flavor) {
            if let ([b'#', comment @ ..], 0) = (line.trim_ascii_start(), self.rows) {
                self.last_comment = Some(comment.trim_ascii_start().to_vec());
            }
            return Ok(());
        }
        let row = cutter.cut(line)?;
        if is_summary_word(row.cell(0)) {
            return Ok(());
        } else if row.record(flavor).is_some() {
            self.width = self.width.max(row.len());
            let standard = (INTERVAL.len()..row.len()).zip(standard_columns());
            let misfit = standard.into_iter().find(|(cell, named)| !suits(row.cell(*cell), named));
            self.first_misfit = self.first_misfit.into_iter().chain(misfit.map(|it| it.0)).min();
        } else if is_for_display(line) {
            return Ok(());
        } else if self.width == 0 && self.title_row.is_none() && is_title_row(row, line) {
            self.title_row = Some(line.to_vec());
            return Ok(());
        }
        self.rows += 1;
        Ok(())
    }

    fn titles(&self, cutter: &mut Cutter) -> Result<Vec<String>> {
        let Some(line) = self.title_row.as_ref().or(self.last_comment.as_ref()) else {
            return Ok(Vec::new());
        };
        let row = cutter.cut(line)?;
        let is_of_rows = row.len() == self.width || self.width == 0;
        let are_titles = self.title_row.is_some() || is_of_rows && is_title_row(row, line);
        let titles = row.cells().filter(|_| are_titles);
        Ok(titles.map(|title| String::from_utf8_lossy(title.trim_ascii()).into()).collect())
    }
}

/// A sentence has several words too, so titles with no tabs must say which is the start.
fn is_title_row(row: Row, line: &[u8]) -> bool {
    let has_start = || row.cell(1).to_ascii_lowercase().windows(5).any(|part| part == b"start");
    row.is_titles() && (memchr::memchr_iter(b'\t', line).nth(1).is_some() || has_start())
}

fn suits(text: &[u8], (name, shape): &Named) -> bool {
    let (text, is_whole) =
        (text.trim_ascii(), |text: &[u8]| matches!(number::integer(text), Integer::Whole(_)));
    match (*name, shape) {
        _ if is_missing(text) => true,
        ("strand", _) => is_one_of(text, &["+", "-"]),
        ("itemRgb", _) | (_, Shape::List(_)) => items(without_last_comma(text), b',').all(is_whole),
        (_, Shape::One(scalar)) => scalar.holds(text),
    }
}

/// UCSC ends each item of a list with one.
pub fn without_last_comma(list: &[u8]) -> &[u8] {
    list.trim_ascii_end().strip_suffix(b",").unwrap_or(list)
}
