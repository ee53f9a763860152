//! The INFO column as one map of text.

use firesteel_base::types::{Field, Scalar, Type};
use firesteel_base::{Result, Strings};
use firesteel_io::sink::{Output, Sink};
use firesteel_model::alleles::{AlleleMap, Remap};
use firesteel_model::columns::QUAL_KEY;
use firesteel_model::text::lists::remap_entry;

use crate::cells::QUAL;
use crate::info::Info;
use crate::record::Record;

pub struct AttributeMap {
    keys: Strings,
    values: Strings,
    kept: Vec<u8>,
    /// Whether it leaves out the values that the table has in columns of their own.
    has_only_others: bool,
}

impl AttributeMap {
    pub fn new(field: &Field, has_only_others: bool) -> Result<Self> {
        field.require(&Type::text_map(), "a map from string to string")?;
        let (keys, values) = Default::default();
        Ok(Self { keys, values, kept: Vec::new(), has_only_others })
    }

    pub fn put<S: Sink>(
        &mut self,
        output: &mut Output<S>,
        slot: S::Slot,
        (info, text): (&Info, &[u8]),
        record: &Record,
        map: Option<&AlleleMap>,
    ) -> Result<()> {
        self.keys.clear();
        self.values.clear();
        let keeps_misfits = output.problems.keeps();
        for pair in &info.pairs {
            let (key, value) =
                (&text[pair.key.clone()], info.value(pair, text).unwrap_or_default());
            let remap = map.and_then(|map| Remap::new(map).of(info.rule(pair)));
            if self.has_only_others
                && let Some(column) = info.column_of(pair)
                && (!keeps_misfits || pair.repeat.is_none() && column.holds(value, remap))
            {
                continue;
            }
            self.keys.push(key)?;
            self.values.push(output.unescape(remap_entry(
                key,
                value,
                remap,
                &mut self.kept,
            )?)?)?;
        }
        let is_free = || self.keys.iter().all(|key| key != QUAL_KEY.as_bytes());
        if keeps_misfits && !Scalar::Double.holds(record.cells[QUAL]) && is_free() {
            self.keys.push(QUAL_KEY.as_bytes())?;
            self.values.push(record.cells[QUAL])?;
        }
        output.sink.put_map(slot, &self.keys, &self.values)
    }
}
