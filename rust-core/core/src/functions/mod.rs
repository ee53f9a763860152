//! The functions that a query calls: what each takes, and the kernel that a call of it becomes.
//!
//! A host gives the arguments' types, and gets a [`Bound`] to carry out. It knows no function.

mod signature;
mod table;

pub use signature::{Argument, Bound};
pub use table::{bind, describe};
