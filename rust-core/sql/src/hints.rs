//! The option `schemaHints`: DDL that retypes or adds a few columns.

use firesteel_base::error::excerpt;
use firesteel_base::types::{Field, Type};
use firesteel_base::{Error, Result};
use sqlparser::ast::{ArrayElemTypeDef, DataType};
use sqlparser::dialect::{Dialect, SparkSqlDialect};
use sqlparser::parser::{Parser, ParserError};
use sqlparser::tokenizer::{Token, Tokenizer};

/// Deeper than any column that a reader fills, and far from the end of the stack.
const MOST_DEPTH: usize = 16;

#[derive(Debug, PartialEq)]
pub struct Hint {
    pub path: Vec<String>,
    pub kind: Type,
}

/// A name may start with a digit, as `1000G` does, and be in any alphabet.
#[derive(Debug)]
struct Names;

impl Dialect for Names {
    fn is_identifier_start(&self, character: char) -> bool {
        character.is_alphanumeric() || character == '_'
    }

    fn is_identifier_part(&self, character: char) -> bool {
        self.is_identifier_start(character)
    }

    fn supports_numeric_prefix(&self) -> bool {
        true
    }
}

pub fn parse(ddl: &str) -> Result<Vec<Hint>> {
    if ddl.trim().is_empty() {
        return Ok(Vec::new());
    }
    let tokens = Tokenizer::new(&Names, ddl).tokenize().map_err(ParserError::from);
    let hints = tokens.and_then(|tokens| {
        let mut words = Vec::new();
        for token in tokens {
            // A name such as `12` or `1e5x` starts with what looks like a number.
            match (token, words.last_mut()) {
                (Token::Number(digits, _), _) => words.push(Token::make_word(&digits, None)),
                (Token::Word(rest), Some(Token::Word(start))) if start.quote_style.is_none() => {
                    start.value += &rest.value
                }
                (other, _) => words.push(other),
            }
        }
        let parser = Parser::new(&SparkSqlDialect).with_recursion_limit(MOST_DEPTH);
        let mut parser = parser.with_tokens(words);
        let hints = parser.parse_comma_separated0(hint, Token::EOF)?;
        parser.expect_token(&Token::EOF).map(|_| hints)
    });
    hints.map_err(|error| {
        Error::request(format!(
            "the option schemaHints takes DDL such as 'INFO_RS long, genotypes.depth double', not {} ({error})",
            excerpt(ddl.as_bytes())
        ))
    })
}

fn hint(parser: &mut Parser) -> std::result::Result<Hint, ParserError> {
    let mut path = vec![parser.parse_identifier()?.value];
    while parser.consume_token(&Token::Period) {
        path.push(parser.parse_identifier()?.value);
    }
    let _ = parser.consume_token(&Token::Colon);
    let kind = parser.parse_data_type()?;
    let unknown = || {
        ParserError::ParserError(format!(
            "{kind} is none of string, boolean, byte, short, int, long, float, double, variant, array, \
         struct or map<string,string>"
        ))
    };
    Ok(Hint { path, kind: our_type(&kind).ok_or_else(unknown)? })
}

fn our_type(kind: &DataType) -> Option<Type> {
    Some(match kind {
        DataType::Array(ArrayElemTypeDef::AngleBracket(item)) => Type::list(our_type(item)?),
        DataType::Map(key, value, ..) => {
            Some(Type::map(our_type(key)?, our_type(value)?)).filter(Type::is_text_map)?
        }
        DataType::Struct(fields, _) => {
            let fields = fields.iter().map(|it| {
                Some(Field::new(&it.field_name.as_ref()?.value, our_type(&it.field_type)?))
            });
            Type::Struct(fields.collect::<Option<_>>()?)
        }
        other => match other.to_string().to_ascii_lowercase().as_str() {
            "string" => Type::String,
            "boolean" => Type::Boolean,
            "byte" | "tinyint" => Type::Whole(1),
            "short" | "smallint" => Type::Whole(2),
            "int" | "integer" => Type::INT,
            "long" | "bigint" => Type::LONG,
            "float" | "real" => Type::Float,
            "double" => Type::Double,
            "variant" => Type::Variant,
            _ => return None,
        },
    })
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_may_be_nested_or_quoted_and_types_too() {
        let hints = parse(" `a.``b` : BIGINT,g . x array< struct<p:int, q map<string,string>> >");
        let inner = vec![Field::new("p", Type::INT), Field::new("q", Type::text_map())];
        let expected = [
            Hint { path: vec!["a.`b".into()], kind: Type::LONG },
            Hint { path: vec!["g".into(), "x".into()], kind: Type::list(Type::Struct(inner)) },
        ];
        assert_eq!(hints.unwrap(), expected);
    }

    #[test]
    fn a_name_may_be_a_keyword_or_start_with_a_digit() {
        for name in ["end", "select", "1000G_AF", "5prime", "größe", "_x", "1e5x", "12"] {
            let hints = parse(&format!("{name} int, g.{name} struct<{name}: long>")).unwrap();
            assert_eq!(
                [&hints[0].path[0], &hints[1].path[1], &hints[1].kind.fields()[0].name],
                [name; 3]
            );
        }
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
