//! The options that name samples to keep or to leave out, in place or in a file.

use std::sync::Arc;

use foldhash::HashSet;

use crate::base::options::{Options, RawOptions};
use crate::base::{
    ByteSource, Error, ErrorKind, MemorySource, Result, Split, Strings, is_one_of, name_list,
};
use crate::io::Text;

/// Each option that names a file, and whether its samples are the ones to keep.
pub const FILE_OPTIONS: [(&str, bool); 2] = [("samplesFile", true), ("excludeSamplesFile", false)];

#[derive(Clone, Debug)]
pub struct SampleList {
    pub option: &'static str,
    pub keeps: bool,
    /// For each sample, the names that it may have in a file, the likeliest first.
    pub samples: Vec<Vec<String>>,
}

/// The option under which the planner hands a file's samples to the tasks, which never open it.
/// No host passes on a user's option that has a dot.
pub fn contents_option(option: &str) -> String {
    format!("{option}.contents")
}

impl SampleList {
    pub fn all(raw: &RawOptions) -> Result<Vec<Self>> {
        let mut lists = Vec::new();
        for (option, keeps) in [("includeSampleIds", true), ("excludeSampleIds", false)] {
            if let Some(text) = raw.text(option).filter(|_| !keeps || raw.flag(option).is_err()) {
                let samples = name_list::parse(option, text)?.into_iter().map(|name| vec![name]);
                lists.push(Self { option, keeps, samples: samples.collect() });
            }
        }
        for (option, keeps) in FILE_OPTIONS {
            if let Some(json) = raw.text(&contents_option(option)) {
                let samples = serde_json::from_str(json).map_err(Error::request)?;
                lists.push(Self { option, keeps, samples });
            }
        }
        if let Some(list) = lists.iter().find(|list| list.keeps && list.samples.is_empty()) {
            let takes = raw.text(list.option).filter(|_| list.option == FILE_OPTIONS[0].0).map_or(
                "it takes true, false, or a comma-separated list of samples".into(),
                |path| format!("{path} has none"),
            );
            return Err(Error::request(format!(
                "the option {} names no sample: {takes}",
                list.option
            )));
        }
        lists.retain(|list| !list.samples.is_empty());
        Ok(lists)
    }

    /// The names under which a file with these samples has those of the list.
    pub fn found_in(&self, names: &Strings) -> HashSet<&str> {
        let in_file: HashSet<&[u8]> = names.iter().collect();
        let found = |it: &&String| in_file.contains(it.as_bytes());
        self.samples.iter().filter_map(|sample| sample.iter().find(found)).map(|it| &**it).collect()
    }
}

/// A file with a sample on each line: its name, or PLINK's `FID IID` and perhaps more columns.
pub fn read(
    source: Arc<dyn ByteSource>,
    path: &str,
    options: &Options,
) -> Result<Vec<Vec<String>>> {
    let mut text = Text::open(with_line_end(source)?, &Split::whole(path), options)?;
    let (mut samples, mut decoded, mut has_families) = (Vec::new(), Vec::new(), true);
    while let Some(line) = text.line_at(0)? {
        let whole = String::from_utf8_lossy(text.utf8(line, &mut decoded)?).trim().to_owned();
        text.advance(line.next, 1);
        let words: Vec<&str> = whole.split_whitespace().map(unquoted).take(2).collect();
        let is = |at: usize, names| words.get(at).is_some_and(|it| is_one_of(it.as_bytes(), names));
        if samples.is_empty() && (is(0, &["#IID"]) || is(0, &["#FID", "FID"]) && is(1, &["IID"])) {
            has_families = !is(0, &["#IID"]);
            continue;
        }
        let mut names = vec![whole.clone(), unquoted(&whole).to_owned()];
        match words[..] {
            [] => continue,
            [family, own] if has_families => names.extend([format!("{family}_{own}"), own.into()]),
            [own, ..] => names.push(own.into()),
        }
        names.dedup();
        samples.push(names);
    }
    Ok(samples)
}

/// One short name with no line end, such as `B`, would be taken for a cut bzip2 file.
fn with_line_end(source: Arc<dyn ByteSource>) -> Result<Arc<dyn ByteSource>> {
    let mut head = [0; 4];
    let count = source.read_at(0, &mut head, 0).map_err(|it| Error::new(ErrorKind::Source, it))?;
    let is_one_name =
        source.size() == count as u64 && head[..count].iter().all(u8::is_ascii_graphic);
    Ok(if is_one_name { MemorySource::shared([&head[..count], b"\n"].concat()) } else { source })
}

/// R and spreadsheets put quotes around a name.
fn unquoted(word: &str) -> &str {
    word.strip_prefix('"').and_then(|it| it.strip_suffix('"')).unwrap_or(word)
}
