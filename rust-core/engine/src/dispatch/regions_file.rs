//! Reads the file of the option `regionsFile`.

use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::types::Int64Type;
use firesteel_base::options::{Options, RawOptions};
use firesteel_base::regions::region::Region;
use firesteel_base::regions::targets::Targets;
use firesteel_base::request::Request;
use firesteel_base::text::number;
use firesteel_base::text::spreadsheets::is_summary_word;
use firesteel_base::types::{Field, Type};
use firesteel_base::{ByteSource, Result, Split};
use firesteel_model::text::tables::Table;

use super::places::{next, reading};
use super::scan::Scan;
use super::table::Entry;

/// Whatever the read's mode, a bad line is an error, since dropping it would lose rows.
pub fn read(request: &Request, path: &str, source: Arc<dyn ByteSource>) -> Result<Targets> {
    let is_named_bed = Entry::all_of_path(path).iter().any(|entry| entry.name == "bed");
    let targets = match request.options.word("regionsFormat")? {
        "bed" => intervals(request, path, source),
        "" if is_named_bed => intervals(request, path, source),
        format => positions(path, source, format == "positions"),
    };
    Ok(targets?.merged())
}

fn intervals(request: &Request, path: &str, source: Arc<dyn ByteSource>) -> Result<Targets> {
    let columns = [("contigName", Type::String), ("start", Type::LONG), ("end", Type::LONG)];
    let columns = columns.map(|(name, kind)| Field::new(name, kind)).to_vec();
    let request =
        Request { format: "bed".into(), ..reading(request, RawOptions::default(), columns) };
    let mut scan = Scan::open(&request, &Split::whole(path), source)?;
    let mut targets = Targets::default();
    while let Some(batch) = next(&mut scan)? {
        let [starts, ends] = [1, 2].map(|at| batch.column(at).as_primitive::<Int64Type>().values());
        for (row, contig) in batch.column(0).as_string::<i32>().iter().enumerate() {
            contig.map_or(Ok(()), |contig| targets.add(contig, (starts[row], ends[row])))?;
        }
    }
    Ok(targets)
}

/// Counted from 1, with both ends included. Unless the user `has_said` so, only a contig and one
/// position are sure to be.
fn positions(path: &str, source: Arc<dyn ByteSource>, has_said: bool) -> Result<Targets> {
    let options = Options::parse(&RawOptions::default())?;
    let separator = path.to_ascii_lowercase().contains(".csv").then_some(b',');
    let mut table = Table::over(source, path.into(), separator, &options)?;
    let (mut targets, mut is_first) = (Targets::default(), true);
    while let Some(line) = table.line()? {
        let words =
            Vec::from_iter(table.words(line)?.map(|it| String::from_utf8_lossy(it).into_owned()));
        let is_titles = std::mem::take(&mut is_first)
            && words.get(1).is_some_and(|it| it.starts_with(char::is_alphabetic));
        if !is_titles && !words.first().is_none_or(|it| is_summary_word(it.as_bytes())) {
            let Region { contig, span } = region(&words, has_said).map_err(|it| table.error(it))?;
            let (first, last) = span.unwrap_or((0, 1 << 62));
            targets.add(&contig, (first as i64 - 1, last as i64))?;
        }
        table.pass(line);
    }
    Ok(targets)
}

fn region(words: &[String], has_said: bool) -> std::result::Result<Region, String> {
    let position = |word: &String| {
        let found = number::position(word.as_bytes())
            .ok_or_else(|| number::position_flaw(word.as_bytes()))?;
        u64::try_from(found).map_err(|_| format!("the position {found} is negative"))
    };
    let (contig, first, last) = match words {
        [contig, only] => (contig, only, only),
        [text] if has_said => {
            return Region::parse(text).map_err(|_| format!("'{text}' is no region"));
        }
        // As in bcftools, a third column that is no number is not an end.
        [contig, first, last, ..] if has_said => (
            contig,
            first,
            if last.starts_with(|it: char| it.is_ascii_digit()) { last } else { first },
        ),
        [text] => {
            return Err(format!(
                "'{text}' is not a contig and a position, with a tab between. For regions such as \
                 chr1:100-200, set regionsFormat to positions"
            ));
        }
        _ => {
            return Err("the file's name does not tell whether it counts from 0 or from 1: set \
                        regionsFormat to bed, or to positions if it counts from 1, with both ends included"
                .into());
        }
    };
    let span = (position(first)?, position(last)?);
    if span.0 > span.1 {
        return Err(format!("the end {} is before the start {}", span.1, span.0));
    }
    Ok(Region { contig: contig.clone(), span: Some(span) })
}
