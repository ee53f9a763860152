//! What the dispatch asks of this format.

use firesteel_base::Result;
use firesteel_base::error::refusal;
use firesteel_base::options::Options;
use firesteel_base::regions::filter::Filter;
use firesteel_base::request::Request;
use firesteel_io::contract::batches::{self, Batches};
use firesteel_io::contract::{Context, Format, Inferred, Needs, Parser, Probe, SurveyOf};
use firesteel_io::index;
use firesteel_io::index::{IndexedRange, LEAST_GAP};
use firesteel_io::sink::{Output, Sink};
use firesteel_model::header::declarations::Declarations;
use firesteel_model::options::VariantOptions;
use firesteel_model::site::columns::FILTER_COLUMNS;

use crate::header::Header;
use crate::people::named_samples;
use crate::reader::{BgenOptions, BgenParser};
use crate::variants::{Cutter, Variants};
use crate::{bgi, header, schema};

/// The bytes of a VCF that are as much work as one sample of one variant.
const TEXT_OF_A_SAMPLE: f64 = 8.0;

pub struct Bgen {
    options: BgenOptions,
    sample_file: Option<String>,
    uses_index: bool,
    any_extension: bool,
}

impl Format for Bgen {
    const NAME: &str = "bgen";
    const EXTENSIONS: &[&str] = &["bgen"];

    /// Its `has_samples` says whether any file has their IDs.
    type Survey = Declarations;

    fn new(request: &Request) -> Result<Self> {
        let raw = &request.options;
        let given = raw.or_default("hardCallThreshold");
        let threshold = (given.trim().parse().ok())
            .filter(|share| (0.0..=1.0).contains(share))
            .ok_or_else(|| refusal("hardCallThreshold", given, "a number from 0 to 1"))?;
        let options = BgenOptions {
            variants: VariantOptions::parse_samples_only(raw, Self::NAME)?,
            threshold: raw.is_on("emitHardCalls")?.then_some(threshold),
        };
        let uses_index = raw.is_on("useBgenIndex")?;
        Ok(Self {
            options,
            sample_file: raw.text("sampleFilePath").map(Into::into),
            uses_index,
            any_extension: raw.is_on("ignoreExtension")?,
        })
    }

    fn recognises(head: &[u8]) -> bool {
        header::recognises(head)
    }

    fn schema(&self, declared: Declarations, _: &Options) -> Result<Inferred> {
        let BgenOptions { variants, threshold } = &self.options;
        let has_ids = variants.sample_ids && (declared.has_samples || self.sample_file.is_some());
        declared.inferred(variants, |_| schema::fields(has_ids, threshold.is_some()))
    }

    fn open<S: Sink>(
        self,
        context: &Context,
        output: &mut Output<S>,
    ) -> Result<impl Parser<S> + 'static> {
        BgenParser::open(context, &self.options, output)
    }

    fn companions(&self, path: &str) -> Vec<String> {
        vec![self.sample_file.clone().unwrap_or_else(|| super::people::sample_file_beside(path))]
    }

    fn needs(&self, has_schema: bool) -> Needs {
        let files = !has_schema && self.options.variants.sample_ids && self.sample_file.is_none();
        Needs {
            survey: (!has_schema).then_some(SurveyOf::Headers),
            files,
            filter_columns: FILTER_COLUMNS.to_vec(),
            list_of_samples: Some("genotypes"),
            companions: &["bgi", "sample"],
            any_extension: self.any_extension,
            ..Needs::default()
        }
    }

    fn survey(&self, context: &Context) -> Result<Declarations> {
        let samples = named_samples(context, &Header::read(context)?)?.unwrap_or_default();
        let mut declared = Declarations::of_file(context, &samples, &self.options.variants)?;
        declared.has_people = true;
        Ok(declared)
    }

    fn merge(parts: Vec<Declarations>, options: &Options) -> Result<Declarations> {
        Declarations::merge(parts, options)
    }

    fn probe(&self, context: &Context) -> Result<Probe> {
        let Header { variants, samples, .. } = Header::read(context)?;
        let text = variants as f64 * samples as f64 * TEXT_OF_A_SAMPLE;
        // The header's counts are not yet checked.
        let expansion = (text / context.source.size().max(1) as f64).clamp(1.0, 1000.0);
        Ok(Probe { splittable: true, walked: true, indexable: true, expansion })
    }

    /// An index saves the walk, which reads a little of every variant.
    fn cuts(&self, context: &Context, offsets: &[u64]) -> Result<Option<Vec<IndexedRange>>> {
        let split = context.split;
        let index = format!("{}.bgi", split.path);
        if self.uses_index
            && split.is_first()
            && let Ok(extents) = bgi::extents(context, &index, None)
        {
            let mut cutter = Cutter::new(offsets);
            extents.into_iter().for_each(|(start, end)| cutter.add(start, end));
            return Ok(Some(cutter.pieces));
        }
        Variants::open(context, Header::read(context)?, false)?.cuts(offsets).map(Some)
    }

    fn indexes(&self, filter: &Filter) -> &'static [&'static str] {
        if self.uses_index && index::regions_of(filter, index::Ends::Known).is_some() {
            &["bgi"]
        } else {
            &[]
        }
    }

    fn ranges(
        &self,
        context: &Context,
        index: &str,
        filter: &Filter,
    ) -> Result<Option<Vec<IndexedRange>>> {
        let mut ranges: Vec<IndexedRange> = Vec::new();
        for (start, end) in bgi::extents(context, index, Some(filter))? {
            match ranges.last_mut() {
                Some(last) if start < last.end + LEAST_GAP => last.end = end,
                _ => ranges.push(IndexedRange { start, end, ..IndexedRange::default() }),
            }
        }
        Ok(Some(ranges))
    }

    fn scan(context: &Context) -> Result<Box<dyn Batches>> {
        batches::open::<Self>(context)
    }
}
