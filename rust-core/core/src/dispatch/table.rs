//! The one table of formats.

use std::sync::Arc;

use serde_json::Value;

use super::batches::{self, Batches};
use super::planning::{self, Question};
use crate::base::request::Request;
use crate::base::{ByteSink, ByteSource, Error, Result, is_one_of};
use crate::contract::{AsText, Context, Format, Opened, Plan, WriteRequest, Writes};
use crate::formats;
pub use crate::formats::samples::people_of;
use crate::io::without_compression;

/// Where two formats recognise a file, the earlier has it.
pub const FORMATS: &[Entry] = &[
    Entry::of::<formats::vcf::Bcf>(),
    Entry::of::<formats::bgen::Bgen>(),
    Entry::of::<formats::plink::Plink>(),
    Entry::of::<formats::vcf::Vcf>(),
    Entry::of::<formats::fastq::Fastq>(),
    Entry::of::<formats::fasta::Fasta>(),
    Entry::of::<formats::gff::Gtf>(),
    Entry::of::<formats::gff::Gff>(),
    Entry::of::<formats::bed::Bed>(),
    Entry::of::<formats::samples::Samples>(),
];

pub const WRITERS: &[Writable] = &[
    Writable::of::<AsText<formats::vcf::VcfEncoder>>(),
    Writable::of::<AsText<formats::fastq::FastqEncoder>>(),
    Writable::of::<AsText<formats::fasta::FastaEncoder>>(),
    Writable::of::<AsText<formats::gff::GffEncoder>>(),
    Writable::of::<AsText<formats::gff::GtfEncoder>>(),
    Writable::of::<AsText<formats::bed::BedEncoder>>(),
    Writable::of::<AsText<formats::vcf::BcfEncoder>>(),
    Writable::of::<formats::bgen::BgenWriter>(),
    Writable::of::<formats::plink::PlinkWriter>(),
    Writable::of::<formats::parquet::Parquet>(),
];

pub struct Entry {
    pub name: &'static str,
    pub extensions: &'static [&'static str],
    pub recognises: fn(&[u8]) -> bool,
    pub answer: fn(&Request, Question, &Arc<dyn ByteSource>) -> Result<Value>,
    pub open: fn(&Context) -> Result<Box<dyn Batches>>,
}

impl Entry {
    const fn of<F: Format>() -> Self {
        Self {
            name: F::NAME,
            extensions: F::EXTENSIONS,
            recognises: F::recognises,
            answer: planning::answer::<F>,
            open: batches::open::<F>,
        }
    }

    /// The formats that a file's name says it may have. Two share `.bed`.
    pub fn all_of_path(path: &str) -> Vec<&'static Self> {
        let extension = without_compression(path).rsplit_once('.').map_or("", |(_, it)| it);
        FORMATS.iter().filter(|entry| is_one_of(extension.as_bytes(), entry.extensions)).collect()
    }

    /// The one format that a file's name says it has.
    pub fn of_path(path: &str) -> Option<&'static Self> {
        if let [only] = Self::all_of_path(path)[..] { Some(only) } else { None }
    }

    pub fn named(name: &str) -> Result<&'static Self> {
        FORMATS.iter().find(|entry| entry.name == name).ok_or_else(|| {
            let names: Vec<&str> = FORMATS.iter().map(|entry| entry.name).collect();
            Error::request(format!("there is no format '{name}': use {}", names.join(", ")))
        })
    }
}

pub struct Writable {
    pub name: &'static str,
    pub plan: fn(&WriteRequest, &dyn ByteSource) -> Result<Plan>,
    pub open: fn(&WriteRequest, ByteSink) -> Result<Opened>,
}

impl Writable {
    const fn of<W: Writes>() -> Self {
        Self { name: W::NAME, plan: W::plan, open: W::open }
    }

    pub fn named(name: &str) -> Result<&'static Self> {
        WRITERS.iter().find(|entry| entry.name == name).ok_or_else(|| {
            let names: Vec<&str> = WRITERS.iter().map(|entry| entry.name).collect();
            let remedy =
                if name == "samples" { ". Save a sheet as csv, with header=true" } else { "" };
            Error::request(format!(
                "Firesteel does not write {name}, only {}{remedy}",
                names.join(", ")
            ))
        })
    }
}
