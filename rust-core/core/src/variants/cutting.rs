//! Cutting values that are already in the host's packed rows to one ALT, for the transformer.
//!
//! The host groups and joins rows by their bytes, so what comes out is laid out exactly as the host
//! would lay it out. Whatever lies between the values that change is copied unread.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::alleles::{Allele, Choice, Cut};
use super::calls::Genotype;
use super::columns::{COUNTS_NOTE, KEY_NOTE, key_of, numbers_in};
use super::lists::{List, cut_text};
use super::section::Section;
use crate::base::column::{Column, Kind};
use crate::base::number::{self, is_missing};
use crate::base::packed::{Cells, WORD, bitmap_bytes, damaged};
use crate::base::request::from_json;
use crate::base::{Error, Result};

/// What a column needs, worked out once from its name, type and metadata.
#[derive(Deserialize, Serialize)]
pub enum Cutting {
    Info(Member),
    /// The cuts that are not those of a key with no declaration.
    Attributes(BTreeMap<String, Cut>),
    Genotypes(Vec<Member>),
}

#[derive(Clone, Copy, Deserialize, Serialize)]
pub struct Member(Form, Cut);

#[derive(Clone, Copy, PartialEq, Eq, Deserialize, Serialize)]
enum Form {
    /// All in its slot.
    Fixed,
    /// Of a type that is never cut.
    Other,
    Text,
    Texts,
    /// A list of whole numbers of this width.
    Integers(usize),
    /// A list of other items of this width.
    FixedItems(usize),
    /// A list of structs or lists.
    Parts,
}

impl Cutting {
    /// `None` for a column that does not follow the alleles.
    pub fn of_column(column: &Column) -> Result<Option<Self>> {
        Ok(match (&column.kind, column.kind.item_fields()) {
            (_, Some(fields)) if column.is_named("genotypes") => {
                let members = fields.iter().map(|field| Member::of(Section::Format, field));
                Some(Self::Genotypes(members.collect::<Result<_>>()?))
            }
            (Kind::Map(pair), _) if pair.iter().all(|half| matches!(half.kind, Kind::String)) => {
                let counts = column.metadata.get(COUNTS_NOTE).and_then(Value::as_object);
                let cut = |key, numbers: &Value| Cut::of(Section::Info, key, numbers.as_str());
                let cuts = counts.into_iter().flatten().map(|(key, n)| (key.clone(), cut(key, n)));
                Some(Self::Attributes(cuts.collect()))
            }
            _ => Some(Member::of(Section::Info, column)?)
                .filter(|member| member.1 != Cut::NEVER)
                .map(Self::Info),
        })
    }
}

impl Member {
    fn of(section: Section, field: &Column) -> Result<Self> {
        let form = Form::of(&field.kind);
        if section == Section::Format && field.is_named("calls") {
            let cause = "split_multiallelics needs genotypes.calls to be an array of integers";
            let Form::Integers(_) = form else { return Err(Error::request(cause)) };
            return Ok(Self(form, Cut::CALLS));
        }
        let key = field.note(KEY_NOTE).or(key_of(section, &field.name));
        let cut = key.filter(|_| !matches!(form, Form::Fixed | Form::Other));
        let numbers = numbers_in(&field.metadata);
        Ok(Self(form, cut.map_or(Cut::NEVER, |key| Cut::of(section, key, numbers))))
    }
}

impl Form {
    fn of(kind: &Kind) -> Self {
        match kind {
            Kind::String => Self::Text,
            Kind::List(item) => match &item.kind {
                Kind::String => Self::Texts,
                Kind::Whole(width) => Self::Integers(*width),
                other => other.fixed_width().map_or(Self::Parts, Self::FixedItems),
            },
            other => other.fixed_width().map_or(Self::Other, |_| Self::Fixed),
        }
    }

    fn item_width(self) -> usize {
        if let Self::Integers(width) | Self::FixedItems(width) = self { width } else { WORD }
    }
}

/// What `value` holds for ALT `number` of `alts`, or `None` if that is null.
/// `cutting` is the answer to the question of that name.
pub fn cut_to_alt(
    cutting: &[u8],
    value: &[u8],
    number: usize,
    alts: usize,
) -> Result<Option<Vec<u8>>> {
    if !(1..=alts).contains(&number) {
        return Err(Error::request(format!("there is no ALT {number} of {alts}")));
    }
    let whole = Choice::whole(Allele { number, alts }, Cut::ANY);
    let mut cutter = Cutter::default();
    match from_json(cutting)? {
        Cutting::Info(member) if !cutter.value(member, whole, value)? => return Ok(None),
        Cutting::Info(_) => {}
        Cutting::Attributes(cuts) => cutter.attributes(&cuts, whole, value)?,
        Cutting::Genotypes(members) => {
            let samples = Cells::list(value, WORD)?;
            cutter.parts(0..samples.len, |cutter, index| {
                let sample = samples.get(index)?;
                sample.map_or(Ok(false), |sample| cutter.sample(&members, whole, sample))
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
    fn sample(&mut self, members: &[Member], mut choice: Choice, bytes: &[u8]) -> Result<bool> {
        let sample = Cells::record(bytes, members.len())?;
        for (index, Member(form, cut)) in members.iter().enumerate() {
            let is_guide = *cut == Cut::CALLS || *cut == Cut::LOCAL_ALTS;
            if is_guide && let Some(value) = sample.get(index)? {
                choice = guided(choice, Member(*form, *cut), value)?;
            }
        }
        let (start, slots) = (self.out.len(), bitmap_bytes(members.len()));
        let mut copied = slots + members.len() * WORD;
        self.bytes(&bytes[..copied])?;
        for (index, member) in members.iter().enumerate().filter(|(_, m)| m.0 != Form::Fixed) {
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
            if self.value(*member, choice, value)? {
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
            (Form::Integers(width) | Form::FixedItems(width), Some(indexes)) => {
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

    fn attributes(
        &mut self,
        cuts: &BTreeMap<String, Cut>,
        choice: Choice,
        map: &[u8],
    ) -> Result<()> {
        let (keys, values) = Cells::halves(map)?;
        self.bytes(&map[..WORD + keys.len()])?;
        let (keys, values) = (Cells::list(keys, WORD)?, Cells::list(values, WORD)?);
        self.parts(0..keys.len.min(values.len), |this, index| {
            let (Some(key), Some(text)) = (keys.get(index)?, values.get(index)?) else {
                return Ok(false);
            };
            let key = String::from_utf8_lossy(key);
            let cut = cuts.get(&*key).copied().unwrap_or(Cut::of(Section::Info, &key, None));
            this.out.extend_from_slice(cut_text(text, Choice { cut, ..choice }, &mut this.kept)?);
            Ok(true)
        })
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
