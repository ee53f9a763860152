//! What one file's header adds to the schema.

use super::end::EndRule;
use super::header::Extras;
use super::input::Input;
use crate::base::Result;
use crate::contract::Context;
use crate::variants::declarations::Declarations;
use crate::variants::options::VariantOptions;
use crate::variants::section::Section;

pub fn survey(context: &Context, vcf: &VariantOptions) -> Result<Declarations> {
    let makes_columns = !vcf.has_fixed_schema() && context.request.schema.is_empty();
    let extras = Extras {
        keep_text: vcf.keep_header,
        keep_meta: makes_columns && !vcf.bronze,
        limit_keys: makes_columns,
    };
    let (header, _) = Input::open(context)?.header(context, extras)?;
    let mut declarations = Declarations::of_file(context, &header.samples, vcf);
    if makes_columns {
        declarations.counts_lengths = !vcf.bronze
            && header.info.get("END").is_some()
            && EndRule::of(&header).may_count_lengths();
        declarations.add_keys(Section::Info, &header.info, "");
        declarations.add_keys(Section::Format, &header.format, "");
    }
    declarations.set_meta_lines(&header.meta_lines);
    declarations.header_text = header.text;
    Ok(declarations)
}
