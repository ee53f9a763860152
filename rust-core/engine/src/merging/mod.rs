//! The readers' `mergeSamples` and `combineGvcfs`. A task takes some regions of the genome, opens
//! every file there, and feeds the engine of `merge_samples` or `combine_gvcfs`.

mod cohorts;
mod files;
mod gvcfs;
mod options;
mod outline;
mod scan;
mod task;

pub use options::{Merging, SAMPLES};
pub use outline::{FileOutline, OutlineQuestion};
pub use scan::scan_of_merge;
pub use task::{FileStart, Region, Task};
