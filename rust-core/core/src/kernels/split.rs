//! What a value holds for one ALT of its row, or once REF and its one ALT have changed places.

use super::work::Work;
use crate::base::host_rows::Cells;
use crate::base::schema::Type;
use crate::base::{Error, Result};
use crate::sink::{RowSink, RowSlot, Sink};
use crate::variants::alleles::Allele;
use crate::variants::cutting::{Cutting, PackedCutter, cut_to_alt};

/// The other arguments are the count of ALTs, the index of this one, and whether a call of another
/// becomes REF.
pub enum CutToAlt {
    Value(Cutting),
    Packed(Box<PackedCutter>),
}

pub struct SwapAlleles(pub CutToAlt);

impl CutToAlt {
    pub fn new(cutting: Cutting) -> Result<Self> {
        Ok(match cutting {
            Cutting::Packed(fields) => Self::Packed(Box::new(PackedCutter::new(&fields)?)),
            other => Self::Value(other),
        })
    }

    fn put(
        &mut self,
        value: &[u8],
        allele: Allele,
        sink: &mut RowSink,
        slot: RowSlot,
    ) -> Result<()> {
        match self {
            Self::Packed(cutter) => cutter.put(value, allele, sink, slot),
            Self::Value(cutting) => {
                cut_to_alt(cutting, value, allele)?.map_or(Ok(()), |cut| sink.put_str(slot, &cut))
            }
        }
    }
}

impl Work for CutToAlt {
    fn result(&self) -> Option<Type> {
        None
    }

    fn call(
        &mut self,
        value: &[u8],
        others: &[u8],
        sink: &mut RowSink,
        slot: RowSlot,
    ) -> Result<()> {
        let others = Cells::record(others, 3)?;
        let (alts, number) = (others.whole(0, 4), others.whole(1, 4) + 1);
        if !(1..=alts).contains(&number) {
            return Err(Error::request(format!("there is no ALT {number} of {alts}")));
        }
        let allele = Allele::of_split(number as usize, alts as usize, others.fixed(2) != [0]);
        self.put(value, allele, sink, slot)
    }
}

impl Work for SwapAlleles {
    fn result(&self) -> Option<Type> {
        None
    }

    fn call(&mut self, value: &[u8], _: &[u8], sink: &mut RowSink, slot: RowSlot) -> Result<()> {
        self.0.put(value, Allele::SWAPPED, sink, slot)
    }
}
