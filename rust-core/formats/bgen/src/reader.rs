//! Variants into rows.

use firesteel_base::Result;
use firesteel_base::error::Place;
use firesteel_base::regions::filter::Filter;
use firesteel_io::contract::{Context, Parser};
use firesteel_io::sink::{Output, Problems, Sink};
use firesteel_model::genotypes::packed::Packer;
use firesteel_model::options::VariantOptions;
use firesteel_model::samples::Samples;
use firesteel_model::site::columns::{FILTER_COLUMNS, SiteColumns};

use crate::block::Inflater;
use crate::genotypes::Genotypes;
use crate::header::Header;
use crate::people::named_samples;
use crate::schema::SITE_COLUMNS;
use crate::variants::Variants;

pub struct BgenOptions {
    pub variants: VariantOptions,
    /// `None` if no calls are wanted.
    pub threshold: Option<f64>,
}

pub struct BgenParser {
    variants: Variants,
    filter: Option<Filter>,
    columns: SiteColumns,
    /// Without these, no block is inflated.
    genotypes: Option<(Genotypes, Inflater, Option<Box<Packer>>)>,
    guesses_code_page: bool,
}

impl BgenParser {
    pub fn open<S: Sink>(
        context: &Context,
        bgen: &BgenOptions,
        output: &mut Output<S>,
    ) -> Result<Self> {
        let Context { request, options, .. } = context;
        let header = Header::read(context)?;
        if context.source.size() == 0 {
            output.problems.empty_file()?;
        }
        let (columns, genotypes) = SiteColumns::plan(context, &SITE_COLUMNS, output)?;
        let genotypes = genotypes.filter(|_| header.samples > 0).map(|column| -> Result<_> {
            let samples = match named_samples(context, &header)? {
                Some(names) => Samples::select(&names, &bgen.variants.sample_lists)?,
                None => Samples::unnamed(header.samples, &bgen.variants.sample_lists),
            };
            let genotypes = Genotypes::new(&column, samples, bgen.threshold)?;
            Ok((genotypes, Inflater::new(header, options), column.packer))
        });
        Ok(Self {
            variants: Variants::open(context, header, genotypes.is_some())?,
            filter: request.filter_on(&FILTER_COLUMNS, options),
            columns,
            genotypes: genotypes.transpose()?,
            guesses_code_page: options.code_page.is_guess(),
        })
    }
}

impl<S: Sink> Parser<S> for BgenParser {
    fn step(&mut self, output: &mut Output<S>) -> Result<bool> {
        let Some(start) = self.variants.advance()? else { return Ok(false) };
        let place = Place::Byte(start);
        output.problems.place = place;
        if self.filter.as_ref().is_some_and(|filter| !filter.keeps(&self.variants.site)) {
            return Ok(true);
        }
        let Some((genotypes, inflater, packer)) = &mut self.genotypes else {
            let row = output.sink.begin_row()?;
            self.columns.put(&self.variants.site, output, row)?;
            return output.sink.end_row(row).map(|()| true);
        };
        let (site, stored) = self.variants.block().map_err(|error| error.at(place))?;
        let block = inflater.block(stored, site.alleles.len()).map_err(|error| error.at(place))?;
        let row = output.sink.begin_row()?;
        self.columns.put(site, output, row)?;
        let slot = S::field(row, genotypes.ordinal);
        match packer {
            None => genotypes.put(&block, output, slot),
            Some(packer) => packer.put(output, slot, |record, slot| {
                let is_filled = genotypes.fill_record(&block, &mut record.sink)?;
                if is_filled { Ok(()) } else { genotypes.put(&block, record, slot) }
            }),
        }?;
        output.sink.end_row(row).map(|()| true)
    }

    fn review(&mut self, problems: &mut Problems) {
        if self.variants.met_legacy_text && self.guesses_code_page {
            problems.warn_of_encoding("a name or an allele");
        }
    }
}
