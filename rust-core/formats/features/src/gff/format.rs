//! What the dispatch asks of this format.

use firesteel_base::options::Options;
use firesteel_base::regions::filter::Filter;
use firesteel_base::request::Request;
use firesteel_base::{Result, count_items};
use firesteel_io::contract::batches::{self, Batches};
use firesteel_io::contract::{Context, Format, Inferred, Lines, Needs, Parser, SurveyOf};
use firesteel_io::index;
use firesteel_io::index::{IndexedRange, Naming, Preset};
use firesteel_io::sink::{Output, Sink};

use super::reader::GffParser;
use super::record::{self, ATTRIBUTES, Row};
use super::survey::{self, Tags};
use super::{attributes, schema};

pub const PRESET: Preset = Preset { kind: 0, columns: [1, 4, 5] };

pub type Gff = Features<false>;
pub type Gtf = Features<true>;

pub struct Features<const IS_GTF: bool>;

impl<const IS_GTF: bool> Format for Features<IS_GTF> {
    const NAME: &str = if IS_GTF { "gtf" } else { "gff" };
    const EXTENSIONS: &[&str] = if IS_GTF { &["gtf", "gff2"] } else { &["gff", "gff3"] };

    type Survey = Tags;

    fn new(_: &Request) -> Result<Self> {
        Ok(Self)
    }

    fn recognises(head: &[u8]) -> bool {
        for line in head.split(|byte| b"\r\n".contains(byte)) {
            match record::classify(line, count_items(line, b'\t') - 1, &mut Vec::new()) {
                Ok(Row::Skipped) => {}
                Ok(Row::Feature(feature)) => {
                    return attributes::looks_like_gtf(feature.cells[ATTRIBUTES]) == IS_GTF;
                }
                _ => break,
            }
        }
        // GTF files carry this line too, so it counts last.
        !IS_GTF && head.starts_with(b"##gff-version")
    }

    fn schema(&self, tags: Tags, options: &Options) -> Result<Inferred> {
        tags.schema(Self::NAME, options)
    }

    fn open<S: Sink>(
        self,
        context: &Context,
        output: &mut Output<S>,
    ) -> Result<impl Parser<S> + 'static> {
        let mut text = context.text()?;
        Ok(Lines { parser: GffParser::open(context, IS_GTF, &mut text, output)?, text })
    }

    fn needs(&self, has_schema: bool) -> Needs {
        Needs {
            survey: (!has_schema).then_some(SurveyOf::Records),
            files: !has_schema,
            filter_columns: schema::FILTER_COLUMNS.to_vec(),
            ..Needs::default()
        }
    }

    fn survey(&self, context: &Context) -> Result<Tags> {
        survey::survey(context, IS_GTF)
    }

    fn merge(parts: Vec<Tags>, options: &Options) -> Result<Tags> {
        Tags::merge(parts, options)
    }

    fn indexes(&self, filter: &Filter) -> &'static [&'static str] {
        index::regions_of(filter, index::Ends::Known).map_or(&[], |_| index::SUFFIXES)
    }

    fn ranges(
        &self,
        context: &Context,
        index: &str,
        filter: &Filter,
    ) -> Result<Option<Vec<IndexedRange>>> {
        let regions = index::regions_of(filter, index::Ends::Known);
        regions.map(|some| context.ranges(index, Naming::Own(PRESET), &some)).transpose()
    }

    fn scan(context: &Context) -> Result<Box<dyn Batches>> {
        batches::open::<Self>(context)
    }
}
