//! What a value holds for one ALT of its row. The other arguments are the count of ALTs, the index
//! of this one, and whether a call of another becomes REF.

use super::work::Work;
use crate::base::host_rows::Cells;
use crate::base::schema::Type;
use crate::base::{Error, Result};
use crate::sink::{RowSink, RowSlot, Sink};
use crate::variants::alleles::Allele;
use crate::variants::cutting::{Cutting, PackedCutter, cut_to_alt};

pub enum CutToAlt {
    Value(Cutting),
    Packed(Box<PackedCutter>),
}

impl CutToAlt {
    pub fn new(cutting: Cutting) -> Result<Self> {
        Ok(match cutting {
            Cutting::Packed(fields) => Self::Packed(Box::new(PackedCutter::new(&fields)?)),
            other => Self::Value(other),
        })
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
        let allele = Allele {
            number: number as usize,
            alts: alts as usize,
            others_are_ref: others.fixed(2) != [0],
        };
        match self {
            Self::Packed(cutter) => cutter.put(value, allele, sink, slot),
            Self::Value(cutting) => {
                cut_to_alt(cutting, value, allele)?.map_or(Ok(()), |cut| sink.put_str(slot, &cut))
            }
        }
    }
}
