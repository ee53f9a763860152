//! What the host calls. It reaches each format through the one table.

mod batches;
mod description;
mod places;
mod planning;
mod questions;
mod scan;
mod table;
mod write;

pub use description::Description;
pub use places::Contigs;
pub use questions::answer;
pub use scan::Scan;
pub use table::{Entry, FORMATS};
pub use write::Write;
