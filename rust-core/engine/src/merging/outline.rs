//! The question that the planner of a merge asks of each file.

use std::sync::Arc;

use base64::prelude::{BASE64_STANDARD, Engine};
use firesteel_base::request::Request;
use firesteel_base::{ByteSource, Error, Result, Split};
use firesteel_io::contract::Context;
use firesteel_io::index::ContigMarks;
use firesteel_model::options::VariantOptions;
use firesteel_model::samples::{SampleTable, Samples};
use serde::{Deserialize, Serialize};
use serde_json::json;
use sha2::{Digest, Sha256};

use super::options::Merging;

#[derive(Deserialize, Serialize)]
pub struct OutlineQuestion {
    pub path: String,
    pub index: Option<String>,
    pub spacing: u64,
    /// The digest of declared contigs that the planner has already.
    pub known: String,
}

#[derive(Deserialize, Serialize)]
pub struct FileOutline {
    /// The places of its samples among those of the merge.
    pub samples: Vec<u32>,
    pub digest: String,
    pub declared: Vec<(String, Option<i64>)>,
    /// None, if the read keeps none of its samples.
    pub contigs: Vec<ContigMarks>,
    pub warning: Option<String>,
}

impl OutlineQuestion {
    pub fn answer(self, request: &Request, source: Arc<dyn ByteSource>) -> Result<FileOutline> {
        let has_blocks =
            matches!(Merging::of(&request.format, &request.options)?, Some(Merging::Gvcfs { .. }));
        let (options, split) = (&request.common_options()?, &Split::whole(&self.path));
        let context = Context { request, options, split, source: &source };
        let firesteel_vcf::Outline { samples, mut declared, mut contigs, warning } =
            firesteel_vcf::outline(&context, self.index.as_deref(), self.spacing, has_blocks)?;
        samples.require_distinct()?;
        let kept =
            Samples::select(&samples, &VariantOptions::parse(&request.options)?.sample_lists)?
                .kept_names;
        if kept.is_empty() && !samples.is_empty() {
            contigs.clear();
        } else if kept.is_empty() && has_blocks && !contigs.is_empty() {
            return Err(Error::malformed("the file has no sample, so it is no gVCF"));
        }
        let all = Merging::samples(&request.options)?;
        let samples = kept.iter().map(|name| place_of(name, &all)).collect::<Result<_>>()?;
        let digest = BASE64_STANDARD.encode(Sha256::digest(json!(declared).to_string()));
        declared.retain(|_| digest != self.known);
        Ok(FileOutline { samples, digest, declared, contigs, warning })
    }
}

pub fn place_of(name: &[u8], all: &SampleTable) -> Result<u32> {
    let changed =
        || Error::request("the files have changed since they were loaded; load them again");
    all.find(name).map(|place| place as u32).ok_or_else(changed)
}
