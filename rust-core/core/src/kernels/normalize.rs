//! `normalize_variant`: checks a row's alleles against the reference, and aligns them.
//!
//! The first argument is not used.

use super::alignment::{Alleles, brief, is_sequence, is_symbolic};
use super::work::{Work, fields, put_strings, strings};
use crate::base::host_rows::{Cells, WORD};
use crate::base::schema::{Field, Scalar, Type};
use crate::base::{Error, Result};
use crate::io::reference::Genome;
use crate::sink::{RowSink, RowSlot, Sink};

// The other arguments.
const CONTIG: usize = 0;
const START: usize = 1;
const END: usize = 2;
const REF: usize = 3;
const ALTS: usize = 4;

/// The genome is `None` until the planner has found it.
pub struct Normalize(pub Option<Genome>);

enum Outcome {
    Unchanged,
    Moved(Alleles),
    Problem(String),
}

fn normalized(alleles: &Alleles, genome: &mut Genome, contig: usize) -> Result<Outcome> {
    let (start, reference, alts) = (alleles.start, &alleles.all[0], &alleles.all[1..]);
    let problem = |text: String| Ok(Outcome::Problem(text));
    if !is_sequence(reference) {
        return problem(format!(
            "REF '{}' is not a sequence of A, C, G, T and N",
            brief(reference)
        ));
    }
    let length = genome.length(contig);
    if start < 0 || start > length - reference.len() as i64 {
        return problem(format!("REF lies outside the contig, which has {length} bases"));
    }
    let actual = genome.bases(contig, start, start + reference.len() as i64)?;
    if actual != *reference {
        let (reference, actual) = (brief(reference), brief(&actual));
        return problem(format!("REF is {reference}, but the reference has {actual}"));
    }
    if alts.is_empty() || alts.iter().any(|alt| is_symbolic(alt)) {
        return Ok(Outcome::Unchanged);
    }
    match alts.iter().find(|alt| !is_sequence(alt) || *alt == reference) {
        Some(alt) if alt == reference => problem("An ALT is the same as REF".into()),
        Some(alt) => problem(format!("ALT '{}' is not a sequence of A, C, G, T and N", brief(alt))),
        None => {
            let moved = alleles.aligned(genome, contig)?;
            let is_same = moved.start == start && moved.all[0] == *reference;
            Ok(if is_same { Outcome::Unchanged } else { Outcome::Moved(moved) })
        }
    }
}

fn outcome(genome: &mut Genome, row: &Cells) -> Result<Outcome> {
    let (Some(contig), false, Some(reference)) =
        (row.get(CONTIG)?, row.is_null(START), row.get(REF)?)
    else {
        let problem = "The row lacks a contigName, a start or a referenceAllele.";
        return Ok(Outcome::Problem(problem.into()));
    };
    let alts = strings(row, ALTS)?.into_iter().map(|alt| alt.unwrap_or(b"."));
    let all = [reference].into_iter().chain(alts).map(<[u8]>::to_ascii_uppercase).collect();
    let alleles = Alleles { start: row.whole(START, WORD), all };
    let outcome = match genome.contig(contig) {
        Some(contig) => normalized(&alleles, genome, contig)?,
        None => {
            let first = &genome.contigs()[0].name;
            Outcome::Problem(format!("The reference has no such contig; its first is {first}"))
        }
    };
    Ok(match outcome {
        Outcome::Problem(problem) => {
            let (contig, position) =
                (String::from_utf8_lossy(contig), alleles.start.wrapping_add(1));
            Outcome::Problem(format!("{problem} ({contig}:{position})."))
        }
        other => other,
    })
}

impl Work for Normalize {
    fn result(&self) -> Option<Type> {
        let status = [
            Field::new("changed", Type::Scalar(Scalar::Boolean)),
            Field::new("errorMessage", Type::STRING),
        ];
        let mut all = fields(&Type::LONG, &["start", "end"]);
        all.push(Field::new("referenceAllele", Type::STRING));
        all.push(Field::new("alternateAlleles", Type::list(Type::STRING)));
        all.push(Field::new("normalizationStatus", Type::Struct(status.into())));
        Some(Type::Struct(all))
    }

    fn call(&mut self, _: &[u8], others: &[u8], sink: &mut RowSink, slot: RowSlot) -> Result<()> {
        let row = Cells::record(others, ALTS + 1)?;
        let genome = self.0.as_mut().ok_or_else(|| Error::request("there is no reference"))?;
        let outcome = outcome(genome, &row)?;
        let result = sink.begin_struct(slot, 5)?;
        let field = |ordinal| RowSink::field(result, ordinal);
        match &outcome {
            Outcome::Problem(_) => {}
            Outcome::Unchanged => {
                for at in [START, END].into_iter().filter(|&at| !row.is_null(at)) {
                    sink.put_fixed(field(at - START), row.fixed::<WORD>(at));
                }
                for at in [REF, ALTS] {
                    row.get(at)?.map_or(Ok(()), |bytes| sink.put_str(field(at - START), bytes))?;
                }
            }
            Outcome::Moved(Alleles { start, all }) => {
                sink.put_fixed(field(0), start.to_le_bytes());
                sink.put_fixed(field(1), (start + all[0].len() as i64).to_le_bytes());
                sink.put_str(field(2), &all[0])?;
                put_strings(&all[1..], sink, field(3))?;
            }
        }
        let status = sink.begin_struct(field(4), 2)?;
        sink.put_fixed(RowSink::field(status, 0), [u8::from(matches!(outcome, Outcome::Moved(_)))]);
        if let Outcome::Problem(problem) = &outcome {
            sink.put_str(RowSink::field(status, 1), problem.as_bytes())?;
        }
        sink.end_struct(field(4), status);
        sink.end_struct(slot, result);
        Ok(())
    }
}
