//! The core's tests through its host interface, in one binary so that they link once.
#![allow(clippy::expect_used, clippy::panic, clippy::unwrap_used)]

mod compression;
mod generate;
mod gff;
mod index;
mod limits;
mod mutations;
mod second_opinions;
mod sequences;
mod splits;
mod vcf;
