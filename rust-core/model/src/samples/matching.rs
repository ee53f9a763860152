//! Which sample each row of a list or of a sheet stands for.

use std::cell::OnceCell;

use firesteel_base::{Error, Result};
use foldhash::HashMap;

use super::table::{Role, SampleTable};

/// The variants are in order, the surest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum By {
    Name,
    FamilyAndIndividual,
    /// One side has a family that the other does not give.
    IndividualAlone,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Match {
    pub place: usize,
    pub by: By,
}

/// Up to two of the samples that answer to each name.
type Aliases = HashMap<Vec<u8>, (usize, Option<usize>)>;

pub struct Matcher<'a> {
    samples: &'a SampleTable,
    by_both: OnceCell<Aliases>,
    by_individual: OnceCell<Aliases>,
}

impl<'a> Matcher<'a> {
    pub fn new(samples: &'a SampleTable) -> Self {
        Self { samples, by_both: OnceCell::new(), by_individual: OnceCell::new() }
    }

    /// The sample that a row of `list` stands for. It is an error if it could be either of two.
    pub fn of_row(&self, list: &SampleTable, row: usize) -> Result<Option<Match>> {
        let (samples, name) = (self.samples, list.names().get(row));
        let own = list.known(Role::IndividualId, row);
        let family =
            list.column(Role::FamilyId).map(|it| it.cells.get(row)).filter(|it| !it.is_empty());
        let Some((family, own)) = family.zip(own) else {
            return match own.filter(|_| samples.find(name).is_none()) {
                Some(own) => self.of_name(own),
                None => self.of_name(name),
            };
        };
        let found = |place: Option<usize>, by| place.map(|place| Match { place, by });
        // A row that is named by its IID has not said all that it knows.
        if let Some(found) = found(samples.find(name).filter(|_| name != own), By::Name) {
            return Ok(Some(found));
        }
        let both = [family, own].join(&b'_');
        let place = samples
            .find(&both)
            .map_or_else(|| self.only(self.by_both(), &both), |it| Ok(Some(it)))?;
        let is_of_no_other_family = |&place: &usize| {
            family == b"0" || samples.known(Role::FamilyId, place).is_none_or(|it| it == b"0")
        };
        let alone = || found(samples.find(own).filter(is_of_no_other_family), By::IndividualAlone);
        Ok(found(place, By::FamilyAndIndividual).or_else(alone))
    }

    /// A bare IID stands for `FID_IID`, if no sample has that very name.
    pub fn of_name(&self, name: &[u8]) -> Result<Option<Match>> {
        if let Some(place) = self.samples.find(name) {
            return Ok(Some(Match { place, by: By::Name }));
        }
        let place = self.only(self.by_individual(), name)?;
        Ok(place.map(|place| Match { place, by: By::IndividualAlone }))
    }

    fn only(&self, aliases: &Aliases, name: &[u8]) -> Result<Option<usize>> {
        match aliases.get(name) {
            Some(&(first, Some(second))) => Err(Error::request(format!(
                "{} could be {} or {}: give the whole name",
                String::from_utf8_lossy(name),
                self.samples.name(first),
                self.samples.name(second)
            ))),
            found => Ok(found.map(|(place, _)| *place)),
        }
    }

    fn by_both(&self) -> &Aliases {
        let [families, individuals] =
            [Role::FamilyId, Role::IndividualId].map(|it| self.samples.column(it));
        self.by_both.get_or_init(|| {
            self.aliases(|place| {
                let both = families.zip(individuals).map(<[_; 2]>::from);
                Vec::from_iter(both.map(|both| both.map(|it| it.cells.get(place)).join(&b'_')))
            })
        })
    }

    /// Where only the names are known, any underscore may be the one after the FID.
    fn by_individual(&self) -> &Aliases {
        self.by_individual.get_or_init(|| {
            self.aliases(|place| match self.samples.known(Role::IndividualId, place) {
                Some(own) => vec![own.to_vec()],
                None => {
                    let name = self.samples.names().get(place);
                    memchr::memchr_iter(b'_', name).map(|at| name[at + 1..].to_vec()).collect()
                }
            })
        })
    }

    fn aliases(&self, of: impl Fn(usize) -> Vec<Vec<u8>>) -> Aliases {
        let (mut all, names) = (Aliases::default(), self.samples.names());
        for place in 0..names.len() {
            for alias in of(place) {
                let (first, second) = all.entry(alias).or_insert((place, None));
                if names.get(*first) != names.get(place) {
                    *second = Some(place);
                }
            }
        }
        all
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bare_iid_matches_only_where_it_can_mean_nobody_else() {
        let samples = SampleTable::of(["F1_kid", "F1_dad", "F2_dad", "mum", "F1_mum"]).unwrap();
        let matcher = Matcher::new(&samples);
        let place = |name: &str| matcher.of_name(name.as_bytes()).map(|it| it.map(|it| it.place));
        assert_eq!(
            ["kid", "mum", "F1", "id"].map(|it| place(it).unwrap()),
            [Some(0), Some(3), None, None]
        );
        assert!(place("dad").unwrap_err().to_string().contains("F1_dad or F2_dad"));
    }
}
