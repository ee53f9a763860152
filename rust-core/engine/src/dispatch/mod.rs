//! What the host calls. It reaches each format through the one table.

mod description;
mod people;
mod places;
mod planning;
mod questions;
mod regions_file;
mod scan;
mod table;
mod write;

pub use description::Description;
pub use people::PeopleOfFile;
pub use places::Contigs;
pub use planning::Schema;
pub use questions::answer;
pub use scan::Scan;
pub use table::{Entry, FORMATS, companions, describe, schema};
pub use write::Write;
