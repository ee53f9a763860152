//! The header and the samples that a write starts with, from its options and its columns.

use serde::Deserialize;

use super::header::{Meta, declares_any};
use super::keys::Key;
use super::roster::{Roster, Strangers};
use super::samples::Genotypes;
use crate::base::column::Column;
use crate::base::{Error, Result, Strings};
use crate::contract::{Role, WriteRequest};
use crate::formats::vcf::header::Header;
use crate::variants::columns::{HEADER_NOTE, LENGTHS_NOTE, OLD_ALLELES_KEY};
use crate::variants::section::Section;

/// Declares each column, beside the other lines of any header that was read with the rows.
pub fn inferred(
    columns: &[Column],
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
    let read = columns.iter().find_map(|column| column.note(HEADER_NOTE)).unwrap_or_default();
    // A map's keys have no metadata, so their lines stay.
    let mut meta = Meta::new(read, if needs_later { "4.5" } else { "4.2" }, |line| {
        !declares_any(line, Section::Info, info, !has_attributes)
            && !declares_any(line, Section::Format, format, !has_other_fields)
    })?;
    info.iter().try_for_each(|key| meta.add(&key.line))?;
    if let Some(genotypes) = genotypes {
        let (before, after) = format.split_at(genotypes.keys_before_calls());
        before.iter().try_for_each(|key| meta.add(&key.line))?;
        if let Some(line) =
            genotypes.calls_line.as_ref().filter(|_| !meta.declares(Section::Format, "GT"))
        {
            meta.add(line)?;
        }
        after.iter().try_for_each(|key| meta.add(&key.line))?;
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

pub fn roster(request: &WriteRequest, given: Option<Header>) -> Result<Roster> {
    let of = |names: &mut dyn Iterator<Item = &str>, strangers| -> Result<Roster> {
        let mut roster = Roster::new(Strings::default(), strangers);
        for name in names {
            if strangers == Strangers::Dropped && roster.find(name.as_bytes()).is_some() {
                return Err(Error::request(format!("the option sampleIds names {name} twice")));
            }
            roster.names.push(name.as_bytes())?;
        }
        Ok(roster)
    };
    let settled = Option::<Vec<&str>>::deserialize(&request.settled).map_err(Error::request)?;
    match (given, request.options.text("sampleIds"), settled) {
        (Some(_), Some(_), _) => Err(Error::request(
            "the option sampleIds cannot go with a vcfHeader, which names its own",
        )),
        (Some(header), ..) => {
            Ok(Roster::new(header.samples, Strangers::Refused("is not in vcfHeader")))
        }
        (_, Some(list), _) => of(
            &mut list.split(',').map(str::trim).filter(|name| !name.is_empty()),
            Strangers::Dropped,
        ),
        (.., Some(names)) => of(
            &mut names.into_iter(),
            Strangers::Refused("was not there when the rows were first read"),
        ),
        _ => of(&mut [].into_iter(), Strangers::FirstRow { collects: request.role != Role::Whole }),
    }
}
