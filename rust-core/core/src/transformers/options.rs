//! A transformer's options. Names are in snake case here, and in any case for users.

use std::collections::BTreeMap;

use crate::base::{Error, Result, name_list};

pub struct Options(pub BTreeMap<String, String>);

pub fn is_same(first: &str, second: &str) -> bool {
    first.replace('_', "").eq_ignore_ascii_case(&second.replace('_', ""))
}

pub fn listed(names: &[&str], word: &str) -> String {
    match names {
        [] => "none".into(),
        [only] => (*only).into(),
        [most @ .., last] => format!("{} {word} {last}", most.join(", ")),
    }
}

impl Options {
    pub fn text(&self, key: &str) -> Option<&str> {
        self.0.get(key).map(String::as_str)
    }

    /// A list, or names between commas.
    pub fn names(&self, key: &str) -> Result<Option<Vec<String>>> {
        let Some(text) = self.text(key) else { return Ok(None) };
        name_list::parse(key, text).map(Some)
    }

    /// One of `choices`, of which the first is the default.
    pub fn word<'a>(&self, key: &str, choices: &[&'a str]) -> Result<&'a str> {
        let text = self.text(key).unwrap_or(choices[0]);
        let found = choices.iter().copied().find(|choice| choice.eq_ignore_ascii_case(text));
        found.ok_or_else(|| {
            Error::request(format!("{key} is {}, not '{text}'.", listed(choices, "or")))
        })
    }

    pub fn number(&self, key: &str, default: f64) -> Result<f64> {
        let Some(text) = self.text(key) else { return Ok(default) };
        text.trim().parse().map_err(|_| Error::request(format!("{key} is a number, not '{text}'.")))
    }

    pub fn flag(&self, key: &str, default: bool) -> Result<bool> {
        match self.text(key) {
            Some(_) => Ok(self.word(key, &["true", "false"])? == "true"),
            None => Ok(default),
        }
    }
}
