//! Names of fields, which Spark compares ignoring case.

use foldhash::{HashMap, HashSet};

/// Gives out names that differ even when case is ignored.
#[derive(Default)]
pub struct Names {
    taken: HashSet<String>,
    last_suffix: HashMap<String, usize>,
}

impl Names {
    pub fn claim(&mut self, wanted: &str) -> String {
        let mut name = wanted.to_owned();
        while !self.taken.insert(name.to_lowercase()) {
            let suffix = self.last_suffix.entry(wanted.to_lowercase()).or_insert(1);
            *suffix += 1;
            name = format!("{wanted}_{suffix}");
        }
        name
    }
}

/// The names that a description lists after its last `:`.
pub fn in_description(description: &str) -> Option<Vec<String>> {
    let (_, list) = description.rsplit_once(':').filter(|(_, list)| list.contains('|'))?;
    let mut names = Names::default();
    Some(
        list.split('|')
            .map(|name| names.claim(&name.replace([' ', '\''], "").replace('.', "_")))
            .collect(),
    )
}

/// Adds the fields that `ours` lacks. Spark ignores case in names, so this does too.
pub fn unite(ours: &mut Vec<String>, theirs: &[String]) {
    let known: HashSet<String> = ours.iter().map(|name| name.to_lowercase()).collect();
    ours.extend(theirs.iter().filter(|name| !known.contains(&name.to_lowercase())).cloned());
}
