//! Lifts intervals by a chain file that is held in memory.

use std::sync::atomic::{AtomicU64, Ordering};

use firesteel_engine::{Kernel, Result};
use serde_json::json;

use crate::Read;
use crate::packed::call_of;

pub struct Chain(Kernel);

impl Chain {
    pub fn new(bytes: &[u8]) -> Result<Self> {
        // Each is another version of the file, or the last one would come from the cache.
        static VERSION: AtomicU64 = AtomicU64::new(0);
        let modified = VERSION.fetch_add(1, Ordering::Relaxed);
        let file = json!({"path": "a.chain", "size": bytes.len(), "modified": modified});
        let mut call =
            call_of("lift_over_coordinates", &[json!(0), json!(0), json!(0), json!("a.chain")]);
        call["found"] = json!({"chain": file});
        let files = Read::new("", "").beside(".chain", bytes).source;
        Kernel::with_files(call.to_string().as_bytes(), files).map(Self)
    }

    /// The new contig, start and end.
    pub fn lift(
        &mut self,
        contig: &str,
        [start, end]: [i64; 2],
        ratio: f64,
    ) -> Option<(String, i64, i64)> {
        let others = [0, start, end, ratio.to_bits() as i64].map(i64::to_le_bytes);
        let row = self.0.call(contig.as_bytes(), others.as_flattened()).unwrap()?;
        let word = |at: usize| i64::from_le_bytes(row.as_chunks().0[at]);
        let name = &row[(word(1) >> 32) as usize..][..word(1) as u32 as usize];
        Some((String::from_utf8(name.into()).unwrap(), word(2), word(3)))
    }
}

/// Any bytes give an error, or chains that map into their contigs. Returns how many intervals did.
pub fn check_chain(bytes: &[u8]) -> usize {
    let Ok(mut chain) = Chain::new(bytes) else { return 0 };
    let spans = [[0, 1], [39, 40], [100, 700], [999, 1000], [i64::MIN, i64::MAX], [5, 5]];
    let asked = ["chr1", "chr2"].into_iter().flat_map(|contig| spans.map(|span| (contig, span)));
    let lifted = asked.filter_map(|(contig, span)| chain.lift(contig, span, 0.0));
    lifted.inspect(|(_, start, end)| assert!(0 <= *start && start < end)).count()
}
