//! Globs as Hadoop has them: `*`, `?`, `[a-z]`, `[^a]`, `{a,b}`, and `\` before any of those.

use firesteel_base::{Error, Result};
use glob::Pattern;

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

/// A pattern that has no braces. The library negates with `!` alone, and escapes with brackets.
pub fn pattern(text: &str) -> Pattern {
    let (mut spelled, mut rest) = (String::new(), text.chars());
    while let Some(next) = rest.next() {
        match next {
            '\\' => spelled += &Pattern::escape(&rest.next().unwrap_or(next).to_string()),
            '^' if spelled.ends_with('[') => spelled.push('!'),
            '*' if spelled.ends_with('*') => {}
            other => spelled.push(other),
        }
    }
    Pattern::new(&spelled).or_else(|_| Pattern::new(&Pattern::escape(text))).unwrap_or_default()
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
            let all = spelled_out(pattern).unwrap();
            let takes = |name| all.iter().any(|it| super::pattern(it).matches(name));
            assert!(takes(taken) && !takes(left), "{pattern}");
        }
        assert!(spelled_out(&"{a,b}".repeat(40)).is_err());
    }
}
