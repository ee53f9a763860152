"""Between Arrow's types and Spark's, which are in the JSON form of its `DataType`."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Any

_DECIMAL = re.compile(r"decimal\((\d+),(\d+)\)")
# Spark's name in JSON, its name in SQL, and Arrow's.
_SCALARS = [
    ("void", "void", "null"),
    ("boolean", "boolean", "bool"),
    ("byte", "tinyint", "int8"),
    ("short", "smallint", "int16"),
    ("integer", "int", "int32"),
    ("long", "bigint", "int64"),
    ("float", "float", "float"),
    ("double", "double", "double"),
    ("string", "string", "string"),
    ("binary", "binary", "binary"),
    ("date", "date", "date32[day]"),
    ("timestamp_ntz", "timestamp_ntz", "timestamp[us]"),
]


def field(name: str, kind: Any) -> dict[str, Any]:
    return {"name": name, "type": kind, "nullable": True, "metadata": {}}


def struct_of(fields: Iterable[Any]) -> dict[str, Any]:
    return {"type": "struct", "fields": list(fields)}


def array_of(item: Any) -> dict[str, Any]:
    return {"type": "array", "elementType": item, "containsNull": True}


def map_of(key: Any, value: Any) -> dict[str, Any]:
    return {"type": "map", "keyType": key, "valueType": value, "valueContainsNull": True}


def without_metadata(kind: Any) -> Any:
    if isinstance(kind, list):
        return [*map(without_metadata, kind)]
    if isinstance(kind, dict):
        return {key: {} if key == "metadata" else without_metadata(it) for key, it in kind.items()}
    return kind


def to_arrow(kind: Any) -> Any:
    import pyarrow as pa

    def part(name: str, inner: Any, nullable: bool) -> Any:
        return pa.field(name, to_arrow(inner), nullable)

    if isinstance(kind, dict):
        if kind["type"] == "struct":
            return pa.struct(
                [part(it["name"], it["type"], it["nullable"]) for it in kind["fields"]]
            )
        if kind["type"] == "array":
            return pa.list_(part("element", kind["elementType"], kind["containsNull"]))
        if kind["type"] == "map":
            value = part("value", kind["valueType"], kind["valueContainsNull"])
            return pa.map_(to_arrow(kind["keyType"]), value)
        return to_arrow(kind["sqlType"])
    if digits := _DECIMAL.fullmatch(kind):
        return pa.decimal128(int(digits[1]), int(digits[2]))
    if kind == "timestamp":
        return pa.timestamp("us", "UTC")
    if kind == "variant":
        metadata = part("metadata", "binary", False).with_metadata({"variant": "true"})
        return pa.struct([part("value", "binary", False), metadata])
    for name, _, alias in _SCALARS:
        if name == kind:
            return pa.type_for_alias(alias)
    raise ValueError(f"Without the jar, the type {kind} is not taken: cast it to a string.")


def from_arrow(kind: Any) -> Any:
    import pyarrow as pa

    if pa.types.is_struct(kind):
        if any(b"variant" in (it.metadata or {}) for it in kind):
            return "variant"
        return struct_of(field(it.name, from_arrow(it.type)) for it in kind)
    if pa.types.is_map(kind):
        return map_of(from_arrow(kind.key_type), from_arrow(kind.item_type))
    if pa.types.is_list(kind) or pa.types.is_large_list(kind):
        return array_of(from_arrow(kind.value_type))
    if pa.types.is_decimal(kind):
        return f"decimal({kind.precision},{kind.scale})"
    if pa.types.is_timestamp(kind) and kind.tz:
        return "timestamp"
    alias = str(kind).removeprefix("large_")
    return next((name for name, _, known in _SCALARS if known == alias), alias)


def from_sql(text: str) -> Any:
    """Of what Spark's `typeof` gives."""
    words = iter(re.findall(r"decimal\(\d+,\d+\)|[<>,:]|[^<>,:]+", text))

    def parsed(word: str) -> Any:
        if word not in ("struct", "array", "map"):
            return next((name for name, sql, _ in _SCALARS if sql == word), word)
        parts = []
        while next(words) != ">":
            name = next(words)
            if word == "struct":
                next(words)
            parts.append(field(name, parsed(next(words))) if word == "struct" else parsed(name))
        if word == "struct":
            return struct_of(parts)
        return array_of(*parts) if word == "array" else map_of(*parts)

    return parsed(next(words))
