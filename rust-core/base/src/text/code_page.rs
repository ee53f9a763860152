//! How text that is not UTF-8 is read.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::error::Result;

/// What the option `encoding` names, if anything.
#[derive(Clone, Copy, Debug, Default)]
pub struct CodePage(Option<&'static Encoding>);

impl CodePage {
    /// `None` for an unknown name, or a code page in which a tab or a line end is not its ASCII.
    pub fn named(label: &str) -> Option<Self> {
        let label = label.trim().to_ascii_lowercase();
        let encoding = Encoding::for_label(label.as_bytes())
            .or_else(|| Encoding::for_label(label.replace('_', "-").as_bytes()))?;
        let page = Self(Some(encoding).filter(|&encoding| encoding != UTF_8));
        (encoding.is_ascii_compatible() || page.utf16().is_some()).then_some(page)
    }

    /// Whether falling back on this code page is a guess, which the user must hear of.
    pub fn is_guess(self) -> bool {
        self.0.is_none()
    }

    pub fn utf16(self) -> Option<&'static Encoding> {
        self.0.filter(|&encoding| encoding == UTF_16LE || encoding == UTF_16BE)
    }

    pub fn name(self) -> &'static str {
        self.for_lines().name()
    }

    fn for_lines(self) -> &'static Encoding {
        self.0.filter(|encoding| encoding.is_ascii_compatible()).unwrap_or(WINDOWS_1252)
    }

    /// Appends `text`, read as UTF-8 if it can be. Returns false if some bytes had no meaning.
    pub fn append_as_utf8(self, text: &[u8], to: &mut Vec<u8>) -> Result<bool> {
        let (utf8, has_errors) = match std::str::from_utf8(text) {
            Ok(utf8) => (utf8.into(), false),
            Err(_) => self.for_lines().decode_without_bom_handling(text),
        };
        to.try_reserve(utf8.len())?;
        to.extend_from_slice(utf8.as_bytes());
        Ok(!has_errors)
    }
}

/// A `%` that two hex digits do not follow stays as it is.
pub fn percent_decoded<'a>(
    text: &'a [u8],
    code_page: CodePage,
    bytes: &mut Vec<u8>,
    utf8: &'a mut Vec<u8>,
) -> Result<&'a [u8]> {
    if memchr::memchr(b'%', text).is_none() {
        return Ok(text);
    }
    let hex = |at: usize| char::from(*text.get(at)?).to_digit(16);
    utf8.clear();
    let mut at = 0;
    while at < text.len() {
        // Each run of escapes is decoded alone, so that one bad byte leaves its neighbours as they are.
        bytes.clear();
        while let (Some(b'%'), Some(high), Some(low)) = (text.get(at), hex(at + 1), hex(at + 2)) {
            bytes.push((high * 16 + low) as u8);
            at += 3;
        }
        if bytes.is_empty() {
            utf8.push(text[at]);
            at += 1;
        } else {
            code_page.append_as_utf8(bytes, utf8)?;
        }
    }
    Ok(utf8)
}
