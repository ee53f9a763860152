//! The columns, which are the same for every file.

use firesteel_base::types::{Field, Type};

pub fn fields() -> Vec<Field> {
    let strings = ["name", "sid", "seq", "qual"].map(|name| Field::new(name, Type::String));
    [Field::new("id", Type::LONG)].into_iter().chain(strings).collect()
}
