//! From a parent as a file spells it to that parent's `sampleId`.

use firesteel_base::{Result, Strings, is_one_of};
use foldhash::HashMap;

use super::table::{Role, SampleTable};

const NO_PARENT: &[&str] =
    &["", "0", "-9", ".", "-", "NA", "N/A", "NaN", "null", "None", "unknown"];

/// PLINK names a parent by IID alone, within the child's family.
pub fn link(table: &mut SampleTable) -> Result<()> {
    for at in 0..table.columns.len() {
        if matches!(table.columns[at].role, Role::Father | Role::Mother) {
            table.columns[at].cells = linked(table, &table.columns[at].cells)?;
        }
    }
    Ok(())
}

fn linked(table: &SampleTable, parents: &Strings) -> Result<Strings> {
    let family = |place| table.known(Role::FamilyId, place).unwrap_or_default();
    let has_parents = parents.iter().any(|parent| !is_one_of(parent, NO_PARENT));
    let individuals = table.column(Role::IndividualId).filter(|_| has_parents);
    let individuals = individuals.iter().flat_map(|column| column.cells.iter().enumerate());
    let by_ids: HashMap<_, _> = individuals.map(|(at, own)| ((family(at), own), at)).collect();
    Strings::of(parents.iter().enumerate().map(|(child, parent)| {
        if is_one_of(parent, NO_PARENT) {
            return Vec::new();
        }
        // Where each FID is a copy of the IID, or is 0, a parent is of another "family".
        let mut families = [family(child), parent, b""].into_iter();
        if let Some(&place) = families.find_map(|family| by_ids.get(&(family, parent))) {
            return table.names().get(place).to_vec();
        }
        // A child who is called FID_IID has parents who are called so too.
        let name = table.names().get(child);
        let own = table.known(Role::IndividualId, child);
        if let Some(prefix) = own.and_then(|own| name.strip_suffix(own)).filter(|it| !it.is_empty())
        {
            return [prefix, parent].concat();
        }
        let prefixes = memchr::memchr_iter(b'_', name).map(|at| &name[..=at]);
        let mut spellings = [&b""[..]].into_iter().chain(prefixes).map(|it| [it, parent].concat());
        spellings.find(|name| table.find(name).is_some()).unwrap_or_else(|| parent.to_vec())
    }))
}
