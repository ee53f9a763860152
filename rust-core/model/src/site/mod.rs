//! A variant's place, names and alleles.

pub mod columns;
pub mod lift_status;
pub mod row;
