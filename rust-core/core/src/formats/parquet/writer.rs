//! Batches of columns into row groups, through the `parquet` crate.

use std::sync::Arc;

use arrow_array::make_array;
use arrow_schema::{DataType, Fields, Schema};
use parquet::arrow::ArrowSchemaConverter;
use parquet::arrow::arrow_writer::{ArrowColumnWriter, ArrowRowGroupWriterFactory, compute_leaves};
use parquet::basic::{Compression, ZstdLevel};
use parquet::column::writer::ColumnCloseResult;
use parquet::errors::ParquetError;
use parquet::file::metadata::KeyValue;
use parquet::file::properties::{EnabledStatistics, WriterProperties};
use parquet::file::statistics::{Statistics, ValueStatistics};
use parquet::file::writer::SerializedFileWriter;

use super::arrays::retyped;
use super::columns::Builder;
use super::schema;
use crate::base::options::RawOptions;
use crate::base::packed::Cells;
use crate::base::{ByteSink, ByteSource, Error, ErrorKind, Result};
use crate::contract::{Ending, Opened, Plan, WriteRequest, Writer, Writes};

/// A row group waits outside the host's heap, in each of its tasks, so it is smaller than Spark's.
const GROUP_BYTES: usize = 32 << 20;
/// Of the host's rows: enough that a batch of many columns has more than a few rows.
const BATCH_BYTES: usize = 2 << 20;

pub struct Parquet {
    fields: Fields,
    builders: Vec<Builder>,
    batch_bytes: usize,
    group_bytes: usize,
    /// One for each leaf of the row group in hand, if there is one.
    leaves: Vec<ArrowColumnWriter>,
    groups: ArrowRowGroupWriterFactory,
    file: SerializedFileWriter<ByteSink>,
}

impl From<ParquetError> for Error {
    fn from(error: ParquetError) -> Self {
        Self::new(ErrorKind::Source, error)
    }
}

impl Writes for Parquet {
    const NAME: &str = "parquet";

    fn plan(request: &WriteRequest, _: &dyn ByteSource) -> Result<Plan> {
        Self::open(request, Box::new(std::io::sink()))?;
        let extension = format!("{}.parquet", compression(&request.options)?.1);
        Ok(Plan { extension, ..Plan::default() })
    }

    fn open(request: &WriteRequest, sink: ByteSink) -> Result<Opened> {
        let as_stored = Schema::new(schema::fields(&request.columns, &DataType::Utf8)?);
        let stored = ArrowSchemaConverter::new().schema_root("spark_schema").convert(&as_stored)?;
        let notes =
            request.footer.iter().map(|(key, text)| KeyValue::new(key.clone(), text.clone()));
        let mut properties = WriterProperties::builder()
            .set_compression(compression(&request.options)?.0)
            .set_key_value_metadata(Some(notes.collect()));
        // No filter reaches into a list, and there lie most of a genomics file's values.
        for leaf in stored.columns().iter().filter(|leaf| leaf.max_rep_level() > 0) {
            properties = properties
                .set_column_statistics_enabled(leaf.path().clone(), EnabledStatistics::None);
        }
        let file = SerializedFileWriter::new(
            sink,
            stored.root_schema_ptr(),
            Arc::new(properties.build()),
        )?;
        let fields = schema::fields(&request.columns, &DataType::Binary)?;
        Ok(Opened::Writer(Box::new(Self {
            builders: request.columns.iter().map(Builder::new).collect(),
            batch_bytes: 0,
            group_bytes: request.options.count(
                "parquet.block.size",
                GROUP_BYTES,
                i64::MAX as usize,
            )?,
            leaves: Vec::new(),
            groups: ArrowRowGroupWriterFactory::try_new(
                &file,
                Arc::new(Schema::new(fields.clone())),
            )?,
            fields,
            file,
        })))
    }
}

/// With the suffix that Spark gives it.
fn compression(options: &RawOptions) -> Result<(Compression, &'static str)> {
    let zstd = Compression::ZSTD(ZstdLevel::try_new(3)?);
    let choices = [
        ("snappy", (Compression::SNAPPY, ".snappy")),
        ("zstd", (zstd, ".zstd")),
        ("gzip", (Compression::GZIP(Default::default()), ".gz")),
        ("lz4", (Compression::LZ4, ".lz4")),
        ("lz4_raw", (Compression::LZ4_RAW, ".lz4raw")),
        ("lz4raw", (Compression::LZ4_RAW, ".lz4raw")),
        ("none", (Compression::UNCOMPRESSED, "")),
        ("uncompressed", (Compression::UNCOMPRESSED, "")),
    ];
    Ok(options.choice("compression", &choices)?.unwrap_or(choices[0].1))
}

impl Writer for Parquet {
    fn row(&mut self, row: Cells) -> Result<()> {
        for (ordinal, builder) in self.builders.iter_mut().enumerate() {
            builder
                .push(&row, ordinal)
                .map_err(|e| e.about(format!("`{}`", self.fields[ordinal].name())))?;
        }
        self.batch_bytes += row.size();
        if self.batch_bytes >= BATCH_BYTES.min(self.group_bytes) {
            self.encode_batch()?;
            let sizes = self.leaves.iter().map(ArrowColumnWriter::get_estimated_total_bytes);
            if sizes.sum::<usize>() >= self.group_bytes {
                self.write_group()?;
            }
        }
        Ok(())
    }

    fn finish(&mut self) -> Result<Ending> {
        if self.batch_bytes > 0 {
            self.encode_batch()?;
        }
        if !self.leaves.is_empty() {
            self.write_group()?;
        }
        self.file.finish()?;
        Ok(Ending::default())
    }
}

impl Parquet {
    fn encode_batch(&mut self) -> Result<()> {
        if self.leaves.is_empty() {
            self.leaves =
                self.groups.create_column_writers(self.file.flushed_row_groups().len())?;
        }
        let mut writers = self.leaves.iter_mut();
        for (field, builder) in self.fields.iter().zip(&mut self.builders) {
            let data = builder.finish(field.data_type(), None)?;
            let (field, array) = (retyped(field, &data), make_array(data));
            for (leaf, writer) in compute_leaves(&field, &array)?.iter().zip(&mut writers) {
                writer.write(leaf)?;
            }
        }
        self.batch_bytes = 0;
        Ok(())
    }

    fn write_group(&mut self) -> Result<()> {
        let mut group = self.file.next_row_group()?;
        for leaf in self.leaves.drain(..) {
            let mut chunk = leaf.close()?;
            bound_floats_for_spark(chunk.close_mut())?;
            chunk.append_to_row_group(&mut group)?;
        }
        group.close()?;
        Ok(())
    }
}

/// The crate gives floats an order that Spark's reader does not know, so their bounds go in the
/// older fields, which need none. They leave out NaN, which Spark holds greatest, so a chunk that
/// has one gets no bounds: a filter would skip it.
fn bound_floats_for_spark(chunk: &mut ColumnCloseResult) -> Result<()> {
    fn older<T: Copy>(found: &ValueStatistics<T>) -> ValueStatistics<T> {
        let bound =
            |value: Option<&T>| value.copied().filter(|_| found.nan_count_opt().unwrap_or(0) == 0);
        ValueStatistics::new(
            bound(found.min_opt()),
            bound(found.max_opt()),
            None,
            found.null_count_opt(),
            true,
        )
    }
    let statistics = match chunk.metadata.statistics() {
        Some(Statistics::Double(found)) => Statistics::Double(older(found)),
        Some(Statistics::Float(found)) => Statistics::Float(older(found)),
        _ => return Ok(()),
    };
    chunk.metadata = chunk.metadata.clone().into_builder().set_statistics(statistics).build()?;
    chunk.column_index = None;
    Ok(())
}
