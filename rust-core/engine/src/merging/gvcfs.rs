//! `combineGvcfs`: the files' records, a bin at a time.

use std::sync::Arc;

use firesteel_base::Result;
use firesteel_base::request::Request;
use firesteel_base::types::{Field, Type, ordinal};
use firesteel_model::genotypes::either_layout::Genotypes;
use firesteel_model::genotypes::record::Series;
use firesteel_model::samples::SampleTable;
use firesteel_ops::Rows;
use firesteel_ops::merge::gvcf::{
    BIN_BASES, BLOCK_LENGTH, Combiner, Record, RecordColumns, bin_of, lengths_among, lengths_of,
};
use firesteel_vcf::{Cursor, Fate};

use super::cohorts::add_lacking;
use super::files::Files;
use super::options::Merging;
use super::outline::place_of;
use super::scan::{Source, site_columns};
use super::task::Region;

pub struct Gvcfs {
    combiner: Combiner,
    columns: RecordColumns,
    samples: Arc<SampleTable>,
    /// With the places of each of its files' samples.
    region: Option<(Region, Vec<Vec<u32>>)>,
    /// The least start of a record that a file waits at.
    next_start: i64,
    records: Vec<Record>,
}

impl Gvcfs {
    /// Also gives the read of each file.
    pub fn new(request: &Request, result: &[Field], keeps_blocks: bool) -> Result<(Self, Request)> {
        let whole =
            ordinal(&request.schema, "genotypes").map(|at| Genotypes::new(&request.schema[at]));
        let mut whole = whole.transpose()?.map(|it| it.fields).unwrap_or_default();
        whole.retain(|it| !it.is_named("sampleId") && !it.is_named(BLOCK_LENGTH));
        let samples = Merging::samples(&request.options)?;
        let combiner = Combiner::new(result, &whole, samples.clone(), keeps_blocks)?;

        let mut fields = combiner.fields.all.clone();
        fields.push(Field::new(BLOCK_LENGTH, Type::LONG));
        add_lacking(&mut whole, &fields);
        let texts = || Type::list(Type::String);
        let others = [
            Field::new("names", texts()),
            Field::new("qual", Type::Double),
            Field::new("filters", texts()),
        ];
        let with = |fields| {
            [
                &site_columns()[..],
                &others,
                &[Field::new("genotypes", Type::list(Type::Struct(fields)))],
            ]
            .concat()
        };
        // With a key that is not selected, the others need no column.
        let (schema, columns) =
            ([with(whole), vec![Field::new("INFO_END", Type::LONG)]].concat(), with(fields));
        let gvcfs = Self {
            combiner,
            columns: RecordColumns::new(&columns)?,
            samples,
            region: None,
            next_start: 0,
            records: Vec::new(),
        };
        Ok((gvcfs, Request { schema, columns, ..request.clone() }))
    }

    /// Returns false if the task has no more regions.
    fn enter_region(&mut self, files: &mut Files) -> Result<bool> {
        let Some(region) = files.next_region()? else { return Ok(false) };
        let Combiner { bin, fields, origins, .. } = &mut self.combiner;
        origins.resize(self.samples.len(), Arc::default());
        let places = region.files.iter().map(|start| {
            let file = &mut files.all[start.0];
            let places: Vec<u32> = file.with(|cursor| {
                let names = cursor.series().into_iter().flat_map(|(names, _)| names.iter());
                names.map(|name| place_of(name, &self.samples)).collect()
            })?;
            places.iter().for_each(|&place| origins[place as usize] = file.path.clone());
            Ok(places)
        });
        let places = places.collect::<Result<_>>()?;
        bin.reset(region.start, &fields.types);
        self.region = Some((region, places));
        Ok(true)
    }

    /// Moves on from the bin that has been given. Returns false if the region has no more.
    fn advance(&mut self) -> Result<bool> {
        let Some((region, _)) = &self.region else { return Ok(false) };
        let Combiner { bin, fields, .. } = &mut self.combiner;
        bin.advance(&fields.types)?;
        if bin.entries.is_empty() {
            bin.reset(bin_of(self.next_start.min(region.end)), &fields.types);
        }
        Ok(bin.start < region.end)
    }

    /// Adds a file's records that start in the bin or reach into it.
    fn fill(&mut self, cursor: &mut Cursor, region: &Region, places: &[u32]) -> Result<()> {
        let (bin, contig) = (&mut self.combiner.bin, region.contig.as_bytes());
        cursor.aim(contig, region.start, bin.start + BIN_BASES);
        while let Some(fate) = cursor.take()? {
            let record = match (fate, cursor.last()) {
                (Fate::Block, Some(last)) => Record::block(last.start, last.end),
                _ => self.columns.read(&self.columns.sites.read(cursor.row()?)?),
            };
            self.records.push(record.map_err(|error| error.at(cursor.problems().place))?);
        }
        if let Some(last) = cursor.last().filter(|it| it.contig == contig) {
            self.next_start = self.next_start.min(last.start);
        }
        let Some((_, [fields @ .., lengths])) = cursor.series() else {
            self.records.clear();
            return Ok(());
        };
        fields.iter_mut().for_each(Series::share_length);
        let (first, all_lengths) = (bin.add_genotypes(fields.iter())?, lengths_of(lengths));
        for (record, at) in self.records.drain(..).zip((0..).step_by(places.len().max(1))) {
            bin.add(
                record,
                places,
                first + at as u32,
                lengths_among(&all_lengths, at..at + places.len()),
            );
        }
        fields.iter_mut().chain([lengths]).for_each(|series| series.reset(series.form));
        Ok(())
    }
}

impl Source for Gvcfs {
    fn give(&mut self, files: &mut Files, out: &mut Rows) -> Result<bool> {
        if self.combiner.give(out)? {
            return Ok(true);
        }
        if !self.advance()? && !self.enter_region(files)? {
            return Ok(false);
        }
        let Some((region, places)) = self.region.take() else { return Ok(false) };
        self.next_start = i64::MAX;
        for (start, places) in region.files.iter().zip(&places) {
            files.all[start.0].with(|cursor| self.fill(cursor, &region, places))?;
        }
        self.combiner.open(region.contig.as_bytes())?;
        self.region = Some((region, places));
        Ok(true)
    }
}
