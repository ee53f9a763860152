//! Every kernel. A new one is a module, and a line in each list here.

use std::sync::Arc;

use serde::Deserialize;

use super::arrays::{MeanSubstitute, Numbers, Quantile};
use super::contig_order::ContigOrder;
use super::describe_samples::DescribeSamples;
use super::filter::Filter;
use super::hard_calls::HardCalls;
use super::layouts::{Pack, PackInts, Unchanged, Unpack};
use super::liftover::{Assemblies, LiftCoordinates, LiftSurvey, LiftVariant};
use super::mask::Mask;
use super::merge::Merge;
use super::moments::{ArraySummary, FieldSummary};
use super::normalize::Normalize;
use super::per_sample::PerSample;
use super::recount::Recount;
use super::site::{OfCalls, SiteFunction};
use super::split::RemapValue;
use super::subset::{Choice, Subset};
use super::work::Work;
use crate::base::column::Column;
use crate::base::request::from_json;
use crate::base::schema::Type;
use crate::base::source::FileVersion;
use crate::base::{ByteSource, MemorySource, Result};
use crate::io::reference::{Genome, GenomeSpec};
use crate::sink::RowSink;
use crate::variants::chains::shared_chains;
use crate::variants::packed::FieldPacker;
use crate::variants::record::structs::Member;
use crate::variants::remap::RemapPlan;
use crate::variants::samples::SampleTable;
use crate::variants::samples::lists::SampleList;

/// A kernel's name, and all that is known of its arguments before a query runs.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase", rename_all_fields = "camelCase")]
pub enum Spec {
    Pack {
        fields: Vec<Column>,
    },
    PackField {
        field: Column,
        member: Option<Member>,
    },
    PackInts {
        are_lists: bool,
    },
    Unpack {
        column: Column,
    },
    Unchanged {},
    GenotypeStates {},
    CallSummaryStats {},
    HardyWeinberg {},
    FieldSummary {
        name: String,
    },
    ArraySummary {
        item: Column,
    },
    MeanSubstitute {
        item: Column,
    },
    Quantile {
        item: Column,
    },
    PerSample {
        has_ids: bool,
        has_calls: bool,
        summaries: Vec<String>,
    },
    HardCalls {},
    Normalize {
        reference: Option<GenomeSpec>,
        #[serde(default)]
        fails_on_mismatch: bool,
    },
    CutToAlt {
        cutting: RemapPlan,
    },
    SwapAlleles {
        cutting: RemapPlan,
    },
    LiftCoordinates {
        chain: Option<FileVersion>,
    },
    LiftVariant {
        chain: Option<FileVersion>,
        reference: Option<GenomeSpec>,
    },
    LiftSurvey {
        chain: Option<FileVersion>,
        reference: Option<GenomeSpec>,
    },
    Mask {
        column: Column,
        condition: String,
        is_ansi: bool,
    },
    Filter {
        column: Column,
        condition: String,
        is_ansi: bool,
    },
    Subset {
        column: Column,
        samples: String,
        drops: bool,
        ignores_missing: bool,
    },
    ListedSamples {
        column: Column,
        list: String,
    },
    DescribeSamples {
        samples: String,
    },
    Recount {},
    ContigOrder {
        columns: Vec<Column>,
    },
    Merge {
        columns: Vec<Column>,
        ids: String,
        absent_is_reference: bool,
    },
}

/// Made once for a task, and called for each row.
pub struct Kernel {
    work: Box<dyn Work>,
    sink: RowSink,
}

impl Kernel {
    pub fn from_json(spec: &[u8]) -> Result<Self> {
        Self::new(from_json(spec)?)
    }

    pub fn new(spec: Spec) -> Result<Self> {
        Self::open(spec, MemorySource::shared([]))
    }

    /// `files` opens any file that `spec` names, as its companion.
    pub fn with_files(spec: &[u8], files: Arc<dyn ByteSource>) -> Result<Self> {
        Self::open(from_json(spec)?, files)
    }

    fn open(spec: Spec, files: Arc<dyn ByteSource>) -> Result<Self> {
        let work: Box<dyn Work> = match spec {
            Spec::Pack { fields } => Box::new(Pack::new(&fields)?),
            Spec::PackField { field, member } => Box::new(FieldPacker::new(&field, member)?),
            Spec::PackInts { are_lists } => Box::new(PackInts::new(are_lists)),
            Spec::Unpack { column } => Box::new(Unpack::new(&column)?),
            Spec::Unchanged {} => Box::new(Unchanged),
            Spec::GenotypeStates {} => Box::new(OfCalls::new(SiteFunction::States)),
            Spec::CallSummaryStats {} => Box::new(OfCalls::new(SiteFunction::Summary)),
            Spec::HardyWeinberg {} => Box::new(OfCalls::new(SiteFunction::HardyWeinberg)),
            Spec::FieldSummary { name } => Box::new(FieldSummary::new(&name)),
            Spec::ArraySummary { item } => Box::new(ArraySummary::new(&item)?),
            Spec::MeanSubstitute { item } => Box::new(MeanSubstitute(Numbers::new(&item)?)),
            Spec::Quantile { item } => Box::new(Quantile(Numbers::new(&item)?)),
            Spec::PerSample { has_ids, has_calls, summaries } => {
                Box::new(PerSample::new(has_ids, has_calls, &summaries))
            }
            Spec::HardCalls {} => Box::new(HardCalls::default()),
            Spec::Normalize { reference, fails_on_mismatch } => {
                let genome = reference.map(|it| Genome::open(&it, files)).transpose()?;
                Box::new(Normalize { genome, fails_on_mismatch })
            }
            Spec::CutToAlt { cutting } => Box::new(RemapValue::new(cutting, false)?),
            Spec::SwapAlleles { cutting } => Box::new(RemapValue::new(cutting, true)?),
            Spec::LiftCoordinates { chain } => {
                Box::new(LiftCoordinates(chain.map(|it| shared_chains(&it, &*files)).transpose()?))
            }
            Spec::LiftVariant { chain, reference } => {
                Box::new(LiftVariant(Assemblies::open(chain, reference, files)?))
            }
            Spec::LiftSurvey { chain, reference } => {
                Box::new(LiftSurvey(Assemblies::open(chain, reference, files)?))
            }
            Spec::Mask { column, condition, is_ansi } => {
                Box::new(Mask::new(&column, &condition, is_ansi)?)
            }
            Spec::Filter { column, condition, is_ansi } => {
                Box::new(Filter::new(&column, &condition, is_ansi)?)
            }
            Spec::Subset { column, samples, drops, ignores_missing } => {
                let samples = SampleTable::shared(&samples)?;
                let choice = match drops {
                    true => Choice::Drop { samples, ignores_missing },
                    false => Choice::Select { samples, ignores_missing },
                };
                Box::new(Subset::new(&column, choice)?)
            }
            Spec::ListedSamples { column, list } => {
                Box::new(Subset::new(&column, Choice::Listed(SampleList::decode(&list)?))?)
            }
            Spec::DescribeSamples { samples } => {
                Box::new(DescribeSamples::new(SampleTable::shared(&samples)?))
            }
            Spec::Recount {} => Box::new(Recount::new()),
            Spec::ContigOrder { columns } => Box::new(ContigOrder::new(&columns)?),
            Spec::Merge { columns, ids, absent_is_reference } => {
                Box::new(Merge::new(columns, &ids, absent_is_reference)?)
            }
        };
        Ok(Self { work, sink: RowSink::of_one_value() })
    }

    /// `None` if it is the type of the first argument.
    pub fn result(&self) -> Option<Type> {
        self.work.result()
    }

    /// The result, unless it is null. [`Work`] says what the arguments are.
    pub fn call(&mut self, first: &[u8], others: &[u8]) -> Result<Option<&[u8]>> {
        self.sink.one_value(|sink, slot| self.work.call(first, others, sink, slot))
    }

    pub fn add(&mut self, state: &mut [u8], row: &[u8]) -> Result<Option<Vec<u8>>> {
        self.work.add(state, row)
    }

    pub fn merge(&mut self, state: &mut [u8], other: &[u8]) -> Result<Option<Vec<u8>>> {
        self.work.merge(state, other)
    }
}
