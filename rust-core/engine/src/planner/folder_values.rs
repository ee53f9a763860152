//! The values of a file's folders, in the types of their columns.

use firesteel_base::types::{Field, Type};
use firesteel_base::{Error, Result};
use serde_json::{Value, json};

use super::folders::File;
use super::literals::{decimal, timestamp, unscaled};

/// A float is its text, and a decimal the text of its unscaled number. A date is days since 1970.
/// A timestamp is microseconds, and whether those are of a clock in the session's time zone.
pub fn of(file: &File, columns: &[Field]) -> Result<Vec<Value>> {
    let value = |Field { name, kind, .. }: &Field| {
        let Some(text) = file.folder(name) else { return Ok(Value::Null) };
        let unfit =
            || Error::request(format!("the folder {name}={text} does not fit the type {kind}"));
        cast(text, kind).ok_or_else(|| unfit().in_file(&file.entry.path))
    };
    columns.iter().map(value).collect()
}

fn cast(written: &str, kind: &Type) -> Option<Value> {
    let text = written.trim();
    Some(match *kind {
        Type::String | Type::Binary => written.into(),
        Type::Whole(width) => {
            text.parse::<i64>().ok().filter(|it| matches!(it >> (8 * width - 1), 0 | -1))?.into()
        }
        Type::Float | Type::Double => {
            let number: f64 = text.parse().ok()?;
            // As both Java and Python spell it.
            format!("{number:?}").replace("inf", "Infinity").into()
        }
        Type::Boolean => match text.to_lowercase().as_str() {
            "t" | "true" | "y" | "yes" | "1" => true.into(),
            "f" | "false" | "n" | "no" | "0" => false.into(),
            _ => return None,
        },
        Type::Decimal { precision, scale } => {
            unscaled(&decimal(text)?, precision, scale)?.to_string().into()
        }
        Type::Date => {
            timestamp(text)?.0.date().signed_duration_since(Default::default()).num_days().into()
        }
        Type::Timestamp { is_local } => {
            let (moment, offset) = timestamp(text)?;
            let shift = i64::from(offset.filter(|_| !is_local).unwrap_or(0)) * 1_000_000;
            json!([moment.and_utc().timestamp_micros() - shift, !is_local && offset.is_none()])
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
            let kind = &json!(kind).into();
            assert_eq!((cast(text, kind), cast(misfit, kind)), (Some(value), None), "{kind}");
        }
    }
}
