//! The option `schemaHints`: DDL that retypes or adds a few columns.

use super::error::excerpt;
use super::error::{Error, Result};
use super::number::{self, Integer, is_missing};
use super::schema::{Field, Scalar, Type};

/// Deeper than any column that a reader fills, and far from the end of the stack.
const MOST_DEPTH: usize = 16;

#[derive(Debug, PartialEq)]
pub struct Hint {
    pub path: Vec<String>,
    pub kind: Type,
}

pub fn parse(ddl: &str) -> Result<Vec<Hint>> {
    let mut ddl = Ddl(ddl.trim());
    let mut hints = Vec::new();
    while !ddl.0.is_empty() {
        let mut path = vec![ddl.name()?];
        while ddl.take('.') {
            path.push(ddl.name()?);
        }
        ddl.take(':');
        hints.push(Hint { path, kind: ddl.kind(0)? });
        if !ddl.0.is_empty() {
            ddl.require(',')?;
        }
    }
    Ok(hints)
}

impl Hint {
    /// A field that is retyped keeps its place and its metadata. A new one comes last.
    pub fn apply(&self, mut fields: &mut Vec<Field>) -> Result<()> {
        let find = |fields: &[Field], name: &str| {
            fields.iter().position(|field| field.name.to_lowercase() == name.to_lowercase())
        };
        let Some((name, parents)) = self.path.split_last() else { return Ok(()) };
        for parent in parents {
            let inner = find(fields, parent).and_then(|at| fields[at].kind.inner_fields_mut());
            fields = inner.ok_or_else(|| {
                Error::request(format!(
                    "the option schemaHints names {}, but there is no struct {parent}",
                    self.path.join(".")
                ))
            })?;
        }
        match find(fields, name) {
            Some(at) => fields[at].kind = self.kind.clone(),
            None => fields.push(Field::new(name, self.kind.clone())),
        }
        Ok(())
    }
}

/// A name as DDL spells it.
pub fn quoted(name: &str) -> String {
    if !name.is_empty() && name.chars().all(is_word_character) {
        name.to_owned()
    } else {
        format!("`{}`", name.replace('`', "``"))
    }
}

/// The type, in DDL, that would keep `text`: a value, or one item of a list.
pub fn type_that_keeps(text: &[u8], is_item: bool) -> String {
    let items = || text.split(|&byte| byte == b',').filter(|item| !is_missing(item));
    let scalar = if items().all(|item| matches!(number::integer(item), Integer::Whole(_))) {
        "long"
    } else if items().all(|item| number::double(item).is_some() && item.len() <= 18) {
        "double"
    } else {
        "string"
    };
    let is_list = is_item || scalar != "string" && text.contains(&b',');
    if is_list { format!("array<{scalar}>") } else { scalar.to_owned() }
}

fn is_word_character(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// The text that is still to be read, with no space in front.
struct Ddl<'a>(&'a str);

impl Ddl<'_> {
    fn take(&mut self, mark: char) -> bool {
        self.0.strip_prefix(mark).map(|rest| self.0 = rest.trim_start()).is_some()
    }

    fn require(&mut self, mark: char) -> Result<()> {
        if self.take(mark) { Ok(()) } else { Err(self.expected(&format!("'{mark}'"))) }
    }

    fn name(&mut self) -> Result<String> {
        let (name, rest) = match self.0.strip_prefix('`') {
            Some(inside) => {
                let end = inside.replace("``", "  ").find('`');
                let end = end.ok_or_else(|| self.expected("a closing '`'"))?;
                (inside[..end].replace("``", "`"), &inside[end + 1..])
            }
            None => {
                let rest = self.0.trim_start_matches(is_word_character);
                (self.0[..self.0.len() - rest.len()].to_owned(), rest)
            }
        };
        if name.is_empty() {
            return Err(self.expected("a name or a type"));
        }
        self.0 = rest.trim_start();
        Ok(name)
    }

    fn kind(&mut self, depth: usize) -> Result<Type> {
        let unknown = self.expected(
            "a type: string, boolean, byte, short, int, long, float, double, variant, array, \
             struct or map<string,string>",
        );
        Ok(Type::Scalar(match self.name()?.to_ascii_lowercase().as_str() {
            "string" => Scalar::String,
            "boolean" => Scalar::Boolean,
            "byte" | "tinyint" => Scalar::Byte,
            "short" | "smallint" => Scalar::Short,
            "int" | "integer" => Scalar::Int,
            "long" | "bigint" => Scalar::Long,
            "float" | "real" => Scalar::Float,
            "double" => Scalar::Double,
            "variant" => return Ok(Type::Variant),
            word if depth < MOST_DEPTH && self.take('<') => {
                let kind = self.nested(word, depth + 1)?.ok_or(unknown)?;
                return self.require('>').map(|()| kind);
            }
            _ => return Err(unknown),
        }))
    }

    fn nested(&mut self, word: &str, depth: usize) -> Result<Option<Type>> {
        Ok(match word {
            "array" => Some(Type::list(self.kind(depth)?)),
            "map" => (self.kind(depth)? == Type::STRING
                && self.take(',')
                && self.kind(depth)? == Type::STRING)
                .then_some(Type::Map),
            "struct" => {
                let mut fields = Vec::new();
                while fields.is_empty() || self.take(',') {
                    let name = self.name()?;
                    self.take(':');
                    fields.push(Field::new(name, self.kind(depth)?));
                }
                Some(Type::Struct(fields))
            }
            _ => None,
        })
    }

    fn expected(&self, wanted: &str) -> Error {
        Error::request(format!(
            "the option schemaHints takes DDL such as 'INFO_RS long, genotypes.depth double'; \
             at {} it needs {wanted}",
            excerpt(self.0.as_bytes())
        ))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_may_be_nested_or_quoted_and_types_too() {
        let hints = parse(" `a.``b` : BIGINT,g . x array< struct<p:int, q map<string,string>> >");
        let inner = vec![Field::new("p", Type::Scalar(Scalar::Int)), Field::new("q", Type::Map)];
        let expected = [
            Hint { path: vec!["a.`b".into()], kind: Type::LONG },
            Hint { path: vec!["g".into(), "x".into()], kind: Type::list(Type::Struct(inner)) },
        ];
        assert_eq!(hints.unwrap(), expected);
    }

    #[test]
    fn what_is_not_ddl_is_refused_with_its_place() {
        let deep = format!("a {}", "array<".repeat(99_999));
        for ddl in ["a", "a date", "a int b int", "`a int", "a array<int", "a map<int,int>", &deep]
        {
            assert!(parse(ddl).unwrap_err().to_string().contains("schemaHints takes DDL"), "{ddl}");
        }
    }
}
