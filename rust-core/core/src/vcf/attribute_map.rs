//! The INFO column as one map of text.

use foldhash::HashMap;

use super::alleles::{Allele, Cut};
use super::columns::COUNTS_NOTE;
use super::header::Keys;
use super::info::Info;
use super::values::List;
use crate::Result;
use crate::output::Output;
use crate::schema::{Field, Type};
use crate::sink::{Sink, Strings};

pub struct AttributeMap {
    cuts: HashMap<Vec<u8>, Cut>,
    keys: Strings,
    values: Strings,
    kept: Vec<u8>,
}

impl AttributeMap {
    pub fn new(field: &Field, declared: &Keys) -> Result<Self> {
        field.require(&Type::Map, "a map from string to string")?;
        let cut = |key: &str, count: &str| (key.as_bytes().to_vec(), Cut::of_count(count));
        let cuts = match field.metadata.get(COUNTS_NOTE).and_then(|counts| counts.as_object()) {
            Some(counts) => {
                counts.iter().map(|(key, count)| cut(key, count.as_str().unwrap_or(""))).collect()
            }
            None => declared.all().iter().map(|found| cut(&found.key, &found.count)).collect(),
        };
        Ok(Self { cuts, keys: Strings::default(), values: Strings::default(), kept: Vec::new() })
    }

    pub fn put<S: Sink>(
        &mut self,
        output: &mut Output<S>,
        slot: S::Slot,
        info: &Info,
        text: &[u8],
        allele: Option<Allele>,
    ) -> Result<()> {
        self.keys.clear();
        self.values.clear();
        for pair in &info.pairs {
            let key = &text[pair.key.clone()];
            let mut value = &text[pair.value.clone().unwrap_or_default()];
            if let Some(choice) = allele.and_then(|allele| allele.choice(*self.cuts.get(key)?, 2))
                && let list = List::of_every_item(value)
                && let Some(indexes) = choice.indexes(list.len)
            {
                self.kept.clear();
                list.for_each_of(indexes, |index, item| {
                    self.kept.extend((index > 0).then_some(b','));
                    self.kept.extend_from_slice(item);
                    Ok(())
                })?;
                value = &self.kept;
            }
            self.keys.push(key)?;
            self.values.push(output.unescape(value)?)?;
        }
        output.sink.put_map(slot, &self.keys, &self.values)
    }
}
