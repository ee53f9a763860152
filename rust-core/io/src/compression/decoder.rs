//! Telling how a file is compressed, and undoing it a chunk at a time.

use std::io::{self, BufRead, Read};
use std::sync::Arc;

use encoding_rs::Encoding;
use encoding_rs_io::DecodeReaderBytesBuilder;
use firesteel_base::options::Options;
use firesteel_base::{ByteSource, Error, Result};
use flate2::Decompress;

use super::ahead::Ahead;
use super::bgzf;
use super::gzip::{self, Chunk, GzipMembers};
use super::hadoop_blocks::{Codec, HadoopBlocks};
use super::members::Members;
use crate::raw::{Offset, RawReader};

/// The room that [`Decoder::next`] needs.
pub const CHUNK_BYTES: usize = bgzf::BLOCK_BYTES;

pub const SUFFIXES: &[&str] =
    &["gz", "bgz", "bgzf", "gzip", "bz2", "zst", "zstd", "xz", "deflate", "lz4", "snappy"];

const XZ_MAGIC: &[u8] = b"\xfd7zXZ\0";
const ZSTD_MAGIC: &[u8] = b"\x28\xb5\x2f\xfd";
const BZIP2_MAGIC: &[u8] = b"BZh";

/// A file's name without the suffix of any compression.
pub fn without_compression(name: &str) -> &str {
    let is_known = |found: &str| SUFFIXES.iter().any(|known| known.eq_ignore_ascii_case(found));
    let parts = name.rsplit_once('.').filter(|(stem, found)| !stem.is_empty() && is_known(found));
    parts.map_or(name, |(stem, _)| stem)
}

pub enum Decoder {
    Plain(RawReader),
    Bgzf(GzipMembers),
    /// Can only be read from the start.
    Stream {
        codec: &'static str,
        reader: Box<dyn Read + Send>,
        offset: Offset,
    },
}

impl Decoder {
    pub fn open(mut raw: RawReader, path: &str) -> Result<Self> {
        let is_bgzf = bgzf::peek_header(&mut raw)?.is_some();
        if is_bgzf {
            return Ok(Self::Bgzf(GzipMembers::new(raw)));
        }
        let offset = raw.shared_offset();
        let head = raw.peek(10)?;
        let head = head[..head.len().min(10)].to_vec();
        let named = |suffix: &str| path.to_ascii_lowercase().ends_with(suffix);
        let cut_inside = |magic: &[u8]| !head.is_empty() && magic.starts_with(&head);
        let (codec, reader): (_, Box<dyn Read + Send>) = match head.as_slice() {
            _ if [XZ_MAGIC, ZSTD_MAGIC, BZIP2_MAGIC, &gzip::MAGIC].into_iter().any(cut_inside) => {
                return Err(Error::corrupt("the file is cut short inside its first bytes"));
            }
            [0x1f, 0x8b, ..] => {
                ("gzip", Box::new(Chunks::new(Self::Bgzf(GzipMembers::new(raw)), &[])))
            }
            [b'B', b'Z', b'h', b'1'..=b'9', rest @ ..]
                if b"1AY&SY".starts_with(rest) || b"\x17rE8P\x90".starts_with(rest) =>
            {
                ("bzip2", Box::new(Members::<Ahead<bzip2::Decompress>>::new(raw)))
            }
            // The second form is a skippable frame, which parallel compressors write first.
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => {
                ("zstd", Box::new(Members::<Ahead<zstd::stream::raw::Decoder>>::new(raw)))
            }
            head if head.starts_with(XZ_MAGIC) => {
                ("xz", Box::new(Members::<Ahead<liblzma::stream::Stream>>::new(raw)))
            }
            [0x04, 0x22, 0x4d, 0x18, ..] => {
                return Err(Error::corrupt(
                    "this is the lz4 tool's frame format, not Hadoop's; recompress it with bgzip",
                ));
            }
            [_, ..] if named(".deflate") => {
                ("deflate", Box::new(Members::<Ahead<Decompress>>::new(raw)))
            }
            _ if named(".snappy") => ("snappy", Box::new(HadoopBlocks::new(raw, Codec::Snappy))),
            _ if named(".lz4") => ("lz4", Box::new(HadoopBlocks::new(raw, Codec::Lz4))),
            _ => return Ok(Self::Plain(raw)),
        };
        Ok(Self::Stream { codec, reader, offset })
    }

    pub fn of_whole_file(source: Arc<dyn ByteSource>, options: &Options) -> Result<Self> {
        Self::open(RawReader::new(source, u64::MAX, options.read_bytes()), "")
    }

    /// Turns UTF-16 into UTF-8. `head`, which has any byte-order mark, is already decoded.
    pub fn transcoded(self, head: &[u8], unmarked: Option<&'static Encoding>) -> Self {
        let offset = self.offset();
        let reader = DecodeReaderBytesBuilder::new()
            .encoding(unmarked)
            .bom_override(true)
            .strip_bom(true)
            .build(WholeUnits { inner: Chunks::new(self, head), odd: false });
        Self::Stream { codec: "UTF-16", reader: Box::new(reader), offset }
    }

    /// How far into the stored bytes decoding has got.
    pub fn offset(&self) -> Offset {
        match self {
            Self::Plain(raw) | Self::Bgzf(GzipMembers { raw, .. }) => raw.shared_offset(),
            Self::Stream { offset, .. } => offset.clone(),
        }
    }

    /// `None` at the end of the file. A chunk may be empty.
    pub fn next(&mut self, into: &mut [u8]) -> Result<Option<Chunk>> {
        let len = match self {
            Self::Bgzf(members) => return members.next(into),
            Self::Plain(raw) => raw.read_into(into)?,
            Self::Stream { codec, reader, offset } => {
                reader.read(into).map_err(|error| Error::decoding(codec, offset.get(), error))?
            }
        };
        Ok((len > 0).then_some(Chunk { len, block: None }))
    }
}

/// A decoder as a plain stream of bytes.
struct Chunks {
    decoder: Decoder,
    held: io::Cursor<Vec<u8>>,
}

impl Chunks {
    fn new(decoder: Decoder, head: &[u8]) -> Self {
        Self { decoder, held: io::Cursor::new(head.to_vec()) }
    }

    fn next_filled(decoder: &mut Decoder, into: &mut [u8]) -> Result<usize> {
        while let Some(chunk) = decoder.next(into)? {
            if chunk.len > 0 {
                return Ok(chunk.len);
            }
        }
        Ok(0)
    }
}

impl Read for Chunks {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        if self.held.fill_buf()?.is_empty() {
            if into.len() >= CHUNK_BYTES {
                return Ok(Self::next_filled(&mut self.decoder, into)?);
            }
            let held = self.held.get_mut();
            held.resize(CHUNK_BYTES, 0);
            let len = Self::next_filled(&mut self.decoder, held)?;
            held.truncate(len);
            self.held.set_position(0);
        }
        self.held.read(into)
    }
}

/// Fails on UTF-16 that ends in half a code unit.
struct WholeUnits {
    inner: Chunks,
    odd: bool,
}

impl Read for WholeUnits {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let count = self.inner.read(into)?;
        self.odd ^= count % 2 == 1;
        if count == 0 && self.odd && !into.is_empty() {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
        Ok(count)
    }
}
