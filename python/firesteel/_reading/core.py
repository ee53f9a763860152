"""One read as the core sees it, and the questions that the core answers about it."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from firesteel import _core
from firesteel._reading.listing import Names
from firesteel._reading.stores import OpenFile

Field = dict[str, Any]
"""In the JSON form of Spark's `StructField`."""

# A batch is handed over with no copy, so it can be large enough to hide Python's cost for each.
_BATCH_BYTES = 8 << 20


def field(name: str, kind: Any) -> Field:
    return {"name": name, "type": kind, "nullable": True, "metadata": {}}


@dataclass(frozen=True)
class Request:
    format: str
    options: Mapping[str, str]
    has_variant: bool = False
    schema: Sequence[Field] = ()
    columns: Sequence[Field] = ()
    filter: Any = None
    limit: int | None = None

    @cached_property
    def native(self) -> _core.Request:
        named = ("format", "options", "schema", "columns", "filter", "limit")
        fixed = {"arrow": True, "batchBytes": _BATCH_BYTES, "hasVariant": self.has_variant}
        return _core.Request(json.dumps({name: getattr(self, name) for name in named} | fixed))

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "native"}

    def ask(self, question: str, file: OpenFile | None = None, **arguments: Any) -> Any:
        return json.loads(self.native.answer(json.dumps({question: arguments}), file))

    def names(self) -> Names:
        found = self.ask("describe")
        keys = ("extensions", "compressionSuffixes", "companionSuffixes", "globsNeedExtension")
        return Names(*(found[key] for key in keys))


def formats() -> list[str]:
    return [entry["name"] for entry in Request("", {}).ask("formats")]
