//! Many strings in one text.

use super::keys::starts_with;
use crate::error::Result;

/// Many strings in one allocation.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Strings {
    bytes: Vec<u8>,
    ends: Vec<usize>,
}

impl Strings {
    pub fn of<T: AsRef<[u8]>>(texts: impl IntoIterator<Item = T>) -> Result<Self> {
        let mut all = Self::default();
        texts.into_iter().try_for_each(|text| all.push(text.as_ref())).map(|()| all)
    }

    pub fn clear(&mut self) {
        self.bytes.clear();
        self.ends.clear();
    }

    pub fn push(&mut self, text: &[u8]) -> Result<()> {
        self.bytes.try_reserve(text.len())?;
        self.ends.try_reserve(1)?;
        self.bytes.extend_from_slice(text);
        self.ends.push(self.bytes.len());
        Ok(())
    }

    /// Makes room for this many more that are empty.
    pub fn reserve(&mut self, count: usize) -> Result<()> {
        Ok(self.ends.try_reserve(count)?)
    }

    /// The bytes of all.
    pub fn size(&self) -> usize {
        self.bytes.len()
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    #[inline]
    pub fn get(&self, index: usize) -> &[u8] {
        let start = index.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.bytes[start..self.ends[index]]
    }

    #[inline(always)]
    pub fn is_at(&self, index: usize, text: &[u8]) -> bool {
        let found = self.get(index);
        found.len() == text.len() && starts_with(found, text)
    }

    /// Whether `others`, which are as many, are the same.
    #[inline(always)]
    pub fn are<'a>(&self, others: impl Iterator<Item = Option<&'a [u8]>>) -> bool {
        let mut start = 0;
        self.ends.iter().zip(others).all(|(&end, other)| {
            let text = &self.bytes[std::mem::replace(&mut start, end)..end];
            other.is_some_and(|other| other.len() == text.len() && starts_with(other, text))
        })
    }

    pub fn iter(&self) -> impl Iterator<Item = &[u8]> {
        (0..self.len()).map(|index| self.get(index))
    }
}

#[inline(always)]
pub fn count_items(text: &[u8], separator: u8) -> usize {
    if text.len() < 16 {
        1 + text.iter().filter(|&&byte| byte == separator).count()
    } else {
        1 + memchr::memchr_iter(separator, text).count()
    }
}

/// `slice::split`, vectorised for long texts.
#[inline(always)]
pub fn items(text: &[u8], separator: u8) -> impl Iterator<Item = &[u8]> + Clone {
    let mut rest = Some(text);
    std::iter::from_fn(move || {
        let text = rest?;
        let end = if text.len() < 16 {
            text.iter().position(|&byte| byte == separator)
        } else {
            memchr::memchr(separator, text)
        };
        rest = end.map(|end| &text[end + 1..]);
        Some(&text[..end.unwrap_or(text.len())])
    })
}

/// Whether `word` is one of `names`, in any letter case.
#[inline]
pub fn is_one_of(word: &[u8], names: &[&str]) -> bool {
    names.iter().any(|name| word.eq_ignore_ascii_case(name.as_bytes()))
}
