//! What the dispatch asks of this format.

use super::bcf::{self, BcfParser};
use super::end::EndRule;
use super::header::{self, Extras};
use super::input::Input;
use super::reader::VcfParser;
use super::survey;
use crate::base::Result;
use crate::base::filter::Filter;
use crate::base::options::Options;
use crate::base::request::Request;
use crate::contract::{Context, Format, Inferred, Lines, Needs, Parser, Probe, SurveyOf};
use crate::io::index::{self, Ends, IndexedRange, Naming, Preset};
use crate::sink::{Output, Problems, Sink};
use crate::variants::columns;
use crate::variants::declarations::Declarations;
use crate::variants::header_lines::id_in;
use crate::variants::options::VariantOptions;

pub const PRESET: Preset = Preset { kind: 2, columns: [1, 2, 0] };

pub type Vcf = Variants<false>;
pub type Bcf = Variants<true>;

/// Either reads both forms. They differ in which files of a folder they take.
pub struct Variants<const IS_BCF: bool> {
    options: VariantOptions,
    has_variant: bool,
}

enum Either<S> {
    Text(Box<Lines<VcfParser<S>>>),
    Bcf(Box<BcfParser<S>>),
}

impl<const IS_BCF: bool> Format for Variants<IS_BCF> {
    const NAME: &str = if IS_BCF { "bcf" } else { "vcf" };
    const EXTENSIONS: &[&str] = if IS_BCF { &["bcf"] } else { &["vcf", "gvcf"] };

    type Survey = Declarations;

    fn new(request: &Request) -> Result<Self> {
        let options = VariantOptions::parse(&request.options)?;
        Ok(Self { options, has_variant: request.has_variant })
    }

    fn recognises(head: &[u8]) -> bool {
        if IS_BCF {
            return bcf::recognises(head);
        }
        let lines = head.split(|byte| b"\r\n".contains(byte));
        lines
            .take_while(|line| matches!(line, [] | [b'#', ..]))
            .any(|line| line.starts_with(b"##fileformat=VCF") || header::is_column_line(line))
    }

    fn schema(&self, declared: Declarations, _: &Options) -> Result<Inferred> {
        declared.inferred(&self.options, |it| columns::schema(it, &self.options, self.has_variant))
    }

    fn open<S: Sink>(
        self,
        context: &Context,
        output: &mut Output<S>,
    ) -> Result<impl Parser<S> + 'static> {
        open_parser(context, &self.options, output)
    }

    fn needs(&self, has_schema: bool) -> Needs {
        let files = !has_schema && !self.options.has_fixed_schema();
        let reads_headers = files || !has_schema && self.options.keep_header;
        Needs {
            survey: reads_headers.then_some(if files && self.options.looks_at_rows() {
                SurveyOf::FirstRows
            } else {
                SurveyOf::Headers
            }),
            files,
            cheap_columns: self.options.cheap_columns().to_vec(),
            list_of_samples: Some("genotypes"),
            more_extensions: if IS_BCF { &[] } else { &["bcf"] },
            ..Needs::default()
        }
    }

    fn survey(&self, context: &Context) -> Result<Declarations> {
        survey::survey(context, &self.options)
    }

    fn merge(parts: Vec<Declarations>, options: &Options) -> Result<Declarations> {
        Declarations::merge(parts, options)
    }

    fn probe(&self, context: &Context) -> Result<Probe> {
        context.probe(|context| Ok(Input::open(context)?.into_blocks()))
    }

    fn indexes(&self, filter: &Filter) -> &'static [&'static str] {
        index::regions_of(filter, self.ends()).map_or(&[], |_| index::SUFFIXES)
    }

    fn ranges(
        &self,
        context: &Context,
        index: &str,
        filter: &Filter,
    ) -> Result<Option<Vec<IndexedRange>>> {
        let (mut ends, mut dictionary) = (Ends::Unknown, None);
        // Only a CSI can be that of a BCF, whose header has the names of its contigs.
        if index::depends_on_ends(filter) || !index.ends_with(".tbi") {
            let header;
            (header, dictionary) = Input::open(context)?.header(context, Extras::default())?;
            // tabix before 1.22 ignores SVLEN and LEN.
            if !EndRule::of(&header).may_count_lengths() {
                ends = self.ends();
            }
        }
        let naming = (dictionary.as_ref())
            .map_or(Naming::Own(PRESET), |dictionary| Naming::Numbered(&dictionary.contigs));
        index::regions_of(filter, ends).map(|it| context.ranges(index, naming, &it)).transpose()
    }

    fn declared_contigs(&self, context: &Context) -> Result<Vec<String>> {
        let extras = Extras { keep_meta: true, ..Extras::default() };
        let (header, _) = Input::open(context)?.header(context, extras)?;
        Ok(header
            .meta_lines
            .lines()
            .filter_map(|it| id_in(it.strip_prefix("##contig=")?))
            .collect())
    }
}

impl<const IS_BCF: bool> Variants<IS_BCF> {
    fn ends(&self) -> Ends {
        if self.options.bronze { Ends::OnlyReach } else { Ends::Known }
    }
}

pub fn open_parser<S: Sink>(
    context: &Context,
    vcf: &VariantOptions,
    output: &mut Output<S>,
) -> Result<impl Parser<S> + use<S>> {
    Ok(match Input::open(context)? {
        Input::Text(mut text) => {
            let parser = VcfParser::open(context, vcf, &mut text, output)?;
            Either::Text(Box::new(Lines { parser, text }))
        }
        Input::Bcf(blocks) => Either::Bcf(Box::new(BcfParser::open(context, vcf, blocks, output)?)),
    })
}

impl<S: Sink> Parser<S> for Either<S> {
    #[inline(always)]
    fn step(&mut self, output: &mut Output<S>) -> Result<bool> {
        match self {
            Self::Text(parser) => parser.step(output),
            Self::Bcf(parser) => parser.step(output),
        }
    }

    fn lacks_end_marker(&self) -> bool {
        match self {
            Self::Text(parser) => Parser::<S>::lacks_end_marker(&**parser),
            Self::Bcf(parser) => parser.lacks_end_marker(),
        }
    }

    fn review(&mut self, problems: &mut Problems) {
        match self {
            Self::Text(parser) => parser.review(problems),
            Self::Bcf(parser) => parser.review(problems),
        }
    }
}
