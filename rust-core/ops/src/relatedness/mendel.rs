//! `mendel_errors`.

use std::sync::Arc;

use firesteel_base::options::RawOptions;
use firesteel_base::types::{Field, Type};
use firesteel_base::{Error, Result};
use firesteel_io::sink::Sink;
use firesteel_model::samples::matching::Matcher;
use firesteel_model::samples::{Role, SampleTable};
use serde_json::json;

use super::sites::{Cohort, Sites};
use crate::function::{Bound, Signature};
use crate::kernel::{PartitionKernel, Rows};
use crate::plan::frame::Frame;
use crate::plan::steps::{Expr, Plan, Step, column, spark};
use crate::samples::sheet::{matched, sheet_or_default};

const NAMES: [&str; 3] = ["sampleId", "fatherId", "motherId"];
const COUNTS: [&str; 2] = ["nErrors", "nSites"];
const HOM_REF: Option<[i64; 2]> = Some([0, 0]);

/// The places of a child, its father and its mother.
type Trio = [usize; 3];

pub fn plan(frame: &Frame, options: &RawOptions) -> Result<Plan> {
    let (cohort, sheet) = (Cohort::new(frame, options)?, sheet_or_default(frame, options)?);
    if sheet.column(Role::Father).is_none() || sheet.column(Role::Mother).is_none() {
        return Err(Error::request(
            "mendel_errors needs samples: a sheet with fatherId and motherId.",
        ));
    }
    let Some(names) = frame.answers.first() else { return Ok(cohort.ask_for_names()) };
    let samples = SampleTable::of(names)?;
    let (rows, matcher, mut trios) =
        (matched(&sheet, &samples, options)?, Matcher::new(&samples), Vec::<Trio>::new());
    for (child, row) in rows.into_iter().enumerate().filter_map(|(child, row)| Some((child, row?)))
    {
        let parent = |role| {
            let Some(name) = sheet.known(role, row) else { return Ok(None) };
            let found = sheet
                .find(name)
                .map_or_else(|| matcher.of_name(name), |row| matcher.of_row(&sheet, row));
            found.map(|it| it.map(|it| it.place))
        };
        trios.extend(
            parent(Role::Father)?
                .zip(parent(Role::Mother)?)
                .map(|(father, mother)| [child, father, mother]),
        );
    }
    let mut steps =
        cohort.run("count_mendel_errors", &samples.encode()?, json!(trios).to_string(), &[]);
    let sums = Expr::Struct(COUNTS.map(|name| spark("sum", [column(name)])).into());
    let counts = COUNTS
        .into_iter()
        .zip(["col1", "col2"])
        .map(|(name, field)| column("sums").field(field).named(name));
    steps.extend([
        Step::Group { keys: NAMES.map(column).into(), value: sums, name: "sums" },
        Step::Select(NAMES.map(|name| column(name).unnamed()).into_iter().chain(counts).collect()),
    ]);
    Ok(Plan::Steps(steps))
}

pub struct MendelErrors {
    sites: Sites,
    samples: Arc<SampleTable>,
    /// Each with its errors and its sites.
    trios: Vec<(Trio, [i64; 2])>,
    /// Of each sample. Between rows, all are REF.
    calls: Vec<Option<[i64; 2]>>,
    has_ended: bool,
}

impl MendelErrors {
    pub fn bind(call: &Signature) -> Result<Bound> {
        let (sites, samples) = (Sites::new(call)?, SampleTable::shared(call.text(1)?)?);
        let trios = call
            .json::<Vec<Trio>>(3)?
            .into_iter()
            .filter(|it| it.iter().all(|&it| it < samples.len()));
        let (trios, calls) =
            (trios.map(|trio| (trio, [0; 2])).collect(), vec![HOM_REF; samples.len()]);
        let columns =
            [Field::each(&Type::String, &NAMES), Field::each(&Type::LONG, &COUNTS)].concat();
        Ok(Bound::rows(Self { sites, samples, trios, calls, has_ended: false }, columns))
    }
}

/// A parent with no call may have given any allele, as in PLINK.
pub fn is_error([child, father, mother]: [Option<[i64; 2]>; 3]) -> bool {
    let can_give = |parent: Option<[i64; 2]>, allele| parent.is_none_or(|it| it.contains(&allele));
    child.is_some_and(|[a, b]| {
        !(can_give(father, a) && can_give(mother, b) || can_give(father, b) && can_give(mother, a))
    })
}

impl PartitionKernel for MendelErrors {
    fn add(&mut self, row: &[u8]) -> Result<()> {
        if self.sites.load(row)?.is_some() {
            self.sites.for_each_non_hom_ref(|sample, alleles| self.calls[sample] = alleles);
            for (trio, [errors, sites]) in &mut self.trios {
                let calls = trio.map(|sample| self.calls[sample]);
                *errors += i64::from(is_error(calls));
                *sites += i64::from(calls.iter().all(Option::is_some));
            }
            self.trios.iter().flat_map(|it| it.0).for_each(|sample| self.calls[sample] = HOM_REF);
        }
        Ok(())
    }

    fn end(&mut self) -> Result<()> {
        self.has_ended = true;
        Ok(())
    }

    fn give(&mut self, out: &mut Rows) -> Result<bool> {
        let Some((trio, counts)) = self.trios.pop_if(|_| self.has_ended) else { return Ok(false) };
        out.put(|sink, slot| {
            (0..2).for_each(|at| sink.put_fixed(slot(3 + at), counts[at].to_le_bytes()));
            (0..3).try_for_each(|at| sink.put_str(slot(at), self.samples.names().get(trio[at])))
        })?;
        Ok(true)
    }
}
