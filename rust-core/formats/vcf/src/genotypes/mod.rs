//! The sample columns into the `genotypes` list.

mod by_field;
mod diploid;
mod general;
mod layout;
mod sample;

pub use by_field::ByField;
pub use diploid::{DiploidRows, find_differing};
pub use general::Genotypes;
pub use layout::{Shortcut, Step};
pub use sample::{SHORT_LIST, Sample, SampleRow, remap_short_list};
