//! Arrow columns, built in place.
//!
//! A column is padded with nulls only when it is next written, so a row costs nothing for the
//! columns that it lacks.

use firesteel_base::types::{Field, REFERENCE_WIDTH};
use firesteel_base::{Result, Strings};

use super::contract::{Batch, Draft, Sink, check_size};
use super::ipc::Encoder;
use super::node::Node;

pub struct ArrowSink {
    /// Node 0 is the row. A node's children are adjacent.
    nodes: Vec<Node>,
    /// An upper estimate.
    bytes: usize,
    rows: usize,
    encoder: Encoder,
}

/// A value in a column, or the first of a run of them.
#[derive(Clone, Copy)]
pub struct Position {
    node: usize,
    index: usize,
}

impl ArrowSink {
    /// Marks the slot as filled, and returns the node to add its value to.
    #[inline(always)]
    fn claim(&mut self, slot: Position) -> &mut Node {
        let node = &mut self.nodes[slot.node];
        debug_assert!(node.len <= slot.index, "a slot was put twice or out of order");
        node.pad_to(slot.index);
        node.nulls.append_non_null();
        node.len += 1;
        node
    }

    #[inline(always)]
    fn spend(&mut self, bytes: usize) -> Result<()> {
        self.bytes += bytes;
        check_size(self.bytes)
    }

    /// Appends the `len` values of one of the template's nodes, and so on down.
    fn append(&mut self, to: Position, template: &Self, from: usize, len: usize) -> Result<()> {
        let (node, source) = (&mut self.nodes[to.node], &template.nodes[from]);
        node.pad_to(to.index);
        let (index, children) = (node.child_len(), node.children.clone());
        match source.nulls.finish_cloned() {
            Some(nulls) => node.nulls.append_buffer(&nulls),
            None => node.nulls.append_n_non_nulls(source.len),
        }
        let shift = node.last_offset();
        node.offsets.try_reserve(source.len)?;
        node.offsets.extend(source.offsets[1..].iter().map(|offset| offset + shift));
        node.values.try_reserve(source.values.len())?;
        node.values.extend_from_slice(&source.values);
        node.len += source.len;
        node.pad_to(to.index + len);
        children.zip(source.children.clone()).try_for_each(|(node, from)| {
            self.append(Position { node, index }, template, from, source.child_len())
        })
    }
}

impl Sink for ArrowSink {
    type Slot = Position;
    type Record = Position;
    type List = Position;
    type Draft<'a> = (&'a mut Self, Position);

    fn new(fields: &[Field]) -> Result<Self> {
        let (encoder, nodes) = Encoder::new(fields)?;
        Ok(Self { nodes, bytes: 0, rows: 0, encoder })
    }

    #[inline]
    fn rows(&self) -> usize {
        self.rows
    }

    #[inline]
    fn bytes(&self) -> usize {
        self.bytes
    }

    fn finish(&mut self) -> Result<Batch<'_>> {
        self.encoder.encode(&mut self.nodes, self.rows)
    }

    fn clear(&mut self) {
        self.encoder.release();
        (self.bytes, self.rows) = (0, 0);
    }

    #[inline(always)]
    fn begin_row(&mut self) -> Result<Position> {
        self.bytes += self.nodes[0].children.len() * REFERENCE_WIDTH;
        Ok(Position { node: 1, index: self.rows })
    }

    #[inline(always)]
    fn end_row(&mut self, _: Position) -> Result<()> {
        self.rows += 1;
        Ok(())
    }

    #[inline(always)]
    fn begin_struct(&mut self, slot: Position, fields: usize) -> Result<Position> {
        self.spend(fields * REFERENCE_WIDTH)?;
        Ok(Position { node: self.claim(slot).children.start, index: slot.index })
    }

    #[inline(always)]
    fn end_struct(&mut self, _: Position, _: Position) {}

    #[inline(always)]
    fn field(record: Position, ordinal: usize) -> Position {
        Position { node: record.node + ordinal, index: record.index }
    }

    #[inline(always)]
    fn draft(&mut self, record: Position) -> Result<Self::Draft<'_>> {
        Ok((self, record))
    }

    #[inline(always)]
    fn begin_list(&mut self, slot: Position, len: usize, item_width: usize) -> Result<Position> {
        self.spend(len * item_width)?;
        let node = self.claim(slot);
        let start = node.last_offset();
        node.offsets.push(start + len as i32);
        Ok(Position { node: node.children.start, index: start as usize })
    }

    #[inline(always)]
    fn end_list(&mut self, _: Position, _: Position) {}

    #[inline(always)]
    fn item(list: Position, index: usize) -> Position {
        Position { node: list.node, index: list.index + index }
    }

    #[inline(always)]
    fn put_fixed<const N: usize>(&mut self, slot: Position, bytes: [u8; N]) {
        self.claim(slot).values.extend_from_slice(&bytes);
    }

    #[inline(always)]
    fn put_str(&mut self, slot: Position, text: &[u8]) -> Result<()> {
        self.spend(text.len())?;
        let node = self.claim(slot);
        node.values.try_reserve(text.len())?;
        node.values.extend_from_slice(text);
        node.offsets.push(node.values.len() as i32);
        Ok(())
    }

    #[inline(always)]
    fn put_ints(&mut self, slot: Position, values: &[i32], nulls: u64) -> Result<()> {
        let list = self.begin_list(slot, values.len(), 4)?;
        let node = &mut self.nodes[list.node];
        node.pad_to(list.index);
        if nulls == 0 {
            node.nulls.append_n_non_nulls(values.len());
        } else {
            (0..values.len()).for_each(|index| node.nulls.append(nulls >> index & 1 == 0));
        }
        node.len += values.len();
        for value in values {
            node.values.extend_from_slice(&value.to_le_bytes());
        }
        Ok(())
    }

    #[inline(always)]
    fn put_doubles(&mut self, slot: Position, values: &[f64]) -> Result<()> {
        let list = self.begin_list(slot, values.len(), 8)?;
        let node = &mut self.nodes[list.node];
        node.pad_to(list.index);
        node.nulls.append_n_non_nulls(values.len());
        node.len += values.len();
        node.values.try_reserve(8 * values.len())?;
        for value in values {
            node.values.extend_from_slice(&value.to_le_bytes());
        }
        Ok(())
    }

    fn put_map(&mut self, slot: Position, keys: &Strings, values: &Strings) -> Result<()> {
        let entries = self.begin_list(slot, keys.len(), REFERENCE_WIDTH)?;
        for (index, (key, value)) in keys.iter().zip(values.iter()).enumerate() {
            let entry = self.begin_struct(Self::item(entries, index), 2)?;
            self.put_str(Self::field(entry, 0), key)?;
            self.put_str(Self::field(entry, 1), value)?;
        }
        Ok(())
    }

    fn put_variant(&mut self, slot: Position, value: &[u8], metadata: &[u8]) -> Result<()> {
        let parts = self.begin_struct(slot, 2)?;
        self.put_str(Self::field(parts, 0), value)?;
        self.put_str(Self::field(parts, 1), metadata)
    }

    fn put_copy(&mut self, slot: Position, template: &Self) -> Result<Position> {
        self.spend(template.bytes)?;
        self.append(slot, template, 1, 1)?;
        Ok(self.reopen_list(slot, REFERENCE_WIDTH))
    }

    #[inline(always)]
    fn reopen_struct(&self, slot: Position, _: usize) -> Position {
        Position { node: self.nodes[slot.node].children.start, index: slot.index }
    }

    #[inline(always)]
    fn reopen_list(&self, slot: Position, _: usize) -> Position {
        let node = &self.nodes[slot.node];
        Position { node: node.children.start, index: node.offsets[slot.index] as usize }
    }

    #[inline(always)]
    fn overwrite_fixed<const N: usize>(&mut self, slot: Position, bytes: [u8; N]) {
        self.nodes[slot.node].values[slot.index * N..][..N].copy_from_slice(&bytes);
    }

    fn reopen_bytes(&mut self, slot: Position, is_variant: bool) -> &mut [u8] {
        let slot = if is_variant { self.reopen_struct(slot, 2) } else { slot };
        let node = &mut self.nodes[slot.node];
        &mut node.values[node.offsets[slot.index] as usize..node.offsets[slot.index + 1] as usize]
    }
}

/// Columns have no quicker way. A put that fails will fail again in the sink, with its cause.
impl Draft for (&mut ArrowSink, Position) {
    #[inline(always)]
    fn put_fixed<const N: usize>(&mut self, ordinal: usize, bytes: [u8; N]) -> bool {
        self.0.put_fixed(ArrowSink::field(self.1, ordinal), bytes);
        true
    }

    #[inline(always)]
    fn put_str(&mut self, ordinal: usize, text: &[u8]) -> bool {
        self.0.put_str(ArrowSink::field(self.1, ordinal), text).is_ok()
    }

    #[inline(always)]
    fn put_ints(&mut self, ordinal: usize, values: &[i32], nulls: u64) -> bool {
        self.0.put_ints(ArrowSink::field(self.1, ordinal), values, nulls).is_ok()
    }

    #[inline(always)]
    fn put_doubles<const N: usize>(&mut self, ordinal: usize, values: [f64; N]) -> bool {
        self.0.put_doubles(ArrowSink::field(self.1, ordinal), &values).is_ok()
    }

    #[inline(always)]
    fn finish(self) {}
}
