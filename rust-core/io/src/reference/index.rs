//! Where each sequence's bases are, from the indexes beside a FASTA or from the FASTA itself.

use std::sync::Arc;

use firesteel_base::{ByteSource, Error, ErrorKind, Result};
use serde::{Deserialize, Serialize};

use super::fai::{self, Sequence};
use super::fetch::READ_BYTES;
use super::gzi::{self, Block};
use crate::compression::decoder::{CHUNK_BYTES, Decoder};
use crate::raw::RawReader;

#[derive(Clone, Debug, PartialEq, Eq, Deserialize, Serialize)]
pub struct Index {
    pub sequences: Vec<Sequence>,
    /// Empty for plain text.
    pub blocks: Vec<Block>,
}

/// Indexes the FASTA at `path`. It is read through only if `fai`, or for BGZF `gzi`, is missing.
pub fn index(
    fasta: Arc<dyn ByteSource>,
    path: &str,
    fai: Option<&[u8]>,
    gzi: Option<&[u8]>,
) -> Result<Index> {
    let sequences =
        fai.map(fai::parse).transpose().map_err(|error| error.in_file(&format!("{path}.fai")))?;
    let blocks =
        gzi.map(gzi::parse).transpose().map_err(|error| error.in_file(&format!("{path}.gzi")))?;
    complete(fasta, path, sequences, blocks).map_err(|error| error.in_file(path))
}

fn complete(
    fasta: Arc<dyn ByteSource>,
    path: &str,
    sequences: Option<Vec<Sequence>>,
    blocks: Option<Vec<Block>>,
) -> Result<Index> {
    let mut decoder = Decoder::open(RawReader::new(fasta.clone(), 0, READ_BYTES), path)?;
    let is_bgzf = match decoder {
        Decoder::Plain(_) => false,
        Decoder::Bgzf(_) => true,
        Decoder::Stream { codec, .. } => return Err(not_seekable(codec)),
    };
    let sequences = match (sequences, if is_bgzf { blocks } else { Some(Vec::new()) }) {
        (Some(sequences), Some(blocks)) => return Ok(Index { sequences, blocks }),
        (sequences, _) => sequences,
    };

    let mut builder = fai::Builder::default();
    let mut blocks = Vec::new();
    let mut buffer = vec![0; CHUNK_BYTES];
    let mut text = 0;
    while let Some(chunk) = decoder.next(&mut buffer)? {
        fasta.check_cancelled().map_err(|error| Error::new(ErrorKind::Source, error))?;
        if is_bgzf {
            blocks.push(Block { stored: chunk.block.ok_or_else(|| not_seekable("gzip"))?, text });
        }
        if sequences.is_none() {
            builder.feed(&buffer[..chunk.len])?;
        }
        text += chunk.len as u64;
    }
    Ok(Index { sequences: sequences.map_or_else(|| builder.finish(), Ok)?, blocks })
}

fn not_seekable(codec: &str) -> Error {
    Error::corrupt(format!(
        "a reference must allow random access, and {codec} does not; \
         decompress it, or recompress it with bgzip"
    ))
}
