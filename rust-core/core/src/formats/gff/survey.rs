//! Finding every tag in a split, without building any value, and the schema that they make.

use foldhash::HashSet;
use serde::{Deserialize, Serialize};

use super::attributes::Attributes;
use super::record::{Row, classify};
use super::schema::{BASE_COLUMNS, RENAMED_PREFIX, TAG_NOTE, identity, is_reserved, official};
use crate::base::Result;
use crate::base::options::Options;
use crate::base::schema::{Field, Type};
use crate::contract::Context;

/// The first spelling of each tag, in the order of the input.
#[derive(Default, Deserialize, Serialize)]
pub struct Tags {
    spellings: Vec<String>,
    #[serde(skip)]
    seen: HashSet<String>,
}

pub fn survey(context: &Context, is_gtf: bool) -> Result<Tags> {
    let mut text = context.text()?;
    let mut tags = Tags::default();
    let mut attributes = Attributes::new(is_gtf, ());
    let [mut decoded, mut unquoted, mut plain] = Default::default();
    let mut is_first_row = context.split.is_first();
    text.enter(context.split)?;
    while let Some(line) = text.owned_line()? {
        // Bad rows are the scan's to report.
        if let Row::Feature(feature) =
            classify(text.utf8(line, &mut decoded)?, line.tabs, &mut unquoted)?
        {
            let cell = attributes.plain(&feature, !line.non_ascii, &mut plain)?;
            if std::mem::take(&mut is_first_row) {
                attributes.check_dialect(cell).map_err(|error| error.at(text.place()))?;
            }
            attributes
                .for_each(cell, |tag| tags.add(tag, context.options), |(), _| Ok(()))
                .map_err(|error| error.at(text.place()))?;
        }
        text.advance(line.next, 1);
    }
    Ok(tags)
}

impl Tags {
    fn add(&mut self, tag: &str, options: &Options) -> Result<()> {
        if !tag.is_empty() && self.seen.insert(identity(tag)) {
            self.spellings.push(tag.to_owned());
        }
        options.check_columns(self.spellings.len(), "tags")
    }

    pub fn merge(parts: Vec<Self>, options: &Options) -> Result<Self> {
        let mut merged = Self::default();
        parts
            .iter()
            .flat_map(|part| &part.spellings)
            .try_for_each(|tag| merged.add(tag, options))?;
        Ok(merged)
    }

    pub fn schema(&self, options: &Options) -> Vec<Field> {
        let mut ranked: Vec<(usize, Field)> = (self.spellings.iter())
            .map(|tag| match official(tag) {
                Some((rank, shape)) => (rank, Field::new(tag, shape)),
                None => (usize::MAX, self.custom_column(tag, options)),
            })
            .collect();
        ranked.sort_by(|a, b| (a.0, &a.1.name).cmp(&(b.0, &b.1.name)));
        let base =
            BASE_COLUMNS.iter().map(|(name, scalar)| Field::new(*name, Type::Scalar(*scalar)));
        base.chain(ranked.into_iter().map(|(_, field)| field)).collect()
    }

    fn custom_column(&self, tag: &str, options: &Options) -> Field {
        let mut name = tag.to_owned();
        if is_reserved(tag, &options.corrupt_column) {
            name.insert_str(0, RENAMED_PREFIX);
            while self.seen.contains(&identity(&name)) {
                name.insert_str(0, RENAMED_PREFIX);
            }
        }
        let is_ambiguous = name.to_lowercase().starts_with(RENAMED_PREFIX);
        let field = Field::new(name, Type::STRING);
        if is_ambiguous { field.with(TAG_NOTE, tag) } else { field }
    }
}
