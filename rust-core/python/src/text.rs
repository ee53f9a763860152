//! Values as Spark's `show` spells them, so that the command line needs no pyarrow.

use std::fmt::Write;

use arrow_array::cast::AsArray;
use arrow_array::types::{Float32Type, Float64Type, Int8Type, Int16Type, Int32Type, Int64Type};
use arrow_array::{Array, ArrayRef};
use arrow_schema::DataType;

/// Appends a value, and stops once `to` is longer than `width`.
pub fn spell(array: &ArrayRef, at: usize, width: usize, to: &mut String) {
    let mut several = |marks: [char; 2], len, item: &dyn Fn(usize, &mut String)| {
        to.push(marks[0]);
        for index in 0..len {
            if to.len() > width {
                break;
            }
            to.push_str(if index > 0 { ", " } else { "" });
            item(index, to);
        }
        to.push(marks[1]);
    };
    match array.data_type() {
        _ if array.is_null(at) => to.push_str("NULL"),
        DataType::List(_) => {
            let items = array.as_list::<i32>().value(at);
            several(['[', ']'], items.len(), &|index, to| spell(&items, index, width, to));
        }
        DataType::Struct(_) => {
            let fields = array.as_struct().columns();
            several(['{', '}'], fields.len(), &|index, to| spell(&fields[index], at, width, to));
        }
        DataType::Map(..) => {
            let entries = array.as_map().value(at);
            several(['{', '}'], entries.len(), &|index, to| {
                spell(entries.column(0), index, width, to);
                to.push_str(" -> ");
                spell(entries.column(1), index, width, to);
            });
        }
        DataType::Utf8 => to.extend(array.as_string::<i32>().value(at).chars().take(width + 1)),
        kind => {
            let _ = match kind {
                DataType::Boolean => write!(to, "{}", array.as_boolean().value(at)),
                DataType::Int8 => write!(to, "{}", array.as_primitive::<Int8Type>().value(at)),
                DataType::Int16 => write!(to, "{}", array.as_primitive::<Int16Type>().value(at)),
                DataType::Int32 => write!(to, "{}", array.as_primitive::<Int32Type>().value(at)),
                DataType::Int64 => write!(to, "{}", array.as_primitive::<Int64Type>().value(at)),
                DataType::Float32 => {
                    write!(to, "{:?}", array.as_primitive::<Float32Type>().value(at))
                }
                DataType::Float64 => {
                    write!(to, "{:?}", array.as_primitive::<Float64Type>().value(at))
                }
                other => write!(to, "<{other}>"),
            };
        }
    }
}
