//! `normalize_variant`: checks a row's alleles against the reference, and aligns them.
//!
//! The first argument is not used.

use firesteel_base::rows::cells::{Cells, WORD};
use firesteel_base::types::{Field, Type};
use firesteel_base::{Error, Result};
use firesteel_io::reference::Genome;
use firesteel_io::sink::{RowSink, RowSlot, Sink};

use super::alignment::{Alleles, brief, is_no_allele, is_sequence, is_symbolic};
use crate::kernel::{RowKernel, put_strings, strings};

// The other arguments.
const CONTIG: usize = 0;
const START: usize = 1;
const END: usize = 2;
const REF: usize = 3;
const ALTS: usize = 4;

pub struct Normalize {
    /// `None` until the planner has found it.
    pub genome: Option<Genome>,
    pub fails_on_mismatch: bool,
}

enum Outcome {
    Unchanged,
    Moved(Alleles),
    /// The row cannot be normalised, though it may be of this genome.
    Problem(String),
    Mismatch(String),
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
        let cause = format!("REF lies outside the contig, which has {length} bases");
        // A breakend at a telomere does.
        let is_telomere = (start == -1 || start == length) && reference == b"N";
        return Ok(if is_telomere { Outcome::Problem(cause) } else { Outcome::Mismatch(cause) });
    }
    let actual = genome.bases(contig, start, start + reference.len() as i64)?;
    if actual != *reference {
        let cause =
            format!("REF is {}, but the reference has {}", brief(reference), brief(&actual));
        // Callers of structural variants write N, which contradicts no base.
        let differs = |(ours, its): (&u8, &u8)| ours != its && *ours != b'N';
        let contradicts = reference.iter().zip(&actual).any(differs);
        return Ok(if contradicts { Outcome::Mismatch(cause) } else { Outcome::Problem(cause) });
    }
    if alts.is_empty() || alts.iter().any(|alt| is_symbolic(alt) || is_no_allele(alt)) {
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
            Outcome::Mismatch(format!("The reference has no such contig; its first is {first}"))
        }
    };
    let placed = |cause| {
        format!("{cause} ({}:{}).", String::from_utf8_lossy(contig), alleles.start.wrapping_add(1))
    };
    Ok(match outcome {
        Outcome::Problem(cause) => Outcome::Problem(placed(cause)),
        Outcome::Mismatch(cause) => Outcome::Mismatch(placed(cause)),
        other => other,
    })
}

impl RowKernel for Normalize {
    fn result(&self) -> Option<Type> {
        let status =
            [Field::new("changed", Type::Boolean), Field::new("errorMessage", Type::String)];
        let mut all = Field::each(&Type::LONG, &["start", "end"]);
        all.push(Field::new("referenceAllele", Type::String));
        all.push(Field::new("alternateAlleles", Type::list(Type::String)));
        all.push(Field::new("normalizationStatus", Type::Struct(status.into())));
        Some(Type::Struct(all))
    }

    fn call(&mut self, _: &[u8], others: &[u8], sink: &mut RowSink, slot: RowSlot) -> Result<()> {
        let row = Cells::record(others, ALTS + 1)?;
        let genome = self.genome.as_mut().ok_or_else(|| Error::request("there is no reference"))?;
        let outcome = outcome(genome, &row)?;
        let result = sink.begin_struct(slot, 5)?;
        let field = |ordinal| RowSink::field(result, ordinal);
        match &outcome {
            Outcome::Mismatch(cause) if self.fails_on_mismatch => {
                return Err(Error::malformed(format!(
                    "{cause} The rows may be of another assembly. To leave such a row as it is, set on_mismatch to keep"
                )));
            }
            Outcome::Problem(_) | Outcome::Mismatch(_) => {}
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
        if let Outcome::Problem(problem) | Outcome::Mismatch(problem) = &outcome {
            sink.put_str(RowSink::field(status, 1), problem.as_bytes())?;
        }
        sink.end_struct(field(4), status);
        sink.end_struct(slot, result);
        Ok(())
    }
}
