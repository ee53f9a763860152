//! Lists that are held as text, as VCF holds all and BCF its strings.

use super::alleles::{Choice, Cut};
use super::calls::recode_genotype;
use crate::base::number::is_missing;
use crate::base::{Result, count_items, items, simd};

/// What a split row keeps of text that stays text, where a `.` is an item like any other.
pub fn cut_text<'a>(text: &'a [u8], choice: Choice, kept: &'a mut Vec<u8>) -> Result<&'a [u8]> {
    Ok(List::of_every_item(text, b',').chosen(choice, kept)?.map_or(text, |list| list.text))
}

/// The items of a list.
#[derive(Clone, Copy)]
pub struct List<'a> {
    pub text: &'a [u8],
    separator: u8,
    pub len: usize,
}

impl<'a> List<'a> {
    /// A lone `.` is no list, and several of them are an empty one.
    #[inline(always)]
    pub fn new(text: &'a [u8], separator: u8) -> Option<Self> {
        let text = text.strip_suffix(&[separator]).unwrap_or(text);
        if is_missing(text) {
            return None;
        }
        let is_empty = text[0] == b'.' && items(text, separator).all(|item| item == b".");
        Some(Self { text, separator, len: if is_empty { 0 } else { count_items(text, separator) } })
    }

    /// As [`List::new`], with only the items that a split row keeps.
    #[inline]
    pub fn cut(
        text: &'a [u8],
        separator: u8,
        choice: Option<Choice>,
        kept: &'a mut Vec<u8>,
    ) -> Result<Option<Self>> {
        Ok(match (Self::new(text, separator), choice) {
            (Some(list), Some(choice)) if list.len > 0 => list.chosen(choice, kept)?.or(Some(list)),
            (list, _) => list,
        })
    }

    pub fn of_every_item(text: &'a [u8], separator: u8) -> Self {
        let text = text.strip_suffix(&[separator]).unwrap_or(text);
        Self { text, separator, len: count_items(text, separator) }
    }

    #[inline(always)]
    pub fn items(self) -> impl Iterator<Item = &'a [u8]> {
        items(self.text, self.separator).take(self.len)
    }

    /// The items that a split row keeps, written into `kept`. `None` if it keeps the list whole.
    pub fn chosen<'b>(self, choice: Choice, kept: &'b mut Vec<u8>) -> Result<Option<List<'b>>> {
        kept.clear();
        kept.try_reserve(self.text.len() + 1)?;
        let len = if choice.cut == Cut::CALLS {
            recode_genotype(self.text, choice.allele, kept);
            Some(count_items(kept, self.separator))
        } else if choice.cut == Cut::LOCAL_ALTS {
            kept.extend((choice.local.number > 0).then_some(b'1'));
            (!is_missing(self.text)).then_some(kept.len())
        } else if choice.cut.has(Cut::AT_BARS) && self.text.contains(&b'|') {
            let len = count_items(self.text, b'|');
            let pieces = List { separator: b'|', len, ..self };
            pieces.copy_chosen(choice.between_bars(), kept).map(|_| count_items(kept, b','))
        } else {
            self.copy_chosen(choice, kept)
        };
        Ok(len.map(|len| List { text: kept, separator: self.separator, len }))
    }

    /// Returns how many items it copied, if the list fits.
    fn copy_chosen(self, choice: Choice, to: &mut Vec<u8>) -> Option<usize> {
        let indexes = choice.indexes(self.len)?;
        if choice.allele.is_swapped {
            let items = Vec::from_iter(self.items());
            to.extend(Vec::from_iter(indexes.map(|at| items[at])).join(&self.separator));
            return Some(self.len);
        }
        let (count, mut rest, mut passed) = (indexes.len(), self.text, 0);
        for index in indexes {
            // A row of many ALTs has lists of millions, and comes here once for each ALT.
            if index > passed {
                rest = &rest[simd::nth_end(rest, self.separator, index - passed - 1) + 1..];
            }
            let len = rest.iter().position(|&byte| byte == self.separator).unwrap_or(rest.len());
            to.extend((passed > 0).then_some(self.separator));
            to.extend_from_slice(&rest[..len]);
            (rest, passed) = (rest.get(len + 1..).unwrap_or_default(), index + 1);
        }
        Some(count)
    }
}
