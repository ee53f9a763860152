//! What the dispatch asks of this format.

use super::end::EndRule;
use super::header;
use super::header::{Extras, Header};
use super::reader::VcfParser;
use super::survey;
use crate::base::Result;
use crate::base::filter::Filter;
use crate::base::options::Options;
use crate::base::request::Request;
use crate::contract::{Context, Format, Inferred, Lines, Needs, Parser, SurveyOf};
use crate::io::index::{self, IndexedRange, Preset};
use crate::sink::{Output, Sink};
use crate::variants::columns;
use crate::variants::declarations::Declarations;
use crate::variants::options::VariantOptions;

pub const PRESET: Preset = Preset { kind: 2, columns: [1, 2, 0] };

pub struct Vcf {
    options: VariantOptions,
    has_variant: bool,
}

impl Format for Vcf {
    const NAME: &str = "vcf";
    const EXTENSIONS: &[&str] = &["vcf", "gvcf"];

    type Survey = Declarations;

    fn new(request: &Request) -> Result<Self> {
        let options = VariantOptions::parse(&request.options)?;
        Ok(Self { options, has_variant: request.has_variant })
    }

    fn recognises(head: &[u8]) -> bool {
        let lines = head.split(|byte| b"\r\n".contains(byte));
        lines
            .take_while(|line| matches!(line, [] | [b'#', ..]))
            .any(|line| line.starts_with(b"##fileformat=VCF") || header::is_column_line(line))
    }

    fn schema(&self, declared: Declarations, _: &Options) -> Result<Inferred> {
        declared.check_samples(&self.options)?;
        let fields = columns::schema(&declared, &self.options, self.has_variant);
        Ok(Inferred { fields, warnings: declared.conflicts.into_values().collect() })
    }

    fn open<S: Sink>(
        self,
        context: &Context,
        output: &mut Output<S>,
    ) -> Result<impl Parser<S> + 'static> {
        let mut text = context.text()?;
        Ok(Lines { parser: VcfParser::open(context, &self.options, &mut text, output)?, text })
    }

    fn needs(&self, has_schema: bool) -> Needs {
        let files = !has_schema && !self.options.has_fixed_schema();
        let reads_headers = files
            || !has_schema && self.options.keep_header
            || self.options.included_samples.is_some();
        Needs {
            survey: reads_headers.then_some(SurveyOf::Headers),
            files,
            cheap_columns: self.options.cheap_columns().to_vec(),
            list_of_samples: Some("genotypes"),
        }
    }

    fn survey(&self, context: &Context) -> Result<Declarations> {
        survey::survey(context, &self.options)
    }

    fn merge(parts: Vec<Declarations>, options: &Options) -> Result<Declarations> {
        Declarations::merge(parts, options)
    }

    fn indexes(&self, filter: &Filter) -> &'static [&'static str] {
        index::regions_of(filter, !self.options.bronze).map_or(&[], |_| index::SUFFIXES)
    }

    fn ranges(
        &self,
        context: &Context,
        index: &str,
        filter: &Filter,
    ) -> Result<Option<Vec<IndexedRange>>> {
        // The bronze layout's `end` ignores INFO END, and tabix before 1.22 ignores SVLEN and LEN.
        let mut regions = index::regions_of(filter, false);
        let by_ends = index::regions_of(filter, !self.options.bronze);
        if by_ends != regions {
            let header = Header::read(&mut context.text()?, context.options, Extras::default())?;
            if !EndRule::of(&header).may_count_lengths() {
                regions = by_ends;
            }
        }
        regions.map(|regions| context.ranges(index, PRESET, &regions)).transpose()
    }
}
