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
from firesteel._reading.types import to_arrow


def values(file: File, columns: Sequence[Field]) -> list[Any]:
    """As `planner/folder_values.rs` gives them."""
    if not columns:
        return []
    return list(Request("", {}, schema=columns).plan("folderValues", file=file.for_core()))


def scalar(value: Any, column: Field, time_zone: str) -> Any:
    import pyarrow as pa

    kind = to_arrow(column["type"])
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
