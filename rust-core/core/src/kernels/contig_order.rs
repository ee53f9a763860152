//! Bytes that sort as contigs should: those of the header in its order, and then any others in
//! natural order, with `chr2` before `chr10`.

use foldhash::HashMap;

use super::work::Work;
use crate::base::Result;
use crate::base::column::Column;
use crate::base::schema::Type;
use crate::sink::{RowSink, RowSlot, Sink};
use crate::variants::carried::header_lines;

pub struct ContigOrder(HashMap<Vec<u8>, u32>);

impl ContigOrder {
    pub fn new(columns: &[Column]) -> Result<Self> {
        let header = header_lines(columns)?.unwrap_or_default();
        Ok(Self(header.contigs().map(String::into_bytes).zip(0..).collect()))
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

/// It ends with the name itself, so that `01` and `1` stay apart.
fn natural_key(name: &[u8]) -> Vec<u8> {
    let mut key = vec![u8::MAX];
    for part in name.chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()) {
        if part[0].is_ascii_digit() {
            let digits = &part[part.iter().take_while(|&&digit| digit == b'0').count()..];
            key.extend([b'0', digits.len().min(255) as u8]);
            key.extend_from_slice(digits);
        } else {
            key.extend_from_slice(part);
        }
    }
    key.push(0);
    key.extend_from_slice(name);
    key
}

#[cfg(test)]
mod tests {
    use super::natural_key;

    #[test]
    fn numbers_in_a_name_sort_by_their_value() {
        let names = "01 1 2 10 MT X chr1 chr1_alt2 chr1_alt10 chr2 chr10 chrX".split(' ');
        assert!(names.map(|name| natural_key(name.as_bytes())).is_sorted_by(|a, b| a < b));
    }
}
