//! The options of a read that merges its files, and the columns that it gives.

use std::sync::Arc;

use firesteel_base::options::RawOptions;
use firesteel_base::types::Field;
use firesteel_base::{Error, Result};
use firesteel_model::options::VariantOptions;
use firesteel_model::samples::SampleTable;
use firesteel_ops::merge::gvcf::combined_columns;
use firesteel_ops::merge::{MergeOptions, note_sample_count};

/// The option in which the planner hands on the samples of all the files.
pub const SAMPLES: &str = "mergeSamples.contents";

#[derive(Clone, Copy)]
pub enum Merging {
    Batches(MergeOptions),
    Gvcfs { keeps_blocks: bool },
}

impl Merging {
    /// `None` for a read that does not merge.
    pub fn of(format: &str, raw: &RawOptions) -> Result<Option<Self>> {
        if !matches!(format, "vcf" | "bcf") {
            return Ok(None);
        }
        let (merges, combines) = (raw.is_on("mergeSamples")?, raw.is_on("combineGvcfs")?);
        let (is_by_position, keeps_blocks) =
            (raw.word("mergeBy")? == "position", raw.is_on("keepReferenceBlocks")?);
        if is_by_position && !merges {
            return Err(Error::request("the option mergeBy needs mergeSamples"));
        }
        if keeps_blocks && !combines {
            return Err(Error::request("the option keepReferenceBlocks needs combineGvcfs"));
        }
        if !merges && !combines {
            return Ok(None);
        }
        let vcf = VariantOptions::parse(raw)?;
        let refused = [
            ("mergeSamples", merges && combines),
            ("layout=bronze", vcf.bronze),
            ("includeFileMetadata", vcf.file_columns),
            ("generatePrimaryKey", vcf.primary_key),
            ("mode=PERMISSIVE", raw.word("mode")?.eq_ignore_ascii_case("PERMISSIVE")),
            ("ignoreCorruptFiles", raw.flag("ignoreCorruptFiles")? == Some(true)),
            ("ignoreMissingFiles", raw.flag("ignoreMissingFiles")? == Some(true)),
            (
                "splitMultiAllelics; apply split_multiallelics to its rows",
                vcf.split_alleles && (combines || is_by_position),
            ),
            ("percentDecode", combines && raw.is_on("percentDecode")?),
            ("updateInfo=false", combines && !raw.is_on("updateInfo")?),
            ("includeSampleIds=false", keeps_blocks && !vcf.sample_ids),
        ];
        if let Some((other, _)) = refused.into_iter().find(|(_, is_set)| *is_set) {
            let option = if combines { "combineGvcfs" } else { "mergeSamples" };
            return Err(Error::request(format!("the option {option} does not go with {other}")));
        }
        let options = MergeOptions {
            is_by_position,
            absent_is_reference: false,
            updates_info: raw.is_on("updateInfo")?,
        };
        Ok(Some(if combines { Self::Gvcfs { keeps_blocks } } else { Self::Batches(options) }))
    }

    pub fn samples(raw: &RawOptions) -> Result<Arc<SampleTable>> {
        raw.text(SAMPLES).map_or_else(|| Ok(Arc::default()), SampleTable::shared)
    }

    /// From those that the files have.
    pub fn columns(self, of_files: Vec<Field>, raw: &RawOptions) -> Result<Vec<Field>> {
        let mut columns = match self {
            Self::Batches(MergeOptions { updates_info: false, .. }) => return Ok(of_files),
            Self::Batches(_) => of_files,
            Self::Gvcfs { keeps_blocks } => combined_columns(&of_files, keeps_blocks)?,
        };
        note_sample_count(&mut columns, Self::samples(raw)?.len());
        Ok(columns)
    }
}
