//! From a condition's text to `sqlparser`'s tree.
//!
//! That parser knows all of SQL, and backtracks. So it is given only the tokens that a condition can
//! have, with each name in quotes, and few enough that no stack overflows.

use firesteel_base::{Error, Result};
use sqlparser::ast::Expr;
use sqlparser::dialect::SparkSqlDialect;
use sqlparser::keywords::Keyword;
use sqlparser::parser::{Parser, ParserError};
use sqlparser::tokenizer::{Token, Tokenizer};

const MOST_NESTING: usize = 32;
const MOST_OPERATORS: usize = 200;

const OPERATOR_WORDS: [Keyword; 6] =
    [Keyword::AND, Keyword::OR, Keyword::NOT, Keyword::IS, Keyword::IN, Keyword::BETWEEN];
const VALUE_WORDS: [Keyword; 3] = [Keyword::NULL, Keyword::TRUE, Keyword::FALSE];

pub fn parse(text: &str) -> Result<Expr> {
    let mut parser = Parser::new(&SparkSqlDialect)
        .with_recursion_limit(MOST_NESTING)
        .with_tokens(screened(text)?);
    let parsed = parser.parse_expr().and_then(|it| parser.expect_token(&Token::EOF).map(|_| it));
    parsed.map_err(|error| match error {
        ParserError::RecursionLimitExceeded => {
            Error::request(format!("it is nested more than {MOST_NESTING} deep"))
        }
        ParserError::ParserError(cause) | ParserError::TokenizerError(cause) => {
            Error::request(format!("it is not sound SQL ({cause})"))
        }
    })
}

fn screened(text: &str) -> Result<Vec<Token>> {
    let all = Tokenizer::new(&SparkSqlDialect, text).tokenize();
    let (mut kept, mut operators, mut follows_number) = (Vec::new(), 0, false);
    for token in all.map_err(|error| Error::request(format!("it is not sound SQL ({error})")))? {
        let is_suffix = std::mem::replace(&mut follows_number, matches!(token, Token::Number(..)));
        match (token, kept.last_mut()) {
            (Token::Whitespace(_), _) => {}
            (Token::Word(word), Some(Token::Number(number, _))) if is_suffix => {
                number.push_str(&word.to_string());
            }
            (Token::Word(word), _) if VALUE_WORDS.contains(&word.keyword) => {
                kept.push(Token::Word(word))
            }
            (Token::Word(word), _) if !OPERATOR_WORDS.contains(&word.keyword) => {
                kept.push(Token::make_word(&word.value, Some('`')));
            }
            (Token::LParen, Some(Token::Word(word))) if !OPERATOR_WORDS.contains(&word.keyword) => {
                return Err(Error::request(format!("it cannot call a function, such as {word}")));
            }
            (token, _) => {
                operators += usize::from(is_operator(&token)?);
                kept.push(token);
            }
        }
    }
    if operators > MOST_OPERATORS {
        return Err(Error::request(format!("it has more than {MOST_OPERATORS} operators")));
    }
    Ok(kept)
}

/// Fails on a token that no condition has.
fn is_operator(token: &Token) -> Result<bool> {
    use Token::*;
    match token {
        // Spark's versions and settings disagree on both kinds of escape.
        SingleQuotedString(text) if !text.contains(['\\', '\'']) => Ok(false),
        DoubleQuotedString(text) if !text.contains(['\\', '"']) => Ok(false),
        SingleQuotedString(_) | DoubleQuotedString(_) => {
            Err(Error::request("a string in it cannot have a backslash, or its own kind of quote"))
        }
        Number(..) | Comma | LParen | RParen | RBracket => Ok(false),
        Word(_) | LBracket | Plus | Minus | Mul | Div | Mod => Ok(true),
        Eq | DoubleEq | Neq | Lt | LtEq | Gt | GtEq | Spaceship => Ok(true),
        other => Err(Error::request(format!("it cannot have {other}"))),
    }
}
