//! The one model of column types. They travel to and from the host in the JSON form of Spark's
//! `DataType`.

mod data_type;
pub mod ddl;
mod field;
mod json;
pub mod metadata;
mod scalar;

pub use data_type::Type;
pub use field::{CORRUPT_COLUMN, DECODED_NOTE, Field, ordinal, readable};
pub use scalar::{REFERENCE_WIDTH, SHORT_DECIMAL, Scalar, Shape};
