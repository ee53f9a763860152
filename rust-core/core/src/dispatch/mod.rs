//! What the host calls. It reaches each format through the one table.

mod batches;
mod planning;
mod questions;
mod scan;
mod table;
mod write;

pub use questions::answer;
pub use scan::Scan;
pub use write::Write;
