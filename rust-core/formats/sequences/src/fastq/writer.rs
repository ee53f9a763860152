//! Rows into four-line records. FASTQ has no escapes, so what it cannot hold is an error.

use firesteel_base::rows::cells::Cells;
use firesteel_base::text::simd;
use firesteel_base::text::spelling::{STRING, Spelling, one_line};
use firesteel_base::{Error, Result};
use firesteel_io::contract::{Encoder, Plan, WriteRequest};

use super::format::Fastq;

pub struct FastqEncoder {
    /// Of the name, the sequence and the qualities.
    ordinals: [usize; 3],
}

impl Encoder for FastqEncoder {
    type Format = Fastq;
    type Facts = ();

    fn new(request: &WriteRequest, plan: &mut Plan) -> Result<Self> {
        let find = |name| Spelling::require(&request.columns, name, STRING, "FASTQ");
        let ordinals = [find("name")?, find("seq")?, find("qual")?].map(|found| found.ordinal);
        plan.leave_out(request, |ordinal| ordinals.contains(&ordinal), &["id", "sid"]);
        Ok(Self { ordinals })
    }

    fn record(&mut self, row: Cells, out: &mut Vec<u8>) -> Result<Option<(i64, i64)>> {
        let [name, sequence, quality] = self.ordinals;
        let name = one_line(&row, name, "name")?;
        let (sequence, quality) =
            (one_line(&row, sequence, "seq")?, one_line(&row, quality, "qual")?);
        let problem = if sequence.len() != quality.len() {
            "`seq` and `qual` differ in length"
        } else if simd::graphic_len(sequence).min(simd::graphic_len(quality)) < sequence.len() {
            "`seq` or `qual` has a character outside '!' to '~'"
        } else if matches!(sequence, [b'@' | b'+', ..]) {
            "`seq` starts with '@' or '+'"
        } else {
            out.try_reserve(name.len() + 2 * sequence.len() + 6)?;
            for part in [b"@", name, b"\n", sequence, b"\n+\n", quality, b"\n"] {
                out.extend_from_slice(part);
            }
            return Ok(None);
        };
        Err(Error::malformed(problem).about(String::from_utf8_lossy(name)))
    }
}
