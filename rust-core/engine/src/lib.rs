//! Reads and writes genomics files for a host, such as Spark, that owns all I/O.
//!
//! The host hands in a [`ByteSource`]. It has the core [`plan`] a read, then runs one [`Scan`] for
//! each [`Split`], or one [`Write`] for each file. A function is a [`Kernel`].
//!
//! These crates are internal to Firesteel: their API may change at any time.

mod dispatch;
mod merging;
mod planner;

pub use dispatch::{Scan, Write, answer};
pub use firesteel_base::error::panic_message;
pub use firesteel_base::options::table::{
    Entry as OptionEntry, GROUPS as OPTION_GROUPS, OptionKind,
};
pub use firesteel_base::request::Request;
pub use firesteel_base::{ByteSink, ByteSource, Error, ErrorKind, MemorySource, Result, Split};
pub use firesteel_io::contract::{Ending, WriteRequest};
pub use firesteel_io::sink::{Batch, Warning, arrow_schema, from_variants};
pub use firesteel_model::samples::SampleTable;
pub use firesteel_ops::{BatchKernel, Kernel, public_functions, transformers};
pub use planner::{Host, plan};
