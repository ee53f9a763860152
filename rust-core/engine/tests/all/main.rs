//! The core's tests through its host interface, in one binary so that they link once.
#![allow(clippy::expect_used, clippy::panic, clippy::unwrap_used)]

mod alleles;
mod bcf;
mod bed;
mod bgen;
mod chains;
mod commits;
mod compression;
mod conditions;
mod detection;
mod encoders;
mod generate;
mod gff;
mod index;
mod limits;
mod manual;
mod mutations;
mod over_arrow;
mod packed;
mod people;
mod plink;
mod recounts;
mod regions;
mod sample_lists;
mod sample_sheets;
mod second_opinions;
mod sequences;
mod splits;
mod values;
mod vcf;
mod writers;
