//! Batches of columns into row groups, through the `parquet` crate.

use std::sync::Arc;

use crate::failed;
use arrow_array::make_array;
use arrow_schema::{Fields, Schema};
use firesteel_base::rows::cells::Cells;
use firesteel_base::types::Type;
use firesteel_base::{ByteSink, ByteSource, Result};
use firesteel_io::contract::{Ending, Opened, Plan, WriteRequest, Writer, Writes};
use firesteel_model::samples::{SampleTable, stored_names};
use parquet::arrow::arrow_writer::{ArrowColumnWriter, ArrowRowGroupWriterFactory, compute_leaves};
use parquet::basic::Type as Physical;
use parquet::column::writer::ColumnCloseResult;
use parquet::file::metadata::{ColumnChunkMetaData, KeyValue};
use parquet::file::properties::{EnabledStatistics, WriterPropertiesBuilder};
use parquet::file::statistics::{Statistics, ValueStatistics};
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::types::{ColumnDescPtr, SchemaDescriptor};

use crate::arrays::retyped;
use crate::columns::{Builder, ColumnShape};
use crate::schema;
use crate::settings::Settings;
use crate::stored::Stored;

/// A row with a longer string, such as a chromosome, is a row group of its own.
const LONG_VALUE_BYTES: usize = 16 << 20;
/// Of the host's rows: enough that a batch of many columns has more than a few rows.
const BATCH_BYTES: usize = 2 << 20;
/// Spark reads this many rows of a row group at a time, however wide they are, and needs several
/// times their bytes of heap. So a group ends before so many rows pass this size.
const ROWS_READ_AT_ONCE: usize = 4096;
const MOST_BYTES_READ_AT_ONCE: usize = 32 << 20;

pub struct Parquet {
    fields: Fields,
    builders: Vec<Builder>,
    batch_bytes: usize,
    group_bytes: usize,
    /// The rows and bytes of the last run that Spark will read at once.
    run: (usize, usize),
    most_run_bytes: usize,
    /// One for each leaf of the row group in hand, if there is one.
    leaves: Vec<ArrowColumnWriter>,
    groups: ArrowRowGroupWriterFactory,
    /// With no dictionary and no statistics, which would each hold more copies of a long string.
    plain_groups: ArrowRowGroupWriterFactory,
    file: SerializedFileWriter<ByteSink>,
}

impl Writes for Parquet {
    const NAME: &str = "parquet";

    fn plan(request: &WriteRequest, _: &dyn ByteSource) -> Result<Plan> {
        Self::open(request, Box::new(std::io::sink()))?;
        let extension = format!("{}.parquet", Settings::new(request)?.suffix);
        Ok(Plan { extension, ..Plan::default() })
    }

    fn open(request: &WriteRequest, sink: ByteSink) -> Result<Opened> {
        let settings = Settings::new(request)?;
        let fields = schema::fields(&request.columns, settings.instants)?;
        let root = |has_bytes_for_int96| {
            Stored { settings: &settings, has_bytes_for_int96 }.root(&request.columns)
        };
        let (stored, as_encoded) = (root(false)?, root(true)?);
        let mut properties = settings.properties.clone();
        // No filter reaches into a list, where most of a genomics file's values lie. INT96 has no order.
        for leaf in SchemaDescriptor::new(stored.clone()).columns() {
            if leaf.max_rep_level() > 0 || leaf.physical_type() == Physical::INT96 {
                properties = properties
                    .set_column_statistics_enabled(leaf.path().clone(), EnabledStatistics::None);
            }
            if leaf.max_rep_level() > 0 {
                properties = properties
                    .set_column_data_page_size_limit(leaf.path().clone(), settings.list_page_bytes);
            }
        }
        // The crate takes a schema and properties only from a file's writer.
        let groups = |properties: WriterPropertiesBuilder| {
            let model = SerializedFileWriter::new(
                std::io::sink(),
                as_encoded.clone(),
                Arc::new(properties.build()),
            )?;
            ArrowRowGroupWriterFactory::try_new(&model, Arc::new(Schema::new(fields.clone())))
        };
        let plain = properties
            .clone()
            .set_dictionary_enabled(false)
            .set_statistics_enabled(EnabledStatistics::None);
        let (groups, plain_groups) =
            (groups(properties.clone()).map_err(failed)?, groups(plain).map_err(failed)?);
        let notes = request
            .footer
            .iter()
            .map(|(key, text)| Ok(KeyValue::new(key.clone(), without_names(text)?)));
        let properties =
            properties.set_key_value_metadata(Some(notes.collect::<Result<_>>()?)).build();
        Ok(Opened::Writer(Box::new(Self {
            builders: request.columns.iter().map(Builder::new).collect(),
            batch_bytes: 0,
            group_bytes: settings.group_bytes,
            run: (0, 0),
            most_run_bytes: if settings.is_group_size_given {
                usize::MAX
            } else {
                MOST_BYTES_READ_AT_ONCE
            },
            leaves: Vec::new(),
            groups,
            plain_groups,
            fields,
            file: SerializedFileWriter::new(sink, stored, Arc::new(properties)).map_err(failed)?,
        })))
    }
}

/// A note of the footer. Spark's schema is one, and that of an older table names samples.
fn without_names(note: &str) -> Result<String> {
    let Ok(Type::Struct(columns)) = serde_json::from_str(note) else { return Ok(note.into()) };
    let clean = stored_names::removed(&columns, &SampleTable::default())?;
    Ok(if clean == columns {
        note.into()
    } else {
        serde_json::Value::from(Type::Struct(clean)).to_string()
    })
}

impl Writer for Parquet {
    fn row(&mut self, row: Cells) -> Result<()> {
        let is_long = row.size() > LONG_VALUE_BYTES && self.has_long_value(&row);
        if is_long {
            self.end_group()?;
            self.leaves = self
                .plain_groups
                .create_column_writers(self.file.flushed_row_groups().len())
                .map_err(failed)?;
        }
        for (ordinal, builder) in self.builders.iter_mut().enumerate() {
            builder
                .push(&row, ordinal)
                .map_err(|e| e.about(format!("`{}`", self.fields[ordinal].name())))?;
        }
        self.batch_bytes += row.size();
        let (rows, bytes) = if self.run.0 < ROWS_READ_AT_ONCE { self.run } else { (0, 0) };
        self.run = (rows + 1, bytes + row.size());
        if is_long || self.run.1 > self.most_run_bytes {
            self.end_group()?;
        } else if self.batch_bytes >= BATCH_BYTES.min(self.group_bytes) {
            self.encode_batch()?;
            let sizes = self.leaves.iter().map(ArrowColumnWriter::get_estimated_total_bytes);
            if sizes.sum::<usize>() >= self.group_bytes {
                self.write_group()?;
            }
        }
        Ok(())
    }

    fn finish(&mut self) -> Result<Ending> {
        self.end_group()?;
        self.file.finish().map_err(failed)?;
        Ok(Ending::default())
    }
}

impl Parquet {
    fn has_long_value(&self, row: &Cells) -> bool {
        let is_long = |at: usize| !row.is_null(at) && row.place(at).1 > LONG_VALUE_BYTES;
        self.builders
            .iter()
            .enumerate()
            .any(|(at, builder)| builder.form == ColumnShape::Bytes && is_long(at))
    }

    /// Writes all the rows so far.
    fn end_group(&mut self) -> Result<()> {
        if self.batch_bytes > 0 {
            self.encode_batch()?;
        }
        if self.leaves.is_empty() { Ok(()) } else { self.write_group() }
    }

    fn encode_batch(&mut self) -> Result<()> {
        if self.leaves.is_empty() {
            self.leaves = self
                .groups
                .create_column_writers(self.file.flushed_row_groups().len())
                .map_err(failed)?;
        }
        let mut writers = self.leaves.iter_mut();
        for (field, builder) in self.fields.iter().zip(&mut self.builders) {
            let data = builder.finish(field.data_type(), None)?;
            let (field, array) = (retyped(field, &data), make_array(data));
            for (leaf, writer) in
                compute_leaves(&field, &array).map_err(failed)?.iter().zip(&mut writers)
            {
                writer.write(leaf).map_err(failed)?;
            }
        }
        self.batch_bytes = 0;
        Ok(())
    }

    fn write_group(&mut self) -> Result<()> {
        let stored = self.file.schema_descr().columns().to_vec();
        let mut group = self.file.next_row_group().map_err(failed)?;
        for (leaf, stored) in self.leaves.drain(..).zip(stored) {
            let mut chunk = leaf.close().map_err(failed)?;
            if stored.physical_type() == Physical::INT96 {
                relabel(chunk.close_mut(), stored)?;
            }
            bound_floats_for_spark(chunk.close_mut())?;
            chunk.append_to_row_group(&mut group).map_err(failed)?;
        }
        group.close().map_err(failed)?;
        self.run = (0, 0);
        Ok(())
    }
}

/// Has a chunk say that it is of another type, whose values are encoded the same way.
fn relabel(chunk: &mut ColumnCloseResult, stored: ColumnDescPtr) -> Result<()> {
    let encoded = &chunk.metadata;
    chunk.metadata = ColumnChunkMetaData::builder(stored)
        .set_compression_codec(encoded.compression_codec())
        .set_encodings_mask(*encoded.encodings_mask())
        .set_total_compressed_size(encoded.compressed_size())
        .set_total_uncompressed_size(encoded.uncompressed_size())
        .set_num_values(encoded.num_values())
        .set_data_page_offset(encoded.data_page_offset())
        .set_dictionary_page_offset(encoded.dictionary_page_offset())
        .build()
        .map_err(failed)?;
    chunk.column_index = None;
    Ok(())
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
    chunk.metadata =
        chunk.metadata.clone().into_builder().set_statistics(statistics).build().map_err(failed)?;
    chunk.column_index = None;
    Ok(())
}
