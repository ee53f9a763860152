//! Plans a read (which files count, their folders' values, the schema and the tasks), and commits a
//! write.
//!
//! It touches no file. It makes requests of the host, which may run them in any place.

mod absent_contigs;
mod binding;
mod commit;
mod folder_values;
mod folders;
mod glob;
mod host;
mod late_files;
mod listing;
mod literals;
mod merging;
mod narrowing;
mod opening;
mod people;
mod piece;
mod read;
mod sample_lists;
mod sample_source;
mod schema;
mod selection;
mod steps;
mod tasks;
mod writing;

pub use host::Host;
pub use steps::plan;
