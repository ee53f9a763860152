//! Types and fields in the JSON form of Spark's `DataType`.

use serde_json::{Value, json};

use super::{Field, Type};

impl Type {
    fn named(name: &str) -> Option<Self> {
        let (word, rest) = name.split_once([' ', '(']).unwrap_or((name, ""));
        Some(match word {
            "void" => Self::Void,
            "boolean" => Self::Boolean,
            "byte" => Self::Whole(1),
            "short" => Self::Whole(2),
            "integer" => Self::Whole(4),
            "long" => Self::Whole(8),
            "float" => Self::Float,
            "double" => Self::Double,
            "string" | "char" | "varchar" => Self::String,
            "binary" => Self::Binary,
            "date" => Self::Date,
            "timestamp" | "timestamp_ntz" if rest.is_empty() => {
                Self::Timestamp { is_local: word != "timestamp" }
            }
            "variant" => Self::Variant,
            "interval" if rest.starts_with("year") || rest.starts_with("month") => {
                Self::Interval(4)
            }
            "interval" if !rest.is_empty() => Self::Interval(8),
            "decimal" => {
                let (precision, scale) = rest.strip_suffix(')')?.split_once(',')?;
                let (precision, scale) = (precision.parse().ok()?, scale.parse().ok()?);
                let is_sound = (1..=38).contains(&precision) && scale <= precision;
                is_sound.then_some(Self::Decimal { precision, scale })?
            }
            _ => return None,
        })
    }
}

impl From<Value> for Type {
    fn from(mut json: Value) -> Self {
        if let Some(name) = json.as_str() {
            return Self::named(name).unwrap_or_else(|| Self::Other(name.into()));
        }
        let Some(parts) = json.as_object_mut() else { return Self::Other("unknown".into()) };
        let mut take = |key| parts.remove(key).unwrap_or_default();
        match take("type").as_str().unwrap_or("unknown") {
            "array" => {
                let nullable = take("containsNull") != false;
                Self::List(Box::new(Field::of_json("element", take("elementType"), nullable)))
            }
            "map" => Self::Map(Box::new([
                Field::of_json("key", take("keyType"), false),
                Field::of_json("value", take("valueType"), take("valueContainsNull") != false),
            ])),
            "struct" => match take("fields") {
                Value::Array(fields) => Self::Struct(fields.into_iter().map(Field::from).collect()),
                _ => Self::Other("struct".into()),
            },
            "udt" => take("sqlType").into(),
            other => Self::Other(other.into()),
        }
    }
}

impl From<Type> for Value {
    fn from(kind: Type) -> Self {
        let object = |kind: &str, parts: Vec<(&str, Self)>| -> Self {
            parts.into_iter().chain([("type", kind.into())]).collect()
        };
        match kind {
            Type::List(item) => object(
                "array",
                vec![("containsNull", item.nullable.into()), ("elementType", item.type_json())],
            ),
            Type::Map(pair) => {
                let [key, value] = *pair;
                let nullable = ("valueContainsNull", value.nullable.into());
                object(
                    "map",
                    vec![nullable, ("keyType", key.type_json()), ("valueType", value.type_json())],
                )
            }
            Type::Struct(fields) => object("struct", vec![("fields", fields.into())]),
            Type::Void => "void".into(),
            Type::Binary => "binary".into(),
            Type::Date => "date".into(),
            Type::Variant => "variant".into(),
            Type::Decimal { precision, scale } => format!("decimal({precision},{scale})").into(),
            Type::Timestamp { is_local: false } => "timestamp".into(),
            Type::Timestamp { is_local: true } => "timestamp_ntz".into(),
            Type::Interval(4) => "interval year to month".into(),
            Type::Interval(_) => "interval day to second".into(),
            Type::Other(name) => name.into(),
            scalar => json!(scalar.scalar().map(|it| it.name())),
        }
    }
}

impl Field {
    fn of_json(name: &str, kind: Value, nullable: bool) -> Self {
        let is_plain = match kind.as_str() {
            Some(name) => Type::named(name).is_none_or(|it| Value::from(it) == name),
            None => ["array", "map", "struct"].iter().any(|it| kind["type"] == *it),
        };
        let host_type = (!is_plain).then(|| kind.clone());
        Self { nullable, host_type, ..Self::new(name, kind) }
    }

    /// The host's own type holds only for as long as `kind` is not changed.
    fn type_json(self) -> Value {
        self.host_type
            .filter(|it| Type::from(it.clone()) == self.kind)
            .unwrap_or_else(|| self.kind.into())
    }
}

impl From<Value> for Field {
    fn from(mut json: Value) -> Self {
        let mut take = |key| json.get_mut(key).map(Value::take).unwrap_or_default();
        let (name, nullable) = (take("name"), take("nullable") != false);
        let field = Self::of_json(name.as_str().unwrap_or_default(), take("type"), nullable);
        match take("metadata") {
            Value::Object(metadata) => Self { metadata, ..field },
            _ => field,
        }
    }
}

impl From<Field> for Value {
    fn from(mut field: Field) -> Self {
        let (name, metadata) =
            (std::mem::take(&mut field.name), std::mem::take(&mut field.metadata));
        let parts: [(_, Self); 4] = [
            ("name", name.into()),
            ("nullable", field.nullable.into()),
            ("metadata", metadata.into()),
            ("type", field.type_json()),
        ];
        parts.into_iter().collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_type_of_the_host_goes_back_as_it_came() {
        let list = |item| json!({"type": "array", "elementType": item, "containsNull": false});
        let udt = json!({"type": "udt", "class": "Vector", "sqlType": list(json!("double"))});
        let map =
            json!({"type": "map", "keyType": "date", "valueType": udt, "valueContainsNull": false});
        let names = [
            "void",
            "short",
            "decimal(20,3)",
            "varchar(3)",
            "interval hour",
            "timestamp_ntz",
            "time(6)",
        ];
        for kind in names.map(Value::from).into_iter().chain([udt.clone(), list(map)]) {
            let json =
                json!({"name": "a", "type": kind, "nullable": false, "metadata": {"k": [1]}});
            assert_eq!(Value::from(Field::from(json.clone())), json);
        }
        let nullable = Value::from(Type::from(list(udt.clone())).nullable());
        assert_eq!((&nullable["containsNull"], &nullable["elementType"]), (&json!(true), &udt));
    }
}
