//! The steps of planning that a host asks for. Each is JSON in and JSON out.

use std::cell::RefCell;

use firesteel_base::options::RawOptions;
use firesteel_base::request::from_json;
use firesteel_base::types::Field;
use firesteel_base::{Error, Result};
use firesteel_ops::{Call, TransformerCall};
use serde::Deserialize;
use serde_json::json;

use super::commit::Output;
use super::folders::File;
use super::host::{Host, HostIo};
use super::listing::{self, Indexes};
use super::people::ForTransformers;
use super::read::Read;
use super::tasks::{Planner, Sizes};
use super::{
    absent_contigs, binding, folder_values, late_files, merging, opening, sample_source, schema,
    selection, writing,
};
use crate::merging::Merging;

/// `settings` are the session's, under the names of Spark's `spark.sql.files` settings.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase", rename_all_fields = "camelCase")]
enum Step {
    /// The format, and the options as the other steps and the scans take them.
    Open {
        paths: Vec<String>,
    },
    /// The files that the paths name. Unless they `must_exist`, finding nothing is no error.
    List {
        paths: Vec<String>,
        must_exist: bool,
        #[serde(default)]
        is_stream: bool,
    },
    /// The table's columns. Null if they need files, and there are none.
    Schema {
        paths: Vec<String>,
        files: Vec<File>,
        settings: RawOptions,
        may_be_empty: bool,
    },
    /// Checks files that the request's schema was inferred without, for a query of its columns.
    LateFiles {
        files: Vec<File>,
        oldest: Option<File>,
        settings: RawOptions,
    },
    /// What the option `columns` keeps of the request's schema.
    Select {},
    /// Each task's splits, the text that they unpack to, and each file's companions, which must
    /// stay as they are. An `estimate` leaves files uncut.
    Tasks {
        files: Vec<File>,
        indexes: Indexes,
        settings: RawOptions,
        is_estimate: bool,
        is_whole_input: bool,
    },
    /// What a file's folders give for each column of the request's schema.
    FolderValues {
        file: File,
    },
    /// What a call of a function becomes. Unless it `may_open`, the files that it names are left.
    Bind {
        #[serde(flatten)]
        call: Call,
        may_open: bool,
    },
    /// A transformer's plan for a frame.
    Transform(TransformerCall),
    /// A write's options, with the people whom it may have to describe.
    People {
        target: String,
        others: Vec<Vec<Field>>,
    },
    /// A write's first step. [`Output`] describes it and the next three.
    Begin {
        output: Output,
    },
    Targets {
        output: Output,
        contigs: Vec<String>,
    },
    Commit {
        output: Output,
        staged: Option<Vec<Vec<String>>>,
    },
    Discard {
        output: Output,
        is_new: bool,
    },
}

/// `request` is a [`firesteel_engine::Request`], except that its schema may have the columns of folders.
pub fn plan(request: &[u8], step: &[u8], host: &mut dyn Host) -> Result<Vec<u8>> {
    let (mut read, host) = (from_json::<Read>(request)?, &mut HostIo::new(host));
    let answer = match from_json(step)? {
        Step::Open { paths } => opening::open(read, &paths, host)?,
        Step::List { paths, must_exist, is_stream } => {
            let names = read.bare().describe()?;
            let listing = listing::list(&paths, must_exist, &read.options, &names, host)?;
            let mut listing = if is_stream { listing } else { listing.unless_incomplete()? };
            if names.merges_files && is_stream {
                return Err(Error::request(
                    "a stream cannot merge its files: do so in foreachBatch",
                ));
            } else if names.merges_files {
                // A row is of no one file.
                listing.files.iter_mut().for_each(|file| file.folders.clear());
            }
            return Ok(serde_json::to_vec(&listing).unwrap_or_default());
        }
        Step::Schema { paths, files, settings, may_be_empty } => {
            sample_source::add(&mut read, &paths, &files, host)?;
            json!(schema::of(&read, &files, &settings, may_be_empty, host)?)
        }
        Step::LateFiles { files, oldest, settings } => {
            json!(late_files::check(&read, &files, oldest.as_ref(), &settings, host)?)
        }
        Step::Select {} => json!(selection::of(read.schema, &read.options)?),
        Step::Tasks { files, indexes, settings, is_estimate, is_whole_input } => {
            let sizes = Sizes::new(&read.options, &settings)?;
            let read = read.with_schema(schema::in_files(&read.schema, &files, true));
            let mut planner = Planner::new(&read, &files, host)?;
            if Merging::of(&read.format, &read.options)?.is_some() {
                let answer = merging::tasks(&mut planner, &indexes, &sizes, is_estimate)?;
                return Ok(answer.to_string().into_bytes());
            }
            let ranges = planner.ranges(&indexes)?;
            absent_contigs::check(&mut planner, &ranges, &indexes, is_whole_input)?;
            let text_bytes = planner.text_bytes(&ranges);
            let tasks = if is_estimate { vec![ranges] } else { planner.tasks(ranges, &sizes)? };
            let tasks = serde_json::to_string(&tasks).unwrap_or_default();
            let companions = json!(planner.companions);
            let answer = format!(
                r#"{{"textBytes":{text_bytes:.0},"tasks":{tasks},"companions":{companions}}}"#
            );
            return Ok(answer.into_bytes());
        }
        Step::Bind { call, may_open } => binding::bind(call, may_open, &read, host)?,
        Step::Transform(call) => json!(call.plan(&ForTransformers(RefCell::new(host)))?),
        Step::People { target, others } => json!(writing::people(&read, &target, &others, host)?),
        Step::Begin { output } => output.begin(host)?,
        Step::Targets { output, contigs } => json!(output.targets(&contigs, host)?),
        Step::Commit { output, staged } => output.commit(staged, host)?,
        Step::Discard { output, is_new } => output.discard(is_new, host)?,
        Step::FolderValues { file } => json!(folder_values::of(&file, &read.schema)?),
    };
    Ok(answer.to_string().into_bytes())
}
