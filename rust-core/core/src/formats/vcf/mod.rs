//! VCF 4.0 to 4.5. Its schema is that of all variant formats.

mod attribute_map;
mod cells;
mod documents;
mod end;
mod format;
mod genotypes;
mod header;
mod info;
mod reader;
mod record;
mod survey;
mod writer;

pub use format::Vcf;
pub use writer::VcfEncoder;
