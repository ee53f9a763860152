//! bgenix's index: an SQLite database with a row for each variant.

use rusqlite::config::DbConfig;
use rusqlite::{Connection, MAIN_DB, Row};

use super::header::Header;
use crate::base::filter::Filter;
use crate::base::{Error, Result, companion};
use crate::contract::Context;
use crate::io::RawReader;
use crate::variants::site::Site;

/// SQLite takes it whole, in one allocation.
const MOST_BYTES: u64 = (2 << 30) - (1 << 20);

/// The start and end of each variant that the filter may keep, in file order.
///
/// It fails unless the index's variants lie end to end over the whole file, as many as it has.
pub fn extents(context: &Context, path: &str, filter: Option<&Filter>) -> Result<Vec<(u64, u64)>> {
    let header = Header::read(context)?;
    let index = open(context, path).map_err(|error| error.in_file(path))?;
    let mut all = read(&index, header, filter).map_err(|error| error.in_file(path))?;
    all.sort_unstable();
    let end = all.iter().try_fold(header.first_variant, |end, it| (it.0 == end).then_some(it.1));
    if all.len() as u64 != header.variants
        || end != Some(context.source.size())
        || !is_of_file(&index, context)?
    {
        return Err(Error::corrupt("it is that of another file").in_file(path));
    }
    Ok(all.into_iter().filter(|it| it.2).map(|(start, end, _)| (start, end)).collect())
}

fn open(context: &Context, path: &str) -> Result<Connection> {
    let source = companion(context.source.as_ref(), path)?;
    let size = source.size();
    if size > MOST_BYTES {
        return Err(Error::limit("it is over 2 GB"));
    }
    let mut index = Connection::open_in_memory().map_err(damaged)?;
    // A view could run for ever.
    index.set_db_config(DbConfig::SQLITE_DBCONFIG_ENABLE_VIEW, false).map_err(damaged)?;
    index.set_db_config(DbConfig::SQLITE_DBCONFIG_TRUSTED_SCHEMA, false).map_err(damaged)?;
    let bytes = RawReader::new(source, size, context.options.read_bytes());
    index.deserialize_read_exact(MAIN_DB, bytes, size as usize, true).map_err(damaged)?;
    Ok(index)
}

/// Each variant's start and end, and whether it is kept.
fn read(
    index: &Connection,
    header: Header,
    filter: Option<&Filter>,
) -> Result<Vec<(u64, u64, bool)>> {
    let query =
        "SELECT file_start_position, size_in_bytes, chromosome, position, allele1 FROM Variant";
    let mut statement = index.prepare(query).map_err(damaged)?;
    let mut rows = statement.query([]).map_err(damaged)?;
    let (mut all, mut site) = (Vec::new(), Site::default());
    while let Some(row) =
        rows.next().map_err(damaged)?.filter(|_| all.len() as u64 <= header.variants)
    {
        let number = |at| row.get::<_, i64>(at).map(i64::unsigned_abs).map_err(damaged);
        let is_kept =
            filter.is_none_or(|it| read_site(row, &mut site).is_none() || it.keeps(&site));
        all.try_reserve(1)?;
        all.push((number(0)?, number(0)?.saturating_add(number(1)?), is_kept));
    }
    Ok(all)
}

/// `None` if the row cannot stand for the variant.
fn read_site(row: &Row, site: &mut Site) -> Option<()> {
    let text = |at| row.get_ref(at).ok()?.as_str().ok().map(str::as_bytes);
    text(2)?.clone_into(&mut site.contig);
    site.start = i64::from(row.get::<_, u32>(3).ok()?) - 1;
    site.alleles.clear();
    site.alleles.push(text(4)?).ok()
}

/// By the file's first bytes, which all but the oldest indexes keep.
fn is_of_file(index: &Connection, context: &Context) -> Result<bool> {
    let query = "SELECT first_1000_bytes FROM Metadata";
    let Ok(kept) = index.query_row(query, [], |row| row.get::<_, Vec<u8>>(0)) else {
        return Ok(true);
    };
    let len = kept.len().min(1000);
    let mut file = RawReader::new(context.source.clone(), len as u64, len.max(1));
    Ok(file.peek(len)?.iter().zip(&kept).all(|(ours, theirs)| ours == theirs))
}

fn damaged(error: rusqlite::Error) -> Error {
    Error::corrupt(format!("it is not a sound .bgi ({error})"))
}
