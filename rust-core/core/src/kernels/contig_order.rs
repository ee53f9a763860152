//! Bytes that sort as contigs should: those of the header in its order, and then any others in
//! natural order, with `chr2` before `chr10`.

use foldhash::HashMap;

use super::work::Work;
use crate::base::Result;
use crate::base::column::Column;
use crate::base::contigs::natural_key;
use crate::base::schema::Type;
use crate::sink::{RowSink, RowSlot, Sink};
use crate::variants::carried::header_lines;

pub struct ContigOrder(HashMap<Vec<u8>, u32>);

impl ContigOrder {
    pub fn new(columns: &[Column]) -> Result<Self> {
        let header = header_lines(columns)?.unwrap_or_default();
        // Where the header's order is the natural one, a contig that it lacks has its place among them.
        let is_natural = header.contigs().map(|name| natural_key(name.as_bytes())).is_sorted();
        Ok(Self(
            header.contigs().filter(|_| !is_natural).map(String::into_bytes).zip(0..).collect(),
        ))
    }
}

impl Work for ContigOrder {
    fn result(&self) -> Option<Type> {
        Some(Type::Binary)
    }

    fn call(&mut self, name: &[u8], _: &[u8], sink: &mut RowSink, slot: RowSlot) -> Result<()> {
        match self.0.get(name) {
            Some(rank) => sink.put_str(slot, &rank.to_be_bytes()),
            None => sink.put_str(slot, &natural_key(name)),
        }
    }
}
