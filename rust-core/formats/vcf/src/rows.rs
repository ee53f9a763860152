//! Records into rows, whether they came as text or as BCF.

use std::io::Write;

use firesteel_base::Result;
use firesteel_base::options::Stringency;
use firesteel_base::regions::filter::Filter;
use firesteel_base::request::Request;
use firesteel_base::types::{Field, Scalar, Type};
use firesteel_io::contract::Context;
use firesteel_io::sink::{Output, Sink};
use firesteel_model::alleles::{AlleleMap, AlleleRule, Remap, counts};
use firesteel_model::columns::{
    AS_READ_NOTE, COUNT_NOTE, OLD_ALLELES_KEY, QUAL_LABEL, SITE_COLUMNS,
};
use firesteel_model::genotypes::Fields;
use firesteel_model::genotypes::packed::Packer;
use firesteel_model::genotypes::record::{FieldType, RecordSink};
use firesteel_model::header::matching::KeyMatcher;
use firesteel_model::header::section::Section;
use firesteel_model::options::{UndeclaredKeys, VariantOptions};
use firesteel_model::samples::{SampleTable, Samples};
use firesteel_model::text::cast::Cast;
use firesteel_model::text::lists::List;
use sha2::{Digest, Sha256};

use crate::attribute_map::AttributeMap;
use crate::cells::{ALT, CHROM, FILTER, ID, QUAL, REF};
use crate::documents::InfoDocument;
use crate::end::End;
use crate::genotypes::{ByField, DiploidRows, Genotypes};
use crate::header::Header;
use crate::info::{Info, InfoText};
use crate::record::{Record, SplitRow};
use crate::recount::{KeptCalls, Recount};
use crate::window::{Fate, Window};

/// A record's samples, in whatever form its file has them.
pub trait SampleData {
    fn put<S: Sink>(
        &mut self,
        column: (&mut Genotypes, Option<&mut DiploidRows<S>>),
        output: &mut Output<S>,
        slot: S::Slot,
        map: Option<&AlleleMap>,
    ) -> Result<()>;

    /// FORMAT and the samples, if they are text.
    fn text(&self) -> Option<(&[u8], &[u8])> {
        None
    }

    /// Encodes the packed fields itself, which have these types. Returns false if it cannot.
    fn pack(&mut self, _: &Genotypes, _values: &mut [Vec<u8>], _: &[FieldType]) -> Result<bool> {
        Ok(false)
    }

    /// Returns false if the record has no GT.
    fn count(&self, kept: &mut KeptCalls) -> bool;
}

pub struct RowBuilder<S> {
    columns: Vec<(usize, Column<S>)>,
    pub info: Info,
    /// If the read keeps fewer samples, and the query has a use for their counts.
    recount: Option<Box<Recount>>,
    pub splits_alleles: bool,
    others_are_ref: bool,
    /// How many ALTs of the record in hand already have their row.
    alts_done: usize,
    map: AlleleMap,
    /// The options of regions, which some rows of a split record may miss while others overlap it.
    region: Option<Filter>,
    /// The column that says where a split row came from.
    old_alleles: Option<(usize, Cast)>,
    scratch: Vec<u8>,
    pub window: Option<Box<Window>>,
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
    Packed(Box<Genotypes>, Option<Box<DiploidRows<RecordSink>>>, Box<Packer>, Box<ByField>),
}

impl<S: Sink> RowBuilder<S> {
    pub fn plan(
        context: &Context,
        vcf: &VariantOptions,
        header: Header,
        output: &mut Output<S>,
    ) -> Result<Self> {
        let Context { request, options, split, .. } = context;
        for label in &header.conflicts {
            let message = format_args!(
                "{label} is declared twice, in different ways. Its type holds both, and any \
                 annotation's fields are read in the order of the last"
            );
            output.problems.warn(&format!("{label} twice"), message);
        }
        let in_table =
            |name: &str| request.schema.iter().find(|field| field.name.eq_ignore_ascii_case(name));
        let matcher = KeyMatcher::new(Section::Info, request.schema.iter(), &header.info);
        let takes_every_key = in_table("attributes").or(in_table("info")).is_some();
        let mut info = Info::new(header.info, &matcher, takes_every_key);
        let reads_sites =
            vcf.undeclared_keys != UndeclaredKeys::Drop && reads_sites_of_whole_table(request);
        let selected = request.columns.iter().filter(|it| matcher.get(&it.name).is_some());
        info.is_whole = reads_sites && selected.count() == matcher.all().count();
        if in_table("attributes").is_some() {
            [QUAL_LABEL, "INFO END"].into_iter().for_each(|it| output.problems.keep_as_text(it));
        }
        let (names, mut format) = (SampleTable::from(header.samples), Some(header.format));
        let (mut columns, mut old_alleles) = (Vec::new(), None);
        for (ordinal, field) in request.columns.iter().enumerate() {
            let cast = |separator| -> Result<Cast> {
                Ok(Cast { label: field.name.clone(), shape: field.shape()?, separator })
            };
            let constant =
                |text: &str| field.require(&Type::String, "a string").map(|()| text.to_owned());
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
                    let is_inferred = in_table(&field.name)
                        .is_some_and(|it| it.metadata.contains_key(AS_READ_NOTE));
                    let only_others = is_inferred
                        || vcf.undeclared_keys == UndeclaredKeys::Keep && vcf.flatten_info;
                    Column::Attributes(Box::new(AttributeMap::new(field, only_others)?))
                }
                "info" => {
                    info.list_pairs();
                    Column::InfoDocument(Box::new(InfoDocument::new(field)?))
                }
                "genotypes" => {
                    let declared = format.take().ok_or_else(|| field.must_be("there only once"))?;
                    let (schema, problems) = (&request.schema, &mut output.problems);
                    let packer = Packer::of(field, schema, options)?.filter(|_| !vcf.bronze);
                    let field = packer.as_ref().map_or(field, |packer| &packer.column);
                    let mut fields =
                        Fields::of_column(field, schema, declared, vcf.bronze, problems)?;
                    fields.is_whole = reads_sites && !fields.is_pruned;
                    if names.is_empty() {
                        continue;
                    }
                    let samples = match names.len() > vcf.most_samples {
                        true => Samples::first(&names, vcf.most_samples)?,
                        false => Samples::select(&names, &vcf.sample_lists)?,
                    };
                    let genotypes = Genotypes::new(fields, samples);
                    match packer {
                        None => {
                            let diploid =
                                DiploidRows::new(&request.columns[ordinal], &genotypes, options);
                            Column::Genotypes(Box::new(genotypes), diploid.map(Box::new))
                        }
                        Some(packer) => {
                            let diploid = DiploidRows::new(&packer.column, &genotypes, options);
                            Column::Packed(
                                Box::new(genotypes),
                                diploid.map(Box::new),
                                packer,
                                Box::default(),
                            )
                        }
                    }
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
        if is_full_scan
            || info.is_whole && !takes_every_key
            || options.stringency == Stringency::Strict && !request.columns.is_empty()
        {
            info.check_every_key();
        }
        let recounts =
            vcf.recounts && !names.is_empty() && counts::KEYS.iter().any(|key| info.gives(key));
        let kept = recounts.then(|| Samples::select(&names, &vcf.sample_lists)).transpose()?;
        let (splits_alleles, scratch) = (vcf.split_alleles, Vec::new());
        let region = Filter::of_regions(options).filter(|_| splits_alleles);
        let others_are_ref = vcf.others_are_ref;
        Ok(Self {
            columns,
            info,
            recount: kept.map(|kept| Box::new(Recount::new(kept))),
            splits_alleles,
            others_are_ref,
            alts_done: 0,
            map: AlleleMap::default(),
            region,
            old_alleles,
            scratch,
            window: None,
        })
    }

    /// From now on, only the records in a window are put. If it `gathers`, it takes their genotypes.
    pub fn take_window(&mut self, context: &Context, gathers: bool) -> Result<()> {
        let mut window = Window::default();
        let found = self.columns.iter().position(|it| matches!(it.1, Column::Genotypes(..)));
        if let Some((at, Column::Genotypes(genotypes, _))) =
            found.filter(|_| gathers).map(|at| self.columns.remove(at))
        {
            let mut series =
                Output::<RecordSink>::new(&context.request.columns[at..=at], context.options, "")?;
            series.sink.appends = true;
            window.gathered = Some((*genotypes, series));
        }
        self.window = Some(window.into());
        Ok(())
    }

    /// Whether leaving this INFO key out of a record would change its row.
    pub fn looks_at(&self, key: &str) -> bool {
        self.info.looks_at(key) || self.recount.is_some() && counts::KEYS.contains(&key)
    }

    pub fn reads_samples(&self) -> bool {
        self.recount.is_some()
            || self
                .columns
                .iter()
                .any(|(_, column)| matches!(column, Column::Genotypes(..) | Column::Packed(..)))
    }

    /// Whether the last record that was put has more rows to give, or waits, and must be put again.
    #[inline]
    pub fn is_mid_record(&self) -> bool {
        self.alts_done > 0 || self.window.as_ref().is_some_and(|it| it.last.fate == Fate::Waiting)
    }

    /// Adds the record's next row.
    pub fn put(
        &mut self,
        record: &Record,
        info_text: InfoText,
        samples: &mut impl SampleData,
        output: &mut Output<S>,
    ) -> Result<()> {
        let Self {
            columns,
            info,
            recount,
            splits_alleles,
            alts_done,
            region,
            old_alleles,
            scratch,
            map,
            others_are_ref,
            window,
        } = self;
        if let Some(window) = window
            && !window.admits(record, samples, output)?
        {
            return Ok(());
        }
        let cells = &record.cells;
        let split = splits_alleles.then(|| List::new(cells[ALT], b',')).flatten();
        let split = split.filter(|alts| alts.len > 1);
        if let Some(alts) = split {
            map.split(*alts_done + 1, alts.len, *others_are_ref);
            if *alts_done == 0 {
                map.set_spellings([cells[REF]].into_iter().chain(alts.items()))?;
            }
        }
        let map = split.map(|_| &*map);
        if let Some(recount) = recount.as_mut().filter(|_| *alts_done == 0) {
            recount.load(info_text, alts(record).count(), |kept| samples.count(kept))?;
        }
        let info_text = recount.as_ref().map_or(info_text, |recount| recount.info(info_text));
        if *alts_done == 0 {
            info.index(info_text, &mut output.problems)?;
        }
        *alts_done = split.map_or(0, |alts| (*alts_done + 1) % alts.len);
        if region.as_ref().is_some_and(|region| !region.keeps(&SplitRow(record, map))) {
            return Ok(());
        }
        let row = output.sink.begin_row()?;
        for (ordinal, column) in columns {
            let slot = S::field(row, *ordinal);
            match column {
                Column::Cell(cell, cast) => {
                    let remap = map
                        .filter(|_| *cell == ALT)
                        .and_then(|map| Remap::new(map).of(AlleleRule::PER_ALT));
                    cast.put(output, slot, cells[*cell], remap)?;
                }
                Column::Start(scalar) => output.integer(slot, *scalar, record.start, "start")?,
                Column::End(scalar) => {
                    let End { bad_text, lacks_info_end, .. } = record.end();
                    if let Some(text) = bad_text {
                        output.problems.bad_value("INFO END", text, "is not a whole number")?;
                    }
                    if lacks_info_end {
                        let message = "a symbolic ALT has no INFO END, so its row ends where REF \
                                       does. SVLEN and LEN count only from VCF 4.4 on";
                        output.problems.warn_here("no END", || message.into());
                    }
                    output.integer(slot, *scalar, record.end_of(map), "end")?;
                }
                Column::WasSplit(scalar) => output.boolean(slot, *scalar, map.is_some(), "")?,
                Column::Constant(text) => output.sink.put_str(slot, text.as_bytes())?,
                Column::VariantId(prefix) => {
                    scratch.clear();
                    scratch.extend_from_slice(output.unescape(cells[CHROM])?);
                    let _ = write!(scratch, "|{}|{}", record.start, record.end_of(map));
                    output.sink.put_str(
                        slot,
                        &hex(prefix.clone().chain_update(&scratch).finalize().into()),
                    )?;
                }
                Column::Attributes(attributes) => {
                    attributes.put(output, slot, (info, info_text.text), record, map)?
                }
                Column::InfoDocument(document) => {
                    document.put(output, slot, info, info_text.text, map)?
                }
                Column::Genotypes(genotypes, diploid) => {
                    samples.put((genotypes, diploid.as_deref_mut()), output, slot, map)?
                }
                Column::Packed(genotypes, diploid, packer, by_field) => {
                    // Calls alone have a path that costs only those that differ from REF.
                    let text = samples.text().filter(|(format, _)| {
                        map.is_none() && (*format != b"GT" || diploid.is_none())
                    });
                    let is_put = match text {
                        Some((format, text)) => {
                            packer.put_values(output, slot, |values, types| {
                                by_field.pack(genotypes, format, text, values, types)
                            })?
                        }
                        None => {
                            map.is_none()
                                && packer.put_values(output, slot, |values, types| {
                                    samples.pack(genotypes, values, types)
                                })?
                        }
                    };
                    if is_put {
                        continue;
                    }
                    packer.put(output, slot, |record, slot| {
                        samples.put((genotypes, diploid.as_deref_mut()), record, slot, map)
                    })?
                }
            }
        }
        let old_alleles = old_alleles.as_ref().filter(|_| map.is_some());
        info.put(output, row, info_text.text, map, old_alleles.map(|(ordinal, _)| *ordinal))?;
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

/// Whether the query reads the position and the alleles, of a table that is meant to hold whole
/// records. A schema of the user's own that has only some columns is not.
fn reads_sites_of_whole_table(request: &Request) -> bool {
    let has =
        |fields: &[Field], name: &&str| fields.iter().any(|it| it.name.eq_ignore_ascii_case(name));
    let is_inferred = request.schema.iter().any(|it| it.note(COUNT_NOTE).is_some())
        || ["names", "qual", "filters"].iter().all(|name| has(&request.schema, name));
    is_inferred && SITE_COLUMNS.iter().all(|name| has(&request.columns, name))
}

fn alts<'a>(record: &Record<'a>) -> impl Iterator<Item = &'a [u8]> {
    List::new(record.cells[ALT], b',').into_iter().flat_map(List::items)
}

fn hex(digest: [u8; 32]) -> [u8; 64] {
    std::array::from_fn(|at| {
        b"0123456789abcdef"[usize::from(digest[at / 2] >> (4 - at % 2 * 4) & 15)]
    })
}
