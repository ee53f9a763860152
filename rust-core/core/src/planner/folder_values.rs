//! The values of a file's folders, in the types of their columns.

use serde_json::{Value, json};

use super::folders::File;
use super::literals::{Moment, Number};
use crate::base::type_json::name_of;
use crate::base::{Error, Result};

const MICROS_IN_A_DAY: i64 = 86_400_000_000;

/// A float is its text, and a decimal the text of its unscaled number. A date is days since 1970.
/// A timestamp is microseconds, and whether those are of a clock in the session's time zone.
pub fn of(file: &File, columns: &[Value]) -> Result<Vec<Value>> {
    let value = |column: &Value| {
        let Some(text) = file.folder(name_of(column)) else { return Ok(Value::Null) };
        let kind = column["type"].as_str().or(column["type"]["type"].as_str()).unwrap_or_default();
        cast(text, kind).ok_or_else(|| {
            let shown = match kind {
                "integer" => "int",
                "long" => "bigint",
                other => other,
            };
            let cause =
                format!("the folder {}={text} does not fit the type {shown}", name_of(column));
            Error::request(cause).in_file(&file.entry.path)
        })
    };
    columns.iter().map(value).collect()
}

fn cast(written: &str, kind: &str) -> Option<Value> {
    let text = written.trim();
    let (name, size) = kind.trim_end_matches(')').split_once('(').unwrap_or((kind, ""));
    Some(match name {
        "string" | "char" | "varchar" | "binary" => written.into(),
        "byte" => text.parse::<i8>().ok()?.into(),
        "short" => text.parse::<i16>().ok()?.into(),
        "integer" => text.parse::<i32>().ok()?.into(),
        "long" => text.parse::<i64>().ok()?.into(),
        "float" | "double" => {
            let number: f64 = text.parse().ok()?;
            // As both Java and Python spell it.
            format!("{number:?}").replace("inf", "Infinity").into()
        }
        "boolean" => match text.to_lowercase().as_str() {
            "t" | "true" | "y" | "yes" | "1" => true.into(),
            "f" | "false" | "n" | "no" | "0" => false.into(),
            _ => return None,
        },
        "decimal" => {
            let (precision, scale) = size.split_once(',')?;
            let (precision, scale) = (precision.parse().ok()?, scale.trim().parse().ok()?);
            Number::parse(text)?.unscaled(precision, scale)?.to_string().into()
        }
        "date" => Moment::parse(text)?.days.into(),
        "timestamp" | "timestamp_ntz" => {
            let Moment { days, micros_of_day, offset } = Moment::parse(text)?;
            let has_zone = name == "timestamp";
            let shift = offset.filter(|_| has_zone).unwrap_or(0) * 1_000_000;
            let micros = days.checked_mul(MICROS_IN_A_DAY)?.checked_add(micros_of_day - shift)?;
            json!([micros, has_zone && offset.is_none()])
        }
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_fits_its_type_or_is_refused() {
        for (kind, text, value, misfit) in [
            ("byte", "+7", json!(7), "128"),
            ("double", "-inf", json!("-Infinity"), "x"),
            ("boolean", "Yes", json!(true), "2"),
            ("decimal(5,2)", "-1.255", json!("-126"), "999.995"),
            ("decimal(5,2)", "4e-9", json!("0"), "1e2000000000"),
            ("date", "1970-2-1", json!(31), "2023-02-29"),
            ("timestamp", "1970-01-01 00:00:01.5", json!([1_500_000, true]), "1970-01-01 24:00"),
            ("timestamp", "1970-01-01T01:00+01:00", json!([0, false]), "1970-01-01T01:00+é"),
        ] {
            assert_eq!((cast(text, kind), cast(misfit, kind)), (Some(value), None), "{kind}");
        }
    }
}
