//! Finding every tag in a split, without building any value, and the schema that they make.

use std::cell::Cell;
use std::collections::BTreeSet;

use firesteel_base::Result;
use firesteel_base::options::{Options, Stringency};
use firesteel_base::types::{Field, Scalar, Shape, Type};
use firesteel_io::contract::{Context, Inferred};
use foldhash::HashSet;
use serde::{Deserialize, Serialize};

use super::attributes::Attributes;
use super::directives::{self, Directives};
use super::record::{Row, TYPE, classify};
use super::schema::{
    ATTRIBUTES_COLUMN, BASE_COLUMNS, COMMAS_NOTE, DIRECTIVES, FORMAT_NOTE, GENES_NOTE,
    LEFTOVERS_NOTE, RENAMED_PREFIX, REPEATED_NOTE, SPELLING_NOTE, TAG_NOTE, identity, is_reserved,
    official,
};
use super::tree::is_gene;

/// The first spelling of each tag, in the order of the input.
#[derive(Default, Deserialize, Serialize)]
pub struct Tags {
    spellings: Vec<String>,
    #[serde(skip)]
    seen: HashSet<String>,
    directives: Directives,
    commas: Commas,
    /// Of a GTF.
    has_genes: bool,
    values: Values,
}

/// What the usual columns would lose.
#[derive(Default, Deserialize, Serialize)]
struct Values {
    /// The columns, or the tags' identities, that had text which their usual type cannot hold.
    need_text: BTreeSet<String>,
    /// The keys that some row of a GTF had more than once.
    repeated: BTreeSet<String>,
    has_leftovers: bool,
}

#[derive(Default)]
struct Tag {
    identity: String,
    is_boolean: bool,
    /// Whether its values need a look.
    is_watched: bool,
    last_row: Cell<u64>,
    was_repeated: Cell<bool>,
}

/// The tags that had a comma in each form. Once decoded, the two look the same.
#[derive(Default, Deserialize, Serialize)]
struct Commas {
    literal: BTreeSet<String>,
    escaped: BTreeSet<String>,
}

pub fn survey(context: &Context, is_gtf: bool) -> Result<Tags> {
    let mut text = context.text()?;
    let mut tags = Tags::default();
    let mut commas = Commas::default();
    let (keeps, decodes) =
        (context.options.stringency == Stringency::Keep, context.options.percent_decode);
    let mut attributes = Attributes::new(is_gtf, keeps, Tag { is_watched: true, ..Tag::default() });
    let (mut values, mut row, mut last_row_with_id) = (Values::default(), 0, 0);
    let [mut decoded, mut unquoted, mut plain] = Default::default();
    let mut is_first_row = context.split.is_first();
    text.enter(context.split)?;
    while let Some(line) = text.owned_line()? {
        let bytes = text.utf8(line, &mut decoded)?;
        // Bad rows are the scan's to report.
        if let Row::Feature(feature) = classify(bytes, line.tabs, &mut unquoted)? {
            let cell = attributes.plain(&feature, !line.non_ascii, &mut plain)?;
            if std::mem::take(&mut is_first_row) {
                attributes.check_dialect(cell).map_err(|error| error.at(text.place()))?;
            }
            tags.has_genes |= is_gtf && is_gene(feature.cells[TYPE]);
            for (cell, (name, scalar)) in BASE_COLUMNS.iter().enumerate().filter(|_| keeps) {
                if matches!(scalar, Scalar::Double | Scalar::Int)
                    && !scalar.holds(feature.cells[cell])
                {
                    values.need_text.insert((*name).into());
                }
            }
            row += 1;
            let learn = |tag: &str| {
                tags.add(tag, context.options)?;
                let (identity, is_boolean) = (
                    identity(tag),
                    official(tag).is_some_and(|it| it.2 == Shape::One(Scalar::Boolean)),
                );
                let is_watched = decodes || is_gtf || is_boolean || matches!(&*identity, "id" | "");
                Ok(Tag { identity, is_boolean, is_watched, ..Tag::default() })
            };
            let visit = |tag: &Tag, value: Option<_>| {
                let Some(value) = value.filter(|_| tag.is_watched) else { return Ok(()) };
                let (value, is_repeat) = (&cell[value], tag.last_row.replace(row) == row);
                if decodes {
                    commas.note(&tag.identity, value);
                }
                if is_gtf && is_repeat && !tag.was_repeated.replace(true) {
                    values.repeated.insert(tag.identity.clone());
                }
                if keeps && tag.is_boolean && !Scalar::Boolean.holds(value) {
                    values.need_text.insert(tag.identity.clone());
                }
                // The two may be spelled differently.
                let is_second_id =
                    tag.identity == "id" && std::mem::replace(&mut last_row_with_id, row) == row;
                values.has_leftovers |=
                    keeps && !is_gtf && (tag.identity.is_empty() || is_second_id);
                Ok(())
            };
            attributes.for_each(cell, learn, visit).map_err(|error| error.at(text.place()))?;
        } else if directives::is_kept(bytes, is_gtf) {
            tags.directives.add(&String::from_utf8_lossy(bytes));
        }
        text.advance(line.next, 1);
    }
    Ok(Tags { commas, values, ..tags })
}

impl Commas {
    fn note(&mut self, tag: &str, value: &[u8]) {
        let is_escape = |at| matches!(value[at..], [_, b'2', b'C' | b'c', ..]);
        let forms = [
            (&mut self.literal, value.contains(&b',')),
            (&mut self.escaped, memchr::memchr_iter(b'%', value).any(is_escape)),
        ];
        for (tags, is_there) in forms {
            if is_there && !tags.contains(tag) {
                tags.insert(tag.to_owned());
            }
        }
    }

    fn noted_on(&self, field: Field, tag: &str) -> Field {
        match (self.escaped.contains(&identity(tag)), self.literal.contains(&identity(tag))) {
            _ if field.kind != Type::String => field,
            (true, false) => field.with(COMMAS_NOTE, "escaped"),
            (false, _) => field.with(COMMAS_NOTE, "literal"),
            (true, true) => field,
        }
    }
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
        for part in parts {
            part.spellings.iter().try_for_each(|tag| merged.add(tag, options))?;
            part.directives.lines().for_each(|line| merged.directives.add(line));
            merged.has_genes |= part.has_genes;
            merged.values.has_leftovers |= part.values.has_leftovers;
            merged.values.need_text.extend(part.values.need_text);
            merged.values.repeated.extend(part.values.repeated);
            merged.commas.literal.extend(part.commas.literal);
            merged.commas.escaped.extend(part.commas.escaped);
        }
        Ok(merged)
    }

    pub fn schema(&self, format: &str, options: &Options) -> Result<Inferred> {
        let column = |tag: &String| {
            let (rank, mut field) = match official(tag) {
                Some((rank, spelling, shape)) if spelling == tag => (rank, Field::new(tag, shape)),
                Some((rank, _, shape)) => {
                    (rank, Field::new(tag, shape).with(SPELLING_NOTE, tag.as_str()))
                }
                None => (usize::MAX, self.custom_column(tag, options)),
            };
            let is_among =
                |tags: &BTreeSet<String>| !tags.is_empty() && tags.contains(&identity(tag));
            if is_among(&self.values.need_text) && official(tag).is_some() {
                field.kind = Type::String;
            }
            if is_among(&self.values.repeated) {
                field = field.with(REPEATED_NOTE, true);
            }
            (rank, if options.percent_decode { self.commas.noted_on(field, tag) } else { field })
        };
        let mut ranked: Vec<(usize, Field)> = self.spellings.iter().map(column).collect();
        ranked.sort_by(|a, b| (a.0, &a.1.name).cmp(&(b.0, &b.1.name)));
        let base = BASE_COLUMNS.iter().map(|(name, scalar)| {
            let scalar =
                if self.values.need_text.contains(*name) { Scalar::String } else { *scalar };
            let field = Field::new(*name, scalar);
            match DIRECTIVES.columns.contains(name) {
                true if self.has_genes => field.with(FORMAT_NOTE, format).with(GENES_NOTE, true),
                true => field.with(FORMAT_NOTE, format),
                false => field,
            }
        });
        let mut fields: Vec<Field> =
            base.chain(ranked.into_iter().map(|(_, field)| field)).collect();
        let leftovers = || Field::new(ATTRIBUTES_COLUMN, Type::String).with(LEFTOVERS_NOTE, true);
        fields.extend(self.values.has_leftovers.then(leftovers));
        let directives = self.directives.text();
        let is_lost = !directives.is_empty() && !DIRECTIVES.attach(&directives, &mut fields)?;
        let warning =
            "the directives are too long to travel with the rows, and will not be written";
        Ok(Inferred { fields, warnings: is_lost.then(|| warning.into()).into_iter().collect() })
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
        let field = Field::new(name, Type::String);
        if is_ambiguous { field.with(TAG_NOTE, tag) } else { field }
    }
}
