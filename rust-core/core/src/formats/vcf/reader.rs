//! Records into rows.

use std::io::Write;

use sha2::{Digest, Sha256};

use super::attribute_map::AttributeMap;
use super::cells::{ALT, CHROM, FILTER, FORMAT, ID, INFO, QUAL, REF, SAMPLES};
use super::documents::InfoDocument;
use super::end::{End, EndRule};
use super::genotypes::{DiploidRows, Genotypes};
use super::header::{Extras, Header};
use super::info::Info;
use super::record::{Record, Row, RowShape};
use crate::base::Result;
use crate::base::filter::Filter;
use crate::base::options::Stringency;
use crate::base::schema::{Scalar, Type};
use crate::contract::{Context, LineParser};
use crate::io::Text;
use crate::sink::{Output, Sink};
use crate::variants::alleles::{Allele, Cut};
use crate::variants::cast::Cast;
use crate::variants::columns::OLD_ALLELES_KEY;
use crate::variants::genotypes::Fields;
use crate::variants::lists::List;
use crate::variants::matching::KeyMatcher;
use crate::variants::options::VariantOptions;
use crate::variants::samples::Samples;
use crate::variants::section::Section;

pub struct VcfParser<S> {
    shape: RowShape,
    filter: Option<Filter>,
    splits_alleles: bool,
    /// How many ALTs of the record at the cursor already have their row.
    alts_done: usize,
    decoded: Vec<u8>,
    builder: RowBuilder<S>,
}

struct RowBuilder<S> {
    columns: Vec<(usize, Column<S>)>,
    info: Info,
    /// The column that says where a split row came from.
    old_alleles: Option<(usize, Cast)>,
    scratch: Vec<u8>,
}

/// What fills a column that is not one INFO key.
enum Column<S> {
    Cell(usize, Cast),
    Start(Scalar),
    End(Scalar),
    WasSplit(Scalar),
    Constant(String),
    /// Already fed the file's path and name.
    VariantId(Sha256),
    Attributes(Box<AttributeMap>),
    InfoDocument(Box<InfoDocument>),
    Genotypes(Box<Genotypes>, Option<Box<DiploidRows<S>>>),
}

impl<S: Sink> VcfParser<S> {
    pub fn open(
        context: &Context,
        vcf: &VariantOptions,
        text: &mut Text,
        output: &mut Output<S>,
    ) -> Result<Self> {
        let Context { request, options, split, .. } = context;
        let mut header = Header::read(text, options, Extras::default())?;
        text.enter(split)?;
        let shape = RowShape {
            samples: header.samples.len(),
            column_line: std::mem::take(&mut header.column_line),
            end_rule: if vcf.bronze { EndRule::default() } else { EndRule::of(&header) },
        };
        for label in &header.conflicts {
            let message = format_args!(
                "{label} is declared twice, in different ways. Its type holds both, and any \
                 annotation's fields are read in the order of the last"
            );
            output.problems.warn(&format!("{label} twice"), message);
        }
        Ok(Self {
            shape,
            filter: request.filter_on(&vcf.cheap_columns(), options),
            splits_alleles: vcf.split_alleles,
            alts_done: 0,
            decoded: Vec::new(),
            builder: RowBuilder::plan(context, vcf, header, output)?,
        })
    }
}

impl<S: Sink> LineParser<S> for VcfParser<S> {
    fn step(&mut self, text: &mut Text, output: &mut Output<S>) -> Result<bool> {
        let Some(line) = text.owned_line()? else { return Ok(false) };
        output.problems.place = text.place();
        let bytes = text.utf8(line, &mut self.decoded)?;
        match self.shape.classify(bytes, line.tabs)? {
            Row::Skipped => {}
            Row::Bad(cause) => output.bad_record(cause, bytes)?,
            Row::Record(record)
                if self.filter.as_ref().is_none_or(|filter| filter.keeps(&record)) =>
            {
                let alts =
                    self.splits_alleles.then(|| List::new(record.cells[ALT], b',')).flatten();
                let allele = (alts.filter(|alts| alts.len > 1))
                    .map(|alts| Allele { number: self.alts_done + 1, alts: alts.len });
                self.builder.put(&record, allele, output)?;
                if let Some(allele) = allele.filter(|allele| allele.number < allele.alts) {
                    self.alts_done = allele.number;
                    return Ok(true);
                }
                self.alts_done = 0;
            }
            Row::Record(_) => {}
        }
        text.advance(line.next, 1);
        Ok(true)
    }
}

impl<S: Sink> RowBuilder<S> {
    fn plan(
        context: &Context,
        vcf: &VariantOptions,
        header: Header,
        output: &mut Output<S>,
    ) -> Result<Self> {
        let Context { request, options, split, .. } = context;
        let in_table =
            |name: &str| request.schema.iter().find(|field| field.name.eq_ignore_ascii_case(name));
        let matcher = KeyMatcher::new(Section::Info, request.schema.iter(), &header.info);
        let takes_every_key = in_table("attributes").or(in_table("info")).is_some();
        let mut info = Info::new(header.info, (!takes_every_key).then(|| matcher.keys()));
        let mut samples = Some((header.format, header.samples));
        let (mut columns, mut old_alleles) = (Vec::new(), None);
        for (ordinal, field) in request.columns.iter().enumerate() {
            let cast = |separator| -> Result<Cast> {
                Ok(Cast { label: field.name.clone(), shape: field.shape()?, separator })
            };
            let constant =
                |text: &str| field.require(&Type::STRING, "a string").map(|()| text.to_owned());
            if let Some(matched) = matcher.get(&field.name) {
                info.add_column(ordinal, field, matched, &mut output.problems)?;
                if matched.key == OLD_ALLELES_KEY && vcf.split_alleles {
                    old_alleles = Some((ordinal, cast(b',')?));
                }
                continue;
            }
            output.problems.name_field(&field.name, "", field);
            let column = match field.name.to_ascii_lowercase().as_str() {
                _ if field.name == options.corrupt_column => continue,
                "contigname" | "contig" => Column::Cell(CHROM, cast(b',')?),
                "start" => Column::Start(field.scalar()?),
                "end" => Column::End(field.scalar()?),
                "names" => Column::Cell(ID, cast(b';')?),
                "referenceallele" => Column::Cell(REF, cast(b',')?),
                "alternatealleles" => Column::Cell(ALT, cast(b',')?),
                "qual" => Column::Cell(QUAL, cast(b',')?),
                "filters" => Column::Cell(FILTER, cast(b';')?),
                "splitfrommultiallelic" => Column::WasSplit(field.scalar()?),
                "file_path" => Column::Constant(constant(&split.path)?),
                "file_name" => Column::Constant(constant(split.file_name())?),
                "variant_id" if !vcf.primary_key => continue,
                "variant_id" => {
                    let prefix = constant(&format!("{}|{}|", split.path, split.file_name()))?;
                    Column::VariantId(Sha256::new_with_prefix(prefix))
                }
                "attributes" => {
                    info.list_pairs();
                    Column::Attributes(Box::new(AttributeMap::new(field)?))
                }
                "info" => {
                    info.list_pairs();
                    Column::InfoDocument(Box::new(InfoDocument::new(field)?))
                }
                "genotypes" => {
                    let table = in_table(&field.name).and_then(|whole| whole.kind.item_fields());
                    let (selected, table) = field
                        .kind
                        .item_fields()
                        .zip(table)
                        .ok_or_else(|| field.must_be("an array of structs"))?;
                    let (declared, names) =
                        samples.take().ok_or_else(|| field.must_be("there only once"))?;
                    let fields = Fields::new(selected, table, declared, vcf.bronze)?;
                    fields.name_in(&mut output.problems, selected);
                    if names.len() == 0 {
                        continue;
                    }
                    let genotypes = Genotypes::new(fields, Samples::select(names, vcf)?);
                    let diploid = DiploidRows::new(field, &genotypes, options).map(Box::new);
                    Column::Genotypes(Box::new(genotypes), diploid)
                }
                _ => {
                    let message = format_args!(
                        "a VCF has nothing for the field `{}`, so it is null",
                        field.name
                    );
                    output.problems.warn(&field.name, message);
                    continue;
                }
            };
            columns.push((ordinal, column));
        }
        let is_full_scan = request.columns.len() == request.schema.len();
        if is_full_scan || options.stringency == Stringency::Strict && !request.columns.is_empty() {
            info.check_every_key();
        }
        Ok(Self { columns, info, old_alleles, scratch: Vec::new() })
    }

    fn put(
        &mut self,
        record: &Record,
        allele: Option<Allele>,
        output: &mut Output<S>,
    ) -> Result<()> {
        let Self { columns, info, old_alleles, scratch } = self;
        let cells = &record.cells;
        if allele.is_none_or(|allele| allele.number == 1) {
            info.index(cells[INFO], &mut output.problems)?;
        }
        let row = output.sink.begin_row()?;
        for (ordinal, column) in columns {
            let slot = S::field(row, *ordinal);
            match column {
                Column::Cell(cell, cast) => {
                    let choice = allele
                        .filter(|_| *cell == ALT)
                        .and_then(|allele| allele.choice(Cut::PER_ALT));
                    cast.put(output, slot, cells[*cell], choice)?;
                }
                Column::Start(scalar) => output.integer(slot, *scalar, record.start, "start")?,
                Column::End(scalar) => {
                    let End { position, bad_text, lacks_info_end } = record.end();
                    if let Some(text) = bad_text {
                        output.problems.bad_value("INFO END", text, "is not a whole number")?;
                    }
                    if lacks_info_end {
                        let message = "a symbolic ALT has no INFO END, so its row ends where REF \
                                       does. SVLEN and LEN count only from VCF 4.4 on";
                        output.problems.warn_here("no END", || message.into());
                    }
                    output.integer(slot, *scalar, position, "end")?;
                }
                Column::WasSplit(scalar) => output.boolean(slot, *scalar, allele.is_some(), "")?,
                Column::Constant(text) => output.sink.put_str(slot, text.as_bytes())?,
                Column::VariantId(prefix) => {
                    scratch.clear();
                    scratch.extend_from_slice(output.unescape(cells[CHROM])?);
                    let _ = write!(scratch, "|{}|{}", record.start, record.end().position);
                    output.sink.put_str(
                        slot,
                        &hex(prefix.clone().chain_update(&scratch).finalize().into()),
                    )?;
                }
                Column::Attributes(map) => map.put(output, slot, info, cells[INFO], allele)?,
                Column::InfoDocument(document) => {
                    document.put(output, slot, info, cells[INFO], allele)?
                }
                Column::Genotypes(genotypes, diploid) => {
                    let is_done = match diploid.as_mut().filter(|_| cells[FORMAT] == b"GT") {
                        Some(diploid) => {
                            diploid.try_put(genotypes, output, slot, cells[SAMPLES], allele)?
                        }
                        None => false,
                    };
                    if !is_done {
                        genotypes.put(output, slot, cells[FORMAT], cells[SAMPLES], allele)?;
                    }
                }
            }
        }
        let old_alleles = old_alleles.as_ref().filter(|_| allele.is_some());
        info.put(output, row, cells[INFO], allele, old_alleles.map(|(ordinal, _)| *ordinal))?;
        if let Some((ordinal, cast)) = old_alleles {
            scratch.clear();
            scratch.extend_from_slice(cells[CHROM]);
            let _ = write!(scratch, ":{}:", record.start + 1);
            scratch.extend_from_slice(cells[REF]);
            for alt in alts(record) {
                scratch.push(b'/');
                scratch.extend_from_slice(if alt.is_empty() { b"." } else { alt });
            }
            cast.put(output, S::field(row, *ordinal), scratch, None)?;
        }
        output.sink.end_row(row)
    }
}

fn alts<'a>(record: &Record<'a>) -> impl Iterator<Item = &'a [u8]> {
    List::new(record.cells[ALT], b',').into_iter().flat_map(List::items)
}

fn hex(digest: [u8; 32]) -> [u8; 64] {
    std::array::from_fn(|at| {
        b"0123456789abcdef"[usize::from(digest[at / 2] >> (4 - at % 2 * 4) & 15)]
    })
}
