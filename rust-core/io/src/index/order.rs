//! The order that an index needs: each contig's rows together, by their starts.

use firesteel_base::{Error, Result};
use foldhash::HashSet;

#[derive(Default)]
pub struct Order {
    contigs: HashSet<Vec<u8>>,
    last: Option<(Vec<u8>, i64)>,
}

impl Order {
    /// Takes the next row, or fails if it is out of order.
    pub fn admit(&mut self, contig: &[u8], start: i64) -> Result<()> {
        match &mut self.last {
            Some((name, last)) if name == contig && *last <= start => *last = start,
            Some((name, last)) if self.contigs.contains(contig) => {
                let place = |name, start: i64| {
                    format!("{}:{}", String::from_utf8_lossy(name), start.saturating_add(1))
                };
                return Err(Error::malformed(format!(
                    "an index needs rows in order, but {} comes after {}; sort them by contig and \
                     start, or leave out the option index",
                    place(contig, start),
                    place(name, *last),
                )));
            }
            last => {
                self.contigs.insert(contig.to_vec());
                *last = Some((contig.to_vec(), start));
            }
        }
        Ok(())
    }
}
