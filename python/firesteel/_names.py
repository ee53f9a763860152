"""Columns by name. A `Column` has no way to tell its name but how it prints."""

from __future__ import annotations

import re

from pyspark.sql import Column
from pyspark.sql import functions as F


def name_of(column: Column | str) -> str | None:
    """`None` unless it is a plain name, or a field of one."""
    if isinstance(column, str):
        return column
    found = re.fullmatch(r"Column<'(\w+(?:\.\w+)*)'>", repr(column))
    return found[1] if found else None


def quoted(name: str) -> str:
    return "`" + name.replace("`", "``") + "`"


def named(name: str) -> Column:
    """A top-level column, whatever characters its name has."""
    return F.col(quoted(name))
