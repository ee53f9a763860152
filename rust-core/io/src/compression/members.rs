//! Files that are one compressed member after another, in any codec but gzip.

use std::io::{self, Read};

use flate2::{Decompress, FlushDecompress};
use liblzma::stream::{Action, Stream};
use zstd::stream::raw::Operation;

use crate::raw::RawReader;

/// `xz -9` needs 65 MiB; a header may ask for 4 GiB.
const MOST_XZ_MEMORY: u64 = 1 << 30;

pub struct Progress {
    pub read: usize,
    pub written: usize,
    /// The member has ended, and its checksum holds.
    pub ended: bool,
}

/// The decompressor of one member.
pub trait Member: Send + Sized + 'static {
    /// Whether zero bytes may stand between members, and not only after the last.
    const ALLOWS_GAPS: bool = false;

    fn start() -> io::Result<Self>;

    /// How many stored bytes the next run should have, where the file has them.
    fn wanted(&self) -> usize {
        1
    }

    fn run(&mut self, stored: &[u8], into: &mut [u8]) -> io::Result<Progress>;
}

pub struct Members<M> {
    raw: RawReader,
    member: Option<M>,
}

impl<M> Members<M> {
    pub fn new(raw: RawReader) -> Self {
        Self { raw, member: None }
    }
}

impl<M: Member> Read for Members<M> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        loop {
            if self.member.is_none() {
                let zeros = self.raw.skip_zeros()?;
                if self.raw.peek(1)?.is_empty() && zeros < self.raw.offset() {
                    return Ok(0);
                }
                if zeros > 0 && !M::ALLOWS_GAPS {
                    return Err(io::Error::other("zero bytes stand where a member should start"));
                }
                self.member = Some(M::start()?);
            }
            let len = advance(&mut self.raw, &mut self.member, into)?;
            if len > 0 {
                return Ok(len);
            }
        }
    }
}

/// Decompresses more of the member in hand, and clears it when it has ended.
pub fn advance<M: Member>(
    raw: &mut RawReader,
    member: &mut Option<M>,
    into: &mut [u8],
) -> io::Result<usize> {
    let Some(stream) = member else { return Ok(0) };
    let Progress { read, written, ended } = stream.run(raw.peek(stream.wanted())?, into)?;
    raw.skip(read);
    if ended {
        *member = None;
    } else if read == 0 && written == 0 {
        return Err(io::Error::other("the file ends inside a member"));
    }
    Ok(written)
}

/// For the libraries that keep running totals.
macro_rules! by_totals {
    ($stream:expr, $ended:expr) => {{
        let (read, written) = ($stream.total_in(), $stream.total_out());
        let ended = $ended;
        let (read, written) = ($stream.total_in() - read, $stream.total_out() - written);
        Ok(Progress { read: read as usize, written: written as usize, ended })
    }};
}

/// zlib, as Hadoop's `.deflate` files hold it.
impl Member for Decompress {
    fn start() -> io::Result<Self> {
        Ok(Self::new(true))
    }

    fn run(&mut self, stored: &[u8], into: &mut [u8]) -> io::Result<Progress> {
        by_totals!(
            self,
            self.decompress(stored, into, FlushDecompress::None)? == flate2::Status::StreamEnd
        )
    }
}

pub struct Gzip(Decompress);

impl Member for Gzip {
    fn start() -> io::Result<Self> {
        Ok(Self(Decompress::new_gzip(15)))
    }

    fn run(&mut self, stored: &[u8], into: &mut [u8]) -> io::Result<Progress> {
        self.0.run(stored, into)
    }
}

impl Member for bzip2::Decompress {
    fn start() -> io::Result<Self> {
        Ok(Self::new(false))
    }

    fn run(&mut self, stored: &[u8], into: &mut [u8]) -> io::Result<Progress> {
        by_totals!(self, self.decompress(stored, into)? == bzip2::Status::StreamEnd)
    }
}

impl Member for Stream {
    const ALLOWS_GAPS: bool = true;

    fn start() -> io::Result<Self> {
        Ok(Self::new_stream_decoder(MOST_XZ_MEMORY, 0)?)
    }

    fn run(&mut self, stored: &[u8], into: &mut [u8]) -> io::Result<Progress> {
        by_totals!(
            self,
            self.process(stored, into, Action::Run)? == liblzma::stream::Status::StreamEnd
        )
    }
}

impl Member for zstd::stream::raw::Decoder<'static> {
    fn start() -> io::Result<Self> {
        Self::new()
    }

    fn run(&mut self, stored: &[u8], into: &mut [u8]) -> io::Result<Progress> {
        let status = self.run_on_buffers(stored, into)?;
        let (read, written) = (status.bytes_read, status.bytes_written);
        Ok(Progress { read, written, ended: status.remaining == 0 })
    }
}
