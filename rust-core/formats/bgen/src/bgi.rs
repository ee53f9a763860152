//! bgenix's index: an SQLite database with a row for each variant.

use firesteel_base::regions::filter::Filter;
use firesteel_base::{Error, Result, companion};
use firesteel_io::RawReader;
use firesteel_io::contract::Context;
use firesteel_model::site::columns::Site;
use foldhash::HashMap;
use rusqlite::config::DbConfig;
use rusqlite::types::ValueRef;
use rusqlite::{Connection, MAIN_DB, Row};

use crate::header::Header;
use crate::variants::Variants;

/// SQLite takes it whole, in one allocation.
const MOST_BYTES: u64 = (2 << 30) - (1 << 20);

/// Each contig costs two small reads of the file. Any beyond these are never skipped.
const MOST_CONTIGS_CHECKED: usize = 256;

/// For each contig of the index, its name in the file, if that is sure.
type Spellings = HashMap<Vec<u8>, Vec<u8>>;

/// The start and end of each variant that the filter may keep, in file order.
///
/// It fails unless the index's variants lie end to end over the whole file, as many as it has.
pub fn extents(context: &Context, path: &str, filter: Option<&Filter>) -> Result<Vec<(u64, u64)>> {
    let header = Header::read(context)?;
    let index = open(context, path).map_err(|error| error.in_file(path))?;
    let mut all = read(context, &index, header, filter).map_err(|error| error.in_file(path))?;
    all.sort_unstable();
    let end = all.iter().try_fold(header.first_variant, |end, it| (it.0 == end).then_some(it.1));
    if all.len() as u64 != header.variants
        || end != Some(context.source.size())
        || !is_of_file(&index, context)?
    {
        return Err(of_another_file().in_file(path));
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
    context: &Context,
    index: &Connection,
    header: Header,
    filter: Option<&Filter>,
) -> Result<Vec<(u64, u64, bool)>> {
    let spellings = filter.map(|_| spellings(context, index, header)).transpose()?;
    let query =
        "SELECT file_start_position, size_in_bytes, chromosome, position, allele1 FROM Variant";
    let mut statement = index.prepare(query).map_err(damaged)?;
    let mut rows = statement.query([]).map_err(damaged)?;
    let (mut all, mut site) = (Vec::new(), Site::default());
    while let Some(row) =
        rows.next().map_err(damaged)?.filter(|_| all.len() as u64 <= header.variants)
    {
        let number = |at| row.get::<_, i64>(at).map(i64::unsigned_abs).map_err(damaged);
        let is_kept = filter.zip(spellings.as_ref()).is_none_or(|(filter, spellings)| {
            read_site(row, spellings, &mut site).is_none() || filter.keeps(&site)
        });
        all.try_reserve(1)?;
        all.push((number(0)?, number(0)?.saturating_add(number(1)?), is_kept));
    }
    Ok(all)
}

/// An index may say `1` where its file says `01`, and rows have the file's spelling. So the file is
/// asked, at the first and the last variant of each contig.
fn spellings(context: &Context, index: &Connection, header: Header) -> Result<Spellings> {
    let query = "SELECT chromosome, min(file_start_position), max(file_start_position) \
                 FROM Variant GROUP BY chromosome ORDER BY count(*) DESC";
    let mut statement = index.prepare(query).map_err(damaged)?;
    let mut rows = statement.query([]).map_err(damaged)?;
    let mut spellings = Spellings::default();
    for _ in 0..MOST_CONTIGS_CHECKED {
        let Some(row) = rows.next().map_err(damaged)? else { break };
        let in_file = |column| {
            let start = row.get::<_, i64>(column).map_err(damaged)?.unsigned_abs();
            Variants::contig_at(context, header, start).map_err(|_| of_another_file())
        };
        let (first, last) = (in_file(1)?, in_file(2)?);
        spellings.extend(contig(row, 0).filter(|_| first == last).map(|name| (name, first)));
    }
    Ok(spellings)
}

/// SQLite keeps a name of digits as a number, in a column that is declared so.
fn contig(row: &Row, column: usize) -> Option<Vec<u8>> {
    match row.get_ref(column).ok()? {
        ValueRef::Text(name) => Some(name.to_vec()),
        ValueRef::Integer(number) => Some(format!("\0{number}").into_bytes()),
        _ => None,
    }
}

/// `None` if the row cannot stand for the variant.
fn read_site(row: &Row, spellings: &Spellings, site: &mut Site) -> Option<()> {
    let text = |at| row.get_ref(at).ok()?.as_str().ok().map(str::as_bytes);
    spellings.get(&contig(row, 2)?)?.clone_into(&mut site.contig);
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

fn of_another_file() -> Error {
    Error::corrupt("it is that of another file")
}

fn damaged(error: rusqlite::Error) -> Error {
    Error::corrupt(format!("it is not a sound .bgi ({error})"))
}
