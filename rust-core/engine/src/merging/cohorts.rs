//! `mergeSamples`: the files' rows, a position at a time.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use firesteel_base::Result;
use firesteel_base::request::Request;
use firesteel_base::types::{Field, Type, ordinal};
use firesteel_model::genotypes::either_layout::Genotypes;
use firesteel_model::genotypes::packed::columns::pack;
use firesteel_ops::Rows;
use firesteel_ops::merge::gvcf::LOCAL_ALTS;
use firesteel_ops::merge::{MergeOptions, Merger};

use super::files::Files;
use super::options::Merging;
use super::scan::{Source, site_columns};

pub struct Cohorts {
    merger: Merger,
    /// The start of the row that each file holds, and the file's number.
    next: BinaryHeap<Reverse<(i64, usize)>>,
    region_start: i64,
    rows: Vec<(Vec<u8>, usize)>,
}

impl Cohorts {
    /// Also gives the read of each file.
    pub fn new(
        request: &Request,
        result: &[Field],
        options: MergeOptions,
    ) -> Result<(Self, Request)> {
        let selected =
            ordinal(result, "genotypes").map_or(&[][..], |at| result[at].kind.genotype_fields());
        let whole =
            ordinal(&request.schema, "genotypes").map(|at| Genotypes::new(&request.schema[at]));
        let mut whole = whole.transpose()?.map(|it| it.fields).unwrap_or_default();
        let always =
            [Field::new("sampleId", Type::String), Field::new("calls", Type::list(Type::INT))];
        add_lacking(&mut whole, &always);
        let mut fields = whole.clone();
        fields.retain(|it| {
            it.is_named(LOCAL_ALTS)
                || [selected, &always].iter().any(|all| ordinal(all, &it.name).is_some())
        });

        // Whether AF is counted depends on these, and so does whether a row is a block.
        let mut columns = request.schema.clone();
        let is_used = |name: &str| {
            ["INFO_AC", "INFO_AN", "attributes"].contains(&name)
                && ordinal(result, "INFO_AF").is_some()
        };
        columns.retain(|it| {
            ordinal(result, &it.name).is_some() || is_used(&it.name) || it.is_named("INFO_END")
        });
        let [schema, columns] =
            [(request.schema.clone(), whole), (columns, fields)].map(|(mut columns, fields)| {
                columns.retain(|it| !it.is_named("genotypes"));
                add_lacking(&mut columns, &site_columns());
                let mut genotypes = Field::new("genotypes", Type::list(Type::Struct(fields)));
                pack(&mut genotypes).map(|()| [columns, vec![genotypes]].concat())
            });
        let (schema, columns) = (schema?, columns?);
        let merger = Merger::new(&columns, result, Merging::samples(&request.options)?, options)?;
        let cohorts = Self { merger, next: BinaryHeap::new(), region_start: 0, rows: Vec::new() };
        Ok((cohorts, Request { schema, columns, ..request.clone() }))
    }

    fn take(&mut self, files: &mut Files, number: usize) -> Result<()> {
        files.all[number].with(|cursor| {
            while cursor.take()?.is_some() {
                if let Some(last) = cursor.last().filter(|it| it.start >= self.region_start) {
                    self.next.push(Reverse((last.start, number)));
                    break;
                }
            }
            Ok(())
        })
    }
}

pub fn add_lacking(fields: &mut Vec<Field>, wanted: &[Field]) {
    let lacking = Vec::from_iter(wanted.iter().filter(|it| ordinal(fields, &it.name).is_none()));
    fields.extend(lacking.into_iter().cloned());
}

impl Source for Cohorts {
    fn give(&mut self, files: &mut Files, out: &mut Rows) -> Result<bool> {
        let Some(&Reverse((start, _))) = self.next.peek() else {
            let Some(region) = files.next_region()? else { return Ok(false) };
            self.region_start = region.start;
            return region
                .files
                .iter()
                .try_for_each(|file| self.take(files, file.0))
                .map(|()| true);
        };
        self.rows.clear();
        while let Some(&Reverse((_, number))) = self.next.peek().filter(|it| it.0.0 == start) {
            self.next.pop();
            self.rows.push((files.all[number].with(|cursor| cursor.row())?.to_vec(), number));
            self.take(files, number)?;
        }
        let rows = self.rows.iter().map(|(row, number)| (&row[..], &*files.all[*number].path));
        self.merger.merge(rows, out).map(|()| true)
    }
}
