//! VCF 4.0 to 4.5.

mod alleles;
mod annotations;
mod attribute_map;
mod bronze;
mod columns;
mod cutting;
mod declaration;
mod end;
mod genotypes;
mod header;
mod info;
mod matching;
mod options;
mod parser;
mod record;
mod samples;
mod survey;
mod values;

pub use columns::schema;
pub use cutting::{Cutting, cut_to_alt};
pub use options::VcfOptions;
pub use parser::VcfParser;
pub use survey::{Declarations, has_ends_from_lengths, survey};
