//! Whether an index ends where its file does. Copying files changes their dates, so those can't say.

use std::sync::Arc;

use firesteel_base::{ByteSource, Error, Result};
use libdeflater::Decompressor;

use crate::compression::bgzf::{self, BLOCK_BYTES};
use crate::raw::RawReader;

/// Of comments after the last record. More than this is not worth the look.
const MOST_TRAILING_BYTES: usize = 1 << 20;

/// `past_last` is the virtual offset at which the index says that the last record ends.
pub fn check(file: &Arc<dyn ByteSource>, past_last: u64, is_text: bool) -> Result<()> {
    let is_comment = |line: &[u8]| matches!(line.trim_ascii_start(), [] | [b'#', ..]);
    match bytes_from(file, past_last)? {
        Some(rest) if rest.is_empty() => Ok(()),
        Some(rest) if is_text && rest.split(|&byte| byte == b'\n').all(is_comment) => Ok(()),
        _ => Err(Error::corrupt(
            "its last record does not end where the file's data does, so it is that of another file",
        )),
    }
}

/// `None` if there is no such place in the file, or if much follows it.
fn bytes_from(file: &Arc<dyn ByteSource>, offset: u64) -> Result<Option<Vec<u8>>> {
    let (block, within) = (offset >> 16, offset as u16);
    if block > file.size() {
        return Ok(None);
    }
    let mut raw = RawReader::new(file.clone(), block + BLOCK_BYTES as u64, BLOCK_BYTES);
    raw.seek(block);
    let (mut inflater, mut buffer, mut bytes) =
        (Decompressor::new(), vec![0; BLOCK_BYTES], Vec::new());
    while let Some(header) = bgzf::peek_header(&mut raw)? {
        match bgzf::inflate(&mut inflater, header, raw.peek(header.block_len)?, &mut buffer) {
            Ok(len) if bytes.len() < MOST_TRAILING_BYTES => bytes.extend_from_slice(&buffer[..len]),
            _ => return Ok(None),
        }
        raw.skip(header.block_len);
    }
    // Zero bytes may pad a file, but its end marker ends in some too.
    if raw.offset() > block {
        raw.skip_zeros()?;
    }
    Ok(bytes.get(within.into()..).filter(|_| raw.offset() == file.size()).map(Into::into))
}
