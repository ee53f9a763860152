//! The columns, which are the same for every file.

use firesteel_base::types::{Field, Type};

pub fn fields() -> Vec<Field> {
    vec![Field::new("name", Type::String), Field::new("seq", Type::String)]
}
