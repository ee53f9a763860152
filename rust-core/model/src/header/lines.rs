//! The `##` lines of one or more VCF headers, merged so that nothing is declared twice.

use firesteel_base::regions::contigs::natural_key;
use foldhash::{HashMap, HashSet};

use super::declaration::{Declaration, attributes};
use super::section::Section;

/// The kinds of line that htslib looks up by their ID.
const KINDS_WITH_IDS: [&str; 5] = ["contig", "FILTER", "INFO", "FORMAT", "ALT"];

#[derive(Default)]
pub struct HeaderLines {
    /// The greatest of the headers'.
    version: Option<(u32, u32)>,
    lines: Vec<String>,
    contig_count: usize,
    /// Where the line of each kind and ID is.
    places: HashMap<String, usize>,
    /// The kinds of line with no ID that earlier headers had.
    plain_kinds: HashSet<String>,
}

/// The version that a `##fileformat` line gives, such as (4, 3).
pub fn version_in(line: &str) -> Option<(u32, u32)> {
    let (major, minor) = line.strip_prefix("##fileformat=VCFv")?.trim().split_once('.')?;
    Some((major.parse().ok()?, minor.parse().ok()?))
}

/// The key that a line declares, if it does.
pub fn declared_by(line: &str) -> Option<(Section, Declaration)> {
    let (kind, rest) = line.strip_prefix("##")?.split_once('=')?;
    let mut sections = [Section::Info, Section::Format].into_iter();
    let section = sections.find(|section| section.name().eq_ignore_ascii_case(kind))?;
    Some((section, Declaration::parse(section, rest)?))
}

pub fn is_of_genome(line: &str) -> bool {
    ["##contig=", "##reference="].iter().any(|kind| line.starts_with(kind))
}

/// The ID in what follows `##kind=`.
pub fn contig_in(line: &str) -> Option<(String, Option<i64>)> {
    let value = line.strip_prefix("##contig=")?;
    let length = value.split(['<', ',', '>']).find_map(|it| it.trim().strip_prefix("length="));
    Some((id_in(value)?, length.and_then(|it| it.parse().ok())))
}

pub fn id_in(value: &str) -> Option<String> {
    let id = attributes(value).find(|(name, _)| name.eq_ignore_ascii_case("ID"))?.1;
    (!id.is_empty()).then_some(id)
}

impl HeaderLines {
    /// Adds the lines of one more header, but for any that other tools could not read.
    ///
    /// A kind of line with no ID, such as `##source`, comes from the first header that has it.
    /// Otherwise the command lines of 10,000 files would all be kept.
    pub fn add(&mut self, header: &str) {
        let (mut plain_kinds, known_contigs) = (HashSet::default(), self.contig_count);
        for line in header.split(['\n', '\r']).map(str::trim) {
            let Some((kind, value)) = line.strip_prefix("##").and_then(|it| it.split_once('='))
            else {
                continue;
            };
            if kind == "fileformat" {
                self.version = self.version.max(version_in(line).filter(|it| it.0 == 4));
            } else if let Some((section, declaration)) = declared_by(line) {
                self.declare(section, declaration, line);
            } else if kind.is_empty() || value.starts_with('<') && !is_well_formed(value) {
                // A contig or a filter is worth keeping by its name alone.
                if let ("contig" | "FILTER", Some(id)) = (kind, id_in(value)) {
                    self.add_once(kind, &id, &format!("##{kind}=<ID={id}>"));
                }
            } else if let Some(id) = id_in(value) {
                self.add_once(kind, &id, line);
            } else if !self.plain_kinds.contains(kind) && !KINDS_WITH_IDS.contains(&kind) {
                plain_kinds.insert(kind.to_owned());
                self.lines.push(line.to_owned());
            }
        }
        self.plain_kinds.extend(plain_kinds);
        if known_contigs > 0 && self.contig_count > known_contigs {
            self.order_contigs(header);
        }
    }

    /// In the order of the last header if it has them all, and else in natural order.
    fn order_contigs(&mut self, header: &str) {
        let name_in = |line: &str| id_in(line.trim().strip_prefix("##contig=")?);
        let ranks: HashMap<String, usize> = header.lines().filter_map(name_in).zip(0..).collect();
        let has_all = ranks.len() >= self.contig_count;
        let named = self
            .lines
            .iter()
            .enumerate()
            .filter_map(|(at, line)| Some((at, (name_in(line)?, line.clone()))));
        let (places, mut contigs): (Vec<_>, Vec<_>) = named.unzip();
        contigs.sort_by_cached_key(|(name, _)| {
            (ranks.get(name).filter(|_| has_all), natural_key(name.as_bytes()))
        });
        for (place, (name, line)) in places.into_iter().zip(contigs) {
            self.places.insert(format!("contig={name}"), place);
            self.lines[place] = line;
        }
    }

    /// Returns where the line of this kind and ID is.
    fn add_once(&mut self, kind: &str, id: &str, line: &str) -> usize {
        *self.places.entry(format!("{kind}={id}")).or_insert_with(|| {
            self.contig_count += usize::from(kind == "contig");
            self.lines.push(line.to_owned());
            self.lines.len() - 1
        })
    }

    fn declare(&mut self, section: Section, declaration: Declaration, line: &str) {
        let plain = declaration.line(section);
        // A line may go on, as with Source and Version. Any other spelling is made plain.
        let goes_on = line.starts_with(&plain[..plain.len() - 1])
            && line.split_once('=').is_some_and(|(_, value)| is_well_formed(value));
        let line = if goes_on { line } else { &plain };
        let place = self.add_once(section.name(), &declaration.key, line);
        if self.lines[place] != line
            && let Some((_, mut earlier)) = declared_by(&self.lines[place])
        {
            let count = earlier.count.clone();
            if earlier.widen(&declaration) || earlier.count != count {
                earlier.numbers.clone_from(&earlier.count);
                self.lines[place] = earlier.line(section);
            }
        }
    }

    /// All but `##fileformat`.
    pub fn lines(&self) -> impl Iterator<Item = &str> {
        self.lines.iter().map(String::as_str)
    }

    pub fn contigs(&self) -> impl Iterator<Item = String> {
        self.lines().filter_map(|line| id_in(line.strip_prefix("##contig=")?))
    }

    /// A liftover gives the rows of any other format a header of their genome alone.
    pub fn is_from_vcf(&self) -> bool {
        self.version.is_some() || self.lines.is_empty() || !self.lines().all(is_of_genome)
    }

    pub fn text(&self) -> String {
        let first = self.version.map(|(major, minor)| format!("##fileformat=VCFv{major}.{minor}"));
        first.as_deref().into_iter().chain(self.lines()).flat_map(|line| [line, "\n"]).collect()
    }
}

/// Whether `<...>` holds only `name=value` pairs, with each quote closed and at a value's ends.
fn is_well_formed(value: &str) -> bool {
    let Some(mut rest) = value.strip_prefix('<').and_then(|it| it.strip_suffix('>')) else {
        return false;
    };
    while let Some((name, after)) = rest.split_once('=') {
        let name = name.trim_start();
        let is_name = name.starts_with(|it: char| it.is_ascii_alphabetic() || it == '_')
            && name.chars().all(|it| it.is_ascii_alphanumeric() || "_.".contains(it));
        let after = match after.as_bytes().first() {
            Some(b'"') => past_quote(&after[1..]),
            Some(b'[') => after.split_once(']').map(|(_, after)| after),
            _ => Some(after.trim_start_matches(|it| it != ',')),
        };
        match after.filter(|_| is_name).map(|after| (after, after.strip_prefix(','))) {
            Some(("", _)) => return true,
            Some((_, Some(next))) => rest = next,
            _ => return false,
        }
    }
    false
}

fn past_quote(text: &str) -> Option<&str> {
    let mut characters = text.chars();
    loop {
        match characters.next()? {
            '"' => return Some(characters.as_str()),
            '\\' => drop(characters.next()),
            _ => {}
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn merged(headers: &[&str]) -> Vec<String> {
        let mut lines = HeaderLines::default();
        headers.iter().for_each(|header| lines.add(header));
        lines.text().lines().map(Into::into).collect()
    }

    #[test]
    fn several_headers_declare_each_thing_once() {
        let first = "##fileformat=VCFv4.1\n##cmd=a\n##cmd=b\n##contig=<ID=1,length=5>\n\
                     ##INFO=<ID=X,Number=1,Type=Integer,Description=\"x\">";
        let second = "##fileformat=VCFv4.3\n##cmd=c\n##contig=<ID=1>\n##contig=<ID=2>\n\
                      ##INFO=<ID=X,Number=A,Type=Float,Description=\"y\">\n##reference=r";
        let expected = [
            "##fileformat=VCFv4.3",
            "##cmd=a",
            "##cmd=b",
            "##contig=<ID=1,length=5>",
            "##INFO=<ID=X,Number=A,Type=Float,Description=\"x\">",
            "##contig=<ID=2>",
            "##reference=r",
        ];
        assert_eq!(merged(&[first, second]), expected);
    }

    #[test]
    fn lines_that_other_tools_could_not_read_are_mended_or_dropped() {
        let sound = r#"##INFO=<ID=A,Number=1,Type=String,Description="a \"b\"",Source="s">"#;
        let header = format!(
            "## a remark\n# another\n##contig=chr1\n##SAMPLE=<ID=s,broken\n{sound}\n\
             ##FILTER=<ID=q,Description=\"a \"b\" c\">\n##info=<Type=flag,ID=B>\n#CHROM\tPOS"
        );
        let plain = r#"##INFO=<ID=B,Number=0,Type=Flag,Description="">"#;
        assert_eq!(merged(&[&header]), [sound, "##FILTER=<ID=q>", plain]);
    }
}
