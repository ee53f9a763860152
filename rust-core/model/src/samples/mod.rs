//! The people of a cohort: their table, the files and lists that name them, and what a writer keeps.

pub mod columns;
pub mod file_order;
pub mod lists;
pub mod matching;
pub mod mentions;
pub mod parents;
pub mod people;
pub mod repeats;
mod selection;
pub mod sheet;
pub mod source;
pub mod stored_names;
mod table;
mod titles;
mod transport;
mod union;

pub use selection::Samples;
pub use table::{Origin, Role, SampleColumn, SampleTable, Sex, ids_of};
pub use titles::{is_individual_id, is_sheet_column, role_of_title};
pub use union::Union;
