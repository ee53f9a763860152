//! Taking only the records in a range of the genome, for a merge of sorted files.

use firesteel_base::text::number::is_missing;
use firesteel_base::{Error, Result, items};
use firesteel_io::sink::{Output, Sink};
use firesteel_model::alleles::extent::is_unseen;
use firesteel_model::genotypes::record::{Place, RecordSink};

use crate::cells::{ALT, CHROM};
use crate::genotypes::Genotypes;
use crate::record::Record;
use crate::rows::SampleData;

/// Records that end before it are passed over, and the parser waits at the first that is past it.
#[derive(Default)]
pub struct Window {
    pub contig: Vec<u8>,
    pub start: i64,
    pub end: i64,
    /// Until the contig is met, the records of others are passed over.
    pub has_met_contig: bool,
    pub last: LastRecord,
    /// For gVCFs. A record's genotypes are added to these series, and a block gets no row.
    pub gathered: Option<(Genotypes, Output<RecordSink>)>,
}

#[derive(Default)]
pub struct LastRecord {
    pub contig: Vec<u8>,
    pub start: i64,
    pub end: i64,
    pub fate: Fate,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Fate {
    #[default]
    PassedOver,
    Waiting,
    Row,
    Block,
}

impl Window {
    /// Returns whether the record is to get a row.
    #[inline]
    pub fn admits<S: Sink>(
        &mut self,
        record: &Record,
        samples: &mut impl SampleData,
        output: &mut Output<S>,
    ) -> Result<bool> {
        let (last, contig) = (&mut self.last, record.cells[CHROM]);
        if last.contig != contig {
            contig.clone_into(&mut last.contig);
        } else if record.start < last.start {
            let (contig, ours, theirs) =
                (String::from_utf8_lossy(contig), record.start + 1, last.start + 1);
            return Err(unsorted(format_args!("{contig}:{ours} comes after {contig}:{theirs}")));
        }
        (last.start, last.end) = (record.start, record.end().position.max(record.start + 1));
        let is_here = self.contig == contig;
        self.has_met_contig |= is_here;
        last.fate = match () {
            _ if !self.has_met_contig || is_here && last.end <= self.start => Fate::PassedOver,
            _ if !is_here || last.start >= self.end => Fate::Waiting,
            _ => Fate::Row,
        };
        let Some((genotypes, series)) = self.gathered.as_mut().filter(|_| last.fate == Fate::Row)
        else {
            return Ok(last.fate == Fate::Row);
        };
        let alts = record.cells[ALT];
        genotypes.is_block = is_missing(alts) || items(alts, b',').all(is_unseen);
        std::mem::swap(&mut output.problems, &mut series.problems);
        let put = samples.put((genotypes, None), series, Place::COLUMN, None);
        std::mem::swap(&mut output.problems, &mut series.problems);
        // A row says what is wrong with an END.
        if genotypes.is_block && record.end().bad_text.is_none() {
            last.fate = Fate::Block;
        }
        put.map(|()| last.fate == Fate::Row)
    }
}

pub fn unsorted(sign: std::fmt::Arguments) -> Error {
    Error::malformed(format!(
        "the file is not sorted: {sign}. Sort it, or use the transformer merge_samples or combine_gvcfs"
    ))
}
