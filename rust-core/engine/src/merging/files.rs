//! A cursor in each file of a task's region.

use std::sync::Arc;

use firesteel_base::options::Options;
use firesteel_base::regions::targets;
use firesteel_base::request::Request;
use firesteel_base::{ByteSource, Error, Result, Split, companion};
use firesteel_io::contract::Context;
use firesteel_io::sink::Problems;
use firesteel_vcf::Cursor;

use super::task::{FileStart, Region, Task};

/// What the cursors of one task may buffer of their files' stored bytes, unless each needs more.
const ALL_READ_BYTES: usize = 64 << 20;
const LEAST_READ_BYTES: usize = 32 << 10;

pub struct Files {
    /// For each file, as a read of it alone.
    request: Request,
    options: Options,
    gathers: bool,
    host: Arc<dyn ByteSource>,
    pub all: Vec<File>,
    regions: std::vec::IntoIter<Region>,
    pub problems: Problems,
}

pub struct File {
    pub path: Arc<str>,
    source: Option<Arc<dyn ByteSource>>,
    cursor: Option<Cursor>,
}

impl File {
    /// Any error gets the file's name.
    #[inline]
    pub fn with<'a, T>(&'a mut self, work: impl FnOnce(&'a mut Cursor) -> Result<T>) -> Result<T> {
        let cursor = self.cursor.as_mut().ok_or_else(|| Error::request("the file is not open"));
        cursor.and_then(work).map_err(|error| error.in_file(&self.path))
    }

    fn report(&mut self, to: &mut Problems) {
        if let Some(own) = self.cursor.as_mut().map(Cursor::problems) {
            to.bad_records += std::mem::take(&mut own.bad_records);
            to.bad_values += std::mem::take(&mut own.bad_values);
            to.warnings.append(&mut own.warnings);
        }
    }
}

impl Files {
    pub fn new(
        mut request: Request,
        task: Task,
        host: Arc<dyn ByteSource>,
        gathers: bool,
    ) -> Result<Self> {
        ["region", targets::CONTENTS].iter().for_each(|name| request.options.remove(name));
        (request.filter, request.limit) = (None, None);
        let mut options = request.common_options()?;
        let read_bytes = (ALL_READ_BYTES / task.paths.len().max(1)).max(LEAST_READ_BYTES);
        options.buffer_bytes = options.buffer_bytes.min(8 * read_bytes);
        let all = task.paths.into_iter().map(|path| File {
            path: path.into(),
            source: None,
            cursor: None,
        });
        let (problems, regions) = (Problems::new(&options, ""), task.regions.into_iter());
        Ok(Self { request, options, gathers, host, all: all.collect(), regions, problems })
    }

    /// Aims each of the next region's files at it.
    pub fn next_region(&mut self) -> Result<Option<Region>> {
        self.all.iter_mut().for_each(|file| file.report(&mut self.problems));
        let Some(region) = self.regions.next() else { return Ok(None) };
        let contig = region.contig.as_bytes();
        for &FileStart(number, start, first_record, passes_first) in &region.files {
            let file = self
                .all
                .get_mut(number)
                .ok_or_else(|| Error::request("a task names no such file"))?;
            // A cursor that has read the contig before waits at this one's first record.
            if !(passes_first && file.cursor.as_mut().is_some_and(|it| it.waits_to_enter(contig))) {
                let source = match &file.source {
                    Some(source) => source,
                    None => file.source.insert(companion(self.host.as_ref(), &file.path)?),
                };
                let split = &Split { start, first_record, ..Split::whole(&file.path) };
                let context =
                    Context { request: &self.request, options: &self.options, split, source };
                file.cursor = None;
                file.cursor = Some(
                    Cursor::open(&context, self.gathers).map_err(|it| it.in_file(&file.path))?,
                );
            }
            file.cursor.iter_mut().for_each(|cursor| cursor.aim(contig, region.start, region.end));
        }
        Ok(Some(region))
    }
}
