//! What the variant formats share, whatever their bytes: declared keys, columns, sample lists,
//! the genotype record and its packed bytes, the bronze layout's documents, and splitting.

pub mod alleles;
pub mod annotations;
pub mod bronze;
pub mod calls;
pub mod carried;
pub mod cast;
pub mod chains;
pub mod columns;
pub mod counts;
pub mod declaration;
pub mod declarations;
pub mod either_layout;
pub mod extent;
pub mod genotypes;
pub mod haplotypes;
pub mod header_lines;
pub mod lift_status;
pub mod likeliest;
pub mod lists;
pub mod matching;
pub mod names;
pub mod options;
pub mod packed;
pub mod placed;
pub mod record;
pub mod remap;
pub mod samples;
pub mod section;
pub mod site;
pub mod site_row;
pub mod stored_names;
pub mod tables;
