//! What rows have used, of the things that a header declares.

use std::collections::{BTreeMap, BTreeSet};

use firesteel_base::items;
use firesteel_base::text::number::{self, is_missing};
use firesteel_model::header::declaration::DeclaredType;
use firesteel_model::header::section::Section;
use foldhash::HashSet;
use serde::{Deserialize, Serialize};

use super::numbers::{fits_integer, reserved};

#[derive(Default, Deserialize, Serialize)]
pub struct Used {
    pub contigs: Ordered,
    pub filters: Ordered,
    /// Keys from maps. An INFO key is true if it never had a value.
    pub info: BTreeMap<String, bool>,
    pub format: Ordered,
    /// The labels of the keys from maps that had a value unlike what is reserved for them.
    pub unlike_reserved: BTreeSet<String>,
    /// The labels of the columns that had a number that VCF's Integer cannot hold.
    pub wide: BTreeSet<String>,
    /// The labels of the keys that have a column, and also had text in a map.
    pub misfits: BTreeSet<String>,
    pub end: bool,
}

/// Such as `INFO DP`.
pub fn label(section: Section, key: &str) -> String {
    format!("{} {key}", section.name())
}

/// Distinct names, in the order that they came.
#[derive(Default, Deserialize, Serialize)]
pub struct Ordered {
    pub names: Vec<Vec<u8>>,
    #[serde(skip)]
    seen: HashSet<Vec<u8>>,
}

impl Ordered {
    #[inline]
    pub fn add(&mut self, name: &[u8]) {
        if self.names.last().is_none_or(|last| last != name) && !self.seen.contains(name) {
            self.seen.insert(name.to_vec());
            self.names.push(name.to_vec());
        }
    }
}

impl Used {
    pub fn note_info(&mut self, key: &[u8], is_flag: bool) {
        let key = String::from_utf8_lossy(key);
        match self.info.get_mut(&*key) {
            Some(was_flag) => *was_flag &= is_flag,
            None => drop(self.info.insert(key.into(), is_flag)),
        }
    }

    pub fn note_misfit(&mut self, section: Section, key: &[u8]) {
        self.misfits.insert(label(section, &String::from_utf8_lossy(key)));
    }

    /// Of a value in a map.
    #[inline]
    pub fn note_text(&mut self, section: Section, key: &[u8], text: &[u8]) {
        let Some((count, kind)) = reserved(section, key) else { return };
        let fits = |item: &[u8]| match kind {
            _ if is_missing(item) => true,
            DeclaredType::Integer => {
                str::from_utf8(item).is_ok_and(|it| it.parse().is_ok_and(fits_integer))
            }
            DeclaredType::Float => number::double(item).is_some(),
            DeclaredType::Flag | DeclaredType::String => true,
        };
        if count == "1" && text.contains(&b',') || !items(text, b',').all(fits) {
            self.unlike_reserved.insert(label(section, &String::from_utf8_lossy(key)));
        }
    }

    pub fn absorb(&mut self, other: Self) {
        let pairs = [
            (&mut self.contigs, other.contigs),
            (&mut self.filters, other.filters),
            (&mut self.format, other.format),
        ];
        for (ours, theirs) in pairs {
            theirs.names.iter().for_each(|name| ours.add(name));
        }
        for (key, is_flag) in other.info {
            self.note_info(key.as_bytes(), is_flag);
        }
        self.unlike_reserved.extend(other.unlike_reserved);
        self.wide.extend(other.wide);
        self.misfits.extend(other.misfits);
        self.end |= other.end;
    }
}
