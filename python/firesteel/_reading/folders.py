"""Columns that come from `key=value` folders, typed as Spark's own sources type them."""

from __future__ import annotations

import re
from collections.abc import Sequence
from datetime import date, datetime, timedelta, timezone, tzinfo
from decimal import Decimal
from functools import reduce
from typing import Any
from zoneinfo import ZoneInfo

from firesteel._reading.core import Field, field
from firesteel._reading.listing import File

_NULL = "__HIVE_DEFAULT_PARTITION__"
_MOST_DIGITS = 38
_WHOLE_DIGITS = {"integer": 10, "long": 20}
_DECIMAL = re.compile(r"decimal\((\d+),(\d+)\)")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_MOMENT = re.compile(r"\d{4}-\d\d-\d\d( \d\d:\d\d:\d\d(\.\d+)?)?")


def fields(files: Sequence[File], infers_types: bool) -> list[Field]:
    keys: dict[str, str] = {}
    for file in files:
        for key, _ in file.folders:
            keys.setdefault(key.lower(), key)

    def type_of(key: str) -> str:
        texts = {text_of(file, key) for file in files} if infers_types else set()
        kinds = sorted({_type_of(text) for text in texts if text is not None})
        return reduce(_wider, kinds) if kinds else "string"

    return [field(key, type_of(key)) for key in keys.values()]


def only_folders_have(column: Field) -> bool:
    return isinstance(column["type"], str) and column["type"].startswith(("date", "time", "dec"))


def arrow_type(column: Field) -> Any:
    import pyarrow as pa

    kind = str(column["type"])
    if digits := _DECIMAL.fullmatch(kind):
        return pa.decimal128(int(digits[1]), int(digits[2]))
    if kind.startswith("timestamp"):
        return pa.timestamp("us", "UTC" if kind == "timestamp" else None)
    aliases = {"byte": "int8", "short": "int16", "integer": "int32", "long": "int64"}
    return pa.type_for_alias({**aliases, "boolean": "bool", "date": "date32"}.get(kind, kind))


def value(file: File, column: Field, time_zone: str) -> Any:
    """An Arrow scalar, which is null if the file is in no such folder."""
    import pyarrow as pa

    text, kind = text_of(file, column["name"]), arrow_type(column)
    try:
        if text is not None and column["type"] == "timestamp":
            moment = pa.scalar(text).cast(pa.timestamp("us")).as_py()
            return pa.scalar(moment.replace(tzinfo=_zone(time_zone)), kind)
        is_number = text and pa.types.is_integer(kind)
        return pa.scalar(text.removeprefix("+") if text and is_number else text, pa.string()).cast(
            kind
        )
    except ValueError:
        raise ValueError(
            f"{file.entry.name}: the folder {column['name']}={text} does not fit the type "
            f"{column['type']}"
        ) from None


def _zone(name: str) -> tzinfo:
    if offset := re.fullmatch(r"(?:UTC|GMT)?([+-])(\d\d?)(?::(\d\d))?", name):
        shift = timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0))
        return timezone(-shift if offset[1] == "-" else shift)
    return timezone.utc if name in ("UTC", "Etc/UTC", "GMT", "Z") else ZoneInfo(name)


def text_of(file: File, key: str) -> str | None:
    found = next((text for name, text in reversed(file.folders) if name.lower() == key.lower()), "")
    return None if found in ("", _NULL) else found


def _type_of(text: str) -> str:
    if re.fullmatch(r"[+-]?\d{1,30}", text) and -(2**63) <= int(text) < 2**63:
        return "integer" if -(2**31) <= int(text) < 2**31 else "long"
    if _NUMBER.fullmatch(text):
        _, digits, exponent = Decimal(text).as_tuple()
        is_whole = 0 <= int(exponent) <= _MOST_DIGITS - len(digits)
        return f"decimal({len(digits) + int(exponent)},0)" if is_whole else "double"
    if moment := _MOMENT.fullmatch(text):
        try:
            (datetime if moment[1] else date).fromisoformat(text[:19])
        except ValueError:
            return "string"
        return "timestamp" if moment[1] else "date"
    return "string"


def _wider(first: str, second: str) -> str:
    """A type that would change some value gives way to string."""
    for narrow, wide in (("integer", "long"), ("integer", "double"), ("date", "timestamp")):
        if {first, second} == {narrow, wide}:
            return wide
    digits = [
        int(found[1]) if (found := _DECIMAL.fullmatch(kind)) else _WHOLE_DIGITS.get(kind, 0)
        for kind in (first, second)
    ]
    return f"decimal({max(digits)},0)" if all(digits) else "string"
