//! Lists that are held as text, as VCF holds all and BCF its strings.

use firesteel_base::text::number::{self, is_missing};
use firesteel_base::text::simd;
use firesteel_base::text::spelling::{put_real, put_whole};
use firesteel_base::{Result, count_items, items};

use crate::alleles::{AlleleRule, AnnotationFields, EntryFate, Meaning, Remap};
use crate::genotypes::call_text::recode_genotype;

/// For text that stays text, where a `.` is an item like any other.
pub fn remap_text<'a>(text: &'a [u8], remap: Remap, new: &'a mut Vec<u8>) -> Result<&'a [u8]> {
    Ok(List::of_every_item(text, b',').remapped(remap, new)?.map_or(text, |list| list.text))
}

/// The same for a value in a map, which has `;KEY=` between the values of a key that was repeated.
pub fn remap_entry<'a>(
    key: &[u8],
    text: &'a [u8],
    remap: Option<Remap>,
    new: &'a mut Vec<u8>,
) -> Result<&'a [u8]> {
    let Some(remap) = remap else { return Ok(text) };
    if !text.contains(&b';') {
        return remap_text(text, remap, new);
    }
    let values = repeated_values(key, text)
        .into_iter()
        .map(|value| Ok(remap_text(value, remap, new)?.to_vec()));
    *new = values.collect::<Result<Vec<_>>>()?.join(&repeat_separator(key)[..]);
    Ok(new)
}

pub fn repeat_separator(key: &[u8]) -> Vec<u8> {
    [b";", key, b"="].concat()
}

pub fn repeated_values<'a>(key: &[u8], text: &'a [u8]) -> Vec<&'a [u8]> {
    let (separator, mut start) = (repeat_separator(key), 0);
    let ends = memchr::memmem::find_iter(text, &separator).chain([text.len()]);
    ends.map(|end| &text[std::mem::replace(&mut start, end + separator.len())..end]).collect()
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

    /// As [`List::new`], for the row's new alleles.
    #[inline]
    pub fn under(
        text: &'a [u8],
        separator: u8,
        remap: Option<Remap>,
        new: &'a mut Vec<u8>,
    ) -> Result<Option<Self>> {
        Ok(match (Self::new(text, separator), remap) {
            (Some(list), Some(remap)) if list.len > 0 => {
                list.remapped(remap, new)?.or(Some(list)).filter(|it| !it.is_null())
            }
            (list, _) => list,
        })
    }

    /// Of a list that was remapped: whether nothing is left to say.
    pub fn is_null(self) -> bool {
        self.len == 0 && self.text == b"."
    }

    pub fn of_every_item(text: &'a [u8], separator: u8) -> Self {
        let text = text.strip_suffix(&[separator]).unwrap_or(text);
        Self { text, separator, len: count_items(text, separator) }
    }

    #[inline(always)]
    pub fn items(self) -> impl Iterator<Item = &'a [u8]> + Clone {
        items(self.text, self.separator).take(self.len)
    }

    /// The new items, written into `new`. `None` if the list stays as it is.
    pub fn remapped<'b>(self, remap: Remap, new: &'b mut Vec<u8>) -> Result<Option<List<'b>>> {
        new.clear();
        new.try_reserve(self.text.len() + 1)?;
        let len = match remap.rule.meaning {
            Meaning::Calls => {
                recode_genotype(self.text, remap.map, new);
                Some(count_items(new, self.separator))
            }
            Meaning::LocalAlts if !is_missing(self.text) => {
                let kept = remap.map.kept_local_alts(self.items().map(number::position));
                Some(self.put_all(kept, new, |(_, number), new| put_whole(number, new)))
            }
            Meaning::AlleleSpecific if self.text.contains(&b'|') => {
                let pieces = List { separator: b'|', len: count_items(self.text, b'|'), ..self };
                let remap = Remap { rule: AlleleRule::PER_ALT_OR_ALLELE, ..remap };
                pieces.put_moved(remap, new).map(|len| len.min(1) * count_items(new, b','))
            }
            Meaning::Annotations(fields) => {
                self.put_annotations(fields, remap, new).or_else(|| self.put_moved(remap, new))
            }
            _ if remap.is_computed() => {
                self.put_computed(remap, new).or_else(|| self.put_moved(remap, new))
            }
            _ => self.put_moved(remap, new),
        };
        Ok(len.map(|len| List { text: new, separator: self.separator, len }))
    }

    // Each of these returns how many items it has put, if the list fits.

    fn put_moved(self, remap: Remap, to: &mut Vec<u8>) -> Option<usize> {
        let sources = remap.sources(self.len)?;
        if *sources == [None] {
            to.push(b'.');
            return Some(0);
        }
        let (mut rest, mut passed) = (self.text, 0);
        Some(self.put_all(sources.iter(), to, |source, to| {
            let Some(index) = source.map(|it| it as usize) else { return to.push(b'.') };
            if index < passed {
                (rest, passed) = (self.text, 0);
            }
            // A row of many ALTs has lists of millions, and comes here once for each ALT.
            if index > passed {
                rest = &rest[simd::nth_end(rest, self.separator, index - passed - 1) + 1..];
            }
            let len = rest.iter().position(|&byte| byte == self.separator).unwrap_or(rest.len());
            to.extend_from_slice(&rest[..len]);
            (rest, passed) = (rest.get(len + 1..).unwrap_or_default(), index + 1);
        }))
    }

    fn put_computed(self, remap: Remap, to: &mut Vec<u8>) -> Option<usize> {
        let old =
            self.items().map(|it| if is_missing(it) { Some(f64::NAN) } else { number::double(it) });
        let new = remap.recompute(&old.collect::<Option<Vec<_>>>()?)?;
        Some(self.put_all(new.into_iter(), to, |it, to| {
            if it.is_nan() { to.push(b'.') } else { put_real(it, to) }
        }))
    }

    fn put_annotations(
        self,
        fields: AnnotationFields,
        remap: Remap,
        to: &mut Vec<u8>,
    ) -> Option<usize> {
        let field = |entry: &'a [u8], at: Option<u16>| items(entry, b'|').nth(at?.into());
        let keys = |entry| {
            (
                field(entry, fields.allele).unwrap_or_default(),
                field(entry, fields.number).and_then(number::position),
            )
        };
        let keys = Vec::from_iter(self.items().map(keys));
        let entries = self.items().zip(&keys).zip(fields.fates(remap.map, &keys)?);
        let kept = entries.filter(|(_, fate)| *fate != EntryFate::Dropped);
        let count = self.put_all(kept, to, |((entry, (_, old)), fate), to| {
            let (EntryFate::Kept(new), Some(place), Some(_)) = (fate, fields.number, old) else {
                return to.extend_from_slice(entry);
            };
            let separators = Self { separator: b'|', ..self };
            separators.put_all(items(entry, b'|').enumerate(), to, |(at, text), to| {
                match at == usize::from(place) {
                    true => put_whole(new as i64, to),
                    false => to.extend_from_slice(text),
                }
            });
        });
        to.extend((count == 0).then_some(b'.'));
        Some(count)
    }

    #[inline]
    fn put_all<T>(
        self,
        all: impl Iterator<Item = T>,
        to: &mut Vec<u8>,
        mut put: impl FnMut(T, &mut Vec<u8>),
    ) -> usize {
        all.fold(0, |count, item| {
            to.extend((count > 0).then_some(self.separator));
            put(item, to);
            count + 1
        })
    }
}
