//! The one parser of options' values.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use super::name_list;
use super::table::{self, Entry, OptionKind, is_same_option};
use crate::Result;
use crate::error::refusal;

/// The options as the user gave them. Names are compared ignoring case and underscores.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
#[serde(transparent)]
pub struct RawOptions {
    given: BTreeMap<String, String>,
    /// A transformer's own table. Without one, it is that of the formats.
    #[serde(skip)]
    table: &'static [Entry],
}

impl RawOptions {
    pub fn with_table(given: BTreeMap<String, String>, table: &'static [Entry]) -> Self {
        Self { given, table }
    }

    pub fn text(&self, name: &str) -> Option<&str> {
        self.given
            .iter()
            .find(|(key, _)| is_same_option(key, name))
            .map(|(_, value)| value.as_str())
    }

    /// Each name and its value.
    pub fn all(&self) -> impl Iterator<Item = (&str, &str)> {
        self.given.iter().map(|(name, value)| (name.as_str(), value.as_str()))
    }

    pub fn set(&mut self, name: &str, value: &str) {
        self.remove(name);
        self.given.insert(name.to_owned(), value.to_owned());
    }

    pub fn remove(&mut self, name: &str) {
        self.given.retain(|key, _| !is_same_option(key, name));
    }

    pub fn choice<T: Copy>(&self, name: &str, choices: &[(&str, T)]) -> Result<Option<T>> {
        let Some(given) = self.text(name) else { return Ok(None) };
        match choices.iter().find(|(word, _)| word.eq_ignore_ascii_case(given.trim())) {
            Some((_, value)) => Ok(Some(*value)),
            None => {
                let words: Vec<&str> = choices.iter().map(|(word, _)| *word).collect();
                Err(refusal(name, given, &format!("one of {}", words.join(", "))))
            }
        }
    }

    pub fn flag(&self, name: &str) -> Result<Option<bool>> {
        self.choice(name, &[("true", true), ("false", false)])
    }

    pub fn count(&self, name: &str, default: usize, most: usize) -> Result<usize> {
        let Some(given) = self.text(name) else { return Ok(default) };
        (given.trim().parse().ok())
            .filter(|count| (1..=most).contains(count))
            .ok_or_else(|| refusal(name, given, &format!("a whole number from 1 to {most}")))
    }

    /// As Spark spells a size, such as `4096`, `128m` or `1GB`.
    pub fn bytes(&self, name: &str, least: u64) -> Result<Option<u64>> {
        let Some(given) = self.text(name) else { return Ok(None) };
        let text = given.trim().to_ascii_lowercase();
        let text = text.strip_suffix('b').unwrap_or(&text);
        let unit = text.chars().last().and_then(|unit| "kmgtp".find(unit));
        let digits = if unit.is_some() { &text[..text.len() - 1] } else { text };
        let shift = unit.map_or(0, |unit| 10 * (unit + 1));
        let size = digits.trim().parse::<u64>().ok().and_then(|it| it.checked_mul(1 << shift));
        let refused = || refusal(name, given, "a whole number of bytes, such as 4096 or 128m");
        size.filter(|size| *size >= least).map(Some).ok_or_else(refused)
    }

    /// Its text, or else the table's default.
    pub fn or_default(&self, name: &str) -> &str {
        self.text(name).unwrap_or(self.entry(name).default)
    }

    pub fn is_on(&self, name: &str) -> Result<bool> {
        Ok(self.flag(name)?.unwrap_or(self.entry(name).default == "true"))
    }

    /// One of the table's choices, as the table spells it.
    pub fn word(&self, name: &str) -> Result<&'static str> {
        let Entry { kind: OptionKind::Choice(words), default, .. } = self.entry(name) else {
            unreachable!("{name} is not a choice")
        };
        let choices: Vec<_> = words.iter().map(|word| (*word, *word)).collect();
        Ok(self.choice(name, &choices)?.unwrap_or(default))
    }

    pub fn number(&self, name: &str) -> Result<usize> {
        let Entry { kind: OptionKind::Count(most), default, .. } = self.entry(name) else {
            unreachable!("{name} is not a count")
        };
        self.count(name, default.parse().unwrap_or(*most), *most)
    }

    /// A list, or names between commas.
    pub fn names(&self, name: &str) -> Result<Option<Vec<String>>> {
        self.text(name).map(|text| name_list::parse(name, text)).transpose()
    }

    /// The number that was given, or else the table's default.
    pub fn real(&self, name: &str, allowed: RangeInclusive<f64>) -> Result<f64> {
        let given = self.or_default(name);
        let wanted = || format!("a number from {} to {}", allowed.start(), allowed.end());
        let number = given.trim().parse().ok().filter(|it| allowed.contains(it));
        number.ok_or_else(|| refusal(name, given, &wanted()))
    }

    fn entry(&self, name: &str) -> &'static Entry {
        let own = self.table.iter().find(|entry| entry.name == name);
        let Some(entry) = own.or_else(|| Some(table::find(name)?.1)) else {
            unreachable!("no option {name}")
        };
        entry
    }
}
