//! A file's samples: their IDs, from its header or from a `.sample` file, and all else from that file.

use firesteel_base::options::RawOptions;
use firesteel_base::{Error, ErrorKind, Result, Strings};
use firesteel_io::contract::Context;
use firesteel_model::samples::SampleTable;
use firesteel_model::samples::people::{align, overlay};
use firesteel_model::samples::sheet::Purpose;
use firesteel_model::text::tables::Table;

use crate::header::Header;
use crate::sample_file::SampleFile;

/// Empty if the file has no IDs.
pub fn people(context: &Context, purpose: Purpose) -> Result<SampleTable> {
    let header = Header::read(context)?;
    let mut named = named_samples(context, &header)?.unwrap_or_default();
    if purpose == Purpose::Names {
        named.keep_only_ids();
        return Ok(named);
    }
    if named.columns.is_empty()
        && !named.is_empty()
        && let Some(beside) = beside(context, &header, false)?
    {
        add_columns(&mut named, &beside)?;
    }
    Ok(named)
}

/// The option `sampleFilePath` comes first, then the file's own IDs, and then a `.sample` beside it.
pub fn named_samples(context: &Context, header: &Header) -> Result<Option<SampleTable>> {
    let options = &context.request.options;
    match options.text("sampleFilePath") {
        _ if context.source.size() == 0 => Ok(None),
        Some(path) => {
            read(Table::open(context, path.into(), None)?, options, Some(header)).map(Some)
        }
        None => match header.sample_ids(context)? {
            Some(names) => Ok(Some(names.into())),
            None => beside(context, header, true),
        },
    }
}

pub fn sample_file_beside(path: &str) -> String {
    let stem = path.rsplit_once('.').filter(|(_, end)| !end.contains('/')).map_or(path, |it| it.0);
    format!("{stem}.sample")
}

fn beside(context: &Context, header: &Header, gives_ids: bool) -> Result<Option<SampleTable>> {
    let (path, options) = (&context.split.path, &context.request.options);
    if !options.is_on("useSampleFile")? {
        return Ok(None);
    }
    let path = sample_file_beside(path);
    let found = context
        .source
        .companion(&path)
        .map_err(|it| Error::new(ErrorKind::Source, format!("{path}: {it}")))?;
    let table = found.map(|source| Table::over(source, path, None, context.options)).transpose()?;
    table.map(|table| read(table, options, gives_ids.then_some(header))).transpose()
}

/// If it gives a BGEN its IDs, it must have that file's number of samples.
fn read(table: Table, options: &RawOptions, header: Option<&Header>) -> Result<SampleTable> {
    let file = SampleFile::new(&table.path, options);
    let people = file.people_in(table)?;
    match header.map(|it| it.samples).filter(|&samples| samples != people.len()) {
        Some(samples) => Err(Error::malformed(format!(
            "it has {samples} samples, but {} lists {} after its two lines of header",
            file.path,
            people.len()
        ))),
        None => Ok(people),
    }
}

/// Rows are matched by name. Where the two files name their samples in unrelated ways, by place.
fn add_columns(named: &mut SampleTable, beside: &SampleTable) -> Result<()> {
    let in_order = || Vec::from_iter((0..named.len()).map(Some));
    let (rows, places) = match align(beside, named) {
        Ok(found) => found,
        Err(_) if beside.len() == named.len() => (in_order(), in_order()),
        Err(_) => return Ok(()),
    };
    let names = Strings::clone(named.names());
    named.origin = beside.origin;
    overlay(named, beside, &rows, |_, parent| {
        let place = beside.find(parent).and_then(|row| places[row]);
        Ok(Some(place.map_or(parent, |place| names.get(place)).to_vec()))
    })
}
