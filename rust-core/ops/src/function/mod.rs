//! What a function takes, and the kernel that a call of it becomes.
//!
//! A host gives a [`Call`], and gets a [`Bound`] to carry out. It knows no function. Each task binds
//! the same call again, and so gets its own kernel.

mod bound;
mod call;
mod definition;
mod signature;

#[cfg(test)]
pub use bound::Term;
pub use bound::{Bound, as_given, constant, given};
pub use call::Call;
pub use definition::{Function, Gives, Parameter};
pub use signature::Signature;
