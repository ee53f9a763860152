//! The option `columns`: names between commas, where a dot leads into a struct or a list of them.

use firesteel_base::error::refusal;
use firesteel_base::options::{RawOptions, name_list};
use firesteel_base::types::{Field, Type};
use firesteel_base::{Error, Result};

use super::read::is_same_name;

/// Names, from a column down to one of its fields.
pub type Path = Vec<String>;

pub fn of(columns: Vec<Field>, options: &RawOptions) -> Result<Vec<Field>> {
    let Some(paths) = named(options)? else { return Ok(columns) };
    pruned(&columns, &paths.iter().map(Vec::as_slice).collect::<Vec<_>>())
}

/// Whether the option keeps all that is under `path`. The row's path is empty.
pub fn keeps_whole(options: &RawOptions, path: &[String]) -> Result<bool> {
    let leads_to_it = |names: &Path| {
        names.len() <= path.len() && names.iter().zip(path).all(|(a, b)| is_same_name(a, b))
    };
    Ok(named(options)?.is_none_or(|paths| paths.iter().any(leads_to_it)))
}

fn named(options: &RawOptions) -> Result<Option<Vec<Path>>> {
    let Some(given) = options.text("columns") else { return Ok(None) };
    let is_list = given.trim_start().starts_with(['[', '(']) && given.contains(['\'', '"']);
    let paths = if is_list {
        // An item of a list is one name, even if it holds a comma.
        let path =
            |name: &String| paths(name).filter(|all| all.len() == 1).map(|mut all| all.remove(0));
        let names = name_list::parse("columns", given)?;
        Some(names.iter().map(|name| path(name).unwrap_or_else(|| vec![name.clone()])).collect())
    } else {
        paths(given)
    };
    paths.map(Some).ok_or_else(|| refusal("columns", given, "names, between commas"))
}

/// A name in backticks may hold anything, with each backtick twice.
fn paths(text: &str) -> Option<Vec<Path>> {
    let (mut paths, mut path, mut rest) = (Vec::new(), Path::new(), text.trim());
    while !rest.is_empty() {
        let mut name = String::new();
        if rest.starts_with('`') {
            while let Some(inside) = rest.strip_prefix('`') {
                let part;
                (part, rest) = inside.split_once('`')?;
                name.extend([part, if rest.starts_with('`') { "`" } else { "" }]);
            }
        } else {
            let part;
            (part, rest) = rest.split_at(rest.find(['.', ',', '`']).unwrap_or(rest.len()));
            name += Some(part.trim()).filter(|it| !it.is_empty())?;
        }
        path.push(name);
        rest = rest.trim_start();
        if let Some(inner) = rest.strip_prefix('.') {
            rest = inner.trim_start();
        } else {
            rest = if rest.is_empty() { rest } else { rest.strip_prefix(',')?.trim_start() };
            paths.push(std::mem::take(&mut path));
        }
    }
    (path.is_empty() && !paths.is_empty()).then_some(paths)
}

fn pruned(columns: &[Field], paths: &[&[String]]) -> Result<Vec<Field>> {
    let mut wanted: Vec<(&Field, Vec<&[String]>)> = Vec::new();
    for path in paths {
        // A key may hold a dot itself, so the longest name comes first.
        let found = (1..=path.len()).rev().find_map(|length| {
            let name = path[..length].join(".");
            let exact = columns.iter().find(|column| column.name == name);
            let column =
                exact.or_else(|| columns.iter().find(|it| is_same_name(&it.name, &name)))?;
            (length == path.len() || has_fields(&column.kind)).then(|| (column, &path[length..]))
        });
        let (column, rest) = found.ok_or_else(|| {
            let names: Vec<&str> = columns.iter().map(|it| it.name.as_str()).take(30).collect();
            let (path, names) = (path.join("."), names.join(", "));
            Error::request(format!("columns names {path}, which is not among {names}"))
        })?;
        match wanted.iter_mut().find(|(known, _)| std::ptr::eq(*known, column)) {
            Some((_, rests)) => rests.push(rest),
            None => wanted.push((column, vec![rest])),
        }
    }
    let narrowed = |(column, rests): (&Field, Vec<&[String]>)| {
        let mut column = column.clone();
        if rests.iter().all(|rest| !rest.is_empty()) {
            narrow(&mut column.kind, &rests)?;
        }
        Ok(column)
    };
    wanted.into_iter().map(narrowed).collect()
}

fn has_fields(kind: &Type) -> bool {
    matches!(kind, Type::Struct(_)) || kind.item().is_some_and(has_fields)
}

fn narrow(kind: &mut Type, paths: &[&[String]]) -> Result<()> {
    if let Some(fields) = kind.inner_fields_mut() {
        *fields = pruned(fields, paths)?;
    }
    Ok(())
}
