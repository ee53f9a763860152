//! Imports run one way, at every depth, and only the table names a format.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

const LAYERS: [&str; 11] = [
    "base",
    "io",
    "sink",
    "contract",
    "variants",
    "formats",
    "kernels",
    "functions",
    "transformers",
    "dispatch",
    "planner",
];

type Module = Vec<String>;

/// Each module's code, without its comments and its tests.
fn sources(folder: &Path, module: &Module, found: &mut BTreeMap<Module, String>) {
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let name = path.file_stem().unwrap().to_str().unwrap().to_owned();
        let inner = [module.clone(), vec![name.clone()]].concat();
        if path.is_dir() {
            sources(&path, &inner, found);
        } else if name != "lib" && name != "tests" {
            let text = fs::read_to_string(&path).unwrap();
            let lines = text.split("mod tests {").next().unwrap().lines();
            let code = lines.filter(|line| !line.trim_start().starts_with("//")).collect();
            found.insert(if name == "mod" { module.clone() } else { inner }, code);
        }
    }
}

fn core() -> BTreeMap<Module, String> {
    let mut found = BTreeMap::new();
    sources(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), &Vec::new(), &mut found);
    found
}

/// The modules that `code` reaches through `crate::` or `super::`. What a parent passes on from
/// its children counts as the parent's.
fn imports(module: &Module, code: &str, all: &BTreeMap<Module, String>) -> BTreeSet<Module> {
    let words = code.split(|c: char| !(c.is_alphanumeric() || "_:".contains(c)));
    let paths = words.filter(|word| word.starts_with("crate::") || word.starts_with("super::"));
    let resolve = |path: &str| {
        let mut target = module.clone();
        for part in path.split("::") {
            match part {
                "crate" => target.clear(),
                "super" => drop(target.pop()),
                _ => target.push(part.to_owned()),
            }
        }
        while !target.is_empty() && !all.contains_key(&target) {
            target.pop();
        }
        target
    };
    paths.map(resolve).collect()
}

#[test]
fn no_two_modules_import_each_other() {
    let all = core();
    // An import ties together the two children of the nearest module that holds both ends.
    let mut ties = BTreeSet::new();
    for (module, code) in &all {
        for target in imports(module, code, &all) {
            assert!(!module.starts_with(&target), "{module:?} imports its own parent {target:?}");
            let shared = module.iter().zip(&target).take_while(|(a, b)| a == b).count();
            if shared < module.len() {
                ties.insert((module[..=shared].to_vec(), target[..=shared].to_vec()));
            }
        }
    }
    let rank = |module: &Module| LAYERS.iter().position(|layer| *layer == module[0]).unwrap();
    assert!(ties.len() > 50 && ties.iter().all(|(from, to)| rank(from) >= rank(to)), "{ties:?}");
    // Taking away what imports nothing leaves only rings.
    while let Some(leaf) = ties.iter().find(|tie| ties.iter().all(|other| other.0 != tie.1)) {
        ties.remove(&leaf.clone());
    }
    assert_eq!(ties, BTreeSet::new());
}

#[test]
fn only_the_table_names_a_format() {
    let all = core();
    let users = all.iter().filter(|(module, code)| {
        module[0] != "formats" && imports(module, code, &all).iter().any(|to| to[0] == "formats")
    });
    assert_eq!(users.map(|(module, _)| module.join("::")).collect::<Vec<_>>(), ["dispatch::table"]);
}
