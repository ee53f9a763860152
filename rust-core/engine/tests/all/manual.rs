//! The manual's tables of options and transformers, and the jar's list of functions, are made from
//! the core's by `make docs`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::{env, fs};

use firesteel_engine::{OPTION_GROUPS, OptionEntry, OptionKind, public_functions, transformers};

struct Manual(BTreeMap<PathBuf, String>);

impl Manual {
    fn read() -> Self {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../docs");
        let files = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
        let pages = files.filter(|path| path.extension().is_some_and(|it| it == "md"));
        Self(pages.map(|page| (page.clone(), fs::read_to_string(page).unwrap())).collect())
    }

    /// Replaces the table under a mark, and gives a link to the heading above it.
    fn put(&mut self, mark: &str, table: &str) -> String {
        let mark = format!("<!-- {mark} -->\n");
        let mut pages = self.0.iter_mut().filter(|(_, text)| text.contains(&mark));
        let (Some((page, text)), None) = (pages.next(), pages.next()) else {
            panic!("exactly one page must have {mark}");
        };
        let (before, rest) = text.split_once(&mark).unwrap();
        let heading = before.lines().rfind(|line| line.starts_with('#')).unwrap();
        let anchor = heading.trim_start_matches(['#', ' ']).to_lowercase().replace(' ', "-");
        let after: String =
            rest.split_inclusive('\n').skip_while(|it| it.starts_with('|')).collect();
        *text = format!("{before}{mark}{table}{after}");
        format!("{}#{anchor}", page.file_name().unwrap().display())
    }
}

fn table_of(options: &[OptionEntry]) -> String {
    let rows = options.iter().map(|OptionEntry { name, kind, default, help }| {
        let takes = match kind {
            OptionKind::Flag => "true, false".into(),
            OptionKind::Choice(words) => format!("`{}`", words.join("`, `")),
            OptionKind::Count(_) => "a number".into(),
            OptionKind::Bytes => "bytes".into(),
            OptionKind::Other(what) => (*what).to_owned(),
        };
        let default = if default.is_empty() { String::new() } else { format!("`{default}` ") };
        format!("| `{name}` | {takes} | {default}| {} |\n", help.replace('|', "\\|"))
    });
    format!(
        "| Option | Takes | Default | |\n| --- | --- | --- | --- |\n{}",
        String::from_iter(rows)
    )
}

#[test]
fn the_manual_has_each_option_and_transformer_as_the_core_has_it() {
    let (mut manual, mut index) = (Manual::read(), Vec::new());
    for group in OPTION_GROUPS {
        let link = manual.put(&format!("options: {}", group.name), &table_of(group.entries));
        let action = if group.is_for_writing { "writing" } else { "reading" };
        let formats = match group.formats {
            [] => String::new(),
            some => format!(" `{}`", some.join("`, `")),
        };
        let row = |it: &OptionEntry| format!("| [`{}`]({link}) | {action}{formats} |\n", it.name);
        index.extend(group.entries.iter().map(row));
    }
    index.sort_by_key(|row| row.to_lowercase());
    manual.put("all options", &format!("| Option | For |\n| --- | --- |\n{}", index.concat()));

    let mut rows = Vec::new();
    for transformer in transformers().filter(|it| !it.is_join) {
        let (name, options) = (transformer.name, transformer.options);
        let link = match options {
            [] => String::new(),
            _ => manual.put(&format!("options: {name}"), &table_of(options)),
        };
        let links = Vec::from_iter(options.iter().map(|it| format!("[`{}`]({link})", it.name)));
        rows.push(format!("| `{name}` | {} | {} |\n", transformer.help, links.join(", ")));
    }
    rows.sort();
    let titles = "| Transformer | | Options |\n| --- | --- | --- |\n";
    manual.put("transformers", &format!("{titles}{}", rows.concat()));

    let list =
        "../../spark-connector/src/main/resources/io/firesteel/internal/registry/functions.txt";
    let names = public_functions().map(|name| format!("{name}\n")).collect();
    manual.0.insert(Path::new(env!("CARGO_MANIFEST_DIR")).join(list), names);

    for (page, wanted) in manual.0 {
        if fs::read_to_string(&page).unwrap() != wanted {
            let may_write = env::var_os("WRITE_DOCS").is_some();
            assert!(may_write, "{} is out of date: run `make docs`", page.display());
            fs::write(page, wanted).unwrap();
        }
    }
}
