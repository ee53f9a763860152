//! The columns, which are the same for every file.

use crate::base::schema::{Field, Type};

pub fn fields() -> Vec<Field> {
    let strings = ["name", "sid", "seq", "qual"].map(|name| Field::new(name, Type::STRING));
    [Field::new("id", Type::LONG)].into_iter().chain(strings).collect()
}
