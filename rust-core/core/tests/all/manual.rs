//! The manual's tables of options are made from the core's. `make docs` writes them.

use std::path::Path;
use std::{env, fs};

use firesteel_core::OPTION_GROUPS;

#[test]
fn each_group_of_options_is_in_the_manual_as_the_core_has_it() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../docs");
    let files = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let pages: Vec<_> =
        files.filter(|path| path.extension().is_some_and(|it| it == "md")).collect();
    for group in OPTION_GROUPS {
        let mark = format!("<!-- options: {} -->\n", group.name);
        let read = pages.iter().map(|page| (page, fs::read_to_string(page).unwrap()));
        let [(page, text)] = &Vec::from_iter(read.filter(|(_, text)| text.contains(&mark)))[..]
        else {
            panic!("exactly one page must have {mark}");
        };
        let (before, rest) = text.split_once(&mark).unwrap();
        let after: String =
            rest.split_inclusive('\n').skip_while(|it| it.starts_with('|')).collect();
        let wanted = format!("{before}{mark}{}{after}", group.markdown());
        if env::var_os("WRITE_DOCS").is_some() {
            fs::write(page, wanted).unwrap();
        } else {
            assert!(*text == wanted, "{} is out of date: run `make docs`", page.display());
        }
    }
}
