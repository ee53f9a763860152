//! Names and types as DDL spells them, for the hints that a message suggests.

use crate::text::number::{self, Integer, is_missing};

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
