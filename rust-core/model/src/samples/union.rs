//! The people of several files as one table, with a row for each.

use firesteel_base::{Result, Strings};
use foldhash::{HashMap, HashSet};

use super::mentions::{is_about_samples, line_key};
use super::table::{Origin, Role, SampleColumn, SampleTable, Sex};

/// Two rows of one name become one, unless they contradict each other. Then both stay, so that
/// whoever needs that person's row can refuse.
#[derive(Default)]
pub struct Union {
    table: SampleTable,
    /// By column and place: what a later row knew, and the first did not.
    filled: HashMap<(usize, usize), Vec<u8>>,
    line_keys: HashSet<String>,
    has_tables: bool,
}

impl Union {
    pub fn add(&mut self, other: &SampleTable) -> Result<()> {
        let is_first = !std::mem::replace(&mut self.has_tables, true);
        let is_alike = is_first || self.table.origin == other.origin;
        self.table.origin = if is_alike { other.origin } else { Origin::Other };
        self.add_lines(&other.header_lines);
        let mut targets = Vec::new();
        for column in &other.columns {
            targets.push(self.column_like(column, &targets)?);
        }
        for row in 0..other.len() {
            let name = other.names().get(row);
            let known = other.columns.iter().zip(&targets);
            let known = known.filter_map(|(column, &at)| Some((at, column.known(row)?)));
            match self.table.find_near(row, name) {
                Some(place) if known.clone().all(|(at, cell)| self.agrees(at, place, cell)) => {
                    let is_new =
                        |&(at, _): &(usize, _)| self.table.columns[at].known(place).is_none();
                    let new = known.filter(is_new).map(|(at, cell)| ((at, place), cell.to_vec()));
                    self.filled.extend(new);
                }
                _ => {
                    self.table.push(name)?;
                    for (column, &at) in other.columns.iter().zip(&targets) {
                        self.table.columns[at].cells.push(column.cells.get(row))?;
                    }
                    self.pad()?;
                }
            }
        }
        Ok(())
    }

    /// Adds only the people who are not there yet.
    pub fn add_others(&mut self, other: &SampleTable) -> Result<()> {
        if !self.has_tables {
            return self.add(other);
        }
        let is_new = |&row: &usize| self.table.find(other.names().get(row)).is_none();
        let mut others = other.rows(&Vec::from_iter((0..other.len()).filter(is_new)))?;
        others.header_lines.clone_from(&other.header_lines);
        if others.is_empty() { Ok(()) } else { self.add(&others) }
    }

    pub fn finish(mut self) -> Result<SampleTable> {
        for (at, column) in
            self.table.columns.iter_mut().enumerate().filter(|_| !self.filled.is_empty())
        {
            let cells = column.cells.iter().enumerate();
            let cells =
                cells.map(|(place, cell)| self.filled.get(&(at, place)).map_or(cell, |it| it));
            column.cells = Strings::of(cells)?;
        }
        Ok(self.table)
    }

    /// As in any merged header, a kind of line comes from the first file that has it, or else the
    /// command lines of 10,000 files would all be kept. Each sample's own lines are kept.
    fn add_lines(&mut self, lines: &[String]) {
        let key_of = |line: &String| match line_key(line) {
            (kind, None) if !is_about_samples(kind) => kind.to_owned(),
            (kind, id) => format!("{kind}={}", id.as_ref().unwrap_or(line)),
        };
        let new = lines.iter().filter(|line| !self.line_keys.contains(&key_of(line)));
        self.table.header_lines.extend(new.cloned());
        self.line_keys.extend(lines.iter().map(key_of));
    }

    /// A file may have two columns of one title, so those that it has `taken` are passed over.
    fn column_like(&mut self, column: &SampleColumn, taken: &[usize]) -> Result<usize> {
        let columns = &mut self.table.columns;
        let found =
            (0..columns.len()).find(|at| columns[*at].is_like(column) && !taken.contains(at));
        if let Some(at) = found {
            return Ok(at);
        }
        columns.push(column.heading());
        self.pad().map(|()| self.table.columns.len() - 1)
    }

    fn pad(&mut self) -> Result<()> {
        let rows = self.table.len();
        let mut columns = self.table.columns.iter_mut();
        columns.try_for_each(|it| (it.cells.len()..rows).try_for_each(|_| it.cells.push(b"")))
    }

    fn agrees(&self, at: usize, place: usize, cell: &[u8]) -> bool {
        let column = &self.table.columns[at];
        let ours = column.known(place).or_else(|| self.filled.get(&(at, place)).map(Vec::as_slice));
        ours.is_none_or(|ours| {
            ours == cell || column.role == Role::Sex && Sex::parse(ours) == Sex::parse(cell)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sexed(rows: &[(&str, &str)]) -> SampleTable {
        let mut table = SampleTable::of(rows.iter().map(|row| row.0)).unwrap();
        let cells = Strings::of(rows.iter().map(|row| row.1)).unwrap();
        table.columns.push(SampleColumn { cells, ..SampleColumn::new("sex", Role::Sex) });
        table
    }

    #[test]
    fn rows_that_agree_are_one_and_rows_that_contradict_both_stay() {
        let mut union = Union::default();
        union.add(&SampleTable::of(["a"]).unwrap()).unwrap();
        union.add(&sexed(&[("b", "1"), ("c", "1"), ("a", "2")])).unwrap();
        union.add(&sexed(&[("a", "0"), ("b", "male"), ("c", "2")])).unwrap();
        let table = union.finish().unwrap();
        let rows =
            Vec::from_iter((0..table.len()).map(|at| (table.name(at).into_owned(), table.sex(at))));
        let expected = [("a", Sex::Female), ("b", Sex::Male), ("c", Sex::Male), ("c", Sex::Female)];
        assert_eq!(rows, expected.map(|(name, sex)| (name.to_owned(), sex)));
    }
}
