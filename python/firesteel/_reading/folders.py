"""The values that the core reads from `key=value` folders, as Arrow holds them."""

from __future__ import annotations

import re
from collections.abc import Sequence
from datetime import datetime, timedelta, timezone, tzinfo
from decimal import Decimal
from typing import Any
from zoneinfo import ZoneInfo

from firesteel._reading.core import Field, Request
from firesteel._reading.files import File

_DECIMAL = re.compile(r"decimal\((\d+),(\d+)\)")


def arrow_type(column: Field) -> Any:
    import pyarrow as pa

    kind = str(column["type"])
    if digits := _DECIMAL.fullmatch(kind):
        return pa.decimal128(int(digits[1]), int(digits[2]))
    if kind.startswith("timestamp"):
        return pa.timestamp("us", "UTC" if kind == "timestamp" else None)
    aliases = {"byte": "int8", "short": "int16", "integer": "int32", "long": "int64"}
    return pa.type_for_alias({**aliases, "boolean": "bool", "date": "date32"}.get(kind, kind))


def values(file: File, columns: Sequence[Field]) -> list[Any]:
    """As `planner/folder_values.rs` gives them."""
    if not columns:
        return []
    return list(Request("", {}, schema=columns).plan("folderValues", file=file.for_core()))


def scalar(value: Any, column: Field, time_zone: str) -> Any:
    import pyarrow as pa

    kind = arrow_type(column)
    if value is not None and pa.types.is_timestamp(kind):
        value, is_local = value
        if is_local:
            clock = datetime(1970, 1, 1) + timedelta(microseconds=value)
            value = clock.replace(tzinfo=_zone(time_zone))
    elif value is not None and pa.types.is_decimal(kind):
        value = Decimal(f"{value}e-{kind.scale}")
    elif value is not None and pa.types.is_floating(kind):
        value = float(value)
    return pa.scalar(value, kind)


def _zone(name: str) -> tzinfo:
    if offset := re.fullmatch(r"(?:UTC|GMT)?([+-])(\d\d?)(?::(\d\d))?", name):
        shift = timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0))
        return timezone(-shift if offset[1] == "-" else shift)
    return timezone.utc if name in ("UTC", "Etc/UTC", "GMT", "Z") else ZoneInfo(name)
