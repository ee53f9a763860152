//! The columns, which are the same for every file.

use crate::base::schema::{Field, Type};

pub fn fields() -> Vec<Field> {
    vec![Field::new("name", Type::STRING), Field::new("seq", Type::STRING)]
}
