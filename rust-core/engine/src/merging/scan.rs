//! One task of a merge, as batches of the columns that the query selects.

use firesteel_base::regions::filter::{Filter, FilterColumn, Filtered};
use firesteel_base::request::from_json;
use firesteel_base::types::{Field, Type, ordinal};
use firesteel_base::{Error, Result};
use firesteel_io::contract::Context;
use firesteel_io::contract::batches::Batches;
use firesteel_io::sink::{ArrowSink, Batch, Copier, Problems, RowSink, Sink};
use firesteel_ops::Rows;
use firesteel_ops::merge::{SITE, SiteColumns};

use super::cohorts::{Cohorts, add_lacking};
use super::files::Files;
use super::gvcfs::Gvcfs;
use super::options::Merging;

pub trait Source: Send {
    /// Gives a few rows, or none. Returns false once the task has ended.
    fn give(&mut self, files: &mut Files, out: &mut Rows) -> Result<bool>;
}

pub fn site_columns() -> Vec<Field> {
    let kinds = [Type::String, Type::LONG, Type::LONG, Type::String, Type::list(Type::String)];
    SITE.into_iter().zip(kinds).map(|(name, kind)| Field::new(name, kind)).collect()
}

pub fn scan_of_merge(context: &Context, task: &str) -> Result<Box<dyn Batches>> {
    if context.request.arrow {
        into::<ArrowSink>(context, task)
    } else {
        into::<RowSink>(context, task)
    }
}

fn into<S: Sink>(context: &Context, task: &str) -> Result<Box<dyn Batches>> {
    let Context { request, options, source, .. } = *context;
    // A value is merged whole, so that it does not depend on which of its fields are selected.
    let mut result = request.schema.clone();
    result.retain_mut(|column| {
        let Some(selected) = ordinal(&request.columns, &column.name) else { return false };
        let (selected, is_genotypes) =
            (request.columns[selected].kind.genotype_fields(), column.is_named("genotypes"));
        if let Some(fields) = column.kind.inner_fields_mut().filter(|_| is_genotypes) {
            fields.retain(|it| ordinal(selected, &it.name).is_some());
        }
        true
    });
    add_lacking(&mut result, &site_columns());
    let (rows, files): (Box<dyn Source>, _) = match Merging::of(&request.format, &request.options)?
    {
        Some(Merging::Batches(options)) => {
            let (rows, read) = Cohorts::new(request, &result, options)?;
            (Box::new(rows), Files::new(read, from_json(task.as_bytes())?, source.clone(), false)?)
        }
        Some(Merging::Gvcfs { keeps_blocks }) => {
            let (rows, read) = Gvcfs::new(request, &result, keeps_blocks)?;
            (Box::new(rows), Files::new(read, from_json(task.as_bytes())?, source.clone(), true)?)
        }
        None => return Err(Error::request("the read merges no files")),
    };
    Ok(Box::new(MergeScan {
        source: rows,
        files,
        merged: Rows::new(result.len()),
        region: Filter::of_regions(options)
            .map(|it| Ok::<_, Error>((it, SiteColumns::new(&result)?)))
            .transpose()?,
        copier: Copier::of_fields(&result, &request.columns, !request.arrow)?,
        sink: S::new(&request.columns)?,
        batch_rows: options.batch_rows.min(request.limit.unwrap_or(usize::MAX)).max(1),
        batch_bytes: options.batch_bytes(request.batch_bytes),
        has_ended: false,
    }))
}

struct MergeScan<S> {
    source: Box<dyn Source>,
    files: Files,
    merged: Rows,
    region: Option<(Filter, SiteColumns)>,
    copier: Copier,
    sink: S,
    batch_rows: usize,
    batch_bytes: usize,
    has_ended: bool,
}

impl<S: Sink> Batches for MergeScan<S> {
    fn next_batch(&mut self) -> Result<Option<Batch<'_>>> {
        let Self { source, files, merged, region, copier, sink, .. } = self;
        sink.clear();
        while sink.rows() < self.batch_rows
            && sink.bytes() < self.batch_bytes
            && !std::mem::replace(&mut self.has_ended, true)
        {
            self.has_ended = !source.give(files, merged)?;
            merged.drain(|bytes| {
                if let Some((region, sites)) = region {
                    let site = sites.read(bytes)?;
                    if !region.keeps(&Span(site.contig, site.start, site.end)) {
                        return Ok(());
                    }
                }
                let row = sink.begin_row()?;
                copier.put_fields(bytes, sink, row)?;
                sink.end_row(row)
            })?;
        }
        if sink.rows() == 0 { Ok(None) } else { sink.finish().map(Some) }
    }

    fn problems(&mut self) -> &mut Problems {
        &mut self.files.problems
    }
}

struct Span<'a>(&'a [u8], i64, i64);

impl Filtered for Span<'_> {
    fn text(&self, _: FilterColumn) -> Option<&[u8]> {
        Some(self.0)
    }

    fn number(&self, column: FilterColumn) -> Option<f64> {
        Some(if column == FilterColumn::Start { self.1 } else { self.2 } as f64)
    }
}
