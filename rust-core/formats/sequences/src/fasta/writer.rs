//! Rows into records. FASTA has no escapes, so text that would read back otherwise is an error.

use firesteel_base::rows::cells::Cells;
use firesteel_base::text::spelling::{STRING, Spelling, one_line};
use firesteel_base::{Error, Result};
use firesteel_io::contract::{Encoder, Plan, WriteRequest};

use super::format::Fasta;
use super::reader::starts_comment;

const LINE_BASES: usize = 60;

pub struct FastaEncoder {
    name: usize,
    sequence: usize,
}

impl Encoder for FastaEncoder {
    type Format = Fasta;
    type Facts = ();

    fn new(request: &WriteRequest, plan: &mut Plan) -> Result<Self> {
        let find = |name| Spelling::require(&request.columns, name, STRING, "FASTA");
        let (name, sequence) = (find("name")?.ordinal, find("seq")?.ordinal);
        plan.leave_out(request, |ordinal| ordinal == name || ordinal == sequence, &[]);
        Ok(Self { name, sequence })
    }

    fn record(&mut self, row: Cells, out: &mut Vec<u8>) -> Result<Option<(i64, i64)>> {
        let (name, sequence) =
            (one_line(&row, self.name, "name")?, one_line(&row, self.sequence, "seq")?);
        let is_special = |byte: u8| byte == b'>' || starts_comment(byte);
        if sequence.first().is_some_and(|&first| is_special(first))
            || sequence.starts_with("\u{feff}".as_bytes())
            || sequence.trim_ascii() != sequence
        {
            return Err(Error::malformed(
                "`seq` starts like a title or a comment, or has a space at one end",
            ));
        }
        // Anything else might start a line, and mean something there.
        let can_wrap = sequence.iter().all(|&byte| byte.is_ascii_graphic() && !is_special(byte));
        out.try_reserve(name.len() + sequence.len() + sequence.len() / LINE_BASES + 3)?;
        out.push(b'>');
        for line in [name].into_iter().chain(sequence.chunks(if can_wrap {
            LINE_BASES
        } else {
            usize::MAX
        })) {
            out.extend_from_slice(line);
            out.push(b'\n');
        }
        Ok(None)
    }
}
