//! The columns of a format whose variants have only a place, names and alleles.

use firesteel_base::regions::filter::{FilterColumn, Filtered};
use firesteel_base::types::{Field, Scalar, Shape, Type};
use firesteel_base::{Result, Strings};
use firesteel_io::contract::Context;
use firesteel_io::sink::{Output, Sink};

use crate::columns::PROVISIONAL_NOTE;
use crate::genotypes::Fields;
use crate::genotypes::packed::Packer;
use crate::header::declaration::Keys;

pub const FILTER_COLUMNS: [(&str, FilterColumn); 4] = [
    ("contigName", FilterColumn::Contig),
    ("start", FilterColumn::Start),
    ("end", FilterColumn::End),
    ("referenceAllele", FilterColumn::Text(0)),
];

/// One variant. Its texts are UTF-8, and stay as written.
#[derive(Default)]
pub struct Site {
    pub contig: Vec<u8>,
    pub start: i64,
    pub names: Strings,
    /// REF comes first, and is always there.
    pub alleles: Strings,
    pub centimorgans: Vec<u8>,
}

impl Site {
    fn end(&self) -> i64 {
        self.start + characters(self.alleles.get(0))
    }
}

#[inline]
pub fn characters(utf8: &[u8]) -> i64 {
    utf8.iter().filter(|&&byte| byte & 0xc0 != 0x80).count() as i64
}

impl Filtered for Site {
    fn text(&self, column: FilterColumn) -> Option<&[u8]> {
        Some(if column == FilterColumn::Contig { &self.contig } else { self.alleles.get(0) })
    }

    fn number(&self, column: FilterColumn) -> Option<f64> {
        Some(if column == FilterColumn::Start { self.start } else { self.end() } as f64)
    }
}

/// The inferred field of this name.
pub fn field(name: &str) -> Field {
    let kind = match name {
        "start" | "end" => Type::LONG,
        "names" | "alternateAlleles" => Type::list(Type::String),
        "position" => Type::Double,
        "phased" => Type::Boolean,
        "ploidy" => Type::INT,
        "calls" => Type::list(Type::INT),
        "posteriorProbabilities" => Type::list(Type::Double),
        _ => Type::String,
    };
    let field = Field::new(name, kind);
    if name == "referenceAllele" { field.with(PROVISIONAL_NOTE, true) } else { field }
}

enum Column {
    Contig(Shape),
    Start(Scalar),
    End(Scalar),
    Names(Shape),
    Reference(Shape),
    Alts(Shape),
    Centimorgans(Scalar),
}

pub struct GenotypeColumn {
    pub ordinal: usize,
    pub field: Field,
    pub fields: Fields,
    /// If the column is packed. `field` is as Glow's layout has it either way.
    pub packer: Option<Box<Packer>>,
}

pub struct SiteColumns(Vec<(usize, String, Column)>);

impl SiteColumns {
    /// `genotypes`, if it is selected, is the format's to fill. `known` are the format's columns.
    pub fn plan<S: Sink>(
        context: &Context,
        known: &[&str],
        output: &mut Output<S>,
    ) -> Result<(Self, Option<GenotypeColumn>)> {
        let (mut columns, mut genotypes) = (Vec::new(), None);
        let (request, problems) = (context.request, &mut output.problems);
        for (ordinal, field) in request.columns.iter().enumerate() {
            problems.name_field(&field.name, "", field);
            let name = known.iter().find(|name| name.eq_ignore_ascii_case(&field.name));
            let column = match name.copied() {
                _ if field.name == context.options.corrupt_column => continue,
                Some("contigName") => Column::Contig(field.shape()?),
                Some("start") => Column::Start(field.scalar()?),
                Some("end") => Column::End(field.scalar()?),
                Some("names") => Column::Names(field.shape()?),
                Some("referenceAllele") => Column::Reference(field.shape()?),
                Some("alternateAlleles") => Column::Alts(field.shape()?),
                Some("position") => Column::Centimorgans(field.scalar()?),
                _ if field.name.eq_ignore_ascii_case("genotypes") => {
                    let packer = Packer::of(field, &request.schema, context.options)?;
                    let field = packer.as_ref().map_or(field, |packer| &packer.column).clone();
                    let fields = Fields::of_column(
                        &field,
                        &request.schema,
                        Keys::default(),
                        false,
                        problems,
                    )?;
                    let column = GenotypeColumn { ordinal, field, fields, packer };
                    if let Some(first) = genotypes.replace(column) {
                        return Err(first.field.must_be("there only once"));
                    }
                    continue;
                }
                _ => {
                    let (format, name) = (&request.format, &field.name);
                    let message =
                        format_args!("{format} has nothing for the field `{name}`, so it is null");
                    problems.warn(name, message);
                    continue;
                }
            };
            columns.push((ordinal, field.name.clone(), column));
        }
        Ok((Self(columns), genotypes))
    }

    pub fn put<S: Sink>(&self, site: &Site, output: &mut Output<S>, row: S::Record) -> Result<()> {
        for (ordinal, name, column) in &self.0 {
            let slot = S::field(row, *ordinal);
            let mut put_texts = |shape, texts: &mut dyn Iterator<Item = &[u8]>, len, separator| {
                put_texts(output, slot, shape, (texts, len, separator), name)
            };
            match *column {
                Column::Contig(shape) => {
                    put_texts(shape, &mut [site.contig.as_slice()].into_iter(), 1, b',')
                }
                Column::Names(shape) => {
                    put_texts(shape, &mut site.names.iter(), site.names.len(), b';')
                }
                Column::Reference(shape) => put_texts(shape, &mut site.alleles.iter(), 1, b','),
                Column::Alts(shape) => {
                    put_texts(shape, &mut site.alleles.iter().skip(1), site.alleles.len() - 1, b',')
                }
                Column::Start(scalar) => output.integer(slot, scalar, site.start, name),
                Column::End(scalar) => output.integer(slot, scalar, site.end(), name),
                Column::Centimorgans(scalar) => {
                    output.scalar(slot, scalar, &site.centimorgans, name)
                }
            }?;
        }
        Ok(())
    }
}

/// The first `len` of `texts`. A field that is no list gets them with `separator` between.
fn put_texts<S: Sink>(
    output: &mut Output<S>,
    slot: S::Slot,
    shape: Shape,
    (texts, len, separator): (&mut dyn Iterator<Item = &[u8]>, usize, u8),
    name: &str,
) -> Result<()> {
    match shape {
        Shape::List(scalar) => {
            let list = output.sink.begin_list(slot, len, scalar.width())?;
            for (index, text) in texts.take(len).enumerate() {
                output.scalar(S::item(list, index), scalar, text, name)?;
            }
            output.sink.end_list(slot, list);
            Ok(())
        }
        Shape::One(scalar) if len == 1 => {
            output.scalar(slot, scalar, texts.next().unwrap_or_default(), name)
        }
        Shape::One(scalar) => {
            output.scalar(slot, scalar, &texts.collect::<Vec<_>>().join(&separator), name)
        }
    }
}
