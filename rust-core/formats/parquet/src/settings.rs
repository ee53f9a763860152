//! Spark's Parquet options and settings. Each one that changes a file is honoured or refused.

use crate::failed;
use firesteel_base::options::RawOptions;
use firesteel_base::types::{Field, Type};
use firesteel_base::{Error, Result};
use firesteel_io::contract::WriteRequest;
use parquet::basic::{Compression, ZstdLevel};
use parquet::file::properties::{WriterProperties, WriterPropertiesBuilder};

/// A row group waits outside the host's heap, in each of its tasks, so it is smaller than Spark's.
const GROUP_BYTES: usize = 32 << 20;
const PAGE_BYTES: usize = 1 << 20;
const PAGE_ROWS: usize = 20_000;
/// Until a page is full, each value that takes a bit in it takes 8 bytes of memory, which every
/// row group must get anew. In a much smaller page, the samples of a row would not compress.
const LIST_PAGE_BYTES: usize = 128 << 10;

const HONOURED: [&str; 7] = [
    "parquet.block.size",
    "parquet.compression",
    "parquet.compression.codec.zstd.level",
    "parquet.dictionary.page.size",
    "parquet.enable.dictionary",
    "parquet.page.row.count.limit",
    "parquet.page.size",
];

/// Says of a type whether a setting bears on it.
type Concerns = fn(&Type) -> bool;

/// The start of a setting's name, the values that ask for nothing that is lacking here, and the
/// types that it bears on. A session has many more settings, which are for reading.
const LACKING: [(&str, &[&str], Concerns); 15] = [
    ("parquet.crypto.factory.class", &[], any),
    ("parquet.bloom.filter.enabled", &["false"], any),
    ("parquet.bloom.filter.expected.ndv", &[], any),
    ("parquet.writer.version", &["v1", "PARQUET_1_0"], any),
    ("parquet.summary.metadata.level", &["NONE"], any),
    ("parquet.enable.summary-metadata", &["false"], any),
    ("parquet.enable.dictionary#", &[], any),
    ("parquet.enable.bytestreamsplit", &["false"], any),
    ("parquet.block.row.count.limit", &[], any),
    ("spark.sql.parquet.datetimeRebaseModeInWrite", &["CORRECTED"], is_time),
    ("spark.sql.parquet.int96RebaseModeInWrite", &["CORRECTED"], is_time),
    ("spark.sql.legacy.parquet.datetimeRebaseModeInWrite", &["CORRECTED"], is_time),
    ("spark.sql.legacy.parquet.int96RebaseModeInWrite", &["CORRECTED"], is_time),
    ("spark.sql.variant.inferShreddingSchema", &["false"], is_variant),
    ("spark.sql.variant.forceShreddingSchemaForTest", &[""], is_variant),
];

fn any(_: &Type) -> bool {
    true
}

fn is_time(kind: &Type) -> bool {
    matches!(kind, Type::Date | Type::Timestamp { is_local: false })
}

fn is_variant(kind: &Type) -> bool {
    matches!(kind, Type::Variant)
}

/// How a timestamp that has a time zone is stored.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Instants {
    Int96,
    Micros,
    Millis,
}

pub struct Settings {
    pub properties: WriterPropertiesBuilder,
    /// What Spark puts in a part's name for the compression.
    pub suffix: &'static str,
    pub group_bytes: usize,
    pub is_group_size_given: bool,
    /// Of a column inside a list.
    pub list_page_bytes: usize,
    pub instants: Instants,
    /// Lists, maps and decimals as Spark 1.4 wrote them, for old Hive and Impala.
    pub is_legacy: bool,
    pub has_field_ids: bool,
    pub marks_variants: bool,
}

impl Settings {
    pub fn new(request: &WriteRequest) -> Result<Self> {
        refuse_what_is_lacking(request)?;
        let mut all = request.settings.clone();
        request.options.all().for_each(|(name, value)| all.set(name, value));
        let size = |name, default| all.count(name, default, i32::MAX as usize);
        let flag = |name, default| all.flag(name).map(|flag| flag.unwrap_or(default));
        let (codec, suffix) = compression(request, &all)?;
        let instants = [
            ("INT96", Instants::Int96),
            ("TIMESTAMP_MICROS", Instants::Micros),
            ("TIMESTAMP_MILLIS", Instants::Millis),
        ];
        Ok(Self {
            properties: WriterProperties::builder()
                .set_compression(codec)
                .set_dictionary_enabled(flag("parquet.enable.dictionary", true)?)
                .set_dictionary_page_size_limit(size("parquet.dictionary.page.size", PAGE_BYTES)?)
                .set_data_page_size_limit(size("parquet.page.size", PAGE_BYTES)?)
                .set_data_page_row_count_limit(size("parquet.page.row.count.limit", PAGE_ROWS)?),
            suffix,
            group_bytes: all.count("parquet.block.size", GROUP_BYTES, i64::MAX as usize)?,
            is_group_size_given: all.text("parquet.block.size").is_some(),
            list_page_bytes: size("parquet.page.size", LIST_PAGE_BYTES)?,
            instants: all
                .choice("spark.sql.parquet.outputTimestampType", &instants)?
                .unwrap_or(Instants::Int96),
            is_legacy: flag("spark.sql.parquet.writeLegacyFormat", false)?,
            has_field_ids: flag("spark.sql.parquet.fieldId.write.enabled", true)?,
            // The Sparks that lack this setting cannot read the mark.
            marks_variants: flag("spark.sql.parquet.variant.annotateLogicalType.enabled", false)?,
        })
    }
}

fn refuse_what_is_lacking(request: &WriteRequest) -> Result<()> {
    let starts = |name: &str, start: &str| {
        name.get(..start.len()).is_some_and(|it| it.eq_ignore_ascii_case(start))
    };
    let is_one_of =
        |text: &str, all: &[&str]| all.iter().any(|it| it.eq_ignore_ascii_case(text.trim()));
    let options = request
        .options
        .all()
        .filter(|(name, _)| starts(name, "parquet.") && !is_one_of(name, &HONOURED));
    let settings = request.settings.all().filter(|(name, value)| {
        LACKING.iter().any(|&(start, harmless, concerns)| {
            starts(name, start) && !is_one_of(value, harmless) && has(&request.columns, concerns)
        })
    });
    options.chain(settings).next().map_or(Ok(()), |(name, _)| {
        Err(Error::request(format!(
            "firesteel-parquet does not have {name}: unset it, or use the format parquet"
        )))
    })
}

fn has(columns: &[Field], concerns: Concerns) -> bool {
    columns.iter().any(|column| match &column.kind {
        Type::List(item) => has(std::slice::from_ref(item), concerns),
        Type::Map(pair) => has(&pair[..], concerns),
        Type::Struct(fields) => has(fields, concerns),
        kind => concerns(kind),
    })
}

fn compression(request: &WriteRequest, all: &RawOptions) -> Result<(Compression, &'static str)> {
    let level = all.count("parquet.compression.codec.zstd.level", 3, 22)?;
    let choices = [
        ("snappy", (Compression::SNAPPY, ".snappy")),
        ("zstd", (Compression::ZSTD(ZstdLevel::try_new(level as i32).map_err(failed)?), ".zstd")),
        ("gzip", (Compression::GZIP(Default::default()), ".gz")),
        ("lz4", (Compression::LZ4, ".lz4")),
        ("lz4_raw", (Compression::LZ4_RAW, ".lz4raw")),
        ("lz4raw", (Compression::LZ4_RAW, ".lz4raw")),
        ("none", (Compression::UNCOMPRESSED, "")),
        ("uncompressed", (Compression::UNCOMPRESSED, "")),
    ];
    // In Spark's order, where Hadoop's `parquet.compression` counts only as an option.
    let given = ["compression", "parquet.compression"]
        .into_iter()
        .find(|it| request.options.text(it).is_some());
    let name = given.unwrap_or("spark.sql.parquet.compression.codec");
    Ok(all.choice(name, &choices)?.unwrap_or(choices[0].1))
}
