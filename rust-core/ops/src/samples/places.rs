//! Where the samples of each input row go among those of the result.

use std::sync::Arc;

use firesteel_base::{Error, Result};
use firesteel_model::genotypes::packed::Decoded;
use firesteel_model::genotypes::record::{FieldType, NO_SAMPLE};
use firesteel_model::samples::{SampleTable, ids_of};
use foldhash::HashMap;

/// The place of a genotype that is null.
pub const NOBODY: u32 = u32::MAX;
/// The most places that are remembered, for each sample of the result.
const KEPT_PER_SAMPLE: usize = 8;

pub struct Places {
    pub all: Arc<SampleTable>,
    /// By packed IDs, so that each list is decoded once.
    known: HashMap<Vec<u8>, Arc<[u32]>>,
    kept: usize,
}

impl Places {
    pub fn new(all: Arc<SampleTable>) -> Self {
        Self { all, known: HashMap::default(), kept: 0 }
    }

    pub fn of(&mut self, packed_ids: &[u8]) -> Result<Arc<[u32]>> {
        if let Some(places) = self.known.get(packed_ids) {
            return Ok(places.clone());
        }
        let mut decoded = Decoded::new("sampleId", Some(FieldType::TEXT));
        decoded.load(Some(packed_ids))?;
        let is_null = |sample| decoded.series().is_some_and(|it| it.length(sample) == NO_SAMPLE);
        let ids = ids_of(decoded.series(), 0)?.into_iter().enumerate();
        let places: Arc<[u32]> = ids
            .map(
                |(sample, id)| {
                    if is_null(sample) { Ok(NOBODY) } else { self.find(id.ok_or_else(nameless)?) }
                },
            )
            .collect::<Result<_>>()?;
        if self.kept > KEPT_PER_SAMPLE * self.all.len() {
            (self.known, self.kept) = Default::default();
        }
        self.kept += places.len().max(1);
        self.known.insert(packed_ids.to_vec(), places.clone());
        Ok(places)
    }

    pub fn find(&self, id: &[u8]) -> Result<u32> {
        self.all.find(id).map(|place| place as u32).ok_or_else(|| {
            let name = String::from_utf8_lossy(id);
            Error::malformed(format!(
                "sample_ids lacks {name}; list it, or use remove_samples first"
            ))
        })
    }
}

pub fn nameless() -> Error {
    Error::malformed("a genotype has no sampleId")
}
