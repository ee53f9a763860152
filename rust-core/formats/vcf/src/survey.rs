//! What one file's header adds to the schema, and what it says of its people.

use firesteel_base::Result;
use firesteel_io::contract::Context;
use firesteel_model::header::declarations::Declarations;
use firesteel_model::header::section::Section;
use firesteel_model::options::VariantOptions;
use firesteel_model::samples::SampleTable;
use firesteel_model::samples::mentions::{Mentions, people_of};
use firesteel_model::samples::sheet::Purpose;

use crate::end::EndRule;
use crate::first_rows;
use crate::header::Extras;
use crate::input::Input;

pub fn survey(context: &Context, vcf: &VariantOptions) -> Result<Declarations> {
    let makes_columns = !vcf.has_fixed_schema() && context.request.schema.is_empty();
    let extras = Extras {
        keep_text: vcf.keep_header,
        keep_meta: makes_columns && !vcf.bronze,
        limit_keys: makes_columns,
    };
    let (mut header, _) = Input::open(context)?.header(context, extras)?;
    let samples = SampleTable::from(std::mem::take(&mut header.samples));
    let mut declarations = Declarations::of_file(context, &samples, vcf)?;
    if makes_columns {
        declarations.counts_lengths = !vcf.bronze
            && header.info.get("END").is_some()
            && EndRule::of(&header).may_count_lengths();
        declarations.add_keys(Section::Info, &header.info, "", context.options);
        declarations.add_keys(Section::Format, &header.format, "", context.options);
        if vcf.looks_at_rows() && context.split.is_first() {
            declarations.misfits = first_rows::misfits(context, vcf, &declarations)?;
        }
    }
    declarations.set_meta_lines(&header.meta_lines);
    declarations.header_text = header.text;
    declarations.hide(&Mentions::new(&samples));
    Ok(declarations)
}

pub fn people(context: &Context, purpose: Purpose) -> Result<SampleTable> {
    let extras = Extras { keep_meta: purpose != Purpose::Names, ..Extras::default() };
    let (header, _) = Input::open(context)?.header(context, extras)?;
    people_of(header.samples, &header.meta_lines)
}
