//! One value, cut to one ALT.
//!
//! The host groups and joins rows by their bytes, so what comes out is laid out exactly as the host
//! would lay it out. Whatever lies between the values that change is copied unread.

use super::plan::{Cutting, Form, MapCuts, Member};
use crate::base::host_rows::{Cells, WORD, bitmap_bytes, damaged};
use crate::base::number::{self, is_missing};
use crate::base::{Error, Result, Strings};
use crate::variants::alleles::{Allele, Choice, Cut};
use crate::variants::calls::Genotype;
use crate::variants::extent::{end_by_length, end_of_split_row};
use crate::variants::haplotypes::{is_by_haplotype, shares};
use crate::variants::lists::{List, cut_text};
use crate::variants::section::Section;
use crate::variants::site::characters;

/// What `value` holds for one ALT, or `None` if that is null.
pub fn cut_to_alt(cutting: &Cutting, value: &[u8], allele: Allele) -> Result<Option<Vec<u8>>> {
    let whole = Choice::whole(allele, Cut::ANY);
    let mut cutter = Cutter::default();
    match cutting {
        Cutting::Info(member) if !cutter.value(*member, whole, value)? => return Ok(None),
        Cutting::Info(_) => {}
        Cutting::Attributes(cuts) => cutter.map(Section::Info, cuts, whole, value)?,
        Cutting::End => return with_own_end(value, allele.number - 1).map(Some),
        Cutting::Packed(_) => {
            return Err(Error::request("packed genotypes have a cutter of their own"));
        }
        Cutting::Genotypes(members, cuts) => {
            let samples = Cells::list(value, WORD)?;
            cutter.parts(0..samples.len, |cutter, index| {
                let sample = samples.get(index)?;
                sample.map_or(Ok(false), |sample| cutter.sample(members, cuts, whole, sample))
            })?
        }
    }
    Ok(Some(cutter.out))
}

/// Each method appends one value to `out`. Those that return false gave null, and appended nothing.
#[derive(Default)]
struct Cutter {
    out: Vec<u8>,
    joined: Vec<u8>,
    kept: Vec<u8>,
}

impl Cutter {
    fn sample(
        &mut self,
        members: &[Member],
        cuts: &MapCuts,
        mut choice: Choice,
        bytes: &[u8],
    ) -> Result<bool> {
        let sample = Cells::record(bytes, members.len())?;
        let (mut is_phased, mut has_calls) = (false, false);
        for (index, &member @ Member(form, cut)) in members.iter().enumerate() {
            let is_guide = cut == Cut::CALLS || cut == Cut::LOCAL_ALTS || form == Form::Map;
            if is_guide && let Some(value) = sample.get(index)? {
                choice = guided(choice, member, value)?;
                has_calls |= cut == Cut::CALLS;
            }
            is_phased |=
                form == Form::Phased && !sample.is_null(index) && sample.fixed(index) != [0];
        }
        let (start, slots) = (self.out.len(), bitmap_bytes(members.len()));
        let mut copied = slots + members.len() * WORD;
        self.bytes(&bytes[..copied])?;
        let is_outside_slot = |member: &Member| !matches!(member.0, Form::Fixed | Form::Phased);
        for (index, member) in members.iter().enumerate().filter(|(_, it)| is_outside_slot(it)) {
            let (slot, (offset, size)) = (start + slots + index * WORD, sample.place(index));
            // A null decimal keeps its place.
            if offset == 0 {
                continue;
            }
            self.bytes(bytes.get(copied..offset).ok_or_else(damaged)?)?;
            let at = self.out.len();
            copied = offset;
            let Some(value) = sample.get(index)?.filter(|_| member.1 != Cut::NEVER) else {
                self.point(slot, at - start, size);
                continue;
            };
            copied += size.next_multiple_of(WORD);
            let is_present = match member.0 {
                Form::Map => self.map(Section::Format, cuts, choice, value).map(|()| true),
                Form::Shares(_) if is_phased => {
                    self.phased_shares(*member, choice, has_calls, value)
                }
                _ => self.value(*member, choice, value),
            };
            if is_present? {
                self.close(slot, start, at);
            } else {
                self.point(slot, 0, 0);
                self.mark_null(start, index);
            }
        }
        self.bytes(bytes.get(copied..).ok_or_else(damaged)?)
    }

    fn value(&mut self, Member(form, cut): Member, choice: Choice, bytes: &[u8]) -> Result<bool> {
        let choice = Choice { cut, ..choice };
        if form == Form::Text {
            let text = cut_text(bytes, choice, &mut self.kept)?;
            self.out.extend_from_slice(if is_missing(text) { &[] } else { text });
            return Ok(!is_missing(text));
        }
        let list = Cells::list(bytes, form.item_width())?;
        let has_own_rule = cut == Cut::CALLS || cut == Cut::LOCAL_ALTS;
        match (form, choice.indexes(list.len)) {
            (Form::Integers(width), _) if cut == Cut::CALLS => {
                let calls =
                    (0..list.len).map(|at| (!list.is_null(at)).then(|| list.whole(at, width)));
                let recode = |call| i64::from(choice.allele.recode(call));
                self.fixed(calls.map(|call| call.map(recode)), width)
            }
            (Form::Integers(width), _) if cut == Cut::LOCAL_ALTS => {
                self.fixed((0..choice.local.number.min(1)).map(|_| Some(1)), width)
            }
            (Form::Texts, _) if list.len > 0 && (has_own_rule || has_bars(cut, list)?) => {
                self.texts(choice, list, bytes)
            }
            (
                Form::Integers(width) | Form::FixedItems(width) | Form::Shares(width),
                Some(indexes),
            ) => {
                let item = |at| (!list.is_null(at)).then(|| list.whole(at, width));
                self.fixed(indexes.map(item), width)
            }
            (_, Some(indexes)) => {
                self.parts(indexes, |this, at| list.get(at)?.map_or(Ok(false), |b| this.bytes(b)))?;
                Ok(true)
            }
            (_, None) => self.bytes(bytes),
        }
    }

    /// Each haplotype keeps its probabilities of REF and of this ALT.
    fn phased_shares(
        &mut self,
        member: Member,
        choice: Choice,
        has_calls: bool,
        bytes: &[u8],
    ) -> Result<bool> {
        let (width, alleles) = (member.0.item_width(), choice.allele.alts + 1);
        let list = Cells::list(bytes, width)?;
        if !is_by_haplotype(shares(&list, width), alleles, has_calls.then_some(choice.ploidy)) {
            return self.value(member, choice, bytes);
        }
        let Allele { number, is_swapped, .. } = choice.allele;
        let kept = (0..2 * list.len / alleles)
            .map(|at| at / 2 * alleles + (at + usize::from(is_swapped)) % 2 * number);
        self.fixed(kept.map(|at| (!list.is_null(at)).then(|| list.whole(at, width))), width)
    }

    /// Joins the items again, and cuts the text as a reader would.
    fn texts(&mut self, choice: Choice, list: Cells, bytes: &[u8]) -> Result<bool> {
        self.joined.clear();
        for index in 0..list.len {
            self.joined.extend_from_slice(list.get(index)?.unwrap_or(b"."));
            self.joined.push(b',');
        }
        let mut kept = Vec::new();
        let Some(kept) = List::of_every_item(&self.joined, b',').chosen(choice, &mut kept)? else {
            return self.bytes(bytes);
        };
        let items: Vec<&[u8]> = kept.items().collect();
        self.parts(items.into_iter(), |this, item| Ok(!is_missing(item) && this.bytes(item)?))?;
        Ok(true)
    }

    /// As from a reader, a sample's map has no key whose value is missing once it is cut.
    fn map(&mut self, section: Section, cuts: &MapCuts, choice: Choice, map: &[u8]) -> Result<()> {
        let (keys, values) = Cells::halves(map)?;
        let (keys, values) = (Cells::list(keys, WORD)?, Cells::list(values, WORD)?);
        let (mut kept, mut texts) = (Vec::new(), Strings::default());
        for index in 0..keys.len.min(values.len) {
            let (key, value) = (keys.get(index)?.unwrap_or_default(), values.get(index)?);
            let name = String::from_utf8_lossy(key);
            let cut = cuts.get(&*name).copied().unwrap_or(Cut::of(section, &name, None));
            let text =
                cut_text(value.unwrap_or_default(), Choice { cut, ..choice }, &mut self.kept)?;
            if section == Section::Info || !is_missing(text) {
                kept.push((key, value.is_some()));
                texts.push(text)?;
            }
        }
        let start = self.out.len();
        self.bytes(&[0; WORD])?;
        self.parts(kept.iter(), |this, (key, _)| this.bytes(key))?;
        self.point(start, 0, self.out.len() - start - WORD);
        self.parts(0..kept.len(), |this, at| Ok(kept[at].1 && this.bytes(texts.get(at))?))
    }

    fn fixed(
        &mut self,
        items: impl ExactSizeIterator<Item = Option<i64>>,
        width: usize,
    ) -> Result<bool> {
        let (start, slots) = self.begin_list(items.len(), width)?;
        for (index, item) in items.enumerate() {
            match item {
                Some(bits) => self.out[slots + index * width..][..width]
                    .copy_from_slice(&bits.to_le_bytes()[..width]),
                None => self.mark_null(start + WORD, index),
            }
        }
        Ok(true)
    }

    /// A list of values of any size, each appended by `append`.
    fn parts<T>(
        &mut self,
        items: impl ExactSizeIterator<Item = T>,
        mut append: impl FnMut(&mut Self, T) -> Result<bool>,
    ) -> Result<()> {
        let (start, slots) = self.begin_list(items.len(), WORD)?;
        for (index, item) in items.enumerate() {
            let at = self.out.len();
            if append(self, item)? {
                self.close(slots + index * WORD, start, at);
            } else {
                self.mark_null(start + WORD, index);
            }
        }
        Ok(())
    }

    /// Returns where the list starts, and where its slots do.
    fn begin_list(&mut self, len: usize, width: usize) -> Result<(usize, usize)> {
        let (start, slots) = (self.out.len(), WORD + bitmap_bytes(len));
        let size = (slots + len * width).next_multiple_of(WORD);
        self.out.try_reserve(size)?;
        self.out.extend((len as u64).to_le_bytes());
        self.out.resize(start + size, 0);
        Ok((start, start + slots))
    }

    fn bytes(&mut self, bytes: &[u8]) -> Result<bool> {
        self.out.try_reserve(bytes.len() + WORD)?;
        self.out.extend_from_slice(bytes);
        Ok(true)
    }

    /// Points `slot` at all that was appended since `at`, and pads that.
    fn close(&mut self, slot: usize, parent: usize, at: usize) {
        let size = self.out.len() - at;
        self.point(slot, at - parent, size);
        self.out.resize(at + size.next_multiple_of(WORD), 0);
    }

    fn point(&mut self, slot: usize, offset: usize, size: usize) {
        let place = (offset as u64) << 32 | size as u64;
        self.out[slot..][..WORD].copy_from_slice(&place.to_le_bytes());
    }

    fn mark_null(&mut self, bitmap: usize, index: usize) {
        self.out[bitmap + index / 8] |= 1 << (index % 8);
    }
}

/// `choice`, with the ploidy that a sample's calls give, or the local ALTs that its LAA gives.
fn guided(mut choice: Choice, Member(form, cut): Member, value: &[u8]) -> Result<Choice> {
    if form == Form::Map {
        let (keys, values) = Cells::halves(value)?;
        let (keys, values) = (Cells::list(keys, WORD)?, Cells::list(values, WORD)?);
        for index in 0..keys.len.min(values.len) {
            if let (Some(b"LAA"), Some(text)) = (keys.get(index)?, values.get(index)?) {
                return guided(choice, Member(Form::Text, Cut::LOCAL_ALTS), text);
            }
        }
        return Ok(choice);
    }
    if form == Form::Text {
        if cut == Cut::CALLS {
            choice.ploidy = Genotype::new(value).map_or(2, Genotype::ploidy);
        } else if let Some(alts) = List::new(value, b',') {
            choice.local = choice.allele.among(alts.items().map(number::position));
        }
        return Ok(choice);
    }
    let list = Cells::list(value, form.item_width())?;
    let alt = |index| match form {
        Form::Integers(width) => Some(list.whole(index, width)),
        Form::Texts => number::position(list.get(index).ok()??),
        _ => None,
    };
    match form {
        _ if cut == Cut::LOCAL_ALTS => choice.local = choice.allele.among((0..list.len).map(alt)),
        Form::Integers(_) => choice.ploidy = list.len,
        _ => {}
    }
    Ok(choice)
}

fn has_bars(cut: Cut, list: Cells) -> Result<bool> {
    for index in (0..list.len).take_while(|_| cut.has(Cut::AT_BARS)) {
        if list.get(index)?.is_some_and(|text| text.contains(&b'|')) {
            return Ok(true);
        }
    }
    Ok(false)
}

/// The struct that [`Cutting::End`] describes, with the `end` of the ALT at `index`.
fn with_own_end(bytes: &[u8], index: usize) -> Result<Vec<u8>> {
    const FIELDS: usize = 5;
    let (site, mut out) = (Cells::record(bytes, FIELDS)?, bytes.to_vec());
    let (Some(reference), Some(alts), Some(lengths)) = (site.get(2)?, site.get(3)?, site.get(4)?)
    else {
        return Ok(out);
    };
    let (start, end) = (site.whole(0, WORD), site.whole(1, WORD));
    let (alts, lengths) = (Cells::list(alts, WORD)?, Cells::list(lengths, WORD)?);
    let ends = (0..alts.len.min(lengths.len)).map(|at| {
        end_by_length(start, alts.get(at).ok()??, number::position(lengths.get(at).ok()??))
    });
    if !site.is_null(0) && !site.is_null(1) {
        let own = end_of_split_row(end, start.saturating_add(characters(reference)), ends, index);
        out[bitmap_bytes(FIELDS) + WORD..][..WORD].copy_from_slice(&own.to_le_bytes());
    }
    Ok(out)
}
