//! Bytes that sort as contigs should: those of the header in its order, and then any others in
//! natural order, with `chr2` before `chr10`.

use firesteel_base::Result;
use firesteel_base::regions::contigs::natural_key;
use firesteel_base::types::Type;
use firesteel_io::sink::{RowSink, RowSlot, Sink};
use foldhash::HashMap;

use crate::kernel::RowKernel;

pub struct ContigOrder(HashMap<Vec<u8>, u32>);

impl ContigOrder {
    /// `contigs` are those of the header.
    pub fn new(contigs: Vec<String>) -> Self {
        // Where the header's order is the natural one, a contig that it lacks has its place among them.
        let is_natural = contigs.iter().map(|name| natural_key(name.as_bytes())).is_sorted();
        Self(contigs.into_iter().filter(|_| !is_natural).map(String::into_bytes).zip(0..).collect())
    }

    pub fn key(&self, name: &[u8]) -> Vec<u8> {
        self.0.get(name).map_or_else(|| natural_key(name), |rank| rank.to_be_bytes().into())
    }
}

impl RowKernel for ContigOrder {
    fn result(&self) -> Option<Type> {
        Some(Type::Binary)
    }

    fn call(&mut self, name: &[u8], _: &[u8], sink: &mut RowSink, slot: RowSlot) -> Result<()> {
        sink.put_str(slot, &self.key(name))
    }
}
