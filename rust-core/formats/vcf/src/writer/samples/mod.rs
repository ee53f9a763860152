//! Finds each of the header's samples in the `genotypes` list, and the keys that a row needs.

mod spelling;

use std::ops::Range;

use firesteel_base::error::excerpt;
use firesteel_base::rows::cells::{Cells, WORD};
use firesteel_base::text::spelling::{SCALAR, STRING, Spelling, TextType, must_be};
use firesteel_base::types::Field;
use firesteel_base::{Error, Result};
use firesteel_model::alleles::counts::AlleleCounts;
use firesteel_model::alleles::haplotypes;
use firesteel_model::columns::DESCRIPTION_NOTE;
use firesteel_model::genotypes::packed;
use firesteel_model::genotypes::record::FieldType;
use firesteel_model::header::carried::is_as_read;
use firesteel_model::header::declaration::{DeclaredType, Keys, declaration_line};
use firesteel_model::header::section::Section;
use firesteel_model::samples::file_order::FileOrder;

use super::keys::{self, Key};
use super::maps::KeyMap;
use super::packed::PackedRow;
use super::pairs::Pairs;
use super::used::Used;

pub struct Genotypes {
    ordinal: usize,
    fields: usize,
    sample_id: Option<usize>,
    phased: Option<usize>,
    calls: Option<Spelling>,
    /// What an inferred header says of those.
    pub calls_line: Option<String>,
    /// GT comes first, if it is one of these.
    pub keys: Vec<Key>,
    pub other_fields: Option<KeyMap>,
    /// The field that may have probabilities by haplotype, and the width of its items.
    shares: Option<(usize, usize)>,
    /// Whether any key may be too wide for an Integer.
    pub may_be_wide: bool,
    /// Where each sample's struct lies in the list in hand. Empty for one that the row lacks.
    placed: Vec<Range<u32>>,
    /// A bit for each field that is null in every sample of that row.
    unused: Vec<u64>,
    in_use: Vec<usize>,
    other_keys: Vec<Vec<u8>>,
    /// Whether some sample of that row has, in `otherFields`, the text of a key that has a field.
    has_misfits: bool,
    are_calls_as_read: bool,
    /// The row in hand, if the column is packed.
    packed: Option<Box<PackedRow>>,
    pairs: Option<Pairs>,
}

impl Genotypes {
    pub fn new(columns: &[Field], given: Option<&Keys>) -> Result<Option<Self>> {
        let Some(ordinal) = columns.iter().position(|column| column.is_named("genotypes")) else {
            return Ok(None);
        };
        let unpacked = packed::columns::unpacked_fields(&columns[ordinal]);
        let fields = unpacked.as_deref().or(columns[ordinal].kind.item_fields());
        let fields =
            fields.ok_or_else(|| must_be(&columns[ordinal], "an array of structs, or packed"))?;
        let is_calls =
            |found: &Spelling| matches!(found.atom, TextType::Whole(_)) && found.list.is_some();
        let is_boolean = |found: &Spelling| found.atom == TextType::Boolean && SCALAR.0(found);
        let calls = Spelling::find(fields, "calls", (is_calls, "an array of whole numbers"))?;
        let [sample_id, phased] = [
            Spelling::find(fields, "sampleId", STRING)?,
            Spelling::find(fields, "phased", (is_boolean, "a boolean"))?,
        ]
        .map(|found| found.map(|found| found.ordinal));
        let other_fields = KeyMap::find(Section::Format, fields)?;
        let special = [
            sample_id,
            phased,
            calls.map(|calls| calls.ordinal),
            other_fields.map(|map| map.ordinal),
        ];
        let mut keys = Vec::new();
        for (at, field) in fields.iter().enumerate().filter(|(at, _)| !special.contains(&Some(*at)))
        {
            keys.extend(Key::of(Section::Format, at, field, given)?);
        }
        keys::check_distinct(Section::Format, &keys)?;
        keys.retain(|key| calls.is_none() || key.name != "GT");
        keys.sort_by_key(|key| key.name != "GT");
        let calls_line = calls.map(|calls| {
            let description = fields[calls.ordinal].note(DESCRIPTION_NOTE).unwrap_or("Genotype");
            declaration_line(Section::Format, "GT", "1", DeclaredType::String, description)
        });
        let shares = fields.iter().position(haplotypes::may_be_in);
        let shares = shares.and_then(|at| Some((at, Spelling::of(at, &fields[at]).ok()?.list?)));
        let pairs = calls
            .filter(|calls| calls.list == Some(4) && unpacked.is_none())
            .and_then(|calls| Pairs::new(fields.len(), sample_id, phased, calls.ordinal));
        Ok(Some(Self {
            pairs,
            shares,
            may_be_wide: keys.iter().any(|key| key.may_be_wide.is_some()),
            calls_line,
            ordinal,
            fields: fields.len(),
            sample_id,
            phased,
            calls,
            keys,
            other_fields,
            placed: Vec::new(),
            unused: Vec::new(),
            in_use: Vec::new(),
            other_keys: Vec::new(),
            has_misfits: false,
            are_calls_as_read: calls.is_some_and(|it| is_as_read(&fields[it.ordinal])),
            packed: unpacked.as_deref().map(PackedRow::new).transpose()?.map(Box::new),
        }))
    }

    pub fn ordinal(&self) -> usize {
        self.ordinal
    }

    /// The name and a wider type of each packed field whose value in this row its own cannot hold.
    pub fn outgrown_fields(&self, row: &Cells) -> Result<Vec<(String, FieldType)>> {
        let both = self.packed.as_ref().zip(row.get(self.ordinal)?);
        both.map_or(Ok(Vec::new()), |(packed, value)| packed.outgrown_fields(value))
    }

    pub fn has_sample_ids(&self) -> bool {
        self.sample_id.is_some()
    }

    /// A header in the fields' order reads back as the same struct.
    pub fn keys_before_calls(&self) -> usize {
        let is_before = |key: &&Key| self.calls.is_some_and(|calls| key.ordinal < calls.ordinal);
        self.keys.iter().filter(is_before).count()
    }

    /// Whether the row last placed has a value for this field.
    pub fn has_values(&self, ordinal: usize) -> bool {
        self.unused[ordinal / 64] >> (ordinal % 64) & 1 == 0
    }

    /// Finds each genotype's sample, and the keys that the row needs.
    pub fn place(&mut self, row: &Cells, order: &mut FileOrder, used: &mut Used) -> Result<()> {
        self.unused.clear();
        self.unused.resize(self.fields.div_ceil(64), u64::MAX);
        self.other_keys.clear();
        self.has_misfits = false;
        let Some(mut packed) = self.packed.take() else {
            let list = row.get(self.ordinal)?;
            if let Some(pairs) = &mut self.pairs
                && pairs.take(list, order.names())
            {
                self.unused[0] = pairs.nulls;
                order.meet_all();
                return Ok(());
            }
            return self.place_structs(list, order, used);
        };
        packed.load(row.get(self.ordinal)?)?;
        packed.is_direct = packed.follows(order, self.sample_id) && self.has_plain_values(&packed);
        if packed.is_direct {
            order.meet_all();
            for ordinal in (0..self.fields).filter(|&at| packed.with_values(at).is_some()) {
                self.unused[ordinal / 64] &= !(1 << (ordinal % 64));
            }
        } else {
            packed.unpack()?;
            self.place_structs(packed.structs(), order, used)?;
        }
        self.packed = Some(packed);
        Ok(())
    }

    /// Whether no value needs more than to be spelled.
    fn has_plain_values(&self, packed: &PackedRow) -> bool {
        let values = |ordinal: Option<usize>| packed.with_values(ordinal?);
        let may_be_by_haplotype = values(self.shares.map(|(at, _)| at)).is_some()
            && values(self.phased).is_some_and(|phased| phased.numbers.contains(&1));
        let may_be_wide =
            |key: &Key| key.may_be_wide.is_some() && packed.with_values(key.ordinal).is_some();
        !may_be_by_haplotype
            && values(self.other_fields.map(|map| map.ordinal))
                .is_none_or(|it| it.item_count() == 0)
            && !self.keys.iter().any(may_be_wide)
    }

    fn place_structs(
        &mut self,
        list: Option<&[u8]>,
        order: &mut FileOrder,
        used: &mut Used,
    ) -> Result<()> {
        self.placed.clear();
        self.placed.resize(order.names().len(), 0..0);
        let Some(bytes) = list else { return Ok(()) };
        let list = Cells::list(bytes, WORD)?;
        if self.sample_id.is_none() {
            order.fit(list.len)?;
        }
        for index in 0..list.len {
            let Some(bytes) = list.get(index)? else { continue };
            let sample = Cells::record(bytes, self.fields)?;
            let place = match self.sample_id.map(|ordinal| sample.get(ordinal)).transpose()? {
                None => index,
                Some(None | Some([])) => {
                    return Err(Error::malformed("a `sampleId` is null or empty"));
                }
                Some(Some(name)) => match order.place(index, name)? {
                    Some(place) => place,
                    None => continue,
                },
            };
            if place >= self.placed.len() {
                self.placed.resize(place + 1, 0..0);
            }
            if self.placed[place].end > 0 {
                let name = excerpt(order.names().get(place));
                return Err(Error::malformed(format!("it has two genotypes of the sample {name}")));
            }
            let (offset, size) = list.place(index);
            self.placed[place] = offset as u32..(offset + size) as u32;
            self.unused.iter_mut().zip(sample.null_words()).for_each(|(all, nulls)| *all &= nulls);
            if let Some(map) = self.other_fields {
                self.note_other_keys(map, &sample, used)?;
            }
            if self.may_be_wide {
                self.keys.iter().try_for_each(|key| key.note_if_wide(&sample, used))?;
            }
        }
        self.placed.resize(order.names().len(), 0..0);
        Ok(())
    }

    fn note_other_keys(&mut self, map: KeyMap, sample: &Cells, used: &mut Used) -> Result<()> {
        map.for_each(sample, |name, text| {
            used.note_text(Section::Format, name, text);
            let key =
                self.keys.iter().find(|key| key.name.as_bytes() == name).map(|key| key.ordinal);
            if let Some(ordinal) = key.or(self.calls.filter(|_| name == b"GT").map(|it| it.ordinal))
            {
                self.unused[ordinal / 64] &= !(1 << (ordinal % 64));
                self.has_misfits = true;
                used.note_misfit(Section::Format, name);
            } else if !self.other_keys.iter().any(|known| known == name) {
                self.other_keys.push(name.to_vec());
            }
            Ok(())
        })
    }

    /// The row last placed, if it is packed and needs no more than to be spelled.
    pub fn direct(&self) -> Option<&PackedRow> {
        self.packed.as_deref().filter(|packed| packed.is_direct)
    }

    /// How many genotypes the row last placed has, unless they are null.
    pub fn samples_in(&self, row: &Cells) -> Result<Option<usize>> {
        match &self.packed {
            Some(packed) => Ok(packed.samples()),
            None => row.get(self.ordinal)?.map(|list| Ok(Cells::list(list, WORD)?.len)).transpose(),
        }
    }

    /// Adds the calls that are written of the row last placed. Returns false if the row has samples
    /// and no calls, or has null for its genotypes.
    pub fn count(&self, row: &Cells, counts: &mut AlleleCounts) -> Result<bool> {
        let Some(calls) = self.calls else { return Ok(false) };
        if let Some(packed) = self.direct() {
            return Ok(packed.with_values(calls.ordinal).map(|all| counts.add_all(all)).is_some());
        }
        if let Some(text) = self.pairs.as_ref().and_then(Pairs::text) {
            for &[_, first, _, second] in text.as_chunks().0 {
                // A dot comes before the digits.
                [first, second]
                    .into_iter()
                    .for_each(|call| counts.add(i64::from(call) - i64::from(b'0'), 1));
            }
            return Ok(true);
        }
        let list =
            self.packed.as_ref().map_or_else(|| row.get(self.ordinal), |it| Ok(it.structs()))?;
        let (Some(list), width) = (list, calls.list.unwrap_or(WORD)) else { return Ok(false) };
        let mut places = self.placed.iter().filter(|place| place.end > 0).peekable();
        let has_nobody = places.peek().is_none();
        for place in places {
            let sample =
                Cells::record(&list[place.start as usize..place.end as usize], self.fields)?;
            if let Some(alleles) =
                sample.get(calls.ordinal)?.map(|it| Cells::list(it, width)).transpose()?
            {
                let known = (0..alleles.len).filter(|&at| !alleles.is_null(at));
                known.for_each(|at| counts.add(alleles.whole(at, width), 1));
            }
        }
        Ok(has_nobody || self.has_values(calls.ordinal))
    }

    pub fn phased_ordinal(&self) -> Option<usize> {
        self.phased
    }

    /// Finds the keys of the row last placed, in their order, and gives `calls` if it has GT.
    pub fn choose_keys(&self, in_use: &mut Vec<usize>) -> Option<Spelling> {
        in_use.clear();
        in_use.extend((0..self.keys.len()).filter(|&at| self.has_values(self.keys[at].ordinal)));
        // The specification has LAA come right after GT.
        in_use.sort_by_key(|&at| !matches!(self.keys[at].name.as_str(), "GT" | "LAA"));
        let is_bare = in_use.is_empty() && self.other_keys.is_empty();
        self.calls.filter(|calls| is_bare || self.has_values(calls.ordinal))
    }
}
