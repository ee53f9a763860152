//! What the title of a column of samples says that it holds.

use super::table::Role;

/// Where a sheet has several, the first of these has its IDs.
const ID_TITLES: [&str; 6] = ["sampleid", "iid", "id2", "sample", "samplename", "id"];

const ROLES: [(Role, &[&str]); 5] = [
    (Role::FamilyId, &["familyid", "fid", "family", "famid"]),
    (Role::Father, &["fatherid", "father", "pat", "paternalid"]),
    (Role::Mother, &["motherid", "mother", "mat", "maternalid"]),
    (Role::Sex, &["sex", "gender"]),
    (Role::Phenotype, &["phenotype", "pheno", "pheno1"]),
];

/// `Sample ID`, `sample_id` and `#sampleId` are one title.
fn plain(title: &str) -> String {
    title.chars().filter(|it| it.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// If the title is one of an ID: how good a one, from 0.
pub fn id_rank(title: &str) -> Option<usize> {
    // `Sample #` and `Sample %` are counts.
    let title = Some(plain(title)).filter(|_| !title.trim_end().ends_with(['#', '%']))?;
    ID_TITLES.iter().position(|known| *known == title)
}

pub fn is_individual_id(title: &str) -> bool {
    plain(title) == "iid"
}

pub fn role_of_title(title: &str) -> Option<Role> {
    let title = plain(title);
    ROLES.iter().find(|(_, titles)| titles.contains(&&*title)).map(|(role, _)| *role)
}

/// Whether a DataFrame's column of this name says who a sample is.
pub fn is_sheet_column(title: &str) -> bool {
    id_rank(title).is_some() || role_of_title(title).is_some()
}
