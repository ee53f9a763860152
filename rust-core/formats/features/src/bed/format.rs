//! What the dispatch asks of this format.

use firesteel_base::Result;
use firesteel_base::options::Options;
use firesteel_base::regions::filter::Filter;
use firesteel_base::request::Request;
use firesteel_base::types::Field;
use firesteel_io::contract::batches::{self, Batches};
use firesteel_io::contract::{Context, Format, Inferred, Lines, Needs, Parser, SurveyOf};
use firesteel_io::index;
use firesteel_io::index::{IndexedRange, Naming, Preset};
use firesteel_io::sink::{Output, Sink};

use super::layout::Layout;
use super::reader::BedParser;
use super::record::{Cutter, is_comment, is_for_display};
use super::schema::{FILTER_COLUMNS, Flavor, TEXT};

/// Its kind says that starts count from 0.
pub const PRESET: Preset = Preset { kind: 0x1_0000, columns: [1, 2, 3] };

pub struct Bed {
    flavor: Option<Flavor>,
}

impl Format for Bed {
    const NAME: &str = "bed";
    const EXTENSIONS: &[&str] =
        &["bed", "narrowPeak", "broadPeak", "bedGraph", "bdg", "interval_list"];

    type Survey = Vec<Field>;

    fn new(request: &Request) -> Result<Self> {
        Ok(Self { flavor: Flavor::of_option(&request.options)? })
    }

    fn recognises(head: &[u8]) -> bool {
        let mut lines = head.split(|byte| b"\r\n".contains(byte));
        let first = lines.find(|line| !is_comment(line, Flavor::Bed) && !is_for_display(line));
        let mut cutter = Cutter::default();
        first
            .is_some_and(|line| cutter.cut(line).is_ok_and(|row| row.record(Flavor::Bed).is_some()))
    }

    fn schema(&self, fields: Vec<Field>, _: &Options) -> Result<Inferred> {
        let of_flavor = || Layout::of_flavor(self.flavor.unwrap_or(Flavor::Bed)).fields;
        Ok(if fields.is_empty() { of_flavor() } else { fields }.into())
    }

    fn open<S: Sink>(
        self,
        context: &Context,
        output: &mut Output<S>,
    ) -> Result<impl Parser<S> + 'static> {
        let parser = BedParser::open(context, Layout::read(context, self.flavor)?, output)?;
        let mut text = context.text()?;
        text.enter(context.split)?;
        Ok(Lines { parser, text })
    }

    fn needs(&self, has_schema: bool) -> Needs {
        Needs {
            survey: (!has_schema).then_some(SurveyOf::Headers),
            files: !has_schema && self.flavor.is_none_or(|flavor| flavor == Flavor::Bed),
            filter_columns: FILTER_COLUMNS.to_vec(),
            ..Needs::default()
        }
    }

    fn survey(&self, context: &Context) -> Result<Vec<Field>> {
        Ok(Layout::read(context, self.flavor)?.fields)
    }

    /// Columns are matched by name. One that files give different types is a string.
    fn merge(parts: Vec<Vec<Field>>, options: &Options) -> Result<Vec<Field>> {
        let (mut all, mut places) = (Vec::<Field>::new(), foldhash::HashMap::default());
        for field in parts.into_iter().flatten() {
            let place = *places.entry(field.name.to_lowercase()).or_insert(all.len());
            match all.get_mut(place) {
                Some(known) if known.kind != field.kind => known.kind = TEXT.into(),
                Some(_) => {}
                None => all.push(field),
            }
        }
        options.check_columns(all.len(), "columns").map(|()| all)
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
