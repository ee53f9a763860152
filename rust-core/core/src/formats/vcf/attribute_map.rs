//! The INFO column as one map of text.

use foldhash::HashSet;

use super::info::Info;
use crate::base::schema::{Field, Type};
use crate::base::{Result, Strings};
use crate::sink::{Output, Sink};
use crate::variants::alleles::Allele;
use crate::variants::lists::cut_text;
use crate::variants::section::Section;

pub struct AttributeMap {
    keys: Strings,
    values: Strings,
    kept: Vec<u8>,
    /// The keys that the table has in columns of their own.
    left_out: HashSet<String>,
}

impl AttributeMap {
    pub fn new(field: &Field, left_out: HashSet<String>) -> Result<Self> {
        field.require(&Type::Map, "a map from string to string")?;
        Ok(Self {
            keys: Strings::default(),
            values: Strings::default(),
            kept: Vec::new(),
            left_out,
        })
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
            if !self.left_out.is_empty() && self.left_out.contains(&*String::from_utf8_lossy(key)) {
                continue;
            }
            let mut value = &text[pair.value.clone().unwrap_or_default()];
            let cut = || info.declared.cut(Section::Info, &String::from_utf8_lossy(key));
            if let Some(choice) = allele.and_then(|allele| allele.choice(cut())) {
                value = cut_text(value, choice, &mut self.kept)?;
            }
            self.keys.push(key)?;
            self.values.push(output.unescape(value)?)?;
        }
        output.sink.put_map(slot, &self.keys, &self.values)
    }
}
