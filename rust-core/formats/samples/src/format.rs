//! What the dispatch asks of this format.

use firesteel_base::options::Options;
use firesteel_base::request::Request;
use firesteel_base::types::{Field, Type};
use firesteel_base::{Result, Split};
use firesteel_io::contract::batches::{self, Batches};
use firesteel_io::contract::{Context, Format, Inferred, Needs, Parser, Probe, SurveyOf};
use firesteel_io::sink::{Output, Sink};
use firesteel_model::header::names;
use firesteel_model::samples::columns::{FIRST_COLUMNS, cells};
use firesteel_model::samples::sheet::Purpose;

use crate::files::{layout, people_of};
use crate::reader::SamplesParser;

pub struct Samples;

impl Format for Samples {
    const NAME: &str = "samples";
    const EXTENSIONS: &[&str] = &["fam", "psam", "sample"];
    /// The names of the columns.
    type Survey = Vec<String>;

    fn new(request: &Request) -> Result<Self> {
        layout(&request.options).map(|_| Self)
    }

    fn recognises(_: &[u8]) -> bool {
        false
    }

    fn schema(&self, found: Vec<String>, options: &Options) -> Result<Inferred> {
        let first = FIRST_COLUMNS.map(|(name, _)| name.to_owned()).to_vec();
        let names = Self::merge(vec![first, found], options)?;
        Ok(Vec::from_iter(names.into_iter().map(|name| Field::new(name, Type::String))).into())
    }

    fn open<S: Sink>(
        self,
        context: &Context,
        output: &mut Output<S>,
    ) -> Result<impl Parser<S> + 'static> {
        SamplesParser::open(context, output)
    }

    fn needs(&self, has_schema: bool) -> Needs {
        Needs {
            survey: (!has_schema).then_some(SurveyOf::Headers),
            files: !has_schema,
            more_extensions: &["csv", "tsv", "txt", "vcf", "gvcf", "bcf", "bgen"],
            passed_over: &["bim", "bgi", "pgen", "pvar", "log"],
            ..Needs::default()
        }
    }

    fn survey(&self, context: &Context) -> Result<Vec<String>> {
        let split = &Split::whole(&context.split.path);
        let sheet = people_of(&Context { split, ..*context }, Purpose::Rows)?;
        Ok(cells(&sheet.table).into_iter().map(|(name, _)| name).collect())
    }

    fn merge(parts: Vec<Vec<String>>, options: &Options) -> Result<Vec<String>> {
        let mut all = Vec::new();
        parts.iter().for_each(|part| names::unite(&mut all, part));
        options.check_columns(all.len(), "columns").map(|()| all)
    }

    fn probe(&self, _: &Context) -> Result<Probe> {
        Ok(Probe { expansion: 1.0, ..Probe::default() })
    }

    fn scan(context: &Context) -> Result<Box<dyn Batches>> {
        batches::open::<Self>(context)
    }
}
