//! The header that a write starts with, from its options and its columns.

use firesteel_base::types::Field;
use firesteel_base::{Error, Result};
use firesteel_model::columns::{LENGTHS_NOTE, LIFT_FLAGS, OLD_ALLELES_KEY};
use firesteel_model::header::lines::{HeaderLines, declared_by};
use firesteel_model::header::section::Section;
use foldhash::{HashMap, HashSet};

use super::header::Meta;
use super::keys::Key;
use super::samples::Genotypes;
use super::used::label;
use crate::header::Header;

/// Declares each column, beside the other lines of any header that was read with the rows.
pub fn inferred(
    columns: &[Field],
    read: &HeaderLines,
    info: &[Key],
    has_attributes: bool,
    genotypes: Option<&Genotypes>,
) -> Result<Meta> {
    let format = genotypes.map_or(&[][..], |genotypes| &genotypes.keys);
    let has_other_fields = genotypes.is_some_and(|genotypes| genotypes.other_fields.is_some());
    // The oldest version that says all there is to say is the one that most programs read.
    let is_later = |key: &Key| {
        ["LA", "LR", "LG", "P", "M"].iter().any(|n| key.line.contains(&format!(",Number={n},")))
    };
    let needs_later = format.iter().any(is_later)
        || columns.iter().any(|column| column.metadata.contains_key(LENGTHS_NOTE));
    let (before, after) = format.split_at(genotypes.map_or(0, Genotypes::keys_before_calls));
    let calls = genotypes.and_then(|genotypes| genotypes.calls_line.as_ref());
    let line_of = |section, key: &'_ Key| (label(section, &key.name), key.line.clone());
    let own: Vec<(String, String)> = (info.iter().map(|key| line_of(Section::Info, key)))
        .chain(before.iter().map(|key| line_of(Section::Format, key)))
        .chain(calls.map(|line| (label(Section::Format, "GT"), line.clone())))
        .chain(after.iter().map(|key| line_of(Section::Format, key)))
        .collect();
    let labels: HashSet<&String> = own.iter().map(|(label, _)| label).collect();

    // The columns' lines come last and in their order, so that they read back in that order.
    let mut as_read = HashMap::default();
    let mut meta = Meta::new(&read.text(), if needs_later { "4.5" } else { "4.2" }, |line| {
        let Some((section, declaration)) = declared_by(line) else { return true };
        let label = label(section, &declaration.key);
        // A map may hold any key that has no column.
        let has_map = if section == Section::Info { has_attributes } else { has_other_fields };
        let stays = has_map && !labels.contains(&label);
        as_read.insert(label, line.to_owned());
        stays
    })?;
    for (label, line) in &own {
        // The line that was read may say more, such as Source and Version.
        let fuller = as_read.get(label).filter(|read| read.starts_with(&line[..line.len() - 1]));
        meta.add(fuller.unwrap_or(line))?;
    }
    Ok(meta)
}

/// The user's header, with the keys that Firesteel itself adds to rows. Also gives the fields that
/// it lacks, and that are an error only if they hold a value.
pub fn completed(
    given: &Header,
    info: &[Key],
    genotypes: Option<&Genotypes>,
) -> Result<(Meta, Vec<(usize, String)>)> {
    let (mut meta, mut empty) = (Meta::new(&given.text, "4.2", |_| true)?, Vec::new());
    for key in info.iter().filter(|key| given.info.get(&key.name).is_none()) {
        match key.name.as_str() {
            OLD_ALLELES_KEY | "END" => meta.add(&key.line)?,
            name if LIFT_FLAGS.iter().any(|flag| flag.0 == name) => meta.add(&key.line)?,
            name => return Err(undeclared(Section::Info, name)),
        }
    }
    let Some(genotypes) = genotypes else { return Ok((meta, empty)) };
    if let Some(line) = genotypes.calls_line.as_ref().filter(|_| given.format.get("GT").is_none()) {
        meta.add(line)?;
    }
    for key in genotypes.keys.iter().filter(|key| given.format.get(&key.name).is_none()) {
        // The reader gives a file that has GL an empty PL.
        if key.name != "PL" || given.format.get("GL").is_none() {
            return Err(undeclared(Section::Format, &key.name));
        }
        empty.push((key.ordinal, key.name.clone()));
    }
    Ok((meta, empty))
}

pub fn undeclared(section: Section, key: &str) -> Error {
    Error::request(format!(
        "vcfHeader does not declare {} {key}; declare it, or drop its column",
        section.name()
    ))
}
