//! Samples' names in the text of a header or of a path.
//!
//! Such text does not travel with the rows, or a table would tell of people who have left it. A
//! writer takes it from the source again, for the samples that it writes.

use std::borrow::Cow;
use std::ops::Range;

use firesteel_base::{Result, Strings, is_one_of};

use super::parents;
use super::table::{Role, SampleColumn, SampleTable};
use super::titles::role_of_title;
use crate::header::declaration::attributes;
use crate::header::lines::{HeaderLines, id_in};

/// What stands in place of a name. In a path, it makes a glob that still finds the file.
const HIDDEN: &str = "*";
/// Callers give samples these names, and descriptions have them as plain words.
const COMMON_WORDS: &[&str] = &["sample", "tumor", "tumour", "normal", "unknown", "default"];
/// A name this long is taken for one even in `runNA12878v2`.
const LEAST_UNMISTAKABLE: usize = 5;
/// The kinds of line that rows need, and where the free text of each starts.
const DECLARATIONS: [(&str, &str); 5] = [
    ("INFO", "Description="),
    ("FORMAT", "Description="),
    ("FILTER", "Description="),
    ("ALT", "Description="),
    ("contig", "URL="),
];

pub struct Mentions<'a> {
    samples: &'a SampleTable,
    /// For each first byte, the lengths of the names that start with it, the longest first.
    lengths: Vec<Vec<usize>>,
}

/// A header line's kind, and its ID if it has one.
pub fn line_key(line: &str) -> (&str, Option<String>) {
    let (kind, value) = kind_and_value(line);
    (kind, id_in(value))
}

fn kind_and_value(line: &str) -> (&str, &str) {
    let line = line.trim().trim_start_matches('#');
    line.split_once('=').unwrap_or(("", line))
}

/// Whether a line of this kind is about people, whatever names it has.
pub fn is_about_samples(kind: &str) -> bool {
    is_one_of(kind.as_bytes(), &["SAMPLE", "PEDIGREE"])
        || kind.to_ascii_lowercase().ends_with("_sample")
}

/// Where the free text of a declaration starts. `None` for a line of another kind.
fn free_text_at(line: &str) -> Option<usize> {
    let kind = kind_and_value(line).0;
    let (_, key) = DECLARATIONS.iter().find(|(known, _)| known.eq_ignore_ascii_case(kind))?;
    let found = line.to_ascii_lowercase().find(&key.to_ascii_lowercase());
    Some(found.map_or(line.len(), |at| at + key.len()))
}

/// A letter or a small number in free text is nearly always there by chance, and tells of nobody.
fn is_distinctive(name: &[u8]) -> bool {
    let least = if name.iter().all(u8::is_ascii_digit) { 3 } else { 2 };
    name.len() >= least && !is_one_of(name, COMMON_WORDS)
}

impl<'a> Mentions<'a> {
    pub fn new(samples: &'a SampleTable) -> Self {
        let mut lengths = vec![Vec::new(); 256];
        for name in samples.names().iter().filter(|name| is_distinctive(name)) {
            let known: &mut Vec<usize> = &mut lengths[usize::from(name[0])];
            if let Err(at) = known.binary_search_by(|length| name.len().cmp(length)) {
                known.insert(at, name.len());
            }
        }
        Self { samples, lengths }
    }

    /// Each name in `text` that is not just the start or the end of a longer word or number.
    fn find(&self, text: &str) -> Vec<Range<usize>> {
        let (bytes, mut found, mut at) = (text.as_bytes(), Vec::new(), 0);
        let is_edge = |at: usize, length: usize| {
            let (Some(before), Some(after)) = (bytes.get(at.wrapping_sub(1)), bytes.get(at)) else {
                return true;
            };
            !before.is_ascii_alphanumeric()
                || !after.is_ascii_alphanumeric()
                || length >= LEAST_UNMISTAKABLE
                    && (before.is_ascii_digit() != after.is_ascii_digit()
                        || before.is_ascii_lowercase() && after.is_ascii_uppercase())
        };
        while at < bytes.len() {
            let is_name = |length: &usize| {
                text.get(at..at + length).is_some_and(|word| {
                    is_edge(at, *length)
                        && is_edge(at + length, *length)
                        && is_distinctive(word.as_bytes())
                        && self.samples.find(word.as_bytes()).is_some()
                })
            };
            let length = self.lengths[usize::from(bytes[at])].iter().copied().find(is_name);
            found.extend(length.map(|length| at..at + length));
            at += length.unwrap_or(1);
        }
        found
    }

    pub fn names_in<'t>(&self, text: &'t str) -> impl Iterator<Item = &'t str> + use<'t> {
        self.find(text).into_iter().map(|range| &text[range])
    }

    /// `text` with a `*` for each name. `other` is applied to the rest of it.
    pub fn hidden_with(&self, text: &str, other: impl Fn(&str) -> String) -> String {
        let (mut hidden, mut done) = (String::new(), 0);
        for name in self.find(text) {
            hidden += &(other(&text[done..name.start]) + HIDDEN);
            done = name.end;
        }
        hidden + &other(&text[done..])
    }

    pub fn hidden(&self, text: &str) -> String {
        self.hidden_with(text, str::to_owned)
    }

    /// What may travel of a line. A declaration stays, with any names hidden.
    fn public<'l>(&self, line: &'l str) -> Option<Cow<'l, str>> {
        if line.get(..6).is_some_and(|start| start.eq_ignore_ascii_case("#CHROM")) {
            return Some(Vec::from_iter(line.split('\t').take(9)).join("\t").into());
        }
        match (free_text_at(line), kind_and_value(line).0) {
            (Some(at), _) if self.find(&line[at..]).is_empty() => Some(line.into()),
            (Some(at), _) => Some((line[..at].to_owned() + &self.hidden(&line[at..])).into()),
            (None, "fileformat") => Some(line.into()),
            (None, kind) => {
                (!is_about_samples(kind) && self.find(line).is_empty()).then(|| line.into())
            }
        }
    }

    /// A header's text with no names, and the lines that had some.
    pub fn separate(&self, header: &str) -> (String, Vec<String>) {
        let (mut public, mut personal) = (String::new(), String::new());
        for line in header.lines() {
            let kept = self.public(line);
            public.extend(kept.iter().flat_map(|kept| [kept, "\n"]));
            if kept.as_deref() != Some(line) {
                personal.extend([line, "\n"]);
            }
        }
        // This leaves out what other tools could not read.
        let mut lines = HeaderLines::default();
        if !personal.is_empty() {
            lines.add(&personal);
        }
        (public, lines.lines().map(str::to_owned).collect())
    }

    /// Puts this table's lines back into the `##` lines of a header, if they name only samples
    /// that are `written`. If the file replaces its own source, so do lines about nobody in it.
    pub fn restore(&self, header: &mut String, written: &SampleTable, is_in_place: bool) {
        let is_written = |name: &str| written.find(name.as_bytes()).is_some();
        let is_left_out =
            |name: &str| self.samples.find(name.as_bytes()).is_some() && !is_written(name);
        let is_allowed = |name: &str| is_written(name) || is_in_place && !is_left_out(name);
        let mut added = String::new();
        for line in &self.samples.header_lines {
            let (kind, value) = kind_and_value(line);
            let line = match kind.to_ascii_uppercase().as_str() {
                "PEDIGREE" => pedigree_among(line, is_allowed),
                _ if is_about_samples(kind) => {
                    is_allowed(&id_in(value).unwrap_or_else(|| value.into())).then(|| line.clone())
                }
                _ => Some(line.clone()),
            };
            let Some(line) = line else { continue };
            let free_text = free_text_at(&line);
            if !self.names_in(&line[free_text.unwrap_or(0)..]).all(is_written) {
                continue;
            }
            match free_text.and_then(|_| self.public(&line)) {
                // BCF adds a number before the last bracket.
                Some(public) => {
                    *header =
                        header.replacen(public.trim_end_matches('>'), line.trim_end_matches('>'), 1)
                }
                None => added.extend([&line, "\n"]),
            }
        }
        *header += &added;
    }
}

fn is_child_key(key: &str) -> bool {
    is_one_of(key.as_bytes(), &["ID", "Child", "Derived"])
}

/// A `##PEDIGREE` line without the relatives who are not allowed. `None` if none is left, or if
/// the person that it is about is not allowed.
fn pedigree_among(line: &str, is_allowed: impl Fn(&str) -> bool) -> Option<String> {
    let (kind, value) = kind_and_value(line);
    let all = Vec::from_iter(attributes(value));
    let is_person = |key: &str| {
        !matches!(role_of_title(key), Some(Role::FamilyId | Role::Sex | Role::Phenotype))
    };
    let (kept, others): (Vec<_>, Vec<_>) =
        all.iter().partition(|(key, name)| !is_person(key) || is_allowed(name));
    match others[..] {
        [] => (!all.is_empty()).then(|| line.into()),
        _ if kept.len() < 2 || others.iter().any(|(key, _)| is_child_key(key)) => None,
        _ => {
            let spelled = |(key, value): &(&str, String)| match value.contains([',', '"', '>', ' '])
            {
                true => format!("{key}=\"{}\"", value.replace('\\', "\\\\").replace('"', "\\\"")),
                false => format!("{key}={value}"),
            };
            Some(format!("##{kind}=<{}>", Vec::from_iter(kept.into_iter().map(spelled)).join(",")))
        }
    }
}

/// The samples of a header, with the lines that name them, and the parents and sexes that those give.
pub fn people_of(names: Strings, meta_lines: &str) -> Result<SampleTable> {
    let mut table = SampleTable::from(names);
    table.header_lines = Mentions::new(&table).separate(meta_lines).1;
    let roles = [
        ("FID", Role::FamilyId),
        ("father", Role::Father),
        ("mother", Role::Mother),
        ("sex", Role::Sex),
    ];
    let mut known = foldhash::HashMap::default();
    for (kind, value) in table.header_lines.iter().map(|line| kind_and_value(line)) {
        let child =
            attributes(value).find(|(key, _)| is_child_key(key)).filter(|_| is_about_samples(kind));
        let Some(place) = child.and_then(|(_, name)| table.find(name.as_bytes())) else { continue };
        for (key, value) in attributes(value) {
            let at = roles.iter().position(|(_, role)| Some(*role) == role_of_title(key));
            known.extend(at.map(|at| ((at, place), value)));
        }
    }
    for (at, (title, role)) in
        roles.into_iter().enumerate().filter(|(at, _)| known.keys().any(|key| key.0 == *at))
    {
        let cells =
            Strings::of((0..table.len()).map(|place| known.get(&(at, place)).map_or("", |it| it)))?;
        table.columns.push(SampleColumn { cells, ..SampleColumn::new(title, role) });
    }
    parents::link(&mut table).map(|()| table)
}

#[cfg(test)]
mod tests {
    use super::*;

    const HEADER: &str = "##fileformat=VCFv4.3
##contig=<ID=101,length=101>
##INFO=<ID=S1,Number=1,Type=Integer,Description=\"Depth in NA12878\">
##source=caller 1 for A sample
##command=call /data/S1.bam /data/S10.bam
##other=runNA12878v2
##SAMPLE=<ID=S10,Sex=F>
##SAMPLE=<ID=Blood>
##PEDIGREE=<ID=S10,Father=S1,Mother=A>
##tumor_sample=A
";

    fn people() -> SampleTable {
        people_of(Strings::of(["S1", "S10", "NA12878", "A", "1", "101", "sample"]).unwrap(), HEADER)
            .unwrap()
    }

    fn written(names: &[&str], is_in_place: bool) -> Vec<String> {
        let people = people();
        let mentions = Mentions::new(&people);
        let mut header = mentions.separate(HEADER).0;
        mentions.restore(&mut header, &SampleTable::of(names).unwrap(), is_in_place);
        header.lines().skip(2).map(str::to_owned).collect()
    }

    #[test]
    fn no_name_travels_but_words_and_contigs_that_look_like_one_do() {
        let public = Mentions::new(&people()).separate(HEADER).0;
        let kept = Vec::from_iter(HEADER.lines().take(4)).join("\n").replace("NA12878", "*");
        assert_eq!(public.trim_end(), kept);
    }

    #[test]
    fn a_line_comes_back_only_if_all_whom_it_names_are_written() {
        assert_eq!(
            written(&["S10", "A", "NA12878"], false),
            [
                "##INFO=<ID=S1,Number=1,Type=Integer,Description=\"Depth in NA12878\">",
                "##source=caller 1 for A sample",
                "##other=runNA12878v2",
                "##SAMPLE=<ID=S10,Sex=F>",
                "##PEDIGREE=<ID=S10,Mother=A>",
                "##tumor_sample=A",
            ]
        );
        assert_eq!(written(&["S1"], false)[1..], ["##source=caller 1 for A sample"]);
    }

    #[test]
    fn a_whole_copy_in_place_loses_no_line() {
        assert_eq!(
            written(&["S1", "S10", "NA12878", "A"], true),
            Vec::from_iter(HEADER.lines().skip(2))
        );
    }

    #[test]
    fn a_header_gives_parents_and_sex() {
        let people = people();
        assert_eq!(
            [Role::Father, Role::Mother, Role::Sex].map(|it| people.known(it, 1).unwrap()),
            [&b"S1"[..], b"A", b"F"]
        );
    }
}
