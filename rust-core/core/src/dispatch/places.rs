//! Small reads that planning makes for the options `region` and `regionsFile`.

use std::collections::BTreeSet;
use std::sync::Arc;

use arrow_array::RecordBatch;
use arrow_array::cast::AsArray;
use arrow_array::types::Int64Type;
use serde::{Deserialize, Serialize};

use super::scan::Scan;
use crate::base::options::RawOptions;
use crate::base::request::Request;
use crate::base::schema::{Field, Type};
use crate::base::targets::Targets;
use crate::base::{ByteSource, Result, Split};

/// Of a larger file, only the first row is read.
const MOST_BYTES_READ_WHOLE: u64 = 256 << 10;

#[derive(Deserialize, Serialize)]
pub struct Contigs {
    pub names: BTreeSet<String>,
    pub are_all: bool,
}

fn reading(request: &Request, options: RawOptions, columns: Vec<Field>) -> Request {
    let (schema, filter, limit) = (columns.clone(), None, None);
    Request { options, schema, columns, filter, limit, arrow: true, ..request.clone() }
}

fn next(scan: &mut Scan) -> Result<Option<RecordBatch>> {
    Ok(scan.next_batch()?.and_then(|batch| batch.columns))
}

/// Whatever the read's mode, a bad line is an error, since dropping it would lose rows.
pub fn targets(request: &Request, path: &str, source: Arc<dyn ByteSource>) -> Result<Targets> {
    let columns = [("contigName", Type::STRING), ("start", Type::LONG), ("end", Type::LONG)];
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
    Ok(targets.merged())
}

pub fn contigs(
    request: &Request,
    path: &str,
    column: &str,
    source: Arc<dyn ByteSource>,
) -> Result<Contigs> {
    let are_all = source.size() <= MOST_BYTES_READ_WHOLE;
    let request = reading(request, request.options.clone(), vec![Field::new(column, Type::STRING)]);
    let request = Request { limit: (!are_all).then_some(1), ..request };
    let (mut scan, mut names) =
        (Scan::open(&request, &Split::whole(path), source)?, BTreeSet::new());
    while let Some(batch) = next(&mut scan)? {
        let found = BTreeSet::from_iter(batch.column(0).as_string::<i32>().iter().flatten());
        names.extend(found.into_iter().map(String::from));
        if !are_all {
            break;
        }
    }
    Ok(Contigs { names, are_all })
}
