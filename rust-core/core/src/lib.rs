//! Reads and writes genomics files for a host, such as Spark, that owns all I/O.
//!
//! The host hands in a [`ByteSource`]. It has the core [`plan`] a read, then runs one [`Scan`] for
//! each [`Split`], or one [`Write`] for each file. A function is a [`Kernel`].
//!
//! This crate is internal to Firesteel: its API may change at any time.

// Each module uses only those that come before it. `tests/all/layers.rs` holds them to that.
mod base;

mod io;

mod sink;

mod contract;

mod variants;

mod formats;

mod kernels;

mod functions;

mod transformers;

mod dispatch;

mod planner;

pub use base::error::panic_message;
pub use base::option_table::{Entry as OptionEntry, GROUPS as OPTION_GROUPS, Kind as OptionKind};
pub use base::request::Request;
pub use base::{ByteSink, ByteSource, Error, ErrorKind, MemorySource, Result, Split};
pub use contract::{Ending, WriteRequest};
pub use dispatch::{Scan, Write, answer};
pub use kernels::{BatchKernel, Kernel};
pub use planner::{Host, plan};
pub use sink::{Batch, Warning, arrow_schema, from_variants};
pub use transformers::TRANSFORMERS;
pub use variants::samples::SampleTable;
