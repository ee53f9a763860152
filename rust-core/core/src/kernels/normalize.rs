//! `normalize_variant`: the leftmost, shortest way to write a row's alleles, as `bcftools norm`
//! finds it.
//!
//! The first argument is not used.

use super::work::{Work, fields, strings};
use crate::base::host_rows::{Cells, WORD};
use crate::base::schema::{Field, REFERENCE_WIDTH, Scalar, Type};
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

/// Bases from `start` on, each one of A, C, G, T and N.
struct Window<'a> {
    start: i64,
    bases: &'a [u8],
}

/// REF, then each ALT, at a 0-based `start`.
struct Alleles {
    start: i64,
    all: Vec<Vec<u8>>,
}

enum Outcome {
    Unchanged,
    Moved(Alleles),
    Problem(String),
}

impl Window<'_> {
    fn between(&self, from: i64, to: i64) -> Option<&[u8]> {
        let place = |position: i64| usize::try_from(position - self.start).ok();
        if from >= to { Some(&[]) } else { self.bases.get(place(from)?..place(to)?) }
    }
}

impl Alleles {
    /// Tries the bases up to REF's end, from further back each time that they are too few.
    fn normalized_in(&self, genome: &mut Genome, contig: usize) -> Result<Outcome> {
        let length = genome.length(contig);
        let (start, mut back) = (self.start.clamp(0, length), 32);
        loop {
            let from = (start - back).max(0);
            let bases = genome.bases(contig, from, start + self.all[0].len() as i64)?;
            match self.normalized(&Window { start: from, bases: &bases }, length) {
                Some(outcome) => return Ok(outcome),
                None if from == 0 => return Err(Error::corrupt("the reference lacks some bases")),
                None => back *= 16,
            }
        }
    }

    /// `None` if the window is too short.
    fn normalized(&self, window: &Window, contig_length: i64) -> Option<Outcome> {
        let (reference, alts) = self.all.split_first()?;
        let problem = |text: String| Some(Outcome::Problem(text));
        if !is_sequence(reference) {
            return problem(format!(
                "REF '{}' is not a sequence of A, C, G, T and N",
                brief(reference)
            ));
        }
        if self.start < 0 || self.start > contig_length - reference.len() as i64 {
            return problem(format!(
                "REF lies outside the contig, which has {contig_length} bases"
            ));
        }
        let actual = window.between(self.start, self.start + reference.len() as i64)?;
        if actual != reference {
            return problem(format!(
                "REF is {}, but the reference has {}",
                brief(reference),
                brief(actual)
            ));
        }
        if alts.is_empty() || alts.iter().any(|alt| is_symbolic(alt)) {
            return Some(Outcome::Unchanged);
        }
        match alts.iter().find(|alt| !is_sequence(alt) || *alt == reference) {
            Some(alt) if alt == reference => problem("An ALT is the same as REF".into()),
            Some(alt) => {
                problem(format!("ALT '{}' is not a sequence of A, C, G, T and N", brief(alt)))
            }
            None => {
                let moved = self.left_aligned(window)?.without_shared_prefix();
                let is_same = moved.start == self.start && moved.all[0] == *reference;
                Some(if is_same { Outcome::Unchanged } else { Outcome::Moved(moved) })
            }
        }
    }

    /// Every allele must keep a base.
    fn most_to_drop(&self) -> usize {
        self.all.iter().map(Vec::len).min().unwrap_or(1) - 1
    }

    /// Reads each allele as if the contig before it were its prefix, and drops the shared suffix.
    fn left_aligned(&self, window: &Window) -> Option<Self> {
        let from_end = |allele: &[u8], back: i64| match allele.len() as i64 - 1 - back {
            at @ 0.. => Some(allele[at as usize]),
            before => window.between(self.start + before, self.start + before + 1).map(|it| it[0]),
        };
        let (most, mut dropped) = (self.start + self.most_to_drop() as i64, 0);
        'bases: while dropped < most {
            for allele in &self.all[1..] {
                if from_end(allele, dropped)? != from_end(&self.all[0], dropped)? {
                    break 'bases;
                }
            }
            dropped += 1;
        }
        let start = self.start.min(most - dropped);
        let moved = |allele: &Vec<u8>| {
            let kept = allele.len() as i64 - dropped;
            let before = window.between(start, self.start + kept.min(0))?;
            Some([before, &allele[..kept.max(0) as usize]].concat())
        };
        Some(Self { start, all: self.all.iter().map(moved).collect::<Option<_>>()? })
    }

    fn without_shared_prefix(self) -> Self {
        let is_shared = |&at: &usize| self.all.iter().all(|allele| allele[at] == self.all[0][at]);
        let shared = (0..self.most_to_drop()).take_while(is_shared).count();
        let all = self.all.iter().map(|allele| allele[shared..].to_vec()).collect();
        Self { start: self.start + shared as i64, all }
    }
}

fn is_sequence(allele: &[u8]) -> bool {
    !allele.is_empty() && allele.iter().all(|base| b"ACGTN".contains(base))
}

/// `<DEL>` and the like, a spanning deletion, or a breakend.
fn is_symbolic(alt: &[u8]) -> bool {
    matches!(alt, b"*" | [b'.', _, ..] | [.., _, b'.'])
        || alt.iter().any(|byte| b"<[]".contains(byte))
}

fn brief(allele: &[u8]) -> String {
    const SHOWN: usize = 40;
    let shown = String::from_utf8_lossy(&allele[..allele.len().min(SHOWN)]);
    format!("{shown}{}", if allele.len() > SHOWN { "..." } else { "" })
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
        Some(contig) => alleles.normalized_in(genome, contig)?,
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
                let alts = sink.begin_list(field(3), all.len() - 1, REFERENCE_WIDTH)?;
                for (index, alt) in all[1..].iter().enumerate() {
                    sink.put_str(RowSink::item(alts, index), alt)?;
                }
                sink.end_list(field(3), alts);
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
