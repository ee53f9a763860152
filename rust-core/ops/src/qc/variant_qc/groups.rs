//! Which of a row's samples count, and the group and the sex of each.

use std::collections::BTreeSet;
use std::sync::Arc;

use firesteel_base::Result;
use firesteel_model::genotypes::packed::Decoded;
use firesteel_model::genotypes::record::FieldType;
use firesteel_model::samples::lists::SampleList;
use firesteel_model::samples::{SampleTable, Sex, ids_of};
use foldhash::HashMap;
use serde::{Deserialize, Serialize};

use crate::samples::sheet::rows_of;

pub const SEXES: [Sex; 3] = [Sex::Male, Sex::Female, Sex::Unknown];
/// The most samples, of all the lists of IDs that are remembered.
const MOST_KEPT: usize = 1 << 22;

/// As a plan sends them. Each table's last column has the values.
#[derive(Default, Deserialize, Serialize)]
pub struct People {
    pub list: Option<String>,
    pub sexes: Option<String>,
    pub groups: Option<String>,
}

/// A stratum is the samples of one group and one sex. Its number is that of its sex, and three
/// times that of its group. After the groups comes one for no group, and one for those left out.
#[derive(Default)]
pub struct Strata {
    pub of_samples: Vec<u32>,
    pub sizes: Vec<i32>,
    pub has_sexes: bool,
}

pub struct Groups {
    /// In order.
    pub names: Vec<Vec<u8>>,
    list: Option<SampleList>,
    sexes: Option<Arc<SampleTable>>,
    groups: Option<Arc<SampleTable>>,
    /// By packed IDs.
    known: HashMap<Vec<u8>, Arc<Strata>>,
    kept: usize,
}

impl Groups {
    pub fn new(people: &People) -> Result<Self> {
        let table = |text: &Option<String>| text.as_deref().map(SampleTable::shared).transpose();
        let (sexes, groups) = (table(&people.sexes)?, table(&people.groups)?);
        let values =
            groups.iter().filter_map(|it| it.columns.last()).flat_map(|it| it.cells.iter());
        let names = BTreeSet::from_iter(values.filter(|it| !it.is_empty()))
            .into_iter()
            .map(<[u8]>::to_vec)
            .collect();
        let list = people.list.as_deref().map(SampleList::decode).transpose()?;
        Ok(Self { names, list, sexes, groups, known: HashMap::default(), kept: 0 })
    }

    pub fn need_ids(&self) -> bool {
        self.list.is_some() || self.sexes.is_some() || self.groups.is_some()
    }

    pub fn are_wanted(&self) -> bool {
        self.groups.is_some()
    }

    /// With no IDs, no list or sheet names any of the samples.
    pub fn strata(&mut self, packed_ids: Option<&[u8]>, samples: usize) -> Result<Arc<Strata>> {
        let key = packed_ids.unwrap_or_default();
        if let Some(strata) = self.known.get(key).filter(|it| it.of_samples.len() == samples) {
            return Ok(strata.clone());
        }
        let mut ids = Decoded::new("sampleId", Some(FieldType::TEXT));
        ids.load(packed_ids)?;
        let mut ids = ids_of(ids.series(), samples)?;
        ids.resize(samples, None);
        let names = SampleTable::of(ids.iter().map(|it| it.unwrap_or_default()))?;
        let is_kept =
            self.list.as_ref().map_or_else(|| Ok(vec![true; samples]), |it| it.kept(&names))?;
        let (sexes, groups) = (values(&self.sexes, &names)?, values(&self.groups, &names)?);
        let mut strata =
            Strata { sizes: vec![0; SEXES.len() * (self.names.len() + 2)], ..Strata::default() };
        for ((is_kept, sex), group) in is_kept.into_iter().zip(sexes).zip(groups) {
            let sex = Sex::parse(sex).unwrap_or(Sex::Unknown);
            let group =
                self.names.binary_search_by(|it| it[..].cmp(group)).unwrap_or(self.names.len());
            let stratum =
                SEXES.len() * if is_kept { group } else { self.names.len() + 1 } + sex as usize;
            strata.of_samples.push(stratum as u32);
            strata.sizes[stratum] += 1;
            strata.has_sexes |= is_kept && sex != Sex::Unknown;
        }
        if self.kept > MOST_KEPT {
            (self.known, self.kept) = Default::default();
        }
        self.kept += samples + strata.sizes.len();
        Ok(self.known.entry(key.to_vec()).insert_entry(strata.into()).get().clone())
    }
}

/// For each sample, its cell in the sheet's last column, or an empty one.
fn values<'a>(sheet: &'a Option<Arc<SampleTable>>, samples: &SampleTable) -> Result<Vec<&'a [u8]>> {
    let Some((sheet, column)) = sheet.as_ref().and_then(|it| Some((it, it.columns.last()?))) else {
        return Ok(vec![&[]; samples.len()]);
    };
    Ok(rows_of(sheet, samples)?
        .into_iter()
        .map(|row| row.map_or(&[][..], |it| column.cells.get(it)))
        .collect())
}
