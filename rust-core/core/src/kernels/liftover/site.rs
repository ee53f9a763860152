//! A site's place and alleles in the new assembly, or why it has none.

use std::ops::Range;
use std::sync::Arc;

use crate::base::source::FileVersion;
use crate::base::{ByteSource, Result};
use crate::io::reference::{Genome, GenomeSpec};
use crate::kernels::alignment::{Alleles, brief, is_sequence, is_symbolic};
use crate::variants::chains::{Chains, Lifted, Miss, shared_chains};

// Picard's reasons. The second is spelled as in the Picard that Glow has.
pub const NO_TARGET: &str = "NoTarget";
const STRADDLES: &str = "IndelStraddlesMultipleIntevals";
pub const MISMATCH: &str = "MismatchedRefAllele";
pub const CANNOT: &str = "CannotLiftOver";

pub struct Assemblies {
    pub chains: Arc<Chains>,
    /// The new one.
    pub genome: Genome,
}

pub struct Site<'a> {
    pub contig: &'a [u8],
    pub span: Range<i64>,
    /// REF, then each ALT.
    pub alleles: Vec<Vec<u8>>,
}

pub struct Moved<'a> {
    pub place: Lifted<'a>,
    pub alleles: Vec<Vec<u8>>,
    pub is_swapped: bool,
}

/// One of Picard's reasons, and more words.
pub type Refusal = (&'static str, String);

impl Assemblies {
    /// `None` until the planner has found the files.
    pub fn open(
        chain: Option<FileVersion>,
        reference: Option<GenomeSpec>,
        host: Arc<dyn ByteSource>,
    ) -> Result<Option<Self>> {
        let Some((chain, reference)) = chain.zip(reference) else { return Ok(None) };
        let chains = shared_chains(&chain, host.as_ref())?;
        Ok(Some(Self { chains, genome: Genome::open(&reference, host)? }))
    }

    pub fn lift(
        &mut self,
        Site { contig, span, mut alleles }: Site,
        ratio: f64,
    ) -> Result<std::result::Result<Moved<'_>, Refusal>> {
        let Self { chains, genome } = self;
        let mut place = match chains.lift(contig, span.clone(), ratio) {
            Ok(place) => place,
            Err(miss) => return Ok(Err((NO_TARGET, explained(miss, &span, chains)))),
        };
        let (name, length) = (&place.chain.new_contig, place.span.end - place.span.start);
        if length != alleles[0].len() as i64 {
            let bases = alleles[0].len();
            return Ok(Err((
                STRADDLES,
                format!("the row maps to {length} bases, and REF has {bases}"),
            )));
        }
        let Some(contig) = genome.contig(name.as_bytes()) else {
            return Ok(Err((NO_TARGET, format!("it maps to {name}, which the reference lacks"))));
        };
        let is_reversed = place.chain.is_reversed;
        if is_reversed && let Err(why) = turn(&mut alleles) {
            return Ok(Err((CANNOT, why)));
        }
        let actual = genome.bases(contig, place.span.start, place.span.end)?;
        let needs_aligning = is_reversed && is_more_than_a_snp(&alleles);
        let is_swapped = !alleles[0].eq_ignore_ascii_case(&actual);
        match &mut alleles[..] {
            [reference, alt] if is_swapped && length == 1 && alt.eq_ignore_ascii_case(&actual) => {
                std::mem::swap(reference, alt);
            }
            [reference, ..] if is_swapped => {
                let found = if actual.is_empty() { "no such base".into() } else { brief(&actual) };
                let (reference, position) = (brief(reference), place.span.start + 1);
                let why =
                    format!("REF would be {reference} at {name}:{position}, which has {found}");
                return Ok(Err((if needs_aligning { CANNOT } else { MISMATCH }, why)));
            }
            _ if needs_aligning => {
                place.span = align(&mut alleles, place.span.start, genome, contig)?
            }
            _ => {}
        }
        Ok(Ok(Moved { place, alleles, is_swapped }))
    }
}

fn explained(miss: Miss, span: &Range<i64>, chains: &Chains) -> String {
    match miss {
        Miss::NoContig => {
            format!("the chain file has no such contig; its first is {}", chains.all[0].contig)
        }
        Miss::TooLittle(0) => "no chain maps it".into(),
        Miss::TooLittle(mapped) => {
            format!("only {mapped} of its {} bases map", span.end.abs_diff(span.start))
        }
        Miss::Several => "several chains map it".into(),
    }
}

/// To the other strand.
fn turn(alleles: &mut [Vec<u8>]) -> std::result::Result<(), String> {
    for (at, allele) in alleles.iter_mut().enumerate() {
        if at > 0 && is_symbolic(allele) {
            continue;
        }
        allele.make_ascii_uppercase();
        if !is_sequence(allele) {
            return Err(format!("'{}' is not a sequence of A, C, G, T and N", brief(allele)));
        }
        allele.reverse();
        for base in allele {
            *base = b"ACGT".iter().position(|it| it == base).map_or(b'N', |at| b"TGCA"[at]);
        }
    }
    match alleles[1..].contains(&alleles[0]) {
        true => Err("an ALT is the same as REF".into()),
        false => Ok(()),
    }
}

fn is_more_than_a_snp(alleles: &[Vec<u8>]) -> bool {
    alleles[1..].iter().any(|alt| !is_symbolic(alt) && alt.len().max(alleles[0].len()) > 1)
}

/// Symbolic ALTs stay as they are. Returns where REF then lies.
fn align(
    alleles: &mut [Vec<u8>],
    start: i64,
    genome: &mut Genome,
    contig: usize,
) -> Result<Range<i64>> {
    let mut sequences = Vec::from_iter(alleles.iter_mut().filter(|it| !is_symbolic(it)));
    let all = sequences.iter_mut().map(|it| std::mem::take(*it)).collect();
    let Alleles { start, all } = Alleles { start, all }.aligned(genome, contig)?;
    sequences.into_iter().zip(all).for_each(|(allele, aligned)| *allele = aligned);
    Ok(start..start + alleles[0].len() as i64)
}
