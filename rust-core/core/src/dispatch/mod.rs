//! What the host calls. It reaches each format through the one table.

mod batches;
mod planning;
mod questions;
mod scan;
mod table;

pub use questions::answer;
pub use scan::Scan;
