//! A list of samples' names, each of which is found by hashing.

use foldhash::HashMap;

use crate::base::{Error, Result};
use crate::variants::record::{Form, Series};

pub struct Roster {
    pub names: Series,
    places: HashMap<Vec<u8>, usize>,
}

impl Roster {
    pub fn new(all: &[String]) -> Result<Self> {
        let (mut names, mut places) =
            (Series { form: Form::TEXT, ..Series::default() }, HashMap::default());
        for name in all {
            if places.insert(name.clone().into_bytes(), names.samples).is_some() {
                return Err(Error::request(format!("the sample {name} is listed twice")));
            }
            names.push_sample(1);
            names.texts.push(name.as_bytes())?;
        }
        Ok(Self { names, places })
    }

    pub fn place(&self, name: &[u8]) -> Option<usize> {
        self.places.get(name).copied()
    }

    pub fn name(&self, place: usize) -> std::borrow::Cow<'_, str> {
        String::from_utf8_lossy(self.names.texts.get(place))
    }
}

/// Each sample's ID, unless it is null.
pub fn ids_of(series: Option<&Series>, samples: usize) -> Result<Vec<Option<&[u8]>>> {
    match series {
        Some(ids) if ids.form == Form::TEXT => Ok(ids
            .spans()
            .map(|span| (!span.is_null()).then(|| ids.texts.get(span.start)))
            .collect()),
        Some(ids) => Err(Error::malformed(format!("`sampleId` must be strings, not {}", ids.form))),
        None => Ok(vec![None; samples]),
    }
}
