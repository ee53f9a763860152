//! A table as one short text, in which it goes from the planner to kernels, readers and writers.

use std::sync::{Arc, LazyLock};

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use firesteel_base::request::from_json;
use firesteel_base::{Error, Result, Strings};
use quick_cache::sync::Cache;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::table::{Origin, Role, SampleColumn, SampleTable};
use crate::genotypes::packed::{decode, encode};
use crate::genotypes::record::Series;

/// A shorter text is decoded faster than it would be found again.
const LEAST_SHARED_BYTES: usize = 16 << 10;

static DECODED: LazyLock<Cache<[u8; 32], Arc<SampleTable>>> = LazyLock::new(|| Cache::new(4));

#[derive(Deserialize, Serialize)]
struct Encoded {
    names: String,
    columns: Vec<(String, Role, Option<String>, String)>,
    header_lines: Vec<String>,
    origin: Origin,
}

impl SampleTable {
    pub fn encode(&self) -> Result<String> {
        let column = |it: &SampleColumn| {
            Ok((it.title.clone(), it.role, it.oxford_type.clone(), encode_strings(&it.cells)?))
        };
        let encoded = Encoded {
            names: encode_strings(self.names())?,
            columns: self.columns.iter().map(column).collect::<Result<_>>()?,
            header_lines: self.header_lines.clone(),
            origin: self.origin,
        };
        serde_json::to_string(&encoded).map_err(Error::request)
    }

    pub fn decode(text: &str) -> Result<Self> {
        let Encoded { names, columns, header_lines, origin } = from_json(text.as_bytes())?;
        let mut table = Self::from(decode_strings(&names)?);
        (table.header_lines, table.origin) = (header_lines, origin);
        for (title, role, oxford_type, cells) in columns {
            let cells = decode_strings(&cells)?;
            if cells.len() != table.len() {
                return Err(Error::request("a table of samples is damaged"));
            }
            table.columns.push(SampleColumn { title, role, oxford_type, cells });
        }
        Ok(table)
    }

    /// A large table is decoded and indexed once for all the tasks of a process.
    pub fn shared(text: &str) -> Result<Arc<Self>> {
        let decoded = || Self::decode(text).map(Arc::new);
        if text.len() < LEAST_SHARED_BYTES {
            return decoded();
        }
        DECODED.get_or_insert_with(&<[u8; 32]>::from(Sha256::digest(text)), decoded)
    }
}

fn encode_strings(strings: &Strings) -> Result<String> {
    let mut bytes = Vec::new();
    encode(&Series::of_texts(strings.clone()), &mut bytes)?;
    Ok(BASE64_STANDARD.encode(bytes))
}

fn decode_strings(text: &str) -> Result<Strings> {
    let mut series = Series::default();
    decode(&BASE64_STANDARD.decode(text).map_err(Error::request)?, &mut series)?;
    Ok(series.texts)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn half_a_million_people_are_a_few_megabytes_and_are_decoded_once() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut table =
            SampleTable::of((0..500_000).map(|_| random.u64(..1 << 40).to_string())).unwrap();
        let cells =
            Strings::of((0..500_000).map(|_| if random.bool() { "1" } else { "2" })).unwrap();
        table.columns.push(SampleColumn { cells, ..SampleColumn::new("sex", Role::Sex) });
        let text = table.encode().unwrap();
        assert!(text.len() < 5 << 20, "{}", text.len());
        let [first, second] = [(); 2].map(|()| SampleTable::shared(&text).unwrap());
        assert!(Arc::ptr_eq(&first, &second));
        assert!(first.names() == table.names() && first.columns[0].cells == table.columns[0].cells);
        assert_eq!(first.find(table.names().get(499_999)), Some(499_999));
    }
}
