//! The `.sample` that is written.

use firesteel_base::text::number;
use firesteel_base::{Result, Strings};
use firesteel_model::samples::people::{as_word, family_and_individual, parent_id};
use firesteel_model::samples::{Origin, Role, SampleColumn, SampleTable, Sex};
use firesteel_model::site::row::check_word;

/// A copy of a `.sample` has that file's columns. Any other starts with the four that plink2 writes,
/// and that regenie and SAIGE read.
pub fn write(people: &SampleTable) -> Result<Vec<u8>> {
    let is_copy = people.origin == Origin::Oxford;
    let usual = [
        ("ID_1", Role::FamilyId),
        ("ID_2", Role::IndividualId),
        ("missing", Role::Other),
        ("sex", Role::Sex),
    ];
    let usual = usual.map(|(title, role)| SampleColumn::new(title, role));
    let mut columns = Vec::from_iter(usual.iter().filter(|_| !is_copy));
    for column in &people.columns {
        let is_usual = usual.iter().any(|it| it.role == column.role || it.title == column.title);
        let says_something = (0..people.len()).any(|place| column.known(place).is_some());
        columns.extend(
            (is_copy && column.oxford_type.is_some() || says_something && (is_copy || !is_usual))
                .then_some(column),
        );
    }
    let columns = columns.into_iter().map(|it| spelled(it, people)).collect::<Result<Vec<_>>>()?;
    let mut out = Vec::new();
    for line in 0..people.len() + 2 {
        out.extend(Vec::from_iter(columns.iter().map(|it| it.get(line))).join(&b' '));
        out.push(b'\n');
    }
    Ok(out)
}

/// A column's title, its type, and each sample's word.
fn spelled(column: &SampleColumn, people: &SampleTable) -> Result<Strings> {
    let (given, places) = (column.oxford_type.as_deref(), 0..people.len());
    let (title, kind) = match column.role {
        Role::FamilyId | Role::IndividualId | Role::Other => (&*column.title, "0"),
        Role::Father => ("father", "D"),
        Role::Mother => ("mother", "D"),
        Role::Sex => ("sex", "D"),
        Role::Phenotype => (&*column.title, type_of(column, people.len())),
    };
    let title = if given.is_some() { &column.title } else { title };
    let mut words = Strings::of([as_word(title.as_bytes()), given.unwrap_or(kind).into()])?;
    for place in places {
        let as_read = || Some(column.cells.get(place)).filter(|it| !it.is_empty());
        let word: Vec<u8> = match column.role {
            Role::FamilyId => family_and_individual(people, place)[0].into(),
            Role::IndividualId => family_and_individual(people, place)[1].into(),
            Role::Father | Role::Mother => parent_id(people, column.role, place).into(),
            Role::Other => b"0".into(),
            Role::Sex => match people.sex(place) {
                Sex::Male => b"1".into(),
                Sex::Female => b"2".into(),
                Sex::Unknown => given.and_then(|_| as_read()).map_or(b"NA".into(), as_word),
            },
            Role::Phenotype if given.is_some() => as_read().map_or(b"NA".into(), as_word),
            // A `.fam` has 1 for a control and 2 for a case, where a `.sample` has 0 and 1.
            Role::Phenotype if kind == "B" => {
                match column.known(place).and_then(number::position) {
                    Some(1) => b"0".into(),
                    Some(2) => b"1".into(),
                    _ => b"NA".into(),
                }
            }
            Role::Phenotype => column.known(place).map_or(b"NA".into(), as_word),
        };
        check_word(
            &word,
            if column.role == Role::FamilyId { "the family" } else { "the sample" },
            ".sample",
        )?;
        words.push(&word)?;
    }
    Ok(words)
}

/// As PLINK tells cases and controls from a quantity or a category.
fn type_of(phenotype: &SampleColumn, samples: usize) -> &'static str {
    let mut values = (0..samples).filter_map(|place| phenotype.known(place)).map(number::double);
    if values.clone().all(|it| matches!(it, Some(0.0 | 1.0 | 2.0))) {
        return "B";
    }
    if values.all(|it| it.is_some()) { "P" } else { "D" }
}
