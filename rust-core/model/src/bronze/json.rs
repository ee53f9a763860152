//! Documents as JSON text, for a host with no VARIANT type.

use std::io::Write;

use firesteel_base::Result;
use firesteel_io::sink::Sink;

use super::keys::{Encoding, KeyList};
use super::spelling::quote;

#[derive(Default)]
pub struct Json(Vec<u8>);

/// Digits that JSON takes as they are.
#[inline]
fn is_plain_whole(text: &[u8]) -> bool {
    matches!(text, [b'0'] | [b'1'..=b'9', ..]) && text.iter().all(u8::is_ascii_digit)
}

impl Encoding for Json {
    fn begin(&mut self) {
        self.0.clear();
        self.0.push(b'{');
    }

    #[inline]
    fn key(&mut self, keys: &KeyList, rank: usize) {
        if self.0.len() > 1 {
            self.0.push(b',');
        }
        self.0.extend_from_slice(keys.json_keys.get(rank));
        self.0.push(b':');
    }

    #[inline]
    fn begin_list(&mut self) {
        self.0.push(b'[');
    }

    #[inline]
    fn item(&mut self, index: usize) {
        if index > 0 {
            self.0.push(b',');
        }
    }

    #[inline]
    fn end_list(&mut self) {
        self.0.push(b']');
    }

    #[inline]
    fn null(&mut self) {
        self.0.extend_from_slice(b"null");
    }

    fn boolean(&mut self, value: bool) {
        self.0.extend_from_slice(if value { b"true" } else { b"false" });
    }

    #[inline]
    fn integer(&mut self, value: i64, text: &[u8]) {
        if is_plain_whole(text) {
            self.0.extend_from_slice(text);
        } else {
            let _ = write!(self.0, "{value}");
        }
    }

    fn double(&mut self, value: f64, text: &[u8]) {
        let unsigned = text.strip_prefix(b"-").unwrap_or(text);
        let (whole, fraction) =
            unsigned.split_at(memchr::memchr(b'.', unsigned).unwrap_or(unsigned.len()));
        let _ = match fraction {
            // JSON has no such numbers. These are the strings that Spark reads back as them.
            _ if value.is_nan() => write!(self.0, "\"NaN\""),
            _ if value.is_infinite() => {
                write!(self.0, "\"{}Infinity\"", if value < 0.0 { "-" } else { "" })
            }
            [] if is_plain_whole(whole) => self.0.write_all(text).and(self.0.write_all(b".0")),
            [_, digits @ ..]
                if is_plain_whole(whole)
                    && !digits.is_empty()
                    && digits.iter().all(u8::is_ascii_digit) =>
            {
                self.0.write_all(text)
            }
            _ => write!(self.0, "{value:?}"),
        };
    }

    #[inline]
    fn string(&mut self, text: &[u8]) -> Result<()> {
        quote(text, &mut self.0)
    }

    #[inline]
    fn finish<S: Sink>(&mut self, _: &KeyList, sink: &mut S, slot: S::Slot) -> Result<()> {
        self.0.push(b'}');
        sink.put_str(slot, &self.0)
    }
}
