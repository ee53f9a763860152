//! The people of one file, as they travel to the planner.

use std::sync::Arc;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use firesteel_base::request::Request;
use firesteel_base::{ByteSource, Result, Split};
use firesteel_io::contract::Context;
use firesteel_model::samples::sheet::Purpose;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::table::people_of;

#[derive(Deserialize, Serialize)]
pub struct PeopleOfFile {
    pub digest: String,
    /// The files of one cohort mostly have the same people, and only the first need send them.
    pub table: Option<String>,
    pub other_lines: Vec<String>,
}

pub fn of_file(
    request: &Request,
    path: &str,
    source: Arc<dyn ByteSource>,
    purpose: Purpose,
    known: &[String],
) -> Result<PeopleOfFile> {
    let (options, split) = (&request.common_options()?, &Split::whole(path));
    let sheet = people_of(&Context { request, options, split, source: &source }, purpose)?;
    let sheet = if purpose == Purpose::Rows { sheet } else { sheet.sound()? };
    let table = sheet.table.encode()?;
    let digest = BASE64_STANDARD.encode(Sha256::digest(&table));
    let table = Some(table).filter(|_| !known.contains(&digest));
    Ok(PeopleOfFile { digest, table, other_lines: sheet.other_lines })
}
