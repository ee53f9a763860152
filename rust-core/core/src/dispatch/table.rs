//! The one table of formats.

use std::sync::Arc;

use serde_json::Value;

use super::batches::{self, Batches};
use super::planning::{self, Question};
use crate::base::request::Request;
use crate::base::{ByteSink, ByteSource, Error, Result};
use crate::contract::{AsText, Context, Format, Opened, Plan, WriteRequest, Writes};
use crate::formats;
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
];

pub const WRITERS: &[Writable] = &[
    Writable::of::<AsText<formats::vcf::VcfEncoder>>(),
    Writable::of::<AsText<formats::fastq::FastqEncoder>>(),
    Writable::of::<AsText<formats::fasta::FastaEncoder>>(),
    Writable::of::<AsText<formats::gff::GffEncoder>>(),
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

    /// The format that a file's name says it has.
    pub fn of_path(path: &str) -> Option<&'static Self> {
        let name = without_compression(path).to_ascii_lowercase();
        let (_, extension) = name.rsplit_once('.')?;
        FORMATS.iter().find(|entry| entry.extensions.contains(&extension))
    }

    pub fn named(name: &str) -> Result<&'static Self> {
        FORMATS.iter().find(|entry| entry.name == name).ok_or_else(|| {
            let names: Vec<&str> = FORMATS.iter().map(|entry| entry.name).collect();
            Error::request(format!("there is no format '{name}': use {}", names.join(", ")))
        })
    }
}

pub struct Writable {
    name: &'static str,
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
            Error::request(format!("Firesteel does not write {name}, only {}", names.join(", ")))
        })
    }
}
