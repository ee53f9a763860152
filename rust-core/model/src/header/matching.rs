//! Which key of a file each field of the table takes.

use firesteel_base::types::Field;
use foldhash::{HashMap, HashSet};

use super::declaration::Keys;
use super::section::Section;
use crate::alleles::AlleleRule;
use crate::columns::{COUNT_NOTE, KEY_NOTE, field_names, key_of, numbers_in};

pub struct Matched<'a> {
    pub key: String,
    pub rule: AlleleRule,
    /// As the table has it, before pruning.
    pub field: &'a Field,
}

/// Made from the whole table, so that a field's key never depends on what a query selects.
pub struct KeyMatcher<'a> {
    by_name: HashMap<&'a str, Matched<'a>>,
}

impl<'a> KeyMatcher<'a> {
    pub fn new(
        section: Section,
        table: impl Iterator<Item = &'a Field> + Clone,
        declared: &Keys,
    ) -> Self {
        let by_inferred_name: HashMap<String, &str> = field_names(section, declared)
            .map(|(name, found)| (name, found.key.as_str()))
            .collect();
        let spelled_out: HashSet<&str> =
            table.clone().filter_map(|f| key_of(section, &f.name)).collect();
        let by_lower_case: HashMap<String, &str> = (declared.all().iter().rev())
            .filter(|found| !spelled_out.contains(found.key.as_str()))
            .map(|found| (found.key.to_lowercase(), found.key.as_str()))
            .collect();
        let matched = table.filter_map(|field| {
            let spelled = key_of(section, &field.name)?;
            let is_inferred = field.note(COUNT_NOTE).is_some();
            let key = match field.note(KEY_NOTE) {
                Some(key) => key,
                None if is_inferred || declared.get(spelled).is_some() => spelled,
                None => (by_inferred_name.get(&field.name))
                    .or_else(|| by_lower_case.get(&spelled.to_lowercase()))
                    .map_or(spelled, |key| key),
            };
            let by_table = || AlleleRule::of(section, key, numbers_in(&field.metadata));
            let rule = declared.get(key).map_or_else(by_table, |found| found.rule(section));
            Some((field.name.as_str(), Matched { key: key.to_owned(), rule, field }))
        });
        Self { by_name: matched.collect() }
    }

    pub fn get(&self, name: &str) -> Option<&Matched<'a>> {
        self.by_name.get(name)
    }

    pub fn all(&self) -> impl Iterator<Item = &Matched<'a>> {
        self.by_name.values()
    }
}
