//! A row into a line, and what the pieces of one file must agree on.

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::header::{self, Meta, Used};
use super::keys::{self, Form, INFO, Key};
use super::roster::{Roster, Strangers};
use super::samples::Genotypes;
use super::setup;
use crate::base::packed::Cells;
use crate::base::simd::split_cells;
use crate::base::spelling::{
    NUMBER, SCALAR, STRING, STRINGS, Spelling, Style, WHOLE, guard_cell, put_whole,
};
use crate::base::{ByteSource, Error, Result, items};
use crate::contract::{Encoder, Plan, Role, WriteRequest};
use crate::formats::vcf::cells;
use crate::formats::vcf::end::EndRule;
use crate::formats::vcf::format::{PRESET, Vcf};
use crate::io::index::Preset;
use crate::variants::section::Section;

static COMMAS: Style = Style::new(b"", b',', b".", b".");
static SEMICOLONS: Style = Style::new(b"", b';', b".", b".");

pub struct VcfEncoder {
    /// CHROM to FILTER.
    fixed: [Option<Spelling>; 7],
    end: Option<Spelling>,
    info: Vec<Key>,
    attributes: Option<usize>,
    genotypes: Option<Genotypes>,
    /// The fields that the user's header lacks, and so must stay null.
    undeclared: Vec<(usize, String)>,
    meta: Meta,
    end_rules: [EndRule; 2],
    roster: Roster,
    used: Used,
    role: Role,
    is_indexed: bool,
    /// In a join, whether some piece has other samples than another, or than it started with.
    is_unsettled: bool,
}

#[derive(Default, Deserialize, Serialize)]
pub struct Facts {
    used: Used,
    /// If the piece had to learn them from its rows.
    samples: Option<Vec<String>>,
    has_grown: bool,
}

impl Encoder for VcfEncoder {
    type Format = Vcf;
    type Facts = Facts;

    const PRESET: Option<Preset> = Some(PRESET);

    fn fetch(
        request: &WriteRequest,
        files: &dyn ByteSource,
    ) -> Result<Option<(&'static str, String)>> {
        Ok(header::fetch(&request.options, files)?.map(|text| (header::OPTION, text)))
    }

    fn new(request: &WriteRequest, plan: &mut Plan) -> Result<Self> {
        let columns = &request.columns;
        let require = |name, kind| Spelling::require(columns, name, kind, "VCF").map(Some);
        let fixed = [
            require("contigName", SCALAR)?,
            require("start", WHOLE)?,
            Spelling::find(columns, "names", STRINGS)?,
            require("referenceAllele", STRING)?,
            Spelling::find(columns, "alternateAlleles", STRINGS)?,
            Spelling::find(columns, "qual", NUMBER)?,
            Spelling::find(columns, "filters", STRINGS)?,
        ];
        let end = Spelling::find(columns, "end", WHOLE)?;
        let given = header::parse_given(&request.options)?;
        let mut info = Vec::new();
        for (ordinal, column) in columns.iter().enumerate() {
            info.extend(Key::of(Section::Info, ordinal, column, given.as_ref().map(|h| &h.info))?);
        }
        keys::check_distinct(Section::Info, &info)?;
        let attributes = keys::find_map(columns, "attributes")?;
        let genotypes = Genotypes::new(columns, given.as_ref().map(|header| &header.format))?;

        let mut is_used = vec![false; columns.len()];
        let spelled = fixed.iter().chain([&end]).flatten().map(|found| found.ordinal);
        let others = attributes.into_iter().chain(genotypes.as_ref().map(Genotypes::ordinal));
        spelled
            .chain(others)
            .chain(info.iter().map(|key| key.ordinal))
            .for_each(|at| is_used[at] = true);
        plan.leave_out(columns, |ordinal| is_used[ordinal], &["splitFromMultiAllelic"]);

        let (mut meta, undeclared) = match &given {
            Some(given) => setup::completed(given, &info, genotypes.as_ref())?,
            None => (
                setup::inferred(columns, &info, attributes.is_some(), genotypes.as_ref())?,
                Vec::new(),
            ),
        };
        if request.role == Role::Whole && end.is_some() {
            meta.declare_end()?;
        }
        Ok(Self {
            fixed,
            end,
            info,
            attributes,
            genotypes,
            undeclared,
            end_rules: meta.end_rules()?,
            meta,
            roster: setup::roster(request, given)?,
            used: Used::default(),
            role: request.role,
            is_indexed: request.options.text("index").is_some(),
            is_unsettled: false,
        })
    }

    fn header(&self, out: &mut Vec<u8>) {
        self.meta.write(&self.used, &self.roster.names, out);
    }

    fn record(&mut self, row: Cells, out: &mut Vec<u8>) -> Result<Option<(i64, i64)>> {
        let start = self.fixed[cells::POS].and_then(|start| start.whole(&row));
        let start = start.filter(|start| start.unsigned_abs() < (1 << 62) - 1);
        let start = start.ok_or_else(|| Error::malformed("`start` is null, or far too large"))?;
        self.put_line(&row, start, out).map_err(|error| {
            let contig = items(out, b'\t').next().unwrap_or_default();
            error.about(format_args!("{}:{}", String::from_utf8_lossy(contig), start + 1))
        })
    }

    fn facts(&mut self) -> Facts {
        let names = self.roster.names.iter().map(|name| String::from_utf8_lossy(name).into());
        let samples = (self.roster.strangers == Strangers::Collected).then(|| names.collect());
        Facts { used: std::mem::take(&mut self.used), samples, has_grown: self.roster.has_grown }
    }

    fn absorb(&mut self, facts: Facts) -> Result<()> {
        self.used.absorb(facts.used);
        let Some(samples) = facts.samples else { return Ok(()) };
        for (index, name) in samples.iter().enumerate() {
            self.is_unsettled |= self.roster.place(index, name.as_bytes())? != Some(index);
        }
        self.roster.end_row();
        self.is_unsettled |=
            facts.has_grown || self.roster.has_grown || samples.len() != self.roster.names.len();
        Ok(())
    }

    fn unsettled(&self) -> Option<Value> {
        let names = self.roster.names.iter().map(String::from_utf8_lossy);
        self.is_unsettled.then(|| json!(names.collect::<Vec<_>>()))
    }
}

impl VcfEncoder {
    fn put_line(
        &mut self,
        row: &Cells,
        start: i64,
        out: &mut Vec<u8>,
    ) -> Result<Option<(i64, i64)>> {
        self.put_fixed(row, start, out)?;
        if let Some(genotypes) = &mut self.genotypes {
            genotypes.place(row, &mut self.roster)?;
            if let Some((_, key)) = self.undeclared.iter().find(|(at, _)| genotypes.has_values(*at))
            {
                return Err(setup::undeclared(Section::Format, key));
            }
        }
        self.roster.end_row();
        if self.roster.has_grown {
            // This piece will be written again, so only its samples matter now.
            out.clear();
            return Ok(None);
        }
        let info_start = out.len();
        self.put_info(row, out)?;
        let info = info_start..out.len();
        match &mut self.genotypes {
            _ if self.roster.names.len() == 0 => {}
            Some(genotypes) => genotypes.put(row, &mut self.used.format, out)?,
            None => (0..=self.roster.names.len()).for_each(|_| out.extend_from_slice(b"\t.")),
        }
        let end = self.settle_end(row, start, info, out)?;
        out.push(b'\n');
        Ok(Some((start, end)))
    }

    fn put_fixed(&mut self, row: &Cells, start: i64, out: &mut Vec<u8>) -> Result<()> {
        for (cell, column) in self.fixed.iter().enumerate() {
            let at = out.len();
            match (cell, column) {
                (cells::POS, _) => put_whole(start + 1, out),
                (cells::CHROM | cells::REF, Some(column)) if row.is_null(column.ordinal) => {
                    return Err(Error::malformed("`contigName` or `referenceAllele` is null"));
                }
                (cells::ID | cells::FILTER, Some(column)) => column.put(row, &SEMICOLONS, out)?,
                (_, Some(column)) => column.put(row, &COMMAS, out)?,
                (_, None) => out.push(b'.'),
            }
            guard_cell(out, at, cell == cells::CHROM);
            match cell {
                _ if self.role != Role::Piece => {}
                cells::CHROM => self.used.contigs.add(&out[at..]),
                cells::FILTER => {
                    items(&out[at..], b';').for_each(|name| self.used.filters.add(name))
                }
                _ => {}
            }
            out.push(b'\t');
        }
        Ok(())
    }

    fn put_info(&mut self, row: &Cells, out: &mut Vec<u8>) -> Result<()> {
        let start = out.len();
        for key in self.info.iter().filter(|key| !row.is_null(key.ordinal)) {
            let is_flag = matches!(key.form, Form::Flag);
            if is_flag && row.fixed(key.ordinal) == [0] {
                continue;
            }
            out.extend_from_slice(key.name.as_bytes());
            if !is_flag {
                out.push(b'=');
                key.put(row, out)?;
            }
            out.push(b';');
        }
        let map = self.attributes.map(|ordinal| row.get(ordinal)).transpose()?.flatten();
        keys::for_each_entry(Section::Info, map, |name, value| {
            let has_value = |key: &Key| key.name.as_bytes() == name && !row.is_null(key.ordinal);
            if self.info.iter().any(has_value) {
                return Ok(());
            }
            self.used.note_info(name, value.is_empty());
            out.extend_from_slice(name);
            out.extend((!value.is_empty()).then_some(b'='));
            INFO.alone.put(value, out)?;
            out.push(b';');
            Ok(())
        })?;
        if out.len() == start {
            out.push(b'.')
        } else {
            out.truncate(out.len() - 1)
        }
        Ok(())
    }

    /// Writes END if the line would not give `end` without it. Returns how far any reader, ours or
    /// htslib's, may take the record to reach.
    fn settle_end(
        &mut self,
        row: &Cells,
        start: i64,
        info: std::ops::Range<usize>,
        out: &mut Vec<u8>,
    ) -> Result<i64> {
        let ends = |line: &[u8]| {
            let cells = split_cells::<10>(line);
            let first = self.end_rules[0].end(&cells, start).position;
            let is_plain = !cells[cells::ALT].contains(&b'<');
            (first, if is_plain { first } else { self.end_rules[1].end(&cells, start).position })
        };
        let mut found = ends(out);
        if let Some(end) =
            self.end.and_then(|end| end.whole(row)).filter(|&end| found != (end, end))
        {
            let pairs = items(&out[info.clone()], b';');
            let kept = pairs.filter(|pair| *pair != b"." && !pair.starts_with(b"END="));
            let mut text: Vec<u8> = kept.flat_map(|pair| [pair, b";"].concat()).collect();
            text.extend_from_slice(b"END=");
            put_whole(end, &mut text);
            out.splice(info, text);
            found = ends(out);
            if found != (end, end) {
                return Err(Error::malformed(format!(
                    "`end` is {end}, which no INFO END can give: it is not past `start`, or CHR2 \
                     names another contig"
                )));
            }
            self.used.end = true;
        }
        let written = self.is_indexed.then(|| EndRule::reach(&split_cells(out), start));
        Ok(written.unwrap_or(0).max(found.0).max(found.1))
    }
}
