//! One value in the host's layout, under an `AlleleMap`.

use firesteel_base::rows::builder::{Edit, RowBytes};
use firesteel_base::rows::cells::{Cells, WORD, bitmap_bytes};
use firesteel_base::text::number::{self, is_missing};
use firesteel_base::{Error, Result, Strings};

use super::plan::{FieldPlan, KeyRules, RemapPlan, Storage};
use crate::alleles::extent::{end_by_length, end_of_split_row};
use crate::alleles::haplotypes::is_by_haplotype;
use crate::alleles::{AlleleMap, AlleleRule, AnnotationFields, EntryFate, Meaning, Remap};
use crate::genotypes::call_text::Genotype;
use crate::header::section::Section;
use crate::site::columns::characters;
use crate::text::lists::{List, remap_entry, remap_text};

/// Only buffers.
#[derive(Default)]
pub struct Remapper {
    out: RowBytes,
    local: AlleleMap,
    text: Vec<u8>,
}

/// What a sample's calls and LAA say of its other fields.
#[derive(Default)]
struct Sample {
    ploidy: Option<usize>,
    is_phased: bool,
    has_local_alleles: bool,
}

impl Remapper {
    /// `None` if the value becomes null.
    pub fn apply(
        &mut self,
        plan: &RemapPlan,
        value: &[u8],
        map: &AlleleMap,
    ) -> Result<Option<&[u8]>> {
        let (Self { out, local, text }, remap) = (self, Remap::new(map));
        out.0.clear();
        let edit = match plan {
            RemapPlan::Info(field) => {
                put_value(field, Remap { rule: field.rule, ..remap }, value, text, out)?
            }
            RemapPlan::Attributes(rules) => put_map(Section::Info, rules, remap, value, text, out)?,
            RemapPlan::End => out.bytes(&with_own_end(value, map.first_alt())?)?,
            RemapPlan::Packed(_) => {
                return Err(Error::request("packed genotypes have a remapper of their own"));
            }
            RemapPlan::Genotypes(fields, rules) => {
                let samples = Cells::list(value, WORD)?;
                out.list(0..samples.len, |out, index| match samples.get(index)? {
                    Some(sample) => put_sample((fields, rules), map, sample, (local, text), out),
                    None => Ok(Edit::Null),
                })?
            }
        };
        Ok(match edit {
            Edit::Null => None,
            Edit::Appended => Some(&out.0),
            _ => out.bytes(value).map(|_| Some(&out.0[..]))?,
        })
    }
}

fn put_sample(
    (fields, rules): (&[FieldPlan], &KeyRules),
    map: &AlleleMap,
    bytes: &[u8],
    (local, text): (&mut AlleleMap, &mut Vec<u8>),
    out: &mut RowBytes,
) -> Result<Edit> {
    let (cells, mut sample) = (Cells::record(bytes, fields.len())?, Sample::default());
    for (index, field) in fields.iter().enumerate().filter(|(at, _)| !cells.is_null(*at)) {
        match (&field.storage, field.rule.meaning) {
            (Storage::Phased, _) => sample.is_phased = cells.fixed(index) != [0],
            (storage, _) if storage.is_in_slot() => {}
            (Storage::Map, _) | (_, Meaning::Calls | Meaning::LocalAlts) => {
                sample.learn(field, cells.present(index)?, map, local)?
            }
            _ => {}
        }
    }
    let (ploidy, local) = (sample.ploidy.unwrap_or(2), sample.has_local_alleles.then_some(&*local));
    out.edited_struct(bytes, fields.iter().map(|it| it.storage.is_in_slot()), |out, index| {
        let field = &fields[index];
        let remap = Remap { map, rule: field.rule, ploidy, local };
        match field.storage {
            _ if field.is_fixed() => Ok(Edit::Unchanged),
            Storage::Real(width) if remap.is_computed() => {
                let new =
                    remap.recompute(&[cells.real(index, width)]).and_then(|it| bits(it[0], width));
                Ok(new.map_or(Edit::Null, |bits| {
                    Edit::Slot(bits as u64 & u64::MAX >> (64 - 8 * width))
                }))
            }
            Storage::Real(_) | Storage::Fixed => {
                Ok(if remap.sources(1).is_some_and(|it| *it == [None]) {
                    Edit::Null
                } else {
                    Edit::Unchanged
                })
            }
            Storage::Map => {
                put_map(Section::Format, rules, remap, cells.present(index)?, text, out)
            }
            Storage::Shares(width) if sample.is_phased => {
                let shares = reals(&Cells::list(cells.present(index)?, width)?, width);
                match is_by_haplotype(shares.iter().copied(), map.old_alleles(), sample.ploidy) {
                    true => put_reals(&remap.of_haplotypes(&shares), width, out),
                    false => put_value(field, remap, cells.present(index)?, text, out),
                }
            }
            _ => put_value(field, remap, cells.present(index)?, text, out),
        }
    })?;
    Ok(Edit::Appended)
}

impl Sample {
    fn learn(
        &mut self,
        field: &FieldPlan,
        value: &[u8],
        map: &AlleleMap,
        local: &mut AlleleMap,
    ) -> Result<()> {
        let text = match field.storage {
            Storage::Map => {
                Cells::entries(value)?.iter().find(|it| it.0 == b"LAA").and_then(|it| it.1)
            }
            Storage::Text if field.rule == AlleleRule::CALLS => {
                self.ploidy = Genotype::new(value).map(Genotype::ploidy);
                None
            }
            Storage::Text => Some(value),
            Storage::Integers(width) if field.rule == AlleleRule::CALLS => {
                self.ploidy = Some(Cells::list(value, width)?.len);
                None
            }
            Storage::Integers(_) | Storage::Texts if field.rule != AlleleRule::CALLS => {
                let list = Cells::list(value, field.storage.item_width())?;
                local.set_local(map, (0..list.len).map(|at| whole_item(&list, at, &field.storage)));
                self.has_local_alleles = true;
                None
            }
            _ => None,
        };
        if let Some(alts) = text.and_then(|text| List::new(text, b',')) {
            local.set_local(map, alts.items().map(number::position));
            self.has_local_alleles = true;
        }
        Ok(())
    }
}

fn whole_item(list: &Cells, at: usize, storage: &Storage) -> Option<i64> {
    match *storage {
        _ if list.is_null(at) => None,
        Storage::Integers(width) => Some(list.whole(at, width)),
        _ => number::position(list.present(at).ok()?),
    }
}

/// Of a value that is not all in its slot.
fn put_value(
    field: &FieldPlan,
    remap: Remap,
    bytes: &[u8],
    text: &mut Vec<u8>,
    out: &mut RowBytes,
) -> Result<Edit> {
    let storage = &field.storage;
    if *storage == Storage::Text {
        return out.nullable(Some(remap_text(bytes, remap, text)?).filter(|it| !is_missing(it)));
    }
    let (list, width) = (Cells::list(bytes, storage.item_width())?, storage.item_width());
    let numbers = (0..list.len).map(|at| whole_item(&list, at, storage));
    let special = match (storage, remap.rule.meaning) {
        (_, Meaning::Plain) => None,
        (Storage::Integers(_), Meaning::Calls) => {
            Some(out.numbers(numbers.map(|call| call.map(|it| remap.map.call(it).into())), width)?)
        }
        (Storage::Integers(_), Meaning::LocalAlts) => {
            let kept = Vec::from_iter(remap.map.kept_local_alts(numbers).map(|(_, new)| Some(new)));
            Some(out.numbers(kept.into_iter(), width)?)
        }
        (Storage::Texts, _) if list.len > 0 => Some(put_texts(remap, &list, text, out)?),
        (Storage::Structs(fields), Meaning::Annotations(of)) => {
            put_annotations(of, fields, remap.map, &list, out)?
        }
        (Storage::Reals(_) | Storage::Shares(_), _) if remap.is_computed() => remap
            .recompute(&reals(&list, width))
            .map(|new| put_reals(&new, width, out))
            .transpose()?,
        _ => None,
    };
    if let Some(edit) = special {
        return Ok(edit);
    }
    let Some(sources) = remap.sources(list.len) else { return Ok(Edit::Unchanged) };
    let present =
        sources.iter().map(|source| source.map(|at| at as usize).filter(|&at| !list.is_null(at)));
    match storage.number_width() {
        _ if *sources == [None] => Ok(Edit::Null),
        Some(width) => out.numbers(present.map(|at| Some(list.whole(at?, width))), width),
        None => {
            out.list(present, |out, at| out.nullable(at.map(|at| list.present(at)).transpose()?))
        }
    }
}

fn reals(list: &Cells, width: usize) -> Vec<f64> {
    (0..list.len).map(|at| list.real(at, width)).collect()
}

/// As a list or a series holds a float or a double. `None` for NaN.
pub fn bits(number: f64, width: usize) -> Option<i64> {
    let bits = if width == 4 {
        ((number as f32).to_bits() as i32).into()
    } else {
        number.to_bits() as i64
    };
    (!number.is_nan()).then_some(bits)
}

fn put_reals(numbers: &[f64], width: usize, out: &mut RowBytes) -> Result<Edit> {
    out.numbers(numbers.iter().map(|&number| bits(number, width)), width)
}

/// Joins the items again, and treats the text as a reader would.
fn put_texts(remap: Remap, list: &Cells, new: &mut Vec<u8>, out: &mut RowBytes) -> Result<Edit> {
    let mut joined = Vec::new();
    for index in 0..list.len {
        joined.extend(list.get(index)?.unwrap_or(b".").iter().chain(b","));
    }
    match List::of_every_item(&joined, b',').remapped(remap, new)? {
        None => Ok(Edit::Unchanged),
        Some(list) if list.is_null() => Ok(Edit::Null),
        Some(list) => {
            let items = Vec::from_iter(list.items());
            out.list(items.into_iter(), |out, item| {
                out.nullable(Some(item).filter(|it| !is_missing(it)))
            })
        }
    }
}

/// `None` if no entry is about any ALT.
fn put_annotations(
    of: AnnotationFields,
    fields: &[Storage],
    map: &AlleleMap,
    list: &Cells,
    out: &mut RowBytes,
) -> Result<Option<Edit>> {
    let [allele, number] = [of.allele, of.number].map(|at| at.map(usize::from));
    let mut entries = Vec::new();
    for index in 0..list.len {
        let entry = list.get(index)?.map(|it| Cells::record(it, fields.len())).transpose()?;
        let text =
            |at: Option<usize>| entry?.get(at.filter(|&at| fields[at] == Storage::Text)?).ok()?;
        let whole = |at: usize| Some(entry.filter(|_| fields[at] == Storage::Fixed)?.whole(at, 4));
        let number = text(number).and_then(number::position).or_else(|| whole(number?));
        entries.push((text(allele).unwrap_or_default(), number));
    }
    let Some(fates) = of.fates(map, &entries) else { return Ok(None) };
    let kept =
        Vec::from_iter(fates.into_iter().enumerate().filter(|(_, it)| *it != EntryFate::Dropped));
    if kept.is_empty() {
        return Ok(Some(Edit::Null));
    }
    let put = |out: &mut RowBytes, (index, fate): (usize, EntryFate)| {
        let (EntryFate::Kept(new), Some(entry), Some(_)) =
            (fate, list.get(index)?, entries[index].1)
        else {
            return out.nullable(list.get(index)?);
        };
        out.edited_struct(entry, fields.iter().map(Storage::is_in_slot), |out, at| {
            match fields[at] {
                _ if Some(at) != number => Ok(Edit::Unchanged),
                Storage::Text => out.bytes(new.to_string().as_bytes()),
                _ => Ok(Edit::Slot(new as u64)),
            }
        })?;
        Ok(Edit::Appended)
    };
    out.list(kept.into_iter(), put).map(Some)
}

/// As from a reader, a sample's map has no key whose value has become missing.
fn put_map(
    section: Section,
    rules: &KeyRules,
    remap: Remap,
    map: &[u8],
    new: &mut Vec<u8>,
    out: &mut RowBytes,
) -> Result<Edit> {
    let (mut kept, mut texts) = (Vec::new(), Strings::default());
    for (key, value) in Cells::entries(map)? {
        let name = String::from_utf8_lossy(key);
        let rule =
            rules.get(&*name).copied().unwrap_or_else(|| AlleleRule::of(section, &name, None));
        let text = remap_entry(key, value.unwrap_or_default(), remap.of(rule), new)?;
        if section == Section::Info || !is_missing(text) {
            kept.push((key, value.is_some()));
            texts.push(text)?;
        }
    }
    out.map(
        kept.iter()
            .enumerate()
            .map(|(at, &(key, has_value))| (key, has_value.then(|| texts.get(at)))),
    )
}

/// The struct that [`RemapPlan::End`] describes, with the `end` of the ALT at `index`.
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
