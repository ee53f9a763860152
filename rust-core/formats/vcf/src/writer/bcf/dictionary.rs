//! The numbers that a header gives its contigs, filters and keys.

use firesteel_base::error::excerpt;
use firesteel_base::{Error, Result};
use firesteel_model::header::declaration::DeclaredType;
use firesteel_model::header::lines::{declared_by, id_in};
use firesteel_model::header::section::Section;
use foldhash::HashMap;

use crate::bcf::without_number;

const PASS_LINE: &str = r#"##FILTER=<ID=PASS,Description="All filters passed">"#;

/// FILTER, INFO and FORMAT share their numbers.
#[derive(Clone, Copy, Default)]
struct Key {
    number: usize,
    is_filter: bool,
    info: Option<DeclaredType>,
    format: Option<DeclaredType>,
}

#[derive(Default)]
pub struct Dictionary {
    /// The `##` lines, each of those that declare something with its number.
    pub lines: String,
    pub contigs: Vec<Option<String>>,
    contig_numbers: HashMap<Vec<u8>, usize>,
    keys: HashMap<Vec<u8>, Key>,
}

impl Dictionary {
    /// Of a VCF's header.
    pub fn new(header: &str) -> Self {
        let mut dictionary = Self::default();
        let mut lines = header.lines().filter(|line| line.starts_with("##"));
        let is_pass = |line: &&str| {
            line.strip_prefix("##FILTER=").and_then(id_in).is_some_and(|name| name == "PASS")
        };
        // PASS is always number 0.
        let first = [lines.next(), lines.clone().find(is_pass).or(Some(PASS_LINE))];
        first.into_iter().flatten().chain(lines).for_each(|line| dictionary.add(line));
        dictionary
    }

    /// As in htslib, a second line for the same thing is dropped.
    fn add(&mut self, line: &str) {
        let line = without_number(line.trim_end());
        let (kind, rest) = line.split_once('=').unwrap_or_default();
        let name = id_in(rest).filter(|_| line.ends_with('>'));
        let (number, is_new) = match (kind, name) {
            ("##contig", Some(name)) => {
                let next = self.contigs.len();
                let number = *self.contig_numbers.entry(name.clone().into()).or_insert(next);
                self.contigs.extend((number == next).then_some(Some(name)));
                (number, number == next)
            }
            ("##FILTER" | "##INFO" | "##FORMAT", Some(name)) => {
                let number = self.keys.len();
                let key = self.keys.entry(name.into()).or_insert(Key { number, ..Key::default() });
                let is_new = match declared_by(&line) {
                    None => !std::mem::replace(&mut key.is_filter, true),
                    Some((section, declared)) => {
                        let kind =
                            if section == Section::Info { &mut key.info } else { &mut key.format };
                        let is_new = kind.is_none();
                        kind.get_or_insert(declared.kind);
                        is_new
                    }
                };
                (key.number, is_new)
            }
            // A reader might give it a number that another has.
            ("##contig" | "##FILTER" | "##INFO" | "##FORMAT", None) => return,
            _ => return self.lines.extend([&line, "\n"]),
        };
        if is_new {
            self.lines += &format!("{},IDX={number}>\n", &line[..line.len() - 1]);
        }
    }

    pub fn contig(&self, name: &[u8]) -> Result<usize> {
        self.contig_numbers.get(name).copied().ok_or_else(|| undeclared("contig", name))
    }

    pub fn filter(&self, name: &[u8]) -> Result<usize> {
        let key = self.keys.get(name).filter(|key| key.is_filter);
        key.map(|key| key.number).ok_or_else(|| undeclared("filter", name))
    }

    pub fn key(&self, section: Section, name: &[u8]) -> Result<(usize, DeclaredType)> {
        let typed = |key: &Key| {
            Some((key.number, if section == Section::Info { key.info } else { key.format }?))
        };
        self.keys.get(name).and_then(typed).ok_or_else(|| undeclared(section.name(), name))
    }
}

fn undeclared(what: &str, name: &[u8]) -> Error {
    Error::malformed(format!(
        "BCF's header must declare the {what} {}, but a header cannot spell that name, or it was \
         not there when the rows were first read. Rename it, or write VCF",
        excerpt(name)
    ))
}
