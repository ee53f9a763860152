//! A key or a value as a JSON string.

use std::io::Write;

use firesteel_base::Result;

pub fn quote(text: &[u8], to: &mut Vec<u8>) -> Result<()> {
    let is_special = |byte: &u8| matches!(byte, ..b' ' | b'"' | b'\\');
    to.try_reserve(text.len() + 2)?;
    to.push(b'"');
    if text.iter().fold(false, |any, byte| any | is_special(byte)) {
        for byte in text {
            to.try_reserve(7)?;
            if is_special(byte) {
                let _ = write!(to, "\\u{byte:04x}");
            } else {
                to.push(*byte);
            }
        }
    } else {
        to.extend_from_slice(text);
    }
    to.push(b'"');
    Ok(())
}
