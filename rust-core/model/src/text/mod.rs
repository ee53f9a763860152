//! Values and small files that are held as text.

pub mod annotations;
pub mod cast;
pub mod lists;
pub mod tables;
