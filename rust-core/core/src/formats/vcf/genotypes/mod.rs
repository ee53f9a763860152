//! The sample columns into the `genotypes` list.

mod diploid;
mod general;
mod layout;
mod sample;

pub use diploid::DiploidRows;
pub use general::Genotypes;
