//! An option that lists names: between commas, as a JSON array, or as Python prints a list.
//!
//! PySpark turns a list that is given as an option into the last of these.

use crate::error::{Result, refusal};

pub fn parse(option: &str, text: &str) -> Result<Vec<String>> {
    if let Ok(names) = serde_json::from_str(text) {
        return Ok(names);
    }
    let refused = || {
        refusal(
            option,
            &text[..text.floor_char_boundary(200)],
            "names between commas, or a list of strings",
        )
    };
    if text.trim() == "set()" {
        return Ok(Vec::new());
    }
    let inside = [('[', ']'), ('(', ')'), ('{', '}')]
        .into_iter()
        .find_map(|(open, close)| text.trim().strip_prefix(open)?.strip_suffix(close));
    match inside.map(|inside| (inside, python_items(inside))) {
        Some((_, Some(names))) => Ok(names),
        // Without quotes, the brackets could be part of the names.
        Some((inside, None)) if inside.contains(['\'', '"']) || inside.contains("...") => {
            Err(refused())
        }
        _ if is_python_object(text) => Err(refused()),
        _ => Ok(text.split(',').map(str::trim).filter(|n| !n.is_empty()).map(Into::into).collect()),
    }
}

/// What PySpark makes of a DataFrame, a generator and the like has none of the names, or only some.
fn is_python_object(text: &str) -> bool {
    ["DataFrame[", "Column<", "dict_", "frozenset(", "range("].iter().any(|it| text.starts_with(it))
        || [" at 0x", "dtype"].iter().any(|it| text.contains(it))
}

/// Strings and whole numbers. NumPy leaves out the commas, or wraps each item in its type.
fn python_items(mut rest: &str) -> Option<Vec<String>> {
    let mut names = Vec::new();
    loop {
        rest = rest.trim_start_matches(|it: char| it == ',' || it.is_whitespace());
        if rest.is_empty() {
            return Some(names);
        }
        let wrapped = rest.strip_prefix("np.").and_then(|typed| Some(typed.split_once('(')?.1));
        let (name, after) = python_item(wrapped.unwrap_or(rest))?;
        rest = if wrapped.is_some() { after.strip_prefix(')')? } else { after };
        names.push(name);
    }
}

fn python_item(text: &str) -> Option<(String, &str)> {
    let mut characters = text.chars();
    let quote = characters.next()?;
    let unsigned = text.strip_prefix('-').unwrap_or(text);
    if unsigned.starts_with(|it: char| it.is_ascii_digit()) {
        let after = unsigned.trim_start_matches(|it: char| it.is_ascii_digit());
        return Some((text[..text.len() - after.len()].into(), after));
    }
    if !matches!(quote, '\'' | '"') {
        return None;
    }
    let mut name = String::new();
    loop {
        match characters.next()? {
            found if found == quote => return Some((name, characters.as_str())),
            '\\' => name.push(unescaped(&mut characters)?),
            other => name.push(other),
        }
    }
}

fn unescaped(characters: &mut std::str::Chars) -> Option<char> {
    let digits = match characters.next()? {
        't' => return Some('\t'),
        'n' => return Some('\n'),
        'r' => return Some('\r'),
        'x' => 2,
        'u' => 4,
        'U' => 8,
        other => return Some(other),
    };
    let code =
        (0..digits).try_fold(0, |code, _| Some(code << 4 | characters.next()?.to_digit(16)?));
    char::from_u32(code?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_way_to_write_a_list_gives_the_same_names() {
        let forms = [
            "A, B b,",
            r#"["A", "B b"]"#,
            "['A', 'B b']",
            "('A', 'B b',)",
            "{'A', 'B b'}",
            "['A'\n 'B b']",
            "[np.str_('A'), np.str_('B b')]",
        ];
        for form in forms {
            assert_eq!(parse("x", form).unwrap(), ["A", "B b"], "{form}");
        }
    }

    #[test]
    fn a_quoted_name_may_hold_anything() {
        let names = parse("x", r#"["O'Neil", 'a,b', '"\'\\', 'x\xa0', 17]"#).unwrap();
        assert_eq!(names, ["O'Neil", "a,b", "\"'\\", "x\u{a0}", "17"]);
        assert_eq!(parse("x", "[]").unwrap(), [""; 0]);
        assert_eq!(parse("x", "[a],[b]").unwrap(), ["[a]", "[b]"]);
    }

    #[test]
    fn a_list_of_anything_else_is_refused() {
        for form in ["[Row(id='A')]", "['A', None]", "['A' 'B' ... 'Z']", "['A]"] {
            assert!(
                parse("x", form).unwrap_err().to_string().contains("list of strings"),
                "{form}"
            );
        }
    }
}
