//! BGZF blocks: recognising, inflating, and finding one with no index.

use firesteel_base::Result;
use libdeflater::Decompressor;

use crate::raw::RawReader;

/// The most that a block holds, stored or inflated.
pub const BLOCK_BYTES: usize = 1 << 16;

/// Gzip, deflate, and extra fields as the only flag.
const MAGIC: [u8; 4] = [0x1f, 0x8b, 8, 4];
const FIXED_HEADER: usize = 12;
const TRAILER: usize = 8;

#[derive(Clone, Copy)]
pub struct BlockHeader {
    header_len: usize,
    pub block_len: usize,
}

/// The header at the cursor, if the gzip member there is a BGZF block.
pub fn peek_header(raw: &mut RawReader) -> Result<Option<BlockHeader>> {
    let Some(fixed) = raw.peek(FIXED_HEADER)?.first_chunk::<FIXED_HEADER>() else {
        return Ok(None);
    };
    if !fixed.starts_with(&MAGIC) {
        return Ok(None);
    }
    let header_len = FIXED_HEADER + usize::from(u16::from_le_bytes([fixed[10], fixed[11]]));
    let mut extra = raw.peek(header_len)?.get(FIXED_HEADER..header_len).unwrap_or_default();
    while let [a, b, low, high, rest @ ..] = extra {
        let len = usize::from(u16::from_le_bytes([*low, *high]));
        if let (b"BC", 2, Some(size)) = (&[*a, *b], len, rest.first_chunk()) {
            let block_len = usize::from(u16::from_le_bytes(*size)) + 1;
            return Ok(Some(BlockHeader { header_len, block_len }));
        }
        extra = rest.get(len..).unwrap_or_default();
    }
    Ok(None)
}

/// Inflates and checks the block at the start of `stored`. Returns its length, or what is wrong.
pub fn inflate(
    inflater: &mut Decompressor,
    header: BlockHeader,
    stored: &[u8],
    into: &mut [u8],
) -> std::result::Result<usize, &'static str> {
    let block = stored.get(..header.block_len).ok_or("the file ends inside it")?;
    let (deflated, trailer) = (block.get(header.header_len..))
        .and_then(<[u8]>::split_last_chunk::<TRAILER>)
        .ok_or("its size is impossible")?;
    // The inflater ignores what follows its stream. A damaged size that takes in a later block with
    // the same contents would pass that block's CRC, and lose it.
    if memchr::memmem::find_iter(deflated, &MAGIC).any(|at| deflated[..at].ends_with(trailer)) {
        return Err("its size takes in the next block");
    }
    let trailer = u64::from_le_bytes(*trailer);
    let (checksum, len) = (trailer as u32, (trailer >> 32) as usize);
    let into = &mut into[..BLOCK_BYTES];
    match inflater.deflate_decompress(deflated, into) {
        Ok(count) if count != len => Err("its length is not the one recorded"),
        Ok(count) if libdeflater::crc32(&into[..count]) != checksum => Err("its CRC check failed"),
        Ok(count) => Ok(count),
        Err(_) => Err("it does not inflate"),
    }
}

/// Moves to the first sound block that starts before `end`, and says whether there is one.
///
/// A candidate counts only if it inflates and its CRC holds. A damaged block is passed over here,
/// but the split that owns the block before it reads on into it, and fails.
pub fn find_block(raw: &mut RawReader, inflater: &mut Decompressor, end: u64) -> Result<bool> {
    let mut scratch = vec![0; BLOCK_BYTES];
    while raw.offset() < end {
        let window = raw.peek(MAGIC.len())?;
        if window.len() < MAGIC.len() {
            break;
        }
        match memchr::memmem::find(window, &MAGIC) {
            Some(0) => {
                if let Some(header) = peek_header(raw)?
                    && inflate(inflater, header, raw.peek(header.block_len)?, &mut scratch).is_ok()
                {
                    return Ok(true);
                }
                raw.skip(1);
            }
            Some(ahead) => raw.skip(ahead),
            None => {
                let searched = window.len() - (MAGIC.len() - 1);
                raw.skip(searched);
            }
        }
    }
    Ok(false)
}
