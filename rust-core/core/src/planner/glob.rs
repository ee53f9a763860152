//! Globs as Hadoop has them: `*`, `?`, `[a-z]`, `[^a]`, `{a,b}`, and `\` before any of those.

use crate::base::{Error, Result};

/// Far more than anyone writes, and few enough to hold.
const MOST_ALTERNATIVES: usize = 100_000;

pub fn is_glob(text: &str) -> bool {
    text.contains(['*', '?', '[', '{', '\\'])
}

/// The patterns with no braces that `pattern` stands for.
pub fn spelled_out(pattern: &str) -> Result<Vec<String>> {
    let (mut done, mut pending) = (Vec::new(), vec![pattern.to_owned()]);
    while let Some(next) = pending.pop() {
        match first_braces(&next) {
            None => done.push(next),
            Some(marks) => {
                let (before, after) = (&next[..marks[0]], &next[marks[marks.len() - 1] + 1..]);
                let choices = marks.windows(2).rev().map(|ends| &next[ends[0] + 1..ends[1]]);
                pending.extend(choices.map(|choice| format!("{before}{choice}{after}")));
            }
        }
        if done.len() + pending.len() > MOST_ALTERNATIVES {
            return Err(Error::request(format!("{pattern} has too many alternatives")));
        }
    }
    Ok(done)
}

/// Where the first outermost braces open, have their commas, and close.
fn first_braces(pattern: &str) -> Option<Vec<usize>> {
    let (mut marks, mut depth, mut bytes) = (Vec::new(), 0, pattern.bytes().enumerate());
    while let Some((at, byte)) = bytes.next() {
        match (byte, depth) {
            (b'\\', _) => drop(bytes.next()),
            (b'}', 1) => return Some([marks, vec![at]].concat()),
            (b'}', 2..) => depth -= 1,
            (b'{', _) => {
                marks.extend((depth == 0).then_some(at));
                depth += 1;
            }
            (b',', 1) => marks.push(at),
            _ => {}
        }
    }
    None
}

/// Whether one name fits a pattern that has no braces.
pub fn matches(mut pattern: &str, mut name: &str) -> bool {
    // Only the latest `*` ever needs to take more of the name.
    let mut star = None;
    loop {
        if let Some(rest) = pattern.strip_prefix('*') {
            (pattern, star) = (rest, Some((rest, name)));
            continue;
        }
        let Some(next) = name.chars().next() else { return pattern.is_empty() };
        if let Some(rest) = after_one(pattern, next) {
            (pattern, name) = (rest, &name[next.len_utf8()..]);
        } else if let Some((rest, from)) = star {
            name = &from[from.chars().next().map_or(0, char::len_utf8)..];
            (pattern, star) = (rest, Some((rest, name)));
        } else {
            return false;
        }
    }
}

/// The rest of the pattern, if its first item takes `wanted`.
fn after_one(pattern: &str, wanted: char) -> Option<&str> {
    let mut rest = pattern.chars();
    let is_taken = match rest.next()? {
        '?' => true,
        '\\' => rest.next().unwrap_or('\\') == wanted,
        '[' if rest.as_str().contains(']') => {
            let is_negated = rest.as_str().starts_with(['^', '!']) && rest.next().is_some();
            let mut is_in = false;
            while let Some(first) = rest.next().filter(|it| *it != ']') {
                let first = if first == '\\' { rest.next()? } else { first };
                let is_range = rest.as_str().starts_with('-') && !rest.as_str().starts_with("-]");
                is_in |= (first..=if is_range { rest.nth(1)? } else { first }).contains(&wanted);
            }
            is_in != is_negated
        }
        other => other == wanted,
    };
    is_taken.then_some(rest.as_str())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_kind_of_pattern_takes_its_names_and_no_other() {
        for (pattern, taken, left) in [
            ("*.vcf", "a.b.vcf", "a.vcf.gz"),
            ("a*b*c", "abbcbc", "abcb"),
            ("?.gff", "é.gff", "ab.gff"),
            ("chr[1-3X]", "chr2", "chr4"),
            ("[^a]", "b", "a"),
            ("[!a-]", "b", "-"),
            (r"\[x\]\*", "[x]*", "[x]y"),
            ("{a,b{c,d}}.x", "bd.x", "b.x"),
            (r"{a\,b,}z", "a,bz", "az"),
            ("a[", "a[", "a"),
        ] {
            let takes = |name| spelled_out(pattern).unwrap().iter().any(|it| matches(it, name));
            assert!(takes(taken) && !takes(left), "{pattern}");
        }
        assert!(spelled_out(&"{a,b}".repeat(40)).is_err());
    }
}
