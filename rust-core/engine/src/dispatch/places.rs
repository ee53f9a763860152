//! Small reads that planning makes for the options `region` and `regionsFile`.

use std::collections::BTreeSet;
use std::sync::Arc;

use arrow_array::RecordBatch;
use arrow_array::cast::AsArray;
use firesteel_base::options::RawOptions;
use firesteel_base::regions::contigs::share_one;
use firesteel_base::request::Request;
use firesteel_base::types::{Field, Type};
use firesteel_base::{ByteSource, Result, Split};
use serde::{Deserialize, Serialize};

use super::scan::Scan;

/// Of a larger file, only the first row is read.
const MOST_BYTES_READ_WHOLE: u64 = 256 << 10;

#[derive(Deserialize, Serialize)]
pub struct Contigs {
    pub names: BTreeSet<String>,
    pub are_all: bool,
}

pub(super) fn reading(request: &Request, options: RawOptions, columns: Vec<Field>) -> Request {
    let (schema, filter, limit) = (columns.clone(), None, None);
    Request { options, schema, columns, filter, limit, arrow: true, ..request.clone() }
}

pub(super) fn next(scan: &mut Scan) -> Result<Option<RecordBatch>> {
    Ok(scan.next_batch()?.and_then(|batch| batch.columns))
}

pub fn contigs(
    request: &Request,
    path: &str,
    column: &str,
    until: Option<BTreeSet<String>>,
    source: Arc<dyn ByteSource>,
) -> Result<Contigs> {
    let are_all = until.is_some() || source.size() <= MOST_BYTES_READ_WHOLE;
    let request = reading(request, request.options.clone(), vec![Field::new(column, Type::String)]);
    let request = Request { limit: (!are_all).then_some(1), ..request };
    let (mut scan, mut names) =
        (Scan::open(&request, &Split::whole(path), source)?, BTreeSet::new());
    while let Some(batch) = next(&mut scan)? {
        let found = BTreeSet::from_iter(batch.column(0).as_string::<i32>().iter().flatten());
        names.extend(found.into_iter().map(String::from));
        if !are_all || until.as_ref().is_some_and(|wanted| share_one(&names, wanted)) {
            break;
        }
    }
    Ok(Contigs { names, are_all })
}
