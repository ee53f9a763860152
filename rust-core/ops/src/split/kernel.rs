//! What a value holds for one ALT of its row, or once REF and its one ALT have changed places.

use firesteel_base::rows::cells::Cells;
use firesteel_base::types::Type;
use firesteel_base::{Error, Result};
use firesteel_io::sink::{RowSink, RowSlot, Sink};
use firesteel_model::alleles::AlleleMap;
use firesteel_model::remap::{PackedRemapper, RemapPlan, Remapper};

use crate::kernel::{RowKernel, strings};

/// For a split, the other arguments are the count of ALTs, the index of this one, whether a call of
/// another becomes REF, and the list of all alleles, which only annotations need.
pub struct RemapValue {
    map: AlleleMap,
    value: Value,
}

enum Value {
    Plain(RemapPlan, Box<Remapper>),
    Packed(Box<PackedRemapper>),
}

impl RemapValue {
    pub fn new(plan: RemapPlan, is_swap: bool) -> Result<Self> {
        let value = match plan {
            RemapPlan::Packed(fields) => Value::Packed(Box::new(PackedRemapper::new(&fields)?)),
            other => Value::Plain(other, Box::default()),
        };
        Ok(Self { map: if is_swap { AlleleMap::swap() } else { AlleleMap::default() }, value })
    }

    fn split(&mut self, others: &[u8]) -> Result<()> {
        const MOST_ALTS: i64 = 1 << 24;
        let others = Cells::record(others, 4)?;
        let (alts, number) = (others.whole(0, 4), others.whole(1, 4) + 1);
        if !(1..=alts).contains(&number) || alts > MOST_ALTS {
            return Err(Error::request(format!("there is no ALT {number} of {alts}")));
        }
        self.map.split(number as usize, alts as usize, others.fixed(2) != [0]);
        self.map.set_spellings(strings(&others, 3)?.into_iter().map(Option::unwrap_or_default))
    }
}

impl RowKernel for RemapValue {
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
        if !self.map.is_swap() {
            self.split(others)?;
        }
        match &mut self.value {
            Value::Packed(remapper) => remapper.put(value, &self.map, sink, slot),
            Value::Plain(plan, remapper) => remapper
                .apply(plan, value, &self.map)?
                .map_or(Ok(()), |new| sink.put_str(slot, new)),
        }
    }
}
