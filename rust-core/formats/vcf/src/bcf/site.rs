//! A record's columns before its samples, as the text that a VCF has.

use firesteel_base::Error;
use firesteel_model::header::declaration::DeclaredType;

use super::header::Dictionary;
use super::record::Record;
use super::values::{BcfType, END, MISSING, RecordFault, Speller, Vector};
use crate::cells::{ALT, CHROM, FILTER, FORMAT, ID, INFO, QUAL, REF, SAMPLES};
use crate::end;
use crate::info::{Info, InfoText};

/// A flaw makes a bad record, and an error ends the scan.
pub enum Failure {
    RecordFault(RecordFault),
    Error(Error),
}

impl From<RecordFault> for Failure {
    fn from(flaw: RecordFault) -> Self {
        Self::RecordFault(flaw)
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Error(error)
    }
}

pub type Spelled = Result<(), Failure>;

/// Some of the INFO keys.
struct Pairs {
    /// For each key's number: whether it is a Flag, if it is wanted.
    wanted: Vec<Option<bool>>,
    wants_any: bool,
    text: Vec<u8>,
    ends: Vec<u32>,
}

pub struct Site {
    cells: [Vec<u8>; 10],
    /// Enough for a filter, which comes before the rest is spelled.
    moving_end: Pairs,
    selected: Pairs,
}

impl Pairs {
    fn new(dictionary: &Dictionary, info: &Info, wants: impl Fn(&str) -> bool) -> Self {
        let is_flag = |key| info.declared.get(key).is_some_and(|it| it.kind == DeclaredType::Flag);
        let keys = dictionary.keys.iter().map(|key| key.as_deref().filter(|key| wants(key)));
        let wanted: Vec<_> = keys.map(|key| key.map(is_flag)).collect();
        let wants_any = wanted.iter().any(Option::is_some);
        Self { wanted, wants_any, text: Vec::new(), ends: Vec::new() }
    }

    fn spell(&mut self, record: &Record, speller: &mut Speller) -> Spelled {
        self.text.clear();
        self.ends.clear();
        if !self.wants_any {
            return Ok(());
        }
        for pair in record.info() {
            let (number, value) = pair?;
            let key = record.key(number)?;
            let Some(is_flag) = self.wanted[number] else { continue };
            self.text.try_reserve(key.len() + 2).map_err(Error::from)?;
            self.text.extend_from_slice(key.as_bytes());
            // htsjdk gives a Flag the value 1.
            if !(value.bytes.is_empty()
                || is_flag && value.kind == BcfType::Int8 && value.bytes == [1])
            {
                self.text.push(b'=');
                speller.value(value, &mut self.text)?;
            }
            let too_long = |_| Error::limit("a record's INFO is over 4 GB as text");
            self.ends.push(u32::try_from(self.text.len()).map_err(too_long)?);
            self.text.push(b';');
        }
        Ok(())
    }
}

impl Site {
    pub fn new(dictionary: &Dictionary, info: &Info, is_wanted: impl Fn(&str) -> bool) -> Self {
        Self {
            cells: Default::default(),
            moving_end: Pairs::new(dictionary, info, |key| end::KEYS.contains(&key)),
            selected: Pairs::new(dictionary, info, is_wanted),
        }
    }

    pub fn cells(&self) -> [&[u8]; 10] {
        let mut cells = self.cells.each_ref().map(Vec::as_slice);
        cells[INFO] = &self.moving_end.text;
        cells
    }

    pub fn info(&self) -> InfoText<'_> {
        InfoText { text: &self.selected.text, pair_ends: Some(&self.selected.ends) }
    }

    pub fn spell_cells(&mut self, record: &Record, speller: &mut Speller) -> Spelled {
        let cells = &mut self.cells;
        cells.iter_mut().for_each(Vec::clear);
        cells[CHROM].extend_from_slice(record.contig.as_bytes());
        speller.text(record.id.bytes, &mut cells[ID])?;
        let mut alleles = record.alleles;
        for index in 0..record.frame.alleles {
            let cell = &mut cells[if index == 0 { REF } else { ALT }];
            cell.extend((index > 1).then_some(b','));
            speller.text(alleles.vector()?.bytes, cell)?;
        }
        speller.value(record.quality, &mut cells[QUAL])?;
        let filters = (0..record.filters.len()).map(|index| record.filters.int(index));
        for number in filters.take_while(|number| !matches!(*number, MISSING | END)) {
            let (name, cell) = (record.key(number as usize)?, &mut cells[FILTER]);
            cell.try_reserve(name.len() + 1).map_err(Error::from)?;
            cell.extend((!cell.is_empty()).then_some(b';'));
            cell.extend_from_slice(name.as_bytes());
        }
        self.moving_end.spell(record, speller)
    }

    /// Each sample's LEN, which can end a reference block.
    pub fn spell_lengths<'a>(
        &mut self,
        lengths: impl Iterator<Item = Vector<'a>>,
        speller: &mut Speller,
    ) -> Spelled {
        self.cells[FORMAT].extend_from_slice(b"LEN");
        for length in lengths {
            speller.value(length, &mut self.cells[SAMPLES])?;
            self.cells[SAMPLES].push(b'\t');
        }
        Ok(())
    }

    pub fn spell_info(&mut self, record: &Record, speller: &mut Speller) -> Spelled {
        self.selected.spell(record, speller)
    }
}
